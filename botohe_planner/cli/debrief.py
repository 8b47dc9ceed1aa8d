"""botohe debrief"""
from typing import Any

from ..formats.files import write_text
from .options import add_command, Arguments, check_output
from .terminal import tell, warn


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'debrief', run)
    parser.add_argument(
        'journal', metavar='JOURNAL', nargs='?',
        help='a journal file, or a folder for its latest mission (default: the latest mission in '
             'the default folder of any planner)')
    output = parser.add_mutually_exclusive_group(required=True)
    output.add_argument('--output', metavar='PAGE.html', help='write a page that works offline')
    output.add_argument('--json', action='store_true', help='print it as JSON')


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
    else:
        write_text(given.output, debrief_html(stored))
        tell(f'wrote {given.output}, of mission {stored.mission_id} in {stored.path}')
