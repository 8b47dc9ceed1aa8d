"""`botohe update-map` against a real planner."""
import pytest

from botohe_planner import load_mission, srv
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


def test_on_a_map_in_degrees_positions_are_typed_and_shown_in_degrees(ros, botohe, tmp_path):
    (area := tmp_path / 'area.json').write_text(
        '{"type": "Polygon", "coordinates": [[[-3.01, 55], [-2.99, 55], [-3, 55.02]]]}')
    ros.embed(Planner, iterations=1)
    ros.publish_map(load_mission(area, base_at=(-3, 55.001)))
    ros.snapshot(lambda it: it.has_map)
    for line, fails, words in (
            ('--add-target v --at -3 55.01 --reward 3', False, 'lon -3.000000, lat 55.010000'),
            ('--circle -3.001 55.005 300 --close', False, 'lon -3.001000, lat 55.005000'),
            ('--add-target w --at 55.01 -3 --reward 3', True, 'wrong way round')):
        status, text = botohe('update-map', *line.split())
        assert (status != 0, words in text) == (fails, True), text
    snapshot = ros.snapshot(lambda it: it.areas)
    assert snapshot.added_nodes[-1].position == pytest.approx((0, 0, 0), abs=0.01)
    assert 'lon -3.001000, lat 55.005000' in botohe('status')[1]
