"""Missions with sorties in flight, and the simulator's own account of those."""
from collections import Counter
import dataclasses

from botohe_planner import Mission, Node, Robot, Route
from botohe_planner.execution.protocol import ActionKind, FactKind, Outcome, WORK
from support.missions import two_way

#: Each sortie of 50 s does two targets, and a recharge takes 100 s.
ROUND = Route(('dock', 'a', 'b', 'a', 'dock', 'c', 'd', 'c', 'dock'), (1, 2, 5, 6), recharges=(4,))
EAST = Route(('dock', 'a', 'dock', 'a', 'b', 'a', 'dock'), (1, 4), recharges=(2,))
WEST = Route(('dock', 'c', 'dock', 'c', 'd', 'c', 'dock'), (1, 4), recharges=(2,))


def corridor(names=('cart',), cart=None, nodes=None, **options):
    """d, c, dock, a and b lie 10 m apart on a line. Work takes 5 s, and a charge lasts 60 s."""
    line = [Node('dock', 0, (0, 0, 0), charger=1), *(
        Node(name, reward, (x, 0, 0), dwell=5)
        for name, reward, x in (('a', 4, 10), ('b', 3, 20), ('c', 2, -10), ('d', 1, -20)))]
    line = [dataclasses.replace(node, **(nodes or {}).get(node.id, {})) for node in line]
    arcs = two_way(('dock', 'a', 1.0), ('a', 'b', 1.0), ('dock', 'c', 1.0), ('c', 'd', 1.0))
    keys = {'endurance': 60, 'recharge_time': 100} | (cart or {})
    return Mission(line, arcs, 'dock', [Robot(name, **keys) for name in names],
                   **{'repeat_arcs': True} | options)


def done(world, kind, name='cart'):
    """Return the node of each action of a kind that a robot has really done."""
    return [it.fact.place.node for it in world.robots[name].record
            if it.fact.outcome is Outcome.DONE and it.fact.action.kind is kind]


def lowest_battery(world, name='cart'):
    return min(it.fact.battery for it in world.robots[name].record)


def check_chargers(world, excused=()):
    """No more robots are on a charger than it has room for."""
    users = Counter(job.began.place.node for name, robot in world.robots.items()
                    if name not in excused and (job := robot.follower.running)
                    and job.action.kind is ActionKind.RECHARGE)
    for node, number in users.items():
        assert number <= world.mission.chargers.get(node, number), f'{number} recharge at {node}'


def check_load(world, name):
    """A robot has done no work without its load."""
    load = capacity = world.mission.robot[name].capacity
    for fact in (it.fact for it in world.robots[name].record):
        if fact.kind is FactKind.ENDED and fact.outcome is Outcome.DONE:
            if fact.action.kind is ActionKind.RELOAD:
                assert fact.place.node in world.mission.depots
                load = capacity
            elif fact.action.kind in WORK and fact.place.node in world.mission.node:
                load -= world.mission.node[fact.place.node].demand
                assert load >= 0, f'{name} has worked at {fact.place.node} without its load'
