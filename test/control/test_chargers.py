"""Robots take turns at shared chargers, and a plan has its waiting at lanes in its trails."""
import pytest

from botohe_planner import broken_rules, Front, Plan, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.planning.queueing import offer
from botohe_planner.control.planning.replanning import Request, situation_of
from botohe_planner.control.site.site import Site
from botohe_planner.execution.protocol import ActionKind, Reason
from botohe_planner.execution.readings import MIN_BATTERY
from support.field import Field
from support.flights import codes, entries, progress
from support.lanes import narrowed
from support.shifts import check_chargers, corridor, done, EAST, lowest_battery, WEST
from support.timed_flights import flying, until

TEAM = 'east', 'west'
TURNS = {'east': EAST, 'west': Route(WEST, WEST.work, ((2, 100.0),), recharges=(2,))}


def run(world, seconds):
    while world.controller.state.run and world.controller.state.seconds < seconds:
        world.step(2.5)
        check_chargers(world)
        for name, robot in world.robots.items():
            is_gated = robot.follower.report(robot.clock).reason in (
                Reason.CHARGER, Reason.UNRELEASED)
            assert robot.in_contact or not is_gated, f'{name} waits where it cannot be heard'
    return world


def test_robots_that_are_on_time_recharge_as_planned():
    world = run(flying(corridor(TEAM), TURNS), 1000)
    assert world.snapshot.reward_collected == 10
    assert world.snapshot.mission_seconds == pytest.approx(270, abs=5)


def test_a_robot_waits_for_one_that_is_late_and_that_uses_none_of_its_charge():
    world = flying(corridor(TEAM, cart={'endurance': 100}), TURNS)
    run(world, 5).controller.command('pause', ['east'])
    run(world, 60).controller.command('resume')
    west = progress(run(world, 150), 'west')
    assert (west.waits_for, west.waits_for_charger) == (('east',), 'dock')
    assert west.activity == 'waiting'
    assert west.charge_left == pytest.approx(75)
    assert run(world, 1000).snapshot.reward_collected == 10
    assert [it.kind for it in entries(world, 'waits_for_charger')] == ['charger']


def test_a_wreck_keeps_its_charger_until_it_is_declared_lost():
    world = run(flying(corridor(TEAM), TURNS), 50)
    world.robots['east'].follower.lose()
    assert 'wreck_on_charger' in codes(run(world, 300), 'west', 'urgent')
    state = world.controller.state
    assert not Request(state.site, situation=situation_of(state, ['west'])).problem(
        ).mission.chargers
    world.controller.command('declare_lost', ['east'])
    assert world.finish(5).targets_open == ('b',)


def test_a_silent_robot_keeps_its_charger_also_over_a_restart(tmp_path):
    world = run(flying(corridor(TEAM), TURNS, kind=Field, journal=Journal(tmp_path)), 50)
    world.cut_off = {'east'}
    run(world, 100).start_planner()
    assert 'silent_in_lane' in codes(run(world, 200), 'west')
    world.cut_off.clear()
    assert run(world, 1000).snapshot.reward_collected == 10
    world.journal.close()


def far_dock(endurance, cut_at):
    """The only charger is at b, and east's trail needs it. Nobody hears east from ``cut_at``."""
    mission = corridor(TEAM, cart={'endurance': endurance, 'recharge_time': 20}, deadline=200,
                       nodes={'dock': {'charger': False}, 'b': {'charger': 1}, 'a': {'dwell': 20}})
    trail = Route(('dock', 'a', 'b', 'a', 'dock', 'c', 'dock'), (1, 5), recharges=(2,))
    world = run(flying(mission, {'east': trail}), cut_at)
    world.cut_off = {'east'}
    until(world, 300, step=1).cut_off.clear()
    return world


@pytest.mark.parametrize(('endurance', 'gets_to_b'), [(52, False), (65, True)])
def test_a_robot_that_is_cut_off_counts_on_no_shared_charger(endurance, gets_to_b):
    world = far_dock(endurance, cut_at=5)
    arrivals = [it.fact for it in world.robots['east'].record if it.fact.kind == 'arrived']
    assert ('b' in [it.place.node for it in arrivals]) == gets_to_b
    assert (arrivals[-1].place.node, done(world, ActionKind.RECHARGE, 'east')) == ('dock', [])
    assert lowest_battery(world, 'east') >= MIN_BATTERY
    assert not progress(until(world, 310), 'east').broken_limits


def test_a_robot_that_is_cut_off_too_late_to_turn_waits_and_does_not_run_flat():
    world = far_dock(52, cut_at=35)
    world.finish()
    assert done(world, ActionKind.RECHARGE, 'east') == ['b']
    assert progress(world, 'east').broken_limits == ('deadline',)


def test_a_spare_waits_for_a_charger_that_a_silent_robot_takes_to_be_its_own():
    world = run(flying(corridor(['east']), {'east': EAST}), 5)
    world.cut_off = {'east'}
    world.controller.add_robot('west', like='east')
    run(world, 15).select(world.controller.submit({'west': WEST}).plan.id, replace=True)
    assert progress(run(world, 100), 'west').waits_for == ('east',)
    world.cut_off.clear()
    run(world, 1000)
    assert [done(world, ActionKind.RECHARGE, name) for name in TEAM] == [['dock'], ['dock']]


@pytest.mark.parametrize('hindrance', ['lane', 'radio gap'])
def test_a_charger_where_no_robot_can_wait_is_asked_for_beforehand(hindrance):
    mission = corridor(TEAM, cart={'endurance': 400, 'recharge_time': 30}, nodes={
        'dock': {'charger': False}, 'b': {'charger': 1}})
    if hindrance == 'lane':
        mission = narrowed(mission, ('dock', 'a'), ('a', 'b'))
    else:
        mission = mission.replace(delivery='radio')
    there = 'dock', 'a', 'b', 'a', 'dock'
    world = flying(mission, {'east': Route(there, (1,), recharges=(2,)),
                             'west': Route(there, (2,), ((0, 30.0),), recharges=(2,))},
                   radio_range=3)
    assert run(world, 1000).snapshot.reward_collected == 7
    assert [done(world, ActionKind.RECHARGE, name) for name in TEAM] == [['b'], ['b']]


def test_a_proposal_waits_for_the_charger_that_another_robot_has():
    state = until(flying(corridor(TEAM), TURNS), 30).controller.state
    request = Request(state.site, situation=situation_of(state, ['west']))
    mission = request.problem().mission
    eager = Plan.from_trails(mission, {'west': Route(WEST[2:], (2,), recharges=(0,))})
    offered, = request.offer(Front(mission, (eager,)))
    assert offered.walks[0].departures[0] == pytest.approx(225)


def lane_plan(**nodes):
    mission = narrowed(corridor(TEAM, cart={'endurance': 90}, nodes=nodes), ('a', 'b'))
    there = 'dock', 'a', 'b', 'a', 'dock'
    trails = {'east': Route(there, (2,)), 'west': Route(there, (1,))}
    return Plan.from_trails(mission, trails, dose_cost=0.05)


def offered(plan):
    return offer(Site.of(plan.mission), Front(plan.mission, (plan,)), 2.0, is_fresh=True).plans[0]


def test_waiting_at_a_lane_is_planned_where_it_is_cheap_and_is_flown_so():
    plan = offered(lane_plan(a={'dose_rate': 360}))
    assert (plan.trails[0].waits, plan.trails[1].waits, plan.dose_cost) == ((), ((0, 20.0),), 0.05)
    assert not broken_rules(plan.mission, plan.nodes_by_robot)
    world = flying(plan.mission, plan.nodes_by_robot, departure_interval=2)
    assert world.finish(0.5).mission_seconds == pytest.approx(plan.trails[1].seconds, abs=1)
    assert world.robots['west'].dose == pytest.approx(plan.trails[1].dose, abs=0.1)


def test_a_plan_without_waiting_keeps_its_id():
    mission = lane_plan().mission
    plan = Plan.from_trails(mission, {'east': EAST, 'west': Route(WEST[:3], (1,))})
    assert offered(plan) is plan


def test_waiting_at_a_lane_leaves_a_charger_within_its_room():
    mission = narrowed(corridor(TEAM, cart={'endurance': 90}), ('dock', 'a'))
    there = 'dock', 'a', 'dock', 'c', 'dock'
    plan = offered(Plan.from_trails(mission, {
        'east': Route(there, (1,), ((2, 95.0),), recharges=(2,)),
        'west': Route(there, (3,), recharges=(2,))}))
    assert plan.expected_reward == 6
    assert plan.trails[1].waits
    assert not broken_rules(mission, plan.nodes_by_robot)
