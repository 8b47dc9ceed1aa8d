"""Fronts and plans, and their messages."""
import dataclasses

from std_msgs.msg import Header

from botohe_planner import msg

from ...analysis.survivors import all_return, survivor_distribution
from ...control.catalogue import Posting
from ...control.dispatching import Dispatch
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
    survivals = {trail.robot: trail.survival for trail in plan.trails}
    for message in trails if brief else ():
        message.survival = float(survivals[message.robot])
    return msg.TeamPlan(
        header=stamped, id=plan.id, expected_reward=float(plan.expected_reward),
        expected_survivors=float(plan.expected_survivors), map_id=plan.mission.digest,
        trails=trails,
        survivor_distribution=survivor_distribution(plan), must_visit=list(required),
        must_visit_chances=list(required.values()))
