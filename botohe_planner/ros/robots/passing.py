"""How far ahead a robot may aim, so that it drives through waypoints and still visits each."""
from collections.abc import Sequence

from ...execution.follower import Leg
from ...execution.protocol import distance_to_segment, Pose
from .leg_progress import distance, LegProgress

# A robot does not drive the straight line exactly, so the line keeps to this share of the radius.
_MARGIN = 0.6
# A robot that is this many metres further from a waypoint than it has been is leaving it behind.
_RECEDING = 0.3


def legs_in_reach(pose: Pose, route: Sequence[Leg], radius: float, lookahead: float) -> int:
    """Return how many legs of a route one goal may span.

    The goal moves past a waypoint once the robot is within ``lookahead`` of it, and the straight
    line to the new goal still leads by it. That is early on a straight, and late at a corner.
    """
    reach, along, last = 1, 0.0, pose
    while radius > 0 and reach < len(route):
        along, last = along + distance(last, route[reach - 1].goal), route[reach - 1].goal
        leads_by_all = all(
            distance_to_segment(leg.goal.position, pose.position, route[reach].goal.position)
            <= _MARGIN * radius for leg in route[:reach])
        is_at_it = reach == 1 and along <= radius
        if not (is_at_it or (along <= lookahead and leads_by_all)):
            break
        reach += 1
    return reach


def has_passed(progress: LegProgress, radius: float, longest_step: float) -> bool:
    """Tell whether the robot has come within ``radius`` of its leg's goal, between two poses too.

    A step longer than ``longest_step`` is a jump of the pose, and says nothing about the way.
    """
    pose, previous = progress.pose, progress.previous
    if pose is None or previous is None or progress.last_step > longest_step:
        return progress.remaining <= radius
    return distance_to_segment(
        progress.leg.goal.position, previous.position, pose.position) <= radius


def has_missed(progress: LegProgress) -> bool:
    """Tell whether a robot that has not passed its leg's goal is leaving it behind."""
    return progress.remaining > progress.nearest + _RECEDING
