"""The graph of an area, judged on random ground by a plain visibility graph of all corners."""
import itertools
import json
import math
import os

import numpy as np
import pytest
from scipy.sparse import csgraph
import shapely
import shapely.geometry

from botohe_planner import load_mission, save_mission
from botohe_planner.formats.geodesy import to_degrees, to_metres

GROUNDS = int(os.environ.get('GROUNDS', '6'))


def written(path, shapes, **properties):
    path.write_text(json.dumps({'type': 'FeatureCollection', 'features': [
        {'type': 'Feature', 'properties': {'name': f'{path.stem}{number}', **properties},
         'geometry': shapely.geometry.mapping(shape)} for number, shape in enumerate(shapes)]}))
    return path


def star(random, centre, size, corners):
    angles = (np.arange(corners) + random.uniform(0, 0.45, corners)) * math.tau / corners
    ring = centre + size * random.uniform(0.3, 1, corners) * np.exp(1j * angles)
    return shapely.Polygon(np.column_stack((ring.real, ring.imag)))


def stars(random, number, size):
    return [star(random, complex(*random.uniform(-550, 550, 2)), size, random.integers(3, 8))
            for _ in range(number)]


def places_in(random, room, number):
    """Half are anywhere, and half are just off the edge, where a rough corner costs the most."""
    anywhere = shapely.points(random.uniform(-1000, 1000, (2000, 2)))
    by_the_edge = room.buffer(-0.5).boundary.interpolate(random.random(number // 2), True)
    return [*anywhere[room.contains(anywhere)][:number // 2], *by_the_edge]


def exact_lengths(room, places):
    points = np.concatenate((shapely.get_coordinates(places), shapely.get_coordinates(room)))
    ones, others = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack((points[ones], points[others]), axis=1))
    shapely.prepare(room := room.buffer(1e-6, join_style='mitre'))
    lengths = np.zeros((len(points), len(points)))
    lengths[ones, others] = shapely.length(lines) * shapely.covers(room, lines)
    return csgraph.dijkstra(lengths, False, range(len(places)))[:, :len(places)]


def lengths_on(mission, names, arcs):
    number = {name: index for index, name in enumerate(mission.node)}
    lengths = np.zeros((len(number), len(number)))
    for arc in arcs:
        lengths[number[arc.source], number[arc.target]] = mission.length(arc)
    wanted = [number[name] for name in names]
    return csgraph.dijkstra(lengths, True, wanted)[:, wanted]


def rings_in(room):
    return sorted(shapely.get_num_interior_rings(shapely.get_parts(room)))


def legs_of(mission):
    return shapely.linestrings([[mission.node[end].position[:2] for end in step]
                                for step in mission.arc])


@pytest.mark.parametrize('seed', range(GROUNDS))
def test_legs_keep_their_distance_and_ways_are_within_two_per_cent(seed, tmp_path):
    random = np.random.default_rng(seed)
    radius = random.choice([0.3, 5, 25])
    area = star(random, 0, 1000, random.integers(5, 30)) - stars(random, 1, 150)[0]
    keep_outs, fires = stars(random, random.integers(1, 5), 200), stars(random, 2, 250)
    allowed = area - shapely.union_all(keep_outs)
    places = places_in(random, allowed.buffer(-1.02 * radius - 0.1), 16)
    names = [f'place{number}' for number in range(len(places))]
    options = {'keep_out': written(tmp_path / 'barred.json', keep_outs), 'robot_radius': radius,
               'hazards': written(tmp_path / 'fire.json', fires, risk_per_metre=0.001)}
    source = written(tmp_path / 'area.json', [area])
    if seed % 3 == 2:  # The targets come in a second step.
        save_mission(load_mission(source, **options), source := tmp_path / 'saved.yaml')
        options = {}
    mission = load_mission(source, targets=written(tmp_path / 'place.json', places),
                           base=names[0], **options)

    legs = legs_of(mission)
    assert allowed.contains(legs).all()
    assert allowed.boundary.distance(legs).min() >= radius
    assert [mission.node[name].position[:2] for name in names] == [
        place.coords[0] for place in places]
    # A buffer's round corners are chords, so no way that keeps the radius is shorter than these.
    room = allowed.buffer(-radius, quad_segs=6)
    # A passage must be a little wider than the robot. In one ground of hundreds, one is not.
    if rings_in(narrower := allowed.buffer(-1.013 * radius - 0.01)) != rings_in(room):
        room = narrower
    assert (lengths_on(mission, names, mission.arcs) <= 1.02 * exact_lengths(room, places)).all()

    unburnt = room - shapely.union_all(fires).buffer(
        1.02 * min(radius, 5) + 0.1, join_style='mitre', mitre_limit=1.5)
    is_safe = unburnt.contains(places)
    safe_arcs = [arc for arc in mission.arcs if arc.survival == 1]
    assert (lengths_on(mission, itertools.compress(names, is_safe), safe_arcs)
            <= 1.03 * exact_lengths(unburnt, np.array(places)[is_safe])).all()


def test_long_legs_keep_their_distance_as_geodesics_and_as_lines_in_degrees(tmp_path):
    import pyproj

    barred = shapely.box(19.6, 69.0, 20.4, 69.1)  # Its sides bow by 50 m on the map.
    places = shapely.points([(19.55, 69.0), (20.45, 69.0), (19.55, 69.1), (20.45, 69.1)])
    mission = load_mission(
        written(tmp_path / 'area.json', [shapely.box(19.52, 68.9, 20.48, 69.2)]), base='place0',
        keep_out=written(tmp_path / 'barred.json', [barred]),
        targets=written(tmp_path / 'place.json', places))
    outline = shapely.get_coordinates(barred.segmentize(0.001)) @ [1, 1j]
    outline = to_metres(mission.origin, outline)
    fence = shapely.Polygon(np.column_stack((outline.real, outline.imag)))
    flown = []
    for step in (step for step in mission.arc if step[0] < step[1]):
        start, end = to_degrees(mission.origin, [
            complex(*mission.node[name].position[:2]) for name in step]).round(7)
        geodesic = pyproj.Geod(ellps='WGS84').npts(start.real, start.imag, end.real, end.imag, 30)
        flown += [np.array(geodesic) @ [1, 1j], np.linspace(start, end, 30)]
    points = to_metres(mission.origin, np.concatenate(flown))
    shapely.prepare(fence)
    assert not shapely.dwithin(fence, shapely.points(points.real, points.imag), 5).any()
    assert shapely.dwithin(fence, shapely.points(points.real, points.imag), 30).any()
    assert not mission.unreachable


def test_a_ragged_edge_loses_neither_a_place_in_a_bay_nor_a_narrow_passage(tmp_path):
    teeth = [(x, 500 + 30 * (x // 10 % 2)) for x in range(1000, -1, -10)]
    bay = shapely.LineString([(300, 450), (300, 700), (500, 700), (500, 600)]).buffer(5.3)
    wall = shapely.box(700, 10.6, 720, 600)
    area = (shapely.Polygon([(0, 0), (1000, 0), *teeth]) | bay) - wall
    mission = load_mission(
        written(tmp_path / 'area.json', [area]), base_at=(50, 50),
        targets=written(tmp_path / 'place.json', shapely.points([(500, 600), (900, 400)])))
    assert not mission.unreachable
    assert area.boundary.distance(legs_of(mission)).min() >= 5


def safest_survival(mission, start, end):
    number = {name: index for index, name in enumerate(mission.node)}
    costs = np.zeros((len(number), len(number)))
    for arc in mission.arcs:
        costs[number[arc.source], number[arc.target]] = 1e-7 - math.log(arc.survival)
    return math.exp(-csgraph.dijkstra(costs, True, number[start])[number[end]])


@pytest.mark.parametrize(('fire', 'metres'), [
    (shapely.box(600, 100, 950, 540), 40),  # The place is inside, near the northern edge.
    (shapely.Polygon([(200, -9), (700, -9), (460, 850), (700, 1009), (200, 1009), (440, 850)]),
     20),
])
def test_a_hazard_that_cannot_be_gone_round_is_crossed_where_it_is_narrowest(
        fire, metres, tmp_path):
    mission = load_mission(
        written(tmp_path / 'area.json', [shapely.box(0, 0, 1000, 1000)]), base_at=(50, 300),
        targets=written(tmp_path / 'place.json', [shapely.Point(800, 500)]),
        hazards=written(tmp_path / 'fire.json', [fire], risk_per_metre=0.001))
    assert safest_survival(mission, 'base', 'place0') == pytest.approx(
        math.exp(-0.001 * metres), abs=0.002)


def test_a_fierce_hazard_is_gone_round_inside_a_mild_one(tmp_path):
    smoke = written(tmp_path / 'smoke.json', [shapely.box(-9, -9, 1009, 1009)], dose_rate=0.1)
    fire = written(tmp_path / 'fire.json', [shapely.box(400, 30, 500, 970)], risk_per_metre=0.01)
    mission = load_mission(
        written(tmp_path / 'area.json', [shapely.box(0, 0, 1000, 1000)]), base_at=(50, 500),
        targets=written(tmp_path / 'place.json', [shapely.Point(800, 500)]), hazards=[smoke, fire])
    assert safest_survival(mission, 'base', 'place0') == pytest.approx(1, abs=1e-4)
    assert mission.arc['base', 'place0'].survival == pytest.approx(math.exp(-1))


def test_the_dark_cells_of_a_raster_are_gone_round(tmp_path):
    from PIL import Image

    shades = np.full((100, 100), 255, np.uint8)
    shades[4:96, 40:50] = 0
    Image.fromarray(shades).save(tmp_path / 'heat.png')
    (raster := tmp_path / 'heat.yaml').write_text(
        'image: heat.png\nresolution: 10\norigin: [0, 0, 0]\nrisk_per_metre: 0.01\n')
    mission = load_mission(
        written(tmp_path / 'area.json', [shapely.box(0, 0, 1000, 1000)]), base_at=(50, 500),
        targets=written(tmp_path / 'place.json', [shapely.Point(800, 500)]), hazards=raster)
    assert safest_survival(mission, 'base', 'place0') == pytest.approx(1, abs=1e-4)
    assert mission.arc['base', 'place0'].survival == pytest.approx(math.exp(-1))
