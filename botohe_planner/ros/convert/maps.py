"""Missions and TopologicalMap messages.

Each described field of `model.elements` is the message's field of the same name, with the same
default. Where that is None, the message has `UNSET` for a number and '' for a text. A field that
can hold any number has a flag beside it instead, such as ``has_yaw``.
"""
from collections.abc import Callable
import functools
from typing import Any, NamedTuple

from botohe_planner import msg

from ...formats.backdrop_text import packed, unpacked, WITH_KEEP_OUTS
from ...formats.draft import LOST_KEEP_OUTS
from ...model import Arc, InputError, Mission, Node, Origin, Robot, SharedHazard, Wind
from ...model.elements import ARRIVAL, Terms
from ...model.fields import Field, fields_of, Kind
from ...model.validation import size_problems
from .geometry import fill_point, header, position_from

#: What an optional number that cannot be negative holds when it is not set.
UNSET = -1.0

_FLAGGED = ('yaw', 'park')


def optional(number: float) -> float | None:
    """Read an optional number of a message."""
    return None if number == UNSET else number


def or_unset(number: float | None) -> float:
    """Write an optional number for a message."""
    return UNSET if number is None else float(number)


def map_message(mission: Mission, now: float = 0.0) -> msg.TopologicalMap:
    """Write a mission as the message for the topic topological_map, stamped ``now`` seconds.

    It holds all but the mission's ``evidence``, and the ``known_losses`` of a replan. A team that
    was given as a number is listed.
    """
    return msg.TopologicalMap(
        header=header(now, mission.frame_id), base=mission.base, name=mission.name,
        repeat_arcs=mission.repeat_arcs, notes=list(mission.notes),
        nodes=[node_message(node) for node in mission.nodes],
        arcs=[arc_message(arc) for arc in mission.arcs],
        robots=[robot_message(robot) for robot in mission.robots],
        shared_hazards=[hazard_message(hazard) for hazard in mission.shared_hazards],
        backdrop=packed(mission.backdrop) if mission.backdrop else '',
        **_written(Terms, mission.terms), **_origin_fields(mission.origin),
        **_wind_fields(mission.wind))


def _origin_fields(origin: Origin | None) -> dict[str, Any]:
    if origin is None:
        return {}
    return {'has_origin': True, 'origin_lon': float(origin.lon), 'origin_lat': float(origin.lat),
            'origin_yaw': float(origin.yaw)}


def _wind_fields(wind: Wind | None) -> dict[str, Any]:
    return {'wind_speed': float(wind.speed), 'wind_from': float(wind.blows_from)} if wind else {}


def mission_from(message: msg.TopologicalMap, robots: int = 1) -> Mission:
    """Read a message, or raise `InputError`. ``robots`` is used if the message lists none."""
    if too_large := size_problems(len(message.nodes), len(message.arcs), len(message.robots)):
        raise InputError(*(problem.text for problem in too_large))
    notes = list(message.notes)
    backdrop = unpacked(message.backdrop) if message.backdrop else None
    if backdrop is None and message.backdrop.startswith(WITH_KEEP_OUTS):
        raise InputError(LOST_KEEP_OUTS)
    if message.backdrop and backdrop is None:
        notes.append('left out the backdrop of the pictures, which is damaged')
    placed = any(any(position_from(node.position)) for node in message.nodes)
    terms = _read(Terms, message)
    terms['delivery'] = message.delivery or ARRIVAL
    origin = Origin(message.origin_lon, message.origin_lat, message.origin_yaw)
    return Mission(
        [node_from(node, placed=placed) for node in message.nodes],
        [arc_from(arc) for arc in message.arcs],
        message.base, [robot_from(robot) for robot in message.robots] or robots,
        name=message.name, frame_id=message.header.frame_id, repeat_arcs=message.repeat_arcs,
        notes=notes, backdrop=backdrop, origin=origin if message.has_origin else None,
        shared_hazards=[hazard_from(hazard) for hazard in message.shared_hazards],
        wind=Wind(message.wind_speed, message.wind_from) if message.wind_speed else None, **terms)


def node_message(node: Node) -> msg.MapNode:
    """Write a node. One without a position is put at (0, 0, 0)."""
    message = msg.MapNode(id=node.id, **_written(Node, node))
    if node.position is not None:
        fill_point(message.position, node.position)
    if node.yaw is not None:
        message.has_yaw, message.yaw = True, float(node.yaw)
    return message


def node_from(node: msg.MapNode, *, placed: bool = True) -> Node:
    """Read a node. ``placed`` tells whether its map has positions, which one node cannot show."""
    return Node(node.id, position=position_from(node.position) if placed else None,
                yaw=node.yaw if node.has_yaw else None, **_read(Node, node))


def arc_message(arc: Arc) -> msg.MapArc:
    """Write an arc."""
    return msg.MapArc(source=arc.source, target=arc.target, **_written(Arc, arc))


def arc_from(arc: msg.MapArc) -> Arc:
    """Read an arc."""
    return Arc(arc.source, arc.target, **_read(Arc, arc))


def hazard_message(hazard: SharedHazard) -> msg.SharedHazard:
    """Write a shared hazard."""
    return msg.SharedHazard(
        name=hazard.name, chance=float(hazard.chance), survival=float(hazard.survival),
        arcs=[msg.ArcName(source=source, target=target) for source, target in hazard.arcs],
        shares=[float(share) for share in hazard.shares])


def hazard_from(hazard: msg.SharedHazard) -> SharedHazard:
    """Read a shared hazard."""
    steps = tuple((arc.source, arc.target) for arc in hazard.arcs)
    return SharedHazard(
        hazard.name, hazard.chance, steps, hazard.survival, shares=tuple(hazard.shares))


def robot_message(robot: Robot) -> msg.Robot:
    """Write a member of the team."""
    message = msg.Robot(name=robot.name, **_written(Robot, robot))
    if robot.park is not None:
        message.has_park, message.park = True, [float(part) for part in robot.park]
    return message


def robot_from(robot: msg.Robot) -> Robot:
    """Read a member of the team."""
    x, y, yaw = map(float, robot.park)
    return Robot(robot.name, park=(x, y, yaw) if robot.has_park else None, **_read(Robot, robot))


class _Key(NamedTuple):
    """A described field, with what the model and the message hold where it is not set."""

    name: str
    default: Any
    blank: Any
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


def _key(field: Field) -> _Key:
    name, default = field.name, field.default
    if field.kind is Kind.WORDS:
        return _Key(name, default, [], list, tuple)
    if field.kind is Kind.FLAG:
        return _Key(name, default, default, bool, bool)
    if field.kind is Kind.ROOM:
        any_number = msg.MapNode.ANY_NUMBER
        return _Key(name, default, 0, lambda room: any_number if room is True else int(room),
                    lambda room: True if room == any_number else room)
    if field.kind is Kind.TEXT:
        return _Key(name, default, default or '', str, str)
    return _Key(name, default, UNSET if default is None else default, float, float)


@functools.cache
def _keys_of(kind: type) -> tuple[_Key, ...]:
    return tuple(_key(field) for field in fields_of(kind) if field.name not in _FLAGGED)


def _written(kind: type, element: object) -> dict[str, Any]:
    """Return the fields that an element sets, as arguments for its message."""
    return {name: write(value) for name, default, _, write, _ in _keys_of(kind)
            if (value := getattr(element, name)) is not default}


def _read(kind: type, message: object) -> dict[str, Any]:
    """Return the fields that a message sets, as arguments for its element.

    The others are left out, because validation and the digest skip a field that was not given.
    """
    return {name: read(value) for name, _, blank, _, read in _keys_of(kind)
            if (value := getattr(message, name)) != blank}
