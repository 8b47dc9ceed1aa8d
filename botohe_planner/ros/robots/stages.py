"""Goals along a leg that is longer than a rolling costmap lets Nav2 plan.

Each ``edge`` is the metres from the robot to the costmap's nearest edge, and may be infinite.
"""
import cmath

from ...execution.protocol import Pose
from .leg_progress import distance

# How far ahead a goal is put, as a share of the way to the edge. Nobody has seen the ground there,
# so a goal that Nav2 has trouble with gives way to one at the next share.
_SHARES = 0.8, 0.65, 0.9, 0.5
# The next goal is sent once the robot is this near, so that it never slows down for one.
_NEAR_SHARE = 0.4


def is_near(stage: Pose, pose: Pose | None, edge: float) -> bool:
    """Tell whether such a goal has served its turn."""
    return pose is not None and distance(pose, stage) <= _NEAR_SHARE * edge


class Stages:
    """The tries for the next goal along a leg."""

    def __init__(self) -> None:
        self._shifts = 0

    def goal(self, start: Pose, end: Pose, pose: Pose | None, edge: float) -> Pose | None:
        """Return the pose to drive to on a straight line, or None if its end is in reach."""
        pose = pose or start
        if distance(pose, end) <= _SHARES[0] * edge:
            return None
        first, here, last = (complex(*it.position[:2]) for it in (start, pose, end))
        length, yaw = cmath.polar(last - first)
        along = ((here - first) * cmath.rect(1, -yaw)).real
        along += _SHARES[self._shifts % len(_SHARES)] * edge
        point = first + cmath.rect(min(along, length), yaw)
        return Pose((point.real, point.imag, end.position[2]), yaw)

    @property
    def may_shift(self) -> bool:
        """Whether some share has not been tried."""
        return self._shifts < len(_SHARES) - 1

    def shift(self) -> None:
        """Put the next goal elsewhere, since the last may be in an obstacle."""
        self._shifts += 1
