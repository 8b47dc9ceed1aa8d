"""The two objectives and the area indicator, written to be read: the judge of every kernel."""
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import accumulate
import math
import operator

from .elements import Robot
from .mission import Mission

#: Node ids in the order visited, by robot name.
Trails = Mapping[str, Sequence[str]]

#: Objectives this close are equal.
TOLERANCE = 1e-12


def trail_length(mission: Mission, nodes: Sequence[str]) -> float:
    """Return a trail's length in metres."""
    return math.fsum(mission.length(arc) for arc in mission.arcs_along(nodes))


def trail_survival(mission: Mission, robot: Robot, nodes: Sequence[str]) -> float:
    """Return s_k, the chance that a robot gets to the end of its trail."""
    return math.prod((robot.survival(arc) for arc in mission.arcs_along(nodes)), start=1.0)


def arrival_chances(
    mission: Mission, robot: Robot, nodes: Sequence[str], among: Container[str] | None = None,
) -> dict[str, float]:
    """Return p_k(v), the survival up to the first arrival, for nodes this robot can collect."""
    alive = accumulate(map(robot.survival, mission.arcs_along(nodes)), operator.mul, initial=1.0)
    chances: dict[str, float] = {}
    for node, chance in zip(nodes, alive):
        if (among is None or node in among) and robot.meets(mission.node[node].needs):
            chances.setdefault(node, chance)
    return chances


def visit_chances(
    mission: Mission, trails: Trails, among: Container[str] | None = None,
) -> dict[str, float]:
    """Return 1 - Π_k (1 - p_k(v)), the chance that some robot gets there, for visited nodes."""
    missed: dict[str, float] = {}
    for name, nodes in trails.items():
        for node, chance in arrival_chances(mission, mission.robot[name], nodes, among).items():
            missed[node] = missed.get(node, 1.0) * (1 - chance)
    return {node: 1 - miss for node, miss in missed.items()}


def expected_reward(mission: Mission, trails: Trails) -> float:
    """Return E[R] = Σ_v r(v) · (1 - Π_k (1 - p_k(v)))."""
    chances = visit_chances(mission, trails, among=mission.rewards)
    return math.fsum(mission.rewards[node] * chance for node, chance in chances.items())


def expected_survivors(mission: Mission, trails: Trails) -> float:
    """Return E[S] = Σ_k s_k."""
    return math.fsum(
        trail_survival(mission, mission.robot[name], nodes) for name, nodes in trails.items())


def area_indicator(mission: Mission, points: Iterable[tuple[float, float]]) -> float:
    """Return the area that (E[R], E[S]) points dominate, as a share of K · Σ r."""
    if mission.total_reward == 0:
        return 0.0
    area = covered = 0.0
    for reward, survivors in sorted(points, reverse=True):
        if survivors > covered:
            area += reward * (survivors - covered)
            covered = survivors
    return area / (len(mission.robots) * mission.total_reward)
