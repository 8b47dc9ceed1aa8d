"""One robot's pose from its TF topics.

tf2_ros' listener decodes every message of the one global /tf in a callback. A fleet has a topic
for each robot, and needs only the latest transforms between two frames, ten times a second.
"""
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
import functools
import math
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ...execution.protocol import Pose
from ...model import Position
from ..topics import EVERY_LATCHED
from .inbox import Inbox

_RECENT = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)


@dataclass(frozen=True, slots=True)
class _Link:
    """Where a frame is in its parent. A static link was not ``heard_at`` any time."""

    parent: str
    shift: Position
    turn: tuple[float, float, float, float]
    heard_at: float | None

    @classmethod
    def read(cls, stamped: Any, heard_at: float | None) -> '_Link':
        shift, turn = stamped.transform.translation, stamped.transform.rotation
        return cls(stamped.header.frame_id.lstrip('/'), (shift.x, shift.y, shift.z),
                   (turn.x, turn.y, turn.z, turn.w), heard_at)

    def rotate(self, vector: Position) -> Position:
        (x, y, z, w), (a, b, c) = self.turn, vector
        u, v, t = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return a + w * u + y * t - z * v, b + w * v + z * u - x * t, c + w * t + x * v - y * u


@dataclass(frozen=True, slots=True)
class Fix:
    """A pose, and when the stalest and the freshest of its transforms were heard."""

    pose: Pose
    stalest: float
    freshest: float
    #: The pose without the localiser's correction, if the chain has one.
    odometry: Pose | None = None


class TfChain:
    """Follows the frames from a robot's base up to the map. ``kind`` is TFMessage."""

    def __init__(self, node: Node, kind: type, topic: str, base_frame: str) -> None:
        self._base_frame = base_frame.lstrip('/')
        self._moving = Inbox(node, kind, topic, _RECENT)
        self._static = Inbox(node, kind, f'{topic}_static', EVERY_LATCHED)
        self._links: dict[str, _Link] = {}

    def locate(self, map_frame: str, now: float) -> Fix | None:
        """Read what has come, and return the pose if the two frames are joined."""
        for raw in self._static.take_raw():
            for stamped in self._static.decode(raw).transforms:
                self._links[stamped.child_frame_id.lstrip('/')] = _Link.read(stamped, None)
        recent, decode = self._moving.take_raw(), functools.cache(self._moving.decode)
        frame = self._base_frame
        chain: dict[str, _Link] = {}
        while frame != map_frame:
            link = self._links.get(frame)
            if link is None or link.heard_at is not None:
                link = _latest_link(frame, recent, decode, now) or link
            if link is None or frame in chain:
                return None
            self._links[frame] = chain[frame] = link
            frame = link.parent
        links = list(chain.values())
        fix = _compose(links)
        moving = [index for index, link in enumerate(links) if link.heard_at is not None]
        if fix and len(moving) > 1 and (odometry := _compose(links[:moving[-1]])):
            return replace(fix, odometry=odometry.pose)
        return fix

    def close(self) -> None:
        """Give the topics up."""
        self._moving.close()
        self._static.close()


def _latest_link(
    frame: str, recent: Sequence[bytes], decode: Callable[[bytes], Any], now: float,
) -> _Link | None:
    name = frame.encode()
    for raw in reversed(recent):
        for stamped in decode(raw).transforms if name in raw else ():
            if stamped.child_frame_id.lstrip('/') == frame:
                return _Link.read(stamped, now)
    return None


def _compose(chain: Sequence[_Link]) -> Fix | None:
    position, forward = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0)
    for link in chain:
        x, y, z = link.rotate(position)
        position = x + link.shift[0], y + link.shift[1], z + link.shift[2]
        forward = link.rotate(forward)
    heard = [link.heard_at for link in chain if link.heard_at is not None]
    if not heard or not math.isfinite(sum(position) + sum(forward)):
        return None
    return Fix(Pose(position, math.atan2(forward[1], forward[0])), min(heard), max(heard))
