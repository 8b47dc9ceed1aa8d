"""Tells a robot whose way is blocked from one that is stuck itself.

Nav2 gives both the same errors. But one of its recoveries backs a robot up, which fails if it is
wedged or has no drive. A turn proves nothing: each spin that fails still turns it a little.
"""
from ...execution.protocol import Pose
from .leg_progress import distance

# A robot that gets this many metres from where it had trouble has left that trouble behind.
_ESCAPE_METRES = 0.75


class Mobility:
    """What one leg has shown. A pose wanders by up to ``noise`` metres while the robot stands."""

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._troubled_at: Pose | None = None
        #: Whether it has changed its place during a recovery from its present trouble.
        self.is_proven = False

    def note_trouble(self, pose: Pose | None) -> None:
        """Nav2 has begun a recovery, or has given a goal up."""
        self._troubled_at = pose

    def note(self, pose: Pose) -> None:
        """Take the robot's latest pose."""
        if self._troubled_at is None:
            return
        if distance(pose, self._troubled_at) > _ESCAPE_METRES:
            self._troubled_at, self.is_proven = None, False
        elif distance(pose, self._troubled_at) > 2 * self._noise:
            self.is_proven = True
