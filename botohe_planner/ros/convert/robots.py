"""The robot protocol's orders, reports and receipts, and their messages."""
import enum
import functools
import math
from typing import Any, TypeVar

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from botohe_planner import msg

from ...execution.protocol import (
    Action,
    ActionKind,
    CONTINUE,
    Fact,
    FactKind,
    Limits,
    Order,
    Outcome,
    Place,
    Pose,
    Reason,
    Receipt,
    Report,
    WayHome,
    Waypoint,
)
from ...model import Trail
from ...model.fields import sendable
from .geometry import fill_pose, header, pose_from, stamped_pose
from .maps import optional, or_unset

Code = TypeVar('Code', bound=enum.Enum)

# A plan for a large map has thousands of waypoints, and each resume or edit sends them again.
_KEPT_WAYPOINTS = 30_000


def _code(kind: type[Code], word: str) -> Code | None:
    """Read a code. One that this version does not know is None."""
    return next((code for code in kind if code.value == word), None)


def _amount(number: float) -> float:
    return number if 0 <= number < math.inf else 0.0


def _action_message(action: Action) -> msg.WaypointAction:
    return msg.WaypointAction(
        id=action.id, kind=action.kind.value, duration=float(action.duration),
        opens=float(action.opens), closes=or_unset(action.closes), task=action.task,
        demand=float(action.demand), released=action.released)


def _action_from(message: msg.WaypointAction) -> Action | None:
    if (kind := _code(ActionKind, message.kind)) is None:
        return None
    return Action(message.id, kind, _amount(message.duration), _amount(message.opens),
                  optional(message.closes), message.task, _amount(message.demand),
                  message.released)


@functools.lru_cache(maxsize=_KEPT_WAYPOINTS)
def waypoint_message(waypoint: Waypoint) -> msg.Waypoint:
    """Write a waypoint. The message is shared, so do not change it."""
    message = msg.Waypoint(
        node=waypoint.node, dwell=math.fsum(action.duration for action in waypoint.actions),
        actions=list(map(_action_message, waypoint.actions)), dose_rate=float(waypoint.dose_rate),
        source=waypoint.source, survival=float(waypoint.survival), length=float(waypoint.length),
        seconds=float(waypoint.seconds), arc_dose_rate=float(waypoint.arc_dose_rate),
        changes_floor=waypoint.changes_floor, worth=float(waypoint.worth), radio=waypoint.radio,
        delay=float(waypoint.delay))
    fill_pose(message.pose, waypoint.pose)
    return message


def _waypoint_from(message: msg.Waypoint) -> Waypoint:
    return Waypoint(
        message.node, pose_from(message.pose) or Pose((math.nan,) * 3),
        tuple(filter(None, map(_action_from, message.actions))), _amount(message.dose_rate),
        message.source, message.survival, _amount(message.length), _amount(message.seconds),
        _amount(message.arc_dose_rate), message.changes_floor, _amount(message.worth),
        message.radio, _amount(message.delay))


def _way_message(way: WayHome, choice: int = 0) -> msg.WayHome:
    return msg.WayHome(
        waypoint=waypoint_message(way.waypoint), seconds=float(way.seconds),
        length=float(way.length), dose=float(way.dose), released=way.released,
        may_wait=way.may_wait, delay=float(way.delay), delay_dose=float(way.delay_dose),
        choice=choice)


def _way_from(way: msg.WayHome) -> WayHome:
    return WayHome(
        _waypoint_from(way.waypoint), _amount(way.seconds), _amount(way.length), _amount(way.dose),
        way.released, way.may_wait, _amount(way.delay), _amount(way.delay_dose))


def stops_fields(trail: Order | Trail) -> dict[str, Any]:
    """Return the fields of a TrailPlan that say where a plan's trail waits and refills."""
    return {'waits': [index for index, _ in trail.waits],
            'wait_seconds': [float(seconds) for _, seconds in trail.waits],
            'reloads': list(trail.reloads), 'recharges': list(trail.recharges)}


def order_message(order: Order, stamped: Header) -> msg.TrailPlan:
    """Write an order."""
    limits = order.limits
    message = msg.TrailPlan(
        header=stamped, robot=order.robot, command=order.command, mission_id=order.mission_id,
        planner_id=order.planner_id, dispatch=order.dispatch, seconds=float(order.seconds),
        plan_id=order.plan_id, start_id=order.start_id, facts_known=order.facts_known,
        nodes=list(order.nodes), waypoints=list(map(waypoint_message, order.waypoints)),
        has_positions=order.has_positions, survival=float(order.survival), sequence=order.sequence,
        released=-1 if order.released is None else order.released, on_arc=order.on_arc,
        closed_behind=order.closed_behind,
        turn_back=order.turn_back, has_park=order.park is not None, home=order.home,
        ways_home=[_way_message(way, choice)
                   for choice, ways in enumerate((order.ways_home, *order.other_ways))
                   for way in ways.values()],
        confirmed=order.confirmed, capacity=float(order.capacity), load=float(order.load),
        chargers=[node for node, is_free in order.chargers.items() if is_free],
        shared_chargers=[node for node, is_free in order.chargers.items() if not is_free],
        ways_to_charger=list(map(_way_message, order.ways_to_charger.values())),
        ways_back=list(map(waypoint_message, order.ways_back.values())), **stops_fields(order),
        limits=msg.Limits(
            deadline=or_unset(limits.deadline), endurance=or_unset(limits.endurance),
            max_dose=or_unset(limits.max_dose), min_battery=or_unset(limits.min_battery),
            dose=float(limits.dose), drain=float(limits.drain), spent=float(limits.spent),
            recharge_time=or_unset(limits.recharge_time)),
        on_link_loss=order.on_link_loss, link_timeout=float(order.link_timeout))
    fill_pose(message.park, order.park)
    return message


def order_from(message: msg.TrailPlan) -> Order:
    """Read an order. It is released only as far as its waypoints have finite poses."""
    waypoints, limits = tuple(map(_waypoint_from, message.waypoints)), message.limits
    ends = [] if message.released < 0 else [message.released]
    ends += [message.sequence + index - 1 for index, waypoint in enumerate(waypoints)
             if math.isnan(waypoint.pose.position[0])]
    ways: dict[int, dict[str, WayHome]] = {0: {}}
    for way in message.ways_home:
        ways.setdefault(way.choice, {})[way.waypoint.source] = _way_from(way)
    return Order(
        message.robot, message.command, message.mission_id, message.planner_id, message.dispatch,
        _amount(message.seconds), message.plan_id, message.start_id, message.facts_known,
        tuple(waypoint.node for waypoint in waypoints), waypoints, message.has_positions,
        message.survival, message.sequence, min(ends, default=None), message.on_arc,
        message.turn_back, pose_from(message.park) if message.has_park else None, message.home,
        ways.pop(0), tuple(ways.values()),
        Limits(optional(limits.deadline), optional(limits.endurance), optional(limits.max_dose),
               optional(limits.min_battery), _amount(limits.dose), _amount(limits.drain),
               _amount(limits.spent), optional(limits.recharge_time)),
        message.on_link_loss or CONTINUE, _amount(message.link_timeout), message.closed_behind,
        message.confirmed, _amount(message.capacity), _amount(message.load),
        dict.fromkeys(message.chargers, True) | dict.fromkeys(message.shared_chargers, False),
        {way.waypoint.source: _way_from(way) for way in message.ways_to_charger},
        {waypoint.node: _waypoint_from(waypoint) for waypoint in message.ways_back},
        tuple(zip(message.waits, message.wait_seconds)), tuple(message.reloads),
        tuple(message.recharges))


@functools.lru_cache(maxsize=_KEPT_WAYPOINTS)
def _timeless_pose(pose: Pose, frame_id: str) -> PoseStamped:
    return stamped_pose(pose, header(0, frame_id))


def path_message(order: Order, stamped: Header) -> Path:
    """Write an order's waypoints as a path, which is empty on a map without positions."""
    return Path(header=stamped, poses=[
        _timeless_pose(waypoint.pose, stamped.frame_id) for waypoint in order.waypoints
        if order.has_positions])


def _observations(said: Fact | Report) -> dict[str, Any]:
    """Return the fields that a fact and a report share, but for the pose itself."""
    place = said.place
    return {
        'number': said.number, 'seconds': float(said.seconds), 'dispatch': said.dispatch,
        'place': msg.Place(
            node=place.node, sequence=place.sequence, heading=place.heading,
            backing=place.backing),
        'has_pose': said.pose is not None, 'battery': or_unset(said.battery),
        'dose': or_unset(said.dose), 'reason': said.reason.value, 'detail': sendable(said.detail)}


def _observations_from(message: msg.Fact | msg.RobotState) -> dict[str, Any]:
    """A reading that is no number becomes one that is out of range, which JSON can hold."""
    def reading(number: float) -> float | None:
        return optional(number) if math.isfinite(number) else -2.0

    place = message.place
    return {
        'number': message.number, 'seconds': _amount(message.seconds),
        'dispatch': message.dispatch,
        'place': Place(place.node, place.heading, place.sequence, place.backing),
        'pose': pose_from(message.pose) if message.has_pose else None,
        'battery': reading(message.battery), 'dose': reading(message.dose),
        'reason': _code(Reason, message.reason) or Reason.NONE, 'detail': message.detail}


def _fact_message(fact: Fact) -> msg.Fact:
    message = msg.Fact(
        kind=fact.kind.value, began=float(fact.began), file=sendable(fact.file),
        way=list(fact.way), outcome=fact.outcome.value if fact.outcome else '',
        recharge_at=-1 if fact.recharge_at is None else fact.recharge_at, **_observations(fact))
    if fact.action is not None:
        message.action = _action_message(fact.action)
    fill_pose(message.pose, fact.pose)
    return message


def _fact_from(message: msg.Fact) -> Fact | None:
    if (kind := _code(FactKind, message.kind)) is None:
        return None
    return Fact(
        kind=kind, action=_action_from(message.action), began=_amount(message.began),
        outcome=_code(Outcome, message.outcome), file=message.file, way=tuple(message.way),
        recharge_at=None if message.recharge_at < 0 else message.recharge_at,
        **_observations_from(message))


def report_message(report: Report, stamped: Header) -> msg.RobotState:
    """Write a report."""
    message = msg.RobotState(
        header=stamped, robot=report.robot, start_id=report.start_id, state=report.state,
        mission_id=report.mission_id, planner_id=report.planner_id,
        facts=list(map(_fact_message, report.facts)), not_ready=sendable(report.not_ready),
        unconfirmed_stop=sendable(report.unconfirmed_stop), driver=sendable(report.driver),
        time_scale=float(report.time_scale), **_observations(report))
    fill_pose(message.pose, report.pose)
    return message


def report_from(message: msg.RobotState, robot: str) -> Report:
    """Read a report that came on a robot's topic."""
    return Report(
        robot, message.state, start_id=message.start_id, mission_id=message.mission_id,
        planner_id=message.planner_id, facts=tuple(filter(None, map(_fact_from, message.facts))),
        not_ready=message.not_ready, unconfirmed_stop=message.unconfirmed_stop,
        driver=message.driver, time_scale=_amount(message.time_scale),
        **_observations_from(message))


def receipt_message(receipt: Receipt) -> msg.Receipt:
    """Write what a beacon says to one robot."""
    return msg.Receipt(robot=receipt.robot, dispatch=receipt.dispatch, start_id=receipt.start_id,
                       facts_stored=receipt.facts_stored)


def receipts_from(beacon: msg.PlannerBeacon) -> list[Receipt]:
    """Read what a beacon says to each robot."""
    return [Receipt(it.robot, beacon.planner_id, beacon.mission_id, _amount(beacon.seconds),
                    it.dispatch, it.start_id, it.facts_stored) for it in beacon.receipts]
