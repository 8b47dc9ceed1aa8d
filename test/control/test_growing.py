"""The parts of a trip that share their storage behave as the plain values do."""
from botohe_planner.control.state.growing import Growing, Remainder
from botohe_planner.model import Route


def test_a_sequence_is_unchanged_by_those_that_grow_from_it():
    stem = Growing('ab')
    first, second = stem.plus('c'), stem.plus('d')
    grown = [stem, first, second, first.plus('e'), second.plus('f')]
    assert [''.join(it.items) for it in grown] == ['ab', 'abc', 'abd', 'abce', 'abdf']
    assert (first.last(2), stem.last(5)) == (('b', 'c'), ('a', 'b'))


def test_a_remainder_keeps_the_work_and_the_waits_that_are_ahead():
    whole = Remainder(Route('abcd', (0, 1, 2, 3), ((0, 5.0), (2, 7.0))))
    left = whole.without_work_at('c').after_arc()
    assert (left.route, left.route.work, left.route.waits) == (tuple('bcd'), (0, 2), ((1, 7.0),))
    assert (left.node(2), left.node(3), whole.route.work) == ('d', '', (0, 1, 2, 3))
