"""What robots have said lately: who is in contact, where each stands, and which reports are stale.

None of this is journalled. It turns the stream of reports into the few that are events.
"""
from collections.abc import Mapping
import dataclasses
from dataclasses import dataclass
import math

from ..execution.protocol import BLOCKED, FINISHED, Health, LOST, MOVING, Pose, Report, STATES

# So many reports in a row with early but rising stamps mean that the robot's clock was set back.
_CLOCK_STEP_REPORTS = 3

# A robot whose pose has moved this far within this long is not standing, whatever it says.
_DRIFT_METRES = 0.5
_DRIFT_SECONDS = 3.0


@dataclass(frozen=True)
class Contact:
    """One robot's newest report, with times on the planner's steady clock."""

    report: Report
    heard_at: float
    #: Where it has been since it last moved noticeably, and when that was.
    anchor: Pose | None = None
    drifted_at: float = -math.inf
    #: The reports since, whose stamps are earlier: how many rise in a row, and the last stamp.
    early: tuple[int, float] = (0, -math.inf)

    def is_drifting(self, steady: float) -> bool:
        """Tell whether the robot has moved lately under the order that it now reports."""
        return steady - self.drifted_at < _DRIFT_SECONDS


class Contacts:
    """The newest report and health of each robot."""

    def __init__(self) -> None:
        self.latest: dict[str, Contact] = {}
        self.health: dict[str, Health] = {}

    def hear(self, report: Report, steady: float, timeout: float) -> bool:
        """Note a report, and tell whether it is the robot's newest and makes sense.

        Progress orders reports first, and stamps only where that cannot: a clock may step back.
        """
        if report.state not in STATES:
            return False
        known = self.latest.get(report.robot)
        if known is None or steady - known.heard_at > timeout:
            self.latest[report.robot] = Contact(report, steady, report.pose)
            return True
        last = known.report
        later = report.stamp > last.stamp or _progress(report) > _progress(last)
        if not later and (report.stamp, _progress(report)) != (last.stamp, _progress(last)):
            rising = known.early[0] + 1 if report.stamp > known.early[1] else 1
            if rising < _CLOCK_STEP_REPORTS:
                self.latest[report.robot] = dataclasses.replace(
                    known, early=(rising, report.stamp))
                return False
        self.latest[report.robot] = _after(known, report, steady)
        return True

    def report(self, name: str) -> Report | None:
        """Return a robot's newest report, with its newest pose."""
        return self.latest[name].report if name in self.latest else None

    def silent(self, steady: float, timeout: float) -> list[str]:
        """Return the robots that have been heard, but not lately."""
        return [name for name, known in self.latest.items() if steady - known.heard_at > timeout]

    def keep_only(self, names: Mapping[str, object]) -> None:
        """Forget the robots that the planner has forgotten."""
        self.latest = {name: known for name, known in self.latest.items() if name in names}
        self.health = {name: health for name, health in self.health.items() if name in names}


def _progress(report: Report) -> tuple[int, ...]:
    on_arc = report.on_arc or report.state == MOVING
    return (report.dispatch, report.index, report.state == LOST,
            report.state in (BLOCKED, FINISHED), on_arc, report.refused)


def _after(known: Contact, report: Report, steady: float) -> Contact:
    last, anchor, pose = known.report, known.anchor, report.pose
    same_order = (last.dispatch, last.refused, last.state) == (
        report.dispatch, report.refused, report.state)
    if anchor is None or pose is None or not same_order:
        return Contact(report, steady, pose)
    if math.dist(anchor.position[:2], pose.position[:2]) > _DRIFT_METRES:
        return Contact(report, steady, pose, steady)
    return Contact(report, steady, anchor, known.drifted_at)


def is_news(last: Report | None, report: Report) -> bool:
    """Tell whether a report says more than the last did, leaving its pose and stamp aside."""
    return last is None or report != dataclasses.replace(
        last, stamp=report.stamp, pose=report.pose)
