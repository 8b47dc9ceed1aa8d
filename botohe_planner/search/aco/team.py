"""The plan that a thread is working on, with its exact objectives."""
import numpy as np

from ..core.archive import admit, Archive, next_slot
from ..core.graph import crossing, Graph, NONE
from ..core.intrinsics import copy
from ..core.jit import inlined, kernel
from ..core.store import intern, trail_key
from ..core.structs import Array, Element, record, sparse_zeros, Struct

#: How many robots one move can change.
MAX_OPEN = 3

#: A node where a trail starts, ends or first meets a target, with the leg that leads there.
STOP = record(
    node=np.int32,
    first=np.int32,       # The leg is Team.arcs[first:first + count], or with NONE yet to be found
    count=np.int32,
    collects=np.bool_,    # This is the robot's first visit to a target that it can collect
    near=np.bool_,        # The move in hand may put a new stop into this leg
    risk=np.float64,
    length=np.float64,
    crossing=np.float64,  # The chance of getting across the leg
    alive=np.float64,     # The chance of getting here from the start
    worth=np.float64,     # The reward that the other robots leave here
    onward=np.float64,    # The value of the trail from here on, to a robot that gets here
)

_ROW = record(size=np.int64, stops=np.int64, key=np.int64, keyed=np.bool_, risk=np.float64,
              length=np.float64, survival=np.float64)

# The chance that all robots miss a target is 0 if any is certain to get there, and else `miss`.
_COVER = record(miss=np.float64, certain=np.int16, visitors=np.int16, visitor=np.int32)


class Team(Struct):
    """Trails live in rows. A new trail is built in a spare row, which then trades places."""

    graph: Graph
    arcs: Array    # Row r starts at r · graph.max_trail. The last two rows are scratch
    stops: Array   # [row, index] STOP
    rows: Array
    row_of: Array  # By robot; the spare rows follow
    cover: Array   # By target
    seen: Array    # By node, scratch for `survey`
    stamp: int
    reward: float
    survivors: float
    length: float
    missing: int   # Required nodes that nobody visits


def max_stops(graph: Graph) -> int:
    """Return the most stops that a trail being edited may have."""
    return 2 * graph.targets + 16


def new_team(graph: Graph) -> Team:
    """Make a team without trails."""
    rows = len(graph.robots) + MAX_OPEN + 2
    return Team(
        graph=graph, arcs=sparse_zeros(rows * graph.max_trail, np.int32),
        stops=sparse_zeros((rows, max_stops(graph)), STOP), rows=np.zeros(rows, _ROW),
        row_of=np.arange(rows), cover=np.zeros(graph.targets, _COVER),
        seen=np.zeros(graph.nodes, np.int64))


@kernel
def survey(team: Team, row: int, robot: int, size: int) -> None:
    """Work out the stops and the totals of the trail of ``size`` arcs that is in a row."""
    graph, stops, totals = team.graph, team.stops[row], team.rows[row]
    who = graph.robots[robot]
    collects, seen, factor = graph.collects[who.access], team.seen, who.factor
    stamp = team.stamp = team.stamp + 1
    first = row * graph.max_trail
    end = first + size
    node: Element = np.int64(who.start)
    totals.size, totals.stops, totals.keyed = size, 0, False
    totals.risk, totals.length, totals.survival = 0.0, 0.0, 1.0
    _add_stop(stops, totals, node, collects[node], first, 0, 0.0, 0.0, 1.0)
    seen[node] = stamp
    risk, length, chance = 0.0, 0.0, 1.0
    for at in range(first, end):
        arc = team.arcs[at]
        node = graph.arcs[arc].head
        risk += graph.arcs[arc].risk
        length += graph.arcs[arc].length
        chance *= crossing(graph, arc, factor)
        if collects[node] and seen[node] != stamp:
            seen[node] = stamp
            _add_stop(stops, totals, node, True, first, at + 1 - first, risk, length, chance)
            first, risk, length, chance = at + 1, 0.0, 0.0, 1.0
    _add_stop(stops, totals, who.end, False, first, end - first, risk, length, chance)


@inlined
def _add_stop(
    stops: Array, totals: Element, node: int, collects: bool, first: int, count: int, risk: float,
    length: float, chance: float,
) -> None:
    stop = stops[totals.stops]
    totals.stops += 1
    totals.risk += risk
    totals.length += length
    totals.survival *= chance
    stop.node, stop.collects, stop.near = node, collects, False
    stop.first, stop.count = first, count
    stop.risk, stop.length, stop.crossing, stop.alive = risk, length, chance, totals.survival


@inlined
def unclaimed(team: Team, target: int) -> float:
    """Return r(v) · Π_k (1 - p_k(v)) over the robots that are deposited."""
    cover = team.cover[target]
    return 0.0 if cover.certain else team.graph.reward[target] * cover.miss


@kernel
def deposit(team: Team, row: int, robot: int) -> None:
    """Count a trail in."""
    reward = team.reward
    for stop in team.stops[row, :team.rows[row].stops]:
        if stop.collects:
            cover = team.cover[stop.node]
            reward += unclaimed(team, stop.node) * stop.alive
            if cover.visitors == 0 and team.graph.required[stop.node]:
                team.missing -= 1
            cover.visitors += 1
            cover.visitor = robot
            if stop.alive == 1:
                cover.certain += 1
            else:
                cover.miss *= 1 - stop.alive
    team.reward = reward
    team.survivors += team.rows[row].survival
    team.length += team.rows[row].length


@kernel
def withdraw(team: Team, row: int) -> None:
    """Count a trail out. Certain visits are counted apart, so this never divides by 0."""
    reward = team.reward
    for stop in team.stops[row, :team.rows[row].stops]:
        if stop.collects:
            cover = team.cover[stop.node]
            cover.visitors -= 1
            if stop.alive == 1:
                cover.certain -= 1
            else:
                cover.miss = cover.miss / (1 - stop.alive) if cover.visitors else 1.0
            if cover.visitors == 0 and team.graph.required[stop.node]:
                team.missing += 1
            reward -= unclaimed(team, stop.node) * stop.alive
    team.reward = reward
    team.survivors -= team.rows[row].survival
    team.length -= team.rows[row].length


@kernel
def recount(team: Team) -> None:
    """Work the objectives out afresh, free of the rounding that many moves pile up."""
    graph = team.graph
    team.missing = 0
    for target in range(graph.targets):
        cover = team.cover[target]
        cover.miss, cover.certain, cover.visitors, cover.visitor = 1.0, 0, 0, NONE
        team.missing += graph.required[target]
    team.reward = team.survivors = team.length = 0.0
    for robot in range(len(graph.robots)):
        deposit(team, team.row_of[robot], robot)


@kernel
def put_trail(team: Team, row: int, robot: int, arcs: Array, first: int, size: int) -> None:
    """Copy a trail into a row."""
    copy(team.arcs, row * team.graph.max_trail, arcs, first, size)
    survey(team, row, robot, size)


@kernel
def put_stored(team: Team, row: int, robot: int, archive: Archive, plan: int, member: int) -> None:
    """Copy the trail that robot ``member`` has in an archived plan into a row."""
    trail = archive.store.trails[archive.members[archive.points[plan].slot, member]]
    put_trail(team, row, robot, archive.store.arcs, trail.first, trail.size)
    team.rows[row].key, team.rows[row].keyed = trail.key, True


@kernel
def load(team: Team, archive: Archive, plan: int) -> None:
    """Become a plan of an archive."""
    for robot in range(len(team.graph.robots)):
        put_stored(team, team.row_of[robot], robot, archive, plan, robot)
    recount(team)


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
    admit(archive, team.reward, team.survivors, team.length)
