"""The operator's standing choices about how missions are flown."""
from dataclasses import dataclass

from ..execution.protocol import CONTINUE


@dataclass(frozen=True)
class Policy:
    """The planner's parameters of the same names describe these."""

    require_robots: bool = False
    departure_interval: float = 2.0
    start_tolerance: float = 3.0
    contact_timeout: float = 5.0
    on_link_loss: str = CONTINUE
    auto_replan: bool = False
    #: This decides nothing. It tells a reader of the journal that the world was a simulator's.
    use_sim_time: bool = False

    def changes_since(self, before: 'Policy') -> list[str]:
        """Say which choices that can move a robot are not what the last planner had."""
        return [f'{name} was {str(old).lower()} before the restart, and is now {str(new).lower()}'
                for name in ('on_link_loss', 'auto_replan')
                if (old := getattr(before, name)) != (new := getattr(self, name))]
