"""Plans the waiting that the search leaves out, and fits a team's routes to their limits with it.

Robots wait for their turn to leave, at doors, at single lanes, and for chargers that others have.
"""
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
import functools
import math

from ...model import broken_rules, Front, Plan, Robot, Route, Walk
from ...model.sorties import Charging
from ..forecast.outlook import Routes
from ..messages import Message
from ..site.charges import ends_by
from ..site.routes import amended, not_before, with_delay
from ..site.site import Site
from ..site.stands import cheapest_stand, ready_at
from ..traffic.delays import Delays, Excess, excess_of, expected_delays, idle_times, limits_in
from ..wording import Say
from .shortening import Errand, shorten, Trial

# A shorter wait is not worth planning.
_LEAST_WAIT_SECONDS = 0.01

# A planned wait changes when its robot asks for the lane, so the rest is worked out again.
_ROUNDS = 4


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
    limits = [(ends_by(site.whole, walked), walked.seconds),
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
    #: When robots that are not walked have chargers.
    taken: Sequence[Charging] = ()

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
        delays = expected_delays(self.site, list(walks.values()), self.taken)
        return {name: Trial(route, walks[name], excess_of(
            self.site, walks[name], delays[name], is_resting=name in self.resting))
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

    def with_planned_waits(self) -> 'Convoy':
        """Return the convoy with its waiting in its routes, or itself if nobody waits."""
        convoy = self
        for _ in range(_ROUNDS):
            walks = convoy.walks_of(convoy.routes)
            delays = expected_delays(self.site, walks, self.taken, will_be_planned=True)
            times = {walked.robot.name: _times_for(self.site, walked, delays[walked.robot.name])
                     for walked in walks}
            # A turn to leave shifts a plan's recharges by seconds, which is left to the mission.
            is_needed = convoy is not self or self.taken or any(
                max(it.expected.values(), default=0.0) > _LEAST_WAIT_SECONDS
                for it in delays.values())
            if not (is_needed and any(times.values())):
                break
            convoy = convoy._with_times(times)
        return convoy

    def with_pinned_recharges(self) -> 'Convoy':
        """Return it with a time for each shared charger, which a plan's own clock keeps too."""
        shared = self.site.shared_chargers
        return self._with_times({
            walked.robot.name: {index: ready_at(self.site, walked, index)
                                for index in walked.recharges if walked.nodes[index] in shared}
            for walked in self.walks_of(self.routes)})

    def _with_times(self, times: Mapping[str, Mapping[int, float]]) -> 'Convoy':
        return replace(self, routes={
            name: amended(route, times={**dict(not_before(route)), **times[name]})
            for name, route in self.routes.items()})


def _times_for(site: Site, walked: Walk, delays: Delays) -> dict[int, float]:
    """Return the times that make a robot wait as it would have to, where that is cheapest."""
    times, behind, idle = dict[int, float](), 0.0, idle_times(site, walked)
    crossings = site.lanes.crossings(tuple(walked.nodes))
    for index in sorted({*delays.expected, *delays.charging, *idle}):
        wait = delays.expected.get(index, 0.0) + delays.charging.get(index, 0.0)
        behind = max(0.0, behind - idle.get(index, 0.0)) + wait
        if wait > _LEAST_WAIT_SECONDS and behind < math.inf:
            first = max((it.last for it in crossings if it.first < index), default=0)
            place = index if index in walked.recharges else cheapest_stand(
                site, walked, max([first, *times]), index)
            times[place] = ready_at(site, walked, place) + behind
    return times


def has_waiting(site: Site) -> bool:
    """Tell whether a site has lanes or doors."""
    return bool(site.lanes or site.doors)


def offer(
    site: Site, front: Front, interval: float, *, is_fresh: bool, taken: Sequence[Charging] = (),
) -> Front:
    """Return a front whose plans have their waiting in their trails, and keep their limits.

    In a mission, robots may have to wait whatever they do. Before one, if every plan would break
    a limit, the safest is left, so that the answer to `select` can say why.
    """
    mission = front.mission
    has_limits = 'closes' in mission.later_keys or any(
        robot.max_dose is not None or mission.time_limit(robot) is not None
        for robot in mission.robots)
    if not (has_limits and site.doors or mission.is_timed and site.lanes or taken):
        return front
    plans = []
    for plan in front:
        own = replace(Convoy.of_plan(site, plan, interval, is_fresh=is_fresh), taken=taken)
        for convoy in _versions(own, is_fresh=is_fresh):
            if convoy is own:
                plans.append(plan)
                break
            trails = {name: site.trail_of(mission.robot[name], route)
                      for name, route in convoy.routes.items()}
            if not broken_rules(mission, trails):
                plans.append(Plan.from_trails(mission, trails, plan.dose_cost))
                break
    return replace(front, plans=_undominated(plans) or front.plans[:1])


def _versions(convoy: Convoy, *, is_fresh: bool) -> Iterator[Convoy]:
    """Yield what a plan may become, the best first: with its waits, and shortened if need be."""
    def with_waits(routes: Convoy) -> Iterator[Convoy]:
        if not (planned := routes.with_planned_waits()).excesses():
            yield planned
            if planned.site.shared_chargers:
                yield planned.with_pinned_recharges()

    yield from with_waits(convoy)
    if convoy.excesses():
        yield from with_waits(convoy := convoy.fitted())
    if not (is_fresh and convoy.excesses()):
        yield convoy


def _undominated(plans: list[Plan]) -> tuple[Plan, ...]:
    """Return the plans that no other beats, in order of rising reward."""
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.objectives, reverse=True):
        if not kept or plan.safety > kept[-1].safety:
            kept.append(plan)
    return tuple(reversed(kept))
