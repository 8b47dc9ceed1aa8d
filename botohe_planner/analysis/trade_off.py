"""What a front trades against reward, so that charts and listings can call it by its name."""
from dataclasses import dataclass
from typing import Literal

from ..model import Mission, Plan
from .wording import kept


def has_risk(mission: Mission) -> bool:
    """Tell whether a robot can be lost anywhere on a mission's map."""
    return (not {'risk_per_second', 'shared_hazards'}.isdisjoint(mission.later_keys)
            or any(arc.survival < 1 for arc in mission.arcs))


@dataclass(frozen=True, slots=True)
class TradeOff:
    """The second axis of a front.

    Its ``kind`` is `kept` where dose has no part, `dose` on a map with dose and no risk, and
    else `priced`. Only of `dose` is less better. Where robots differ in value or in max_dose, the
    front weighs their doses, so the team's dose need not rise from each plan to the next.
    """

    kind: Literal['kept', 'dose', 'priced']
    label: str

    @classmethod
    def of(cls, mission: Mission, dose_cost: float) -> 'TradeOff':
        """Return the axis of a front that was searched with some price of dose."""
        if not (dose_cost and 'dose_rate' in mission.later_keys):
            return cls('kept', f'expected {kept(mission)}')
        if has_risk(mission):
            return cls('priced', f'expected {kept(mission)}, less the price of dose')
        return cls('dose', 'team dose')

    def height(self, plan: Plan) -> float:
        """Return where a plan lies on this axis."""
        return plan.dose if self.kind == 'dose' else plan.safety
