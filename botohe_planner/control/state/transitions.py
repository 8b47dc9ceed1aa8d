"""`apply`: the one way in which the state changes, live and when the journal is replayed.

It decides nothing and searches no path. It only writes down what an event says.
"""
from ...execution.protocol import FOLLOW, Outcome, Place, Reason, REFILLS
from ..messages import Message
from ..site.editing import apply_edit
from ..site.new_map import with_map
from ..site.rating import Rating
from ..site.rerating import with_rating
from ..site.routes import without_work_at
from ..site.site import Site
from . import events, progress
from .copying import replace
from .growing import Growing, Remainder
from .state import Delivery, LatestOrder, Loss, Run, State
from .terms import Clock, Directive, Hold, Obstacle, Stamp
from .trip import Course, Footing, Log, Trip


class Ledger:
    """A state that takes events one at a time, so that each decision sees those before it."""

    def __init__(self, state: State) -> None:
        self.state = state

    def add(self, event: events.Event) -> None:
        """Take an event."""
        self.state = apply(self.state, event)

    def abort_all(self) -> None:
        """Stand in for an order that is lost, and may have been any stop. A pause stays."""
        robots = {name: member.instruction.aborted() for name, member in self.state.members.items()
                  if member.directive is not Directive.LOST}
        self.add(events.Instructed(robots, self.state.fleet.aborted(), events.STAND_IN))


def apply(state: State, event: events.Event) -> State:
    """Return the state after an event, which the planner learns of at ``state.time``."""
    trips = state.trips
    match event:
        case events.Heard():
            return _hear(state, event)
        case events.Moved(robot):
            return state.with_trip(progress.move(state.known_site, trips[robot], event))
        case events.ActionBegan(robot):
            return state.with_trip(progress.begin_action(trips[robot], event))
        case events.ActionEnded(robot):
            if event.kind in REFILLS and event.outcome is Outcome.DONE:  # Later ids go by it.
                state = state.with_member(state.members[robot].revised())
            return state.with_trip(progress.end_action(
                state.known_site, trips[robot], event, state.open_run.mission_id))
        case events.RefillConfirmed(robot):
            supplies = replace(trips[robot].supplies, is_confirmed=True)
            return state.with_trip(replace(trips[robot], supplies=supplies))
        case events.Measured(robot, at):
            return state.with_trip(replace(trips[robot], log=progress.log_until(trips[robot], at)))
        case events.Found(robot, node):
            return state.with_trip(progress.add_finding(trips[robot], node))
        case events.Delivered():
            return _deliver(state, event)
        case events.Destroyed():
            return _destroy(state, event)
        case events.OrderSent():
            return _note_order(state, event)
        case events.ContactLost(robot, heard_at):
            member = state.member(robot)
            heard_at = member.heard_at if heard_at is None else heard_at
            return state.with_member(replace(member, in_contact=False, heard_at=heard_at))
        case events.Restarted(robot):
            return _restart(state, robot)
        case events.WentAdrift(robot):
            return state.with_trip(replace(trips[robot], footing=Footing.ADRIFT))
        case events.Located():
            return _locate(state, event)
        case events.Held(robots, hold, cause):
            for robot in robots:
                state = _hold(state, robot, hold, cause)
            return state
        case events.ConcernsChanged(robot, concerns):
            return state.with_trip(replace(trips[robot], concerns=concerns))
        case events.LimitBroken(robot, limit):
            breaches = {**trips[robot].breaches, limit: event}
            return state.with_trip(replace(trips[robot], breaches=breaches))
        case events.Routed():
            return _route(state, event)
        case events.WorkDropped(robot, nodes):
            left = Remainder(without_work_at(trips[robot].route, nodes))
            trip = replace(trips[robot], remainder=left)
            return state.with_trip(trip).with_member(state.members[robot].revised())
        case events.Instructed():
            return _instruct(state, event)
        case events.SentOn():
            return _send_on(state, event)
        case events.Reinstated(robot):
            return _reinstate(state, robot)
        case events.MapEdited(edit):
            return _move_to_site(state, apply_edit(state.known_site, edit))
        case events.MapReceived():
            return _take_map(state, event)
        case events.PastChanged(past, verb, robots):
            is_afresh = verb == 'reset' and not robots
            return replace(state, site=state.known_site.after(past),
                           last_run=None if is_afresh else state.last_run)
        case events.PolicyChanged(policy, overridden):
            return replace(state, policy=policy, overridden=overridden)
        case events.ClockSet(clock):
            return replace(state, run=replace(state.open_run, clock=clock))
        case events.RunBegan():
            return _begin_run(state, event)
        case events.PlanChosen():
            return replace(state, chosen=event)
        case events.PlanWithdrawn():
            return replace(state, chosen=None)
        case events.PlanDispatched():
            return _dispatch(state)
        case events.DoseFactorSet(factor):
            return replace(state, run=replace(state.open_run, dose_factor=factor))
        case events.HazardsRated(rating):
            return _rate(state, rating)
        case events.ReplanAwaited(is_awaited):
            return replace(state, run=replace(state.open_run, awaits_replan=is_awaited))
        case events.RunEnded():
            return _end_run(state, event)
        case events.PlannerStarted():
            return _start_planner(state, event)
        case events.Carried(dispatch, fleet, last_mission_id, doubt, planners):
            return replace(state, dispatch=dispatch, fleet=fleet, last_mission_id=last_mission_id,
                           doubt=doubt, planners=planners)
        case events.Refused() | events.AlertsChanged() | events.PlannerStopped():
            return state  # These are only for the timeline.


def _hear(state: State, event: events.Heard) -> State:
    report = event.report
    state = state.with_member(replace(
        state.member(report.robot), report=report, facts_taken=event.facts_taken, in_contact=True,
        heard_at=state.time, awaited=False))
    trip = state.trips.get(report.robot)
    if trip is None or not state.knows_order_of(report):
        return state
    first = report.dispatch + 1 if report.refuses else report.dispatch
    if 0 < trip.unheard_trim <= report.dispatch and not report.refuses:
        trip = replace(trip, unheard_trim=0, giving_up=())
    if trip.log.clock_lag is None and trip.log.set_off is not None and (
            report.mission_id == state.open_run.mission_id):
        lag = max(0.0, state.seconds - report.seconds)
        trip = replace(trip, log=replace(trip.log, clock_lag=lag))
    return state.with_trip(replace(
        trip, sent=Growing(order for order in trip.sent.items if order.dispatch >= first)))


def _note_order(state: State, order: events.OrderSent) -> State:
    member, trip = state.member(order.robot), state.trips.get(order.robot)
    last, since = member.order, state.time
    if last and (last.revision, last.sent.command) == (member.revision, order.command):
        since = last.since
    state = state.with_member(replace(
        member, order=LatestOrder(order, member.revision, state.site, state.policy, since)))
    if trip and order.command == FOLLOW and order.start_id:
        asked = {order.nodes[index]: order.dispatch for index in order.work} | dict(trip.asked)
        state = state.with_trip(replace(trip, sent=trip.sent.plus(order), asked=asked))
    return replace(state, dispatch=order.dispatch,
                   planners={**state.planners, order.planner_id: order.dispatch})


def _hold(state: State, name: str, hold: Hold, cause: Message) -> State:
    member = state.member(name)
    return state.with_member(replace(member, holds={**member.holds, hold: cause}))


def _deliver(state: State, event: events.Delivered) -> State:
    new = {node: Delivery(node, event.robot, event.seconds, reward)
           for node, reward in event.rewards.items()}
    run = replace(state.open_run, deliveries={**state.open_run.deliveries, **new})
    return replace(state, run=run).with_trip(replace(state.trips[event.robot], carries=()))


def _destroy(state: State, event: events.Destroyed) -> State:
    """Its own word replaces the loss that the operator may have declared."""
    name, run, trip = event.robot, state.open_run, state.trips[event.robot]
    is_declared = state.members[name].directive is Directive.LOST
    others = (loss for loss in run.losses if loss.robot != name or not is_declared)
    loss = Loss(name, event.node, event.heading, event.pose, trip.carries)
    trip = replace(trip, destroyed=True, sent=Growing(), log=progress.log_until(trip, event.at))
    run = replace(run, losses=(*others, loss))
    return replace(state, run=run).with_trip(progress.drop_findings(trip))


def _restart(state: State, name: str) -> State:
    member, trip = state.member(name), state.trips.get(name)
    state = state.with_member(replace(member, facts_taken=0).revised())
    if trip is None:
        return state
    return state.with_trip(replace(
        trip, footing=Footing.ADRIFT, sent=Growing(),
        has_gap=trip.has_gap or bool(trip.orders) and not member.in_contact,
        log=replace(trip.log, action=None, is_driving=False, metered=None)))


def _enlist(state: State, name: str, place: Place | None) -> State:
    robot, now = state.known_site.robot(name), state.seconds
    place = place or Place(state.known_site.start_of(name), sequence=1)
    log = Log(Stamp(now, robot.start_dose), since=now,
              set_off=None if place.ends == (robot.start,) else now)
    return state.with_trip(Trip(robot, place, Growing([place.node]), log=log,
                                worked=frozenset(robot.carries), carries=tuple(robot.carries)))


def _locate(state: State, event: events.Located) -> State:
    name, place = event.robot, event.place
    if name not in state.trips:
        state = _enlist(state, name, place)
    member, trip = state.members[name].revised(), state.trips[name]
    if place is not None and place.ends != trip.place.ends:
        member = member.without_holds(Hold.BLOCKED)
    return state.with_member(member).with_trip(progress.locate(trip, place, event.at))


def _route(state: State, event: events.Routed) -> State:
    trip = state.trips[event.robot]
    if trip.is_resting and trip.log.set_off is not None:  # Its rest has cost it no dose.
        rested = replace(trip.log.last, seconds=max(trip.log.last.seconds, state.seconds))
        trip = replace(trip, log=replace(
            trip.log, last=rested, rested=progress.log_until(trip, rested).rested))
    was_saving = trip.saves_its_charge
    trip = progress.note_trim(progress.reroute(trip, event), event, state.dispatch + 1)
    if trip.log.set_off is not None and was_saving != trip.saves_its_charge and not event.is_own:
        # The next stamp will count all the time since the last as the robot is from now on.
        gap = max(0.0, state.seconds - trip.log.last.seconds)
        trip = replace(trip, log=replace(
            trip.log, rested=trip.log.rested + (gap if was_saving else -gap)))
    member = state.members[event.robot].revised().without_holds(Hold.NO_JOIN, Hold.REFUSAL)
    if trip.course is Course.TURNING_BACK or not trip.arc:
        member = member.without_holds(Hold.BLOCKED)
    return state.with_member(member).with_trip(trip)


def _instruct(state: State, event: events.Instructed) -> State:
    for name, instruction in event.robots.items():
        trip = state.trips.get(name)
        if trip and instruction.directive is Directive.LOST and not trip.destroyed:
            loss = Loss(name, trip.place.node, trip.place.heading, findings=trip.carries)
            run = state.open_run
            state = replace(state, run=replace(run, losses=(*run.losses, loss)))
        state = state.with_member(replace(state.member(name), instruction=instruction).revised())
    if event.fleet is not None:
        return replace(state, fleet=event.fleet, doubt=None, chosen=None)
    is_any_paused = any(it.directive is Directive.PAUSE for it in state.members.values())
    return replace(state, fleet=state.fleet if is_any_paused else state.fleet.resumed(),
                   chosen=None)


def _send_on(state: State, event: events.SentOn) -> State:
    answered = (hold for hold in Hold if hold is not Hold.BLOCKED or not event.still_blocked)
    state = state.with_member(state.member(event.robot).revised().without_holds(*answered))
    if trip := state.trips.get(event.robot):
        state = state.with_trip(replace(trip, waived=trip.waived | event.waived))
    return replace(state, doubt=None)


def _reinstate(state: State, name: str) -> State:
    """Whatever the robot last said is void. It is stopped, and then found where it now stands."""
    member, trip = state.member(name), state.trips.get(name)
    state = state.with_member(
        replace(member, holds={}, report=None, facts_taken=0, in_contact=False,
                heard_at=None).revised())
    if trip is None:
        return state
    trip = progress.drop_findings(trip)
    return state.with_trip(replace(
        trip, destroyed=False, remainder=Remainder(), course=Course.NONE, waived=frozenset(),
        sent=Growing(), turned_home=Reason.NONE,
        supplies=replace(trip.supplies, charger='', running='', is_confirmed=False),
        footing=Footing.REINSTATED if member.report else trip.footing,
        log=replace(trip.log, metered=None, charge=None)))


def _take_map(state: State, event: events.MapReceived) -> State:
    if state.site is None or event.edits is not None:
        site = Site.of(event.mission, event.edits)
    else:
        site = with_map(state.site, event.mission, _trails_in_use(state) if state.run else None)
    kept = {name: member for name, member in state.members.items()
            if name in site.whole.robot or name in state.trips
            or member.directive is Directive.LOST or member.in_contact}
    return _move_to_site(replace(state, members=kept, last_run=None), site)


def _trails_in_use(state: State) -> list[tuple[str, ...]]:
    """Return all that a robot stands on, is to drive, or may be driving."""
    trails: list[tuple[str, ...]] = []
    for trip in state.trips.values():
        trails += [trip.route, (trip.home,), trip.place.ends, trip.place.ends[::-1], trip.carries]
        trails += [order.nodes for order in trip.orders.values()]
    return trails


def _move_to_site(state: State, site: Site) -> State:
    before, team = state.site, site.whole.robot
    if site is before:
        return state
    state = replace(state, site=site, chosen=None)
    if before is None or site.whole is not before.whole:
        state = replace(state, members={
            name: state.member(name) for name in (*team, *state.members)})
        for name in team.keys() & state.trips.keys():
            state = state.with_trip(replace(state.trips[name], robot=site.robot(name)))
    for name, trip in state.trips.items():
        if before and trip.arc and site.is_open(trip.arc, trip.robot) and not before.is_open(
                trip.arc, trip.robot):
            state = state.with_member(state.members[name].without_holds(Hold.BLOCKED))
            state = state.with_trip(replace(trip, waived=trip.waived - {Obstacle.CLOSED_ARC}))
        elif before and trip.waived and _has_a_new_area(before, site, trip):
            state = state.with_trip(replace(trip, waived=trip.waived - {Obstacle.CLOSED_ARC}))
    return state


def _rate(state: State, rating: Rating) -> State:
    """A slight change does not overtake a plan that waits for the disk."""
    site = with_rating(state.known_site, rating)
    is_slight = site.memory.basis is state.known_site.memory.basis
    return replace(state, site=site) if is_slight else _move_to_site(state, site)


def _has_a_new_area(before: Site, site: Site, trip: Trip) -> bool:
    """A robot that was sent over a closed arc was not sent into what is closed there later."""
    arc = [(trip.place.node, trip.place.heading)]
    return not set(site.edits.areas_closing(arc)) <= set(before.edits.areas_closing(arc))


def _begin_run(state: State, event: events.RunBegan) -> State:
    return replace(state, run=Run(event.mission_id, event.time, Clock(event.time)), last_run=None)


def _dispatch(state: State) -> State:
    if (plan := state.chosen) is None:
        raise LookupError('no plan is chosen')
    if plan.begins:
        state = replace(_begin_run(state, plan.begins), doubt=None)
    for route in plan.routes:
        name, member = route.robot, state.members[route.robot]
        if plan.begins:
            state = _enlist(state, name, route.place)
            state = state.with_trip(replace(state.trips[name], origin=plan.begins.poses.get(name)))
            doubt = plan.doubts.get(name)
            member = replace(member, holds={Hold.DOUBT: doubt} if doubt else {})
        if not plan.automatic:
            member = replace(member, instruction=member.instruction.flying(), awaited=False)
        state = _route(state.with_member(member), route)
    run = state.open_run
    if not run.plan_id:
        run = replace(
            run, planned_reward=plan.expected_reward, planned_survivors=plan.expected_survivors)
    run = replace(run, plan_id=plan.plan_id, robot_cost=plan.robot_cost, dose_cost=plan.dose_cost)
    return replace(state, run=run, chosen=None,
                   fleet=state.fleet if plan.automatic else state.fleet.flying())


def _end_run(state: State, event: events.RunEnded) -> State:
    run = replace(state.open_run, ended=event.time, given_up=frozenset(
        name for name, trip in state.trips.items() if state.is_lost(name) and not trip.destroyed))
    ended = [hold for hold in Hold if hold is not Hold.DOUBT]
    for name in run.trips:
        member = state.members[name].revised().without_holds(*ended)
        state = state.with_member(replace(member, awaited=False))
    if event.past is not None:
        state = replace(state, site=state.known_site.after(event.past))
    if state.site is not None:  # The next mission draws the shared hazards anew.
        state = replace(state, site=with_rating(state.site, Rating()))
    return replace(state, run=None, last_run=None if event.forgotten else run,
                   last_mission_id=run.mission_id, chosen=None)


def _start_planner(state: State, event: events.PlannerStarted) -> State:
    for name, member in state.members.items():
        state = state.with_member(replace(member, in_contact=False, awaited=name in state.trips))
        if event.doubt:
            state = _hold(state, name, Hold.DOUBT, event.doubt)
    earlier = state.planners if state.run else {}
    return replace(state, doubt=event.doubt or state.doubt, last_run=None,
                   planners={**earlier, event.planner_id: 0})
