"""The state's quick `replace` gives what that of `dataclasses` does."""
import dataclasses

import pytest

from botohe_planner import Node, Route
from botohe_planner.control.state.copying import replace
from botohe_planner.control.state.growing import Remainder
from botohe_planner.execution.protocol import Place


def test_a_copy_works_out_its_cached_properties_anew_and_stays_frozen():
    whole = Remainder(Route(('a', 'b', 'c'), ()))
    assert tuple(whole.route) == ('a', 'b', 'c')
    rest = replace(whole, start=1)
    assert (tuple(rest.route), whole.start) == (('b', 'c'), 0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        rest.start = 2


def test_a_field_that_the_class_lacks_is_refused():
    with pytest.raises(TypeError):
        replace(Remainder(), begin=1)


@pytest.mark.parametrize(('old', 'changes'), [
    (Place('a'), {'heading': 'b'}), (Node('a'), {'position': [1, 2, 3]})])
def test_a_class_with_slots_or_checks_is_copied_the_usual_way(old, changes):
    assert replace(old, **changes) == dataclasses.replace(old, **changes)
