"""Areas as maps: their formats and systems, and the mistakes that people make in them."""
import json
import math
import zipfile

import numpy as np
import pyproj
import pytest
import shapely

from botohe_planner import InputError, InputFile, load_mission, save_mission
from botohe_planner.formats.geodesy import to_degrees
from support.checks import refusal

LON, LAT = -121.6, 39.76
BASE = LON + 0.001, LAT + 0.001


def box(west, south, east, north, at=(LON, LAT)):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return [[at[0] + x, at[1] + y] for x, y in corners]


FIELD, POND = box(0, 0, 0.02, 0.01), box(0.008, 0.002, 0.012, 0.008)
ASTRIDE = box(0.008, -0.002, 0.012, 0.008)


def feature(kind, coordinates, **properties):
    return {'type': 'Feature', 'properties': properties,
            'geometry': {'type': kind, 'coordinates': coordinates}}


def polygon(*rings, **properties):
    return feature('Polygon', list(rings), **properties)


def point(name, east, north, at=(LON, LAT)):
    return feature('Point', [at[0] + east, at[1] + north], name=name)


@pytest.fixture
def file(tmp_path):
    def write(name, *features, **top):
        path = tmp_path / f'{name}.geojson'
        path.write_text(json.dumps({'type': 'FeatureCollection', 'features': features, **top}))
        return path
    return write


def degrees_of(mission, name):
    place = to_degrees(mission.origin, complex(*mission.node[name].position[:2]))[0]
    return place.real, place.imag


def square_metres(mission):
    return sum(shapely.Polygon(outline, holes).area for outline, *holes in mission.backdrop.area)


def on_the_ground(ring):
    return abs(pyproj.Geod(ellps='WGS84').polygon_area_perimeter(*zip(*ring))[0])


def kml_of(outline, hole):
    def ring(corners):
        text = ' '.join(f'{x},{y},0' for x, y in corners)
        return f'<LinearRing><coordinates>{text}</coordinates></LinearRing>'
    return ('<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><Polygon>'
            f'<outerBoundaryIs>{ring(outline)}</outerBoundaryIs>'
            f'<innerBoundaryIs>{ring(hole)}</innerBoundaryIs></Polygon></Placemark></kml>')


@pytest.mark.parametrize('form', ['geojson', 'bare', 'kml', 'kmz', 'utm', 'hinted', 'marked'])
def test_an_area_with_a_hole_is_the_same_in_every_form(form, file, tmp_path):
    to_utm = pyproj.Transformer.from_crs(4326, 32610, always_xy=True)
    in_utm = polygon(*([to_utm.transform(*corner) for corner in ring] for ring in (FIELD, POND)))
    (tmp_path / 'a.kml').write_text(kml_of(FIELD, POND))
    (tmp_path / 'a.json').write_text(json.dumps(polygon(FIELD, POND)['geometry']))
    with zipfile.ZipFile(tmp_path / 'a.kmz', 'w', zipfile.ZIP_DEFLATED) as archive:
        archive.writestr('doc.kml', kml_of(FIELD, POND))
    source = {
        'geojson': file('a', polygon(FIELD, POND)), 'bare': tmp_path / 'a.json',
        'kml': tmp_path / 'a.kml', 'kmz': tmp_path / 'a.kmz',
        'utm': file('b', in_utm, crs={'type': 'name', 'properties': {'name': 'EPSG:32610'}}),
        'hinted': InputFile(file('c', in_utm), crs='EPSG:32610'),
        'marked': file('d', polygon(FIELD), polygon(POND, keep_out=True), point('pin', 0, 0)),
    }[form]
    mission = load_mission(source, base_at=(LON + 0.007, LAT + 0.005),
                           targets=file('t', point('far', 0.013, 0.005)))
    assert degrees_of(mission, 'far') == pytest.approx((LON + 0.013, LAT + 0.005), abs=1e-9)
    assert mission.backdrop.in_degrees
    assert mission.repeat_arcs
    assert not mission.unreachable
    assert mission.backdrop.premises.robot_radius == 5
    assert ('base', 'far') not in mission.arc
    hole = 0 if form == 'marked' else on_the_ground(POND)
    assert square_metres(mission) == pytest.approx(on_the_ground(FIELD) - hole, rel=1e-4)


def test_an_area_in_metres_keeps_its_numbers(file):
    hall = file('hall', polygon(box(0, 0, 60, 40, at=(0, 0))))
    mission = load_mission(hall, base_at=(2, 3))
    assert mission.node['base'].position == (2, 3, 0)
    assert mission.origin is None
    assert mission.backdrop.premises.robot_radius == 0.3
    assert not load_mission(hall, base_at=(8, 8), origin=(LON, LAT)).backdrop.in_degrees


def test_an_origin_moves_the_zero_of_an_area_and_not_its_ground(file, tmp_path):
    area = file('a', polygon(FIELD), polygon(POND, keep_out=True))
    mission = load_mission(area, base_at=BASE, origin=(*BASE, 0.5))
    assert mission.node['base'].position == pytest.approx((0, 0, 0))
    for ring, given in ((mission.backdrop.area[0][0], FIELD),
                        (mission.backdrop.keep_outs[0].rings[0], POND)):
        corners = to_degrees(mission.origin, np.array(ring) @ [1, 1j])
        assert abs(corners - complex(*given[2])).min() < 1e-9
    save_mission(mission, saved := tmp_path / 'saved.yaml')
    assert load_mission(saved).backdrop == mission.backdrop
    assert '--origin' in refusal(load_mission, saved, origin=(LON, LAT))
    assert '--robot-radius' in refusal(load_mission, saved, robot_radius=9)


@pytest.mark.parametrize('parts', [
    [[[[179.99, -17], [-179.99, -17], [-179.99, -16.99], [179.99, -16.99], [179.99, -17]]]],
    [[box(-0.01, 0, 0.01, 0.01, at=(180, -17))]],
    [[box(0, 0, 0.01, 0.01, at=(-180, -17))], [box(-0.01, 0, 0, 0.01, at=(180, -17))]],
])
def test_an_area_across_the_date_line_is_one_piece(parts, file):
    mission = load_mission(
        file('a', feature('MultiPolygon', parts)), base_at=(179.995, -16.995),
        targets=file('t', feature('Point', [-179.995, -16.995], name='east')))
    assert len(mission.backdrop.area) == 1
    assert mission.length(mission.arc['base', 'east']) == pytest.approx(1065, abs=1)


def test_targets_that_cannot_be_reached_are_named_and_those_by_an_edge_move(file):
    mission = load_mission(
        file('a', polygon(FIELD), polygon(box(0.03, 0, 0.04, 0.01))), base_at=BASE,
        keep_out=file('k', polygon(POND)), targets=file(
            't', point('outside', 0.025, 0.005), point('barred', 0.01, 0.005),
            point('island', 0.035, 0.005), point('corner', 0.02, 0.01),
            point('twin', 0.001, 0.001)))
    assert set(mission.unreachable) == {'outside', 'barred', 'island'}
    for name in ('outside', 'barred', 'island', 'corner'):
        assert any(f"'{name}'" in note for note in mission.notes)
    corner = max(mission.backdrop.area, key=lambda rings: -min(rings[0])[0])[0]
    gap = min(math.dist(each, mission.node['corner'].position[:2]) for each in corner)
    assert gap == pytest.approx(5 * math.sqrt(2), abs=0.5)


@pytest.mark.parametrize(('base', 'words'), [
    ((LON + 0.01, LAT + 0.005), "in the keep-out 'pond'"),
    ((LON + 0.00797, LAT + 0.005), 'within 5 m'),
    ((LON - 0.001, LAT + 0.005), 'outside the area'),
    (BASE[::-1], 'wrong way round'),
    ((20, 30), 'in degrees'),
])
def test_a_base_where_no_robot_may_be_is_refused(base, words, file):
    text = refusal(load_mission, file('a', polygon(FIELD)), base_at=base,
                   keep_out=file('k', polygon(POND, name='pond')))
    assert '--base-at' in text
    assert words in text


@pytest.mark.parametrize('at', [(LON, LAT), (8.5, 47.3)])
@pytest.mark.parametrize('swapped', ['source', 'keep_out', 'hazards', 'targets'])
def test_any_file_with_latitude_first_is_refused(swapped, at, file):
    def turned(name, corners):
        return [corner[::-1] for corner in corners] if name == swapped else corners

    pond = box(0.008, 0.002, 0.012, 0.008, at)
    assert 'wrong way round' in refusal(
        load_mission, file('a', polygon(turned('source', box(0, 0, 0.02, 0.01, at)))),
        keep_out=file('k', polygon(turned('keep_out', pond))),
        hazards=file('h', polygon(turned('hazards', pond), risk_per_metre=0.001)),
        targets=file('t', feature('Point', *turned('targets', [[at[0] + 0.001, at[1] + 0.002]]))))


@pytest.mark.parametrize(('features', 'words'), [
    ([polygon([FIELD[index] for index in (0, 2, 1, 3, 0)])], 'itself near (-121.59, 39.765)'),
    ([polygon([[0, 0], [10, 0], [20, 0], [0, 0]])], 'one line'),
    ([polygon(POND, FIELD)], 'holes cover'),
    ([polygon(FIELD), polygon(POND, name='pond')], "'pond': it lies within"),
    ([polygon(FIELD, name='field'), polygon(ASTRIDE, name='airport')], "'airport': it overlaps"),
    ([polygon(ASTRIDE), polygon(FIELD, name='field')], '--keep-out'),
    ([polygon(FIELD), polygon(ASTRIDE, use='NO-FLY')], '--keep-out'),
    ([polygon(FIELD), polygon(box(0.02, 0, 0.03, 0.01), name='nfz_2')], '--keep-out'),
    ([polygon(FIELD, risk_per_metre=0.1)], '--hazards'),
    ([polygon(FIELD, keep_out=True)], '--keep-out'),
    ([polygon(box(0, 0, 3, 2))], '--crs'),
    ([polygon([*FIELD[:2], [121.580001, 39.770001], *FIELD[3:]])], 'stray corner'),
    ([polygon(box(0, 0, 0.00005, 0.01))], '--robot-radius'),
])
def test_a_polygon_that_is_no_clear_area_is_refused(features, words, file):
    assert words in refusal(load_mission, file('a', *features))


def test_a_hole_that_is_drawn_as_a_loop_of_the_outline_stays_a_hole(file):
    ring = [[0, 0], [50, 0], [40, 20], [60, 20], [50, 0], [100, 0], [100, 50], [0, 50], [0, 0]]
    assert square_metres(load_mission(file('a', polygon(ring)))) == 5000 - 200


def test_a_route_graph_with_polygons_is_still_a_graph(file):
    mission = load_mission(file(
        'graph', feature('Point', [0, 0], id=1), feature('Point', [9, 0], id=2),
        feature('LineString', [[0, 0], [9, 0]], **{'from': 1, 'to': 2}),
        polygon(box(-5, -5, 20, 20, at=(0, 0)))))
    assert list(mission.node) == ['1', '2']
    assert not mission.backdrop.area


def test_a_later_keep_out_is_gone_round_and_later_legs_get_the_stored_hazards(file, tmp_path):
    fire = file('h', polygon(box(-1, -1, 0.5, 0.5), risk_per_metre=1e-4))
    save_mission(load_mission(
        file('a', polygon(FIELD)), base_at=(LON + 0.007, LAT + 0.005), hazards=fire,
        targets=file('t', point('far', 0.013, 0.005))), saved := tmp_path / 'saved.json')
    mission = load_mission(saved, keep_out=file('k', polygon(POND)),
                           targets=file('u', point('later', 0.019, 0.009)))
    assert not mission.unreachable
    assert ('base', 'far') not in mission.arc
    for arc in mission.arcs:
        assert arc.survival == pytest.approx(math.exp(-1e-4 * mission.length(arc)))


@pytest.mark.parametrize(('name', 'west'), [('field', 0.015), ('meadow', 0.01999)])
def test_namesakes_and_neighbours_are_joined(name, west, file):
    area = file('a', polygon(FIELD, name='field'), polygon(box(west, 0, 0.03, 0.01), name=name))
    assert square_metres(load_mission(area)) == pytest.approx(
        on_the_ground(box(0, 0, 0.03, 0.01)), rel=1e-3)


@pytest.fixture
def with_team(file, tmp_path):
    def load(text, **options):
        (tmp_path / 'team').write_text(text)
        return load_mission(file('a', polygon(FIELD)), team=tmp_path / 'team',
                            **{'base_at': BASE} | options)
    return load


@pytest.mark.parametrize('team', [
    '- {{name: a, park: {{lon: {}, lat: {}, yaw: 1}}}}',
    '- {{name: a, park: {{x: {}, y: {}, yaw: 1}}}}', 'name,park_lon,park_lat,park_yaw\na,{},{},1'])
def test_a_park_may_be_in_degrees(team, with_team, tmp_path):
    park = BASE[0] + 0.0001, BASE[1]
    mission = with_team(team.format(*park), origin=(LON, LAT, 0.25))
    x, y, yaw = mission.robots[0].park
    assert abs(to_degrees(mission.origin, complex(x, y))[0] - complex(*park)) < 1e-9
    assert yaw == 0.75
    save_mission(mission, saved := tmp_path / 'saved.json')
    assert load_mission(saved).robots == mission.robots
    tree = json.loads(saved.read_text())
    tree['robots'][0]['park'] = {'lon': park[0], 'lat': park[1], 'yaw': 1}
    saved.write_text(json.dumps(tree))
    assert load_mission(saved).robots == mission.robots


@pytest.mark.parametrize(('park', 'words'), [
    ('x: 5, y: 0', 'within 30 m'), (f'lon: {LON + 0.005}, lat: {LAT + 0.0001}', 'within 30 m'),
    (f'lon: {LON + 0.001}, lat: {LAT - 0.0001}', 'outside the area'),
    (f'lon: {LON + 0.0013}, lat: {LAT + 0.0001}', "'wall'"),
    (f'lon: {LAT}, lat: {LON}', 'wrong way round'), (f'lon: {LON}', 'lat is missing')])
def test_a_park_that_is_not_just_beside_the_base_is_refused(park, words, with_team, file):
    assert words in refusal(
        with_team, f'- {{name: a, park: {{{park}}}}}', base_at=(LON + 0.001, LAT + 0.0001),
        keep_out=file('k', polygon(box(0.0011, 0, 0.00115, 0.001), name='wall')))


def test_a_team_may_name_its_units(with_team):
    robot, = with_team('- {name: a, speed: 36 km/h, altitude: 200 ft, range: 3 km}').robots
    assert (robot.speed, robot.altitude, robot.range) == pytest.approx((10, 60.96, 3000))


def test_a_targets_z_is_refused(file, tmp_path):
    (path := tmp_path / 't.csv').write_text(f'name,lon,lat,z\nridge,{BASE[0]},{BASE[1]},110')
    assert 'z is 110' in refusal(load_mission, file('a', polygon(FIELD)), targets=path)


@pytest.mark.parametrize(('heights', 'is_said'), [
    ((0, 312), False), ((310, 312), False), ((310, 420), True)])
def test_a_receivers_heights_leave_the_area_flat_and_hills_are_named(
        heights, is_said, file, tmp_path):
    (gpx := tmp_path / 't.gpx').write_text('<gpx>' + ''.join(
        f'<wpt lon="{BASE[0]}" lat="{BASE[1]}"><ele>{height}</ele></wpt>' for height in heights)
        + '</gpx>')
    for path in gpx, file('t', *(feature('Point', [*BASE, height]) for height in heights)):
        mission = load_mission(file('a', polygon(FIELD)), targets=path)
        assert {node.position[2] for node in mission.nodes} == {0}
        assert any(f'{heights[1]} m' in note for note in mission.notes) == is_said


@pytest.mark.parametrize('floor', ['SFC', 0])
def test_airspace_with_a_floor_is_barred_from_the_ground_up(floor, file):
    mission = load_mission(
        file('a', polygon(FIELD)), base_at=BASE, targets=file('t', point('in', 0.01, 0.005)),
        keep_out=file('k', polygon(POND, floor=floor, ceiling='400 ft')))
    assert set(mission.unreachable) == {'in'}


@pytest.mark.parametrize('base_at', [None, BASE])
def test_a_point_called_base_in_the_areas_own_file_is_the_base(base_at, file):
    area = file('a', polygon(FIELD), point('base', 0.001, 0.001), point('far', 0.01, 0.005))
    mission = load_mission(area, targets=area, base_at=base_at)
    assert (mission.base, set(mission.targets)) == ('base', {'far'})
    assert 'base_' not in mission.node
    assert not any('left out' in note for note in mission.notes)


def test_a_place_behind_a_narrow_neck_is_put_down_to_the_radius(file):
    area = file('a', polygon(FIELD), polygon(box(0.02, 0.005, 0.021, 0.00508)),
                polygon(box(0.021, 0, 0.03, 0.01)))
    notes = load_mission(area, base_at=BASE, targets=file('t', point('far', 0.025, 0.005))).notes
    assert any("'far'" in note and '--robot-radius' in note for note in notes)


def test_a_fault_that_may_be_the_areas_names_the_areas_file(file):
    pond, at = file('k', polygon(POND)), (8.5, 47.3)
    assert 'utm.geojson' in refusal(load_mission, file(
        'utm', polygon(box(0, 0, 900, 900, at=(620_000, 4_400_000)))), keep_out=pond)
    assert 'turned.geojson' in refusal(
        load_mission, file('turned', polygon(box(0, 0, 0.01, 0.01, at[::-1]))),
        keep_out=file('l', polygon(box(0, 0, 0.001, 0.001, at))))
    assert '--robot-radius' not in refusal(load_mission, pond, keep_out=pond)
    assert '--keep-out' in refusal(load_mission, file('a', polygon(FIELD)), hazards=pond)


def test_a_damaged_kmz_is_refused(tmp_path):
    (path := tmp_path / 'a.kmz').write_bytes(b'PK\x03\x04 and no more')
    with pytest.raises(InputError, match='archive'):
        load_mission(path)
