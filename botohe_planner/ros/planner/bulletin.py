"""The topics on which the planner shows its work. Each is published only when it changes."""
from collections.abc import Callable
import math
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Header

from botohe_planner.msg import MissionState, ParetoFront, PlannerStatus, TeamPlan

from ...execution.desk import Desk
from ...execution.dispatching import previewed
from ...execution.summary import summarise, Summary
from .. import topics
from ..background import JobThread
from ..convert.geometry import header
from ..convert.plans import front_message, mission_message, plan_message
from ..running import BaseNode
from .status import diagnosis

_MISSION_SECONDS = 0.1
_DIAGNOSTICS_SECONDS = 1.0

# The share of the executor's time that may go into summing the mission up.
_MISSION_SHARE = 0.1


class Bulletin:
    """Large messages are built and sent by ``courier``, from objects that never change."""

    def __init__(self, node: BaseNode, desk: Desk, courier: JobThread) -> None:
        self._node, self._desk, self._courier = node, desk, courier
        self._publishers = {
            topic: node.create_publisher(kind, topic, topics.LATCHED) for topic, kind in (
                (topics.FRONT, ParetoFront), (topics.PREVIEWED, TeamPlan),
                (topics.DISPATCHED, TeamPlan), (topics.MISSION, MissionState),
                (topics.STATUS, PlannerStatus))}
        self._diagnostics = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._shown: dict[str, object] = {}
        self._status = PlannerStatus()
        self._summary: Summary | None = None
        self._mission_due = self._diagnostics_due = -math.inf

    def header(self) -> Header:
        """Return a header for now, in the map's frame."""
        site = self._desk.supervisor.ledger.site
        return header(self._node.now(), site.original.frame_id if site else 'map')

    def _show(self, topic: str, subject: object, build: Callable[[Header], Any]) -> None:
        if self._shown.get(topic) is not subject:
            self._shown[topic], stamped = subject, self.header()
            self._courier.post(topic, lambda: self._publishers[topic].publish(build(stamped)))

    def show_plans(self) -> None:
        """Publish the front, the previewed plan and the dispatched one."""
        catalogue, sent = self._desk.catalogue, self._desk.dispatched
        posting, entry = catalogue.posting, catalogue.previewed
        self._show(topics.FRONT, posting if posting and posting.front else None,
                   lambda stamped: front_message(posting, stamped))
        self._show(topics.PREVIEWED, entry and entry.plan, lambda stamped: plan_message(
            previewed(entry.request.site, entry.plan) if entry else None, stamped))
        self._show(topics.DISPATCHED, sent, lambda stamped: plan_message(sent, stamped))

    def show_preview_again(self) -> None:
        """Publish the previewed plan next time, changed or not, since it was asked for."""
        self._shown.pop(topics.PREVIEWED, None)

    def show_mission(self, *, at_once: bool = False) -> None:
        """Publish the mission's state, a few times a second at most unless ``at_once``."""
        started = time.monotonic()
        if started < self._mission_due and not at_once:
            return
        summary = summarise(self._desk.supervisor, self._node.now())
        if summary != self._summary:
            for warning in summary.warnings:
                if self._summary is None or warning not in self._summary.warnings:
                    self._node.warn(warning)
            self._summary = summary
            self._publishers[topics.MISSION].publish(mission_message(summary, self.header()))
        cost = time.monotonic() - started
        self._mission_due = started + max(0.9 * _MISSION_SECONDS, cost / _MISSION_SHARE)

    def show_status(self, status: PlannerStatus) -> None:
        """Publish and log the status, and publish the diagnostics."""
        last, status.header = self._status, self._status.header
        changed = status != last
        if changed:
            self._status, status.header = status, self.header()
            self._publishers[topics.STATUS].publish(status)
            self._log(status, last)
        if changed or time.monotonic() >= self._diagnostics_due:
            self._diagnostics_due = time.monotonic() + _DIAGNOSTICS_SECONDS
            name = f'{self._node.get_fully_qualified_name()}: planner'
            self._diagnostics.publish(DiagnosticArray(header=self.header(), status=[
                diagnosis(name, status, self._summary.warnings if self._summary else ())]))

    def _log(self, status: PlannerStatus, last: PlannerStatus) -> None:
        if status.problems and status.problems != last.problems:
            self._node.complain('\n'.join([status.message, *status.problems[1:]]))
        elif status.message != last.message:
            self._node.inform(status.message)
        for warning in status.warnings:
            if warning not in last.warnings:
                self._node.warn(warning)
