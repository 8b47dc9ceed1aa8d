"""The reward that a team's findings bring under shared hazards, as the mean over their draws.

A finding is a *claim* on its target. Only the hazards that tie two claims on one target together
are drawn, and a target is scored again only when its claims have changed. Where the draws are
very many, a walk goes by a *rough* score that takes the least hazards as independent, which
overrates a plan a little. What reaches the front is scored exactly.
"""
import numpy as np

from ..core.graph import Graph
from ..core.hazards import ALL, BITS, spared_apart, tabulate
from ..core.intrinsics import count_bits, lowest_bit
from ..core.jit import kernel
from ..core.structs import Array, Element, record, sparse_zeros, Struct

CLAIM = record(
    target=np.int32, robot=np.int32,
    met=np.int32,       # The hazards that the robot has crossed by the time that it counts,
    fatal=np.int32,     # and those of them that it cannot have survived if they hold
    exposure=np.int64,  # Its row of `Claims.survivals`
    key=np.int64,       # A hash of all that decides what it brings
    own=np.float64,     # Its chance if no hazard holds
    spared=np.float64, freshness=np.float64)

# The sum of the claims' keys, and the shares of the reward as scored for such sums.
_TALLY = record(count=np.int64, key=np.int64, rough_key=np.int64, exact_key=np.int64,
                rough=np.float64, exact=np.float64, is_rough=np.bool_)

# The hazards that a whole trail crosses, and the risk that they add up to.
_TRAIL = record(met=np.int64, risk=np.float64)

_UNSCORED = -1

# A rough score keeps the product of draws and claims within this, down to so many draws.
_ROUGH_SIZE, _FEWEST_DRAWS = 256, 8


class Claims(Struct):
    """What a `Team` keeps of shared hazards. The arrays are empty in a mission without any."""

    graph: Graph
    made: Array       # [row, finding] CLAIM
    survivals: Array  # [exposure, hazard]: the chance of having got through it, if it holds
    trails: Array     # By row
    endings: Array    # [row, hazard]: the survivals of the whole trail
    legs: Array       # [row, stop]: the crossings of its leg
    charges: Array    # [row, crossing]: the risk that it adds, shared out among the legs with it
    on: Array         # [target, rank] CLAIM: those that are deposited, the freshest first
    tallies: Array    # By target
    table: Array      # Scratch, by draw
    missed: Array
    gained: Array
    work: int         # Done since it was last counted into a workspace's


def new_claims(graph: Graph, rows: int, stops: int) -> Claims:
    """Make room for the claims of so many rows, of so many stops."""
    hazards = len(graph.hazards.each)
    rows, targets = (rows, graph.targets) if hazards else (0, 0)
    return Claims(
        graph=graph, made=sparse_zeros((rows, targets), CLAIM),
        survivals=sparse_zeros((rows * targets, hazards), np.float64),
        trails=np.zeros(rows, _TRAIL), endings=np.zeros((rows, hazards)),
        legs=sparse_zeros((rows, stops), np.int32), charges=np.zeros((rows, 2 * BITS)),
        on=sparse_zeros((targets, len(graph.robots)), CLAIM), tallies=np.zeros(targets, _TALLY),
        table=np.zeros(1 << hazards), missed=np.zeros(1 << hazards), gained=np.zeros(1 << hazards))


@kernel
def stake(claims: Claims, claim: Element) -> None:
    """Add a claim to those on its target."""
    tally, rivals = claims.tallies[claim.target], claims.on[claim.target]
    rank = tally.count
    while rank > 0 and rivals[rank - 1].freshness < claim.freshness:
        rivals[rank] = rivals[rank - 1]
        rank -= 1
    rivals[rank] = claim
    tally.count, tally.key = tally.count + 1, tally.key + claim.key


@kernel
def waive(claims: Claims, claim: Element) -> None:
    """Undo `stake`."""
    tally, rivals, passed = claims.tallies[claim.target], claims.on[claim.target], False
    tally.count, tally.key = tally.count - 1, tally.key - claim.key
    for rank in range(tally.count):
        passed = passed or rivals[rank].robot == claim.robot
        if passed:
            rivals[rank] = rivals[rank + 1]


@kernel
def waive_all(claims: Claims) -> None:
    """Leave no claim on any target."""
    for tally in claims.tallies:
        tally.count = tally.key = 0


@kernel
def forget(claims: Claims) -> None:
    """Forget all scores, so that a task's work does not depend on the tasks before it."""
    claims.work = 0
    for tally in claims.tallies:
        tally.rough_key = tally.exact_key = _UNSCORED


@kernel
def claimed_reward(claims: Claims, exactly: bool) -> float:
    """Return the expected reward of the claims that are staked."""
    reward = 0.0
    for target in range(len(claims.tallies)):
        tally = claims.tallies[target]
        if tally.count == 0:
            continue
        if tally.rough_key != tally.key:
            tally.rough_key = tally.key
            tally.rough, tally.is_rough = _share(claims, claims.on[target, :tally.count], False)
        share = tally.rough
        if exactly and tally.is_rough:
            if tally.exact_key != tally.key:
                tally.exact_key = tally.key
                tally.exact, _ = _share(claims, claims.on[target, :tally.count], True)
            share = tally.exact
        reward += claims.graph.reward[target] * share
    claims.work += 2 * len(claims.tallies)
    return reward


@kernel
def _share(claims: Claims, rivals: Array, exactly: bool) -> tuple[float, bool]:
    """Return the share of a target's reward that its claims bring, and whether that is rough."""
    hazards = claims.graph.hazards
    if len(rivals) == 1:
        return rivals[0].own * rivals[0].spared * rivals[0].freshness, False
    met, shared, fatal = 0, 0, ALL & ~hazards.tied
    for claim in rivals:
        shared, met, fatal = shared | met & claim.met, met | claim.met, fatal & claim.fatal
    tied = hazards.tied if met & hazards.tied else 0
    # A hazard that takes them all needs no draws: it holds, or it is as if it were not there.
    drawn = needed = shared & hazards.doubtful & ~fatal | tied
    most, bit = max(_ROUGH_SIZE // len(rivals), _FEWEST_DRAWS), len(hazards.each)
    while not exactly and 1 << count_bits(drawn) > most:
        bit -= 1
        drawn &= ~(1 << bit)
    size = _weigh_draws(claims, drawn, tied if drawn & tied == tied else 0)
    table, missed, gained = claims.table, claims.missed, claims.gained
    for claim in rivals:
        survivals, freshness = claims.survivals[claim.exposure], claim.freshness
        chance = claim.own * spared_apart(hazards, survivals, claim.met & ~drawn & ~fatal)
        tabulate(survivals, drawn, chance, table)
        for draw in range(size):
            first = missed[draw] * table[draw]
            missed[draw] -= first
            gained[draw] += freshness * first
    share = 0.0
    for draw in range(size):
        share += gained[draw]
    claims.work += (len(rivals) + 2) * (16 + size + size // 2)
    spared_all = spared_apart(hazards, claims.survivals[rivals[0].exposure], fatal)
    return share * spared_all, drawn != needed


@kernel
def _weigh_draws(claims: Claims, drawn: int, tied: int) -> int:
    """Write the chance of each draw of a set of hazards to ``missed``, and return their number."""
    hazards, weights, size = claims.graph.hazards, claims.missed, tied + 1
    for draw in range(size):
        weights[draw] = hazards.tied_weights[draw] if tied else 1.0
    drawn &= ~tied
    while drawn:
        chance, drawn = hazards.each[lowest_bit(drawn)].chance, drawn & (drawn - 1)
        for draw in range(size):
            weights[size + draw] = weights[draw] * chance
            weights[draw] *= 1 - chance
        size *= 2
    for draw in range(size):
        claims.gained[draw] = 0.0
    return size
