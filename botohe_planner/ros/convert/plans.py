"""Fronts and plans, and their messages."""
from std_msgs.msg import Header

from botohe_planner import msg

from ...analysis.survivors import all_return, survivor_distribution
from ...control.planning.catalogue import SearchResult
from ...control.planning.selecting import Dispatch
from ...execution.protocol import ActionKind
from ...model import InputError, Route, Trail
from ...model.phrases import count, quote
from .robots import order_message, stops_fields

_WORK = ActionKind.WORK.value, ActionKind.TASK.value


def front_message(result: SearchResult | None, stamped: Header) -> msg.ParetoFront:
    """Write the front that is on show, which may be none."""
    if result is None or result.front is None:
        return msg.ParetoFront(header=stamped)
    front = result.front
    return msg.ParetoFront(
        header=stamped, area=float(front.area), finished=result.finished, knee=front.knee.id,
        map_id=front.mission.digest, proposal=result.request.situation is not None,
        search_seconds=float(front.search_seconds),
        plans=[msg.PlanSummary(id=plan.id, expected_reward=float(plan.expected_reward),
                               expected_survivors=float(plan.expected_survivors),
                               all_return=float(all_return(plan)), safety=float(plan.safety),
                               dose=float(plan.dose))
               for plan in front])


def trail_message(trail: Trail) -> msg.TrailPlan:
    """Write a trail for submit_plan. Its waypoints say where it works, if the trail does."""
    work, action = frozenset(trail.work or ()), msg.WaypointAction(kind=ActionKind.WORK.value)
    return msg.TrailPlan(robot=trail.robot, nodes=list(trail.nodes), waypoints=[
        msg.Waypoint(node=node, actions=[action] if index in work else [])
        for index, node in enumerate(trail.nodes) if trail.work is not None
    ], **stops_fields(trail))


def trail_from(message: msg.TrailPlan, *, is_timed: bool) -> tuple[str, ...]:
    """Read a submitted trail. In a timed mission, any waypoints say where it works."""
    if len(message.waits) != len(message.wait_seconds):
        raise InputError(
            f'{quote(message.robot)} has {count(len(message.waits), "wait")} and '
            f'{len(message.wait_seconds)} wait_seconds; give the seconds of each wait')
    stops = (tuple(zip(message.waits, message.wait_seconds)), tuple(message.reloads),
             tuple(message.recharges))
    if not (is_timed and message.waypoints):
        return Route(message.nodes, None, *stops) if any(stops) else tuple(message.nodes)
    if len(message.waypoints) != len(message.nodes):
        raise InputError(
            f'{quote(message.robot)} has {count(len(message.waypoints), "waypoint")} for '
            f'{count(len(message.nodes), "node")}; give one for each, with a dwell above 0 where '
            'it works, or none to work at every target')
    work = (index for index, waypoint in enumerate(message.waypoints) if _asks_for_work(waypoint))
    return Route(message.nodes, work, *stops)


def _asks_for_work(waypoint: msg.Waypoint) -> bool:
    if waypoint.actions:
        return any(action.kind in _WORK for action in waypoint.actions)
    return bool(waypoint.dwell > 0)


def plan_message(dispatch: Dispatch | None, stamped: Header) -> msg.TeamPlan:
    """Write a plan with its trails, or that there is none."""
    if dispatch is None:
        return msg.TeamPlan(header=stamped)
    plan = dispatch.plan
    required = plan.must_visit_chances
    return msg.TeamPlan(
        header=stamped, id=plan.id, expected_reward=float(plan.expected_reward),
        expected_survivors=float(plan.expected_survivors), map_id=plan.mission.digest,
        trails=[order_message(order, stamped) for order in dispatch.orders],
        survivor_distribution=survivor_distribution(plan), must_visit=list(required),
        must_visit_chances=list(required.values()))
