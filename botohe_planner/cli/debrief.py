"""botohe debrief"""
from collections.abc import Iterator
import math
from typing import Any, TYPE_CHECKING

from ..formats.files import write_text
from ..model.bulk import without_garbage_collection
from ..model.durations import duration
from ..model.phrases import count, percent
from .options import add_command, Arguments, check_output
from .terminal import show, show_table, tell, warn

if TYPE_CHECKING:
    from ..web.debrief.account import Debrief
    from ..web.debrief.robots import RobotAccount

_MOST_TARGETS = 10
_TITLES = {'range': 'distance', 'endurance': 'time out', 'deadline': 'deadline',
           'max_dose': 'dose', 'min_battery': 'lowest battery'}


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'debrief', run)
    parser.add_argument(
        'journal', metavar='JOURNAL', nargs='?',
        help='a journal file, or a folder for its latest mission (default: the latest mission in '
             'the default folder of any planner)')
    output = parser.add_mutually_exclusive_group()
    output.add_argument('--output', metavar='PAGE.html',
                        help='write a page that works offline, in place of the summary')
    output.add_argument('--json', action='store_true', help='print all of it as JSON')


@without_garbage_collection()
def run(given: Arguments) -> None:
    """Tell what happened in a mission, from its journal."""
    from ..control.journal.history import latest_run
    from ..web.debrief import debrief_html
    from ..web.debrief.account import debrief_json, debrief_of

    stored = latest_run(given.journal)
    check_output(given, [stored.path])
    warn(f'{stored.path}: {gap}' for gap in stored.gaps)
    if given.json:
        print(debrief_json(debrief_of(stored)))
    elif given.output is not None:
        write_text(given.output, debrief_html(stored))
        tell(f'wrote {given.output}, of mission {stored.mission_id} in {stored.path}')
    else:
        _show_summary(debrief_of(stored))
        tell(f'from {stored.path}; --output PAGE.html adds the map and the timeline')


def _show_summary(debrief: 'Debrief') -> None:
    from ..web.debrief.wording import verdict

    show(debrief.headline)
    for trouble in debrief.troubles:
        when = '' if trouble.seconds is None else f' (at {duration(math.floor(trouble.seconds))})'
        show(f'  {trouble.text}{when}')
    show()
    _show_outcome(debrief)
    for line in verdict(debrief)[:1]:
        show(line)
    if debrief.robots:
        show()
        show_table(['robot', 'budget', 'used', ''],
                   [row for robot in debrief.robots for row in _rows(debrief, robot)], '<<<<')
    _show_sorties(debrief)
    _show_hazards(debrief)
    _show_missed(debrief)
    if debrief.notes:
        show()
    for note in debrief.notes:
        show(note)


def _show_outcome(debrief: 'Debrief') -> None:
    outcome = debrief.outcome
    delivered = sum(target.delivered is not None for target in debrief.targets)
    planned = '' if outcome.planned_reward is None else f' (planned {outcome.planned_reward:,.2f})'
    about = ', '.join(filter(None, (debrief.map_name, debrief.date)))
    show(f'Mission {debrief.mission_id}' + (f' ({about})' if about else '')
         + f': {debrief.ending} after {duration(math.floor(debrief.seconds))}')
    show(f'{"Reward" if debrief.is_final else "Reward so far"} {outcome.reward:,.2f}{planned}, '
         f'{delivered} of {count(len(debrief.targets), "target")} delivered, '
         f'{outcome.survivors} of {count(outcome.robots, "robot")} not lost')


def _rows(debrief: 'Debrief', robot: 'RobotAccount') -> Iterator[list[str]]:
    from ..web.debrief.wording import fate_in_words, remarks_on

    title = f'{robot.robot}: {fate_in_words(debrief, robot)}'
    for budget in robot.budgets:
        if budget.limit is not None or budget.used is not None and budget.key != 'range':
            remarks = (['BROKEN'] if budget.is_broken else []) + remarks_on(robot, budget)
            yield [title, _TITLES[budget.key], budget.text, ', '.join(remarks)]
            title = ''


def _show_sorties(debrief: 'Debrief') -> None:
    robots = [robot for robot in debrief.robots if robot.sorties or robot.planned_sorties]
    if robots:
        show()
    for robot in robots:
        reloads, recharges = (sum(getattr(sortie, kind) for sortie in robot.sorties)
                              for kind in ('reloads', 'recharges'))
        waited = robot.waited_for_chargers
        show(f'{robot.robot}: {count(len(robot.sorties), "sortie")} '
             f'(planned {len(robot.planned_sorties)}), {count(reloads, "reload")}, '
             f'{count(recharges, "recharge")}'
             + (f', waited {duration(waited)} for chargers' if waited else ''))


def _show_hazards(debrief: 'Debrief') -> None:
    if debrief.shared_hazards:
        show()
        show_table(['shared hazard', 'by the map', 'now', ''], [
            [hazard.name, percent(hazard.map_chance), percent(hazard.chance), hazard.text]
            for hazard in debrief.shared_hazards], '<>><')


def _show_missed(debrief: 'Debrief') -> None:
    missed = [target for target in debrief.targets if target.delivered is None]
    if missed:
        show()
        show('Not delivered:' if debrief.is_final else 'Not delivered so far:')
    for target in missed[:_MOST_TARGETS]:
        show(f'  {target.node}: {"; ".join(target.why_not)}')
    if len(missed) > _MOST_TARGETS:
        show(f'  and {len(missed) - _MOST_TARGETS:,} more')
