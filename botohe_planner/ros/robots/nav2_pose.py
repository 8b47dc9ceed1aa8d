"""Where one robot is: from TF, or else from Nav2's feedback, or else from its pose topic."""
import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped

from ...execution.protocol import Pose
from ...model.phrases import quote
from ..convert.geometry import pose_from
from ..parameters import Parameters
from ..running import BaseNode
from ..topics import LATCHED, LATEST
from .inbox import Inbox
from .leg_progress import distance
from .nav2_settings import Nav2Names
from .tf_chain import Fix, TfChain

# A stream of poses that has been silent for this long gives way to the next best source.
_STREAM_SECONDS = 0.5
# A localiser sends its transform less often than the odometry does.
_LOCALISER_SECONDS = 3.0
# A turn counts as much as the movement of a point this many metres from the robot's centre.
_TURN_RADIUS = 0.5


def displacement(one: Pose, other: Pose) -> float:
    """Return by how many metres two poses differ, in position or in heading."""
    turn = abs(math.remainder(one.yaw - other.yaw, math.tau))
    return max(distance(one, other), turn * _TURN_RADIUS)


class PoseTracker:
    """Keeps ``pose`` current, and ignores poses in another frame than the map's.

    AMCL's topic is silent while a robot stands, so only TF can prove that it does stand, or that
    it has lost its pose. ``tf_kind`` is TFMessage, or None where that is not installed.
    """

    def __init__(
        self, node: BaseNode, tf_kind: type | None, names: Nav2Names, settings: Parameters,
    ) -> None:
        self.pose: Pose | None = None
        #: When the pose was last heard, and when it last moved by more than ``pose_noise``.
        self.heard_at = self.moved_at = -math.inf
        self._settings = settings
        self._inboxes: list[Inbox] = []
        self._tf: TfChain | None = None
        self._sources: list[str] = []
        if names.pose_topic:
            topic = names.within(names.pose_topic)
            self._inboxes = [
                Inbox(node, PoseWithCovarianceStamped, topic, qos) for qos in (LATCHED, LATEST)]
            self._sources.append(f'on {node.resolve_topic_name(topic)}')
        if names.tf_topic and tf_kind is not None:
            topic = names.within(names.tf_topic)
            self._tf = TfChain(node, tf_kind, topic, names.base_frame)
            self._sources.append(
                f'for the frame {quote(names.base_frame)} on {node.resolve_topic_name(topic)}')
        self._fix: Fix | None = None
        self._anchors: tuple[Pose, ...] = ()
        self._feedback_at = self._topic_at = -math.inf
        self._other_frame, self._other_since = '', math.inf

    def poll(self, feedback: Any, map_frame: str, now: float) -> None:
        """Read what has come. ``feedback`` is Nav2's latest PoseStamped, or None."""
        self._fix = (self._tf and self._tf.locate(map_frame, now)) or self._fix
        from_topic = from_feedback = None
        for message in filter(None, [inbox.take_latest() for inbox in self._inboxes]):
            from_topic = self._read(message.header, message.pose.pose, map_frame, now)
        if feedback is not None:
            from_feedback = self._read(feedback.header, feedback.pose, map_frame, now)
        self._topic_at = now if from_topic else self._topic_at
        self._feedback_at = now if from_feedback else self._feedback_at
        if self._fix is not None and self.is_streaming(now):
            self.put(self._fix.pose, now, self._fix.odometry)
        elif from_feedback:
            self.put(from_feedback, now)
        elif from_topic and now - self._feedback_at > _STREAM_SECONDS:
            self.put(from_topic, now)

    def _read(self, header: Any, pose: Any, map_frame: str, now: float) -> Pose | None:
        if header.frame_id.lstrip('/') in ('', map_frame):
            return pose_from(pose)
        self._other_frame = f'{quote(header.frame_id)}, not {quote(map_frame)}'
        self._other_since = min(self._other_since, now)
        return None

    def put(self, pose: Pose, now: float, odometry: Pose | None = None) -> None:
        """Take a pose as the robot's. Only its ``odometry`` rests while a GPS fix wanders."""
        self.pose, self.heard_at, self._other_since = pose, now, math.inf
        poses, noise = (pose, odometry) if odometry else (pose,), self._settings['pose_noise']
        if all(displacement(*pair) > noise for pair in zip(poses, self._anchors)):
            self._anchors, self.moved_at = poses, now
        self._anchors += poses[len(self._anchors):]

    def is_streaming(self, now: float) -> bool:
        """Tell whether poses keep coming from TF, as they do even while the robot stands."""
        return (self._fix is not None and now - self._fix.freshest <= _STREAM_SECONDS
                and now - self._fix.stalest <= self._settings['timeout'])

    def is_doubtful(self, now: float) -> bool:
        """Tell whether the pose may be about to be lost."""
        return self._tf_silence(now) > _LOCALISER_SECONDS or self._other_since < now

    def _tf_silence(self, now: float) -> float:
        return 0.0 if self._fix is None else now - max(self._fix.stalest, self._topic_at)

    def loss(self, now: float) -> str:
        """Say how the robot has lost its pose, if it has."""
        timeout = self._settings['timeout']
        if self._tf_silence(now) > timeout:
            return f'its pose is lost: no transform has come {self._sources[-1]} for {timeout:g} s'
        if now - self._other_since > timeout:
            return f'its pose is lost: it comes in the frame {self._other_frame}'
        return ''

    def absence(self) -> str:
        """Say why there has not been a pose yet."""
        if self._other_frame:
            return f'its pose comes in the frame {self._other_frame}'
        return (f'there is no pose {" or ".join(self._sources) or "to read"}; localise the robot, '
                'or set pose_topic, base_frame or assume_at_start')

    def close(self) -> None:
        """Give the topics up."""
        for inbox in self._inboxes:
            inbox.close()
        if self._tf is not None:
            self._tf.close()
