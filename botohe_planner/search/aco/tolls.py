"""How a move sees shared hazards: as *tolls*, which are risks that hold for one tour and one move.

What a crossing costs depends on the rest of the trail, and what a backup is worth on the ways of
the other robots. No sum over legs can tell that, so moves draw among several rough views, and the
built trail is scored exactly. The hazards that the trail crosses are either *sunk*, so that more
crossings cost little or nothing, or shared out among the legs that cross them, so that it pays to
cross late or not at all. A tour in a wary layer pays in full on every leg, which is the quickest
view, and right for a robot that keeps clear of the hazards.
"""
import math

from ..core.graph import is_timed
from ..core.hazards import BITS, LEAST_CHANCE
from ..core.jit import kernel
from ..core.random import below, happens, Stream, uniform
from ..core.structs import Array
from .links import adds_tolls, AGAIN, FIRST, LEG, toll_of
from .stretch import ESTIMATE_SLACK
from .team import Team
from .tour import survives, Tour

# A risk_factor does not scale a hazard, so tolls are divided by it, but by no less than this.
_LEAST_FACTOR = 1e-3

# The chances of overlooking one hazard, and of taking a new one to be crossed there and back.
_DARING, _THERE_AND_BACK = 0.2, 0.6


@kernel
def set_tolls(tour: Tour, row: int, random: Stream, is_sunk: bool) -> None:
    """Give a tour the tolls, and the limit of risk, that go with the trail in a row."""
    claims, hazards, tolls = tour.team.claims, tour.graph.hazards, tour.links.tolls
    tour.factor = factor = max(tour.factor, _LEAST_FACTOR)
    is_wary = not adds_tolls(tour.links, tour.layer)
    dared = below(random, len(hazards.each)) if not is_wary and happens(random, _DARING) else BITS
    new_share = 0.5 if happens(random, _THERE_AND_BACK) else uniform(random)
    for number in range(len(hazards.each)):
        hazard, is_met = hazards.each[number], claims.trails[row].met >> number & 1
        survived = claims.endings[row, number] if is_met else hazard.survival
        again = _risk_after(hazard.chance, survived, hazard.survival) / factor
        first = again if is_met or number == dared else hazard.risk / factor
        tolls[FIRST, number], tolls[AGAIN, number] = first, again
        for crossing in (number, number + BITS):
            charge = 0.0 if is_sunk else claims.charges[row, crossing] / factor
            toll = (charge or again) if is_met else (first + again) * new_share
            tolls[LEG, crossing] = hazard.risk if is_wary else toll
    if hazards.floors[tour.robot] > 0:
        unseen = claims.trails[row].risk / factor
        for leg in claims.legs[row, :tour.team.rows[row].stops]:
            unseen -= toll_of(tour.links, LEG, leg)
        limit = -math.log(hazards.floors[tour.robot]) / factor * ESTIMATE_SLACK
        tour.max_risk, tour.per_risk = limit - unseen, 1 / limit


@kernel
def _risk_after(chance: float, survived: float, survival: float) -> float:
    """Return the risk of a crossing, by Bayes' rule after some that are ``survived`` so often."""
    holds = chance * survived
    if holds == 0:
        return 0.0
    return -math.log(max(1 - holds / (1 - chance + holds) * (1 - survival), LEAST_CHANCE))


@kernel
def charge_legs(tour: Tour, stops: Array, row: int) -> None:
    """Add a tour's tolls to the legs of stops that are fresh from the survey of a row."""
    for index in range(len(stops)):
        stop, crossings = stops[index], tour.team.claims.legs[row, index]
        if crossings:
            stop.risk += toll_of(tour.links, LEG, crossings)
            stop.crossing = survives(tour, stop.risk)


@kernel
def cover_given(team: Team, sound: int) -> None:
    """Work out about what the team leaves to a robot that has found a set of hazards sound."""
    graph, claims, spared_by = team.graph, team.claims, team.graph.hazards.spared_by
    for target in range(graph.targets):
        rivals, common, miss = claims.on[target, :claims.tallies[target].count], ~sound, 1.0
        if is_timed(graph) and graph.sites[target].fading:
            for rank in range(len(rivals)):
                rival, claim = team.rivals[target, rank], rivals[rank]
                rival.chance = claim.own * spared_by[claim.met & ~sound]
                rival.freshness = claim.freshness
        elif len(rivals):
            for claim in rivals:
                common &= claim.met
            for claim in rivals:
                miss *= 1 - claim.own * spared_by[claim.met & ~sound & ~common]
            miss += (1 - miss) * (1 - spared_by[common])
        team.cover[target].miss = miss
        claims.work += 2 + 3 * len(rivals)
