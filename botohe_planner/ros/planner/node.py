"""The planner node. It listens for another planner first, and takes charge if there is none."""
import math
import time
from typing import Any

from ..convert.geometry import header
from ..parameters import Parameters
from ..running import BaseNode, run_node
from .parameters import search_options, SETTINGS
from .presence import Presence
from .runtime import PlannerRuntime
from .search_worker import SearchWorker

_TICK_SECONDS = 0.05

# A planner that stands down stays this long, so that the one in charge hears of it.
_FAREWELL_SECONDS = 2.0


class Planner(BaseNode):
    """Until it is in charge, it has no service, reads no journal and sends no order."""

    def __init__(self, **options: Any) -> None:
        super().__init__('planner', **options)
        self._settings = Parameters(self, SETTINGS, search_options)
        self._worker = SearchWorker(self._settings['algorithm'], self.complain)
        self._presence = Presence(self)
        self.runtime: PlannerRuntime | None = None
        self._exit_at = -math.inf
        self.every(_TICK_SECONDS, self._tick)

    def _tick(self) -> None:
        if self.exit_reason or self.runtime is None and not self._presence.has_listened:
            self._presence.announce(header(self.now()))
        elif superior := self._presence.superior():
            self._stand_down(superior)
        elif self.runtime is None:
            self.runtime = PlannerRuntime(self, self._settings, self._presence, self._worker)
        else:
            self.runtime.tick()

    def _stand_down(self, superior: str) -> None:
        self.exit_reason = (
            f'another planner is in charge here: {superior}. This one ends; stop that one first, '
            'or give this one its own namespace or ROS_DOMAIN_ID')
        self.complain(self.exit_reason)
        self._exit_at = time.monotonic() + _FAREWELL_SECONDS
        if self.runtime is not None:
            self.runtime.close()

    def wind_down(self) -> bool:
        is_served = self.runtime is None or self.runtime.wind_down()
        return is_served and time.monotonic() >= self._exit_at

    def destroy_node(self) -> None:
        self._worker.close()
        if self.runtime is not None:
            self.runtime.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(Planner)
