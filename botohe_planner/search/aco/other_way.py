"""The move that changes which shared hazards a robot depends on."""
from ..core.graph import NONE
from ..core.hazards import BITS, either_way
from ..core.intrinsics import count_bits, lowest_bit
from ..core.jit import kernel
from ..core.random import below, happens
from .focus import busy_robot
from .links import AGAIN, FIRST, LEG, SHUNNED, twin_of
from .refill import refill, take_out, trim
from .survey import put_trail
from .team import scratch_row
from .tolls import set_tolls
from .tour import relink, Tour
from .workspace import appraise, open_tour, take_row, Workspace

# A way round a hazard may be long, so A* has so many times its usual patience.
_PERSISTENCE = 10

# The most stops that are given up on each side of a crossing.
_MOST_BESIDE = 4


@kernel
def other_way(space: Workspace) -> None:
    """Let a robot shun one of its hazards, or of a teammate's whose trail it takes on.

    It may also stay on the near side of that hazard, or dare another one instead.
    """
    team, random, robots = space.team, space.random, space.graph.robots
    model = busy_robot(space)
    robot = below(random, len(robots)) if happens(random, 0.4) else model
    if robots[robot].start != robots[model].start or robots[robot].end != robots[model].end:
        robot = model
    tour, row = open_tour(space, robot), team.row_of[model]
    if robot != model:
        put_trail(team, scratch_row(team), robot, team.arcs, row * space.graph.max_trail,
                  team.rows[row].size)
        row = scratch_row(team)
    tour.layer = min(tour.layer, twin_of(space.links, tour.layer))
    set_tolls(tour, row, random, True)
    take_row(space, tour, row)
    tour.links.patience = _PERSISTENCE * space.tuning.patience
    met, tolls = team.claims.trails[row].met, tour.links.tolls
    for _ in range(below(random, max(1, count_bits(met)))):
        met &= met - 1
    if met and happens(random, 0.85):
        shunned = lowest_bit(met)
        tolls[FIRST, shunned] = tolls[AGAIN, shunned] = SHUNNED / tour.factor
        tolls[LEG, shunned] = space.graph.hazards.each[shunned].risk / tour.factor
        tolls[LEG, shunned + BITS] = tolls[LEG, shunned]
        _leave(space, tour, row, 1 << shunned)
    else:  # A way that was round one hazard may be better through it, if it is dared or sunk.
        first = 1 + below(random, tour.size - 1) if happens(random, 0.7) else 1
        for gap in range(first, min(tour.size, first + 1 + below(random, 2 * tour.size))):
            relink(tour, gap)
    appraise(space)
    if space.queue_size and happens(random, 0.3):
        refill(space, NONE)
    else:
        trim(space, tour, NONE)


@kernel
def _leave(space: Workspace, tour: Tour, row: int, hazards: int) -> None:
    """Make the legs that cross some hazards new, and perhaps take out the stops beside them."""
    legs, random, first, last = space.team.claims.legs[row], space.random, 0, 0
    for gap in range(1, tour.size):
        if either_way(legs[gap]) & hazards:
            first, last = first or gap, gap
            relink(tour, gap)
    if first < last and happens(random, 0.25):
        take_out(space, tour, first, last - first)
    elif first and happens(random, 0.5):
        kept = tour.size - 1
        for gap in range(last, first - 1, -1):
            if gap <= kept and either_way(legs[gap]) & hazards:
                end = min(kept, gap + below(random, _MOST_BESIDE))
                kept = max(1, gap - below(random, _MOST_BESIDE))
                take_out(space, tour, kept, end - kept)
