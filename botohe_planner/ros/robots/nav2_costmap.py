"""How far round itself a robot can plan. One with GPS mostly has a costmap that rolls with it."""
import math

from ..running import BaseNode
from .nav2_settings import Nav2Names
from .remote_parameters import RemoteParameters


class CostmapWatch:
    """Asks Nav2's global costmap for its size, once each time that Nav2 is started."""

    def __init__(self, node: BaseNode, names: Nav2Names) -> None:
        self._parameters = RemoteParameters(node, names.within('global_costmap/global_costmap'))
        #: The metres from the robot to the nearest edge and to the furthest, if the costmap rolls.
        self.nearest_edge = self.furthest_edge = math.inf
        self._is_known = False

    @property
    def awaits_first_answer(self) -> bool:
        """Whether the costmap exists, and has not said its size yet."""
        return not self._is_known and self._parameters.is_served

    def poll(self, now: float) -> None:
        """Ask, if that is due."""
        if not self._is_known and self._parameters.is_time_to_ask(now):
            self._parameters.ask(('rolling_window', 'width', 'height'), self._hear)

    def _hear(self, rolls: bool | None, width: float | None, height: float | None) -> None:
        self._is_known, self.nearest_edge, self.furthest_edge = True, math.inf, math.inf
        if rolls and width and height:
            self.nearest_edge, self.furthest_edge = sorted((width / 2, height / 2))

    def forget(self) -> None:
        """Nav2 is not running, and may come back with another costmap."""
        self._is_known = False

    def close(self) -> None:
        """Give the service up."""
        self._parameters.close()
