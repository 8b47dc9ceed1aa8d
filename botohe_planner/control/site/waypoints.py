"""A route as the waypoints of an order."""
from collections.abc import Collection, Mapping, Sequence
import dataclasses
import math

from ...execution.protocol import Action, ActionKind, Pose, Waypoint
from ...model import Robot, Route
from ...model.elements import RADIO
from .areas import on_two_floors
from .routes import not_before, refills_of
from .site import Site, takes_work, worth_of


def refill_ids(route: Route, kind: ActionKind, done: int, planner_id: str) -> dict[int, str]:
    """Return the ids of a route's reloads or recharges by index, after so many are ``done``.

    A planner whose journal has a gap may count too few, so each start has ids of its own.
    """
    return {index: f'{kind.value} {number} of {planner_id} at {route[index]}'
            for number, index in enumerate(refills_of(route, kind), done + 1)}


def waypoints_of(
    site: Site, robot: Robot, route: Route, *, sequence: int = 1, faces_yaws: bool = True,
    tries: Mapping[str, int] | None = None, refills: Mapping[ActionKind, int] | None = None,
    cleared: Collection[str] | None = None, planner_id: str = '',
) -> list[Waypoint]:
    """Return a route's waypoints, of which the first has the number ``sequence``.

    A robot faces a node's own yaw at the end and where it works, and with ``faces_yaws`` at every
    node that is no target. ``tries`` says how often it has tried the work at each node, and
    ``refills`` how often it has reloaded and recharged. Of the recharges at shared chargers, only
    the ids in ``cleared`` are released.
    """
    waypoints = [_waypoint(site, robot, route, index, faces_yaws) for index in range(len(route))]

    def add(index: int, action: Action) -> None:
        waypoint = waypoints[index]
        waypoints[index] = dataclasses.replace(waypoint, actions=(*waypoint.actions, action))

    for index, seconds in route.waits:
        add(index, Action(f'wait at {sequence + index}', ActionKind.WAIT, seconds))
    for index, time in not_before(route):
        add(index, Action(f'wait at {route[index]} until {time:.3f}', ActionKind.WAIT, opens=time))
    for index in route.work:
        node = site.node(route[index])
        waypoint = dataclasses.replace(waypoints[index], worth=worth_of(node))
        if node.yaw is not None:
            waypoint = dataclasses.replace(waypoint, pose=Pose(waypoint.pose.position, node.yaw))
        waypoints[index] = waypoint
        if takes_work(node):
            kind = ActionKind.TASK if node.task else ActionKind.WORK
            name = f'{kind.value} {(tries or {}).get(node.id, 0) + 1} at {node.id}'
            add(index, Action(
                name, kind, node.dwell, node.opens, node.closes, node.task, node.demand))
    for kind, seconds in ((ActionKind.RELOAD, robot.reload_time),
                          (ActionKind.RECHARGE, robot.recharge_time or 0.0)):
        done = (refills or {}).get(kind, 0)
        for index, name in refill_ids(route, kind, done, planner_id).items():
            is_shared = kind is ActionKind.RECHARGE and route[index] in site.shared_chargers
            add(index, Action(name, kind, seconds,
                              released=not is_shared or cleared is None or name in cleared))
            if (yaw := site.node(route[index]).yaw) is not None:
                pose = Pose(site.position(route[index]), yaw)
                waypoints[index] = dataclasses.replace(waypoints[index], pose=pose)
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
    seconds = site.whole.seconds(robot, arc)
    return Waypoint(node.id, pose, (), node.dose_rate, source.id, robot.survival(arc, seconds),
                    length, seconds, arc.dose_rate, on_two_floors(source, node),
                    radio=node.radio and site.whole.delivery == RADIO, delay=arc.delay)


def _heading(site: Site, nodes: Sequence[str], index: int) -> float:
    """Face along the next arc; or at the end and in a lift, along the last that had a way."""
    for start in range(min(index, len(nodes) - 2), -1, -1):
        here, ahead = map(site.position, nodes[start:start + 2])
        if here[:2] != ahead[:2]:
            return math.atan2(ahead[1] - here[1], ahead[0] - here[0])
    return 0.0
