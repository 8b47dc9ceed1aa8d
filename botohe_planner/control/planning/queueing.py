"""Fits a team's routes to their limits once the waiting is counted, which the search leaves out.

Robots wait for their turn to leave, at doors, and at single lanes.
"""
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
import functools
import math

from ...model import broken_rules, Front, Plan, Robot, Route, Walk
from ..forecast.outlook import Routes
from ..messages import Message
from ..site.routes import with_delay
from ..site.site import Site
from ..traffic.delays import Excess, excess_of, expected_delays, limits_in
from ..wording import Say
from .shortening import Errand, shorten, Trial


def take_turns(
    site: Site, interval: float, routes: Routes, robots: Mapping[str, Robot],
    walk_of: Callable[[str], Walk],
) -> dict[str, Route]:
    """Delay the routes of some robots. A walk is slow, so only one against the clock is made."""
    delayed = dict(routes)
    leaving = [name for name, route in routes.items() if name in robots and len(route) > 1]
    for turn, name in enumerate(leaving):
        delay = turn * interval
        if 'closes' in site.whole.later_keys or site.whole.time_limit(robots[name]) is not None:
            delay = min(delay, _may_wait(site, walk_of(name)))
        delayed[name] = with_delay(routes[name], delay)
    return delayed


def _may_wait(site: Site, walked: Walk) -> float:
    """Return how much later a walk can surely begin: half of what its limits of time leave."""
    limits = [(site.whole.time_limit(walked.robot), walked.seconds),
              *((site.node(walked.nodes[index]).closes, walked.arrivals[index])
                for index in walked.work)]
    return max(0.0, min((limit - time for limit, time in limits if limit is not None),
                        default=math.inf) / 2)


@dataclass(frozen=True)
class Convoy:
    """Some robots' routes, among all that share the lanes."""

    site: Site
    routes: Routes
    #: Walks the whole team, given these robots' routes.
    walks_of: Callable[[Routes], Sequence[Walk]]
    #: The robots that have yet to set off, and the index up to which each route is committed.
    resting: Collection[str] = ()
    starts: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of_plan(cls, site: Site, plan: Plan, interval: float, *, is_fresh: bool) -> 'Convoy':
        """Return the convoy of a plan. In a fresh one, robots leave their starts in turn."""
        team = plan.mission.robot

        def walks_of(routes: Routes) -> list[Walk]:
            timed = take_turns(site, interval, routes, team if is_fresh else {},
                               lambda name: site.walk(team[name], routes[name]))
            return [site.walk(team[name], route) for name, route in timed.items()]

        routes = {name: site.route_of(team[name], it) for name, it in plan.nodes_by_robot.items()}
        return cls(site, routes, walks_of, tuple(team) if is_fresh else ())

    def _trials(self, routes: Routes) -> dict[str, Trial]:
        walks = {walked.robot.name: walked for walked in self.walks_of(routes)}
        delays = expected_delays(self.site, list(walks.values()))
        return {name: Trial(route, walks[name], excess_of(
            self.site, walks[name], delays[name].longest, is_resting=name in self.resting))
            for name, route in routes.items()}

    def _try_out(self, routes: Routes, name: str, route: Route) -> Trial:
        return self._trials({**routes, name: route})[name]

    def excesses(self) -> dict[str, Excess]:
        """Return the robots that would break a limit."""
        return {name: it.excess for name, it in self._trials(self.routes).items() if it.excess}

    def breaches(self) -> list[Message]:
        """Say who would break which limits."""
        return [Say.BREAKS_BY_WAITING(robot=name, limits=limits_in(excess))
                for name, excess in self.excesses().items()]

    def fitted(self) -> 'Convoy':
        """Shorten the routes that would break a limit, until no more do."""
        routes, hopeless = dict(self.routes), set[str]()
        while True:
            trials = self._trials(routes)
            name = next((it for it in trials if trials[it].excess and it not in hopeless), None)
            if name is None:
                return replace(self, routes=routes)
            shorter = shorten(Errand(
                self.site, trials[name].walk.robot, routes[name],
                functools.partial(self._try_out, routes, name), self.starts.get(name, 0)))
            if shorter is None or shorter.excess or (
                    len(shorter.route.work) == len(routes[name].work)):
                hopeless.add(name)
            routes[name] = shorter.route if shorter else routes[name]


def has_waiting(site: Site) -> bool:
    """Tell whether a site has lanes or doors."""
    return bool(site.lanes or site.doors)


def offer(site: Site, front: Front, interval: float, *, is_fresh: bool) -> Front:
    """Return a front whose plans keep their limits with their waiting.

    In a mission, robots may have to wait whatever they do. Before one, if every plan would break
    a limit, the safest is left, so that the answer to `select` can say why.
    """
    mission = front.mission
    has_limits = 'closes' in mission.later_keys or any(
        robot.max_dose is not None or mission.time_limit(robot) is not None
        for robot in mission.robots)
    if not (has_limits and has_waiting(site)):
        return front
    plans = []
    for plan in front:
        convoy = Convoy.of_plan(site, plan, interval, is_fresh=is_fresh)
        if not convoy.excesses():
            plans.append(plan)
            continue
        convoy = convoy.fitted()
        trails = {name: Route(route, route.work) for name, route in convoy.routes.items()}
        if not (is_fresh and convoy.excesses() or broken_rules(mission, trails)):
            plans.append(Plan.from_trails(mission, trails))
    return replace(front, plans=_undominated(plans) or front.plans[:1])


def _undominated(plans: list[Plan]) -> tuple[Plan, ...]:
    """Return the plans that no other beats, in order of rising reward."""
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.objectives, reverse=True):
        if not kept or plan.expected_value_kept > kept[-1].expected_value_kept:
            kept.append(plan)
    return tuple(reversed(kept))
