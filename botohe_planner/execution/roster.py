"""Who has been heard from, and where they are, whether or not a mission is under way."""
from collections.abc import Iterable
import math

from ..model.errors import quote
from .policy import Policy
from .protocol import distance_from_start, LOST, MOVING, Order, Pose, Report


class Roster:
    """The newest report of each robot."""

    def __init__(self) -> None:
        self._reports: dict[str, Report] = {}
        self._heard_at: dict[str, float] = {}

    def hear(self, report: Report, now: float, policy: Policy) -> None:
        """Note a report. After a silence an earlier stamp counts too: a clock may be reset."""
        last = self._reports.get(report.robot)
        if last is None or report.stamp >= last.stamp or self.silent([report.robot], now, policy):
            self._reports[report.robot], self._heard_at[report.robot] = report, now

    def keep_only(self, names: Iterable[str]) -> None:
        """Forget the robots that are in no mission any more."""
        for name in self._reports.keys() - set(names):
            del self._reports[name], self._heard_at[name]

    def last(self, name: str) -> Report | None:
        """Return a robot's newest report."""
        return self._reports.get(name)

    def pose(self, name: str) -> Pose | None:
        """Return where a robot last was."""
        return self._reports[name].pose if name in self._reports else None

    def silent(self, names: Iterable[str], now: float, policy: Policy) -> list[str]:
        """Return those of some robots that have not been heard from lately."""
        return [name for name in names
                if now - self._heard_at.get(name, -math.inf) > policy.contact_timeout]

    def objection(self, order: Order, policy: Policy) -> str:
        """Say why a robot cannot begin a trail, as far as is known; or return nothing."""
        report, start = self._reports.get(order.robot), order.waypoints[0].node
        if report is None:
            return ''
        if report.state == LOST:
            return f'{order.robot} is lost'
        if report.pose is not None and order.has_positions:
            distance = distance_from_start(order, report.pose)
            if distance <= policy.start_tolerance:
                return ''
            return f'{order.robot} is {distance:.1f} m from {quote(start)}, where its trail starts'
        if report.node not in ('', start) or report.on_arc or report.state == MOVING:
            return f'{order.robot} is not at {quote(start)}, where its trail starts'
        return ''
