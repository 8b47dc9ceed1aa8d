"""What is added to a saved or a running mission is no safer than if it had been there at first."""
import json
import math
import random

import numpy as np
from PIL import Image
import pytest
import shapely

from botohe_planner import InputError, load_mission, save_mission
from botohe_planner.control.site.added_targets import join
from botohe_planner.control.site.edits import Area, Edits, NewTarget
from botohe_planner.control.site.overlay import with_area
from botohe_planner.control.site.site import Site
from support.checks import refusal
from support.geodata import feature, geojson, place, says

HALL = """base: a
nodes: [{id: a, x: 0, y: 0}, {id: b, x: 40, y: 0}]
edges: [{from: a, to: b, survival: 1, delay: %s}]"""
SPILL = 'zones: [{circle: {x: 3, y: 0, radius: 2}, dose_rate: 3600, risk_per_metre: 0.1}]'
PIT = 'x,y,radius\n0.7,3,0.6'


@pytest.fixture
def load(write):
    """Load a map with overlays that are given as text."""
    def load(path, **options):
        return load_mission(path, **{
            key: write(value, f'{key}.txt') if isinstance(value, str) else value
            for key, value in options.items()})
    return load


@pytest.fixture
def saved(load, tmp_path):
    def save(path, **options):
        save_mission(load(path, **options), tmp_path / 'saved.yaml')
        return tmp_path / 'saved.yaml'
    return save


def image_map(folder, name, pixels, more):
    Image.fromarray(np.asarray(pixels, np.uint8)[::-1]).save(folder / f'{name}.png')
    (path := folder / f'{name}.yaml').write_text(f'image: {name}.png\n{more}')
    return path


def costs(nodes, arcs):
    found = {(node.id, key): getattr(node, key)
             for node in nodes for key in ('dose_rate', 'risk_per_second')}
    for arc in arcs:
        found[arc.source, arc.target, 'risk'] = -math.log(arc.survival)
        found |= {(arc.source, arc.target, key): getattr(arc, key)
                  for key in ('dose_rate', 'risk_per_second', 'delay')}
    return found


def random_site(draw):
    """Return a square of 20 m with a short dead end, and hazards for it."""
    def rates():
        return {key: round(draw.uniform(0, most), 4) for key, most in (
            ('dose_rate', 900), ('risk_per_second', 0.01), ('risk_per_metre', 0.05))}

    def point():
        return [round(draw.uniform(-3, 23), 2), round(draw.uniform(-3, 23), 2)]

    corners = {'a': (0, 0), 'b': (20, 0), 'c': (20, 20), 'd': (0, 20), 'e': (-1, -1)}
    site = {'base': 'a', 'nodes': [
        {'id': name, 'x': x, 'y': y, 'dose_rate': draw.choice([0, 50])}
        for name, (x, y) in corners.items()], 'edges': [
        {'from': one, 'to': other, 'survival': draw.choice([1, 0.9]),
         'dose_rate': draw.choice([0, 20]), 'delay': draw.choice([0, 0, 30])}
        for one, other in ('ab', 'bc', 'cd', 'da', 'ae')]}
    circles = [{'circle': dict(zip('xy', point()), radius=draw.randint(2, 8))} for _ in range(3)]
    zones = [zone | rates() for zone in (*circles, {'polygon': [point() for _ in range(3)]})]
    return site, {'zones': zones, 'background': rates() if draw.random() < 0.5 else 0}


@pytest.mark.parametrize('seed', range(16))
def test_targets_cost_no_less_in_two_steps_or_in_a_mission(write, load, saved, tmp_path, seed):
    site, hazards = random_site(draw := random.Random(seed))
    overlays, is_exact = {}, seed % 4 > 1
    if seed % 4 == 0:
        side = draw.choice([30, 300])  # The larger is stored scaled down.
        shades = np.kron(np.random.default_rng(seed).integers(0, 256, (6, 6)),
                         np.ones((side // 6, side // 6)))
        image_map(tmp_path, 'smoke', np.roll(shades, 1, axis=(0, 1)),
                  f'resolution: {30 / side}\norigin: [-5.03, -5.03, 0]\nmode: scale')
        hazards['raster'] = {'map': 'smoke.yaml', 'dose_rate': 500, 'risk_per_metre': 0.02}
    elif seed % 4 == 1:
        key = 'dose_rate' if seed == 1 else 'risk_per_second'
        overlays['readings'] = f'x,y,{key}\n' + ''.join(
            f'{draw.uniform(0, 20)},{draw.uniform(0, 20)},{draw.random()}\n' for _ in range(5))
    path, overlays['hazards'] = write(json.dumps(site)), json.dumps(hazards)
    points = [(-3.5, -2), *((draw.uniform(1, 19), draw.choice([0, 20]) + draw.uniform(-4, 4))
                            for _ in range(3))]
    draw.shuffle(points)
    rows = [f't{number},{x},{y},{draw.choice(["", 1]) if number else ""}'
            for number, (x, y) in enumerate(points)]
    first_step = saved(path, **overlays)

    def compare(later, *rows):
        mission = load(path, targets='\n'.join(['name,x,y,dose_rate', *rows]), **overlays)
        at_once = costs(mission.nodes, mission.arcs)
        noise = 2e-3 if 'readings' in overlays else 1e-6  # A field is sampled at other points.
        assert {key: cost for key, cost in later.items()
                if cost < at_once[key] * (1 - noise) - 1e-9} == {}
        if is_exact:
            assert later == pytest.approx({key: at_once[key] for key in later}, 1e-6, 1e-9)

    mission = load(first_step, targets='\n'.join(['name,x,y,dose_rate', *rows, 'c,,,2']))
    compare(costs(mission.nodes, mission.arcs), *rows, 'c,,,2')
    added = join(Site.of(load(first_step), Edits()), NewTarget('t0', *points[0], 1))
    compare(costs(filter(None, (added.node, added.junction)), added.spur + added.pieces), rows[0])


def test_a_spill_stays_on_its_own_piece_of_an_arc(write, load, saved):
    mission = load(saved(write(HALL % 0), hazards=SPILL), targets='name,x,y\nV,7,0.5')
    near, far = mission.arcs_along(['a', 'V_junction', 'b'])
    assert (near.dose_rate * 7 / 3600, near.survival) == pytest.approx((4, math.exp(-0.4)))
    assert (far.dose_rate, far.survival) == (0, 1)


@pytest.mark.parametrize('radius', [2, 0.01])
def test_a_delay_is_spent_at_the_worst_place_on_its_arc(write, load, saved, radius):
    spill = SPILL.replace('radius: 2', f'radius: {radius}')
    door = 'arcs: [{from: a, to: b, delay: 60}]'
    for mission in (load(write(HALL % 60), hazards=spill),
                    load(write(HALL % 0), hazards=f'{spill}\n{door}'),
                    load(saved(write(HALL % 0), hazards=spill), hazards=door)):
        assert [arc.dose_rate for arc in mission.arcs] == pytest.approx([3600, 3600])
        assert mission.arcs[0].survival == pytest.approx(math.exp(-0.2 * radius))


def test_a_delay_is_spent_at_the_highest_reading_and_in_an_operators_area(write, load):
    mission = load(write(HALL % 60), readings='x,y,risk_per_second\n0,0,0\n9,0,0.5\n40,0,0')
    assert mission.arcs[0].risk_per_second == pytest.approx(0.5, rel=0.01)
    site = with_area(Site.of(mission, Edits()), Area('spill', 3, 0, 2, dose_rate=3600))
    assert site.arc(('a', 'b')).dose_rate == 3600


@pytest.mark.parametrize('target', ['4,-1', '11,-1', '11,5'])
def test_the_door_of_a_bent_edge_may_be_anywhere_on_it(write, load, saved, target):
    path = write(geojson(
        feature('Point', [0, 0], id='a'), feature('Point', [0, 10], id='b'),
        feature('LineString', [[0, 0], [10, 0], [10, 10], [0, 10]], source='a', target='b',
                delay=30)), 'bent.geojson')
    mission = load(first_step := saved(path, hazards=SPILL))
    assert sum(arc.delay for arc in mission.arcs) == pytest.approx(60)
    assert {arc.dose_rate for arc in mission.arcs} == {3600}
    mission = load(first_step, targets=f'name,x,y\nV,{target}')
    spur, = mission.arcs_from['V']
    for arc in mission.arcs_from[spur.target]:
        assert arc.target == 'V' or spur.delay + arc.delay >= 30 - 1e-6


@pytest.fixture
def floor(tmp_path):
    """It is 8 by 4 m, with a cage in one corner whose door is 0.3 m wide."""
    pixels = np.pad(np.full((38, 78), 254), 1)
    pixels[:20, 58], pixels[19, 58:] = 0, 0
    pixels[9:12, 58] = 254
    return image_map(tmp_path, 'floor', pixels, 'resolution: 0.1\norigin: [0, 0, 0]')


def lines(mission):
    return shapely.MultiLineString([(place(mission, arc.source), place(mission, arc.target))
                                    for arc in mission.arcs])


def test_a_spur_on_a_saved_floor_plan_passes_only_where_the_robot_fits(load, saved, floor):
    options = {'base_at': (1, 1), 'targets': 'name,x,y\nV,6.9,1.05'}
    assert 'cannot be reached' in refusal(load, floor, **options)
    assert 'too little room' in refusal(load, saved(floor, base_at=(1, 1)), **options)


@pytest.mark.parametrize('radius', [0.2, 0.45])
def test_later_targets_and_keep_outs_get_the_radius_that_was_saved(load, saved, floor, radius):
    targets, pit = 'name,x,y\nwall,4,3.85\npit,1.32,3', shapely.Point(0.7, 3)
    first = {'robot_radius': radius, 'base_at': (3, 1)}
    for mission in (load(floor, **first, keep_out=PIT, targets=targets),
                    load(saved(floor, **first, keep_out=PIT), targets=targets),
                    load(saved(floor, **first), keep_out=PIT, targets=targets)):
        assert {'wall', 'pit'}.isdisjoint(mission.unreachable)
        assert says(mission, 'moved 2 places')
        assert lines(mission).distance(pit) >= 0.6 + radius - 1e-5
        assert place(mission, 'wall')[1] <= 3.95 - radius
    added = join(Site.of(load(saved(floor, **first)), Edits()), NewTarget('wall', 4, 3.85, 1))
    assert added.node.position[:2] == tuple(place(mission, 'wall'))
    assert 'together with the occupancy map' in refusal(
        load, saved(floor, **first), robot_radius=0.5)


def test_a_radius_holds_on_a_graph_without_a_floor_plan(write, load, saved):
    hall, pit = write(HALL % 0), 'x,y,radius\n20,1.2,1'
    assert [len(load(hall, keep_out=pit, robot_radius=radius).arcs)
            for radius in (None, 0.1, 0.3)] == [2, 2, 0]
    assert not load(saved(hall, robot_radius=0.3), keep_out=pit).arcs
    assert not load(saved(hall, keep_out=pit), robot_radius=0.3).arcs
    mission = load(hall, keep_out='x,y,radius\n20,3,1', robot_radius=0.3,
                   targets='name,x,y\nV,20,1.95')
    assert place(mission, 'V')[1] == pytest.approx(1.7, abs=0.01)


def test_a_mission_whose_keep_outs_are_damaged_is_refused(write, load, saved):
    text = saved(write(HALL % 0), keep_out=PIT).read_text()
    start = text.index('keep-outs:') + 12
    for damaged in (text[:start] + text[start + 1:], text[:-30] + text[-2:]):
        with pytest.raises(InputError, match='damaged, and it holds keep-outs'):
            load(write(damaged))


def test_a_keep_out_that_is_off_the_map_or_is_none_is_named_for_that(write, load):
    hall = write(HALL % 0)
    assert says(load(hall, keep_out='name,x,y,radius\ngood,20,0,1\ntypo,150,0,2'),
                "1 keep-out off the map: zone 'typo'")
    mission = load(hall, keep_out='x,y,radius,keep_out\n20,0,1,false')
    assert says(mission, 'whose keep_out is false')
    assert not says(mission, 'coordinates')


def test_a_hazard_at_a_height_with_no_floor_is_refused(write, load):
    assert 'z is 412' in refusal(load, write(HALL % 0), hazards=SPILL.replace('}]', ', z: 412}]'))


@pytest.mark.parametrize('text', [
    SPILL.replace('radius: 2', 'diameter: 4'), 'x,y,diameter,dose_rate\n3,0,4,3600',
    'x,y,Diameter (cm),dose_rate\n3,0,400,3600',
    geojson(feature('Point', [3, 0], diameter=4, dose_rate=3600))])
def test_a_circle_may_be_given_by_its_diameter(write, load, text):
    assert load(write(HALL % 0), hazards=text).arcs[0].dose_rate == pytest.approx(360)


def test_a_radius_and_a_diameter_must_agree(write, load):
    assert 'keep one' in refusal(
        load, write(HALL % 0), hazards=SPILL.replace('radius: 2', 'radius: 2, diameter: 2'))
