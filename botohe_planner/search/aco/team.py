"""The plan that a thread is working on, with its exact objectives."""
import numpy as np

from ..core.archive import admit, Archive, next_slot
from ..core.graph import Graph, has_hazards, is_timed, NONE
from ..core.jit import inlined, kernel
from ..core.store import intern, trail_key
from ..core.structs import Array, Element, record, sparse_zeros, Struct
from .claims import claimed_reward, Claims, new_claims, stake, waive, waive_all

#: How many robots one move can change.
MAX_OPEN = 3
_SCRATCH_ROWS = 2

#: A node where a trail starts, ends, works, sends or refills, with the leg that leads there.
STOP = record(
    node=np.int32,
    first=np.int32,       # The leg is Team.arcs[first:first + count], or with NONE yet to be found
    count=np.int32,
    collects=np.bool_,    # The robot works here, at a target that it has not collected before
    passes=np.bool_,      # It is not meant to, even if it could
    near=np.bool_,        # The move in hand may put a new stop into this leg
    refill=np.int8,       # RELOAD or RECHARGE at a stop that passes, or else 0
    risk=np.float64,
    length=np.float64,
    crossing=np.float64,  # The chance of getting across the leg
    alive=np.float64,     # The chance that the finding counts; at the end, of getting there
    worth=np.float64,     # The reward that the other robots leave here
    onward=np.float64,    # Untimed: the value of the trail from here on, to a robot that is here
    seconds=np.float32,   # Timed: the rest of the leg's `TIMING`
    dose=np.float32,
    radio_risk=np.float32,
    radio_seconds=np.float32,
)

_ROW = record(
    size=np.int64, stops=np.int64, key=np.int64, effort=np.float64,
    survival=np.float64,  # By the robot's value, and less the price of its dose
    keyed=np.bool_, valid=np.bool_,
    # The rest is for a timed trail.
    queued=np.bool_,      # It has to wait for a turn at a charger
    stale=np.bool_,       # Its turns have changed since it was timed
    retimed=np.bool_,     # It goes by its `Team.waits`
    findings=np.int64, refills=np.int64, bookings=np.int64, visits=np.int64,
    alive=np.float64, seconds=np.float64, dose=np.float64)

# A recharge that may have to queue: when it would begin if the robot were alone, and the seconds
# that it would have waited since the last one; when the robot is ready for it, and when it begins.
_BOOKING = record(node=np.int64, alone=np.float64, idle=np.float64, ready=np.float64,
                  begins=np.float64)

# A node at which a robot might wait: for how long at most, and how long it waits there anyhow.
_SPOT = record(visit=np.int64, cost=np.float64, slack=np.float64, idle=np.float64)

#: ``freshness`` is the share of the reward that is left when it counts.
_FINDING = record(target=np.int32, robot=np.int32, chance=np.float64, freshness=np.float64)

# The chance that all robots miss a target is 0 if any is certain to get there, and else `miss`.
# Where the reward fades, the order of the findings matters, and `Team.rivals` stands in for both.
_COVER = record(miss=np.float64, certain=np.int16, visitors=np.int16, visitor=np.int32)


class Team(Struct):
    """Trails live in rows. A new trail is built in a spare row, which then trades places."""

    graph: Graph
    arcs: Array      # Row r starts at r · graph.max_trail
    stops: Array     # [row, index] STOP
    findings: Array  # [row, index]
    rows: Array
    row_of: Array    # By robot; the spare rows and the scratch rows follow
    cover: Array     # By target
    rivals: Array    # [target, visitor]: the findings of a reward that fades, the freshest first
    claims: Claims   # With shared hazards, these decide the reward, and the two above only guide
    seen: Array      # By node, scratch for `survey`,
    tidied: Array    # and by arc of a trail
    waits: Array     # Laid out as the arcs are: the seconds at each node of a trail
    spots: Array     # Scratch for `waiting`
    bookings: Array  # [row, index]
    booked: Array    # By robot: how many of its bookings have their turns
    turn_ends: Array  # Scratch for `queueing`
    tidy: int        # Whether waits are rounded up to whole seconds
    stamp: int
    reward: float
    survivors: float
    effort: float
    missing: int     # Required nodes that nobody visits


def max_stops(graph: Graph) -> int:
    """Return the most stops that a trail being edited may have."""
    return 2 * graph.targets + 16 + graph.max_refills


def new_team(graph: Graph) -> Team:
    """Make a team without trails."""
    rows, timed = len(graph.robots) + MAX_OPEN + _SCRATCH_ROWS, graph.timed
    findings = graph.targets if timed or len(graph.hazards.each) else 0
    return Team(
        graph=graph, arcs=sparse_zeros(rows * graph.max_trail, np.int32),
        stops=sparse_zeros((rows, max_stops(graph)), STOP),
        findings=sparse_zeros((rows, findings), _FINDING), rows=np.zeros(rows, _ROW),
        row_of=np.arange(rows), cover=np.zeros(graph.targets, _COVER),
        rivals=sparse_zeros((timed * graph.targets, len(graph.robots)), _FINDING),
        claims=new_claims(graph, rows, max_stops(graph)), seen=np.zeros(graph.nodes, np.int64),
        waits=sparse_zeros(timed * rows * graph.max_trail, np.float64),
        spots=sparse_zeros(timed * graph.max_trail, _SPOT),
        bookings=sparse_zeros((rows, graph.has_queues * graph.max_refills), _BOOKING),
        booked=np.zeros(len(graph.robots), np.int64), turn_ends=np.zeros(len(graph.robots)),
        tidied=sparse_zeros(timed * graph.max_trail, np.int32))


@inlined
def spare_row(team: Team, tour: int) -> int:
    """Return the row in which the trail of an open tour is built."""
    return team.row_of[len(team.graph.robots) + tour]


@inlined
def scratch_row(team: Team) -> int:
    """Return the row for arcs that a move borrows or makes up. They last until it is settled."""
    return team.row_of[len(team.graph.robots) + MAX_OPEN]


@inlined
def partners_row(team: Team) -> int:
    """Return a second scratch row, for the other robot of an exchange."""
    return team.row_of[len(team.graph.robots) + MAX_OPEN + 1]


@inlined
def unclaimed(team: Team, target: int) -> float:
    """Return r(v) · Π_k (1 - p_k(v)) over the robots that are deposited, or r(v) if it fades."""
    cover = team.cover[target]
    return 0.0 if cover.certain else team.graph.reward[target] * cover.miss


@inlined
def is_missing(team: Team, target: int) -> bool:
    """Tell whether a target is required, and no robot that is deposited collects it."""
    return team.graph.required[target] and team.cover[target].visitors == 0


@inlined
def fresh_share(team: Team, target: int, freshness: float) -> tuple[float, float]:
    """Return what one more finding adds to a reward that fades, as a share of it, if it counts.

    That is its own freshness, if all fresher ones fail, less what it makes void of the others.
    The second number is the first of those two terms.
    """
    missed, own, voided = 1.0, freshness, 0.0
    for rival in team.rivals[target, :team.cover[target].visitors]:
        if rival.freshness >= freshness:
            own *= 1 - rival.chance
        else:
            voided += rival.freshness * rival.chance * missed
        missed *= 1 - rival.chance
    return own - voided, own


@inlined
def _count_visitor(team: Team, target: int, change: int) -> None:
    cover = team.cover[target]
    if team.graph.required[target]:
        team.missing += (cover.visitors + change == 0) - (cover.visitors == 0)
    cover.visitors += change


@inlined
def _claim(team: Team, target: int, chance: float, robot: int) -> float:
    """Count in a finding that does not fade, and return the reward that it adds."""
    cover, added = team.cover[target], unclaimed(team, target) * chance
    _count_visitor(team, target, 1)
    cover.visitor = robot
    if chance == 1:
        cover.certain += 1
    else:
        cover.miss *= 1 - chance
    return added


@inlined
def _disclaim(team: Team, target: int, chance: float) -> float:
    """Undo `_claim`. Certain findings are counted apart, so this never divides by 0."""
    cover = team.cover[target]
    _count_visitor(team, target, -1)
    if chance == 1:
        cover.certain -= 1
    else:
        cover.miss = cover.miss / (1 - chance) if cover.visitors else 1.0
    return unclaimed(team, target) * chance


@kernel
def _claim_fading(team: Team, finding: Element) -> float:
    target = finding.target
    share, _ = fresh_share(team, target, finding.freshness)
    rivals, rank = team.rivals[target], int(team.cover[target].visitors)
    while rank > 0 and rivals[rank - 1].freshness < finding.freshness:
        rivals[rank] = rivals[rank - 1]
        rank -= 1
    rivals[rank] = finding
    _count_visitor(team, target, 1)
    team.cover[target].visitor = finding.robot
    return team.graph.reward[target] * share * finding.chance


@kernel
def _disclaim_fading(team: Team, finding: Element) -> float:
    target, passed = finding.target, False
    _count_visitor(team, target, -1)
    rivals = team.rivals[target]
    for rank in range(team.cover[target].visitors):
        passed = passed or rivals[rank].robot == finding.robot
        if passed:
            rivals[rank] = rivals[rank + 1]
    share, _ = fresh_share(team, target, finding.freshness)
    return team.graph.reward[target] * share * finding.chance


@kernel
def deposit(team: Team, row: int, robot: int) -> None:
    """Count a trail in. With shared hazards, the reward waits for `rescore`."""
    reward, totals = team.reward, team.rows[row]
    if has_hazards(team.graph):
        for claim in team.claims.made[row, :totals.findings]:
            stake(team.claims, claim)
            _count_visitor(team, claim.target, 1)
            team.cover[claim.target].visitor = robot
    elif is_timed(team.graph):
        for finding in team.findings[row, :totals.findings]:
            reward += (_claim_fading(team, finding) if team.graph.sites[finding.target].fading
                       else _claim(team, finding.target, finding.chance, robot))
    else:
        for stop in team.stops[row, :totals.stops]:
            if stop.collects:
                reward += _claim(team, stop.node, stop.alive, robot)
    team.reward = reward
    team.survivors += totals.survival
    team.effort += totals.effort


@kernel
def withdraw(team: Team, row: int) -> None:
    """Count a trail out."""
    reward, totals = team.reward, team.rows[row]
    if has_hazards(team.graph):
        for claim in team.claims.made[row, :totals.findings]:
            waive(team.claims, claim)
            _count_visitor(team, claim.target, -1)
    elif is_timed(team.graph):
        for finding in team.findings[row, :totals.findings]:
            reward -= (_disclaim_fading(team, finding) if team.graph.sites[finding.target].fading
                       else _disclaim(team, finding.target, finding.chance))
    else:
        for stop in team.stops[row, :totals.stops]:
            if stop.collects:
                reward -= _disclaim(team, stop.node, stop.alive)
    team.reward = reward
    team.survivors -= totals.survival
    team.effort -= totals.effort


@inlined
def rescore(team: Team, exactly: bool) -> None:
    """Bring the reward up to date if there are shared hazards, exactly or as walks see it."""
    if has_hazards(team.graph):
        team.reward = claimed_reward(team.claims, exactly)


@kernel
def recount(team: Team) -> None:
    """Count every trail in afresh, free of the rounding that many moves pile up."""
    graph = team.graph
    team.missing = 0
    for target in range(graph.targets):
        cover = team.cover[target]
        cover.miss, cover.certain, cover.visitors, cover.visitor = 1.0, 0, 0, NONE
        team.missing += graph.required[target]
    team.reward = team.survivors = team.effort = 0.0
    waive_all(team.claims)
    for robot in range(len(graph.robots)):
        deposit(team, team.row_of[robot], robot)


@kernel
def save(team: Team, archive: Archive) -> None:
    """Add this plan to an archive that welcomes it."""
    members = archive.members[next_slot(archive)]
    for robot in range(len(members)):
        first = team.row_of[robot] * team.graph.max_trail
        row = team.rows[team.row_of[robot]]
        if not row.keyed:
            row.key, row.keyed = trail_key(team.arcs, first, row.size), True
        members[robot] = intern(archive.store, row.key, team.arcs, first, row.size)
    admit(archive, team.reward, team.survivors, team.effort)
