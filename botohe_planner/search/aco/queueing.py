"""The queues at chargers with too little room: first come, first served.

A trail's *bookings* are its recharges there. `survey` notes when each would begin if the robot
were alone, and `book` works out when it begins in the team. So turns follow from the trails, and
a plan in the archive needs nothing else.
"""
import math

from ..core.graph import NONE
from ..core.jit import kernel
from .team import Team


@kernel
def turn_at(team: Team, robot: int, node: int, ready: float) -> float:
    """Return when a robot that is ready at some time can begin to recharge at a node."""
    graph, ends, count = team.graph, team.turn_ends, 0
    for other in range(len(graph.robots)):
        end = 0.0
        for booking in team.bookings[team.row_of[other], :team.booked[other]]:
            if booking.ready > ready or (booking.ready == ready and other > robot):
                break
            if booking.node == node:
                end = booking.begins + graph.robots[other].recharge_time
        if other != robot and end > ready:
            rank, count = count, count + 1
            while rank > 0 and ends[rank - 1] < end:
                ends[rank] = ends[rank - 1]
                rank -= 1
            ends[rank] = end
    room = graph.sites[node].room
    return ends[room - 1] if count >= room else ready


@kernel
def book(team: Team) -> None:
    """Give every booking its turn, and mark the rows whose turns have changed as stale."""
    robots = len(team.graph.robots)
    for robot in range(robots):
        team.booked[robot] = 0
        team.rows[team.row_of[robot]].queued = False
    while True:
        first, ready = NONE, math.inf
        for robot in range(robots):
            own = _next_ready(team, robot)
            if own < ready:
                first, ready = robot, own
        if first == NONE:
            return
        totals = team.rows[team.row_of[first]]
        booking = team.bookings[team.row_of[first], team.booked[first]]
        begins = turn_at(team, first, booking.node, ready)
        if team.tidy:
            begins = ready + math.ceil(begins - ready - 1e-9)
        totals.stale |= begins != booking.begins
        totals.queued |= begins > booking.alone
        booking.ready, booking.begins = ready, begins
        team.booked[first] += 1


@kernel
def _next_ready(team: Team, robot: int) -> float:
    """Return when a robot is ready for its next booking. Waits since the last use up a delay."""
    row, number = team.row_of[robot], team.booked[robot]
    if number == team.rows[row].bookings:
        return math.inf
    booking, delay = team.bookings[row, number], 0.0
    if number > 0:
        delay = team.bookings[row, number - 1].begins - team.bookings[row, number - 1].alone
    return float(booking.alone + max(0.0, delay - booking.idle))
