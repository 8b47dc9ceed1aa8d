"""What the snapshot and the alerts say of a robot's sorties, load and charge."""
from collections.abc import Iterator
from dataclasses import replace

from ...execution.protocol import ActionKind, REFILLS
from ..forecast.gauges import battery_at, drain, latest_log, planned_seconds
from ..forecast.outlook import Prospect
from ..messages import Level, Message
from ..state import State, Trip
from ..traffic.waiting import Wait
from ..wording import Say
from .limit_alerts import Remark
from .snapshot import RobotSnapshot

# A reload or a recharge overruns once it has taken this share longer than planned.
_OVERRUN = 0.1
_LEAST_OVERRUN_SECONDS = 10.0


def with_sorties(
    robot: RobotSnapshot, state: State, ahead: Prospect, wait: Wait | None,
) -> RobotSnapshot:
    """Return a robot's snapshot with its sortie, its load and its charge."""
    trip = state.trips[robot.robot]
    can_recharge = state.known_site.can_recharge(trip.robot)
    if not (can_recharge or trip.robot.capacity):
        return robot
    sortie, sorties = _sorties(trip)
    robot = replace(
        robot, sortie=sortie, sorties=sorties, capacity=trip.robot.capacity,
        load=trip.load if trip.robot.capacity else None, refills_until=_refills_until(state, trip),
        waits_for_charger=wait.charger if wait else '')
    if not can_recharge or ahead.walk is None:
        return robot
    robot = replace(robot, charge_left=_charge_left(state, trip))
    later = (index for index in ahead.walk.recharges
             if index or trip.log.action is not ActionKind.RECHARGE)
    if (index := next(later, None)) is None:
        return robot
    return replace(robot, next_recharge=ahead.walk.nodes[index],
                   next_recharge_at=ahead.walk.arrivals[index])


def _charge_left(state: State, trip: Trip) -> float | None:
    """Return the seconds left of a robot's endurance, or of its battery if that is less."""
    log = latest_log(state, trip.name)
    lasts, battery = [], battery_at(state, trip, log, log.last.seconds)
    if trip.robot.endurance is not None:
        lasts.append(trip.robot.endurance - trip.seconds_used(log, log.last.seconds))
    if battery is not None and (rate := drain(state, trip, log)):
        lasts.append((battery - state.policy.min_battery) / rate)
    return max(0.0, min(lasts)) if lasts else None


def _sorties(trip: Trip) -> tuple[int, int]:
    """Return the sortie that a robot is on or has just ended, and how many it has in all."""
    route, supplies = trip.route, trip.supplies
    has_ended_here = supplies.sequence == trip.place.sequence and not trip.place.heading
    ends = {index for index in (*route.reloads, *route.recharges) if 0 < index < len(route) - 1}
    if trip.distance and len(route) > 1 and not has_ended_here and (
            0 in (*route.reloads, *route.recharges)):
        ends.add(0)
    if has_ended_here and len(route) <= 1:
        return max(1, supplies.sorties), max(1, supplies.sorties)
    is_between = has_ended_here and supplies.sorties > 0 and 0 in route.recharges
    return supplies.sorties + (not is_between), supplies.sorties + 1 + len(ends)


def _refills_until(state: State, trip: Trip) -> float | None:
    return trip.log.since + planned_seconds(state, trip) if trip.log.action in REFILLS else None


def refill_in_words(trip: Trip) -> Message:
    """Say which refill a robot is at."""
    words = Say.IS_RELOADING if trip.log.action is ActionKind.RELOAD else Say.IS_RECHARGING
    return words(node=trip.place.node)


def about_refill(state: State, name: str) -> Iterator[Remark]:
    """Yield that a real robot may be waiting for the operator, or that a refill overruns."""
    member, trip = state.members[name], state.trips[name]
    until = _refills_until(state, trip)
    if until is None or not member.in_contact or trip.supplies.is_confirmed:
        return
    grace = max(_LEAST_OVERRUN_SECONDS, 2 * state.slack, _OVERRUN * (until - trip.log.since))
    doing, node = refill_in_words(trip), trip.place.node
    report = state.newest_report(name)  # A late report may only be from before the end.
    if report and min(report.seconds, state.seconds) > until + grace:
        yield Level.WARNING, Say.REFILL_OVERRUNS(doing=doing, seconds=round(until), node=node)
    elif not member.is_simulated:
        yield Level.NOTE, Say.SWAP_AWAITED(doing=doing, node=node)
