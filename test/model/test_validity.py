import math

import networkx
import pytest

from botohe_planner import Arc, broken_rules, InfeasibleError, Mission, Node, Robot
from botohe_planner.model.feasibility import safest_trails
from botohe_planner.model.paths import Paths
from support.checks import refusal
from support.missions import random_mission, square, two_way


def test_every_fault_is_reported_at_once():
    message = refusal(
        Mission, [Node('hall', -1), Node('hall'), Node('vault', math.nan)],
        [Arc('hall', 'valut', 0.5), Arc('vault', 'hall', 1.5)], 'dock', [Robot('1st robot')])
    for part in ('reward is -1', 'used twice', 'reward is nan', "did you mean 'vault'?",
                 'survival is 1.5', "base 'dock' is not a node", 'not valid in a ROS topic'):
        assert part in message


def test_warnings_name_unreachable_nodes_and_a_map_without_risk():
    mission = square()
    warnings = mission.replace(nodes=[*mission.nodes, Node('island', 4, (5, 5, 0))]).warnings
    assert "reward of 4: 'island'" in warnings[0]
    assert warnings[1].startswith('NO RISK')


@pytest.mark.parametrize(('robot', 'trail', 'rule'), [
    (Robot('r'), ['a', 'base'], "must start at 'base'"),
    (Robot('r', end='b'), ['base'], "must end at 'b'"),
    (Robot('r'), ['base', 'b', 'base'], 'no arc'),
    (Robot('r'), ['base', 'a', 'base', 'a', 'base'], 'needs repeat_arcs'),
    (Robot('r', range=19), ['base', 'a', 'base'], '20 m, beyond its range of 19 m'),
    (Robot('r', min_survival=0.9), ['base', 'a', 'base'], 'below its min_survival')])
def test_broken_rules_are_named(robot, trail, rule):
    assert rule in broken_rules(square([robot], survival=0.9), {'r': trail})[0]


def test_an_impossible_mission_is_refused_with_the_robot_the_node_and_the_numbers():
    mission = Mission([Node('dock'), Node('vault', must_visit=True)],
                      two_way(('dock', 'vault', 0.9, 205)), 'dock', [Robot('spot', range=300)])
    with pytest.raises(InfeasibleError) as caught:
        safest_trails(mission)
    assert caught.value.proved
    assert "spot cannot reach 'vault': 410 m there and back, range 300 m" in str(caught.value)


def test_a_shorter_and_riskier_way_is_found_when_the_safest_is_too_long():
    arcs = two_way(('s', 'far', 1.0, 50), ('far', 'e', 1.0, 50), ('s', 'mid', 0.9, 20),
                   ('mid', 'e', 0.9, 20), ('s', 'e', 0.5, 10))
    mission = Mission(
        map(Node, ['s', 'e', 'far', 'mid']), arcs, 's', [Robot('r', end='e', range=60)])
    assert safest_trails(mission) == {'r': ['s', 'mid', 'e']}


@pytest.mark.parametrize('cost', ['risk', 'length'])
def test_paths_with_changes_are_those_of_the_changed_mission(cost):
    for seed in range(30):
        mission = random_mission(seed, most_nodes=12, most_arcs=40)
        closed, edited = mission.arcs[::5], mission.arcs[1::5]
        changes = {(arc.source, arc.target): None for arc in closed} | {
            (arc.source, arc.target): Arc(arc.source, arc.target, 0.5) for arc in edited}
        graph = networkx.DiGraph()
        graph.add_node(mission.base)
        for step, arc in (mission.arc | changes).items():
            if arc is not None:
                graph.add_edge(*step, risk=-math.log(arc.survival), length=mission.length(arc))
        tree = Paths(mission, changes).tree(mission.robots[0], mission.base, least=cost)
        assert {node: getattr(reach, cost) for node, reach in tree.reach.items()} == pytest.approx(
            dict(networkx.shortest_path_length(graph, target=mission.base, weight=cost)))
