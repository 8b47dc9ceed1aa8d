import dataclasses
import itertools
import math
import random

import pytest

from botohe_planner import (
    Arc,
    broken_rules,
    InfeasibleError,
    InputError,
    IterationLimit,
    load_front,
    load_mission,
    Mission,
    MissionError,
    Node,
    Plan,
    Robot,
    Route,
    save_front,
    save_mission,
    SharedHazard,
    solve,
)
from botohe_planner.analysis.explanation import explain
from botohe_planner.analysis.monte_carlo import simulate
from botohe_planner.analysis.survivors import all_lost, all_return, survivor_distribution
from botohe_planner.analysis.what_if import sensitivity, shared_hazards
from botohe_planner.model import exposed_ways, Front
from botohe_planner.model.feasibility import obstacles, Reason
from botohe_planner.model.objectives import finding_chances
from botohe_planner.model.paths import Paths
from botohe_planner.model.shared_hazards import KnownLoss
from support.hazards import EAST, mean_over_draws, two_roofs, WEST, with_shared_hazards
from support.missions import random_mission, with_field_keys

HOME = ('base',)


def plan_of(mission, *trails):
    return Plan.from_trails(mission, dict(zip(mission.robot, trails)))


def random_plan(seed):
    """Four robots that wander, wait, reload and recharge, whatever their limits say."""
    draw, mission = random.Random(seed), random_mission(seed, limits=True)
    if seed % 3:
        mission = with_field_keys(mission, seed)
    has_sorties = seed % 3 == 2
    refills = {'recharge_time': 20, 'capacity': 2, 'reload_time': 5} if has_sorties else {}
    mission = with_shared_hazards(mission, seed, most=4).replace(
        robots=[dataclasses.replace(draw.choice(mission.robots), name=f'r{index}', **refills)
                for index in range(4)],
        nodes=[dataclasses.replace(node, charger=True, depot=True, demand=draw.randint(0, 1))
               if has_sorties else node for node in mission.nodes])
    doubtful = [hazard.name for hazard in mission.shared_hazards if 0 < hazard.chance < 1]
    if seed % 4 == 0 and len(doubtful) > 1:
        mission = mission.replace(known_losses=[
            KnownLoss(((doubtful[0], 0.0), (doubtful[1], 0.5)), draw.uniform(0.5, 1))])
    trails = {}
    for robot in mission.robots:
        nodes = [mission.start_of(robot)]
        while len(nodes) < 8 and mission.arcs_from[nodes[-1]] and draw.random() < 0.9:
            nodes.append(draw.choice(mission.arcs_from[nodes[-1]]).target)
        at = [[draw.randrange(len(nodes))] if has_sorties else [] for _ in range(3)]
        trails[robot.name] = Route(nodes, None, [(index, 7.0) for index in at[0]], at[1], at[2])
    return Plan.from_trails(mission, trails)


def figures_of(plan):
    return [plan.expected_reward, plan.expected_survivors, plan.expected_value_kept,
            all_return(plan), *survivor_distribution(plan), *plan.must_visit_chances.values(),
            *finding_chances(plan.walks).values(),
            *(chance for walk in plan.walks for chance in (*walk.chances, *walk.arrival_chances)),
            *(finding.chance for walk in plan.walks for finding in walk.findings.values())]


def test_every_figure_is_the_mean_over_the_draws():
    for seed in range(120):
        plan = random_plan(seed)
        expected = mean_over_draws(plan.mission, lambda independent, plan=plan: figures_of(
            Plan.from_trails(independent, plan.nodes_by_robot)))
        assert figures_of(plan) == pytest.approx(expected, abs=1e-12), seed


def test_simulated_runs_agree_with_the_exact_figures():
    runs = 20_000
    for seed in range(36):
        plan = random_plan(seed)
        outcomes = simulate(plan, runs, seed)
        noise = 4.5 / math.sqrt(runs)
        assert outcomes.rewards.mean() == pytest.approx(
            plan.expected_reward, abs=noise * plan.mission.total_reward / 2), seed
        shares = [(outcomes.survivors == number).mean() for number in range(5)]
        assert shares == pytest.approx(survivor_distribution(plan), abs=noise / 2), seed


def test_a_second_robot_under_the_same_roof_is_no_backup():
    mission = two_roofs()
    assert plan_of(mission, EAST, HOME).objectives == pytest.approx((18, 1.9))
    assert plan_of(mission, EAST, WEST).objectives == pytest.approx((19.4, 1.6))
    together = plan_of(mission, EAST, EAST)
    assert together.objectives == pytest.approx((18, 1.8))
    assert survivor_distribution(together) == pytest.approx([0.1, 0, 0.9])
    assert (all_lost(together), all_return(together)) == pytest.approx((0.1, 0.9))
    assert simulate(together).reward_spread()['p5'] == 0
    assert all_lost(plan_of(mission, EAST, HOME)) == pytest.approx(0.1)
    assert all_lost(plan_of(mission, HOME, HOME)) == 0
    assert not mission.is_timed


def test_the_way_back_is_free_of_the_risk_and_no_risk_factor_scales_it():
    mission = two_roofs([Robot('r', min_survival=0.9, risk_factor=3)])
    assert broken_rules(mission, {'r': EAST}) == []
    assert broken_rules(mission, {'r': WEST})
    assert plan_of(two_roofs(1, survival=0.5), EAST).trails[0].survival == pytest.approx(0.925)


def test_the_search_gives_exact_figures_all_along(tmp_path):
    early = []
    front = solve(two_roofs(), IterationLimit(5), threads=1,
                  progress=lambda progress: early.append(progress.front()))
    assert [plan.objectives for plan in front] == [
        (0, 2), pytest.approx((18, 1.9)), pytest.approx((19.4, 1.6))]
    for plan in (plan for each in early if each for plan in each):
        exact = Plan.from_trails(front.mission, plan.nodes_by_robot)
        assert (plan.id, *plan.objectives) == (exact.id, *map(pytest.approx, exact.objectives))
    save_front(front, tmp_path / 'front.json')
    assert load_front(tmp_path / 'front.json').plans == front.plans


def test_the_papers_algorithms_refuse_shared_hazards():
    with pytest.raises(InputError, match='shared_hazards'):
        solve(two_roofs(), IterationLimit(1), algorithm='annealing')


def test_the_digest_covers_the_hazards_but_not_how_they_are_spelt():
    mission = two_roofs()
    east, west = mission.shared_hazards
    assert mission.with_hazards(
        [west, dataclasses.replace(east, arcs=[('far', 'a'), ('a', 'far')])]) == mission
    changes = {'chance': 0.2, 'survival': 0.5, 'name': 'roof', 'arcs': [('a', 'base')],
               'shares': [0.5]}
    others = [mission.with_hazards([dataclasses.replace(east, **{key: value}), west])
              for key, value in changes.items()]
    assert len({mission, mission.with_hazards([]), *others}) == 7


@pytest.mark.parametrize('name', ['m.yaml', 'm.json'])
def test_a_file_keeps_the_hazards(tmp_path, name):
    mission = two_roofs(survival=0.5, known_losses=[
        KnownLoss((('east roof', 0.5), ('west roof', 0.25)), 0.9)])
    mission = mission.with_hazards(
        dataclasses.replace(hazard, shares=[0.3]) for hazard in mission.shared_hazards)
    save_mission(mission, tmp_path / name)
    assert load_mission(tmp_path / name) == mission


@pytest.mark.parametrize(('hazards', 'named'), [
    ([SharedHazard('roof', 10, [('a', 'far')])], 'chance is 10'),
    ([SharedHazard('roof', 0.1, [('a', 'far')], math.nan)], 'survival is nan'),
    ([SharedHazard('roof', 0.1, [('a', 'fra')])], "'far'"),
    ([SharedHazard('roof', 0.1, [('a', 'b')])], "'a' and 'b'"),
    ([SharedHazard('roof', 0.1, ('a', 'far'))], 'arcs is'),
    ([SharedHazard('roof', 0.1)] * 2, 'twice'),
    ([SharedHazard(str(number), 0.1) for number in range(13)], '12'),
])
def test_a_faulty_hazard_is_refused(hazards, named):
    with pytest.raises(MissionError, match=named):
        two_roofs().replace(shared_hazards=hazards)


def test_a_hazard_stays_on_the_arcs_that_are_left():
    mission = two_roofs()
    one_way = mission.replace(arcs=(arc for arc in mission.arcs if arc.source != 'a'))
    assert one_way.draws.on['far', 'a'] == {'east roof': 0}
    gone = mission.without('a', [step for step in mission.arc if 'a' in step])
    assert [len(hazard.arcs) for hazard in gone.shared_hazards] == [0, 1]
    assert gone.replace() == gone


def test_explain_says_who_depends_on_each_hazard():
    plan = plan_of(two_roofs(3), EAST, EAST, HOME)
    facts = explain(Front(plan.mission, (plan,)), plan, runs=10)
    east, west = facts['shared_hazards']
    assert (east['name'], east['robots'], west['robots']) == (
        'east roof', ['robot_1', 'robot_2'], [])
    assert east['targets'] == [{'node': 'far', 'if_strikes': 0, 'if_not': 1}]
    keys = 'expected_reward', 'expected_survivors', 'all_lost'
    assert [east['if_strikes'][key] for key in keys] == [0, 1, 1]
    assert [east['if_not'][key] for key in keys] == [20, 3, 0]
    assert facts['all_lost'] == pytest.approx(0.1)
    assert facts['double_risk']['expected_reward'] == pytest.approx(20 * 0.9**2)
    assert facts['costliest_arcs'][0]['reward_lost'] == pytest.approx(2)


def test_the_figures_with_and_without_a_hazard_average_to_the_plans():
    for plan in map(random_plan, range(0, 24, 2)):
        for hazard in shared_hazards(plan):
            struck, does_not = (
                hazard[case]['expected_reward'] for case in ('if_strikes', 'if_not'))
            assert does_not + hazard['chance'] * (struck - does_not) == pytest.approx(
                plan.expected_reward)


def test_risks_and_doses_are_tried_at_a_third_and_at_three_times():
    mission = two_roofs([Robot('r', max_dose=7, start_dose=1, min_survival=0.6)], own=0.9)
    mission = mission.replace(nodes=[
        dataclasses.replace(node, dose_rate=3600, dwell=3) if node.reward else node
        for node in mission.nodes])
    found = sensitivity(plan_of(mission, EAST))
    assert [row['all_return'] for row in found['risk']] == pytest.approx([0.9, 0.9**3, 0.9**9])
    assert [row['below_min_survival'] for row in found['risk']] == [[], [], ['r']]
    assert [(row['dose'], row['over_max_dose']) for row in found['dose']] == [
        (2, []), (4, []), (10, ['r'])]
    assert found['dose_headroom'] == 2


@pytest.mark.parametrize(('floor', 'survival', 'is_barred'), [
    (0.9, 0.0, False), (0.91, 0.0, True), (0.92, 0.5, False), (0.93, 0.5, True)])
def test_a_target_is_below_a_floor_by_the_true_chance_there_and_back(floor, survival, is_barred):
    mission = two_roofs([Robot('r', min_survival=floor)], survival=survival)
    found = obstacles(Paths(mission), mission.node['far'])
    assert [each.reason for each in found] == [Reason.BELOW_FLOOR] * is_barred


def test_a_required_node_that_the_hazards_put_below_the_floor_is_proved_impossible():
    mission = two_roofs([Robot('r', min_survival=0.95)])
    nodes = [dataclasses.replace(node, must_visit=node.id == 'far') for node in mission.nodes]
    with pytest.raises(InfeasibleError) as refusal:
        solve(mission.replace(nodes=nodes), IterationLimit(1))
    assert refusal.value.proved


@pytest.mark.parametrize('most_ways', [1, 100])
def test_a_floor_bars_just_the_targets_that_no_way_keeps_it_for(most_ways, monkeypatch):
    """With fewer ways kept, it may bar fewer, but never one too many."""
    monkeypatch.setattr(exposed_ways, '_MOST_WAYS', most_ways)
    names = ['base', 'a', 'b', 'far']
    ways = [['base', *by, 'far'] for size in range(3) for by in itertools.permutations('ab', size)]
    for seed in range(30):
        draw = random.Random(seed)
        arcs = [Arc(*ends, draw.uniform(0.7, 1)) for ends in itertools.permutations(names, 2)]
        mission = with_shared_hazards(
            Mission([Node(name, 1) for name in names], arcs, 'base', repeat_arcs=True), seed, 5)
        best = max(Plan.from_trails(mission, {'robot_1': there + back[-2::-1]}).expected_survivors
                   for there in ways for back in ways)
        for floor in (best, best + 0.001)[:1 + (most_ways > 1)]:
            strict = mission.replace(robots=[Robot('r', min_survival=floor)])
            assert bool(obstacles(Paths(strict), strict.node['far'])) == (floor > best)
