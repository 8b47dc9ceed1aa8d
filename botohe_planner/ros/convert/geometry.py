"""Times, points and poses."""
import math

from builtin_interfaces.msg import Time
from geometry_msgs import msg
from std_msgs.msg import Header

from ...execution.protocol import Pose
from ...model import Position


def header(now: float, frame_id: str = '') -> Header:
    """Make a header for a time in seconds."""
    seconds, nanoseconds = divmod(round(now * 1e9), 10**9)
    return Header(stamp=Time(sec=seconds, nanosec=nanoseconds), frame_id=frame_id)


def seconds_of(stamped: Header) -> float:
    """Return the time of a header."""
    return float(stamped.stamp.sec + stamped.stamp.nanosec * 1e-9)


def position_from(point: msg.Point) -> Position:
    """Read a point."""
    return point.x, point.y, point.z


def fill_point(point: msg.Point, position: Position) -> None:
    """Set a point in place, which is quicker than replacing the one that a message comes with."""
    point.x, point.y, point.z = float(position[0]), float(position[1]), float(position[2])


def fill_pose(message: msg.Pose, pose: Pose | None) -> None:
    """Set a pose in place, if there is one."""
    if pose is not None:
        fill_point(message.position, pose.position)
        turn = message.orientation
        turn.z, turn.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def pose_from(message: msg.Pose) -> Pose | None:
    """Read a pose, keeping only its heading. One that is not finite is no pose."""
    turn, position = message.orientation, position_from(message.position)
    yaw = math.atan2(2 * (turn.w * turn.z + turn.x * turn.y),
                     1 - 2 * (turn.y * turn.y + turn.z * turn.z))
    return Pose(position, yaw) if math.isfinite(sum(position) + yaw) else None


def stamped_pose(pose: Pose, stamped: Header) -> msg.PoseStamped:
    """Make a pose with a header."""
    message = msg.PoseStamped(header=stamped)
    fill_pose(message.pose, pose)
    return message
