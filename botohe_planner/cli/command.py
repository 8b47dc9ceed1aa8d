"""botohe pause, resume, abort, recall, release and declare-lost"""
import functools
import time
from typing import Any, TYPE_CHECKING

from .options import add_command, add_planner, Arguments, planner_of
from .terminal import show, tell

if TYPE_CHECKING:
    from ..ros.client import PlannerClient

_TEXTS = {
    'pause': 'Hold robots where they are. This is not an emergency stop.',
    'resume': 'Let robots go on that are paused, or that the planner holds.',
    'abort': 'Stop robots where they are, and end their trails. This is not an emergency stop.',
    'recall': 'Bring robots home by the safest way.',
    'release': 'Let plans use robots again after a goto, a recall or an abort.',
    'declare_lost': 'Give robots up until add-robot brings them back, and plan without them.',
}

_CONFIRMATION_SECONDS = 2.0


def add_commands(commands: Any) -> None:
    """Add a command for each verb."""
    for verb, text in _TEXTS.items():
        parser = add_command(commands, verb.replace('_', '-'), functools.partial(run, verb), text)
        named = verb in ('declare_lost', 'release')
        parser.add_argument('robots', metavar='ROBOT', nargs='+' if named else '*',
                            help='the robots' if named else 'the robots (default: all)')
        add_planner(parser)


def run(verb: str, given: Arguments) -> None:
    """Send one verb."""
    with planner_of(given) as planner:
        show(planner.command(verb, given.robots))
        if verb in ('pause', 'abort'):
            tell(_confirmation(planner, given.robots))


def _confirmation(planner: 'PlannerClient', names: list[str]) -> str:
    """Wait a moment for the robots' own word that they stand."""
    deadline, unsure = time.monotonic() + _CONFIRMATION_SECONDS, names or ['any robot']
    while unsure and (snapshot := planner.next_snapshot(deadline - time.monotonic())):
        if snapshot.robots:
            asked = [robot for robot in snapshot.robots if not names or robot.robot in names]
            unsure = [each.robot for each in asked if each.state != 'lost' and not each.stopped]
    if unsure:
        return f'warning: NOT CONFIRMED so far by {", ".join(unsure)}; see botohe status'
    return 'confirmed: they stand still'
