"""Counts the shared hazards into a trail that has been surveyed for its own risks."""
import math

from ..core.graph import is_timed
from ..core.hazards import BITS, cross, either_way, LEAST_CHANCE, spared
from ..core.intrinsics import count_bits, lowest_bit
from ..core.jit import kernel
from ..core.random import scramble
from .team import Team

# Chances are hashed to this precision, and keys are so short that a team's add up safely.
_GRAIN = 1 << 52


@kernel
def expose(team: Team, row: int, robot: int) -> None:
    """Give a row its claims, its true survival, and the risk that each crossing adds."""
    graph, claims, totals, who = team.graph, team.claims, team.rows[row], team.graph.robots[robot]
    hazards, survivals, charges = graph.hazards, claims.endings[row], claims.charges[row]
    timed, stops = is_timed(graph), team.stops[row, :totals.stops]
    for hazard in range(len(survivals)):
        survivals[hazard] = 1.0
    for crossing in range(2 * BITS):
        charges[crossing] = 0.0
    met, chance, risk = 0, 1.0, 0.0
    made, sent, counted = who.last_carried - who.first_carried if timed else 0, 0, 0
    for index in range(len(stops)):
        stop, leg = stops[index], 0
        for at in range(stop.first, stop.first + stop.count):
            arc = team.arcs[at]
            sent = made if not timed or graph.sites[graph.arcs[arc].tail].sends else sent
            crossings = int(hazards.on[arc].crossings)
            if crossings:
                counted = _count(team, row, counted, sent, met, chance)
                cross(hazards, arc, survivals)
                leg, met = leg | crossings, met | either_way(crossings)
                chance = spared(hazards, survivals, met, claims.table)
                added = -math.log(max(chance, LEAST_CHANCE)) - risk
                risk, part = risk + added, added / count_bits(crossings)
                while crossings:
                    charges[lowest_bit(crossings)] += part
                    crossings &= crossings - 1
                claims.work += 40 + hazards.tied
        claims.legs[row, index] = leg
        if stop.collects and not timed:
            finding = team.findings[row, made]
            finding.target, finding.robot = stop.node, robot
            finding.chance, finding.freshness = stop.alive, 1.0
        made += stop.collects
    totals.findings = made
    _count(team, row, counted, made, met, chance)
    _share_out(team, row, met)
    claims.trails[row].met, claims.trails[row].risk = met, risk
    own = totals.alive if timed else totals.survival
    totals.alive = own * chance
    totals.survival = who.value * totals.alive - who.dose_price * totals.dose
    totals.valid &= totals.alive >= hazards.floors[robot]
    claims.work += 2 * totals.size + 10 * made


@kernel
def _count(team: Team, row: int, first: int, last: int, met: int, chance: float) -> int:
    """Make claims of a range of findings, at the row's exposure so far. Returns its end."""
    if first == last:
        return last
    claims, survivals = team.claims, team.claims.endings[row]
    exposure, fatal, key = row * team.graph.targets + first, 0, 0
    for hazard in range(len(survivals)):
        claims.survivals[exposure, hazard] = survivals[hazard]
        fatal |= int(survivals[hazard] == 0) << hazard
        key = scramble(key ^ int(survivals[hazard] * _GRAIN) ^ 1 << 60)
    for index in range(first, last):
        finding, claim = team.findings[row, index], claims.made[row, index]
        claim.target, claim.robot, claim.exposure = finding.target, finding.robot, exposure
        claim.met, claim.fatal, claim.spared = met, fatal, chance
        claim.own, claim.freshness = finding.chance, finding.freshness
        claim.key = scramble(scramble(key ^ int(claim.own * _GRAIN))
                             ^ int(claim.freshness * _GRAIN)) & (_GRAIN - 1)
    return last


@kernel
def _share_out(team: Team, row: int, met: int) -> None:
    """Divide the risk of each crossing by the number of legs that have it."""
    crossings = met | met << BITS
    while crossings:
        crossing, crossings, legs = lowest_bit(crossings), crossings & (crossings - 1), 0
        for leg in team.claims.legs[row, :team.rows[row].stops]:
            legs += leg >> crossing & 1
        team.claims.charges[row, crossing] /= max(1, legs)
