"""The robot protocol's orders and reports, and their messages."""
from collections.abc import Iterable
import dataclasses
import functools
import math

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from botohe_planner import msg

from ...execution.protocol import CONTINUE, Health, Order, Pose, Report, TaskResult, Waypoint
from .geometry import fill_pose, header, pose_from, seconds_of, stamped_pose

# A plan for a large map has thousands of waypoints, and each pause or edit sends them again.
_KEPT_WAYPOINTS = 30_000


@functools.lru_cache(maxsize=_KEPT_WAYPOINTS)
def _waypoint_message(waypoint: Waypoint) -> msg.Waypoint:
    message = msg.Waypoint(
        node=waypoint.node, dwell=float(waypoint.dwell), source=waypoint.source,
        survival=float(waypoint.survival), length=float(waypoint.length),
        changes_floor=waypoint.changes_floor, closed=waypoint.closed)
    fill_pose(message.pose, waypoint.pose)
    return message


def order_message(order: Order, stamped: Header) -> msg.TrailPlan:
    """Write an order. Its waypoints are shared with other messages, so do not change them."""
    order = dataclasses.replace(order, waypoints=tuple(order.waypoints))  # Worked out once
    message = msg.TrailPlan(
        header=stamped, mission_id=order.mission_id, dispatch=order.dispatch,
        command=order.command, plan_id=order.plan_id, robot=order.robot, nodes=list(order.nodes),
        waypoints=list(map(_waypoint_message, order.waypoints)), survival=order.survival,
        has_positions=order.has_positions, offset=order.offset, on_arc=order.on_arc,
        start_delay=float(order.start_delay), has_park=order.park is not None,
        on_link_loss=order.on_link_loss, link_timeout=float(order.link_timeout),
        ways_home=list(map(_waypoint_message, order.ways_home)))
    fill_pose(message.park, order.park)
    return message


@functools.lru_cache(maxsize=_KEPT_WAYPOINTS)
def _timeless_pose(pose: Pose, frame_id: str) -> PoseStamped:
    return stamped_pose(pose, header(0, frame_id))


def path_message(order: Order, stamped: Header) -> Path:
    """Write an order's waypoints as a path, which is empty on a map without positions."""
    return Path(header=stamped, poses=[
        _timeless_pose(waypoint.pose, stamped.frame_id) for waypoint in order.waypoints
        if order.has_positions])


def _amount(number: float) -> float:
    return number if 0 <= number < math.inf else 0.0


def _waypoint_from(message: msg.Waypoint, node: str, before: Waypoint | None) -> Waypoint:
    pose = pose_from(message.pose) or Pose((math.nan,) * 3)
    length = _amount(message.length)
    if before is not None and not message.source:
        length = length or _amount(math.dist(before.pose.position, pose.position))
    return Waypoint(
        node, pose, _amount(message.dwell), message.source or (before.node if before else ''),
        message.survival, length, message.changes_floor,
        closed=message.closed or math.isnan(pose.position[0]))


def order_from(message: msg.TrailPlan) -> Order:
    """Read an order, filling in what a sender that knows only the nodes and poses left out."""
    waypoints: list[Waypoint] = []
    given = message.waypoints or [msg.Waypoint() for _ in message.nodes]
    for index, waypoint in enumerate(given):
        node = waypoint.node or ''.join(message.nodes[index:index + 1]) or str(index)
        waypoints.append(_waypoint_from(waypoint, node, waypoints[-1] if waypoints else None))
    return Order(
        message.robot, message.command, message.mission_id, message.dispatch, message.plan_id,
        tuple(waypoint.node for waypoint in waypoints), tuple(waypoints),
        message.has_positions or any(any(waypoint.pose.position) for waypoint in waypoints),
        message.offset, message.on_arc, _amount(message.start_delay),
        pose_from(message.park) if message.has_park else None, message.on_link_loss or CONTINUE,
        _amount(message.link_timeout),
        tuple(_waypoint_from(way, way.node, None) for way in message.ways_home))


def report_message(report: Report, frame_id: str) -> msg.RobotState:
    """Write a report."""
    message = msg.RobotState(
        header=header(report.stamp, frame_id), robot=report.robot, mission_id=report.mission_id,
        dispatch=report.dispatch, index=report.index, state=report.state,
        has_pose=report.pose is not None, on_arc=report.on_arc, node=report.node,
        retreat=list(report.retreat), refused=report.refused, detail=report.detail)
    fill_pose(message.pose, report.pose)
    return message


def report_from(message: msg.RobotState, robot: str) -> Report:
    """Read a report that came on a robot's topic."""
    pose = pose_from(message.pose)
    return Report(
        message.robot or robot, message.state, message.mission_id, message.dispatch, message.index,
        seconds_of(message.header), pose if message.has_pose or pose != Pose() else None,
        message.on_arc, message.node, tuple(message.retreat), message.refused, message.detail)


def results_message(results: Iterable[TaskResult], stamped: Header) -> msg.TaskResults:
    """Write the results of a robot's tasks."""
    return msg.TaskResults(header=stamped, results=[
        msg.TaskResult(**dataclasses.asdict(result)) for result in results])


def results_from(message: msg.TaskResults) -> list[TaskResult]:
    """Read the results of a robot's tasks."""
    return [TaskResult(it.mission_id, it.node, it.dispatch, it.succeeded, it.note, it.file)
            for it in message.results]


def health_message(health: Health, claim: str) -> msg.RobotHealth:
    """Write a robot's health, with its driver's claim to it."""
    return msg.RobotHealth(
        robot=health.robot, claim=claim, dispatch=health.dispatch, not_ready=health.not_ready,
        fault=health.fault, unconfirmed_stop=health.unconfirmed_stop)


def health_from(message: msg.RobotHealth) -> Health:
    """Read a robot's health."""
    return Health(message.robot, message.dispatch, message.not_ready, message.fault,
                  message.unconfirmed_stop)
