"""Robots wait where they are heard and where it is cheap, and plans count their waiting."""
import contextlib
from dataclasses import replace
import random

import pytest

from botohe_planner import (
    InputError,
    IterationLimit,
    load_front,
    load_mission,
    Mission,
    Node,
    Robot,
    Route,
    save_mission,
    solve,
)
from botohe_planner.cli import main
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.protocol import Reason
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import (
    alert,
    codes,
    flying,
    on_show,
    position,
    progress,
    quick_search,
    refused,
    said,
    wait,
)
from support.lanes import dead_end, narrowed, TO_THE_END
from support.missions import two_way

LINE = ['base', 'relay', 'mouth', 'inner', 'room']
THERE_AND_BACK = [*LINE, *LINE[-2::-1]]


def gallery(keys, robot=None, **terms):
    """Along the x axis, every 10 m, with a lane from `mouth` to `room`, where robots can pass."""
    places = {name: (10 * index, 0, 0) for index, name in enumerate(LINE)} | {'bay': (40, 10, 0)}
    nodes = [Node(name, position=at, **keys.get(name, {})) for name, at in places.items()]
    arcs = two_way(*((*ends, 1.0) for ends in zip(LINE, [*LINE[1:], 'bay'])))
    team = [Robot(name, **robot or {}) for name in ('robot_1', 'robot_2')]
    return narrowed(Mission(nodes, arcs, 'base', team, **terms), ('mouth', 'inner'),
                    ('inner', 'room'))


def both(mission, **options):
    trails = dict.fromkeys(mission.robot, THERE_AND_BACK)
    return flying(mission, trails, search=None, departure_interval=2, **options)


@pytest.mark.parametrize('hot', ['mouth', 'room'])
def test_a_robot_waits_for_a_lane_where_that_costs_no_dose(hot):
    keys = {'inner': {'reward': 1, 'dwell': 60}, 'room': {'reward': 1, 'dwell': 10}}
    keys[hot] = keys.get(hot, {}) | {'dose_rate': 1440}
    world = both(gallery(keys, {'max_dose': 5}))
    world.finish()
    assert driven_whole(world)
    assert [robot.dose for robot in world.robots.values()] == pytest.approx(
        [4, 4] if hot == 'room' else [0, 0])


def driven_whole(world):
    trips = world.controller.state.last_run.trips.values()
    return all(list(trip.path) == THERE_AND_BACK for trip in trips)


def test_trails_that_waiting_would_make_late_are_refused():
    world = Rehearsal(dead_end(2, deadline=90))
    plan = world.controller.submit(dict.fromkeys(world.robots, TO_THE_END)).plan
    assert refused(world.select, plan.id)['breaks_by_waiting']['robot'] == 'robot_2'
    assert world.controller.state.run is None


def test_such_trails_are_refused_in_a_mission_too():
    wait(world := flying(dead_end(2, deadline=90), {'robot_1': TO_THE_END}, search=None), 2)
    plan = world.controller.submit({'robot_2': TO_THE_END}).plan
    assert 'breaks_by_waiting' in refused(world.select, plan.id, replace=True)


def test_trails_that_a_door_would_make_late_are_refused():
    world = Rehearsal(gallery({'relay': {'dwell': 10}, 'room': {'reward': 1}}, deadline=90))
    plan = world.controller.submit({'robot_1': THERE_AND_BACK}).plan
    assert 'breaks_by_waiting' in refused(world.select, plan.id)


def test_every_plan_on_offer_keeps_its_limits_and_its_targets_when_it_is_flown():
    mission = dead_end(3, deadline=90)
    risky = mission.replace(arcs=[replace(arc, survival=0.9) for arc in mission.arcs])
    front = on_show(Rehearsal(risky, quick_search)).front
    assert front.plans[-1].expected_reward < quick_search(
        on_show(Rehearsal(risky)).request).plans[-1].expected_reward
    assert sum('end' in trail.nodes for trail in front.plans[-1].trails) == 1
    for plan in front:
        world = flying(mission, plan.nodes_by_robot, search=None, departure_interval=2)
        assert world.finish().mission_seconds <= 90
        trips = world.controller.state.last_run.trips
        assert all(trips[trail.robot].path == trail.nodes for trail in plan.trails)


def test_plans_that_are_made_without_a_planner_count_the_waiting_too(tmp_path):
    mission = dead_end(3, deadline=90)
    save_mission(mission.replace(arcs=[replace(arc, survival=0.9) for arc in mission.arcs]),
                 tmp_path / 'map.yaml')
    main(['plan', str(tmp_path / 'map.yaml'), '--iterations', '2', '--output',
          str(tmp_path / 'front.json')])
    boldest = load_front(tmp_path / 'front.json').plans[-1]
    assert sum('end' in trail.nodes for trail in boldest.trails) == 1
    in_python = solve(load_mission(tmp_path / 'map.yaml'), IterationLimit(2)).plans[-1]
    assert in_python.id == boldest.id


GAPS = {'relay': {'radio': True}, 'room': {'reward': 1, 'dwell': 10}}


def with_gaps(robot=None, **options):
    return both(gallery(GAPS, robot, delivery='radio'), radio_range=4, **options)


def is_stranded(robot):
    return not robot.in_contact and robot.follower.report(robot.clock).reason is Reason.UNRELEASED


def run_out(world, seconds=600):
    for _ in range(seconds):
        if world.controller.state.run is not None:
            world.step()
            assert not any(map(is_stranded, world.robots.values()))


@pytest.mark.parametrize('seconds', [9, 11, 12, 13])
def test_a_restart_of_the_planner_strands_nobody(seconds, tmp_path):
    wait(world := with_gaps(journal=Journal(tmp_path)), seconds)
    world.cut_off.add('robot_2')
    world.start_planner()
    wait(world, 8)
    world.cut_off.clear()
    run_out(world)
    assert world.snapshot.phase == 'finished'


def test_a_robot_that_is_sent_on_as_it_leaves_a_radio_waits_where_it_still_hears():
    mission = gallery(GAPS | {'bay': {'radio': True}}, delivery='radio')
    trails = {'robot_1': THERE_AND_BACK, 'robot_2': ['base', 'relay', 'mouth', 'relay', 'base']}
    wait(world := flying(mission, trails, search=None, radio_range=4), 12)
    world.controller.goto('robot_2', 'bay')
    run_out(world, 30)
    assert (position(world, 'robot_2'), progress(world, 'robot_2').waits_for) == (
        (12, 0), ('robot_1',))
    run_out(world, 150)
    assert position(world, 'robot_2') == (40, 10)


@pytest.mark.parametrize(('seconds', 'stands_at'), [(3, 10), (12, 12)])
def test_a_robot_waits_for_a_closed_arc_where_a_recall_reaches_it(seconds, stands_at):
    mission = gallery(GAPS, delivery='radio')
    mission = mission.replace(arcs=[replace(arc, single_lane=False) for arc in mission.arcs])
    world = flying(mission, {'robot_1': THERE_AND_BACK}, search=None, radio_range=4)
    wait(world, seconds)
    world.controller.update_map(Edit('inner', 'room', close=True))
    run_out(world, 60)
    assert position(world) == (stands_at, 0)
    world.controller.command('recall')
    run_out(world)
    assert world.snapshot.phase == 'finished'


def test_a_robot_that_finds_no_link_where_a_goto_leads_comes_back_to_a_radio():
    world = flying(gallery(GAPS, delivery='radio'), {'robot_2': ['base', 'relay', 'base']},
                   search=None, radio_range=4)
    assert said(world.controller.goto('robot_1', 'inner'))['no_radio_there'] == {'node': 'relay'}
    run_out(world, 80)
    assert position(world) == (10, 0)
    assert 'turned_home_no_link' in codes(world, 'robot_1')
    world.controller.command('recall')
    run_out(world)
    assert world.snapshot.phase == 'finished'


def test_a_goto_from_which_only_a_lane_leads_to_a_radio_is_refused():
    world = Rehearsal(gallery(GAPS, delivery='radio'))
    assert list(refused(world.controller.goto, 'robot_1', 'bay')) == ['no_way_to_a_radio']


def test_out_of_range_a_robot_turns_home_through_the_lane_that_it_is_still_cleared_for():
    keys = GAPS | {'room': {'reward': 1, 'dwell': 40, 'dose_rate': 360}}
    world = flying(gallery(keys, {'max_dose': 5}, delivery='radio'), {'robot_1': THERE_AND_BACK},
                   search=None, radio_range=4, dose_factor=3)
    run_out(world)
    assert (world.snapshot.phase, world.robots['robot_1'].dose <= 5) == ('finished', True)


def test_a_robot_whose_only_way_home_is_its_trail_leaves_out_work_instead():
    places = {'base': (0, 0), 'a': (10, 0), 'b': (10, 30), 'c': (0, 30)}
    nodes = [Node(name, float(name == 'a'), (*at, 0), dwell=40 * (name == 'a'))
             for name, at in places.items()]
    arcs = two_way(('base', 'a', 1.0), ('a', 'b', 1.0), ('b', 'c', 1.0), ('c', 'base', 1.0))
    mission = narrowed(Mission(nodes, arcs, 'base', 1, delivery='radio', deadline=125),
                       ('base', 'a'))
    world = flying(mission, {'robot_1': Route([*places, 'base'], (1,))}, search=None,
                   radio_range=4, speed=0.7)
    run_out(world)
    assert (world.snapshot.phase, world.snapshot.mission_seconds <= 125) == ('finished', True)


def test_a_robot_that_is_declared_lost_and_heard_alive_has_its_lane_back():
    wait(world := flying(dead_end(2), dict.fromkeys(('robot_1', 'robot_2'), TO_THE_END)), 25)
    world.cut_off.add('robot_1')
    world.robots['robot_1'].follower.fail('stuck')
    wait(world, 7)
    world.controller.command('declare_lost', ['robot_1'])
    wait(world, 3)
    world.cut_off.clear()
    wait(world, 30)
    assert 10 < position(world, 'robot_2')[0] < 15
    assert alert(world, 'stopped_for_the_living', 'urgent').robots == ('robot_2',)
    world.cut_off.add('robot_1')
    wait(world, 30)
    assert position(world, 'robot_2')[0] < 15
    world.controller.command('declare_lost', ['robot_1'])
    assert world.finish().robots[1].at_home


def random_site(draw):
    """A grid of 3 by 3, with radios, lanes and work here and there."""
    places = {f'n{x}{y}': (12 * x, 12 * y, 0) for x in range(3) for y in range(3)}
    nodes = [Node(name, 1, at, radio=draw.random() < 0.25, dwell=draw.choice([0, 8]))
             for name, at in places.items()]
    pairs = [(f'n{x}{y}', other) for x in range(3) for y in range(3)
             for other in (f'n{x + 1}{y}', f'n{x}{y + 1}') if other in places]
    mission = Mission(nodes, two_way(*((*ends, 1.0) for ends in pairs)), 'n00', 3,
                      delivery='radio', repeat_arcs=True)
    return narrowed(mission, *(ends for ends in pairs if draw.random() < 0.45)), pairs


def random_trail(draw, mission):
    nodes = ['n00']
    for _ in range(draw.randint(2, 6)):
        nodes.append(draw.choice(mission.arcs_from[nodes[-1]]).target)
    return nodes + nodes[-2::-1]


@pytest.mark.parametrize('seed', range(40))
def test_every_mission_with_radio_gaps_ends(seed, tmp_path):
    mission, pairs = random_site(draw := random.Random(seed))
    world = Rehearsal(mission, journal=Journal(tmp_path), policy=Policy(), radio_range=5)
    world.step()
    world.select(world.controller.submit(
        {name: random_trail(draw, mission) for name in mission.robot}).plan.id)
    closed, name = draw.choice(pairs), draw.choice(list(mission.robot))
    radios = ['n00', *(node.id for node in mission.nodes if node.radio)]
    mishaps = [world.start_planner, lambda: world.controller.update_map(Edit(*closed, close=True)),
               lambda: world.controller.goto(name, draw.choice(radios)),
               lambda: world.controller.command('recall'),
               lambda: world.controller.command('pause')]
    for mishap in draw.choices(mishaps, k=3):
        run_out(world, draw.randint(1, 25))
        with contextlib.suppress(InputError):
            mishap()
    run_out(world, 20)
    world.controller.update_map(Edit(*closed, reopen=True))
    for _ in range(3):
        if world.controller.state.run is not None:
            world.controller.command('recall')
            run_out(world, 250)
    assert world.controller.state.run is None, world.snapshot.alerts
