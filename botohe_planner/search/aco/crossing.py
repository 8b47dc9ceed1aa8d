"""Moves that exchange stretches where two trails meet, or where one meets itself.

They work on arcs and not on stops, so they make no new legs. That matters where ways are few,
since a new leg there mostly wants an arc that the trail has already used.
"""
from ..core.graph import NONE
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.random import below, happens, log_uniform
from .focus import busy_robot, open_another, open_first
from .survey import survey
from .team import partners_row, scratch_row, Team
from .tour import Tour
from .workspace import appraise, open_tour, take_row, Workspace

#: A stretch of a row's trail: the row, and the numbers of arcs before its start and its end.
Span = tuple[int, int, int]

# The chance of swapping two ways that could be swapped, and not dropping the loop between them.
_SWAPPING = 0.9

# A stretch ends at one of the first so many meetings, the earlier the likelier.
_MEETINGS = 30


@kernel
def exchange(space: Workspace) -> None:
    """Let two robots trade what they drive between two nodes that both pass."""
    if open_another(space, open_first(space)):
        team, one, other = space.team, space.tours[0], space.tours[1]
        mine, theirs = _matching(space, one, team.row_of[other.robot])
        _replace(space, one, scratch_row(team), mine, theirs)
        _replace(space, other, partners_row(team), theirs, mine)
    appraise(space)


@kernel
def reorder(space: Workspace) -> None:
    """Where a trail goes from one node to another twice, swap the two ways; or drop a loop."""
    tour, team = open_tour(space, busy_robot(space)), space.team
    row, scratch = team.row_of[tour.robot], scratch_row(team)
    (_, start, end), (_, later, last) = _matching(space, tour, row)
    if start < later:
        size = _append(team, scratch, 0, (row, 0, start))
        if end <= later and happens(space.random, _SWAPPING):
            size = _append(team, scratch, size, (row, later, last))
            size = _append(team, scratch, size, (row, end, later))
            size = _append(team, scratch, size, (row, start, end))
            later = last
        _take(
            space, tour, scratch, _append(team, scratch, size, (row, later, team.rows[row].size)))
    appraise(space)


@kernel
def _node_at(team: Team, row: int, position: int) -> int:
    if position == 0:
        return int(team.stops[row, 0].node)
    return int(team.graph.arcs[team.arcs[row * team.graph.max_trail + position - 1]].head)


@kernel
def _index_visits(space: Workspace, row: int) -> None:
    """Chain each node's visits along a row's trail, the earliest first."""
    for position in range(space.team.rows[row].size, -1, -1):
        visit = space.visits[_node_at(space.team, row, position)]
        space.next_visit[position] = visit.position if visit.move == space.move else NONE
        visit.move, visit.position = space.move, position


@kernel
def _visit_from(space: Workspace, node: int, least: int) -> int:
    """Draw one of the indexed visits to a node from position ``least`` on, or else NONE."""
    visit, chosen, seen = space.visits[node], NONE, 0
    position = visit.position if visit.move == space.move else NONE
    while position != NONE:
        if position >= least:
            seen += 1
            chosen = position if seen == 1 or below(space.random, seen) == 0 else chosen
        position = space.next_visit[position]
    return chosen


@kernel
def _matching(space: Workspace, tour: Tour, other: int) -> tuple[Span, Span]:
    """Draw stretches of a tour's own trail and of another row's that part and meet again.

    Either may be empty, the other then being a loop. If there are none, both are empty.
    """
    team, random, row = space.team, space.random, space.team.row_of[tour.robot]
    size, other_size, width = team.rows[row].size, team.rows[other].size, space.graph.max_trail
    _index_visits(space, other)
    space.work += 4 * (size + other_size)
    offset = below(random, size + 1)
    for step in range(size + 1):
        start = (offset + step) % (size + 1)
        parting = _visit_from(space, _node_at(team, row, start), start + 1 if other == row else 0)
        if parting == NONE:
            continue
        both_go_on = start < size and parting < other_size
        if both_go_on and team.arcs[row * width + start] == team.arcs[other * width + parting]:
            continue
        skips = int(log_uniform(random, 1, _MEETINGS))
        found = (row, start, start), (other, parting, parting)
        for end in range(start, parting + 1 if other == row else size + 1):
            meeting = _visit_from(space, _node_at(team, row, end), parting + (end == start))
            if meeting != NONE:
                found, skips = ((row, start, end), (other, parting, meeting)), skips - 1
                if skips == 0:
                    break
        return found
    return (row, 0, 0), (other, 0, 0)


@kernel
def _append(team: Team, row: int, size: int, span: Span) -> int:
    """Add a span to the ``size`` arcs in a row. Returns the new size, or NONE without room."""
    source, start, end = span
    width = team.graph.max_trail
    if size == NONE or size + end - start > width:
        return NONE
    copy(team.arcs, row * width + size, team.arcs, source * width + start, end - start)
    return size + end - start


@kernel
def _replace(space: Workspace, tour: Tour, scratch: int, old: Span, new: Span) -> None:
    """Give a tour its trail with one span in place of another, unless both are empty."""
    team, (row, start, end), (_, new_start, new_end) = space.team, old, new
    if start < end or new_start < new_end:
        size = _append(team, scratch, 0, (row, 0, start))
        size = _append(team, scratch, size, new)
        _take(space, tour, scratch, _append(team, scratch, size, (row, end, team.rows[row].size)))


@kernel
def _take(space: Workspace, tour: Tour, scratch: int, size: int) -> None:
    if size != NONE:
        survey(space.team, scratch, tour.robot, size)
        take_row(space, tour, scratch)
        space.work += 6 * size
