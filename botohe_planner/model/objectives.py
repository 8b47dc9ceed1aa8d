"""The two objectives and the area indicator, written to be read: the judge of every kernel."""
from collections.abc import Iterable, Mapping, Sequence
import math
from operator import attrgetter

from .draws import chance_of_any, first_chances
from .errors import InputError
from .mission import Mission
from .phrases import quote
from .walk import Finding, Walk, walk

#: Node ids in the order visited, by robot name. A `Route` also says where the robot works.
Trails = Mapping[str, Sequence[str]]

#: Objectives this close are equal.
TOLERANCE = 1e-12


def walks_of(mission: Mission, trails: Trails) -> list[Walk]:
    """Walk every trail."""
    try:
        return [walk(mission, mission.robot[name], nodes) for name, nodes in trails.items()]
    except KeyError as error:
        raise InputError(f'the trails have {quote(error.args[0])}, which the mission has not; '
                         'broken_rules names every fault') from None


def findings_by_node(walks: Iterable[Walk]) -> dict[str, list[Finding]]:
    """Gather a team's findings for each node, in the order of the times at which they count."""
    gathered: dict[str, list[Finding]] = {}
    for each in walks:
        for node, finding in each.findings.items():
            gathered.setdefault(node, []).append(finding)
    for findings in gathered.values():
        findings.sort(key=attrgetter('time'))
    return gathered


def finding_chances(walks: Iterable[Walk]) -> dict[str, float]:
    """Return the chance that some robot's finding counts, for each node that is worked."""
    return {node: chance_of_any([finding.odds for finding in findings])
            for node, findings in findings_by_node(walks).items()}


def expected_rewards(mission: Mission, walks: Iterable[Walk]) -> dict[str, float]:
    """Return r(v) · Σ_k 2^(-T_k(v) / half_life) · p_k(v) · Π_{j before k} (1 - p_j(v)) by node.

    With shared hazards, it is the mean of that over their draws.
    """
    rewards = {}
    for name, findings in findings_by_node(walks).items():
        node, share, missed = mission.node[name], 0.0, 1.0
        if mission.shared_hazards and len(findings) > 1:
            firsts = first_chances([finding.odds for finding in findings])
            share = math.fsum(node.freshness(finding.time) * first
                              for finding, first in zip(findings, firsts))
        else:
            for finding in findings:
                share += node.freshness(finding.time) * finding.chance * missed
                missed *= 1 - finding.chance
        rewards[name] = node.reward * share
    return rewards


def value_kept(walks: Iterable[Walk]) -> float:
    """Return Σ_k value_k · s_k."""
    return math.fsum(each.robot.value * each.survival for each in walks)


def expected_reward(mission: Mission, trails: Trails) -> float:
    """Return E[R]. Where no reward fades, that is Σ_v r(v) · (1 - Π_k (1 - p_k(v)))."""
    return math.fsum(expected_rewards(mission, walks_of(mission, trails)).values())


def expected_survivors(mission: Mission, trails: Trails) -> float:
    """Return E[S] = Σ_k s_k."""
    return math.fsum(each.survival for each in walks_of(mission, trails))


def expected_value_kept(mission: Mission, trails: Trails) -> float:
    """Return Σ_k value_k · s_k, which is E[S] where every robot has the value 1."""
    return value_kept(walks_of(mission, trails))


def area_indicator(mission: Mission, points: Iterable[tuple[float, float]]) -> float:
    """Return the area that (reward, value kept) points dominate, as a share of Σ r · Σ value."""
    if mission.total_reward == 0:
        return 0.0
    area = covered = 0.0
    for reward, kept in sorted(points, reverse=True):
        if kept > covered:
            area += reward * (kept - covered)
            covered = kept
    return area / (mission.total_value * mission.total_reward)
