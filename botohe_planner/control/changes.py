"""What a plan would change in a mission that is under way, against carrying on."""
from dataclasses import dataclass
from itertools import pairwise

from ..model.phrases import quote, some
from .budgets import Budget, budget
from .outlook import expected_reward, open_targets, prospects, Routes
from .routes import worked_at
from .state import State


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
    #: In a timed mission: where it would work, and its time and dose in the end.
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

    @property
    def value_gained(self) -> float:
        """How much more value is expected to get home. Where all values are 1, that is robots."""
        return sum(robot.value * (robot.survival - robot.survival_now) for robot in self.robots)

    def in_words(self) -> list[str]:
        """Say what changes, a phrase for each kind of thing."""
        words = [f'expected reward in all {self.reward_now:.4g} -> {self.reward:.4g}']
        for verb, targets in (('adds', self.targets_added), ('drops', self.targets_dropped)):
            words += [f'{verb} {some(map(quote, targets))}'] if targets else []
        if not (self.targets_added or self.targets_dropped):
            words.append('the same targets')
        words.append('survival ' + some((
            f'{robot.robot} {robot.survival_now:.3f} -> {robot.survival:.3f}'
            for robot in self.robots), most=12))
        words += [f'{robot.robot}: {robot.budget}' for robot in self.robots
                  if robot.budget and len(robot.route) > 1]
        if crossing := [robot.robot for robot in self.robots if robot.crosses_loss]:
            words.append(f'crossing where a robot was lost: {", ".join(crossing)}')
        return words


def changes_of(state: State, plan_id: str, routes: Routes) -> Changes:
    """Compare new routes for some robots with those that they have."""
    before, after = prospects(state), prospects(state, routes)
    had, has = open_targets(state, before), open_targets(state, after)
    site, flagged = state.known_site, state.open_run.flagged

    def richest_first(nodes: set[str]) -> tuple[str, ...]:
        return tuple(sorted(nodes, key=lambda node: (-site.node(node).reward, node)))

    return Changes(
        plan_id, expected_reward(state, before), expected_reward(state, after),
        richest_first(has.keys() - had.keys()), richest_first(had.keys() - has.keys()),
        tuple(RobotChange(name, before[name].survival, after[name].survival, tuple(route),
                          not flagged.isdisjoint(pairwise(route)), state.trips[name].robot.value,
                          worked_at(route),
                          budget(state, name, after[name]) if state.is_timed else None)
              for name, route in routes.items()))
