"""What a plan would change in a mission that is under way, against carrying on."""
from dataclasses import dataclass
from itertools import pairwise

from ...analysis.budgets import has_timetables
from ...model.dose_price import dose_weight
from ..messages import Message
from ..site.routes import worked_at
from ..state import State
from ..wording import Say
from .budgets import Budget, budget, has_limits
from .outlook import expected_reward, open_targets, Prospect, prospects, Routes
from .unheard import is_stranded


@dataclass(frozen=True)
class RobotChange:
    """One robot's chance of getting home, now and under the plan, and its new route."""

    robot: str
    survival_now: float
    survival: float
    route: tuple[str, ...]
    #: Its new route passes where a robot was lost.
    crosses_loss: bool
    value: float = 1.0
    #: Where it would work, and its time and dose in the end if those matter.
    work: tuple[str, ...] = ()
    budget: Budget | None = None


@dataclass(frozen=True)
class Changes:
    """A plan against carrying on. The rewards include what has been collected."""

    plan_id: str
    reward_now: float
    reward: float
    targets_added: tuple[str, ...]
    targets_dropped: tuple[str, ...]
    robots: tuple[RobotChange, ...]
    #: How much more the team's dose would cost, as in `Plan.safety`.
    dose_price: float = 0.0

    @property
    def value_gained(self) -> float:
        """How much more value is expected to get home. Where all values are 1, that is robots."""
        return sum(robot.value * (robot.survival - robot.survival_now) for robot in self.robots)

    @property
    def notes(self) -> list[Message]:
        """What changes, with a note for each kind of thing."""
        notes = [Say.REWARD_CHANGES(before=self.reward_now, after=self.reward)]
        if self.targets_added:
            notes.append(Say.ADDS_TARGETS(nodes=self.targets_added))
        if self.targets_dropped:
            notes.append(Say.DROPS_TARGETS(nodes=self.targets_dropped))
        if not (self.targets_added or self.targets_dropped):
            notes.append(Say.SAME_TARGETS())
        notes.append(Say.SURVIVALS(changes=[
            Say.SURVIVAL_OF(robot=it.robot, before=it.survival_now, after=it.survival)
            for it in self.robots]))
        notes += [Say.TRAIL_BUDGET(robot=it.robot, budget=it.budget) for it in self.robots
                  if it.budget and len(it.route) > 1]
        if crossing := [it.robot for it in self.robots if it.crosses_loss]:
            notes.append(Say.CROSSES_LOSS(robots=crossing))
        return notes


def budget_matters(state: State, name: str) -> bool:
    """Tell whether a robot's time, dose or battery is worth showing."""
    return (has_timetables(state.known_site.whole) or has_limits(state, name)
            or state.trips[name].log.metered is not None)


def changes_of(
    state: State, plan_id: str, routes: Routes, carrying_on: Routes, dose_cost: float = 0.0,
) -> Changes:
    """Compare new routes for some robots with those that they have, or would carry on with."""
    before, after = prospects(state, carrying_on), prospects(state, {**carrying_on, **routes})
    had, has = open_targets(state, before), open_targets(state, after)
    site, flagged = state.known_site, state.flagged

    def richest_first(nodes: set[str]) -> tuple[str, ...]:
        return tuple(sorted(nodes, key=lambda node: (-site.node(node).reward, node)))

    def survival(name: str, ahead: Prospect) -> float:
        return 0.0 if is_stranded(state, name, ahead, turns_home=True) else ahead.survival

    def change_for(name: str) -> RobotChange:
        route, value = routes[name], state.trips[name].robot.value
        planned = budget(state, name, after[name]) if budget_matters(state, name) else None
        return RobotChange(
            name, survival(name, before[name]), survival(name, after[name]), tuple(route),
            not flagged.isdisjoint(pairwise(route)), value, worked_at(route), planned)

    return Changes(
        plan_id, expected_reward(state, before), expected_reward(state, after),
        richest_first(has.keys() - had.keys()), richest_first(had.keys() - has.keys()),
        tuple(map(change_for, routes)), dose_cost and dose_cost * sum(
            dose_weight(site.whole, state.trips[name].robot)
            * (after[name].dose - before[name].dose)
            for name in routes))
