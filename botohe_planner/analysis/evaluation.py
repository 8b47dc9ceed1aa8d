"""Trails that a user wrote: completing them, and comparing them with a front."""
from dataclasses import dataclass, replace

from ..model import Front, Mission, Plan, Route, Trails
from ..model.feasibility import safest_trail
from ..model.paths import Paths

# Objectives from a kernel and from the model differ by rounding.
_SAME = 1e-9


def complete_trails(mission: Mission, trails: Trails) -> Trails:
    """Give each robot that has no trail its safest one, without work. Most stay home."""
    paths = Paths(mission)
    completed = dict(trails)
    for robot in mission.robots:
        if robot.name not in trails:
            way = safest_trail(paths, robot)
            completed[robot.name] = way if isinstance(way, Route) else Route(way, ())
    return completed


@dataclass(frozen=True)
class Comparison:
    """The front's plans that do better in one objective, and no worse in the other."""

    more_reward: Plan | None
    safer: Plan | None
    on_front: bool


def compare(plan: Plan, front: Front) -> Comparison:
    """Say how a plan stands against a front, at the front's price of dose."""
    reward, safety = replace(plan, dose_cost=front.dose_cost).objectives
    no_worse = [other for other in front if other.expected_reward >= reward - _SAME
                and other.safety >= safety - _SAME]
    richer = [other for other in no_worse if other.expected_reward > reward + _SAME]
    safer = [other for other in no_worse if other.safety > safety + _SAME]
    return Comparison(richer[-1] if richer else None, safer[0] if safer else None,
                      on_front=bool(no_worse) and not (richer or safer))
