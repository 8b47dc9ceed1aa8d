"""The paper's random missions: two communities of a stochastic block model."""
from collections.abc import Callable
import dataclasses
import itertools
import random
from typing import NamedTuple

from ..model import Arc, Mission, Node
from ..plots.embedding import embed


class _Community(NamedTuple):
    size: int
    edge_chance: float
    #: The mean and the deviation.
    reward: tuple[float, float]


_COMMUNITIES = _Community(8, 0.3, (5.0, 2.0)), _Community(12, 0.4, (1.0, 0.5))
_CHANCE_BETWEEN = 0.025
_SURVIVAL = 0.9, 0.3
_BASE = 'base'


def block_model_mission(seed: int = 0, robots: int = 2) -> Mission:
    """Draw a mission. Isolated nodes are dropped, and a disconnected map is drawn again."""
    draw = random.Random(seed)
    while (mission := _draw_mission(draw, robots)) is None or mission.unreachable:
        pass
    nodes = [dataclasses.replace(node, position=(round(x, 1), round(y, 1), 0.0))
             for node, (x, y) in zip(mission.nodes, embed(mission).tolist())]
    return mission.replace(nodes=nodes, name=f'block_model_{seed}')


def _truncated(
    draw: random.Random, mean: float, deviation: float, fits: Callable[[float], bool],
) -> float:
    while not fits(value := draw.gauss(mean, deviation)):
        pass
    return value


def _draw_mission(draw: random.Random, robots: int) -> Mission | None:
    kinds = [kind for kind in _COMMUNITIES for _ in range(kind.size)]
    community = {f'site_{number}': kind for number, kind in enumerate(kinds, 1)}
    edges = {}
    for one, other in itertools.combinations(community, 2):
        is_inside = community[one] is community[other]
        if draw.random() < (community[one].edge_chance if is_inside else _CHANCE_BETWEEN):
            edges[one, other] = _truncated(draw, *_SURVIVAL, lambda value: 0 < value <= 1)
    sites = [site for site in community if any(site in edge for edge in edges)]
    for kind in _COMMUNITIES:
        if not (members := [site for site in sites if community[site] is kind]):
            return None
        edges[_BASE, draw.choice(members)] = 1.0
    nodes = [Node(site, _truncated(draw, *community[site].reward, lambda value: value >= 0))
             for site in sites]
    arcs = [
        Arc(*ends, survival) for edge, survival in edges.items() for ends in (edge, edge[::-1])]
    return Mission([Node(_BASE), *nodes], arcs, _BASE, robots)
