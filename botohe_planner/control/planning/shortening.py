"""Shortens a route that overruns its robot's limits, by giving up its poorest targets.

A robot that can reload or recharge does that wherever the targets that are left need it.
"""
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
import math
from typing import NamedTuple

from ...model import Robot, Route, Walk
from ...model.dose_price import dose_weight
from ...model.elements import dose_in, RADIO, within_limit
from ...model.paths import Measure, Reach, Step
from ..site.charges import ends_by, keeps_range
from ..site.refilling import refilled
from ..site.routes import (
    amended,
    cut,
    Itinerary,
    joined,
    with_delay,
    without_first_stay,
    without_work_at,
    worked_at,
)
from ..site.shortcuts import Shortcuts
from ..site.site import Site, worth_of
from ..site.stands import with_cheap_waits
from ..site.ways import safest_way
from ..traffic.delays import Excess

# Targets that lie together save little one by one, so runs of so many are weighed too. That takes
# a search for each, so it is only for routes with few targets.
_LONGEST_RUN = 4
_FEW_TARGETS = 40


class Trial(NamedTuple):
    """A route, as its robot would drive it."""

    route: Route
    walk: Walk
    excess: Excess


@dataclass(frozen=True)
class Errand:
    """One robot's route, and what it is weighed by."""

    site: Site
    robot: Robot
    route: Route
    #: Walks any route for this robot.
    try_out: Callable[[Route], Trial]
    #: The index of the route up to which it is committed.
    start: int = 0
    #: The chance that nobody else brings each target, where that is not 1.
    left: Mapping[str, float] = field(default_factory=dict)
    #: What the operator would pay for its safety, as in `robot_cost`.
    robot_cost: float = 0.0
    avoid: frozenset[Step] = frozenset()
    #: The route's targets in their order, with those that it has given up and may take back.
    targets: Sequence[str] = ()
    dose_cost: float = 0.0

    @property
    def stops(self) -> list[str]:
        """The targets that the route has ahead."""
        return [self.route[index] for index in self.route.work if index >= self.start]

    def worth(self, node: str) -> float:
        """Return what it brings to work at a node."""
        return self.left.get(node, 1.0) * worth_of(self.site.node(node))

    def merit(self, trial: Trial) -> tuple[bool, float]:
        """Return what makes one route that fits better than another."""
        walked = trial.walk
        keeps_the_rest = walked.robot.above_floor(walked.survival) and keeps_range(walked)
        reward = math.fsum(self.worth(node) * it.chance for node, it in walked.findings.items())
        safety = walked.robot.value * walked.survival
        if self.dose_cost:
            safety -= self.dose_cost * dose_weight(self.site.whole, walked.robot) * walked.dose
        return keeps_the_rest, reward + self.robot_cost * safety

    def completed(self, legs: Sequence[Route], least: Measure) -> Route:
        """Return a route that goes on from ``start`` by some legs, with what those need."""
        site, route = self.site, self.route
        head = cut(route, 0, self.start + 1)
        head = amended(head, work=(), reloads=(it for it in head.reloads if it == 0),
                       recharges=(it for it in head.recharges if it == 0), times={})
        route = site.with_doors(joined(head, *legs))
        route = refilled(site, self.robot, with_delay(route, 0.0), self.start, least=least,
                         avoid=self.avoid)
        delay = dict(self.route.waits).get(0, 0.0) if len(route) > 1 else 0.0
        return with_delay(with_cheap_waits(site, self.robot, route, self.start), delay)


def shorten(errand: Errand) -> Trial | None:
    """Return the best route that keeps the limits and has no new work. It avoids closed arcs.

    If none does, it is the straight way to the route's end. Without any way, it is None.
    """
    first = errand.try_out(errand.route)
    if first.excess and not (first.excess.seconds or first.excess.dose):
        rest = errand.try_out(without_work_at(errand.route, first.excess.missed))
        if not rest.excess:
            return rest
    least: Measure = 'dose' if first.excess.dose else 'seconds'
    everything = list(errand.targets or errand.stops)
    fitting = list(filter(None, (
        _Cutter(errand, 'risk', keeps_legs=True).cut(errand.stops),
        _Cutter(errand, least, keeps_legs=True).cut(everything),
        _Cutter(errand, least, keeps_legs=False).cut(everything))))
    if fitting:
        return max(fitting, key=errand.merit)
    route = errand.route
    way = safest_way(errand.site.paths, first.walk.robot, route[errand.start], route[-1])
    if way is None:
        return None
    straight = joined(Itinerary(route[:errand.start + 1], recharges=(
        index for index in route.recharges if index == 0)), Itinerary(way))
    return errand.try_out(refilled(errand.site, errand.robot, straight, errand.start, least=least))


def lengthen(errand: Errand) -> Trial | None:
    """Return the route with those targets taken back that fit after all, if it has any."""
    first = errand.try_out(errand.route)
    fuller = _Cutter(errand, 'seconds', keeps_legs=True).fill(errand.stops, first)
    return None if fuller is first else fuller


def given_up(before: Route, after: Trial) -> tuple[str, ...]:
    """Return the work of a route that a shorter one does not do."""
    return tuple(node for node in worked_at(before) if node not in after.walk.findings)


class _Leg(NamedTuple):
    #: With what is done on it and at its end, but for work.
    route: Route
    takes: Reach


class _Cutter:
    """Leaves out stops, and joins the rest by the route's own legs or by one kind of way."""

    def __init__(self, errand: Errand, least: Measure, *, keeps_legs: bool) -> None:
        self._errand, self._least = errand, least
        self._shortcuts = Shortcuts(errand.site, errand.robot, least, errand.avoid)
        self._legs: dict[tuple[str, str], _Leg | None] = {}
        site, route = errand.site, errand.route
        work = (index for index in route.work if index >= errand.start)
        for first, last in pairwise((errand.start, *work, len(route) - 1)) if keeps_legs else ():
            own = cut(route, first, last + 1)
            if first > errand.start or self._legs:
                own = without_first_stay(own)
            if site.first_closed(own, errand.robot) is None:
                self._legs[own[0], own[-1]] = self._measure(amended(own, work=(), waits={}))

    def cut(self, stops: list[str]) -> Trial | None:
        """Drop stops until the route fits, and then take back those that fit after all."""
        stops = self._reachable(stops)
        while (trial := self._try_out(stops)) is None or trial.excess:
            if not stops:
                return None
            dropped = self._poorest(stops, trial.excess) if trial else stops[-1:]
            stops = [stop for stop in stops if stop not in dropped]
        return self.fill(stops, trial)

    def fill(self, stops: list[str], trial: Trial) -> Trial:
        """Add to the stops of a trial the richest others that fit."""
        errand = self._errand
        order = errand.targets or errand.stops
        spare = sorted((it for it in order if it not in stops), key=errand.worth, reverse=True)
        for stop in spare[:_FEW_TARGETS]:
            more = [it for it in order if it == stop or it in stops]
            if len(spare) > _LONGEST_RUN and not self._may_fit(more, stop, trial.walk):
                continue
            fuller = self._try_out(more)
            if fuller and not fuller.excess and errand.merit(fuller) > errand.merit(trial):
                stops, trial = more, fuller
        return trial

    def _may_fit(self, stops: list[str], added: str, without: Walk) -> bool:
        """Tell without a walk whether the limits leave room for one more stop."""
        seconds, dose = self._saving(stops, slice(stops.index(added), stops.index(added) + 1))
        time_limit = ends_by(self._errand.site.whole, without)
        return within_limit(without.seconds + seconds, time_limit) and within_limit(
            without.dose + dose, without.robot.max_dose)

    def _reachable(self, wanted: list[str]) -> list[str]:
        stops = [self._errand.route[self._errand.start]]
        for stop in wanted:
            if self._leg(stops[-1], stop):
                stops.append(stop)
        return stops[1:]

    def _places(self, stops: list[str]) -> list[str]:
        """A robot that may end anywhere does so at its last stop, unless it has radio to reach."""
        errand = self._errand
        places = [errand.route[errand.start], *stops]
        ends_at_once = errand.robot.end_anywhere and errand.site.whole.delivery != RADIO
        return places if ends_at_once else [*places, errand.route[-1]]

    def _poorest(self, stops: list[str], excess: Excess) -> list[str]:
        """Return the run of stops that brings least for the share of the excess that it saves."""
        if late := [stop for stop in stops if stop in excess.missed]:
            return late[:1]

        def price(run: slice) -> tuple[float, float]:
            lost, saved = sum(map(self._errand.worth, stops[run])), self._saving(stops, run)
            share = sum(min(1.0, amount / needed) for amount, needed in zip(saved, excess[:2])
                        if needed)
            return (lost / share if share > 0 else math.inf), lost

        return stops[min(_runs(len(stops)), key=price)]

    def _saving(self, stops: list[str], run: slice) -> tuple[float, float]:
        """Return the seconds and the dose that it saves to leave some stops out."""
        places = self._places(stops)[run.start:run.stop + 2]
        work = list(map(self._errand.site.node, stops[run]))
        before = [leg.takes for step in pairwise(places) if (leg := self._leg(*step))]
        after = Reach()
        if len(places) > len(work) + 1:
            if (shortcut := self._leg(places[0], places[-1])) is None:
                return 0.0, 0.0
            after = shortcut.takes
        seconds = sum(it.seconds for it in before) + sum(it.dwell for it in work)
        dose = sum(it.dose for it in before) + sum(dose_in(it, it.dwell) for it in work)
        return seconds - after.seconds, dose - after.dose

    def _leg(self, source: str, target: str) -> _Leg | None:
        if (source, target) not in self._legs:
            way = self._shortcuts.between(source, target)
            self._legs[source, target] = self._measure(Itinerary(way)) if way else None
        return self._legs[source, target]

    def _measure(self, route: Route) -> _Leg:
        site, takes = self._errand.site, Reach()
        for arc in site.arcs_along(route):
            takes = takes.then(site.whole, self._errand.robot, arc)
        return _Leg(route, takes)

    def _try_out(self, stops: list[str]) -> Trial | None:
        legs = []
        for number, step in enumerate(pairwise(self._places(stops))):
            if (leg := self._leg(*step)) is None:
                return None
            work = (len(leg.route) - 1,) if number < len(stops) else ()
            legs.append(amended(leg.route, work=work))
        return self._errand.try_out(self._errand.completed(legs, self._least))


def _runs(count: int) -> Iterator[slice]:
    """Yield the runs of so many stops that are worth weighing."""
    longest = _LONGEST_RUN if count <= _FEW_TARGETS else 1
    for first in range(count):
        for last in range(first, count):
            if last - first < longest or count <= _FEW_TARGETS and last == count - 1:
                yield slice(first, last + 1)
