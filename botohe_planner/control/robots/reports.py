"""Takes a robot's report: its facts, its readings, and whether it adds up."""
from dataclasses import replace

from ...execution import protocol
from ...execution.protocol import ActionKind, Fact, Outcome, Place, Reason, Report
from ...execution.readings import RECHARGED
from ..forecast.gauges import stamp
from ..state import events, Footing, Hold, Ledger, Member, Stamp, State, Trip
from ..wording import Say
from .breaches import note_breaches
from .facts import check_pose, doubt_report, take_fact, take_loss
from .locating import is_on_map, metres_astray

# A reading is journalled when it differs by so much from what was known, and at most so often.
_BATTERY_STEP = 0.02
_DOSE_SHARE, _LEAST_DOSE_STEP = 0.01, 1e-3
_READING_SECONDS = 5.0


def take_report(ledger: Ledger, report: Report) -> None:
    """Add the events that a robot's newest report calls for. Most reports call for none."""
    name, before = report.robot, ledger.state.member(report.robot)
    if _may_be_the_wreck(ledger.state, report):
        return
    has_restarted = before.report is not None and before.report.start_id != report.start_id
    if has_restarted:
        ledger.add(events.Restarted(name))
    taken = ledger.state.member(name).facts_taken
    facts = [fact for fact in report.facts if fact.number > taken]
    is_on_the_run = name in ledger.state.trips and (
        report.mission_id == ledger.state.open_run.mission_id)
    if is_on_the_run:
        for fact in facts:
            take_fact(ledger, name, _translate(ledger.state, report, fact))
            note_breaches(ledger, name)
        _take_readings(ledger, report)
    if facts or not before.in_contact or not before.report or (
            before.report.status != report.status):
        ledger.add(events.Heard(
            replace(report, facts=()), max((fact.number for fact in facts), default=taken)))
        _check_order(ledger, before, report)
    if name in ledger.state.trips and not ledger.state.trips[name].destroyed:
        _check_place(ledger, report, report.place if is_on_the_run else Place())
        if is_on_the_run:
            _check_refill(ledger, report)
        if before.awaited:
            hold_after_restart(ledger, report, has_restarted or not is_on_the_run)
        elif not before.in_contact:
            _hold_if_it_is_late(ledger, before, report)


def _may_be_the_wreck(state: State, report: Report) -> bool:
    """A robot that was brought back is believed once it has heard the stop that followed."""
    trip, member = state.trips.get(report.robot), state.member(report.robot)
    return trip is not None and trip.footing is Footing.REINSTATED and not (
        replace(member, report=report).has_heard)


def _translate(state: State, report: Report, fact: Fact) -> Fact:
    """Put a fact's times on the planner's clock. It takes the report's pose if that is far off."""
    ahead = max(0.0, report.seconds - state.seconds)
    trip, pose = state.trips[report.robot], fact.pose
    if pose is None and is_on_map(state.known_site, report.place) and metres_astray(
            state, trip, report.place, report.pose):
        pose = report.pose
    seconds = min(fact.seconds - ahead, state.seconds)
    return replace(fact, seconds=seconds, began=fact.began + seconds - fact.seconds, pose=pose)


def _take_readings(ledger: Ledger, report: Report) -> None:
    state, trip = ledger.state, ledger.state.trips[report.robot]
    if trip.destroyed or report.dose is None and report.battery is None:
        return
    at = stamp(state, trip, min(report.seconds, state.seconds), report.dose, report.battery)
    if _is_worth_a_line(state, trip, at):
        ledger.add(events.Measured(trip.name, at))


def _is_worth_a_line(state: State, trip: Trip, at: Stamp) -> bool:
    log = trip.log
    if at.meter is not None and log.metered is None or at.battery is not None and not log.charge:
        return True
    if at.seconds - log.last.seconds < _READING_SECONDS:
        return False
    if at.battery is not None and log.charge and not (
            -_BATTERY_STEP < at.battery - log.charge.battery <= RECHARGED):
        return True
    step = max(_LEAST_DOSE_STEP, _DOSE_SHARE * max(at.dose, trip.robot.max_dose or 0.0))
    return at.has_jumped or abs(at.dose - stamp(state, trip, at.seconds).dose) > step


def _check_order(ledger: Ledger, before: Member, report: Report) -> None:
    """Hold robots if this one has heard an order that the planner knows nothing of."""
    state, name, last = ledger.state, report.robot, before.report
    if last and (last.mission_id, last.planner_id, last.dispatch) == (
            report.mission_id, report.planner_id, report.dispatch):
        return
    run_id = state.run.mission_id if state.run else None
    named = [it.mission_id for it in (report, last) if it]
    if name in state.trips and run_id in named and not state.knows_order_of(report):
        cause = Say.DOUBT_FOREIGN_ORDER(robot=name)
        earlier_starts = state.planners.keys() - {state.planner_id}
        if earlier_starts and report.mission_id == run_id and (
                report.planner_id != state.planner_id):
            ledger.abort_all()  # The journal has lost that order, which may have been a stop.
        ledger.add(events.Held(tuple(state.trips), Hold.DOUBT, cause))
    elif report.mission_id not in ('', state.last_mission_id, run_id):
        if report.state in (protocol.MOVING, protocol.HOLDING, protocol.BLOCKED):
            ledger.add(events.Held((name,), Hold.DOUBT, Say.DOUBT_FOREIGN_MISSION()))
        elif report.state == protocol.LOST:
            ledger.add(events.Held((name,), Hold.DOUBT, Say.DOUBT_FOREIGN_LOSS()))


def _check_place(ledger: Ledger, report: Report, place: Place) -> None:
    """Hold a robot that is not where its facts have led. ``place`` is its word for this run."""
    state, trip = ledger.state, ledger.state.trips[report.robot]
    if report.state == protocol.LOST:
        take_loss(ledger, trip, stamp(state, trip, state.seconds), place, report.pose)
    elif trip.footing is not Footing.KNOWN or state.is_lost(trip.name):
        return
    elif _contradicts(trip, report, place):
        doubt_report(ledger, trip.name)
    elif report.reason is not Reason.FLOOR:  # There, somebody takes it to the next node.
        check_pose(ledger, trip, trip.place, report.pose)


def _check_refill(ledger: Ledger, report: Report) -> None:
    """End a refill whose own end a journal or a robot has forgotten, to free its charger."""
    state, trip = ledger.state, ledger.state.trips[report.robot]
    has_stopped = report.state == protocol.IDLE and state.members[trip.name].has_heard
    if trip.supplies.running and (has_stopped or report.state == protocol.FINISHED):
        kind = ActionKind.RECHARGE if trip.supplies.charger else ActionKind.RELOAD
        at = stamp(state, trip, min(report.seconds, state.seconds), report.dose, report.battery)
        ledger.add(events.ActionEnded(trip.name, at, kind, trip.place.node, Outcome.CANCELLED))


def _contradicts(trip: Trip, report: Report, place: Place) -> bool:
    if place.sequence < trip.place.sequence:  # It has yet to hear where it has been located.
        return False
    order = trip.orders.get(report.dispatch)
    is_early = bool(order and place.node not in (order.nodes[-1], trip.home)
                    and not (trip.turned_home and trip.has_arrived))
    return (place.ends, place.sequence) != (trip.place.ends, trip.place.sequence) or (
        report.state == protocol.FINISHED and (is_early or bool(place.heading)))


def _hold_if_it_is_late(ledger: Ledger, before: Member, report: Report) -> None:
    """Whoever switches a robot on does not expect it to drive off under an old order."""
    state, order, trip = ledger.state, before.order, ledger.state.trips[report.robot]
    is_armed = (order is not None and not before.is_told_to_stand and len(trip.route) > 1
                and trip.log.set_off is None and report.dispatch not in trip.orders)
    if order and is_armed and state.time - order.since > 2 * state.policy.contact_timeout:
        ledger.add(events.Held((trip.name,), Hold.LATE, Say.TURNED_UP_LATE()))


def hold_after_restart(ledger: Ledger, report: Report, has_forgotten: bool) -> None:
    """A planner that has restarted lets a robot go on, but never sets one off."""
    name = report.robot
    member, trip = ledger.state.members[name], ledger.state.trips[name]
    if has_forgotten and trip.route:
        ledger.add(events.Held((name,), Hold.AMNESIA, Say.BOTH_RESTARTED()))
    elif (member.directive.moves and not member.holds and trip.has_way_to_go
          and report.dispatch not in trip.orders):
        ledger.add(events.Held((name,), Hold.RESTART, Say.STOOD_AT_RESTART()))
