"""topological_navigation maps: tmap2, and the older form that is a bare list of nodes."""
import cmath
import math
import re
from typing import Any

from ...model import Position
from ...model.phrases import count, quote, some
from ..described import read_position
from ..draft import ARC_FIELDS, Draft, NODE_FIELDS
from ..faults import Faults
from ..record import Record
from .metadata import gathered

# What these maps say for their own navigation.
_OWN_KEYS = (
    'name', 'map', 'pointset', 'parent_frame', 'nav_frame', 'verts', 'edges', 'localise_by_topic',
    'xy_goal_tolerance', 'yaw_goal_tolerance', 'node', 'edge_id', 'action', 'action_type',
    'fail_policy', 'fluid_navigation', 'restrictions_planning', 'restrictions_runtime', 'map_2d',
    'recovery_behaviours_config', 'inflation_radius', 'config')

# An edge's top speed in metres a second, as older maps and newer ones name it.
_SPEED_KEYS = ('top_vel', 'max_speed')

# It matches doorPassing and pass_door, but not outdoor_nav.
_DOOR_ACTION = re.compile('(?<![a-z])door|Door')


def read_tmap(tree: Any, faults: Faults) -> Draft:
    """Read the nodes, and the directed edges that are listed under each."""
    top = Record({'nodes': tree} if isinstance(tree, list) else tree, '', faults)
    draft, transformation = Draft(faults), top.child('transformation')
    draft.frame_id = transformation.text('parent', 'map').lstrip('/')
    draft.check_size(len(top.items('nodes')), 0)
    nodes = [entry.child('node') for entry in top.records('nodes', 'entry')]
    names = {node.text('name') for node in nodes}
    own_frame, dangling, restricted = transformation.text('child'), [], 0
    for node in nodes:
        if not (name := node.name('name')):
            continue
        node.what = f'node {quote(name)}'
        position = read_position(node.child('pose').child('position'))
        if position and (frame := node.text('parent_frame')) and frame == own_frame:
            position = _transformed(position, transformation)
        draft.add_node(name, position, _custom(draft, node, NODE_FIELDS))
        draft.check_size(0, len(draft.arcs) + len(node.items('edges')))
        for edge in node.records('edges', f'{node.what} edge'):
            restricted += _is_restricted(edge)
            if (target := edge.name('node')) in names:
                _add_edge(draft, name, target, edge)
            elif target:
                dangling.append(f'{quote(name)} -> {quote(target)}')
        restricted += _is_restricted(node)
    draft.forget_unread(*_OWN_KEYS, *_SPEED_KEYS)
    if dangling:
        draft.notes.append(f'left out {count(len(dangling), "edge")} to nodes that do not exist: '
                           f'{some(dangling)}')
    if restricted:
        draft.notes.append(f'ignored {count(restricted, "planning restriction")}; use needs to '
                           'say which robots may pass')
    return draft


def _add_edge(draft: Draft, source: str, target: str, edge: Record) -> None:
    """Add an edge with its top speed. An action such as door_wait_and_pass marks a door."""
    fields = _custom(draft, edge, ARC_FIELDS)
    speeds = gathered(edge, [edge.fields], _SPEED_KEYS, {})
    limits = [limit for key in _SPEED_KEYS if (limit := speeds.number(key))]
    draft.add_edge(source, target, fields, one_way=True, speed_limit=min(limits, default=None))
    if _DOOR_ACTION.search(edge.text('action')) and not fields.has('delay'):
        draft.doors[source, target] = 1


def _is_restricted(entry: Record) -> bool:
    return entry.text('restrictions_planning').lower() not in ('', 'true')


def _custom(draft: Draft, entry: Record, wanted: tuple[str, ...]) -> Record:
    plain = {key: value for key, value in entry.fields.items() if not isinstance(value, dict)}
    return gathered(entry, [entry.fields.get('properties'), plain], wanted, draft.unread)


def _transformed(position: Position, transformation: Record) -> Position:
    """Take a position from the map's own frame to its parent's, turning about the vertical."""
    turn = transformation.child('rotation')
    x, y, z = read_position(transformation.child('translation')) or (0.0, 0.0, 0.0)
    yaw = 2 * math.atan2(turn.number('z', 0.0), turn.number('w', 1.0))
    turned = complex(*position[:2]) * cmath.exp(1j * yaw)
    return turned.real + x, turned.imag + y, position[2] + z
