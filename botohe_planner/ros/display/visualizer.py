"""The visualizer node: turns the planner's topics into RViz markers."""
import contextlib
import dataclasses
import math
import time
from typing import Any

from geometry_msgs.msg import PointStamped
from std_msgs.msg import String
from visualization_msgs.msg import Marker, MarkerArray

from botohe_planner.msg import ParetoFront, TeamPlan
from botohe_planner.srv import SelectPlan

from ...control.site.site import Site
from ...control.status.snapshot import parse_snapshot, Snapshot
from ...model import InputError, Mission
from .. import topics
from ..convert.geometry import header, seconds_of
from ..map_listener import MapListener
from ..parameters import Parameters, Setting, TEAM
from ..running import BaseNode, run_node
from .full_plans import FullPlans
from .markers.canvas import Canvas
from .markers.chart import Chart
from .markers.mission import draw_mission
from .markers.plans import can_draw, draw_plan
from .markers.scene import Scene
from .markers.site import draw_site

SETTINGS = (
    *TEAM,
    Setting('unfold_floors', True, 'Draw floors side by side, and not on top of each other.',
            fixed=True),
)

_TICK_SECONDS = 0.05

# The share of the time that may go into drawing one of the two topics.
_DRAWING_SHARE = 0.2


@dataclasses.dataclass
class _MarkerTopic:
    """One marker topic. Each message replaces all of the last."""

    publisher: Any
    stale: bool = False
    due: float = -math.inf


class Visualizer(BaseNode):
    """`markers` has the map, the plan and the front, and `mission_markers` what moves.

    Callbacks only note what has come. A timer draws each topic that is stale, as often as its
    share of the time allows, so a large map makes the picture slower and never the node.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__('visualizer', **options)
        self._settings = Parameters(self, SETTINGS)
        self._published: Mission | None = None
        self._scene: Scene | None = None
        self._site: list[Marker] = []
        self._latest: dict[str, Any] = {}
        self._snapshot = Snapshot()
        self._still, self._moving = (
            _MarkerTopic(self.latch(MarkerArray, topic))
            for topic in ('markers', 'mission_markers'))
        self._maps = MapListener(self, self._settings, self._take_map)
        for topic, kind in ((topics.FRONT, ParetoFront), (topics.PREVIEWED, TeamPlan),
                            (topics.DISPATCHED, TeamPlan)):
            self._keep(topic, kind)
        self.create_subscription(String, topics.SNAPSHOT, self._take_snapshot, topics.LATCHED)
        self.create_subscription(PointStamped, 'clicked_point', self._click, topics.LATEST)
        self._select = self.create_client(SelectPlan, 'select_plan')
        self._full = FullPlans(self, self._ids_on_show, self._redraw)
        self.every(_TICK_SECONDS, self._tick)

    def _keep(self, topic: str, kind: type) -> None:
        def keep(message: Any) -> None:
            self._latest[topic], self._still.stale = message, True

        self.create_subscription(kind, topic, keep, topics.LATCHED)

    def _ids_on_show(self) -> list[str]:
        return [self._latest[topic].id for topic in (topics.PREVIEWED, topics.DISPATCHED)
                if topic in self._latest]

    def _redraw(self) -> None:
        self._still.stale = True

    def _take_map(self, mission: Mission) -> None:
        self._published = mission
        # Until the planner has heard a new map too, its additions may not fit.
        with contextlib.suppress(InputError):
            mission = Site.of(mission, self._snapshot.open_edits).mission
        self._scene = scene = Scene(mission, unfold_floors=self._settings['unfold_floors'])
        draw_site(canvas := self._canvas(scene), scene)
        self._site = canvas.markers
        self._still.stale = self._moving.stale = True

    def _take_snapshot(self, message: String) -> None:
        last, snapshot = self._snapshot, parse_snapshot(message.data)
        self._snapshot = snapshot
        # Snapshots are equal whatever their clocks show, but the time left runs down.
        has_ticked = snapshot.mission_seconds != last.mission_seconds and any(
            robot.budget for robot in snapshot.robots)
        self._still.stale |= snapshot.phase != last.phase
        self._moving.stale |= snapshot != last or has_ticked
        if self._published is not None and snapshot.open_edits != last.open_edits:
            self._take_map(self._published)

    def _chart(self) -> Chart | None:
        front = self._latest.get(topics.FRONT)
        if self._scene and front and front.plans:
            return Chart(self._scene, front, self._full.by_id)
        return None

    def _click(self, click: PointStamped) -> None:
        chart = self._chart()
        if plan_id := chart and chart.plan_at(complex(click.point.x, click.point.y)):
            self._select.call_async(SelectPlan.Request(choice=plan_id, preview=True))

    @staticmethod
    def _canvas(scene: Scene) -> Canvas:
        # A stamp of zero has RViz use the latest transform, so a marker never grows too old.
        return scene.canvas(header(0.0, scene.mission.frame_id))

    def _tick(self) -> None:
        if (scene := self._scene) is None:
            return
        if scene.mission.later_keys:
            self._full.want(self._latest.get(topics.FRONT))
        for topic, draw in ((self._still, self._draw_still), (self._moving, self._draw_moving)):
            if topic.stale and (started := time.monotonic()) >= topic.due:
                # With a namespace, rviz2 would clear that namespace and no other.
                wipe = Marker(header=header(0.0, scene.mission.frame_id), action=Marker.DELETEALL)
                topic.publisher.publish(MarkerArray(markers=[wipe, *draw(scene)]))
                topic.stale = False
                topic.due = started + (time.monotonic() - started) / _DRAWING_SHARE

    def _shown_plan(self, scene: Scene) -> tuple[TeamPlan | None, str]:
        """Return the later of the previewed and the dispatched plan, and which it is."""
        under_way = self._snapshot.phase in ('running', 'paused')
        standings = {topics.DISPATCHED: 'DISPATCHED'} if self._snapshot.mission_id else {}
        standings[topics.PREVIEWED] = 'PROPOSED, NOT SENT' if under_way else 'PREVIEW'
        plans = [(self._latest[topic], standing) for topic, standing in standings.items()
                 if topic in self._latest and can_draw(scene, self._latest[topic])]
        return max(plans, key=lambda pair: seconds_of(pair[0].header), default=(None, ''))

    def _draw_still(self, scene: Scene) -> list[Marker]:
        canvas, (plan, standing) = self._canvas(scene), self._shown_plan(scene)
        if plan is not None:
            draw_plan(canvas, scene, plan, standing, self._full.by_id.get(plan.id))
        if chart := self._chart():
            chart.draw(canvas, plan)
        return [*self._site, *canvas.markers]

    def _draw_moving(self, scene: Scene) -> list[Marker]:
        draw_mission(canvas := self._canvas(scene), scene, self._snapshot)
        return canvas.markers

    def destroy_node(self) -> None:
        self._maps.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(Visualizer)
