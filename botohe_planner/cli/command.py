"""botohe pause, resume, abort, recall, release, declare-lost, swapped, reset and recharged"""
import functools
from typing import Any, TYPE_CHECKING

from .options import add_command, add_planner, Arguments, at_least, planner_of
from .terminal import show, show_notes, tell

if TYPE_CHECKING:
    from ..ros.client import PlannerClient

_TEXTS = {
    'pause': 'Hold robots where they are. This is not an emergency stop.',
    'resume': 'Let robots go on that are paused, or that the planner holds.',
    'abort': 'Stop robots where they are, and end their trails. This is not an emergency stop.',
    'recall': 'Bring robots home by the safest way.',
    'release': 'Let plans use robots again after a goto, a recall or an abort.',
    'declare_lost': 'Give robots up until add-robot brings them back, and plan without them.',
    'swapped': "Say that a robot's battery is swapped or its load is filled, so that it goes on.",
    'reset': 'Begin afresh: forget the targets that are delivered, and the dose and charge that '
             'robots have used. With names, forget only what those robots have used.',
    'recharged': "Say that robots' batteries are full again, and keep their doses.",
}

_STOPS = 'pause', 'abort', 'declare_lost'

#: The exit status of a stop that stands, but that some robot has not confirmed.
UNCONFIRMED = 3


def add_commands(commands: Any) -> None:
    """Add a command for each verb."""
    for verb, text in _TEXTS.items():
        parser = add_command(commands, verb.replace('_', '-'), functools.partial(run, verb), text)
        named = verb in ('declare_lost', 'release', 'swapped')
        parser.add_argument('robots', metavar='ROBOT', nargs='+' if named else '*',
                            help='the robots' if named else 'the robots (default: all)')
        if verb in _STOPS:
            parser.add_argument(
                '--wait', type=at_least(0, float), default=2.0, metavar='SECONDS',
                help='how long to wait for the robots to confirm that they stand; if one does '
                     f'not, the exit status is {UNCONFIRMED} (default: 2)')
        else:
            parser.add_argument('--preview', action='store_true',
                                help='say what it would break or give up, and send nothing')
        add_planner(parser)


def run(verb: str, given: Arguments) -> int:
    """Send one verb."""
    if verb not in _STOPS and given.preview:
        with planner_of(given) as planner:
            show_notes(planner.preview_command(verb, given.robots))
        return 0
    with planner_of(given, moves=verb not in _STOPS) as planner:
        show(planner.command(verb, given.robots))
        return _confirm(planner, given.robots, given.wait) if verb in _STOPS else 0


def _confirm(planner: 'PlannerClient', names: list[str], seconds: float) -> int:
    """Wait a moment for the robots' own word that they stand."""
    from ..ros.client import UnconfirmedStopError

    try:
        snapshot = planner.confirm_stop(names, seconds)
    except UnconfirmedStopError as error:
        tell(f'warning: {error}; see botohe status')
        return UNCONFIRMED
    asked = [robot for robot in snapshot.robots if not names or robot.robot in names]
    if any(robot.stopped for robot in asked):
        tell('confirmed: they stand still')
    if lost := [robot.robot for robot in asked if not robot.stopped]:
        tell(f'lost, and so not waited for: {", ".join(lost)}')
    return 0
