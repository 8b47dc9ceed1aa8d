"""Plans, as shared/plans.js reads them. Every figure comes from where `explain` has it."""
from collections.abc import Iterable, Mapping
import dataclasses
import functools
from typing import Any

from ..analysis.budgets import has_dose, has_timetables, is_idle, Usage, usages
from ..analysis.left_out import Access, left_out
from ..analysis.losses import loss_sites
from ..analysis.monte_carlo import DEFAULT_RUNS, simulate
from ..analysis.survivors import survivor_distribution
from ..analysis.timetable import doings, Stop, timetable
from ..analysis.wording import amount, kept
from ..model import Mission, Plan, Robot, Route, Walk
from ..model.durations import duration
from ..model.walk import walk
from .site_map import rounded

_PLANS_KEPT = 8


def front_terms(mission: Mission) -> dict[str, Any]:
    """Say what a mission's front trades against reward."""
    return {'kept': kept(mission), 'hasValues': mission.has_values,
            'totalValue': mission.total_value}


def plans_data(
    mission: Mission, plans: Iterable[Plan], number: Mapping[str, int],
) -> dict[str, Any]:
    """Describe some plans of a mission. ``number`` is that of the page's `SiteMap`."""
    writer = _PlanWriter(mission, number)
    return {
        'plans': list(map(writer.plan, plans)), 'trails': writer.trails,
        'texts': list(writer.texts), 'runs': DEFAULT_RUNS, **front_terms(mission),
        'timed': has_timetables(mission), 'dosed': has_dose(mission),
        'team': [{'name': robot.name, 'value': robot.value,
                  'leastSurvival': robot.min_survival, 'startTime': duration(robot.start_time),
                  'startDose': amount('dose', robot.start_dose),
                  'endsWithBattery': mission.time_limit(robot) != mission.deadline}
                 for robot in mission.robots],
    }


class _PlanWriter:
    """Neighbours on a front share most trails and texts, so each is written once."""

    def __init__(self, mission: Mission, number: Mapping[str, int]) -> None:
        self.trails: list[dict[str, Any]] = []
        self.texts: dict[str, int] = {}
        self._mission, self._number, self._access = mission, number, Access(mission)
        self._kinds = {robot.name: mission.kind_of(robot) for robot in mission.robots}
        self._is_timed = has_timetables(mission)
        self._trail_numbers: dict[object, int] = {}
        # The walks of a whole front may not fit in memory, so only those of late are kept.
        self._walk = functools.lru_cache(_PLANS_KEPT * len(mission.robots))(self._walk_of)

    def _walk_of(self, kind: Robot, nodes: tuple[str, ...], work: tuple[int, ...] | None) -> Walk:
        return walk(self._mission, kind, nodes if work is None else Route(nodes, work))

    def _walked(self, plan: Plan) -> Plan:
        """Return a copy of a plan whose `walks` are known already."""
        copy, robots = dataclasses.replace(plan), self._mission.robot
        vars(copy)['walks'] = tuple(dataclasses.replace(
            self._walk(self._kinds[trail.robot], trail.nodes, trail.work),
            robot=robots[trail.robot]) for trail in plan.trails)
        return copy

    def plan(self, plan: Plan) -> dict[str, Any]:
        plan, number = self._walked(plan), self._number
        distribution = survivor_distribution(plan)
        omitted: dict[int, list[int]] = {}
        for target in left_out(plan, self._access):
            reason = self._text_number(f'{target["reason"]}: {target["detail"]}')
            omitted.setdefault(reason, []).append(number[target['node']])
        return {
            'id': plan.id, 'reward': plan.expected_reward, 'survivors': plan.expected_survivors,
            'kept': plan.expected_value_kept, 'allReturn': distribution[-1],
            'distribution': distribution, 'spread': simulate(plan).reward_spread(),
            'trails': list(map(self._trail_number, plan.walks)), 'leftOut': list(omitted.items()),
            'required': [[number[node], chance]
                         for node, chance in plan.must_visit_chances.items()],
            'risks': [[number[site.place[0]], number[site.place[-1]], site.robots_lost,
                       site.value_lost] for site in loss_sites(plan)],
        }

    def _text_number(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def _trail_number(self, walked: Walk) -> int:
        key = self._kinds[walked.robot.name], tuple(walked.nodes), walked.work
        if key not in self._trail_numbers:
            self._trail_numbers[key] = len(self.trails)
            self.trails.append(self._trail(walked))
        return self._trail_numbers[key]

    def _trail(self, walked: Walk) -> dict[str, Any]:
        mission, number = self._mission, self._number
        return {
            'nodes': [number[node] for node in walked.nodes], 'idle': is_idle(walked),
            'survival': walked.survival,
            # The chance of a miss, which rounding cannot turn into a certain success.
            'findings': [[number[node], rounded(1 - finding.chance)]
                         for node, finding in walked.findings.items() if node in mission.targets],
            'usages': list(map(_usage, usages(mission, walked).values())),
            'stops': [self._stop(walked, stop) for stop in timetable(mission, walked)],
        }

    def _stop(self, walked: Walk, stop: Stop) -> list[float]:
        """Write a row of a timetable, as `Plan.stopOf` reads it."""
        texts = [amount('length', walked.distances[stop.index]),
                 doings(self._mission, walked, stop)]
        if self._is_timed:
            texts += [duration(stop.arrival), duration(stop.departure), amount('dose', stop.dose)]
        return [stop.index, rounded(1 - stop.alive, 4), *map(self._text_number, texts)]


def _usage(usage: Usage) -> dict[str, Any]:
    described = {'measure': usage.measure, 'value': rounded(usage.used, 9),
                 'used': amount(usage.measure, usage.used)}
    if usage.limit is None:
        return described
    return described | {
        'limit': amount(usage.measure, usage.limit), 'share': rounded(usage.share or 0.0),
        'spare': amount(usage.measure, max(0.0, usage.limit - usage.used))}
