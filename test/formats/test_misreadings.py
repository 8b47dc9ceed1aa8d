"""Files of other tools that are easy to misread. Each stands for its kind."""
import json
import math
from pathlib import Path

import networkx
import pytest

from botohe_planner import from_networkx, load_mission
from botohe_planner.formats.graphs.rmf import in_rising_order
from support.checks import refusal

FOLDER = Path(__file__).with_name('misread')


def load(name, hazards=None, **options):
    return load_mission(FOLDER / name, hazards=hazards and FOLDER / hazards, **options)


def says(mission, words):
    return any(words in note for note in mission.notes)


def way(mission, source, target):
    arcs = mission.arcs_along(networkx.shortest_path(
        networkx.DiGraph(list(mission.arc)), source, target))
    return math.prod(arc.survival for arc in arcs), sum(map(mission.length, arcs))


@pytest.mark.parametrize(('name', 'hazards', 'survival', 'length', 'words'), [
    ('line.yaml', 'unexplored_hazards.yaml', 0.368, 10, 'grey 205'),
    ('line.yaml', 'nan_yaw_hazards.yaml', 0.607, 10, 'taken as 0'),
    ('line.yaml', 'zones.geojson', 0.607, 10, ''),
    ('line.yaml', 'tiff_hazards.yaml', 0.607, 10, ''),
    ('bent_street.graphml', 'bent_street_fire.yaml', 0.135, 300, '2 nodes where'),
    ('parallel_streets.graphml', 'background.yaml', 0.980, 20, 'the shorter'),
    ('lat_long.graphml', None, 1, 1112, 'east and north'),
    ('no_crs_degrees.graphml', None, 1, 1112, 'longitudes and latitudes'),
    ('coords_weight.graphml', None, 1, 50, "attributes 'weight'"),
    ('feet.graphml', None, 1, 304.8, 'east and north'),
    ('edges.xlsx', None, 0.9, 1, 'two-way')])
def test_the_way_from_a_to_b_and_back(name, hazards, survival, length, words):
    mission = load(name, hazards)
    for ends in ('ab', 'ba'):
        assert way(mission, *ends) == pytest.approx((survival, length), rel=3e-3)
    assert says(mission, words) if words else not mission.notes


@pytest.mark.parametrize(('name', 'arcs', 'length'), [
    ('degrees.geojson', {('0', '1'), ('1', '0')}, 1112),
    ('yed_arrow_at_source.graphml', {('foot', 'top')}, 10),
    ('tabbed.tmap', {('dock', 'shelf'), ('shelf', 'dock')}, 5),
    ('feature_ids.geojson', {('gate', 'shed'), ('shed', 'gate')}, 5),
    ('links.csv', {('10', '11'), ('11', '10')}, 40),
    ('gephi.csv', {('a', 'b'), ('b', 'c'), ('c', 'a')}, 1)])
def test_arcs_and_their_lengths(name, arcs, length):
    mission = load(name)
    assert set(mission.arc) == arcs
    assert mission.length(mission.arcs[0]) == pytest.approx(length, rel=1e-3)


def test_a_lift_stops_only_where_it_serves_and_levels_rise_by_their_names():
    assert len(load('short_lift.building.yaml').arcs) == 8
    assert [load('levels_out_of_order.yaml').node[f'room_{level}'].position[2]
            for level in ('L1', 'L2', 'L10')] == [0, 4, 8]
    assert in_rising_order(['B1', 'B2', 'G', 'L1']) == ['B2', 'B1', 'G', 'L1']
    assert in_rising_order(['roof', 'cellar']) == ['roof', 'cellar']


def test_made_up_ids_are_warned_of_when_they_are_used(write):
    name = 'levels_out_of_order.yaml'
    assert not says(load(name, rewards=write('room_L1: 1')), 'made-up')
    assert says(load(name, rewards=write('L2_0: 1')), "made-up ids 'L2_0'")
    assert says(load(name, base='L1_1'), "made-up ids 'L1_1'")


def test_metadata_that_was_saved_as_text():
    mission = load('metadata_as_text.geojson')
    assert (mission.total_reward, mission.arc['0', '1'].survival) == (3, 0.5)


def test_a_missing_survival_is_counted(write):
    assert says(load('one_survival_missing.geojson'), '1 of 2 arcs has no survival')
    assert says(load_mission(write('from,to,survival\na,b,0.9\nb,c,')), '2 of 4 arcs have no')


@pytest.mark.parametrize(('name', 'hazards', 'cause'), [
    ('site.site.json', None, 'site editor'), ('line.yaml', 'tiff.tif', 'an image'),
    ('unexplored.pgm', None, 'an image'), ('zones.geojson', None, '--hazards')])
def test_a_refusal_names_what_the_file_is(name, hazards, cause):
    assert cause in refusal(load, name, hazards)


def test_equal_errors_do_not_hide_the_others(write):
    nodes = ''.join(f'\n  - {{id: {node}}}' for node in range(1200))
    edges = ''.join(f'\n  - {{from: {node}, to: {node + 1}}}' for node in range(1200))
    lines = refusal(load_mission, write(f'base: 0\nnodes:{nodes}\nedges:{edges}')).splitlines()
    assert len(lines) == 4
    assert '--hazards over the map (and the same in 1,197 more)' in lines[2]
    assert "'1200' is not a node" in lines[3]


BEND = [[8, 50], [8, 50.001], [8.001, 50.001], [8.001, 50]]
BEND_TEXT = f'LINESTRING ({", ".join(f"{x} {y}" for x, y in BEND)})'


def test_bends_and_degrees_in_every_reader_that_has_lines(write):
    def feature(kind, coordinates, **properties):
        return {'geometry': {'type': kind, 'coordinates': coordinates}, 'properties': properties}

    graph = networkx.Graph(base='a')
    graph.add_nodes_from([('a', {'lon': 8, 'lat': 50}), ('b', {'lon': 8.001, 'lat': 50})])
    graph.add_edge('b', 'a', survival=0.5, geometry=BEND_TEXT)
    for mission in (
            from_networkx(graph),
            load_mission(write(f'from,to,survival,WKT\na,b,0.5,"{BEND_TEXT}"')),
            load_mission(write(json.dumps({'features': [
                feature('Point', BEND[0], name='a'), feature('Point', BEND[-1], name='b'),
                feature('LineString', BEND, source='a', target='b', survival=0.5)]})))):
        assert len(mission.nodes) == 4
        assert way(mission, 'b', 'a') == pytest.approx((0.5, 294), rel=1e-3)


def test_an_arc_that_was_cut_still_goes_by_its_ends(write):
    mission = load('bent_street.graphml', write('from,to,survival\na,b,0.5'))
    assert way(mission, 'b', 'a') == pytest.approx((0.5, 300))


def test_metres_that_are_stamped_as_degrees_stay_metres(write):
    mission = load_mission(write((FOLDER / 'degrees.geojson').read_text().replace('50.01', '54')))
    assert (mission.length(mission.arcs[0]), says(mission, 'for metres')) == (4, True)


def test_a_type_column_that_gives_no_directions_is_named_as_unread(write):
    mission = load_mission(write('from,to,type,dose_rate_uSv_h\na,b,stairs,500'))
    assert (len(mission.arcs), mission.arcs[0].dose_rate) == (2, 0.5)
    assert says(mission, "columns 'type'")
