"""What slows a robot is read from other tools' maps, and it and the origin are never dropped."""
from pathlib import Path

import pytest

from botohe_planner import (
    Arc,
    IterationLimit,
    load_front,
    load_mission,
    Mission,
    Node,
    Origin,
    Plan,
    save_front,
    save_mission,
    solve,
)
from support.checks import assert_sound, refusal
from support.missions import square

INPUTS, FIXTURES = (Path(__file__).with_name(name) for name in ('inputs', 'fixtures'))
LIFT_AND_DOOR = INPUTS / 'rmf_lift_and_door.yaml'


def delays(mission):
    return {step: arc.delay for step, arc in mission.arc.items() if arc.delay}


def notes(mission):
    return '\n'.join(mission.notes)


def test_a_slow_lane_takes_a_robot_over_its_budget():
    mission = load_mission(INPUTS / 'rmf_slow_lane.yaml', team=INPUTS / 'team_10mSv.csv')
    (walk,) = Plan.from_trails(mission, {'cart': ['dock', 'pump', 'dock']}).walks
    assert (walk.seconds, walk.dose) == pytest.approx((300, 30))
    assert 'did not read' not in notes(mission)


@pytest.mark.parametrize(('options', 'seconds', 'assumed'), [
    ({}, 8 + 60, ['a door takes 8 s', 'a lift takes 1 min']),
    ({'door_delay': '2 min'}, 120 + 60, ['a lift takes 1 min']),
    ({'door_delay': 0, 'lift_delay': 25}, 25, [])])
def test_a_door_and_a_lift_take_a_stated_time_that_the_user_can_set(options, seconds, assumed):
    mission = load_mission(LIFT_AND_DOOR, **options)
    way = ['dock', 'c1', 'c2', 'goal']
    (walk,) = Plan.from_trails(mission, {'robot_1': [*way, *way[-2::-1]]}).walks
    assert walk.arrivals[3] == pytest.approx(14 + seconds) == walk.seconds / 2
    assert [words for words in ('a door takes 8 s', 'a lift takes 1 min')
            if words in notes(mission)] == assumed


def test_without_its_delays_a_map_is_the_papers_plain_problem():
    assert not load_mission(LIFT_AND_DOOR, door_delay=0, lift_delay=0).is_timed
    assert 'cannot honour delay' in refusal(
        solve, load_mission(LIFT_AND_DOOR), algorithm='annealing')


@pytest.mark.parametrize('given', [-1, 'soon', '1:30', float('nan'), float('inf')])
def test_a_delay_that_is_no_duration_is_refused(given):
    assert 'lift_delay is' in refusal(load_mission, LIFT_AND_DOOR, lift_delay=given)


def test_a_delay_for_a_map_without_doors_is_said_to_be_unused():
    assert 'door delay was not used' in notes(load_mission('art_museum', door_delay=5))


def test_a_ride_past_several_levels_waits_for_the_lift_once(write):
    level = ('  L{0}: {{vertices: [[0, 0, {{name: hall{0}}}], [2, 0, {{name: cab{0}, lift: A}}]], '
             'lanes: [[0, 1, {{is_bidirectional: true}}]]}}\n')
    mission = load_mission(write('levels:\n' + ''.join(map(level.format, range(4)))))
    ride = mission.arcs_along(['hall0', 'cab0', 'cab1', 'cab2', 'cab3', 'hall3'])
    assert sum(arc.delay for arc in ride) == 60 + 2 * 12


@pytest.mark.parametrize(('params', 'limit', 'delay'), [
    ('speed_limit: 0.0', None, 0), ('speed_limit: -1', None, 0), ('speed_limit: 2', 2, 0),
    ("door_name: ''", None, 0), ('door_name: d, delay: 1 min', None, 60),
    ('door_name: d, delay: 0', None, 0),
    ('demo_mock_floor_name: L2, demo_mock_lift_name: A', None, 60)])
def test_a_lanes_parameters_mean_what_they_do_to_open_rmf(write, params, limit, delay):
    mission = load_mission(write(
        'levels: {L1: {vertices: [[0, 0, {}], [5, 0, {}]], '
        f'lanes: [[0, 1, {{is_bidirectional: true, {params}}}]]}}}}'))
    assert [(arc.speed_limit, arc.delay) for arc in mission.arcs] == [(limit, delay)] * 2
    assert 'did not read' not in notes(mission)


@pytest.mark.parametrize('limit', ['slow', '.nan'])
def test_a_speed_limit_that_is_no_number_is_refused(write, limit):
    text = (INPUTS / 'rmf_slow_lane.yaml').read_text().replace('0.2', limit)
    assert 'speed_limit is' in refusal(load_mission, write(text))


def test_a_buildings_lane_has_the_doors_that_it_crosses_on_its_own_level(write):
    mission = load_mission(write("""
coordinate_system: cartesian_meters
levels:
  L1:
    vertices: [[0, 0, 0, a], [10, 0, 0, b], [10, 9, 0, c], [0, 9, 0, d],
               [4, -1, 0, ''], [4, 1, 0, ''], [6, -1, 0, ''], [6, 1, 0, ''],
               [9, 5, 0, ''], [11, 5, 0, '']]
    lanes:
      - [0, 1, {bidirectional: [4, true], speed_limit: [3, 0]}]
      - [1, 2, {speed_limit: [3, 0.3]}]
      - [2, 3, {}]
      - [3, 0, {}]
    doors: [[4, 5, {name: [1, outer]}], [6, 7, {name: [1, inner]}], [8, 9, {name: [1, side]}]]
  L2:
    elevation: 4
    vertices: [[0, 0, 0, e], [10, 0, 0, f]]
    lanes: [[0, 1, {}]]
"""))
    assert delays(mission) == {('a', 'b'): 16, ('b', 'a'): 16, ('b', 'c'): 8}
    assert [arc.speed_limit for arc in mission.arcs if arc.speed_limit] == [0.3]


def test_a_buildings_lift_takes_as_long_as_its_nav_graphs():
    for name in ('tower.building.yaml', 'nav_graph.yaml'):
        assert sorted(delays(load_mission(FIXTURES / name)).values()) == [12, 12, 24, 24, 24, 24]


@pytest.mark.parametrize(('keys', 'limit', 'delay'), [
    ('top_vel: 0.55', 0.55, 0), ('config: {top_vel: 0.3}', 0.3, 0), ('top_vel: 0', None, 0),
    ('top_vel: 0.55, properties: {navigation: {max_speed: 0.2}}', 0.2, 0),
    ('action: door_wait_and_pass', None, 8), ('action: doorPassing', None, 8),
    ('action: outdoor_nav', None, 0), ('action: doorPassing, properties: {delay: 3}', None, 3)])
def test_a_topological_maps_edge_has_its_top_speed_and_its_door(write, keys, limit, delay):
    mission = load_mission(write(
        f'nodes: [{{node: {{name: a, edges: [{{node: b, {keys}}}]}}}}, {{node: {{name: b}}}}]'))
    assert [(arc.speed_limit, arc.delay) for arc in mission.arcs] == [(limit, delay)]
    assert 'did not read' not in notes(mission)


def test_the_oldest_topological_maps_have_doors_too(write):
    node = 'node:\n\t{}\n\twaypoint:\n\t\t{},0,0\n\tedges:\n\t\t{}\n'
    text = node.format('a', 0, 'b, doorPassing') + node.format('b', 3, 'a, move_base')
    assert delays(load_mission(write(text, 'old.tmap'))) == {('a', 'b'): 8}


def test_each_piece_of_an_arc_that_is_cut_has_all_its_delay(write):
    mission = load_mission(
        LIFT_AND_DOOR, targets=write('name,x,y,floor\nv,2,1,L1\n', 'targets.csv'))
    assert mission.arc['v_junction', 'v'].delay == 0
    for way in (['dock', 'v_junction', 'c1'], ['c1', 'v_junction', 'dock']):
        assert [arc.delay for arc in mission.arcs_along(way)] == [8 + 24] * 2


def test_a_hazard_file_sets_one_doors_delay_also_where_its_arc_is_cut(write):
    mission = load_mission(
        LIFT_AND_DOOR, targets=write('name,x,y,floor\nv,2,1,L1\n', 'targets.csv'),
        hazards=write('arcs: [{from: dock, to: c1, delay: 2 min}]'))
    way = mission.arcs_along(['dock', 'v_junction', 'c1'])
    assert [arc.delay for arc in way] == [120, 120]


def test_the_digest_has_a_delay_but_no_origin():
    def mission(delay=0.0, **keys):
        return Mission([Node('a'), Node('b')], [Arc('a', 'b', 1.0, delay=delay)], 'a', **keys)

    assert mission().digest == mission(0, origin=Origin(8, 47)).digest != mission(1).digest


@pytest.mark.parametrize('name', ['again.yaml', 'again.json'])
@pytest.mark.parametrize('origin', [None, Origin(0, 0), Origin(-121.5964970123, 1e-7, -2.5)])
def test_a_mission_file_keeps_its_origin_and_its_delays(tmp_path, name, origin):
    mission = load_mission(LIFT_AND_DOOR).replace(origin=origin)
    save_mission(mission, tmp_path / name)
    again = load_mission(tmp_path / name)
    assert (again, again.origin) == (mission, origin)


def test_a_stored_front_with_an_origin_and_a_delay_opens_whole(tmp_path):
    front = load_front(FIXTURES / 'front_with_doors.json')
    assert_sound(front)
    save_front(front, tmp_path / 'again.json')
    for mission in (front.mission, load_front(tmp_path / 'again.json').mission,
                    load_mission(tmp_path / 'again.json'),
                    solve(front.mission, IterationLimit(1), threads=1).mission):
        assert (mission.origin, mission) == (Origin(8.55, 47.37, 0.5), load_mission(LIFT_AND_DOOR))


@pytest.mark.parametrize(('origin', 'words'), [
    ('{lon: 47, lat: 122}', 'lat is 122'), ('{lon: 8}', 'lat is missing'),
    ('{lon: 8, lat: 47, alt: 3}', "unknown key 'alt'"), ('{lon: .nan, lat: 1}', 'lon is'),
    ('[8, 47]', 'as in {lon: 8.55')])
def test_a_bad_origin_is_refused_with_its_line(write, origin, words):
    message = refusal(load_mission, write(f'base: a\norigin: {origin}\nnodes: [{{id: a}}]'))
    assert 'line 2' in message
    assert words in message


def test_an_origin_from_a_program_is_checked():
    assert 'give an Origin' in refusal(square, origin=(8, 47))
