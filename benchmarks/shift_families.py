"""Generates shifts: rounds of inspections on a battery, and deliveries from several depots."""
import math
import random

from botohe_planner import Arc, Mission, Node, Robot

_WIDTH, _HEIGHT = 400.0, 300.0
_NEIGHBOURS = 7


def _site(nodes: list[Node]) -> list[Arc]:
    """Join each node to its nearest, and to the nearest of those before it, in whole metres."""
    def metres(one: Node, other: Node) -> int:
        return max(1, round(math.dist(one.position or (), other.position or ())))

    pairs = {}
    for index, node in enumerate(nodes):
        near = sorted(nodes, key=lambda other: metres(node, other))[:_NEIGHBOURS + 1]
        near.append(min(nodes[:index] or nodes, key=lambda other: metres(node, other)))
        for other in near:
            if other is not node:
                pairs[node.id, other.id] = pairs[other.id, node.id] = metres(node, other)
    return [Arc(source, target, 1.0, length) for (source, target), length in pairs.items()]


def _spot(draw: random.Random) -> tuple[float, float, float]:
    return draw.uniform(0, _WIDTH), draw.uniform(0, _HEIGHT), 0.0


def rounds(seed: int) -> Mission:
    """Return a shift in which every robot has time for a whole number of charges."""
    draw = random.Random(f'rounds {seed}')
    targets, robots, sorties = draw.choice([(120, 2, 3), (200, 3, 3), (260, 2, 5)])
    endurance, swap = draw.choice([900, 1200]), draw.choice([180, 300])
    nodes = [Node('base', 0, (_WIDTH / 2, _HEIGHT / 2, 0.0), charger=True),
             *(Node(f'n{index}', draw.randint(1, 9), _spot(draw), dwell=draw.randint(20, 90))
               for index in range(targets))]
    team = [Robot(f'r{index}', endurance=endurance, recharge_time=swap) for index in range(robots)]
    return Mission(nodes, _site(nodes), 'base', team, name=f'rounds_{seed}', repeat_arcs=True,
                   deadline=sorties * (endurance + swap) - swap)


def kits(seed: int) -> Mission:
    """Return a shift of deliveries that a robot carries a few of at a time."""
    draw = random.Random(f'kits {seed}')
    targets, robots, depots = draw.choice([(100, 2, 2), (120, 3, 3), (180, 4, 4)])
    nodes = [Node('base', 0, (_WIDTH / 2, _HEIGHT / 2, 0.0), depot=True),
             *(Node(f'depot{index}', 0, _spot(draw), depot=True) for index in range(1, depots)),
             *(Node(f'n{index}', draw.randint(1, 9), _spot(draw), dwell=30,
                    demand=draw.randint(1, 3)) for index in range(targets))]
    capacity = draw.choice([5, 6, 9])
    team = [Robot(f'r{index}', capacity=capacity, reload_time=60) for index in range(robots)]
    return Mission(nodes, _site(nodes), 'base', team, name=f'kits_{seed}', repeat_arcs=True,
                   deadline=2400)
