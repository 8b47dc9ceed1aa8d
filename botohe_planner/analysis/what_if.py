"""A plan's figures if a shared hazard strikes, or if the map's risks or doses are wrong."""
from collections.abc import Iterable, Mapping, Sequence
import dataclasses
import math
from typing import Any, NamedTuple

from ..model import Mission, Plan, SharedHazard, Walk
from ..model.draws import chance_of_all, first_chances
from ..model.elements import within_limit
from ..model.objectives import expected_rewards, findings_by_node, value_kept
from ..model.walk import Finding, walk
from .survivors import all_sent_lost

#: What the map's risks and dose rates are multiplied by.
FACTORS = (1 / 3, 1.0, 3.0)

# Chances that differ by less than this differ by rounding.
_SAME = 1e-9


class _Prize(NamedTuple):
    """The chance that a node's finding counts, and the reward that is expected of it."""

    chance: float
    reward: float


def _prizes(mission: Mission, findings: Mapping[str, Sequence[Finding]]) -> dict[str, _Prize]:
    prizes = {}
    for name, rivals in findings.items():
        node, firsts = mission.node[name], first_chances([finding.odds for finding in rivals])
        prizes[name] = _Prize(min(1.0, math.fsum(firsts)), node.reward * math.fsum(
            node.freshness(finding.time) * first for finding, first in zip(rivals, firsts)))
    return prizes


def _figures(walks: Sequence[Walk], rewards: Iterable[float]) -> dict[str, float]:
    return {'expected_reward': math.fsum(rewards),
            'expected_survivors': math.fsum(each.survival for each in walks),
            'expected_value_kept': value_kept(walks),
            'all_return': chance_of_all([each.odds() for each in walks]),
            'all_lost': all_sent_lost(walks)}


def shared_hazards(plan: Plan) -> list[dict[str, Any]]:
    """Say for each shared hazard who depends on it, and what the plan is worth with and without.

    Those that are expected to cost most robots come first.
    """
    if not plan.mission.shared_hazards:
        return []
    findings = findings_by_node(plan.walks)
    rewards = expected_rewards(plan.mission, plan.walks)
    hazards = [_about(plan, hazard, findings, rewards) for hazard in plan.mission.shared_hazards]
    return sorted(hazards, key=lambda hazard: (
        not hazard['robots'], plan.expected_value_kept - hazard['if_not']['expected_value_kept']))


def _about(
    plan: Plan, hazard: SharedHazard, findings: Mapping[str, Sequence[Finding]],
    rewards: Mapping[str, float],
) -> dict[str, Any]:
    """Work out again only what lies behind the hazard, or behind one that is tied to it."""
    tied = plan.mission.draws.tied
    moved = set(tied if hazard.name in tied else [hazard.name])
    behind = [node for node, rivals in findings.items()
              if any(not moved.isdisjoint(finding.odds.survivals) for finding in rivals)]
    is_crossed = any(not moved.isdisjoint(each.odds().survivals) for each in plan.walks)

    def given(chance: float) -> tuple[dict[str, float], dict[str, float]]:
        if not is_crossed:
            return _figures(plan.walks, rewards.values()), {}
        mission = plan.mission.with_hazards(
            dataclasses.replace(other, chance=chance) if other is hazard else other
            for other in plan.mission.shared_hazards)
        walks = [walk(mission, each.robot, each.nodes) for each in plan.walks]
        found = findings_by_node(walks)
        prizes = _prizes(mission, {node: found[node] for node in behind})
        now = {**rewards, **{node: prize.reward for node, prize in prizes.items()}}
        return _figures(walks, now.values()), {node: it.chance for node, it in prizes.items()}

    (if_strikes, with_it), (if_not, without_it) = given(1.0), given(0.0)
    targets = [plan.mission.node[node] for node, chance in with_it.items()
               if chance < without_it[node] - _SAME and node in plan.mission.targets]
    targets.sort(key=lambda node: (not node.must_visit, -node.reward))
    return {
        'name': hazard.name, 'chance': plan.mission.draws.chance(hazard.name),
        'survival': float(hazard.survival), 'arcs': list(map(list, hazard.arcs)),
        'robots': [each.robot.name for each in plan.walks if hazard.name in each.odds().survivals],
        'targets': [{'node': node.id, 'if_strikes': with_it[node.id],
                     'if_not': without_it[node.id]} for node in targets],
        'if_strikes': if_strikes, 'if_not': if_not}


def riskier(mission: Mission, factor: float) -> Mission:
    """Raise the chance that each shared hazard does not strike to a power, as a survival is."""
    return mission.with_hazards(
        dataclasses.replace(hazard, chance=1 - (1 - hazard.chance) ** factor)
        for hazard in mission.shared_hazards)


def _riskier_walk(mission: Mission, walked: Walk, factor: float) -> Walk:
    """Without shared hazards each chance is a power of the old, which is quicker than a walk."""
    if factor == 1:
        return walked
    robot = dataclasses.replace(walked.robot, risk_factor=factor * walked.robot.risk_factor)
    if mission.shared_hazards:
        return walk(mission, robot, walked.nodes)
    return dataclasses.replace(
        walked, robot=robot, chances=[chance ** factor for chance in walked.chances],
        arrival_chances=[chance ** factor for chance in walked.arrival_chances],
        findings={node: Finding(it.made_at, it.sent_at, it.time, it.chance ** factor)
                  for node, it in walked.findings.items()})


def with_risk_times(plan: Plan, factor: float) -> dict[str, Any]:
    """Return a plan's figures if every risk is so many times what the map says."""
    mission = riskier(plan.mission, factor)
    walks = [_riskier_walk(mission, each, factor) for each in plan.walks]
    figures = _figures(walks, expected_rewards(mission, walks).values())
    return {'factor': factor, **figures, 'below_min_survival': [
        each.robot.name for each in walks if not each.robot.above_floor(each.survival)]}


def with_dose_times(plan: Plan, factor: float) -> dict[str, Any]:
    """Return the robots' doses if every dose rate is so many times what the map says.

    What a robot starts with stays. A reserve is there for just this, so it may be used up.
    """
    doses = {each.robot.name: each.robot.start_dose + factor * (each.dose - each.robot.start_dose)
             for each in plan.walks}
    return {'factor': factor, 'dose': math.fsum(doses.values()), 'doses': doses,
            'over_max_dose': [each.robot.name for each in plan.walks
                              if not within_limit(doses[each.robot.name], each.robot.max_dose)]}


def dose_headroom(plan: Plan) -> float | None:
    """Return the factor on the dose rates at which the first budget breaks, if any can."""
    return min(((each.robot.max_dose - each.robot.start_dose) / taken for each in plan.walks
                if each.robot.max_dose is not None
                and (taken := each.dose - each.robot.start_dose) > 0), default=None)


def sensitivity(plan: Plan) -> dict[str, Any]:
    """Say how a plan's figures move with the map's risks, and with its dose if it takes any."""
    takes_dose = any(each.dose > each.robot.start_dose for each in plan.walks)
    return {'risk': [with_risk_times(plan, factor) for factor in FACTORS],
            'dose': [with_dose_times(plan, factor) for factor in FACTORS if takes_dose],
            'dose_headroom': dose_headroom(plan)}
