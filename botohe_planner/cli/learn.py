"""botohe learn"""
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TYPE_CHECKING

from ..formats import save_mission
from ..model import InputError, Mission
from ..model.evidence import TripEvidence
from ..model.phrases import count, quote, some
from .options import add_command, add_mission, Arguments, at_least, check_output, mission_of
from .terminal import show, show_table, warn

if TYPE_CHECKING:
    from ..analysis.learning import Change, Lesson
    from ..control.journal.history import StoredRun

_ROWS = 20


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'learn', run)
    add_mission(parser)
    parser.add_argument('journals', metavar='JOURNAL', nargs='+',
                        help="a journal file, or a planner's folder of them")
    parser.add_argument('--output', required=True, metavar='MISSION.yaml',
                        help='JSON if it ends in .json')
    parser.add_argument('--simulated', action='store_true',
                        help='count simulated robots as if they were real')
    parser.add_argument('--explore', type=at_least(0), metavar='SEED',
                        help='draw the risks from the posterior, so that doubtful arcs get tried')
    parser.add_argument('--all', action='store_true', help='list every arc that has changed')


def run(given: Arguments) -> None:
    """Write a mission with the risks that earlier missions have shown."""
    from ..analysis.learning import is_news, learn
    from ..control.journal.history import journal_files

    files = [file for journal in given.journals for file in journal_files(journal)]
    check_output(given, files)
    mission, trips = mission_of(given), list[TripEvidence]()
    counted = {trip.key: trip for trip in mission.evidence.trips}
    for stored in _runs(files, named={*map(Path, given.journals)}):
        found, words = _evidence(mission, stored, given.simulated)
        new = [trip for trip in found if is_news(trip, counted)]
        is_known = not new and any(trip.key in counted for trip in found)
        counted |= {trip.key: trip for trip in new}
        trips += new
        show(f'{stored.path}: ' + ('counted already' if is_known else '; '.join(words)))
    lesson = learn(mission, trips, explore=given.explore)
    if lesson.edited:
        warn(['edited since they were learned, so THEIR EVIDENCE IS DROPPED and they begin afresh '
              f'from their new survivals: {some(map(_arc, lesson.edited), 3)}; to keep it, learn '
              'from the first map and all journals'])
    save_mission(lesson.mission, given.output)
    others = 'from its neighbours' if given.explore is None else 'drawn'
    _show_changes(lesson, others, whole=given.all)
    if given.explore is not None:
        warn(['these risks are a draw, so the figures of plans on them are not the best estimate; '
              'learn from this file without --explore for that'])
    runs = {trip.mission_id for trip in lesson.mission.evidence.trips
            if trip.crossed or trip.losses}
    show(f'wrote {given.output} ({lesson.mission}), on the evidence of '
         f'{count(len(runs), "mission")}')


def _runs(files: Sequence[Path], named: set[Path]) -> Iterator['StoredRun']:
    """Read one file at a time, since each holds a map, and raise every fault at the end.

    A folder's bad file is only warned of, or it would bar that folder for good.
    """
    from ..control.journal.history import NoMissionError, read_run

    problems: list[str] = []
    for file in files:
        try:
            yield read_run(file)
        except NoMissionError:
            show(f'{file}: no mission')
        except InputError as error:
            if file in named or file.parent not in named:
                problems += error.problems
            else:
                warn(f'passed over: {problem}' for problem in error.problems)
    if problems:
        raise InputError(*problems)


def _evidence(
    mission: Mission, stored: 'StoredRun', counts_simulated: bool,
) -> tuple[list[TripEvidence], list[str]]:
    """Return what a run shows of a mission's arcs, and say what that is and what is left out."""
    from ..analysis.learning import on_map
    from ..control.evidence.crossings import Crossings
    from ..control.forecast.standing import Phase, phase

    crossings, flown = Crossings.of(stored), stored.last.known_site
    left_out = set() if counts_simulated else crossings.simulated
    whole = [trip for trip in crossings.trips() if trip.robot not in left_out]
    trips = [on_map(mission, trip, flown.whole) for trip in whole]
    words = [_tally(trips)]
    if not _is_same_site(mission, flown.published):
        words = [f'from another map ({flown.published}), and used where the arcs match: '
                 f'{_tally(trips)}, of {_tally(whole)}']
    elif _tally(trips) != _tally(whole):
        words = [f'{_tally(trips)} on arcs of this map, of {_tally(whole)}']
    if left_out:
        words.append(f'simulated, and not counted without --simulated: {some(sorted(left_out))}')
    for lost in crossings.casualties:
        if lost.robot not in left_out and lost.excuse:
            words.append(f'the loss of {lost.robot} is not counted, since {lost.excuse.value}')
        elif lost.robot not in left_out and len(lost.nodes) > 2:
            words.append(f'{lost.robot} was lost out of contact, {lost.place}')
    if stored.format == 1 and not counts_simulated:
        words.append('format 1 does not say whether robots were simulated, so they count as real')
    if stored.last.run is not None:
        words.append('aborted' if phase(stored.last) is Phase.ABORTED else 'unfinished')
    return trips, [*words, *stored.gaps]


def _is_same_site(mission: Mission, flown: Mission) -> bool:
    """Risks, rewards and the team may differ, as they do from one day to the next."""
    return mission.arc.keys() == flown.arc.keys() and all(
        flown.node[node].position == mission.node[node].position
        for step in mission.arc for node in step)


def _tally(trips: Sequence[TripEvidence]) -> str:
    crossings = sum(len(nodes) - 1 for trip in trips for nodes in trip.crossed)
    losses = sum(len(trip.losses) for trip in trips)
    return f'{count(crossings, "crossing")} and {losses} loss{"es" * (losses != 1)}'


def _arc(step: tuple[str, str]) -> str:
    return f'{quote(step[0])} -> {quote(step[1])}'


def _show_changes(lesson: 'Lesson', others: str, *, whole: bool) -> None:
    """Print the largest changes, and all with a loss. ``others`` is for arcs without evidence."""
    changes = lesson.changes
    if not changes:
        show('no risk has changed' + ' but by those edits' * bool(lesson.edited))
        return
    shown = [change for rank, change in enumerate(changes)
             if whole or rank < _ROWS or change.losses >= 0.5]
    show()
    show_table(('from', 'to', 'map', 'before', 'now', '90% within', 'crossed', 'lost', ''), (
        _row(change, lesson.interval(change.step), others) for change in shown), '<<>>>>>><')
    if len(shown) < len(changes):
        show(f'and {count(len(changes) - len(shown), "smaller change")}; --all lists them')
    show()


def _row(change: 'Change', interval: tuple[float, float] | None, others: str) -> list[str]:
    has_own = change.crossings or change.losses
    return [*change.step, *(f'{each:.4f}' for each in (change.prior, change.before, change.after)),
            '{:.3f} to {:.3f}'.format(*interval) if interval else '',
            str(change.crossings), f'{round(change.losses, 2):g}',
            '' if has_own else 'from the way back' if interval else others]
