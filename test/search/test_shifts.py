"""What the search chooses where robots recharge, reload, wait, fly in wind and pay for dose."""
import dataclasses
from pathlib import Path

import pytest

from botohe_planner import (
    broken_rules,
    InfeasibleError,
    IterationLimit,
    load_mission,
    Mission,
    Node,
    Robot,
    Start,
)
from botohe_planner.model.feasibility import obstacles, Reason
from botohe_planner.model.paths import Paths
from botohe_planner.model.wind import Wind
from botohe_planner.search import solve
from botohe_planner.search.aco import tuning
from support.checks import assert_sound, refusal
from support.exhaustive import workable
from support.missions import (
    random_mission,
    small_shift,
    square,
    two_way,
    with_field_keys,
    with_shift_keys,
    yard,
)

INPUTS = Path(__file__).parent / 'inputs'


def front_of(mission, iterations=5, **options):
    front = solve(mission, IterationLimit(iterations), max_plans=0, threads=1, **options)
    assert_sound(front)
    return front


def boldest(mission, **options):
    return front_of(mission, **options).plans[-1]


def line(*nodes, robots, metres=10, **options):
    """Nodes in a row, of which the first is the base."""
    arcs = two_way(*((one.id, other.id, 1.0, metres) for one, other in zip(nodes, nodes[1:])))
    return Mission(nodes, arcs, nodes[0].id, robots, **options)


def star(dock, targets, robots, **options):
    """Targets that are each 10 m from the dock."""
    arcs = two_way(*((dock.id, target.id, 1.0, 10) for target in targets))
    return Mission([dock, *targets], arcs, dock.id, robots, **options)


def test_a_robot_waits_at_the_dock_and_not_in_the_hot_spot():
    plan = boldest(load_mission(INPUTS / 'wait_in_the_hot_spot.yaml'))
    assert (plan.expected_reward, plan.trails[0].waits) == (5, ((0, 1190),))
    assert plan.dose == pytest.approx(0.278, abs=1e-3)


def test_a_robot_leaves_late_for_a_window_beyond_its_endurance():
    plan = boldest(load_mission(INPUTS / 'late_window.yaml'))
    assert (plan.expected_reward, plan.trails[0].waits) == (2, ((0, 1790),))


def test_a_charger_makes_two_trips_of_one():
    mission = load_mission(INPUTS / 'two_trips.yaml')
    assert boldest(mission).expected_reward == 1
    plan = boldest(mission.replace(
        nodes=[dataclasses.replace(node, charger=node.id == 'dock') for node in mission.nodes],
        robots=[dataclasses.replace(mission.robots[0], recharge_time=100)]))
    (trail,) = plan.trails
    assert (plan.expected_reward, trail.recharges, trail.seconds) == (2, (2,), 140)


def test_a_robot_under_way_waits_at_the_coolest_node_that_the_windows_allow():
    nodes = (Node('base', dose_rate=9), Node('coolest'), Node('early', 1, closes=50, dose_rate=9),
             Node('cool', dose_rate=1), Node('hot', 1, opens=200, dose_rate=90))
    (trail,) = boldest(line(*nodes, robots=[Robot('r', under_way=True)])).trails
    assert trail.waits == ((1, 30), (3, 130))


def test_a_wait_that_gains_nothing_is_not_in_the_plan():
    mission = line(Node('base'), Node('a', 1, opens=60), robots=[Robot('r', endurance=100)])
    (trail,) = boldest(mission).trails
    assert (trail.waits, trail.seconds) == ((), 70)


@pytest.mark.parametrize(('deadline', 'wait'), [(None, 97), (100 + 10 / 3, 100 - 10 / 3)])
def test_a_wait_is_whole_seconds_where_that_costs_nothing(deadline, wait):
    mission = line(Node('base'), Node('a', 1, opens=100, dose_rate=50),
                   robots=[Robot('r', speed=3)], deadline=deadline)
    assert boldest(mission).trails[0].waits == ((0, pytest.approx(wait)),)


def test_a_robot_waits_for_a_later_window_on_the_charger():
    targets = [Node('early', 1, closes=10), Node('late', 1, opens=500)]
    robots = [Robot('r', endurance=25, recharge_time=100)]
    (trail,) = boldest(star(Node('dock', charger=True), targets, robots)).trails
    assert (trail.recharges, trail.waits) == ((2,), ((2, 370),))


def test_a_far_target_is_reached_from_charger_to_charger():
    nodes = [Node('base'), *(Node(name, charger=True) for name in 'abc'), Node('far', 1)]
    plan = boldest(line(*nodes, robots=[Robot('r', range=21, recharge_time=5)]))
    assert plan.expected_reward == 1
    assert len(plan.trails[0].recharges) == 4


@pytest.mark.parametrize(('room', 'deadline', 'reward', 'waits'), [
    (True, 140, 4, []), (1, 140, 3, []), (1, 240, 4, [(2, 100)])])
def test_robots_take_turns_at_a_charger(room, deadline, reward, waits):
    robots = [Robot(name, endurance=25, recharge_time=100) for name in 'ab']
    targets = [Node(f't{number}', 1) for number in range(4)]
    plan = boldest(star(Node('dock', charger=room), targets, robots, deadline=deadline))
    assert plan.expected_reward == reward
    assert [wait for trail in plan.trails for wait in trail.waits] == waits


def test_a_loose_deadline_still_gets_a_plan_that_shares_the_work_and_ends_early():
    robots = [Robot(name, capacity=2, reload_time=30) for name in 'abc']
    targets = [Node(f't{number}', 1, demand=1, dwell=5) for number in range(12)]
    plan = boldest(star(Node('dock', depot=True), targets, robots, deadline=28800))
    assert [(len(trail.work), len(trail.reloads), trail.seconds) for trail in plan.trails] == [
        (4, 1, 130)] * 3


def test_a_robot_that_can_only_get_home_by_recharging_does_so():
    nodes = Node('base'), Node('post', charger=True), Node('out')
    mission = line(*nodes, robots=[Robot('r', range=20, recharge_time=60)])
    (trail,) = boldest(mission, starts={'r': Start('out', distance=8)}).trails
    assert (trail.nodes, trail.recharges) == (('out', 'post', 'base'), (1,))
    with pytest.raises(InfeasibleError, match='range 20 m') as refused:
        solve(mission, starts={'r': Start('out', distance=12)})
    assert refused.value.proved


@pytest.mark.parametrize('limit', [{'range': 24}, {'endurance': 24}, {'max_dose': 12}])
def test_a_plan_keeps_the_reserve(limit):
    nodes = Node('base'), Node('a', 1, dwell=1, dose_rate=36000)
    rewards = [boldest(line(*nodes, robots=[Robot('r', reserve=reserve, **limit)])).expected_reward
               for reserve in (0.1, 0.2)]
    assert rewards == [1, 0]


def test_a_must_visit_demand_that_no_robot_can_carry_names_the_capacity():
    targets = [Node('light', 1, demand=1), Node('heavy', demand=5, must_visit=True)]
    mission = star(Node('dock', depot=True), targets, [Robot('r', capacity=2)])
    assert 'demand 5, capacity 2' in refusal(solve, mission)


def test_only_a_flying_robot_is_stopped_by_the_wind():
    robots = [Robot('drone', altitude=20, speed=4, risk_factor=0), Robot('rover', range=0)]
    rewards = [boldest(square(robots, wind=Wind(speed, 270))).expected_reward for speed in (3, 5)]
    assert rewards == [6, 0]


def round_a_source(detour):
    arcs = [dataclasses.replace(arc, dose_rate=3600) for arc in two_way(('base', 'goal', 1, 2))]
    arcs += two_way(('base', 'side', 0.999 if detour == 'cheap' else 0.8), ('side', 'goal', 1))
    return Mission([Node('base'), Node('side'), Node('goal', 1)], arcs, 'base',
                   [Robot('r', max_dose=5)], repeat_arcs=True)


@pytest.mark.parametrize(('detour', 'dose_cost', 'dose'), [
    ('cheap', 0.05, 0), ('dear', 0.05, 4), ('cheap', 0, 4)])
def test_a_robot_goes_round_a_source_where_that_costs_little(detour, dose_cost, dose):
    front = front_of(round_a_source(detour), dose_cost=dose_cost)
    assert next(plan for plan in front if plan.expected_reward).dose == dose
    assert front.settings['dose_cost'] == front.dose_cost == dose_cost


@pytest.mark.parametrize('dose_cost', [0.05, 40])
def test_dose_without_risk_gives_the_whole_front_even_below_a_safety_of_zero(dose_cost):
    targets = [Node(f't{size}', size, dwell=size, dose_rate=3600) for size in (1, 2, 4)]
    front = front_of(star(Node('dock'), targets, [Robot('r', max_dose=10)]), dose_cost=dose_cost)
    assert [(plan.expected_reward, plan.dose) for plan in front] == [(n, n) for n in range(8)]
    assert front.plans[-1].safety == pytest.approx(1 - 0.7 * dose_cost)
    assert front.history[-1].area == pytest.approx(front.area)


def larger(seed):
    mission = random_mission(seed, limits=True, most_nodes=30, most_arcs=300)
    mission = mission.replace(
        nodes=[dataclasses.replace(node, must_visit=False) for node in mission.nodes],
        robots=[robot if robot.end_anywhere else dataclasses.replace(robot, end=robot.start)
                for robot in (*mission.robots, Robot('extra', range=60))])
    return with_shift_keys(with_field_keys(mission, seed) if seed % 2 else mission, seed)


def without_each_refill(trail):
    for kind in ('reloads', 'recharges'):
        for index in getattr(trail, kind):
            rest = tuple(each for each in getattr(trail, kind) if each != index)
            yield dataclasses.replace(trail, **{kind: rest}).route


@pytest.mark.parametrize('mission', [*map(larger, range(8)), *map(yard, range(6))])
def test_plans_keep_every_rule_and_need_every_refill(mission):
    front = solve(mission, IterationLimit(3), max_plans=12, threads=1)
    assert_sound(front)
    for plan in front:
        for trail in plan.trails:
            for route in without_each_refill(trail):
                assert broken_rules(mission, plan.nodes_by_robot | {trail.robot: route})


def test_threads_change_nothing_and_a_warm_start_keeps_the_sorties():
    mission = yard(0)
    one, three = (solve(mission, IterationLimit(6), threads=threads) for threads in (1, 3))
    assert [plan.id for plan in one] == [plan.id for plan in three]
    assert any(trail.reloads and trail.recharges for trail in one.plans[-1].trails)
    warm = solve(mission, lambda now: now.iterations > 0, warm_start=one, local_search=False)
    assert warm.plans[-1].expected_reward >= one.plans[-1].expected_reward


def test_annealing_the_whole_shift_packs_more_into_it(monkeypatch):
    mission = yard(0, targets=90)
    annealed = boldest(mission)
    monkeypatch.setattr(tuning, '_SHIFT_TARGETS', 1000)
    assert annealed.expected_reward > boldest(mission).expected_reward


def test_no_obstacle_is_claimed_where_some_trail_does_the_work():
    reasons = set()
    for mission in map(small_shift, range(100, 160)):
        paths, possible = Paths(mission), workable(mission)
        for node in map(mission.node.get, sorted(mission.targets)):
            found = obstacles(paths, node)
            assert not (found and node.id in possible)
            reasons.update(obstacle.reason for obstacle in found)
    assert reasons >= {Reason.OUT_OF_RANGE, Reason.OUT_OF_TIME, Reason.OVER_CAPACITY}
