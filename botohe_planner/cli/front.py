"""botohe front"""
from typing import Any

from ..formats import save_front
from .listing import show_front
from .options import add_command, add_planner, Arguments, check_output, planner_of
from .terminal import tell, warn


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'front', run)
    parser.add_argument('--output', metavar='FRONT.json', help='write the front to this file')
    parser.add_argument('--all', action='store_true', help='list every plan')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Show a running planner's front, once its search has ended."""
    check_output(given)
    with planner_of(given) as planner:
        front = planner.front()
        warn(planner.status().warnings)
        if planner.snapshot().proposal is not None:
            tell('note: this is a proposal, and counts only the reward that is still to come')
    if given.output:
        save_front(front, given.output)
        tell(f'wrote {given.output}')
    show_front(front, whole=given.all)
