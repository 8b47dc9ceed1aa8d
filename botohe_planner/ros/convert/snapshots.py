"""The messages that are views of a snapshot, or of a part of it."""
from collections.abc import Mapping
import json

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from std_msgs.msg import Header, String

from botohe_planner import msg

from ...control.codec import to_data
from ...control.messages import Level, Message
from ...control.status.snapshot import PlannerSnapshot, RobotSnapshot, Snapshot
from ...control.wording import level_of
from ...execution.protocol import Pose
from .geometry import fill_pose

#: A robot's pose and its state.
Sighting = tuple[Pose, str]


def status_message(planner: PlannerSnapshot, stamped: Header) -> msg.PlannerStatus:
    """Write the state of the search."""
    return msg.PlannerStatus(header=stamped, **vars(planner) | {
        'problems': list(planner.problems), 'warnings': list(planner.warnings)})


def note_message(note: Message) -> msg.Note:
    """Write one part of an answer."""
    return msg.Note(code=note.code, text=note.text, fields=json.dumps(to_data(note.fields)),
                    level=level_of(note).value)


def note_from(message: msg.Note) -> Message:
    """Read one part of an answer."""
    return Message(message.code, message.text, json.loads(message.fields))


def mission_message(snapshot: Snapshot, stamped: Header) -> msg.MissionState:
    """Write the state of a mission."""
    return msg.MissionState(
        header=stamped, mission_id=snapshot.mission_id, plan_id=snapshot.plan_id,
        phase=snapshot.phase, reward_collected=float(snapshot.reward_collected),
        visited=list(snapshot.visited), expected_reward=float(snapshot.expected_reward),
        expected_survivors=float(snapshot.expected_survivors),
        planned_reward=float(snapshot.planned_reward),
        planned_survivors=float(snapshot.planned_survivors),
        robots=[_progress_message(robot) for robot in snapshot.robots if robot.in_mission],
        unacknowledged=list(snapshot.unacknowledged),
        warnings=[alert.text for alert in snapshot.alerts if alert.level is not Level.NOTE],
        shared_hazards=[
            msg.SharedHazard(name=it.name, chance=float(it.chance), survival=float(it.survival))
            for it in snapshot.shared_hazards],
        closed_arcs=[msg.ArcName(source=one, target=two) for one, two in snapshot.closed_arcs],
        flagged_arcs=[msg.ArcName(source=one, target=two) for one, two in snapshot.flagged_arcs])


def _progress_message(robot: RobotSnapshot) -> msg.RobotProgress:
    message = msg.RobotProgress(
        robot=robot.robot, state=robot.state, in_contact=robot.in_contact,
        acknowledged=robot.acknowledged, command=robot.command, node=robot.node,
        next_node=robot.next_node, remaining=list(robot.remaining), arcs_done=robot.arcs_done,
        arcs_total=robot.arcs_total, distance=float(robot.distance),
        survival=float(robot.survival), has_pose=robot.pose is not None, detail=robot.detail)
    fill_pose(message.pose, robot.pose)
    return message


def poses_message(sightings: Mapping[str, Sighting]) -> String:
    """Write the robots' poses and states, by their names."""
    return String(data=json.dumps({
        name: {'position': pose.position, 'yaw': pose.yaw, 'state': state}
        for name, (pose, state) in sightings.items()}))


def poses_from(message: String) -> dict[str, Sighting]:
    """Read the robots' poses and states."""
    return {name: (Pose(tuple(each['position']), each['yaw']), each['state'])
            for name, each in json.loads(message.data).items()}


def diagnosis(name: str, snapshot: Snapshot) -> DiagnosticStatus:
    """Sum the planner and its mission up for /diagnostics."""
    planner = snapshot.planner
    level = DiagnosticStatus.WARN if snapshot.alerts else DiagnosticStatus.OK
    if planner.problems or any(alert.level is Level.URGENT for alert in snapshot.alerts):
        level = DiagnosticStatus.ERROR
    values = [(key, str(getattr(planner, key)))
              for key in ('state', 'map_name', 'plans', 'area', 'iterations')]
    values += [('problem', text) for text in planner.problems]
    values += [('warning', alert.text) for alert in snapshot.alerts]
    return DiagnosticStatus(name=name, hardware_id='none', level=level, message=planner.message,
                            values=[KeyValue(key=key, value=text) for key, text in values])
