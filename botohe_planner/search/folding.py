"""Searches a mission with shared hazards as if they were independent risks, and scores exactly."""
from collections.abc import Callable
import dataclasses
import functools
import math

from ..model import broken_rules, Front, InfeasibleError, Mission, Plan, Trail, Walk
from ..model.objectives import TOLERANCE
from ..model.walk import walk
from .stop import Progress

Report = Callable[[Progress], object]

_LEAST_SURVIVAL = 1e-12

_NONE_VALID = 'no plan was found that keeps every min_survival under the shared hazards'


def folded(mission: Mission) -> Mission:
    """Return the mission with each shared hazard as a risk of every crossing of its arcs."""
    return mission.with_hazards((), ()).replace(arcs=[
        dataclasses.replace(arc, survival=max(_LEAST_SURVIVAL, arc.survival * math.exp(-risk)))
        if (risk := mission.shared_risk(arc)) else arc for arc in mission.arcs])


def scored_exactly(mission: Mission, front: Front) -> Front | None:
    """Return those plans of a front that are valid and undominated in a mission, if any are."""
    @functools.lru_cache(4 * len(mission.robots))  # Neighbouring plans share most of their trails.
    def walked(trail: Trail) -> Walk:
        return walk(mission, mission.robot[trail.robot], trail.route)

    plans = []
    for plan in front:
        trails, walks = plan.nodes_by_robot, list(map(walked, plan.trails))
        if not broken_rules(mission, trails, dict(zip(trails, walks))):
            plans.append(Plan.from_walks(mission, walks, plan.dose_cost))
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.objectives[::-1], reverse=True):
        if kept and plan.expected_reward <= kept[-1].expected_reward + TOLERANCE:
            continue
        if kept and plan.safety >= kept[-1].safety - TOLERANCE:
            kept.pop()
        kept.append(plan)
    return dataclasses.replace(front, mission=mission, plans=tuple(kept)) if kept else None


def search_folded(
    mission: Mission, search: Callable[[Mission, Report | None], Front], report: Report | None,
) -> Front:
    """Run a search on the folded mission. Every front that comes of it is scored exactly."""
    def report_exactly(progress: Progress) -> None:
        def front() -> Front | None:
            rough = progress.front()
            return rough and scored_exactly(mission, rough)

        if report is not None:
            report(dataclasses.replace(progress, front=front))

    rough = folded(mission)
    try:
        front = search(rough, report and report_exactly)
    except InfeasibleError:
        if not any(robot.min_survival for robot in mission.robots):
            raise
        # Folding counts a hazard at every crossing, so a floor may only seem out of reach.
        unfussy = [dataclasses.replace(robot, min_survival=0.0) for robot in mission.robots]
        front = search(rough.replace(robots=unfussy), report and report_exactly)
    if (exact := scored_exactly(mission, front)) is None:
        raise InfeasibleError(_NONE_VALID, proved=False)
    return exact
