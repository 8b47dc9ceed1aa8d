"""Takes the refills that serve nothing out of a real trail."""
from ..core.intrinsics import copy
from ..core.jit import kernel
from ..core.structs import Array, Element
from .sorties import at_start, driving, join, overuse, past, through, Usage
from .survey import survey
from .workspace import Workspace


@kernel
def drop_needless_refills(space: Workspace, row: int, robot: int) -> None:
    """Drop each refill that neither a budget nor an arc needs, and survey the row again if any."""
    graph, team, who = space.graph, space.team, space.graph.robots[robot]
    stops, size = team.stops[row, :team.rows[row].stops], team.rows[row].size
    usage, end = at_start(who), row * graph.max_trail + size
    for index in range(1, len(stops) - 1):
        stop = stops[index]
        usage = join(usage, driving(stop.seconds, stop.length))
        if (stop.refill and _would_last(space, who, usage, stops[index + 1:], stop.refill)
                and (graph.repeat_arcs or not _parts_repeats(space, stops, index))):
            stop.refill = 0
        usage = past(graph, who, usage, stop)
    for index in range(len(stops) - 2, 0, -1):
        at = stops[index].first + stops[index].count
        if at < stops[index + 1].first and not (stops[index].refill or stops[index].collects):
            copy(team.arcs, at, team.arcs, at + 1, end - at - 1)
            end, size = end - 1, size - 1
    space.work += 6 * len(stops)
    if size < team.rows[row].size:
        survey(team, row, robot, size)


@kernel
def _would_last(space: Workspace, who: Element, usage: Usage, stops: Array, refill: int) -> bool:
    """Tell whether a charge or a load lasts through some stops, up to the next such refill."""
    for stop in stops:
        if stop.refill == refill:
            usage = join(usage, driving(stop.seconds, stop.length))
            break
        usage = through(space.graph, who, usage, stop)
    return overuse(who, usage, refill, 1.0) == 0


@kernel
def _parts_repeats(space: Workspace, stops: Array, index: int) -> bool:
    """Tell whether the sorties on the two sides of a refill have an arc in common."""
    finder, first = space.finder, index
    finder.trail_stamp += 1
    while first > 1 and not stops[first - 1].refill:
        first -= 1
    for number in range(first, len(stops)):
        stop = stops[number]
        for arc in space.team.arcs[stop.first:stop.first + stop.count]:
            if finder.taken[arc] == finder.trail_stamp:
                return True
            finder.taken[arc] = finder.trail_stamp
        if number > index and stop.refill:
            break
    return False
