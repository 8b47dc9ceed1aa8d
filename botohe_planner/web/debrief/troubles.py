"""What went wrong in a mission, the worst first, and the headline that sums it up."""
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...control.evidence.crossings import Excuse
from ...control.site.names import with_place_names
from ...control.status.snapshot import SILENT
from ...control.timeline.entries import Entry, Status
from ...control.timeline.happenings import of_loss
from ...control.wording import LIMIT_NAMES
from ...execution.protocol import FINISHED, IDLE
from ...model.durations import duration
from ...model.phrases import count, quote, some
from .playback import Playback, UNFINISHED
from .robots import AWAY, RobotAccount
from .targets import Target

FORGOTTEN = 'mission_forgotten'

_NOT_HOME = 'not_home', 'still_out'
_AT_CLOSED_ARCS = 'stands_before_closed_arc', 'stands_on_closed_arc', 'stands_cut_off'


@dataclass(frozen=True)
class Trouble:
    """One thing that went wrong. docs/debrief.md lists the codes."""

    code: str
    text: str
    is_grave: bool = False
    #: When and where it began, if it has a time and a place.
    seconds: float | None = None
    robots: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()


def troubles_of(
    played: Playback, robots: Sequence[RobotAccount], targets: Sequence[Target], *, is_final: bool,
) -> tuple[Trouble, ...]:
    """Return all that went wrong."""
    breaches = sorted(_breaches(played, robots), key=lambda trouble: trouble.seconds or 0.0)
    return (*breaches, *_losses(played), *_aborts(played),
            *_not_home(played, robots, is_final), *_missed(targets, is_final), *_outages(played),
            *_untold(robots), *_stands(played))


def _breaches(played: Playback, robots: Sequence[RobotAccount]) -> Iterator[Trouble]:
    for robot in robots:
        breaches = played.state.trips[robot.robot].breaches
        times = {limit.value: breach.seconds for limit, breach in breaches.items()}
        for budget in robot.budgets:
            if budget.is_broken:
                so_far = ' so far' if robot.fate in AWAY else ''
                text = f'{robot.robot} broke its {LIMIT_NAMES[budget.key]}: {budget.text}{so_far}'
                yield Trouble(
                    f'broke_{budget.key}', text, True, times.get(budget.key), (robot.robot,))


def _losses(played: Playback) -> Iterator[Trouble]:
    for lost in played.timeline.crossings.casualties:
        text = with_place_names(played.state.site, of_loss(lost).text)
        is_lost = lost.excuse is not Excuse.HEARD_AGAIN
        yield Trouble('lost' if is_lost else 'heard_again', text, is_lost, lost.seconds,
                      (lost.robot,), lost.nodes)


def _aborts(played: Playback) -> Iterator[Trouble]:
    """An abort stays what went wrong, even if a recall has brought every robot home since."""
    seen = set[str]()
    for entry in played.entries:
        if entry.verb != 'abort' or not entry.mission_id or entry.refusal:
            continue
        robots = tuple(name for name in entry.robots if not _was_done(played, name, entry.seconds))
        if not seen.issuperset(robots):
            seen.update(robots)
            by = f' by {entry.by}' if entry.by else ''
            doubt = '' if entry.status in (Status.STOPPED, Status.DONE) else f': {entry.result}'
            yield Trouble('aborted', f'{_subject(robots, "was", "were")} aborted{by}{doubt}',
                          True, entry.seconds, robots)


def _was_done(played: Playback, name: str, seconds: float) -> bool:
    """Tell whether a robot was home with nothing to do, other than by an abort at that time."""
    spans = played.timeline.spans.get(name, [])
    earlier = reversed(spans[:bisect_right(spans, seconds, key=lambda span: span.seconds)])
    return next((span.activity in (FINISHED, IDLE) for span in earlier if span.activity != SILENT
                 and (span.activity, span.seconds) != (IDLE, seconds)), False)


def _not_home(
    played: Playback, robots: Sequence[RobotAccount], is_final: bool,
) -> Iterator[Trouble]:
    # A robot that was heard again after the end has its own line.
    away = tuple(robot.robot for robot in robots
                 if robot.fate in AWAY and not (is_final and robot.fate == 'found'))
    if forgotten := next((entry for entry in played.entries if entry.code == FORGOTTEN), None):
        yield Trouble(FORGOTTEN, 'How the mission ended is not known: the planner and the robots '
                      'restarted, and no robot knew of it', True, forgotten.seconds, away)
    elif away and is_final:
        text = f'{_subject(away, "was", "were")} not home when the mission was closed'
        yield Trouble('not_home', text, True, robots=away)
    elif away:
        text = (f'{_subject(away, "is", "are")} still out at the last record, so time and any '
                'dose go on rising')
        yield Trouble('still_out', text, played.ending != UNFINISHED, played.seconds, away)


def _missed(targets: Sequence[Target], is_final: bool) -> Iterator[Trouble]:
    undone = [target for target in targets if target.delivered is None]
    for target in undone:
        if target.must_visit and is_final:
            text = f'{quote(target.node)} had to be visited, but {"; ".join(target.why_not)}'
            yield Trouble('must_visit_missed', text, True, nodes=(target.node,))
    if failed := [target.node for target in undone if 'task_failed' in target.causes]:
        yield Trouble('task_failed', f'The task failed at {some(map(quote, failed))}')


def _outages(played: Playback) -> Iterator[Trouble]:
    outages = [entry for entry in played.entries
               if entry.code == 'planner_outage' and entry.mission_id]
    if played.length_of(outages):
        about = 'up to ' if any(entry.is_estimated for entry in outages) else ''
        text = f'The planner was down for {about}{_length(outages, played)}'
        yield Trouble('planner_outage', text, seconds=outages[0].seconds)


def _untold(robots: Sequence[RobotAccount]) -> Iterator[Trouble]:
    for robot in robots:
        if robot.untold:
            since = next(span.seconds for span in robot.spans if span.activity == SILENT)
            text = f'What {robot.robot} did for {duration(robot.untold)} is not known'
            yield Trouble('not_known', text, seconds=since, robots=(robot.robot,))


def _stands(played: Playback) -> Iterator[Trouble]:
    stands = defaultdict[tuple[str, ...], list[Entry]](list)
    for entry in played.entries:
        if entry.code in _AT_CLOSED_ARCS and played.length_of([entry]) > played.state.slack:
            stands[entry.robots].append(entry)
    for robots, entries in stands.items():
        yield Trouble('stood_at_closed_arc',
                      f'A closed arc kept {some(robots)} standing for {_length(entries, played)}',
                      seconds=entries[0].seconds, robots=robots, nodes=entries[0].nodes)


def _length(entries: Sequence[Entry], played: Playback) -> str:
    total = duration(played.length_of(entries))
    if len(entries) > 1:
        total += f' in all, {len(entries):,} times'
    return total + (' so far' if entries[-1].until is None else '')


def _subject(names: Sequence[str], singular: str, plural: str) -> str:
    return f'{some(names, 8)} {singular if len(names) == 1 else plural}'


def headline_of(
    troubles: Sequence[Trouble], robots: Sequence[RobotAccount], *, is_final: bool,
) -> str:
    """Sum a mission up. It is said to have gone well only if nothing at all went wrong."""
    codes = Counter(trouble.code for trouble in troubles)
    broken = sum(number for code, number in codes.items() if code.startswith('broke_'))
    away = count(sum(len(it.robots) for it in troubles if it.code in _NOT_HOME), 'robot')
    aborted = {name for it in troubles if it.code == 'aborted' for name in it.robots}
    is_called_off = all(robot.robot in aborted or robot.fate == 'lost' for robot in robots)
    grave = [words for is_so, words in (
        (broken, f'{count(broken, "limit")} broken'),
        (codes['lost'], f'{count(codes["lost"], "robot")} lost'),
        (aborted, 'aborted' if is_called_off else f'{count(len(aborted), "robot")} aborted'),
        (codes[FORGOTTEN], 'the end is not known'),
        (codes['not_home'], f'{away} not home'),
        (codes['must_visit_missed'],
         f'{count(codes["must_visit_missed"], "required target")} missed'),
        (not (is_final or aborted), 'not finished'),
        (codes['still_out'], f'{away} still out'),
    ) if is_so]
    if grave:
        return ', '.join(grave).capitalize()
    if troubles:
        return f'Finished, with {count(len(troubles), "incident")}'
    has_limits = any(budget.limit is not None for robot in robots for budget in robot.budgets)
    return 'Finished, with every robot home' + (' within its limits' if has_limits else '')
