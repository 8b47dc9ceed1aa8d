"""Targets that the operator adds on open ground."""
import json

import pytest
import shapely
import shapely.geometry

from botohe_planner import load_mission
from botohe_planner.control.site.edits import NewTarget, RemoveTarget
from support.flights import flying, refused, said

BAY = shapely.LineString([(300, 450), (300, 700), (500, 700), (500, 600), (400, 600)]).buffer(7)
POND = shapely.box(600, 200, 700, 300)
AREA = shapely.union_all([shapely.box(0, 0, 1000, 500), BAY, shapely.box(0, 900, 30, 930)]) - POND


@pytest.fixture
def world(tmp_path):
    (area := tmp_path / 'area.json').write_text(json.dumps(shapely.geometry.mapping(AREA)))
    (targets := tmp_path / 'targets.csv').write_text(
        'name,x,y\n' + ''.join(f't{number},{50 * number},{20 + number ** 2}\n'
                               for number in range(1, 12)))
    mission = load_mission(area, targets=targets, base_at=(20, 20))
    return flying(mission, {'robot_1': ['base', 't1', 'base']}, search=None)


@pytest.mark.parametrize('place', [(950, 450), (720, 320), (999, 1), (400, 600)])
def test_a_target_anywhere_in_the_area_is_joined_by_legs_that_stay_inside(world, place):
    notes = said(world.controller.update_map(NewTarget('new', *place, 3)))
    whole = world.controller.state.site.whole
    assert 'walls_unknown' not in notes
    assert 'new' not in whole.unreachable
    legs = shapely.linestrings([[whole.node[end].position[:2] for end in step]
                                for step in whole.arc])
    assert AREA.contains(legs).all()
    assert AREA.boundary.distance(legs).min() >= 5
    world.controller.update_map(RemoveTarget('new'))
    assert not world.controller.state.site.edits.nodes


@pytest.mark.parametrize(('place', 'code'), [
    ((650, 250), 'target_in_obstacle'), ((-20, 20), 'target_in_obstacle'),
    ((15, 915), 'target_cut_off')])
def test_a_target_that_no_leg_may_reach_is_refused(world, place, code):
    assert list(refused(world.controller.update_map, NewTarget('new', *place, 3))) == [code]
