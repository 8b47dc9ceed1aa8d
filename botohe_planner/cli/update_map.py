"""botohe update-map"""
from typing import Any

from ..control.site.edits import AreaEdit, Circle, Edit, NewTarget
from ..model import InputError
from .options import add_command, add_planner, Arguments, at_least, planner_of
from .terminal import show

_ARC_OPTIONS = {'arc', 'close', 'reopen', 'survival', 'one_way', 'node', 'reward'}
_AREA_OPTIONS = {'circle', 'floor', 'close', 'reopen', 'risk_per_metre'}
_TARGET_OPTIONS = {'add_target', 'at', 'floor', 'reward'}


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser, amount = add_command(commands, 'update-map', run), at_least(0, float)
    group = parser.add_argument_group('an arc or an area')
    group.add_argument('--arc', nargs=2, metavar=('FROM', 'TO'))
    group.add_argument('--circle', nargs=3, type=float, metavar=('X', 'Y', 'RADIUS'),
                       help='every arc that passes through this circle')
    group.add_argument('--close', action='store_true', help='close it')
    group.add_argument('--reopen', action='store_true', help='open it again')
    group.add_argument('--survival', type=amount, metavar='P', help="set the arc's survival")
    group.add_argument('--one-way', action='store_true', help='leave the way back as it is')
    group.add_argument('--risk-per-metre', type=amount, metavar='R',
                       help="add this to the risk in the circle; 0 takes the circle's away again")
    group = parser.add_argument_group('a target')
    group.add_argument('--node', metavar='ID', help='a node of the map')
    group.add_argument('--add-target', metavar='NAME', help='a new node, joined to the nearest')
    group.add_argument('--at', nargs=2, type=float, metavar=('X', 'Y'), help='where it is')
    group.add_argument('--reward', type=amount, metavar='R', help='set its reward')
    parser.add_argument('--floor', metavar='F', help='the floor of the circle or the new target: '
                        'its name, or its height where floors have no names')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Edit a running planner's map: an arc, an area, a reward, or a new target."""
    edit = _edit_of(given)
    with planner_of(given) as planner:
        show(planner.update_map(edit))


def _edit_of(given: Arguments) -> Edit | AreaEdit | NewTarget:
    if given.add_target is not None:
        _allow_only(given, _TARGET_OPTIONS, '--add-target')
        if given.at is None or given.reward is None:
            raise InputError('--add-target needs --at X Y and --reward R')
        x, y = given.at
        return NewTarget(given.add_target, x, y, given.reward, given.floor or '')
    if given.circle is not None:
        _allow_only(given, _AREA_OPTIONS, '--circle')
        x, y, radius = given.circle
        return AreaEdit(Circle(x, y, radius, given.floor or ''), given.close, given.reopen,
                        given.risk_per_metre)
    _allow_only(given, _ARC_OPTIONS, '--arc or --node; it needs --circle or --add-target')
    source, target = given.arc or ('', '')
    return Edit(source, target, given.one_way, given.close, given.reopen, given.survival,
                given.node or '', given.reward)


def _allow_only(given: Arguments, allowed: set[str], subject: str) -> None:
    others = sorted((_ARC_OPTIONS | _AREA_OPTIONS | _TARGET_OPTIONS) - allowed)
    if stray := [name for name in others
                 if (value := getattr(given, name)) is not None and value is not False]:
        raise InputError(*(f'--{name.replace("_", "-")} does not go with {subject}'
                           for name in stray))
