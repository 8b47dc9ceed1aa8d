"""botohe add-robot"""
from typing import Any

from .options import add_command, add_planner, Arguments, planner_of
from .terminal import show


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'add-robot', run)
    parser.add_argument('name', metavar='NAME')
    parser.add_argument('--start', default='', metavar='NODE',
                        help='where it stands (default: the base, or the start of --like)')
    parser.add_argument('--like', default='', metavar='ROBOT',
                        help='a robot whose speed, limits, value and capabilities it has')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Bring a spare into a running planner's team, or bring back a robot that was lost."""
    with planner_of(given) as planner:
        show(planner.add_robot(given.name, given.start, given.like))
