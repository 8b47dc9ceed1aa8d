import json

import pytest
import shapely

from botohe_planner import InputError, load_mission, Plan, save_mission
from support.hazards import two_roofs

ZONE = 'zones: [{name: dome, circle: {x: 4, y: 34, radius: 4}, chance: 20%, survival: 0.5}]\n'

# The arc from a to far passes (10, 25). One target is beside that, and one in the zone.
TARGETS = 'name,x,y,reward\nbeside,12,27,1\nunder,5,36,1\n'


@pytest.fixture
def load(tmp_path):
    def load(mission, **texts):
        save_mission(mission, tmp_path / 'map.yaml')
        for key, text in texts.items():
            texts[key] = tmp_path / (key + ('.yaml' if ':' in text else '.csv'))
            texts[key].write_text(text)
        return load_mission(tmp_path / 'map.yaml', **texts)

    return load


def bare():
    return two_roofs(1).with_hazards([])


def survival(mission, *nodes):
    return Plan.from_trails(mission, {'robot_1': nodes}).trails[0].survival


@pytest.mark.parametrize('text', [
    ZONE, 'name,x,y,radius,chance (%),survival\ndome,4,34,4,20,0.5\n',
    'shared_hazards: [{name: dome, chance: 0.2, survival: 0.5, arcs: [[far, a]]}]',
    '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [4, 34]}, "properties": '
    '{"name": "dome", "radius": 4, "chance": 0.2, "survival": 0.5}}'])
def test_a_zone_with_a_chance_is_a_shared_hazard_on_the_arcs_that_it_touches(load, text):
    mission = load(bare(), hazards=text)
    (hazard,) = mission.shared_hazards
    assert (hazard.name, hazard.chance, hazard.survival) == ('dome', pytest.approx(0.2), 0.5)
    assert hazard.passages == {('a', 'far'): 1}
    assert all(arc.survival == 1 for arc in mission.arcs)


def test_zones_of_one_name_are_one_hazard_and_the_nameless_are_not(load):
    rows = 'name,x,y,radius,chance\ngas,10,25,1,0.1\ngas,-10,25,1,0.1\n,10,5,1,0.2\n,-10,5,1,0.2\n'
    assert [len(hazard.arcs) for hazard in load(bare(), hazards=rows).shared_hazards] == [2, 1, 1]


@pytest.mark.parametrize('is_later', [False, True])
def test_places_take_a_zone_where_they_touch_it_and_the_old_way_stays_as_risky(load, is_later):
    mission = (load(load(bare(), hazards=ZONE), targets=TARGETS) if is_later
               else load(bare(), hazards=ZONE, targets=TARGETS))
    way = 'a', 'beside_junction', 'under_junction', 'far'
    assert survival(mission, *way) == pytest.approx(0.9)
    assert survival(mission, 'a', 'beside_junction', 'beside') == 1
    assert survival(mission, 'under_junction', 'under') == pytest.approx(0.9)


@pytest.mark.parametrize('spared', [0, 0.5])
def test_the_pieces_of_a_named_arc_share_its_hazard(load, spared):
    mission = load(two_roofs(1, survival=spared), targets=TARGETS)
    assert survival(mission, 'a', 'beside_junction', 'under_junction', 'far') == pytest.approx(
        0.9 + 0.1 * spared)
    assert survival(mission, 'a', 'beside_junction') < 1


def test_a_keep_out_takes_only_its_own_arcs_from_the_hazards(load):
    mission = load(two_roofs(1), keep_out='x,y,radius\n10,25,2\n')
    assert [len(hazard.arcs) for hazard in mission.shared_hazards] == [0, 1]


@pytest.mark.parametrize(('text', 'named'), [
    (ZONE.replace('20%', '20'), 'line 1.*dome.*chance is 20'),
    (ZONE.replace('chance: 20%,', ''), 'line 1.*dome.*survival'),
    ('name,x,y,radius,chance\ngas,10,25,1,0.1\ngas,-10,25,1,0.2\n', 'line 3'),
    ('x,y,radius,chance\n' + '10,25,1,0.1\n' * 13, '13 shared hazards'),
    ('shared_hazards: [{name: x, chance: 0.1, arcs: [[a, b]]}]', "line 1.*'a' and 'b'"),
    ('shared_hazards: [{name: x, chance: 2, arcs: [[a, far]]}]', 'hazards.yaml.*chance is 2'),
    ('shared_hazards: [{name: x, chance: 0.1, arcs: [a, far]}]', 'line 1.*pairs')])
def test_a_faulty_shared_hazard_is_refused_with_its_place(load, text, named):
    with pytest.raises(InputError, match=named):
        load(bare(), hazards=text)


def test_on_open_ground_every_leg_through_a_zone_has_it_and_a_way_leads_round(tmp_path):
    def file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    corners = [[8, 47], [8.01, 47], [8.01, 47.01], [8, 47.01], [8, 47]]
    mission = load_mission(
        file('field.geojson', json.dumps({'type': 'Polygon', 'coordinates': [corners]})),
        targets=file('first.csv', 'name,lon,lat,reward\npad,8.001,47.005,0\nfar,8.009,47.005,1\n'),
        hazards=file('storm.csv', 'name,lon,lat,radius,chance\nstorm,8.005,47.005,100,0.2\n'),
        base='pad')
    save_mission(mission, tmp_path / 'saved.yaml')
    later = load_mission(tmp_path / 'saved.yaml',
                         targets=file('later.csv', 'name,lon,lat,reward\neye,8.005,47.005,1\n'))
    eye = shapely.Point(later.node['eye'].position[:2])
    for step in later.arc:
        gap = shapely.LineString([later.node[end].position[:2] for end in step]).distance(eye)
        assert abs(gap - 100) < 1 or (step in later.draws.on) == (gap < 100), step
    clear = later.replace(arcs=[arc for step, arc in later.arc.items()
                                if step not in later.draws.on])
    assert clear.unreachable == ('eye',)
