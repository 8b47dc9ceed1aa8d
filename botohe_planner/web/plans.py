"""Plans, as shared/plans.js reads them. Every figure comes from where `explain` has it."""
from collections import Counter
from collections.abc import Mapping, Sequence
import dataclasses
import functools
from typing import Any

from ..analysis import what_if
from ..analysis.bounds import FIGURES
from ..analysis.budgets import has_cargo, has_charging, has_dose, has_timetables
from ..analysis.left_out import Access, left_out
from ..analysis.losses import loss_sites
from ..analysis.monte_carlo import DEFAULT_RUNS, simulate
from ..analysis.separation import encounters, separation_warnings
from ..analysis.survivors import all_lost, all_return, survivor_distribution
from ..analysis.trade_off import has_risk, TradeOff
from ..analysis.wording import amount
from ..model import Mission, Plan, Robot, Trail, Walk
from ..model.durations import duration
from ..model.objectives import finding_chances
from ..model.walk import walk
from .site_map import rounded
from .trails import TrailWriter

_PLANS_KEPT = 8


def front_terms(mission: Mission, dose_cost: float) -> dict[str, Any]:
    """Say what a mission's front trades against reward."""
    return {'axis': dataclasses.asdict(TradeOff.of(mission, dose_cost)),
            'hasValues': mission.has_values, 'totalValue': mission.total_value,
            'dosed': has_dose(mission)}


def front_point(plan: Plan) -> dict[str, Any]:
    """Return the figures by which a plan is charted and chosen."""
    point = {'id': plan.id, 'reward': plan.expected_reward, 'survivors': plan.expected_survivors,
             'kept': plan.expected_value_kept, 'safety': plan.safety, 'dose': plan.dose,
             'allReturn': all_return(plan), 'eachReturns': FIGURES['each_returns'].of(plan)}
    if has_timetables(plan.mission):
        point['seconds'] = FIGURES['duration'].of(plan)
    return point


def plans_data(plans: Sequence[Plan], number: Mapping[str, int]) -> dict[str, Any]:
    """Describe some plans of one front. ``number`` is that of the page's `SiteMap`."""
    mission = plans[0].mission
    writer = _PlanWriter(mission, number)
    return {
        'plans': list(map(writer.plan, plans)), 'trails': writer.trails, 'texts': writer.texts,
        'runs': DEFAULT_RUNS, **front_terms(mission, plans[0].dose_cost),
        'timed': has_timetables(mission), 'hasRisk': has_risk(mission),
        'hasCharging': has_charging(mission), 'hasCargo': has_cargo(mission),
        'team': [{'name': robot.name, 'value': robot.value,
                  'leastSurvival': robot.min_survival, 'startTime': duration(robot.start_time),
                  'startDose': amount('dose', robot.start_dose)}
                 for robot in mission.robots],
    }


class _PlanWriter:
    """Neighbours on a front share most trails, so each is written once."""

    def __init__(self, mission: Mission, number: Mapping[str, int]) -> None:
        self.trails: list[dict[str, Any]] = []
        self._mission, self._number, self._access = mission, number, Access(mission)
        self._kinds = {robot.name: mission.kind_of(robot) for robot in mission.robots}
        self._writer = TrailWriter(mission, number)
        self._trail_numbers: dict[tuple[Robot, Trail], int] = {}
        # The walks of a whole front may not fit in memory, so only those of late are kept.
        self._walk = functools.lru_cache(_PLANS_KEPT * len(mission.robots))(self._walk_of)

    @property
    def texts(self) -> list[str]:
        return list(self._writer.texts)

    def _walk_of(self, kind: Robot, trail: Trail) -> Walk:
        return walk(self._mission, kind, trail.route)

    def _walked(self, plan: Plan) -> Plan:
        """Return a copy of a plan whose `walks` are known already."""
        copy, robots = dataclasses.replace(plan), self._mission.robot
        vars(copy)['walks'] = tuple(dataclasses.replace(
            self._walk(self._kinds[trail.robot], _nameless(trail)), robot=robots[trail.robot])
            for trail in plan.trails)
        return copy

    def plan(self, plan: Plan) -> dict[str, Any]:
        plan, number = self._walked(plan), self._number
        omitted: dict[int, list[int]] = {}
        for target in left_out(plan, self._access):
            reason = self._writer.text_number(f'{target["reason"]}: {target["detail"]}')
            omitted.setdefault(reason, []).append(number[target['node']])
        warnings = separation_warnings(plan)
        return {
            **front_point(plan), 'allLost': all_lost(plan),
            'distribution': survivor_distribution(plan), 'spread': simulate(plan).reward_spread(),
            'trails': list(map(self._trail_number, plan.trails, plan.walks)),
            'leftOut': list(omitted.items()), 'backedUp': self._backed_up(plan),
            'required': [[number[node], chance]
                         for node, chance in plan.must_visit_chances.items()],
            'risks': [[number[site.place[0]], number[site.place[-1]], site.robots_lost,
                       site.value_lost] for site in loss_sites(plan)],
            'hazards': list(map(self._hazard, what_if.shared_hazards(plan))),
            'sensitivity': _sensitivity(plan), 'warnings': warnings,
            'encounters': [[each.point.real, each.point.imag]
                           for each in (encounters(plan) if warnings else ())],
        }

    def _backed_up(self, plan: Plan) -> list[list[float]]:
        """List the targets that several robots do, with the chance that all of them miss."""
        robots = Counter(node for walked in plan.walks for node in walked.findings)
        several = [node for node in robots if robots[node] > 1 and node in self._mission.targets]
        chances = finding_chances(plan.walks) if several else {}
        return [[self._number[node], rounded(1 - chances[node])] for node in several]

    def _hazard(self, hazard: Mapping[str, Any]) -> dict[str, Any]:
        return {**{key: hazard[key] for key in ('name', 'chance', 'survival', 'robots')},
                'targets': [self._number[target['node']] for target in hazard['targets']],
                'ifStrikes': _figures(hazard['if_strikes']), 'ifNot': _figures(hazard['if_not'])}

    def _trail_number(self, trail: Trail, walked: Walk) -> int:
        key = self._kinds[trail.robot], _nameless(trail)
        if key not in self._trail_numbers:
            self._trail_numbers[key] = len(self.trails)
            self.trails.append(self._writer.trail(walked))
        return self._trail_numbers[key]


def _nameless(trail: Trail) -> Trail:
    return dataclasses.replace(trail, robot='')


def _figures(figures: Mapping[str, Any]) -> list[float]:
    """Write the figures of a case, as `Figures` of shared/plans.js."""
    return [rounded(figures[key], 9) for key in (
        'expected_reward', 'expected_value_kept', 'expected_survivors', 'all_return', 'all_lost')]


def _sensitivity(plan: Plan) -> dict[str, Any]:
    found = what_if.sensitivity(plan)
    return {
        'risk': [{'figures': _figures(case), 'robots': case['below_min_survival']}
                 for case in found['risk']],
        'dose': [{'team': amount('dose', case['dose']), 'robots': case['over_max_dose'],
                  'highest': amount('dose', max(case['doses'].values()))}
                 for case in found['dose']],
        'headroom': found['dose_headroom']}
