"""`botohe update-map` against a real planner."""
import pytest

from botohe_planner import srv
from botohe_planner.ros.planner import Planner
from support.missions import square


@pytest.fixture
def update(ros, botohe):
    ros.embed(Planner, iterations=1)
    ros.publish_map(square())
    ros.status('ready')
    return lambda line: botohe('update-map', *line.split())


def test_areas_and_targets_are_made_and_removed_by_name_or_by_pointing(ros, update):
    for line in ('--circle 10 3 1 --close', '--circle 10 7 1 --area fire --close --dose-rate 5',
                 '--area fire --risk-per-metre 0.1', '--add-target v --at 5 2 --reward 3'):
        assert update(line)[0] == 0
    snapshot = ros.snapshot(lambda it: it.added_targets)
    assert [(it.name, it.closed, it.risk_per_metre, it.dose_rate) for it in snapshot.areas] == [
        ('area_1', True, 0, 0), ('fire', True, 0.1, 5)]
    for line, words in (
            ('--circle 0 5 1 --reopen', 'nothing was reopened'), ('--arc a b --reopen', 'fire'),
            ('--area fier --remove', "did you mean 'fire'"), ('--remove-target a', 'reward to 0'),
            ('--arc a b --remove', '--remove does not go'), ('--at 1 1 --close', 'does not go')):
        status, text = update(line)
        assert (status != 0, words in text) == (True, True), text
    assert not ros.call(srv.UpdateMap, 'update_map', node='v', reward=1.0, remove=True).success
    assert 'STILL CLOSED' in update('--at 10.2 3.3 --reopen')[1]
    for line in ('--area fire --remove', '--remove-target v'):
        assert update(line)[0] == 0
    ros.snapshot(lambda it: not (it.areas or it.added_nodes or it.closed_arcs))
