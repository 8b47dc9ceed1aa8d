"""Turns what the planner publishes into the parts of the feed. One thread calls all of it."""
from collections.abc import Mapping, Sequence
import dataclasses
import time
from typing import Any

from ...control.codec import to_data
from ...control.messages import Level
from ...control.status.snapshot import RobotSnapshot, Snapshot
from ...control.timeline.entries import Entry
from ...control.timeline.pages import TimelineCopy
from ...control.wording import Say
from ...execution.protocol import LOST, Pose
from ..site_map import SiteMap
from .feed import Feed

#: The planner publishes a snapshot every second, so after this long it counts as gone.
SILENCE_SECONDS = 3.0

#: A page gets so many of the latest entries, and as many of the latest orders.
MAX_ENTRIES = 200
#: And so many of each robot's latest spans.
MAX_SPANS = 100

# The fields that feed.js describes. All robots are sent whenever one has changed.
_ROBOT_FIELDS = (
    'robot', 'state', 'reason', 'in_contact', 'node', 'next_node', 'backing_from', 'arcs_done',
    'arcs_total', 'detail', 'directive', 'destination', 'in_mission', 'stopped', 'at_home',
    'has_way_home', 'gets_home', 'holds', 'waits_for', 'waits_until', 'last_heard', 'dose',
    'dose_by_now', 'battery', 'dose_is_measured', 'battery_is_measured', 'budget',
    'seconds_to_spare', 'work', 'works_until', 'carries', 'silence', 'concerns', 'broken_limits',
    'given_up', 'giving_up', 'is_forecast', 'task_results', 'activity', 'sortie', 'sorties',
    'load', 'capacity', 'charge_left', 'next_recharge', 'next_recharge_at', 'waits_for_charger',
    'refills_until')
_ENTRY_FIELDS = 'robots', 'nodes', 'by', 'is_estimated', 'status', 'result'

# The alerts that say what earlier missions have left.
_PAST_CODES = frozenset(words.code for words in (
    Say.TARGETS_DONE_BEFORE, Say.ALL_DONE_BEFORE, Say.STARTS_WITH_DOSE, Say.DOSE_USED_UP,
    Say.STARTS_WITH_CHARGE, Say.NEEDS_RECHARGING))


class Board:
    """Shows the planner's latest word. It keeps no history, so a restart loses nothing."""

    def __init__(self, feed: Feed) -> None:
        self.snapshot = Snapshot()
        self.site: SiteMap | None = None
        self._feed, self._timeline = feed, TimelineCopy()
        #: The parts that come from latched topics, as they were last heard and last posted.
        self._latched: dict[str, object] = {}
        self._posted: dict[str, object] = {}
        self._poses: Mapping[str, tuple[Pose, str]] = {}

    def take_site(self, site: SiteMap, data: dict[str, Any]) -> None:
        """Take a map with its `data`, which is slow to make. Plans for the last one go."""
        self.site, self._latched['site'] = site, data
        self._feed.post(details=None, **self._latched_parts(), **self._placed_parts())

    def take_plans(self, **parts: object) -> None:
        """Take the `front`, or the plan that is `previewed`."""
        self._latched |= parts
        self._feed.post(**self._latched_parts())

    def take_snapshot(self, snapshot: Snapshot) -> None:
        """Show the mission as it stands."""
        self.snapshot, self._feed.heard_at = snapshot, time.monotonic()
        self._feed.post(**self._latched_parts(), **self._mission_parts(), **self._placed_parts(),
                        alerts=self._alerts())

    def take_timeline(self, timeline: TimelineCopy) -> None:
        """Show the planner's entries and alerts, and what each robot was doing when."""
        self._timeline, entries = timeline, timeline.entries
        orders = [entry for entry in entries if entry.verb]
        self._feed.post(
            entries=_latest(entries), orders=_latest(orders), alerts=self._alerts(),
            counts={'entries': len(entries), 'orders': len(orders)},
            pending=_latest(timeline.open_orders),
            spans=[[robot, [[round(it.seconds, 1), it.activity] for it in spans[-MAX_SPANS:]]]
                   for robot, spans in timeline.spans.items()])

    def take_poses(self, poses: Mapping[str, tuple[Pose, str]]) -> None:
        """Move the robots' marks. These poses and states come sooner than the snapshot's."""
        self._poses = poses
        self._feed.post(spots=self._spots())

    def lose_planner(self) -> None:
        """Take note that the planner has left the ROS graph."""
        self._feed.heard_at = None

    @property
    def hears_planner(self) -> bool:
        """Whether the planner has been heard of late."""
        heard_at = self._feed.heard_at
        return heard_at is not None and time.monotonic() - heard_at <= SILENCE_SECONDS

    def _latched_parts(self) -> dict[str, Any]:
        """Return those that have changed. What this planner lacks is left from another."""
        snapshot = self.snapshot
        has_map, has_plans = snapshot.has_map or snapshot.mission_id, snapshot.planner.plans
        shown = {name: part if (has_map if name == 'site' else has_plans) else None
                 for name, part in self._latched.items()}
        news = {name: part for name, part in shown.items() if part is not self._posted.get(name)}
        self._posted = shown
        return news

    def _alerts(self) -> Any:
        return to_data(self._timeline.alerts_on_show(self.snapshot))

    def _mission_parts(self) -> dict[str, Any]:
        """Part the snapshot by how often it changes: poses all the time, and the rest seldom."""
        snapshot = self.snapshot
        progress = to_data(dataclasses.replace(snapshot, robots=(), alerts=(), visited=()))
        del progress['timeline_revision']
        return {
            'clock': [progress.pop('time'), progress.pop('mission_seconds')],
            'proposal': progress.pop('proposal'), 'mission': progress,
            'notes': [{'text': alert.text, 'robots': alert.robots, 'nodes': alert.nodes}
                      for alert in snapshot.alerts if alert.level is Level.NOTE],
            # Buttons take the place of the advice on commands, which follows the semicolon.
            'past': [{'code': it.code, 'text': it.text.rsplit('; ', 1)[0], 'robots': it.robots}
                     for it in snapshot.alerts if it.code in _PAST_CODES],
            'mapNotes': [it.text for it in snapshot.alerts if it.code == Say.MAP_NOTE.code],
            # Routes are long, and few robots reach a node between two snapshots.
            **{f'route {index}': robot.remaining for index, robot in enumerate(snapshot.robots)},
            'robots': [{name: to_data(getattr(robot, name)) for name in _ROBOT_FIELDS}
                       for robot in snapshot.robots]}

    def _placed_parts(self) -> dict[str, Any]:
        """Return what is drawn at points of the map."""
        return {'areas': self.site.areas(self.snapshot.areas) if self.site else [],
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


def _latest(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """Describe the latest entries, the newest first, without their empty fields."""
    return [{'id': entry.id, 'time': round(entry.time, 1), 'kind': entry.kind, 'code': entry.code,
             'text': entry.text, 'seconds': entry.seconds if entry.mission_id else None,
             **{name: value for name in _ENTRY_FIELDS if (value := getattr(entry, name))}}
            for entry in reversed(entries[-MAX_ENTRIES:])]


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
