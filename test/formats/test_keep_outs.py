"""No arc enters a keep-out, whatever it comes from and whatever the map is."""
import json
import math
import random

import numpy as np
from PIL import Image
import pytest
import shapely

from botohe_planner import InputError, InputFile, load_mission, save_mission
from support.checks import refusal
from support.geodata import (
    box,
    feature,
    geojson,
    INPUTS,
    kml,
    kml_polygon,
    LINE,
    place,
    says,
    SITE,
)

ROOM = {'base_at': (1.5, 2), 'targets': INPUTS / 'room_target.csv'}
LADDER = """base: a
nodes: [{id: a, x: 0, y: 0}, {id: b, x: 20, y: 0, reward: 1}, {id: c, x: 20, y: 10},
        {id: d, x: 0, y: 10}]
edges: [{from: a, to: b, survival: 1}, {from: b, to: c, survival: 1},
        {from: c, to: d, survival: 1}, {from: d, to: a, survival: 1}]"""


def image_map(folder, name, pixels, resolution=0.1, more=''):
    Image.fromarray(np.asarray(pixels, np.uint8)[::-1]).save(folder / f'{name}.png')
    more = more if 'origin' in more else f'origin: [0, 0, 0]\n{more}'
    (path := folder / f'{name}.yaml').write_text(
        f'image: {name}.png\nresolution: {resolution}\nfree_thresh: 0.196\n{more}')
    return path


def polygons(*rings):
    return geojson(*(feature('Polygon', [ring]) for ring in rings))


def ways(mission):
    return shapely.MultiLineString(
        [(place(mission, arc.source), place(mission, arc.target)) for arc in mission.arcs])


def test_a_target_behind_a_mask_is_out_of_reach():
    mission = load_mission(INPUTS / 'room.yaml', keep_out=INPUTS / 'room_keepout.yaml', **ROOM)
    assert mission.unreachable == ('shelf',)
    assert says(mission, 'holding a reward of 1')


def test_no_rate_is_assumed_for_a_raster():
    mask = INPUTS / 'room_keepout.yaml'
    message = refusal(load_mission, INPUTS / 'room.yaml', hazards=mask, **ROOM)
    assert '--rate' in message
    assert '--keep-out' in message
    mission = load_mission(INPUTS / 'room.yaml', hazards=InputFile(mask, rates={'dose_rate': 4}))
    assert 0 < max(arc.dose_rate for arc in mission.arcs) <= 4


@pytest.mark.parametrize(('option', 'text'), [
    ('keep_out', polygons(box(9, -1, 11, 1))), ('keep_out', 'x,y,radius\n10,0,1'),
    ('keep_out', 'zones: [{circle: {x: 10, y: 0, radius: 1}}]'),
    ('keep_out', json.dumps({'type': 'Polygon', 'coordinates': [box(9, -2, 11, 0)]})),
    ('hazards', 'zones: [{polygon: [[9, -1], [11, -1], [10, 1]], keep_out: true}]'),
    ('hazards', 'x,y,radius,keep_out,dose_rate\n10,0,1,yes,\n10,10,1,no,5'),
    ('hazards', geojson(feature('Point', [10, 0], radius=1, keep_out=True, dose_rate=2)))])
def test_a_graph_loses_just_the_arcs_that_enter(write, option, text):
    mission = load_mission(write(LADDER), **{option: write(text, 'zones.txt')})
    assert load_mission(write(LADDER)).arc.keys() - mission.arc.keys() == {('a', 'b'), ('b', 'a')}
    assert says(mission, 'left out 2 of 8 arcs')


def test_airspace_in_kml_is_seen_from_above(write):
    outline = box(8.501, 47.301, 8.502, 47.303)
    wall = kml_polygon([*outline[:2], *outline[1::-1], outline[0]])
    mission = load_mission(SITE, keep_out=write(kml(
        f'<name>D001</name><MultiGeometry>{wall}{kml_polygon(outline)}</MultiGeometry>',
        kml_polygon(box(8.4, 47.2, 8.6, 47.4), box(8.49, 47.29, 8.51, 47.31)),
        kml_polygon(box(-171.6, -47.4, -171.4, -47.2)))))
    assert mission.unreachable == ('stack',)
    assert says(mission, "the keep-out 'D001'")
    assert len(mission.backdrop.keep_outs) == 2


def test_a_spur_goes_to_an_arc_from_which_the_way_is_clear(write):
    mission = load_mission(
        write(LADDER), keep_out=write(polygons(box(8, 1, 12, 2), box(14, -1, 15, 1)), 'zones'),
        targets=write('name,x,y\nbehind,10,3\nwithin,10,1.5\nbefore,5,-1', 'targets'))
    assert place(mission, 'behind_junction') == (10, 10)
    assert mission.unreachable == ('within',)
    assert says(mission, "1 target in a keep-out, and so out of reach: 'within'")


def test_a_saved_mission_keeps_later_targets_out(write, tmp_path):
    ring = geojson(feature('Polygon', [box(40, 2, 60, 20), box(45, 5, 55, 15)]))
    mission = load_mission(LINE, keep_out=write(ring))
    save_mission(mission, tmp_path / 'saved.yaml')
    assert load_mission(tmp_path / 'saved.yaml') == mission
    later = load_mission(tmp_path / 'saved.yaml', targets=write('name,x,y\nyard,50,8\nfree,70,8'))
    assert later.unreachable == ('yard',)


def test_a_hazard_file_may_name_an_arc_that_is_then_left_out(write):
    mission = load_mission(write(LADDER), keep_out=write('x,y,radius\n10,0,1', 'zones'),
                           hazards=write('arcs: [{from: a, to: b, survival: 0.5}]', 'hazards'))
    assert ('a', 'b') not in mission.arc


@pytest.mark.parametrize(('site', 'circle', 'options', 'cause'), [
    (LINE, '0,0,1', {}, "the base 'dock' is in the keep-out 'pit'"),
    (LINE, '50,5,1', {'base_at': (50, 5)}, "the base 'base' is in the keep-out 'pit'"),
    (INPUTS / 'room.yaml', '1.5,2,0.5', ROOM, "the base 'base' is in the keep-out 'pit'"),
    (INPUTS / 'room.yaml', '5,2,50', {}, 'the keep-outs leave no room')])
def test_a_base_in_a_keep_out_is_refused(write, site, circle, options, cause):
    assert cause in refusal(
        load_mission, site, keep_out=write(f'x,y,radius\n{circle}', 'pit.csv'), **options)


def test_a_robot_that_starts_in_a_keep_out_is_refused(write):
    assert "robot 'spot' starts at 'far'" in refusal(
        load_mission, LINE, keep_out=write('x,y,radius\n100,0,1'),
        team=write('name,start\nspot,far', 'team.csv'))


def test_a_keep_out_holds_on_its_own_floor(write, request):
    tower = request.path.with_name('fixtures') / 'nav_graph.yaml'
    mission = load_mission(tower, keep_out=write('x,y,radius,floor\n6,0,1,L2'))
    assert ('dock', 'L1_2') in mission.arc
    assert set(mission.unreachable) == {'L2_0', '007'}
    assert 'keep nobody out' in refusal(
        load_mission, tower, keep_out=write('x,y,radius,z\n6,0,1,90'))


@pytest.mark.parametrize(('shade', 'more', 'is_barred'), [
    (0, '', True), (80, '', True), (128, '', False), (205, '', False), (128, 'mode: scale', False),
    (0, 'mode: scale', True), (100, 'mode: raw', True), (99, 'mode: raw', False),
    (0, 'origin: [0, 0, 3]', True)])
def test_a_mask_is_read_as_the_keepout_filter_reads_it(tmp_path, shade, more, is_barred):
    mask = image_map(tmp_path, 'mask', [[255, shade, 255]], 10, more)
    assert bool(load_mission(LINE, keep_out=mask).unreachable) == is_barred


def test_a_keep_out_as_small_as_a_speck_is_never_taken_for_noise(tmp_path):
    pixels = np.full((60, 60), 255)
    pixels[2::7, 2::7] = 0
    mask = np.full((60, 60), 255)
    mask[30, 30] = 0
    mission = load_mission(image_map(tmp_path, 'floor', pixels),
                           keep_out=image_map(tmp_path, 'mask', mask))
    assert says(mission, 'for noise')
    assert ways(mission).distance(shapely.box(3, 3, 3.1, 3.1)) >= 0.3


@pytest.mark.parametrize(('text', 'cause'), [
    ('background: 0.1\nzones: [{circle: {x: 1, y: 1, radius: 1}}]', '--hazards'),
    (geojson(feature('LineString', [[0, 1], [5, -1]])), 'a line that does not close'),
    (geojson(feature('Point', [5, 0])), 'a point with a radius'),
    ('<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>', 'another file')])
def test_what_would_keep_nobody_out_is_refused(write, text, cause):
    assert cause in refusal(load_mission, LINE, keep_out=write(text))


def random_rings(draw):
    rings = []
    for _ in range(draw.randint(1, 4)):
        x, y, size = draw.uniform(3, 11), draw.uniform(0, 8), draw.choice([0.03, 1, 2])
        rings.append([[x + draw.uniform(-size, size), y + draw.uniform(-size, size)]
                      for _ in range(draw.randint(3, 7))])  # Most of them cross themselves.
    return rings


@pytest.mark.parametrize('seed', range(8))
def test_no_way_enters_random_keep_outs_and_a_floor_keeps_the_robots_radius(write, tmp_path, seed):
    draw = random.Random(seed)
    rings, radius = random_rings(draw), draw.choice([0.05, 0.3])
    barred = shapely.union_all([shapely.make_valid(shapely.Polygon(ring)) for ring in rings])
    rows = [f't{index},{draw.uniform(1, 11):.3f},{draw.uniform(1, 7):.3f}' for index in range(12)]
    zones = write(json.dumps({'zones': [{'polygon': ring} for ring in rings]}))
    options = {'keep_out': InputFile(zones, crs='metres'),
               'targets': write('\n'.join(['name,x,y', *rows]), 'targets.csv')}
    floor = image_map(tmp_path, 'floor', np.full((80, 120), 255))
    on_floor = load_mission(floor, robot_radius=radius, base_at=(0.5, 4), **options)
    assert ways(on_floor).distance(barred) >= radius
    assert not says(on_floor, 'which enter')
    save_mission(load_mission(floor, base_at=(0.5, 4)), tmp_path / 'graph.yaml')
    on_graph = load_mission(tmp_path / 'graph.yaml', **options)
    assert not ways(on_graph).intersects(barred)
    for mission in (on_floor, on_graph):
        inside = {name for name in mission.targets
                  if barred.intersects(shapely.Point(place(mission, name)))}
        assert inside <= set(mission.unreachable)
        assert len(mission.targets - set(mission.unreachable)) >= 6


def test_a_target_that_walls_shut_in_is_still_refused(write, tmp_path):
    pixels = np.full((40, 80), 255)
    pixels[:, 50] = 0
    with pytest.raises(InputError, match='closed, too narrow or unexplored'):
        load_mission(image_map(tmp_path, 'floor', pixels), base_at=(1, 1),
                     keep_out=write('x,y,radius\n3,3,0.5'), targets=write('x,y\n7,2', 'targets'))


def test_a_circle_is_stored_no_smaller_than_it_is(write):
    (stored,) = load_mission(LINE, keep_out=write('x,y,radius\n50,500,499')).backdrop.keep_outs
    outline = shapely.LinearRing(stored.rings[0])
    assert 499 - 1e-9 <= outline.distance(shapely.Point(50, 500)) < 499.01
    assert math.isclose(shapely.Polygon(outline).area, math.pi * 499 ** 2, rel_tol=1e-3)
