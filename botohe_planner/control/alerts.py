"""What the operator has to be told about the robots, the most urgent first."""
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..execution.protocol import HOLD, MOVING
from ..model.durations import duration
from ..model.phrases import quote, some
from .budgets import budget, seconds_to_spare, silence
from .claims import occupied
from .locating import metres_astray, objection_to_start, rests_in_a_lane
from .outlook import Prospect
from .replanning import is_silent
from .snapshot import Alert, Level, PlannerSnapshot, View
from .standing import committed, is_confirmed, is_done, may_move, obstacle
from .state import changed, Course, Footing, State
from .tasks import failures, given_up, one_line
from .terms import Concern, Directive, Hold, Obstacle
from .waiting import Wait

# How long a robot has to confirm a stop before that is urgent.
_STOP_SECONDS = 2.0

# A robot whose chance of getting home is below this, or below its own limit, is pointed out.
_LOW_SURVIVAL = 0.1

# A robot that is kept standing is pointed out when it has this much time left to set off home.
_SPARE_SECONDS = 120.0

# The snapshot has all of a robot's results, and the alerts so many of the latest.
_RESULTS_SHOWN = 3

Finding = tuple[Level, str]


def alerts_of(
    view: View, planner: PlannerSnapshot, team: Mapping[str, Prospect],
    waiting: Mapping[str, Wait],
) -> tuple[Alert, ...]:
    """Return every alert. Robots of which the same is to be said share one."""
    state, robots = view.state, defaultdict[Finding, list[str]](list)
    for name in state.members:
        for finding in (*_about(view, name, team.get(name)), *_about_tasks(state, name)):
            robots[finding].append(name)
    for name, finding in _about_lanes(state, waiting):
        robots[finding].append(name)
    alerts = [Alert(level, f'{some(names, 12)}{text}', tuple(names))
              for (level, text), names in robots.items()]
    if state.run is not None and not is_confirmed(state):
        alerts.append(Alert(Level.WARNING, 'this mission is from the journal, and no robot has '
                                           'reported on it since'))
    alerts += view.notices
    alerts += [Alert(Level.WARNING, text) for text in (view.site.warnings if view.site else ())]
    told = {alert.text for alert in alerts}
    alerts += [Alert(Level.NOTE, text) for text in planner.warnings if text not in told]
    return tuple(sorted(alerts, key=lambda alert: list(Level).index(alert.level)))


def is_rolling(view: View, name: str) -> str:
    """Say why a robot that should stand still may be moving although it says otherwise."""
    member, contact = view.state.members[name], view.contacts.get(name)
    if (health := view.health.get(name)) and health.unconfirmed_stop:
        return health.unconfirmed_stop
    if member.stands and contact is not None and contact.is_drifting(view.steady):
        return 'its pose keeps changing'
    return ''


def is_astray(view: View, name: str) -> bool:
    """Tell whether a robot of the open run stands somewhere else than its orders left it."""
    contact = view.contacts.get(name)
    return bool(contact and name in view.state.trips
                and metres_astray(view.state, name, contact.report))


def _about(view: View, name: str, ahead: Prospect | None) -> Iterator[Finding]:
    """Yield what there is to say about one robot, as the words that follow its name."""
    state = view.state
    member, trip = state.members[name], state.trips.get(name)
    if member.directive is Directive.LOST:
        yield Level.NOTE, ': declared lost, and out of every plan until add-robot'
        is_moving = member.in_contact and member.report and member.report.state == MOVING
        if is_moving and _has_had_time_to_stop(view, name):
            yield Level.URGENT, ': declared lost, but STILL MOVING'
    elif state.is_lost(name):
        yield Level.WARNING, ': lost'
    if state.is_lost(name):
        gone = [node for loss in (state.run.losses if state.run else ()) if loss.robot == name
                for node in loss.findings if node not in state.open_run.collected]
        if gone:
            yield Level.WARNING, f': its findings of {some(map(quote, gone))} were lost with it'
        return
    yield from _about_stopping(view, name)
    health, contact = view.health.get(name), view.contacts.get(name)
    for hold, text in member.holds.items():
        is_over = hold is Hold.FAULT and health is not None and not health.not_ready
        words = _FAULT_OVER if is_over else _HOLDS.get(hold, _HELD)
        advice = 'recall' if trip and member.is_aborted else 'resume or recall'
        yield Level.URGENT if trip else Level.WARNING, words.format(text=text, advice=advice)
    if health is not None and health.not_ready:
        yield Level.WARNING, f': not ready: {health.not_ready}'
    if trip is not None and ahead is not None:
        if is_silent(state, name) and (not member.awaited or Concern.OVERDUE in trip.concerns):
            yield _about_silence(state, name)
        if state.is_timed:
            yield from _about_budgets(state, name, ahead)
        if is_astray(view, name):
            yield Level.WARNING, (f': has been moved away from {quote(trip.place.node)}; '
                                  'recall or goto finds it by its pose')
        yield from _about_the_way(state, name, ahead)
    elif member.directive is Directive.PAUSE:
        yield Level.NOTE, ': paused, also for the next mission, until resume'
    report = contact.report if contact else None
    if rests_in_a_lane(state, name, report):
        yield Level.WARNING, (': counts as home, but stands in a single lane, where others will '
                              'not wait for it; move it out')
    if trip is None and state.site and name in state.site.whole.robot and objection_to_start(
            state, name, report):
        yield Level.NOTE, ': not at its start, so no new mission can take it'
    if member.instruction.aim is Directive.GOTO:
        yield Level.NOTE, (f': sent to {quote(member.instruction.destination)}, and kept there '
                           'until release')


_HELD = ': held, since {text}; {advice}'
_FAULT_OVER = ': stopped driving: {text}; its driver now finds it ready, so {advice}'
_HOLDS = {
    Hold.BLOCKED: ': blocked: {text}; recall, goto or a new plan turns it back',
    Hold.FAULT: ': cannot drive: {text}; resume when that is dealt with',
    Hold.REFUSAL: ': {text}; put that right, then {advice}',
}


def _about_lanes(state: State, waiting: Mapping[str, Wait]) -> Iterator[tuple[str, Finding]]:
    for name, wait in waiting.items():
        advice = next(filter(None, (_to_free_a_lane(state, it) for it in wait.behind)), None)
        level, words = advice or (Level.NOTE, '')
        yield name, (level, f': {wait}{words}')
    inside = defaultdict[tuple[str, str], list[str]](list)
    for name in state.trips if state.trips and state.known_site.lanes else ():
        for section in () if state.is_lost(name) else occupied(state, name):
            inside[section].append(name)
    for (source, target), names in inside.items():
        for name in names if len(names) > 1 else ():
            yield name, (Level.URGENT, f': IN ONE SINGLE LANE, that of {quote(source)} and '
                                       f'{quote(target)}; pause them, and send one out at a time')


def _to_free_a_lane(state: State, holder: str) -> Finding | None:
    """Say what the operator has to decide, if a robot will not leave its section by itself."""
    if state.is_lost(holder):
        return Level.URGENT, (f'; {holder} was lost there: close the arc if it blocks the way, '
                              'and declare it lost to let others in')
    if not may_move(state, holder) and state.members[holder].stands:
        return Level.URGENT, f'; {holder} stands there until you send it on or recall it'
    if is_silent(state, holder) and _about_silence(state, holder)[0] is not Level.NOTE:
        return Level.WARNING, f'; {holder} keeps it until it is heard, or declared lost'
    return None


def _about_tasks(state: State, name: str) -> Iterator[Finding]:
    """Results stay on show when the mission is over."""
    state = state if state.run else changed(state, run=state.last_run)
    if name not in state.trips or not state.trips[name].results:
        return
    for node, tries in failures(state, name).items():
        last = '; no replan sends it there again' * (node in given_up(state, name))
        why = one_line(tries[-1].note)
        yield Level.WARNING, f': its task at {quote(node)} failed: {why}{last}'
    told = [it for it in state.trips[name].results if it.succeeded and (it.note or it.file)]
    for result in told[-_RESULTS_SHOWN:]:
        words = one_line(', '.join(filter(None, (result.note, result.file))))
        yield Level.NOTE, f': did its task at {quote(result.node)}: {words}'


def _about_silence(state: State, name: str) -> Finding:
    quiet = silence(state, name)
    if quiet is None:
        return Level.WARNING, ': out of contact'
    due = f'{quote(quiet.node)} at {duration(round(quiet.until))}'
    if Concern.OVERDUE in state.trips[name].concerns:
        advice = ('the planner has restarted, so give it time to report before you declare it lost'
                  if state.members[name].awaited else 'wait, or declare it lost')
        return Level.URGENT, f': OVERDUE: it was to be heard from {due}; {advice}'
    if quiet.overdue_at is None and state.seconds > quiet.until:
        return Level.WARNING, f': should have stopped at {due}, out of radio range'
    if quiet.is_planned:
        return Level.NOTE, f': out of radio range as planned, on its way to {due}'
    return Level.WARNING, ': out of contact'


def _about_budgets(state: State, name: str, ahead: Prospect) -> Iterator[Finding]:
    """The words have no figures that change by the second, so that each alert is logged once."""
    concerns, spare = state.trips[name].concerns, seconds_to_spare(state, name)
    aim = state.members[name].instruction.aim
    advice = {Directive.FLY: '; select a new plan, or recall', Directive.RECALL: ''}.get(
        aim, '; recall')
    planned = budget(state, name, ahead)
    if Concern.LATE in concerns and planned.time_limit is not None:
        limit = duration(planned.time_limit)
        yield Level.URGENT, f': RUNS LATE, and will not be home by {limit}{advice}'
    if Concern.HOT in concerns and planned.max_dose is not None:
        yield Level.URGENT, f': RUNS HOT, and will exceed its dose of {planned.max_dose:g}{advice}'
    if ahead.missed:
        yield Level.WARNING, f': will get to {some(map(quote, ahead.missed))} after it closes'
    if spare is not None and 0 <= spare < _SPARE_SECONDS:
        resumes = aim in (Directive.FLY, Directive.RECALL) and state.trips[name].has_way_to_go
        yield Level.URGENT, (f': must set off within {duration(_SPARE_SECONDS)} to get home '
                             f'within its time and dose; {"resume or " * resumes}recall')


def _about_stopping(view: View, name: str) -> Iterator[Finding]:
    state, member = view.state, view.state.members[name]
    if rolling := is_rolling(view, name):
        yield Level.URGENT, f': NOT CONFIRMED STOPPED: {rolling}'
        return
    trip, report = state.trips.get(name), member.report
    may_be_out = not is_done(state, name) if trip else (
        report is not None and report.mission_id and report.state == MOVING)
    must_stand_outside_a_mission = not trip and not member.directive.moves
    if member.is_told_to_stand and not member.stands and may_be_out:
        if not member.in_contact:
            yield Level.URGENT, ': NOT CONFIRMED STOPPED, and out of contact'
        elif _has_had_time_to_stop(view, name) and not _has_only_a_new_hold(state, name):
            yield Level.URGENT, ': NOT CONFIRMED STOPPED'
    elif must_stand_outside_a_mission and not member.stands and not member.in_contact:
        yield Level.WARNING, ': NOT CONFIRMED STOPPED, and out of contact'


def _has_had_time_to_stop(view: View, name: str) -> bool:
    return view.steady - view.stopped_at.get(name, view.steady) > _STOP_SECONDS


def _has_only_a_new_hold(state: State, name: str) -> bool:
    """Tell whether a robot stands under a hold, and has been sent nothing since but others."""
    trip, report = state.trips.get(name), state.members[name].report
    return bool(trip and report and report.state != MOVING and report.dispatch in trip.orders
                and all(order.command == HOLD for order in trip.orders.values()))


def _about_the_way(state: State, name: str, ahead: Prospect) -> Iterator[Finding]:
    member, trip, site = state.members[name], state.trips[name], state.known_site
    aim, found = member.instruction.aim, obstacle(state, name)
    if trip.footing is Footing.OFF_MAP:
        yield Level.URGENT, ': far from every arc; bring it to one, then resume or recall'
    elif found is Obstacle.CLOSED_ARC and Hold.BLOCKED not in member.holds:
        yield Level.URGENT, (
            f': on the closed arc from {quote(trip.place.node)} to {quote(trip.place.heading)}; '
            + ('recall or goto sends it back' if member.is_aborted
               else 'resume sends it on, and recall or goto back')
            + ('' if ahead.has_way_home else ', where it has NO WAY HOME'))
    elif not ahead.has_way_home:
        yield Level.URGENT, f': NO WAY HOME to {quote(trip.home)}; reopen an arc'
    elif member.is_aborted:
        yield from [] if trip.is_home else [(Level.WARNING, ': aborted, and not home; recall')]
    elif trip.course is Course.NONE and not is_done(state, name):
        yield Level.WARNING, ': no trail; select a plan, or recall'
    elif trip.has_way_to_go and trip.course is not Course.OVERTAKEN:
        route = trip.route[len(committed(state, name)) - 1:]
        if (stop := site.first_closed(route, trip.robot)) is not None and not found:
            yield Level.WARNING, (f': has a closed arc on its trail, and will hold before it at '
                                  f'{quote(route[stop])}; select a new plan, or recall')
    if trip.has_turned_home and aim in (Directive.FLY, Directive.GOTO):
        yield Level.WARNING, ': gave up its trail and turned home, when it lost the link'
    if ahead.survival < _LOW_SURVIVAL:
        yield Level.WARNING, f': less than a {_LOW_SURVIVAL:.0%} chance of getting home'
    elif not trip.robot.above_floor(ahead.survival):
        yield Level.WARNING, ': its chance of getting home is below its min_survival'
    goal = {Directive.GOTO: member.instruction.destination,
            Directive.FLY: trip.robot.end}.get(aim)
    if goal and trip.route and trip.route[-1] != goal:
        yield Level.WARNING, f': its trail ends at {quote(trip.route[-1])}, not at {quote(goal)}'
    if name not in site.whole.robot:
        yield Level.WARNING, ': not on the latest map, so it keeps its trail and gets no other'
    elif trip.course is Course.NONE and is_done(state, name) and (
            member.directive is Directive.FLY and not member.holds):
        yield Level.NOTE, ': free, and waiting for a plan'
