"""botohe plan"""
from typing import Any

from ..formats import save_front
from .listing import show_front
from .options import add_command, add_mission, Arguments, check_output, mission_of
from .searching import add_search, run_search, search_of
from .terminal import tell


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'plan', run)
    parser.add_argument('--output', metavar='FRONT.json', help='write the front to this file')
    parser.add_argument('--all', action='store_true', help='list every plan')
    add_mission(parser)
    add_search(parser)


def run(given: Arguments) -> None:
    """Search for the front of expected reward against the robots, or the value, kept."""
    search_of(given)
    check_output(given)
    front = run_search(mission_of(given), given)
    try:
        if given.output:
            save_front(front, given.output)
            tell(f'wrote {given.output}')
    finally:
        show_front(front, whole=given.all)
