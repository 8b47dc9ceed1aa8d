"""The planner's team, as the nodes that drive robots hear it."""
import dataclasses
from dataclasses import dataclass

from std_msgs.msg import Header

from botohe_planner import msg

from ...mapping import with_hazards_of
from ...model import Arc, Mission, Node, Robot
from .maps import arc_from, arc_message, node_from, node_message, robot_from, robot_message


@dataclass(frozen=True)
class Team:
    """The fields are those of the Team message."""

    robots: tuple[Robot, ...]
    frame_id: str
    has_positions: bool
    delivery: str
    added_nodes: tuple[Node, ...] = ()
    added_arcs: tuple[Arc, ...] = ()
    floor_plan_yaw: float = 0.0

    def on(self, published: Mission) -> Mission:
        """Return the planner's mission, or raise `MissionError` if it is on another map."""
        return with_hazards_of(published, published.replace(
            nodes=(*published.nodes, *self.added_nodes), arcs=(*published.arcs, *self.added_arcs),
            robots=self.robots, delivery=self.delivery))


def team_message(whole: Mission, published: Mission, stamped: Header) -> msg.Team:
    """Write the team of a mission that is a published one with the operator's additions."""
    robots = (dataclasses.replace(robot, start=whole.start_of(robot), end=whole.end_of(robot))
              for robot in whole.robots)
    floor_plan = published.backdrop.floor_plan
    return msg.Team(
        header=stamped, robots=list(map(robot_message, robots)), delivery=whole.delivery,
        has_positions=whole.has_positions,
        floor_plan_yaw=float(floor_plan.yaw) if floor_plan else 0.0,
        added_nodes=list(map(node_message, whole.nodes[len(published.nodes):])),
        added_arcs=list(map(arc_message, whole.arcs[len(published.arcs):])))


def team_from(message: msg.Team) -> Team:
    """Read a team."""
    return Team(
        tuple(map(robot_from, message.robots)), message.header.frame_id or 'map',
        message.has_positions, message.delivery, tuple(map(node_from, message.added_nodes)),
        tuple(map(arc_from, message.added_arcs)), message.floor_plan_yaw)
