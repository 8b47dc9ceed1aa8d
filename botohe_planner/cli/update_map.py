"""botohe update-map"""
from typing import Any

from ..execution.site import Edit
from .options import add_command, add_planner, Arguments, at_least, planner_of
from .terminal import show


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'update-map', run)
    parser.add_argument('--arc', nargs=2, default=('', ''), metavar=('FROM', 'TO'))
    parser.add_argument('--close', action='store_true', help='close the arc')
    parser.add_argument('--reopen', action='store_true', help='open it again')
    parser.add_argument(
        '--survival', type=at_least(0, float), metavar='P', help='set its survival')
    parser.add_argument('--one-way', action='store_true', help='leave the way back as it is')
    parser.add_argument('--node', default='', metavar='ID')
    parser.add_argument('--reward', type=at_least(0, float), metavar='R',
                        help="set the node's reward")
    add_planner(parser)


def run(given: Arguments) -> None:
    """Close or reopen an arc of a running planner's map, or change a survival or a reward."""
    source, target = given.arc
    with planner_of(given) as planner:
        show(planner.update_map(Edit(source, target, given.one_way, given.close, given.reopen,
                                     given.survival, given.node, given.reward)))
