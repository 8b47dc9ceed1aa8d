"""Missions and TopologicalMap messages."""
from botohe_planner import msg

from ...model import Arc, InputError, Mission, Node, Robot
from ...model.validation import size_problems
from .geometry import fill_point, header, position_from

#: What an optional number that cannot be negative holds when it is not set.
UNSET = -1.0

#: A note that begins so marks a message that could not hold all of its mission.
INCOMPLETE = 'INCOMPLETE: plan on mission_document, since this message cannot hold'


def optional(number: float) -> float | None:
    """Read an optional number of a message."""
    return None if number == UNSET else number


def or_unset(number: float | None) -> float:
    """Write an optional number for a message."""
    return UNSET if number is None else float(number)


def map_message(mission: Mission, now: float = 0.0) -> msg.TopologicalMap:
    """Write a mission as a message. Its robots are always listed."""
    lacks = [f'{INCOMPLETE} {", ".join(mission.later_keys)}'] if mission.later_keys else []
    return msg.TopologicalMap(
        header=header(now, mission.frame_id), base=mission.base, name=mission.name,
        repeat_arcs=mission.repeat_arcs, notes=[*lacks, *mission.notes],
        nodes=[_node_message(node) for node in mission.nodes],
        arcs=[msg.MapArc(source=arc.source, target=arc.target, survival=float(arc.survival),
                         length=or_unset(arc.length), needs=list(arc.needs))
              for arc in mission.arcs],
        robots=[robot_message(robot) for robot in mission.robots])


def _node_message(node: Node) -> msg.MapNode:
    message = msg.MapNode(
        id=node.id, reward=float(node.reward), must_visit=bool(node.must_visit),
        needs=list(node.needs), has_yaw=node.yaw is not None, yaw=float(node.yaw or 0),
        dwell=float(node.dwell), floor=node.floor)
    fill_point(message.position, node.position or (0.0, 0.0, 0.0))
    return message


def robot_message(robot: Robot) -> msg.Robot:
    """Write a member of the team."""
    return msg.Robot(
        name=robot.name, start=robot.start or '', end=robot.end or '',
        end_anywhere=bool(robot.end_anywhere), range=or_unset(robot.range),
        min_survival=float(robot.min_survival), risk_factor=float(robot.risk_factor),
        capabilities=list(robot.capabilities), has_park=robot.park is not None,
        park=[float(part) for part in robot.park or (0, 0, 0)])


def mission_from(message: msg.TopologicalMap, robots: int = 1) -> Mission:
    """Read a message, or raise `InputError`. ``robots`` is used if the message lists none."""
    if too_large := size_problems(len(message.nodes), len(message.arcs), len(message.robots)):
        raise InputError(*(problem.text for problem in too_large))
    for note in message.notes:
        if note.startswith(INCOMPLETE):
            raise InputError(f'the map message lacks{note.removeprefix(INCOMPLETE)}, and no '
                             'mission_document has come with it; let that topic through too')
    placed = any(any(position_from(node.position)) for node in message.nodes)
    return Mission(
        [Node(node.id, node.reward, position_from(node.position) if placed else None,
              must_visit=node.must_visit, needs=tuple(node.needs),
              yaw=node.yaw if node.has_yaw else None, dwell=node.dwell, floor=node.floor)
         for node in message.nodes],
        [Arc(arc.source, arc.target, arc.survival, optional(arc.length), needs=tuple(arc.needs))
         for arc in message.arcs],
        message.base, [robot_from(robot) for robot in message.robots] or robots,
        name=message.name, frame_id=message.header.frame_id, repeat_arcs=message.repeat_arcs,
        notes=message.notes)


def robot_from(robot: msg.Robot) -> Robot:
    """Read a member of the team."""
    x, y, yaw = map(float, robot.park)
    return Robot(
        robot.name, start=robot.start or None, end=robot.end or None,
        end_anywhere=robot.end_anywhere, range=optional(robot.range),
        min_survival=robot.min_survival, risk_factor=robot.risk_factor,
        capabilities=tuple(robot.capabilities), park=(x, y, yaw) if robot.has_park else None)
