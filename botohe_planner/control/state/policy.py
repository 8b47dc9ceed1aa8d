"""The operator's standing choices about how missions are flown."""
from dataclasses import dataclass

from ...execution.protocol import CONTINUE, RETURN
from ...execution.readings import MIN_BATTERY


@dataclass(frozen=True)
class Policy:
    """The planner's parameters of the same names describe these."""

    require_robots: bool = False
    departure_interval: float = 2.0
    start_tolerance: float = 3.0
    contact_timeout: float = 5.0
    on_link_loss: str = CONTINUE
    auto_replan: bool = False
    stray_tolerance: float = 5.0
    on_limit: str = RETURN
    min_battery: float = MIN_BATTERY
    #: This decides nothing. It tells a reader of the journal that the world was a simulator's.
    use_sim_time: bool = False
