"""Fronts, plans, edits and the mission's state, and their messages."""
import dataclasses

from std_msgs.msg import Header

from botohe_planner import msg, srv

from ...analysis.survivors import all_return, survivor_distribution
from ...execution.catalogue import Posting
from ...execution.dispatching import Dispatch
from ...execution.site import Edit
from ...execution.summary import RobotSummary, Summary
from .geometry import fill_pose, pose_from
from .maps import optional, or_unset
from .robots import order_message

#: Beyond this, a TeamPlan's trails have nodes only. Building more would hold up the answer.
MAX_TEAM_WAYPOINTS = 300


def front_message(posting: Posting | None, stamped: Header) -> msg.ParetoFront:
    """Write the front that is on show, which may be none."""
    if posting is None or posting.front is None:
        return msg.ParetoFront(header=stamped)
    front = posting.front
    return msg.ParetoFront(
        header=stamped, area=float(front.area), finished=posting.finished, knee=front.knee.id,
        map_id=front.mission.digest, proposal=posting.request.situation is not None,
        search_seconds=float(front.search_seconds),
        plans=[msg.PlanSummary(id=plan.id, expected_reward=float(plan.expected_reward),
                               expected_survivors=float(plan.expected_survivors),
                               all_return=float(all_return(plan)))
               for plan in front])


def plan_message(dispatch: Dispatch | None, stamped: Header) -> msg.TeamPlan:
    """Write a plan with its trails, or that there is none."""
    if dispatch is None:
        return msg.TeamPlan(header=stamped)
    plan = dispatch.plan
    required = plan.must_visit_chances
    brief = sum(len(order.nodes) for order in dispatch.orders) > MAX_TEAM_WAYPOINTS
    trails = [order_message(dataclasses.replace(order, waypoints=(), ways_home=()) if brief
                            else order, stamped) for order in dispatch.orders]
    for message, trail in zip(trails, plan.trails if brief else ()):
        message.survival = float(trail.survival)
    return msg.TeamPlan(
        header=stamped, id=plan.id, expected_reward=float(plan.expected_reward),
        expected_survivors=float(plan.expected_survivors), map_id=plan.mission.digest,
        trails=trails,
        survivor_distribution=survivor_distribution(plan), must_visit=list(required),
        must_visit_chances=list(required.values()))


def mission_message(summary: Summary, stamped: Header) -> msg.MissionState:
    """Write the state of a mission."""
    return msg.MissionState(
        header=stamped, mission_id=summary.mission_id, plan_id=summary.plan_id,
        phase=summary.phase, reward_collected=float(summary.reward_collected),
        visited=list(summary.visited), expected_reward=float(summary.expected_reward),
        expected_survivors=float(summary.expected_survivors),
        planned_reward=float(summary.planned_reward),
        planned_survivors=float(summary.planned_survivors),
        robots=[_progress_message(robot) for robot in summary.robots],
        unacknowledged=list(summary.unacknowledged), warnings=list(summary.warnings),
        closed_arcs=[msg.ArcName(source=one, target=other) for one, other in summary.closed_arcs],
        flagged_arcs=[msg.ArcName(source=one, target=two) for one, two in summary.flagged_arcs])


def _progress_message(robot: RobotSummary) -> msg.RobotProgress:
    message = msg.RobotProgress(
        robot=robot.robot, state=robot.state, in_contact=robot.in_contact,
        acknowledged=robot.acknowledged, command=robot.command, node=robot.node,
        next_node=robot.next_node, remaining=list(robot.remaining), arcs_done=robot.arcs_done,
        arcs_total=robot.arcs_total, distance=float(robot.distance),
        survival=float(robot.survival), has_pose=robot.pose is not None, detail=robot.detail)
    fill_pose(message.pose, robot.pose)
    return message


def summary_from(message: msg.MissionState) -> Summary:
    """Read the state of a mission."""
    def fields(kind: type, source: object) -> dict[str, object]:
        found = {field.name: getattr(source, field.name) for field in dataclasses.fields(kind)}
        return {name: tuple(value) if isinstance(value, list) else value
                for name, value in found.items()}

    robots = tuple(
        RobotSummary(**fields(RobotSummary, robot) | {  # type: ignore[arg-type]
            'pose': pose_from(robot.pose) if robot.has_pose else None})
        for robot in message.robots)
    return Summary(**fields(Summary, message) | {  # type: ignore[arg-type]
        'robots': robots,
        'closed_arcs': tuple((arc.source, arc.target) for arc in message.closed_arcs),
        'flagged_arcs': tuple((arc.source, arc.target) for arc in message.flagged_arcs)})


def edit_request(edit: Edit) -> srv.UpdateMap.Request:
    """Write an edit."""
    return srv.UpdateMap.Request(
        source=edit.source, target=edit.target, one_way=edit.one_way, close=edit.close,
        reopen=edit.reopen, survival=or_unset(edit.survival), node=edit.node,
        reward=or_unset(edit.reward))


def edit_from(request: srv.UpdateMap.Request) -> Edit:
    """Read an edit."""
    return Edit(request.source, request.target, request.one_way, request.close, request.reopen,
                optional(request.survival), request.node, optional(request.reward))
