"""botohe update-map"""
from dataclasses import replace
from typing import Any

from ..control.site.edits import AreaEdit, Circle, Edit, NewTarget, RemoveTarget, Request
from ..formats.positions import typed_position
from ..model import InputError, Origin
from .options import add_command, add_planner, Arguments, at_least, planner_of
from .terminal import show

_ARC_OPTIONS = {'arc', 'close', 'reopen', 'survival', 'one_way', 'node', 'reward'}
_AREA_OPTIONS = {'area', 'circle', 'at', 'floor', 'close', 'reopen', 'remove', 'risk_per_metre',
                 'dose_rate'}
_TARGET_OPTIONS = {'add_target', 'at', 'floor', 'reward'}


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser, amount = add_command(commands, 'update-map', run), at_least(0, float)
    group = parser.add_argument_group('an arc or an area')
    group.add_argument('--arc', nargs=2, metavar=('FROM', 'TO'))
    group.add_argument('--circle', nargs=3, type=float, metavar=('X', 'Y', 'RADIUS'),
                       help='an area: every arc that passes through this circle. On a map in '
                       'degrees, X Y is LON LAT; the radius is metres')
    group.add_argument('--area', metavar='NAME',
                       help='the area of this name, or with --circle the name of a new one')
    group.add_argument('--close', action='store_true', help='close it')
    group.add_argument('--reopen', action='store_true', help='open it again')
    group.add_argument('--remove', action='store_true',
                       help='remove the area, with its risk and its dose rate')
    group.add_argument('--survival', type=amount, metavar='P', help="set the arc's survival")
    group.add_argument('--one-way', action='store_true', help='leave the way back as it is')
    group.add_argument('--risk-per-metre', type=amount, metavar='R',
                       help="add this to the map's risk in the area; 0 takes it away again")
    group.add_argument('--dose-rate', type=amount, metavar='D',
                       help="add so many mSv/h to the map's in the area; 0 takes them away again")
    group = parser.add_argument_group('a target')
    group.add_argument('--node', metavar='ID', help='a node of the map')
    group.add_argument('--add-target', metavar='NAME', help='a new node, joined to an arc nearby')
    group.add_argument('--remove-target', metavar='NAME', help='remove an added target')
    group.add_argument('--reward', type=amount, metavar='R', help='set its reward')
    parser.add_argument('--at', nargs=2, type=float, metavar=('X', 'Y'),
                        help='where the new target is, or the area to reopen or remove; LON LAT '
                        'on a map in degrees')
    parser.add_argument('--floor', metavar='F', help='the floor of the circle or the new target: '
                        'its name, or its height where floors have no names')
    add_planner(parser)


def run(given: Arguments) -> None:
    """Edit a running planner's map: an arc, an area, a reward, or an added target."""
    edit = _edit_of(given)
    with planner_of(given) as planner:
        if given.at is not None or given.circle is not None:
            edit = _in_metres(edit, planner.origin_of_degrees())
        show(planner.update_map(edit))


def _in_metres(edit: Request, origin: Origin | None) -> Request:
    """Return an edit with the position that was typed in the map's metres, as services take it."""
    if isinstance(edit, NewTarget):
        x, y = typed_position(origin, edit.x, edit.y)
        return replace(edit, x=x, y=y)
    if isinstance(edit, AreaEdit) and edit.circle is not None:
        x, y = typed_position(origin, edit.circle.x, edit.circle.y)
        return replace(edit, circle=replace(edit.circle, x=x, y=y))
    return edit


def _edit_of(given: Arguments) -> Request:
    if given.remove_target is not None:
        _allow_only(given, {'remove_target'}, '--remove-target')
        return RemoveTarget(given.remove_target)
    if given.add_target is not None:
        _allow_only(given, _TARGET_OPTIONS, '--add-target')
        if given.at is None or given.reward is None:
            raise InputError('--add-target needs --at X Y and --reward R')
        x, y = given.at
        return NewTarget(given.add_target, x, y, given.reward, given.floor or '')
    if given.circle is not None or given.area is not None or (
            given.at is not None and (given.reopen or given.remove)):
        return AreaEdit(_circle_of(given), given.close, given.reopen, given.risk_per_metre,
                        given.dose_rate, given.remove, given.area or '')
    _allow_only(given, _ARC_OPTIONS, '--arc or --node; it needs --circle, --area or --add-target')
    source, target = given.arc or ('', '')
    return Edit(source, target, given.one_way, given.close, given.reopen, given.survival,
                given.node or '', given.reward)


def _circle_of(given: Arguments) -> Circle | None:
    if given.circle is not None:
        _allow_only(given, _AREA_OPTIONS - {'at'}, '--circle')
        x, y, radius = given.circle
        if given.area and not radius:  # The service would take it for no circle.
            raise InputError('the radius is 0; give metres above 0, or leave out --circle')
        return Circle(x, y, radius, given.floor or '')
    if given.area is not None:
        _allow_only(given, _AREA_OPTIONS - {'at', 'floor'}, '--area alone')
        return None
    _allow_only(given, _AREA_OPTIONS, '--at')
    x, y = given.at
    return Circle(x, y, 0.0, given.floor or '')


def _allow_only(given: Arguments, allowed: set[str], subject: str) -> None:
    others = sorted((_ARC_OPTIONS | _AREA_OPTIONS | _TARGET_OPTIONS) - allowed)
    if stray := [name for name in others
                 if (value := getattr(given, name)) is not None and value is not False]:
        raise InputError(*(f'--{name.replace("_", "-")} does not go with {subject}'
                           for name in stray))
