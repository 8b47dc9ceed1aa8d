"""Serves one robot's KeepoutFilter, as Nav2's mask server and its filter info server would."""
import math
from typing import Any

from nav_msgs.msg import OccupancyGrid

from ...execution.protocol import Pose
from ..convert.closed_areas import Barrier
from ..convert.geometry import header
from ..convert.masks import mask_message, Window, window_round
from ..running import BaseNode
from ..topics import KEEP_OUT_INFO, KEEP_OUT_MASK
from .caller import Caller
from .nav2_settings import Nav2Names

_KEEP_OUT_FILTER = 0


class MaskServer:
    """``info_kind`` and ``clear_kind`` are the types CostmapFilterInfo and ClearEntireCostmap."""

    def __init__(self, node: BaseNode, info_kind: Any, clear_kind: Any, names: Nav2Names) -> None:
        self._node = node
        topic = node.resolve_topic_name(names.within(KEEP_OUT_MASK))
        self._mask = node.latch(OccupancyGrid, topic)
        self._info = node.latch(info_kind, names.within(KEEP_OUT_INFO))
        self._info.publish(info_kind(
            header=header(node.now()), type=_KEEP_OUT_FILTER, filter_mask_topic=topic, base=0.0,
            multiplier=1.0))
        self._clear = Caller(
            node, clear_kind, names.within('global_costmap/clear_entirely_global_costmap'))
        self._shown: tuple[tuple[Barrier, ...], str] | None = None
        self._window: Window | None = None
        self._is_costmap_stale = False
        #: Whether a filter has ever listened. One stops for a moment when its costmap is cleared.
        self.is_used = False

    def show(
        self, areas: tuple[Barrier, ...], frame_id: str, pose: Pose | None, sight: float,
    ) -> None:
        """Publish the mask if it has changed. Call this on every step.

        Nav2 redraws its global costmap only near the robot, so the next step has it cleared. A
        costmap that rolls reaches ``sight`` metres from the robot, and its mask moves with it.
        """
        self.is_used |= bool(self._info.get_subscription_count())
        if self._is_costmap_stale and self.is_used and self._clear.is_served:
            self._is_costmap_stale = False
            self._clear.call(self._clear.new_request(), lambda _: None)
        window = None
        if areas and math.isfinite(sight):
            if pose is None:
                return
            window = window_round(pose.position, sight, self._window)
        self._is_costmap_stale |= (areas, frame_id) != self._shown
        if (areas, frame_id) != self._shown or window != self._window:
            self._shown, self._window = (areas, frame_id), window
            self._mask.publish(mask_message(areas, header(self._node.now(), frame_id), window))

    def close(self) -> None:
        """Give the topics up."""
        self._node.destroy_publisher(self._mask)
        self._node.destroy_publisher(self._info)
        self._clear.close()
