"""Moves that exchange stretches where two trails meet, or where one meets itself.

They work on arcs and not on stops, so they make no new legs. That matters where ways are few,
since a new leg there mostly wants an arc that the trail has already used.
"""
from ..core.graph import NONE
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.random import below, happens, log_uniform
from .bench import appraise, Bench, open_tour, take_row
from .focus import busy_robot, open_another, open_first
from .survey import survey
from .team import Team
from .tour import Tour

#: A stretch of a row's trail: the row, and the numbers of arcs before its start and its end.
Span = tuple[int, int, int]


@kernel
def exchange(bench: Bench) -> None:
    """Let two robots trade what they drive between two nodes that both pass."""
    if open_another(bench, open_first(bench)):
        team, one, other = bench.team, bench.tours[0], bench.tours[1]
        mine, theirs = _matching(bench, one, team.row_of[other.robot])
        _replace(bench, one, team.row_of[-1], mine, theirs)
        _replace(bench, other, team.row_of[-2], theirs, mine)
    appraise(bench)


@kernel
def reorder(bench: Bench) -> None:
    """Where a trail goes from one node to another twice, swap the two ways; or drop a loop."""
    tour, team = open_tour(bench, busy_robot(bench)), bench.team
    row, scratch = team.row_of[tour.robot], team.row_of[-1]
    (_, start, end), (_, later, last) = _matching(bench, tour, row)
    if start < later:
        size = _append(team, scratch, 0, (row, 0, start))
        if end <= later and happens(bench.random, 0.9):
            size = _append(team, scratch, size, (row, later, last))
            size = _append(team, scratch, size, (row, end, later))
            size = _append(team, scratch, size, (row, start, end))
            later = last
        _take(
            bench, tour, scratch, _append(team, scratch, size, (row, later, team.rows[row].size)))
    appraise(bench)


@kernel
def _node_at(team: Team, row: int, position: int) -> int:
    if position == 0:
        return int(team.stops[row, 0].node)
    return int(team.graph.arcs[team.arcs[row * team.graph.max_trail + position - 1]].head)


@kernel
def _index_visits(bench: Bench, row: int) -> None:
    """Chain each node's visits along a row's trail, the earliest first."""
    for position in range(bench.team.rows[row].size, -1, -1):
        visit = bench.visits[_node_at(bench.team, row, position)]
        bench.next_visit[position] = visit.position if visit.move == bench.move else NONE
        visit.move, visit.position = bench.move, position


@kernel
def _visit_from(bench: Bench, node: int, least: int) -> int:
    """Draw one of the indexed visits to a node from position ``least`` on, or else NONE."""
    visit, chosen, seen = bench.visits[node], NONE, 0
    position = visit.position if visit.move == bench.move else NONE
    while position != NONE:
        if position >= least:
            seen += 1
            chosen = position if seen == 1 or below(bench.random, seen) == 0 else chosen
        position = bench.next_visit[position]
    return chosen


@kernel
def _matching(bench: Bench, tour: Tour, other: int) -> tuple[Span, Span]:
    """Draw stretches of a tour's own trail and of another row's that part and meet again.

    Either may be empty, the other then being a loop. If there are none, both are empty.
    """
    team, random, row = bench.team, bench.random, bench.team.row_of[tour.robot]
    size, other_size, width = team.rows[row].size, team.rows[other].size, bench.graph.max_trail
    _index_visits(bench, other)
    bench.work += 4 * (size + other_size)
    offset = below(random, size + 1)
    for step in range(size + 1):
        start = (offset + step) % (size + 1)
        parting = _visit_from(bench, _node_at(team, row, start), start + 1 if other == row else 0)
        if parting == NONE or start < size and parting < other_size and (
                team.arcs[row * width + start] == team.arcs[other * width + parting]):
            continue
        skips = int(log_uniform(random, 1, 30))
        found = (row, start, start), (other, parting, parting)
        for end in range(start, parting + 1 if other == row else size + 1):
            meeting = _visit_from(bench, _node_at(team, row, end), parting + (end == start))
            if meeting != NONE:
                found, skips = ((row, start, end), (other, parting, meeting)), skips - 1
                if skips == 0:
                    break
        return found
    return (row, 0, 0), (other, 0, 0)


@kernel
def _append(team: Team, row: int, size: int, stretch: Span) -> int:
    """Add a stretch to the ``size`` arcs in a row. Returns the new size, or NONE without room."""
    source, start, end = stretch
    width = team.graph.max_trail
    if size == NONE or size + end - start > width:
        return NONE
    copy(team.arcs, row * width + size, team.arcs, source * width + start, end - start)
    return size + end - start


@kernel
def _replace(bench: Bench, tour: Tour, scratch: int, old: Span, new: Span) -> None:
    team, (row, start, end) = bench.team, old
    if start < end or new[1] < new[2]:
        size = _append(team, scratch, _append(team, scratch, 0, (row, 0, start)), new)
        _take(bench, tour, scratch, _append(team, scratch, size, (row, end, team.rows[row].size)))


@kernel
def _take(bench: Bench, tour: Tour, scratch: int, size: int) -> None:
    if size != NONE:
        survey(bench.team, scratch, tour.robot, size)
        take_row(bench, tour, scratch)
        bench.work += 6 * size
