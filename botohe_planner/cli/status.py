"""botohe status"""
import contextlib
import json
import sys
import time
from typing import Any, TYPE_CHECKING

from ..analysis.wording import amount
from ..formats.positions import shown_position
from ..model.durations import duration
from ..model.paths import Measure
from ..model.phrases import count, percent, printable, some
from .options import add_command, add_planner, Arguments, planner_of
from .story import alert_line, clock, entry_line
from .terminal import LEVEL_LABELS, record_lines, show, table_lines, tell

if TYPE_CHECKING:
    from ..control.state.state import Loss
    from ..control.status.hazards import HazardSnapshot
    from ..control.status.snapshot import RobotSnapshot, Snapshot
    from ..control.timeline.pages import TimelineCopy
    from ..ros.client import PlannerClient

# A snapshot comes every second, so after this long the screen no longer shows the present.
_SILENCE_SECONDS = 3.0

# So many entries of the timeline are shown, unless all are asked for.
_LATEST = 8
_TIMELINE_SECONDS = 10.0

_NOT_LIVE = 'THE PLANNER IS SILENT: this is not live'
_UNKNOWN = 'NOT KNOWN'
_NO_MISSION = 'no mission has been dispatched'
_HEAD = 'robot', 'directive', 'state', 'at', 'x, y', 'arcs', 'survival', ''


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'status', run)
    parser.add_argument('--watch', action='store_true', help='follow the mission to its end')
    parser.add_argument('--json', action='store_true',
                        help='print all as JSON; with --watch, a line each time that it changes')
    parser.add_argument('--all', action='store_true',
                        help=f'show the whole timeline, and not its latest {_LATEST} entries')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Show a running planner, its mission, its alerts and the latest of its timeline."""
    with planner_of(given) as planner:
        snapshot = _watch(planner, given) if given.watch else planner.snapshot()
        timeline = _timeline(planner, given, 0 if given.all else _LATEST)
    if given.json:
        _print_json(snapshot, timeline)
        return
    for line in _lines(snapshot, timeline, with_planner=not given.watch):
        show(line)
    sys.stdout.flush()
    for line in _notes(snapshot):
        tell(line)


def _timeline(planner: 'PlannerClient', given: Arguments, latest: int) -> 'TimelineCopy':
    """The status is worth showing even if the planner goes before it has given its timeline."""
    from ..control.timeline.pages import TimelineCopy

    try:
        return planner.timeline(latest, min(given.timeout, _TIMELINE_SECONDS))
    except TimeoutError:
        tell('warning: the planner has not given its timeline, nor the alerts that are over')
        return TimelineCopy()


def _notes(snapshot: 'Snapshot') -> list[str]:
    """Return the standing notes. One about robots, such as a planned silence, is no warning."""
    return [f'{"note" if alert.robots else "warning"}: {alert.text}' for alert in snapshot.alerts
            if alert.level == 'note']


def _print_json(snapshot: 'Snapshot', timeline: 'TimelineCopy') -> None:
    from ..control.codec import to_data

    story = {'timeline': timeline.entries, 'alerts_on_show': timeline.alerts_on_show(snapshot)}
    print(json.dumps(to_data(snapshot) | to_data(story), allow_nan=False), flush=True)


def _watch(planner: 'PlannerClient', given: Arguments) -> 'Snapshot':
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    snapshot, told, heard_at = planner.snapshot(), list[str](), time.monotonic()
    timeline = _timeline(planner, given, _LATEST)
    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False,
              redirect_stderr=False) as live:
        while snapshot.phase in ('running', 'paused'):
            silence = time.monotonic() - heard_at
            stale = [_NOT_LIVE] if silence > _SILENCE_SECONDS else []
            if silence > max(given.timeout, _SILENCE_SECONDS):
                raise TimeoutError(f'the planner has been silent for {silence:.0f} s')
            if given.json:
                if silence < 0.5:
                    _print_json(snapshot, timeline)
            elif sys.stderr.isatty():
                live.update(Text(printable('\n'.join([*stale, *_lines(snapshot, timeline)]))))
            elif (news := [*stale, *_progress(snapshot, with_figures=False)]) != told:
                told = news
                tell(f'{clock(snapshot.mission_seconds)} '
                     + '; '.join([*stale, *_progress(snapshot)]))
            if fresh := planner.next_snapshot(1.5):
                snapshot, heard_at = fresh, time.monotonic()
                if timeline.is_behind(snapshot):
                    # A planner that has just gone must not hold up the word that it is silent.
                    with contextlib.suppress(TimeoutError):
                        timeline = planner.timeline(latest=_LATEST, seconds=_SILENCE_SECONDS)
    return snapshot


def _place(robot: 'RobotSnapshot') -> str:
    if robot.backing_from:
        return f'{robot.node} < {robot.backing_from}'
    return ' > '.join(filter(None, (robot.node, robot.next_node)))


def _progress(snapshot: 'Snapshot', *, with_figures: bool = True) -> list[str]:
    """Return the parts of a log's line, with or without the figures that change by the second."""
    robots = (f'{robot.robot} {_state(robot)} at {_place(robot)}' for robot in snapshot.robots
              if robot.in_mission)
    urgent = (f'URGENT: {alert.text if with_figures else (alert.robots, alert.gist)}'
              for alert in snapshot.alerts if alert.level == 'urgent')
    return [*urgent, f'reward {snapshot.reward_collected:g}', ', '.join(robots)]


def _alert_lines(snapshot: 'Snapshot', timeline: 'TimelineCopy') -> list[str]:
    """Return the alerts on show, after any that are too new for the journal to have them."""
    shown = timeline.alerts_on_show(snapshot)
    known = {(alert.code, name) for alert in shown if not alert.is_over
             for name in alert.robots or ('',)}
    new = [f'{LEVEL_LABELS[alert.level.value]}: {alert.text}' for alert in snapshot.alerts
           if alert.level.value in LEVEL_LABELS
           and not known.issuperset((alert.code, name) for name in alert.robots or ('',))]
    return [*new, *(alert_line(alert) for alert in shown
                    if alert.is_over or alert.code != 'planner_problem')]


def _lines(
    snapshot: 'Snapshot', timeline: 'TimelineCopy', *, with_planner: bool = True,
) -> list[str]:
    """Return the status, with what is urgent first. The standing notes are left to follow."""
    lines, planner = _alert_lines(snapshot, timeline), snapshot.planner
    if with_planner:
        lines.append(f'planner: {planner.state}; {planner.message}')
    lines += [f'  {problem}' for problem in planner.problems[1:]]
    lines += _mission_lines(snapshot) if snapshot.mission_id else [_NO_MISSION]
    if not snapshot.mission_id and any(robot.state != 'unknown' for robot in snapshot.robots):
        # Without a map, a pose cannot be put on an arc.
        head = (*_HEAD[:3], 'at' if planner.map_id else 'last node', 'x, y')
        lines += table_lines(head, [_row(robot, snapshot)[:5] for robot in snapshot.robots],
                             '<<<<<')
        lines += _filled_table(list(map(_readings, snapshot.robots)))
    if snapshot.proposal is not None:
        lines.append(f'proposal {snapshot.proposal.plan_id}: '
                     + '; '.join(note.text for note in snapshot.proposal.notes))
    lines += [f'area {area.name}: {area.circle.in_words(snapshot.origin_of_degrees)}, '
              f'{" and ".join(area.effects)}'
              for area in snapshot.areas]
    lines += map(_hazard, snapshot.shared_hazards)
    lost_at = list(map(_loss, snapshot.losses))
    closed = [f'{source} > {target}' for source, target in snapshot.closed_arcs]
    lines += [f'{title}: {some(entries)}'
              for title, entries in (('closed', closed), ('losses', lost_at)) if entries]
    return [*lines, 'timeline:', *map(entry_line, timeline.entries)] if timeline.entries else lines


def _hazard(hazard: 'HazardSnapshot') -> str:
    mapped = '' if hazard.chance == hazard.map_chance else f' (map {percent(hazard.map_chance)})'
    closed = ', closed' if hazard.is_closed else ''
    return f'shared hazard {hazard.name}: strikes with {percent(hazard.chance)}{mapped}{closed}'


def _loss(loss: 'Loss') -> str:
    place = f'on {loss.node} > {loss.heading}' if loss.heading else f'at {loss.node}'
    carried = f' with {count(len(loss.findings), "finding")}' if loss.findings else ''
    return f'{loss.robot} {place}{carried}'


def _mission_lines(snapshot: 'Snapshot') -> list[str]:
    team = [robot for robot in snapshot.robots if robot.in_mission]
    lost = sum(robot.state == 'lost' for robot in team)
    unsure = [robot.robot for robot in team if robot.directive in ('pause', 'abort')
              and not robot.stopped and robot.state != 'lost' and snapshot.phase != 'finished']
    phase = snapshot.phase + (f' (NOT CONFIRMED by {some(unsure)})' if unsure else '')
    totals = [('reward', f'{snapshot.reward_collected:.2f}', f'{snapshot.expected_reward:.2f}',
               f'{snapshot.planned_reward:.2f}'),
              ('robots home', str(sum(robot.at_home for robot in team)),
               f'{snapshot.expected_survivors:.2f}', f'{snapshot.planned_survivors:.2f}')]
    if any(robot.value != 1 for robot in team):
        totals.append(('value home', f'{sum(robot.value for robot in team if robot.at_home):g}',
                       f'{snapshot.expected_value_kept:.2f}', ''))
    cut_off = [robot.robot for robot in team if not robot.has_way_home]
    overdue = [robot.robot for robot in team if robot.gets_home is None]
    now = clock(snapshot.mission_seconds)
    plan = f'plan {snapshot.plan_id}' if snapshot.plan_id else 'direct orders only'
    # In a timed mission, ``visited`` has only what is credited, and the targets' line says more.
    visited = '' if snapshot.is_timed else f'{count(len(snapshot.visited), "node")} visited, '
    return [
        f'mission {snapshot.mission_id}, {plan}: {phase}; time {now}; '
        f'{visited}{lost} of {count(len(team), "robot")} lost',
        *table_lines(_HEAD, [_row(robot, snapshot) for robot in team], '<<<<<>><'),
        *_filled_table(list(map(_readings, team))),
        *_filled_table(list(map(_sorties, team))),
        *_filled_table(list(map(_forecast, team))),
        *([_targets(snapshot)] if snapshot.is_timed else ()),
        *table_lines(('', 'so far', 'expected now', 'expected at dispatch'), totals, '<>>>'),
        *([f'expected now ONLY IF you open a way home for {some(cut_off)}'] if cut_off else ()),
        *([f'expected now ONLY IF all is well with {some(overdue)}'] if overdue else ())]


def _readings(robot: 'RobotSnapshot') -> dict[str, str]:
    """Return a robot's battery and dose, and say of each whether it is measured."""
    sources = {True: 'measured', False: 'reckoned'}
    row = {'so far': robot.robot, 'battery': '', 'dose': '', 'carries': some(robot.carries)}
    if robot.battery is not None:
        row['battery'] = f'{robot.battery:.0%} {sources[robot.battery_is_measured]}'
    has_dose_ahead = robot.budget is not None and robot.budget.dose is not None
    if robot.dose or robot.dose_is_measured or has_dose_ahead:
        row['dose'] = f'{amount("dose", robot.dose)} {sources[robot.dose_is_measured]}'
    if row['dose'] and robot.dose_by_now is not None:
        guess = 'up to' if 'overdue' in robot.concerns else 'forecast'
        row['dose'] = (f'{amount("dose", robot.dose)} when heard, '
                       f'{guess} {amount("dose", robot.dose_by_now)} now')
    return row


def _sorties(robot: 'RobotSnapshot') -> dict[str, str]:
    row = {'sorties': robot.robot, 'sortie': '', 'load': '', 'charge left': '',
           'next recharge': ''}
    if robot.sorties:
        row['sortie'] = f'{robot.sortie} of {robot.sorties}'
    if robot.load is not None:
        row['load'] = f'{robot.load:g} of {robot.capacity:g}'
    if robot.charge_left is not None:
        row['charge left'] = duration(int(robot.charge_left))
    if robot.next_recharge_at is not None:
        row['next recharge'] = f'{robot.next_recharge} at {duration(int(robot.next_recharge_at))}'
    return row


def _forecast(robot: 'RobotSnapshot') -> dict[str, str]:
    """Return the time, dose and battery with which a robot should be home, and its limits."""
    def shown(measure: Measure, value: float | None) -> str:
        return '' if value is None else amount(measure, max(0.0, value))

    def charge(battery: float | None) -> str:
        return '' if battery is None else f'{max(0.0, battery):.0%}'

    if (budget := robot.budget) is None:
        return {'forecast': robot.robot}
    row = {
        'forecast': robot.robot, 'home at': shown('seconds', budget.seconds),
        'time limit': shown('seconds', budget.time_limit),
        'dose at home': shown('dose', budget.dose), 'dose limit': shown('dose', budget.max_dose),
        'battery at home': '', 'lowest battery': '', 'battery limit': charge(budget.min_battery)}
    row['lowest battery' if robot.next_recharge else 'battery at home'] = charge(budget.battery)
    if robot.gets_home is None:
        row |= {title: _UNKNOWN for title in ('home at', 'dose at home', 'battery at home')
                if row[title]}
    return row


def _filled_table(rows: list[dict[str, str]]) -> list[str]:
    """Lay out rows that begin with a robot's name, without empty rows and columns."""
    rows = [row for row in rows if any(list(row.values())[1:])]
    filled = {title for row in rows for title, cell in row.items() if cell}
    rows = [{title: cell for title, cell in row.items() if title in filled} for row in rows]
    left = 'so far', 'sorties', 'next recharge', 'forecast', 'carries'
    return record_lines(rows, left=left) if rows else []


def _targets(snapshot: 'Snapshot') -> str:
    return (f'targets: {len(snapshot.targets_open)} open, {len(snapshot.targets_carried)} '
            f'carried, {len(snapshot.targets_delivered)} delivered')


def _contact(robot: 'RobotSnapshot') -> str:
    if robot.in_contact or robot.state == 'lost':
        return ''
    heard = '' if robot.last_heard is None else f', last heard at {duration(robot.last_heard)}'
    if 'overdue' in robot.concerns:
        return f'OVERDUE{heard}'
    is_planned = robot.silence is not None and robot.silence.is_planned
    due = f', due at {duration(robot.silence.until)}' if robot.silence else ''
    return ('out of radio range' if is_planned else 'OUT OF CONTACT') + heard + due


def _limits(robot: 'RobotSnapshot') -> list[str]:
    """Return what a robot has broken or given up for its limits, and how long it may stand."""
    from ..control.wording import LIMIT_NAMES

    notes, spare = [], robot.seconds_to_spare
    if robot.broken_limits:
        notes.append(f'BROKE {", ".join(LIMIT_NAMES[key] for key in robot.broken_limits)}')
    if spare is not None and spare >= 0:
        notes.append(f'may stand for {duration(int(spare))}')
    elif spare is not None and not robot.broken_limits:
        notes.append('TOO LATE for its limits')
    if robot.given_up:
        notes.append(f'gave up {some(robot.given_up, 3)}')
    if robot.giving_up:
        notes.append(f'told to give up {some(robot.giving_up, 3)}')
    return notes


def _state(robot: 'RobotSnapshot') -> str:
    """What a silent robot last said is no word of what it does now."""
    return f'was {robot.state}' if robot.is_forecast and robot.state != 'unknown' else robot.state


def _survival(robot: 'RobotSnapshot') -> str:
    if not robot.has_way_home:
        return 'cut off'
    if robot.gets_home is None:
        return _UNKNOWN
    return ('~' if robot.is_forecast else '') + percent(robot.gets_home)


def _row(robot: 'RobotSnapshot', snapshot: 'Snapshot') -> tuple[str, ...]:
    at_work = robot.works_until is not None and robot.activity == 'working'
    detail = '' if robot.is_forecast and not robot.holds else robot.detail
    notes = [*_limits(robot), _contact(robot),
             f'at work until {duration(robot.works_until or 0)}' if at_work else detail]
    if robot.refills_until is not None and robot.refills_until > snapshot.mission_seconds:
        notes.append(f'done at {duration(int(robot.refills_until))}')
    if robot.robot in snapshot.unacknowledged:
        notes.append(f'has not acknowledged {robot.command}')
    position = ''
    if robot.pose:
        position = shown_position(snapshot.origin_of_degrees, *robot.pose.position[:2]).strip('()')
    told = f'goto {robot.destination}' if robot.directive == 'goto' else robot.directive
    return (robot.robot, told, _state(robot),
            _place(robot), position, f'{robot.arcs_done}/{robot.arcs_total}',
            _survival(robot), '; '.join(filter(None, notes)))
