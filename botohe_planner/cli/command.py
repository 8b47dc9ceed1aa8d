"""botohe pause, resume, abort, recall and declare-lost"""
import functools
from typing import Any

from .options import add_command, add_planner, Arguments, planner_of
from .terminal import show

_TEXTS = {
    'pause': 'Hold robots where they are. This is not an emergency stop.',
    'resume': 'Let paused or blocked robots go on.',
    'abort': 'Stop robots where they are, and end their trails. This is not an emergency stop.',
    'recall': 'Bring robots home by the safest way.',
    'declare_lost': 'Give robots up for good, and plan again without them.',
}


def add_commands(commands: Any) -> None:
    """Add a command for each verb."""
    for verb, text in _TEXTS.items():
        parser = add_command(commands, verb.replace('_', '-'), functools.partial(run, verb), text)
        named = verb == 'declare_lost'
        parser.add_argument('robots', metavar='ROBOT', nargs='+' if named else '*',
                            help='the robots' if named else 'the robots (default: all)')
        add_planner(parser)


def run(verb: str, given: Arguments) -> None:
    """Send one verb."""
    with planner_of(given) as planner:
        show(planner.command(verb, given.robots))
