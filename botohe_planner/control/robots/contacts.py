"""Who has been heard lately, and which reports are stale. None of this is journalled."""
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
import math

from ...execution.protocol import Pose, Report

# A robot whose pose has moved this far within this long is not standing, whatever it says.
_DRIFT_METRES = 0.5
_DRIFT_SECONDS = 3.0

# A start that another has replaced is still running if the two report in turn this often.
_LIVING_REPORTS = 20

# Start ids have no order, so a straggler from a dead start can pass for the newest. The start
# that it ousted takes over again after this many reports, if the other has fallen silent.
_RETURNING_REPORTS = 3


@dataclass
class _Contact:
    heard_at: float
    #: Where it has been since it last moved noticeably, and when that was.
    anchor: Pose | None = None
    drifted_at: float = -math.inf
    #: How often each of its earlier starts has reported in turn with a later one.
    earlier_starts: Counter[str] = field(default_factory=Counter)
    #: How many reports of earlier starts have come since the newest was heard.
    outdated: int = 0


class Contacts:
    """Times are those of the planner's steady clock."""

    def __init__(self) -> None:
        #: Each robot's newest report.
        self.newest: dict[str, Report] = {}
        self._contacts: dict[str, _Contact] = {}

    def hear(self, report: Report, steady: float, timeout: float) -> bool:
        """Note a report, and tell whether it is the robot's newest."""
        last = self.newest.get(report.robot)
        contact = self._contacts.setdefault(report.robot, _Contact(steady))
        if last is not None and report.start_id != last.start_id:
            if report.start_id in contact.earlier_starts:
                contact.earlier_starts[report.start_id] += not contact.outdated
                contact.outdated += 1
                is_alone = steady - contact.heard_at > timeout
                if not is_alone or contact.outdated < _RETURNING_REPORTS:
                    return False
                del contact.earlier_starts[report.start_id]
            contact.earlier_starts[last.start_id] = 0
        elif last is not None and report.number < last.number:
            return False
        if last is None or not (contact.anchor and report.pose) or last.status != report.status:
            contact.anchor, contact.drifted_at = report.pose, -math.inf
        elif math.dist(contact.anchor.position[:2], report.pose.position[:2]) > _DRIFT_METRES:
            contact.anchor, contact.drifted_at = report.pose, steady
        self.newest[report.robot], contact.heard_at, contact.outdated = report, steady, 0
        return True

    def has_two_drivers(self, name: str) -> bool:
        """Tell whether a start of a robot goes on reporting beside a later one."""
        return max(self._contacts[name].earlier_starts.values(), default=0) >= _LIVING_REPORTS

    def silent(self, steady: float, timeout: float) -> list[str]:
        """Return the robots that have been heard, but not lately."""
        return [name for name, it in self._contacts.items() if steady - it.heard_at > timeout]

    def heard_at(self, name: str) -> float:
        """Return when a robot was last heard."""
        return self._contacts[name].heard_at

    def drifting(self, steady: float) -> frozenset[str]:
        """Return the robots whose poses have moved lately, although all else stayed the same."""
        return frozenset(name for name, it in self._contacts.items()
                         if steady - it.drifted_at < _DRIFT_SECONDS)

    def keep_only(self, names: Container[str]) -> None:
        """Forget the robots that the planner has forgotten."""
        for name in [name for name in self._contacts if name not in names]:
            del self._contacts[name], self.newest[name]
