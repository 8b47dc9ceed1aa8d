"""A route as the waypoints of an order."""
from collections.abc import Mapping, Sequence
import dataclasses
import math

from ...execution.protocol import Action, ActionKind, Pose, Waypoint
from ...model import Node, Robot, Route
from .areas import on_two_floors
from .site import Site, takes_work

# How many waypoints a site keeps for each kind of robot.
_MOST_SHARED = 30_000


def work_action(node: Node, tries: int) -> Action:
    """Return the work at a node, for a robot that has tried it so often."""
    kind = ActionKind.TASK if node.task else ActionKind.WORK
    return Action(f'{kind.value} {tries + 1} at {node.id}', kind, node.dwell, node.opens,
                  node.closes, node.task)


def waypoints_of(
    site: Site, robot: Robot, route: Route, *, sequence: int = 1, faces_yaws: bool = True,
    tries: Mapping[str, int] | None = None,
) -> list[Waypoint]:
    """Return a route's waypoints, of which the first has the number ``sequence``.

    A robot faces a node's own yaw at the end and where it works, and with ``faces_yaws`` at every
    node that is no target.
    """
    waypoints = _passing(site, robot, route, faces_yaws)
    for index, seconds in route.waits:
        wait = Action(f'wait at {sequence + index}', ActionKind.WAIT, seconds)
        waypoints[index] = dataclasses.replace(waypoints[index], actions=(wait,))
    for index in route.work:
        node, waypoint = site.node(route[index]), waypoints[index]
        work = [work_action(node, (tries or {}).get(node.id, 0))] if takes_work(node) else []
        if work or node.yaw is not None:
            yaw = waypoint.pose.yaw if node.yaw is None else node.yaw
            waypoints[index] = dataclasses.replace(
                waypoint, pose=Pose(waypoint.pose.position, yaw),
                actions=(*waypoint.actions, *work))
    return waypoints


def _passing(site: Site, robot: Robot, nodes: Sequence[str], faces_yaws: bool) -> list[Waypoint]:
    """Take what can be had from the site's other trails, which mostly use the same arcs.

    Away from a trail's ends and from lifts, a waypoint depends only on the nodes beside it.
    """
    kind = Robot('', risk_factor=robot.risk_factor, speed=robot.speed)
    shared = site.memory.waypoints.setdefault((kind, faces_yaws), {})
    if len(shared) > _MOST_SHARED:
        shared.clear()
    waypoints = []
    for index in range(len(nodes)):
        around = tuple(nodes[max(0, index - 1):index + 2])
        if (waypoint := shared.get(around)) is None:
            waypoint = _waypoint(site, robot, nodes, index, faces_yaws)
            if len(around) == 3 and site.position(around[1])[:2] != site.position(around[2])[:2]:
                shared[around] = waypoint
        waypoints.append(waypoint)
    return waypoints


def _waypoint(
    site: Site, robot: Robot, nodes: Sequence[str], index: int, faces_yaws: bool,
) -> Waypoint:
    node = site.node(nodes[index])
    has_own_yaw = index == len(nodes) - 1 or faces_yaws and node.id not in site.targets
    yaw = node.yaw if has_own_yaw and node.yaw is not None else _heading(site, nodes, index)
    pose = Pose(site.position(node.id), yaw)
    if index == 0:
        return Waypoint(node.id, pose, dose_rate=node.dose_rate)
    source = site.node(nodes[index - 1])
    arc = site.passage(source.id, node.id)
    length = site.whole.length(arc)
    seconds = robot.seconds(arc, length)
    return Waypoint(node.id, pose, (), node.dose_rate, source.id, robot.survival(arc, seconds),
                    length, seconds, arc.dose_rate, on_two_floors(source, node))


def _heading(site: Site, nodes: Sequence[str], index: int) -> float:
    """Face along the next arc; or at the end and in a lift, along the last that had a way."""
    for start in range(min(index, len(nodes) - 2), -1, -1):
        here, ahead = map(site.position, nodes[start:start + 2])
        if here[:2] != ahead[:2]:
            return math.atan2(ahead[1] - here[1], ahead[0] - here[0])
    return 0.0
