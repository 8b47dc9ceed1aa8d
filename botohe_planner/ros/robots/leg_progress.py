"""Judges a robot's poses along one leg: whether it strays, stalls or goes in circles."""
import math

from ...execution.follower import Leg
from ...execution.protocol import distance_to_segment, Pose

# Getting this many metres nearer than ever before is progress.
_GAIN = 0.5
# The way driven is added up in steps of this many metres, so that noise adds nothing.
_STRIDE = 0.25
# A robot may drive this multiple of the leg's length, and these metres more.
_DETOUR_FACTOR, _DETOUR_METRES = 2.0, 5.0


def distance(one: Pose, other: Pose) -> float:
    """Return the metres between two poses, seen from above."""
    return math.dist(one.position[:2], other.position[:2])


def leg_key(leg: Leg) -> object:
    """Return what makes two orders' legs the same, which the heading at the end does not."""
    return leg.source.node, leg.waypoint.node, leg.goal.position


class LegProgress:
    """Call `note` with each pose. ``origin`` is where the robot set off, if that is known."""

    def __init__(self, leg: Leg, origin: Pose | None, now: float) -> None:
        self.leg = leg
        self.origin = origin or leg.source.pose
        #: The latest pose, and the one before it.
        self.pose = self.previous = origin
        #: The metres to the goal now, and at the nearest so far.
        self.remaining = self.nearest = distance(self.origin, leg.goal)
        #: The metres that it has driven, and when it last added to them.
        self.driven, self.drove_at = 0.0, -math.inf
        self._length = max(leg.waypoint.length, self.remaining)
        # On an arc that bends, a robot must drive this far without getting any nearer.
        self._bend = max(0.0, leg.waypoint.length - distance(leg.source.pose, leg.waypoint.pose))
        self._stride_from = self.origin
        self._record, self._progressed_at = self.remaining, now

    def note(self, pose: Pose, now: float) -> None:
        """Take the robot's latest pose."""
        self.previous, self.pose = self.pose, pose
        self.remaining = distance(pose, self.leg.goal)
        self.nearest = min(self.nearest, self.remaining)
        if (stride := distance(pose, self._stride_from)) >= _STRIDE:
            self._stride_from, self.driven = pose, self.driven + stride
            self.drove_at = now
            gained = distance(self.origin, self.leg.goal) - self.nearest
            if self._bend > _GAIN and self.driven - gained <= 2 * self._bend:
                self._progressed_at = now
        if self.remaining <= self._record - _GAIN:
            self._record, self._progressed_at = self.remaining, now

    def excuse(self, now: float) -> None:
        """Do not count the time until now against the way."""
        self._progressed_at = now

    @property
    def last_step(self) -> float:
        """The metres between the last two poses, which is infinite until there are two."""
        return distance(self.pose, self.previous) if self.pose and self.previous else math.inf

    @property
    def deviation(self) -> float:
        """The metres from the arc, or from the line between where it set off and its goal."""
        pose, leg = self.pose or self.origin, self.leg
        lines = (leg.source.pose, leg.waypoint.pose), (self.origin, leg.goal)
        return min(distance_to_segment(pose.position, start.position, end.position)
                   for start, end in lines)

    def futility(self, now: float, timeout: float) -> str:
        """Say why driving on is no use, if it is not. An arc's delay adds to the timeout."""
        node, timeout = self.leg.waypoint.node, timeout + self.leg.waypoint.delay
        if self.driven > _DETOUR_FACTOR * self._length + _DETOUR_METRES:
            return (f'it has driven {self.driven:.0f} m on a way of {self._length:.1f} m, and is '
                    f'still {self.remaining:.1f} m from {node!r}')
        if now - self._progressed_at > timeout:
            return (f'it has got no nearer to {node!r} for {timeout:g} s, and is '
                    f'{self.remaining:.1f} m from it')
        return ''
