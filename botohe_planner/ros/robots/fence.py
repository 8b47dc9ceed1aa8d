"""Which closed areas and keep-outs bar one robot, and whether it is about to enter one."""
from collections import deque

from ...execution.follower import Leg
from ...execution.protocol import Pose
from ...model import Position
from ..convert.closed_areas import Barrier, ClosedArea
from .leg_progress import distance, leg_key

# A robot is taken to need this long to stop at its present speed, and these metres more.
_STOPPING_SECONDS, _MARGIN = 1.0, 0.3
# Its speed and direction are taken over this many metres at least, and between so many seconds,
# so that a localiser's corrections count for little.
_STRIDE, _LEAST_SECONDS, _MOST_SECONDS = 0.1, 0.5, 2.0
# It may overshoot or cut a corner by this many metres.
_CORNER_METRES = 1.5


class Fence:
    """Call `note` on every step, and `admit` for each order that the robot takes.

    A robot may be in an area that was closed around it, until it has left. It may enter one that
    lies ahead on the first arc of an order, since only the operator sends a robot on from there.
    """

    def __init__(self) -> None:
        self._areas: tuple[Barrier, ...] = ()
        self._seen: set[Barrier] = set()
        self._around: set[Barrier] = set()
        self._admitted: set[tuple[object, Barrier]] = set()
        self._stopped_for: set[tuple[object, Barrier]] = set()
        self._track: deque[tuple[float, Pose]] = deque()

    def note(self, areas: tuple[Barrier, ...], pose: Pose | None, now: float) -> None:
        """Take the closed areas and keep-outs of the robot's floor, and its pose."""
        self._areas = areas
        if pose is None:
            return
        here = pose.position
        inside = {area for area in areas if area.is_within(0.0, here, here)}
        admitted = {area for _, area in self._admitted}
        self._around = (inside - self._seen) | (inside & admitted) | {
            area for area in self._around.intersection(areas)
            if area.is_within(_MARGIN, here, here)}
        self._seen = set(areas)
        self._track.append((now, pose))
        while now - self._track[0][0] > _MOST_SECONDS:
            self._track.popleft()

    def forget_motion(self) -> None:
        """The robot has no goal, so the way that it came says nothing of where it will go."""
        while len(self._track) > 1:
            self._track.popleft()

    def admit(self, leg: Leg | None) -> None:
        """Take the first leg of a new order."""
        self._admitted = set()
        if leg is not None:
            start, end = leg.source.pose.position, leg.waypoint.pose.position
            if self._track:
                start = _nearest_on(start, end, self._track[-1][1].position)
            self._admitted = {(leg_key(leg), area) for area in self._areas
                              if area.is_within(0.0, start, end)}

    def barred(self, leg: Leg | None) -> tuple[Barrier, ...]:
        """Return the areas to keep out of, while it drives a leg or stands."""
        key = leg and leg_key(leg)
        return tuple(area for area in self._areas
                     if area not in self._around and (key, area) not in self._admitted)

    def beside(self, leg: Leg, metres: float) -> ClosedArea | None:
        """Return a closed area within so many metres of a leg's arc, if one bars the robot."""
        ends = leg.source.pose.position, leg.goal.position
        return next((area for area in self.barred(leg)
                     if isinstance(area, ClosedArea) and area.is_within(metres, *ends)), None)

    def crowds(self, leg: Leg) -> bool:
        """Tell whether a leg ends too near an area for the robot to drive through its waypoint."""
        end = leg.goal.position
        return any(area.is_within(_CORNER_METRES, end, end) for area in self.barred(leg))

    def threat(self, leg: Leg, goal: Pose) -> Barrier | None:
        """Return the area for which a robot with this ``goal`` must stop now, if there is one.

        Once it has been stopped close to an area, it may not try that leg again from there, or
        each try would take it a little further in.
        """
        if not self._track:
            return None
        here, key = self._track[-1][1].position, leg_key(leg)
        stop = self._stopping_point(goal)
        for area in self.barred(leg):
            if not area.is_within(_MARGIN, here, stop):
                continue
            clearance = area.clearance(here, here)
            is_entering = area.clearance(here, stop) < min(0.0, clearance - 1e-6)
            if is_entering or (key, area) in self._stopped_for and clearance < _MARGIN:
                self._stopped_for = {(key, area)}
                return area
        return None

    def _stopping_point(self, goal: Pose) -> Position:
        """Return how far it could get if it were stopped now. Nav2 stops it at its goal anyway."""
        now, pose = self._track[-1]
        then, earlier = next((
            (then, earlier) for then, earlier in reversed(self._track)
            if now - then >= _LEAST_SECONDS and distance(earlier, pose) >= _STRIDE
        ), self._track[0])
        if (stride := distance(earlier, pose)) < _STRIDE:
            return pose.position
        metres = _MARGIN + _STOPPING_SECONDS * stride / max(now - then, _LEAST_SECONDS)
        metres = min(metres, distance(pose, goal))
        return _along(earlier.position, pose.position, 1 + metres / stride)


def _along(start: Position, end: Position, share: float) -> Position:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]), 0.0


def _nearest_on(start: Position, end: Position, point: Position) -> Position:
    dx, dy = end[0] - start[0], end[1] - start[1]
    share = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1.0)
    return _along(start, end, min(1.0, max(0.0, share)))
