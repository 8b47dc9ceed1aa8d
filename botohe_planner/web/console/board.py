"""Turns what the planner publishes into the parts of the feed. One thread calls all of it."""
from collections.abc import Mapping
import dataclasses
import time
from typing import Any

from ...control.codec import to_data
from ...control.messages import Alert, Level
from ...control.status.snapshot import RobotSnapshot, Snapshot
from ...execution.protocol import LOST, Pose
from ..site_map import SiteMap
from .alert_log import AlertLog
from .feed import Feed
from .orders import Answer, Order
from .timeline import activity_of, Event, Timeline

#: The planner publishes a snapshot every second, so after this long it counts as gone.
SILENCE_SECONDS = 3.0


class Board:
    """Keeps what outlasts a reload, and is the same for every operator."""

    def __init__(self, feed: Feed) -> None:
        self.snapshot = Snapshot()
        self.site: SiteMap | None = None
        self._feed, self._alerts, self._timeline = feed, AlertLog(), Timeline()
        self._poses: Mapping[str, tuple[Pose, str]] = {}
        self._is_silent = False

    def take_site(self, site: SiteMap, data: dict[str, Any]) -> None:
        """Show a map, given with its `data`, which is slow to make. Plans for the last one go."""
        self.site = site
        self._feed.post(site=data, details=None, **self._mission_parts())

    def take_snapshot(self, snapshot: Snapshot) -> None:
        """Show the planner's latest word."""
        self.snapshot, self._feed.heard_at = snapshot, time.monotonic()
        if self._is_silent:
            self._is_silent = False
            self._timeline.note('mission', 'The planner is back')
        self._timeline.take(snapshot)
        problems = [Alert(Level.URGENT, text) for text in snapshot.planner.problems]
        for alert in self._alerts.take([*problems, *snapshot.alerts], time.time()):
            if alert.level is not Level.NOTE:
                self._timeline.note(alert.level.value, alert.text)
        self._feed.post(
            **self._mission_parts(), alerts=self._alerts.data(), **self._timeline.data())

    def take_poses(self, poses: Mapping[str, tuple[Pose, str]]) -> None:
        """Move the robots' marks. These poses and states come sooner than the snapshot's."""
        self._poses = poses
        self._feed.post(spots=self._spots())

    def watch_planner(self, *, is_present: bool) -> None:
        """Notice that the planner has left the ROS graph, or has fallen silent on it."""
        if (heard_at := self._feed.heard_at) is None:
            return
        if not is_present:
            self._feed.heard_at = None
        if not self._is_silent and (
                not is_present or time.monotonic() - heard_at > SILENCE_SECONDS):
            self._is_silent = True
            self._timeline.note(Level.URGENT.value, 'The planner has fallen silent')
            self._feed.post(**self._timeline.data())

    @property
    def hears_planner(self) -> bool:
        """Whether the planner has been heard of late."""
        return self._feed.heard_at is not None and not self._is_silent

    def acknowledge(self, ids: list[int]) -> None:
        """Mark alerts as seen, for every operator."""
        self._alerts.acknowledge(set(ids))
        self._feed.post(alerts=self._alerts.data())

    def note_order(self, order: Order) -> Event:
        """Show an order that is on its way."""
        event = self._timeline.note_order(order)
        self._feed.post(**self._timeline.data())
        return event

    def note_answer(self, event: Event, order: Order, answer: Answer) -> None:
        """Show what the planner has said to an order."""
        self._timeline.note_answer(event, order, answer)
        self._feed.post(**self._timeline.data())

    def _mission_parts(self) -> dict[str, Any]:
        """Part the snapshot by how often it changes: poses all the time, and the rest seldom."""
        snapshot = self.snapshot
        progress = to_data(dataclasses.replace(snapshot, robots=()))
        return {
            'clock': [progress.pop('time'), progress.pop('mission_seconds')],
            'proposal': progress.pop('proposal'), 'mission': progress,
            'routes': [[robot.robot, robot.remaining] for robot in snapshot.robots],
            'robots': [to_data(dataclasses.replace(robot, remaining=(), pose=None))
                       | {'activity': activity_of(robot)} for robot in snapshot.robots],
            'areas': self.site.areas(snapshot.areas) if self.site else [],
            'spots': self._spots()}

    def _spots(self) -> list[dict[str, Any]]:
        """Say where each robot is drawn, as far as that is known."""
        if (site := self.site) is None:
            return []
        spots = []
        for robot in self.snapshot.robots:
            # Only the snapshot knows who is declared lost, and where a wreck lies.
            is_sighted = robot.robot in self._poses and robot.state != LOST
            pose, state = self._poses[robot.robot] if is_sighted else (robot.pose, robot.state)
            if spot := _spot(site, robot, pose):
                spots.append(spot | {'state': state})
        return spots


def _spot(site: SiteMap, robot: RobotSnapshot, pose: Pose | None) -> dict[str, Any] | None:
    layout, mission, node = site.layout, site.mission, robot.node
    if node not in mission.node:
        if pose is None or robot.robot not in mission.robot:
            return None
        node = mission.start_of(mission.robot[robot.robot])
    point = layout.place(pose.position if pose else None, node, robot.next_node)
    nearer = min((each for each in (node, robot.next_node) if each in mission.node),
                 key=lambda each: abs(layout.points[each] - point))
    x, y = site.on_page(point)
    return {'name': robot.robot, 'x': x, 'y': y, 'floor': layout.floor_of[nearer],
            'yaw': round(pose.yaw, 2) if pose and mission.has_positions else None}
