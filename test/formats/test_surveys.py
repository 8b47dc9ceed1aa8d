"""Surveys on missions: their notes, floors and heights, and what a backdrop keeps of them."""
import base64
import dataclasses
import json
import zlib

import numpy as np
import pytest
import shapely

from botohe_planner import Arc, load_mission, Mission, Node, save_mission
from botohe_planner.formats.backdrop_text import packed, unpacked
from botohe_planner.mapping.pictures import extended
from botohe_planner.model import backdrop as limits
from botohe_planner.model.backdrop import Backdrop, ring_round, Zone
from support.missions import square

SPOTS = [(x, y) for x in (0, 3.3, 6.6, 10) for y in (-3, 0.5, 4)]


def rate(x, y):
    return 0.1 + 100 / ((x - 5) ** 2 + (y + 1.5) ** 2 + 0.3)


def table(rows, head='x,y,dose_rate_mSv_h'):
    return '\n'.join([head, *(','.join(map(str, row)) for row in rows)])


@pytest.fixture(scope='module')
def site(tmp_path_factory):
    """A folder with a square, a survey round a source beside it, and the two as one mission."""
    folder = tmp_path_factory.mktemp('site')
    save_mission(square(), folder / 'square.yaml')
    (folder / 'dose.csv').write_text(table((x, y, rate(x, y)) for x, y in SPOTS))
    mission = load_mission(folder / 'square.yaml', readings=folder / 'dose.csv')
    save_mission(mission, folder / 'surveyed.yaml')
    return folder, mission


def test_the_notes_name_the_source_and_where_to_measure(site):
    _, mission = site
    (field,) = mission.backdrop.fields
    assert field.likely_sources == (pytest.approx((5, -1.5, 100), rel=0.2),)
    x, y = field.least_known[0]
    notes = '\n'.join(mission.notes)
    assert 'likely source: ' in notes
    assert f'least known at ({x:.1f}, {y:.1f})' in notes


def test_nobody_is_sent_to_measure_in_a_keep_out(site):
    folder, mission = site
    x, y = mission.backdrop.fields[0].least_known[0]
    (pit := folder / 'pit.csv').write_text(f'x,y,radius\n{x},{y},1.5')
    for found in (load_mission(folder / 'square.yaml', readings=folder / 'dose.csv', keep_out=pit),
                  load_mission(folder / 'surveyed.yaml', keep_out=pit)):
        assert all(abs(complex(*place) - complex(x, y)) > 1.5
                   for place in found.backdrop.fields[0].least_known)
        assert f'({x:.1f}, {y:.1f}), where' not in ' '.join(found.notes)


def test_a_target_that_is_added_later_gets_the_same_safe_field(site, write):
    folder, _ = site
    targets = write('name,x,y,dwell\nV,5.6,-1.2,60')
    later = load_mission(folder / 'surveyed.yaml', targets=targets)
    at_once = load_mission(folder / 'square.yaml', targets=targets, readings=folder / 'dose.csv')
    assert later.node['V'].dose_rate == at_once.node['V'].dose_rate > rate(5.6, -1.2)
    assert later.arc['V', 'V_junction'].dose_rate == at_once.arc['V', 'V_junction'].dose_rate


@pytest.mark.parametrize('column', ['floor', 'z'])
def test_a_source_upstairs_is_not_taken_to_be_downstairs(column, tmp_path, write):
    nodes = [Node(f'{floor}{x}', 1, (x, -1.0, z), floor=floor)
             for floor, z in (('down', 0.0), ('up', 4.0)) for x in (0, 5, 10)]
    ways = [('down0', 'down5'), ('down5', 'down10'), ('down0', 'up0'), ('up0', 'up5'),
            ('up5', 'up10')]
    arcs = [Arc(*step, 1.0) for way in ways for step in (way, way[::-1])]
    save_mission(Mission(nodes, arcs, 'down0', 1), path := tmp_path / 'house.yaml')
    down, up = ('down', 'up') if column == 'floor' else (0, 4)
    rows = [row for x, y in SPOTS for row in ((x, y, up, rate(x, y)), (x, y, down, 0.1))]
    mission = load_mission(path, readings=write(table(rows, f'x,y,{column},dose_rate_mSv_h')))
    assert mission.node['up5'].dose_rate > 0.8 * rate(5, -1)
    assert 0.1 <= mission.node['down5'].dose_rate < 0.2
    save_mission(mission, path)
    added = load_mission(path, targets=write('name,x,y,z\nlow,5,-2,0\nhigh,5,-2,4', 'more.csv'))
    assert added.node['low'].dose_rate < 0.2
    assert added.node['high'].dose_rate > 100


def test_a_risk_is_interpolated_and_checked_against_the_other_readings(site, write):
    rows = [(x, y, 0.09 if (x, y) == (10, 0) else 0.001) for x in range(0, 11, 2) for y in (0, 2)]
    mission = load_mission(site[0] / 'square.yaml', readings=write(
        table([*rows, (10, 0, 0.001)], 'x,y,risk_per_second')))
    assert [mission.node[name].risk_per_second for name in ('a', 'base')] == [0.09, 0.001]
    assert 'line 12 reads 0.09, predicted 0.001' in mission.notes[0]
    assert '1 gave way' in mission.notes[0]


def repacked(backdrop, change):
    word = packed(backdrop).removeprefix('keep-outs:')
    head, _, cells = zlib.decompress(base64.b64decode(word)).partition(b'\0')
    change(tree := json.loads(head))
    stream = zlib.compress(json.dumps(tree).encode() + b'\0' + cells)
    return unpacked(base64.b64encode(stream).decode())


def test_a_backdrop_from_before_sources_and_keep_outs_opens(site):
    def forget(tree):
        del tree['zones'][0]['keep_out']
        for key in ('model', 'likely_sources', 'least_known'):
            del tree['fields'][0][key]

    zone = Zone('pit', (ring_round(0, 0, 1),), (), keep_out=True)
    backdrop = extended(site[1].backdrop, zones=[zone])
    assert unpacked(packed(backdrop)) == backdrop
    old = repacked(backdrop, forget)
    assert old.zones == (dataclasses.replace(zone, keep_out=False),)
    assert old.fields[0].model is None
    assert old.fields[0].readings == backdrop.fields[0].readings


@pytest.mark.parametrize('damage', [
    {'fits': []}, {'heights': [1.0]}, {'reach': 0}, {'fits': [[-1, 0.1, []]]},
    {'fits': [[1, 0.1, [[0, 0, 0, 1, 0, 0, 0]]]]}, {'fits': [[1, 0.1, [[0, 0]]]]}])
def test_a_damaged_model_is_not_believed(site, damage):
    assert repacked(site[1].backdrop, lambda it: it['fields'][0]['model'].update(damage)) is None


def test_keep_outs_with_too_many_corners_only_grow(monkeypatch):
    monkeypatch.setattr(limits, 'MAX_CORNERS', 50)
    monkeypatch.setattr(limits, 'MAX_KEEP_OUT_CORNERS', 300)
    fires = [Zone('fire', (ring_round(0, 0, 1),), (('dose_rate', 1.0),))] * 2
    pits = [Zone('', (ring_round(x, 0, 3, 200), ring_round(x, 0, 1, 200)), (), keep_out=True)
            for x in np.arange(0.0, 50, 10)]
    backdrop = extended(Backdrop(), zones=[*fires, *pits])
    was, now = (shapely.union_all([shapely.Polygon(it.rings[0], it.rings[1:]) for it in zones])
                for zones in (pits, backdrop.keep_outs))
    assert now.covers(was)
    assert now.area < 1.1 * was.area
    assert len(backdrop.zones) == 1 + len(pits)
    assert unpacked(packed(backdrop)) == backdrop
