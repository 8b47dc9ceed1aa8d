"""`apply`: the one way in which the state changes, live and when the journal is replayed.

It decides nothing and searches no path. It only writes down what an event says.
"""
import dataclasses

from ..model import Mission, Robot
from ..model.elements import RADIO
from . import events
from .editing import edited, with_map
from .findings import came_by, collect, delivered, dropped
from .reckoning import log_at
from .routes import without_work_at, worked_at
from .site import Site
from .state import changed, Course, Footing, LatestOrder, Log, Loss, Run, State, Trip
from .tasks import ended
from .terms import Clock, Concern, Directive, Hold, Obstacle, Place
from .tracking import course_along, heard

# A planner skips this many numbers, which the last may have used without journalling them.
_UNJOURNALLED_ORDERS = 1000


def apply(state: State, event: events.Event) -> State:
    """Return the state after an event, which happens at ``state.time``."""
    match event:
        case events.ReportHeard(report, since):
            return heard(state, report, since)
        case events.TaskEnded(robot, result):
            return ended(state, robot, result)
        case events.ClockSet(clock):
            return state.with_run(clock=clock)
        case events.ConcernsChanged(robot, concerns):
            return state.with_trip(robot, concerns=concerns)
        case events.ReplanAwaited(is_awaited):
            return state.with_run(awaits_replan=is_awaited)
        case events.OrderSent():
            return _order_sent(state, event)
        case events.ContactLost(robot):
            return state.with_member(robot, in_contact=False)
        case events.DriverHeard(robot, driver, simulated):
            return state.with_member(robot, driver=driver, simulated=simulated)
        case events.Held(robots, hold, text):
            for robot in robots:
                state = state.with_hold(robot, hold, text)
            return state
        case events.Located(robot, place):
            return _located(state, robot, place)
        case events.Routed():
            return _routed(state, event)
        case events.Instructed():
            return _instructed(state, event)
        case events.SentOn():
            return _sent_on(state, event)
        case events.Reinstated(robot):
            return _reinstated(state, robot)
        case events.MapEdited(edit):
            return _on_site(state, edited(state.known_site, edit))
        case events.MapReceived():
            return _map_received(state, event)
        case events.PolicyChanged(policy):
            return changed(state, policy=policy)
        case events.RunBegan():
            return _run_began(state, event, ())
        case events.PlanChosen():
            return changed(state, chosen=event)
        case events.PlanWithdrawn():
            return changed(state, chosen=None)
        case events.PlanDispatched():
            return _dispatched(state)
        case events.RunEnded(time, forgotten):
            return _run_ended(state, time, forgotten)
        case events.PlannerStarted(doubt):
            return _planner_started(state, doubt)
        case events.Carried():
            return changed(state, **vars(event))


def _order_sent(state: State, order: events.OrderSent) -> State:
    name = order.robot
    latest = LatestOrder(order, state.member(name).revision, state.site, state.policy)
    if order.dispatch > state.dispatch:
        state = changed(state, dispatch=order.dispatch)
    if trip := state.trips.get(name):
        state = state.with_trip(name, orders={**trip.orders, order.dispatch: order})
    return state.with_member(name, order=latest)


def _spelled_out(mission: Mission, robot: Robot) -> Robot:
    return dataclasses.replace(robot, start=mission.start_of(robot), end=mission.end_of(robot))


def _enlisted(state: State, name: str, place: Place) -> State:
    mission = state.known_site.whole
    trip = Trip(_spelled_out(mission, mission.robot[name]), place, (place.node,))
    state = state.with_run(trips={**state.trips, name: trip})
    if not state.is_timed:
        return collect(state, name, () if place.heading else trip.path)
    robot, now = trip.robot, state.seconds
    begins = max(now, robot.start_time)
    state = state.with_trip(name, log=Log(
        now, robot.start_dose, None if place == Place(robot.start or '') else now, begins,
        worked=frozenset(robot.carries), carries=tuple(robot.carries)))
    if mission.delivery != RADIO:
        state = delivered(state, name, begins)
    return state if place.heading else came_by(
        state, name, state.known_site.node(place.node), begins)


def _stood_until_now(state: State, name: str) -> State:
    """Bring the log of a robot up to date that is known not to be driving."""
    if not state.is_timed:
        return state
    return state.with_trip(name, log=changed(log_at(state, name, state.seconds), is_driving=False))


def _located(state: State, name: str, place: Place | None) -> State:
    if name not in state.trips:
        mission = state.known_site.whole
        state = _enlisted(state, name, place or Place(mission.start_of(mission.robot[name])))
    state = _stood_until_now(state, name)
    trip = state.trips[name]
    if place is None:
        return state.with_trip(name, footing=Footing.OFF_MAP)
    if place == trip.place:
        return state.with_trip(name, footing=Footing.PLACED)
    on_route = trip.has_way_to_go and trip.route[:1] == (place.node,) == (trip.place.node,)
    course = course_along(trip.route, place) if on_route else Course.OVERTAKEN
    state = state.with_log(name, work_begins=None, driven=0.0)
    return state.revised(name).without_holds(name, Hold.BLOCKED).with_trip(
        name, place=place, footing=Footing.PLACED, waived=frozenset(), reversing_from='',
        course=course if trip.route else Course.NONE,
        path=trip.path + (place.node,) * (place.node != trip.path[-1] and not place.heading))


def _routed(state: State, event: events.Routed) -> State:
    name, route = event.robot, event.nodes
    trip, member = state.trips[name], state.members[name]
    since = trip.place.count - event.place.count
    done = trip.log.worked.union(
        node for node in worked_at(event.route)
        if node in state.open_run.collected and state.known_site.node(node).task)
    work = tuple(index - len(route) for index in event.work if route[index] not in done)
    if not route:
        course = Course.NONE
    elif trip.course is Course.OVERTAKEN and not member.stands:
        course = Course.OVERTAKEN  # Only a robot that stands cannot overtake its order again.
    elif trip.place == event.place:
        stays = trip.course is Course.ARRIVED and route == (trip.place.node,) and not work
        course = Course.ARRIVED if stays else course_along(route, trip.place, trip.arc)
    elif since >= 0 and route[:since + 1] == trip.path[-since - 1:]:
        course = course_along(route := route[since:], trip.place)
    else:
        course = Course.OVERTAKEN
    if trip.is_resting:
        state = _stood_until_now(state, name)
    lifted = [Hold.NO_JOIN, Hold.REFUSAL]
    lifted += [Hold.BLOCKED] if course is Course.TURNING_BACK or not trip.arc else []
    return state.revised(name).without_holds(name, *lifted).with_trip(
        name, route=route, course=course, delay=event.delay, refusals=0, work=work,
        waived=trip.waived & {Obstacle.CLOSED_ARC}, concerns=trip.concerns & {Concern.OVERDUE},
        has_turned_home=False)


def _instructed(state: State, event: events.Instructed) -> State:
    for name, instruction in event.robots.items():
        trip = state.trips.get(name)
        if trip and instruction.directive is Directive.LOST and not trip.destroyed:
            loss = Loss(name, trip.place.node, trip.place.heading or trip.place.backing_from,
                        findings=trip.log.carries)
            state = state.with_run(losses=(*state.open_run.losses, loss))
        state = state.revised(name).with_member(name, instruction=instruction)
    fleet = event.fleet or state.fleet
    if event.fleet is None and not any(
            member.directive is Directive.PAUSE for member in state.members.values()):
        fleet = fleet.resumed()
    return changed(state, fleet=fleet, doubt='' if event.fleet else state.doubt, chosen=None)


def _sent_on(state: State, event: events.SentOn) -> State:
    name = event.robot
    answered = [hold for hold in state.member(name).holds
                if hold is not Hold.BLOCKED or not event.still_blocked]
    state = changed(state.revised(name).without_holds(name, *answered), doubt='')
    if (trip := state.trips.get(name)) is None:
        return state
    return state.with_trip(name, waived=trip.waived | event.waived, refusals=0, delay=event.delay)


def _reinstated(state: State, name: str) -> State:
    """Whatever the robot last said is void. It is halted, and then found where it now stands."""
    heard_before = state.member(name).report is not None
    state = state.revised(name).with_member(name, holds={}, report=None, in_contact=False)
    if (trip := state.trips.get(name)) is None:
        return state
    return dropped(state, name).with_trip(
        name, destroyed=False, route=(), course=Course.NONE, waived=frozenset(), orders={},
        footing=Footing.ADRIFT if heard_before else trip.footing, has_turned_home=False)


def _map_received(state: State, event: events.MapReceived) -> State:
    if state.site is None or event.edits is not None:
        site = Site.of(event.mission, event.edits)
    else:
        site = with_map(state.site, event.mission, _trails_in_use(state) if state.run else None)
    kept = {name: member for name, member in state.members.items()
            if name in site.whole.robot or name in state.trips
            or member.directive is Directive.LOST or member.in_contact}
    return _on_site(changed(state, members=kept, last_run=None), site)


def _trails_in_use(state: State) -> list[tuple[str, ...]]:
    """Return all that a robot stands on, is to drive, or may be driving."""
    trails: list[tuple[str, ...]] = []
    for trip in state.trips.values():
        place = trip.place
        trails += [trip.route, (trip.home,), trip.arc or (place.node,), trip.log.carries]
        trails += [(place.node, place.backing_from)] if place.backing_from else []
        trails += [order.nodes[::-1] for order in trip.orders.values() if order.backs_out]
        trails += [order.nodes for order in trip.orders.values()]
    return trails


def _on_site(state: State, site: Site) -> State:
    before = state.site
    if site is before:
        return state
    state = changed(state, site=site, chosen=None)
    team = site.whole.robot
    if before is None or site.whole is not before.whole:
        state = changed(state, members={
            name: state.member(name) for name in (*team, *state.members)})
        for name in team.keys() & state.trips.keys():
            state = state.with_trip(name, robot=_spelled_out(site.whole, team[name]))
    for name, trip in state.trips.items():
        if before and site.whole.is_timed != before.whole.is_timed:
            state = _with_other_rules(state, name)
        if before and trip.arc and (
                site.is_open(trip.arc, trip.robot) > before.is_open(trip.arc, trip.robot)):
            state = state.without_holds(name, Hold.BLOCKED).with_trip(
                name, waived=trip.waived - {Obstacle.CLOSED_ARC})
    return state


def _with_other_rules(state: State, name: str) -> State:
    """Carry a trip over to a map that is timed where the last was not, or the other way round."""
    trip, now = state.trips[name], state.seconds
    if not state.is_timed:
        state = state if state.is_lost(name) else delivered(state, name, now)
        return state.with_trip(name, work=(), log=Log(), concerns=frozenset())
    is_flying = trip.route and state.members[name].instruction.aim is Directive.FLY
    work = without_work_at(state.known_site.with_work(trip.robot, trip.route),
                           state.open_run.collected).work if is_flying else ()
    has_left = len(trip.path) > 1 or trip.arc is not None
    return state.with_trip(name, work=tuple(index - len(trip.route) for index in work),
                           log=Log(now, trip.robot.start_dose, 0.0 if has_left else None, now))


def _run_began(state: State, event: events.RunBegan, routes: tuple[events.Routed, ...]) -> State:
    run = Run(event.mission_id, event.time, clock=Clock(event.time))
    state = changed(state, run=run, last_run=None)
    for route in routes:
        state = _enlisted(state, route.robot, route.place)
        state = state.with_trip(route.robot, origin=event.poses.get(route.robot))
    return state


def _dispatched(state: State) -> State:
    if (plan := state.chosen) is None:
        raise LookupError('no plan is chosen')
    state = changed(state, chosen=None)
    if plan.begins:
        state = changed(_run_began(state, plan.begins, plan.routes), doubt='')
    if not state.open_run.plan_id:
        state = state.with_run(
            planned_reward=plan.expected_reward, planned_survivors=plan.expected_survivors)
    for route in plan.routes:
        name = route.robot
        if plan.begins:
            doubt = plan.doubts.get(name)
            state = state.with_member(name, holds={Hold.DOUBT: doubt} if doubt else {})
        if not plan.automatic:
            state = state.with_member(
                name, instruction=state.members[name].instruction.flying(), awaited=False)
        state = _routed(state, route)
    fleet = state.fleet if plan.automatic else state.fleet.flying()
    return changed(state, fleet=fleet).with_run(plan_id=plan.plan_id, robot_cost=plan.robot_cost)


def _run_ended(state: State, time: float, forgotten: bool) -> State:
    run = dataclasses.replace(state.open_run, ended=time, given_up=frozenset(
        name for name, trip in state.trips.items() if state.is_lost(name) and not trip.destroyed))
    for name in run.trips:
        state = state.revised(name).with_member(name, awaited=False).without_holds(
            name, *(hold for hold in Hold if hold is not Hold.DOUBT))
    return changed(state, run=None, last_run=None if forgotten else run,
                   last_mission_id=run.mission_id, chosen=None)


def _planner_started(state: State, doubt: str) -> State:
    if state.chosen is not None:
        state = _dispatched(state)
        doubt = doubt or f'the planner stopped while it dispatched {state.open_run.plan_id}'
    for name in state.members:
        state = state.with_member(name, in_contact=False, awaited=name in state.trips)
        if doubt:
            state = state.with_hold(name, Hold.DOUBT, doubt)
    for name in state.trips if doubt and state.is_timed else ():
        state = state.with_log(name, work_begins=None, has_gap=True)
    return changed(state, doubt=doubt or state.doubt, last_run=None,
                   dispatch=state.dispatch + _UNJOURNALLED_ORDERS)
