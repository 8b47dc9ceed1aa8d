"""Arguments that several commands share, and what they stand for."""
import argparse
from collections.abc import Callable, Iterable, Iterator
import contextlib
import dataclasses
import math
import os
from typing import Any, TYPE_CHECKING

from ..analysis.choice import RULES
from ..formats import load_mission
from ..formats.assembly import MapOptions
from ..formats.bundled import bundled_missions
from ..formats.files import check_writable, FilePath
from ..formats.hints import InputFile, OPTIONS
from ..formats.numerals import parse_origin
from ..model.errors import InputError, MissingDependencyError
from ..model.mission import Mission
from .terminal import warn

if TYPE_CHECKING:
    from ..ros.client import PlannerClient

Arguments = argparse.Namespace
Parser = argparse.ArgumentParser

_OVERLAYS = {
    'targets': 'places that each get a node of their own',
    'hazards': 'hazards to lay over the map',
    'readings': 'point measurements of dose rate or risk, or a journal (.jsonl) with the doses '
                'that robots measured',
    'rewards': "rewards and other keys for the map's own nodes",
    'keep_out': 'a Nav2 mask or polygons that no arc may enter',
}


class _TakeFile(argparse.Action):
    """Keeps a file, or adds it to a list of overlays, for the hints that may follow it."""

    def __call__(self, parser: Parser, given: Arguments, path: Any, option: Any = None) -> None:
        if self.dest in _OVERLAYS:
            setattr(given, self.dest, [*(getattr(given, self.dest) or ()), InputFile(path)])
        else:
            setattr(given, self.dest, InputFile(path))
        given.latest_file = self.dest


class _TakeHint(argparse.Action):
    """Adds a hint to the file that was named last."""

    def __call__(self, parser: Parser, given: Arguments, text: Any, option: Any = None) -> None:
        if not hasattr(given, 'latest_file'):
            raise argparse.ArgumentError(self, 'put it just after the file that it describes')
        files = getattr(given, given.latest_file)
        if isinstance(files, list):
            files[-1] = files[-1].with_option(option, text)
        else:
            setattr(given, given.latest_file, files.with_option(option, text))


class _TakeOrigin(argparse.Action):
    """Reads a longitude, a latitude and perhaps a yaw."""

    def __call__(self, parser: Parser, given: Arguments, words: Any, option: Any = None) -> None:
        try:
            given.origin = parse_origin(' '.join(words))
        except ValueError as advice:
            raise argparse.ArgumentError(
                self, f'it is {" ".join(words)!r}; {advice}, and name the map first') from None


def add_command(
    commands: Any, name: str, run: Callable[[Arguments], int | None], text: str = '',
) -> Parser:
    """Add a command, described by ``text`` or else by the docstring of what runs it.

    That may return an exit status.
    """
    text = text or run.__doc__ or ''
    parser: Parser = commands.add_parser(
        name, help=text[0].lower() + text[1:].rstrip('.'), description=text, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


def at_least(least: float, kind: type = int) -> Callable[[str], Any]:
    """Return an argument type for finite numbers from ``least`` up."""
    def read(text: str) -> Any:
        with contextlib.suppress(ValueError):
            if least <= kind(text) < math.inf:
                return kind(text)
        noun = 'a whole number' if kind is int else 'a number'
        raise argparse.ArgumentTypeError(f'it is {text!r}; give {noun} of {least:g} or more')
    return read


def add_mission(parser: Parser, metavar: str = 'MISSION') -> None:
    """Add a map and all that can be laid over it."""
    parser.add_argument(
        'mission', metavar=metavar, action=_TakeFile,
        help='a map file of any known format, or a bundled mission: '
        + ', '.join(bundled_missions()))
    group = parser.add_argument_group('the mission')
    group.add_argument('--robots', type=int, metavar='K', help='the number of robots')
    group.add_argument('--base', metavar='ID', help='the node where robots start and end')
    group.add_argument('--base-at', nargs=2, type=float, metavar=('X', 'Y'),
                       help='the position of the base, which gets a node of its own; LON LAT on '
                       'a map in degrees')
    group.add_argument('--base-charger', nargs='?', const=True, metavar='ROOM',
                       help='make the base a charger, for so many robots at once (default: any)')
    group.add_argument('--base-depot', action='store_true', help='make the base a depot')
    group.add_argument('--origin', nargs='+', action=_TakeOrigin, metavar=('LON LAT', 'YAW'),
                       help="where the map's (0, 0) is on the earth, and the angle from east, "
                       'anticlockwise, to its x axis, in radians or as 30deg')
    group.add_argument('--robot-radius', type=float, metavar='METRES',
                       help="how far ways keep from walls, keep-outs and an area's edge (default: "
                       '5 outdoors, 0.3 indoors, and 0 on a map that is a graph)')
    group.add_argument('--team', action=_TakeFile, metavar='FILE',
                       help="robots that replace the map's own, as YAML or a spreadsheet")
    group.add_argument('--deadline', metavar='DURATION',
                       help='when every robot has finished, such as 20min')
    group.add_argument('--delivery', metavar='arrival|radio',
                       help='whether a finding counts when it is made, or when it is sent')
    for kind, text in _OVERLAYS.items():
        group.add_argument(f'--{kind.replace("_", "-")}', action=_TakeFile, metavar='FILE',
                           help=f'{text}; may be given several times')
    group.add_argument('--after', action='append', default=[], metavar='JOURNAL',
                       help="plan what is left after a journal's mission, with the dose and the "
                       'charge that robots then have; may be given several times')
    group.add_argument('--recharged', action='store_true',
                       help='with --after: every battery is full again')
    group.add_argument(
        '--graph', type=int, metavar='N', help='which graph of an Open-RMF building')
    group.add_argument('--door-delay', metavar='DURATION',
                       help='the time that each door of the map takes (default: 8s)')
    group.add_argument('--lift-delay', metavar='DURATION',
                       help='the time that a ride in a lift takes, with the wait (default: 60s)')
    group.add_argument('--repeat-arcs', action='store_true', help='let a robot use an arc again')
    group = parser.add_argument_group('how to read the file that is named just before')
    for option, (form, text) in OPTIONS.items():
        group.add_argument(option, action=_TakeHint, metavar=form, help=text)


def mission_of(given: Arguments) -> Mission:
    """Load the mission that `add_mission`'s arguments describe, and print its warnings."""
    options = {each.name: getattr(given, each.name) for each in dataclasses.fields(MapOptions)}
    if given.readings:
        from ..control.evidence.doses import with_journals_read  # Slow to import

        options['readings'] = with_journals_read(given.readings)
    mission = load_mission(given.mission, graph=given.graph, door_delay=given.door_delay,
                           lift_delay=given.lift_delay, **options)
    if given.after:
        from ..control.evidence.earlier_missions import mission_after

        mission = mission_after(mission, *given.after, recharged=given.recharged)
    elif given.recharged:
        raise InputError('--recharged corrects what a journal says; give --after JOURNAL too')
    warn(mission.warnings)
    return mission


def add_front(parser: Parser) -> None:
    """Add a front file."""
    parser.add_argument('front', metavar='FRONT.json', help='written by botohe plan --output')


def add_choice(parser: Parser, *, optional: bool = True) -> None:
    """Add the words that choose a plan."""
    text = f'a plan id, or {RULES}; put quotes round a rule'
    parser.add_argument('choice', metavar='CHOICE', nargs='?' if optional else None,
                        default='knee', help=f'{text} (default: knee)' if optional else text)


def check_output(given: Arguments, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse an --output that cannot be written, or is an input or a journal, before any work."""
    if given.output is None:
        return
    paths = list(inputs)
    for name in ('mission', 'front', 'fronts', *_OVERLAYS, 'team', 'underlay', 'after'):
        value = getattr(given, name, None) or []
        paths += value if isinstance(value, list) else [value]
    for path in paths:
        with contextlib.suppress(OSError):
            if os.path.isfile(path) and os.path.samefile(path, given.output):
                raise InputError(f'{given.output}: this is an input too; write to another file')
    if os.path.isfile(given.output) and os.path.realpath(given.output).endswith('.jsonl'):
        raise InputError(f'{given.output}: a journal is never written over; write to another file')
    check_writable(given.output)


def add_planner(parser: Parser) -> None:
    """Add what it takes to reach a running planner."""
    parser.add_argument('--namespace', default='', help="the planner's ROS namespace")
    parser.add_argument('--timeout', type=at_least(0, float), default=30.0, metavar='SECONDS',
                        help='how long to wait for the planner (default: 30)')


@contextlib.contextmanager
def planner_of(given: Arguments, *, moves: bool = False) -> Iterator['PlannerClient']:
    """Connect to the planner that `add_planner`'s arguments describe.

    A command that ``moves`` robots gives way to any stop since it was started.
    """
    try:
        from ..ros.client import PlannerClient
        from ..ros.transport import avoid_shared_memory
    except ImportError as error:
        raise MissingDependencyError(
            f'this command needs ROS 2 and the built messages ({error}); source the workspace, '
            'or run scripts/setup') from None
    avoid_shared_memory()
    client = PlannerClient(given.namespace, given.timeout, sender='command line')
    command = client.one_command(given.began) if moves else contextlib.nullcontext()
    with contextlib.closing(client), command:
        yield client
