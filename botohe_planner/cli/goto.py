"""botohe goto"""
from typing import Any

from .listing import show_trail
from .options import add_command, add_planner, Arguments, planner_of
from .terminal import show


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'goto', run)
    parser.add_argument('robot', metavar='ROBOT')
    parser.add_argument('node', metavar='NODE')
    parser.add_argument('--preview', action='store_true',
                        help='say the way and its risk, and send nothing')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Send one robot to a node by the safest way, and keep it there until it is released."""
    with planner_of(given, moves=not given.preview) as planner:
        answer = planner.goto(given.robot, given.node, preview=given.preview)
    show(answer.message)
    if len(answer.nodes) > 1:
        show_trail(given.robot, answer.nodes, None, answer.survival)
