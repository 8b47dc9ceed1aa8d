"""The topics on which the planner shows its work. All are made from the controller's view."""
from collections import deque
from collections.abc import Callable
import functools
import math
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Header, String

from botohe_planner.msg import MissionState, ParetoFront, PlannerStatus, Team, TeamPlan

from ...control.controller import MissionController
from ...control.messages import Alert, Level
from ...control.planning.selecting import for_show
from ...control.status.alerts import why_rolling
from ...control.status.describing import describe, describe_planner
from ...control.status.snapshot import PlannerSnapshot, Snapshot, snapshot_json, View
from ...execution.protocol import MOVING
from .. import topics
from ..background import JobThread
from ..convert.closed_areas import closed_areas_message
from ..convert.geometry import header
from ..convert.plans import front_message, plan_message
from ..convert.snapshots import diagnosis, mission_message, poses_message, Sighting, status_message
from ..convert.team import team_message
from ..running import BaseNode

_MISSION_SECONDS = 0.1
# The snapshot and the diagnostics go out this often even when nothing has changed.
_QUIET_SECONDS = 1.0

# The share of the time that may go into describing the mission, and the share when a robot has
# done more than get on: it has stopped, set off, taken an order or fallen silent.
_MISSION_SHARE = 0.1
_NEWS_SHARE = 0.3


def _identity(alert: Alert) -> object:
    """An alert is logged once, although its figures may change by the second."""
    return alert.level, alert.gist, alert.robots


class StatePublisher:
    """Publishes each topic when it changes. What can be large is built off the executor.

    ``described`` is called with each snapshot, on the executor.
    """

    def __init__(
        self, node: BaseNode, controller: MissionController, described: Callable[[Snapshot], None],
    ) -> None:
        self._node, self._controller, self._described = node, controller, described
        self.display_thread = JobThread(node.complain)
        self._mission_thread = JobThread(node.complain)
        self._publishers = {
            topic: node.latch(kind, topic) for topic, kind in (
                (topics.FRONT, ParetoFront), (topics.PREVIEWED, TeamPlan),
                (topics.DISPATCHED, TeamPlan), (topics.MISSION, MissionState),
                (topics.STATUS, PlannerStatus), (topics.SNAPSHOT, String),
                (topics.POSES, String), (topics.TEAM, Team), (topics.CLOSED_AREAS, String))}
        self._diagnostics = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._shown: dict[str, object] = {}
        self._planner = PlannerSnapshot(state='')
        self._is_hurried = False
        self._poses: dict[str, Sighting] | None = None
        self._states: list[object] = []
        self._news_due = -math.inf
        # These belong to the mission's thread.
        self._snapshot = Snapshot(phase='')
        self._logged_notes: deque[object] = deque(maxlen=20)
        self._mission_due = self._quiet_due = -math.inf
        self._cost = 0.0

    def header(self) -> Header:
        """Return a header for now, in the map's frame."""
        site = self._controller.state.site
        return header(self._node.now(), site.published.frame_id if site else 'map')

    def _show(self, topic: str, subject: object, build: Callable[[Header], Any]) -> None:
        if self._shown.get(topic) is not subject:
            self._shown[topic], stamped = subject, self.header()
            self.display_thread.post(
                topic, lambda: self._publishers[topic].publish(build(stamped)))

    def show_search(self, *, compiling: bool, reading: bool) -> None:
        """Publish the status, the front, the previewed and dispatched plans, and the team."""
        view = self._controller.view()
        result, entry, sent = view.search_result, view.previewed, view.dispatched
        if site := view.state.site:
            self._show(topics.TEAM, site.whole,
                       lambda stamped: team_message(site.whole, site.published, stamped))
            self._show(topics.CLOSED_AREAS, site, lambda _: closed_areas_message(site))
        self._show(topics.FRONT, result if result and result.front else None,
                   lambda stamped: front_message(result, stamped))
        self._show(topics.PREVIEWED, entry and entry.plan, lambda stamped: plan_message(
            for_show(entry.request.site, entry.plan) if entry else None, stamped))
        self._show(topics.DISPATCHED, sent, lambda stamped: plan_message(sent, stamped))
        planner = describe_planner(view, compiling=compiling, reading=reading)
        if planner != self._planner:
            last, self._planner = self._planner, planner
            self._publishers[topics.STATUS].publish(status_message(planner, self.header()))
            if planner.problems and planner.problems != last.problems:
                self._node.complain('\n'.join([planner.message, *planner.problems[1:]]))
            elif planner.message != last.message:
                self._node.inform(planner.message)

    def show_preview_again(self) -> None:
        """Publish the previewed plan next time, changed or not, since it was asked for."""
        self._shown.pop(topics.PREVIEWED, None)

    def show_poses(self) -> None:
        """Publish the robots' poses and states. Unlike the snapshot, that is always quick."""
        view = self._controller.view()
        poses = {name: (pose, MOVING if why_rolling(view, name) else report.state)
                 for name, report in view.state.newest.items()
                 if name in view.state.members and (pose := report.pose) is not None}
        if poses != self._poses:
            self._poses = poses
            self._publishers[topics.POSES].publish(poses_message(poses))

    def hurry(self) -> None:
        """Have the next `show_mission` publish, so that a command shows at once."""
        self._is_hurried = True

    def show_mission(self) -> None:
        """Publish the snapshot and its views, a few times a second at most."""
        states: list[object] = [
            (member.in_contact, member.has_heard, member.report and member.report.state)
            for member in self._controller.state.members.values()]
        now = time.monotonic()
        has_news = states != self._states and now >= self._news_due and not self._is_hurried
        if has_news:
            self._news_due = now + self._gap(_NEWS_SHARE)
        if has_news or self._is_hurried or now >= self._mission_due:
            self._is_hurried, self._states = False, states
            self._mission_due = now + _QUIET_SECONDS  # Until this one is done
            self._mission_thread.post(topics.SNAPSHOT, functools.partial(
                self._describe, self._controller.view(), self._planner, self.header()))

    def _describe(self, view: View, planner: PlannerSnapshot, stamped: Header) -> None:
        started, effort = time.monotonic(), time.thread_time()
        last, snapshot = self._snapshot, describe(view, planner)
        self._snapshot = snapshot
        self._node.call_soon(functools.partial(self._described, snapshot))
        if snapshot != last:
            self._publishers[topics.MISSION].publish(mission_message(snapshot, stamped))
        if snapshot != last or started >= self._quiet_due:
            self._publishers[topics.SNAPSHOT].publish(String(data=snapshot_json(snapshot)))
        if (planner, snapshot.alerts) != (last.planner, last.alerts) or started >= self._quiet_due:
            self._quiet_due = started + _QUIET_SECONDS
            self._diagnostics.publish(DiagnosticArray(header=stamped, status=[
                diagnosis(f'{self._node.get_fully_qualified_name()}: planner', snapshot)]))
        # A note about the map comes and goes with each search.
        logged = {*map(_identity, last.alerts), *self._logged_notes}
        for alert in snapshot.alerts:
            if _identity(alert) not in logged:
                if alert.level is Level.NOTE:
                    self._logged_notes.append(_identity(alert))
                log = self._node.complain if alert.level is Level.URGENT else self._node.warn
                log(alert.text)
        self._cost = time.thread_time() - effort
        self._mission_due = started + self._gap(_MISSION_SHARE)

    def _gap(self, share: float) -> float:
        """Return the seconds between two snapshots at which they take a share of the time."""
        return max(0.9 * _MISSION_SECONDS, min(_QUIET_SECONDS, self._cost / share))

    def close(self) -> None:
        """Publish what is left."""
        self.display_thread.close()
        self._mission_thread.close()
