"""botohe convert"""
from typing import Any

from ..formats import save_mission
from .options import add_command, add_mission, Arguments, check_output, mission_of
from .terminal import show


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'convert', run)
    parser.add_argument('--output', required=True, metavar='MISSION.yaml',
                        help='JSON if it ends in .json')
    add_mission(parser, 'MAP')


def run(given: Arguments) -> None:
    """Write any map, with all that is laid over it, as a mission file."""
    check_output(given)
    save_mission(mission := mission_of(given), given.output)
    show(f'wrote {given.output} ({mission})')
