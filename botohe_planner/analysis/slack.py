"""The moments at which a robot could leave its trail, and what it has to spare at each."""
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
import itertools
import math
from typing import NamedTuple

from ..model import Mission, Node, Walk
from ..model.elements import LIMIT_SLACK
from ..model.sorties import chargings_of, loads_of
from .budgets import Gauge, has_cargo


class Chargers:
    """When some robots leave no room at each charger."""

    def __init__(self, mission: Mission, walks: Iterable[Walk]) -> None:
        changes: dict[str, list[tuple[float, int]]] = {}
        for each in chargings_of(walks):
            if each.ends > each.begins:
                changes.setdefault(each.node, []).extend(((each.begins, 1), (each.ends, -1)))
        self._full = {node: list(_spans_of_at_least(sorted(times), mission.chargers.get(node, 1)))
                      for node, times in changes.items()}

    def __bool__(self) -> bool:
        return any(self._full.values())

    def next_free(self, node: str, time: float, seconds: float) -> float:
        """Return the first moment from a time on at which a recharge of so long could begin."""
        for span in self._full.get(node, ()):
            if _overlaps(span, time, seconds):
                time = span[1]
        return time

    def last_free(self, node: str, time: float, seconds: float) -> float:
        """Return the last moment up to a time at which a recharge of so long could begin."""
        for span in reversed(self._full.get(node, ())):
            if _overlaps(span, time, seconds):
                time = span[0] - seconds
        return time


def _spans_of_at_least(
    changes: list[tuple[float, int]], robots: float,
) -> Iterator[tuple[float, float]]:
    present = itertools.accumulate(change for _, change in changes)
    for ((begins, _), (ends, _)), number in zip(itertools.pairwise(changes), present):
        if number >= robots and ends > begins:
            yield begins, ends


def _overlaps(span: tuple[float, float], begins: float, seconds: float) -> bool:
    rounding = LIMIT_SLACK * (1 + span[1])
    return begins < span[1] - rounding and begins + seconds > span[0] + rounding


class Spare(NamedTuple):
    """How much later a robot could go on, and the node whose window bounds that.

    Without a node it is the deadline. ``charger`` is one whose other users make it less.
    """

    seconds: float
    closing: Node | None = None
    charger: str = ''


@dataclass(slots=True)
class Turnoff:
    """A robot as it arrives at a node of its trail, or as it leaves."""

    index: int
    time: float
    #: The number of refills behind it.
    sortie: int
    #: The seconds and metres that it has used of this charge, and its load.
    seconds: float
    length: float
    load: float
    #: How much later this charge could have begun, with every window so far kept, and the waits
    #: so far that use it up. Setting off later makes those shorter.
    leeway: float
    waited: float
    #: What the trail still takes of this charge and this load. Waits are part of the seconds.
    rest_seconds: float = 0.0
    rest_length: float = 0.0
    rest_demand: float = 0.0
    rest_waits: float = 0.0
    spare: Spare = Spare(math.inf)
    #: The same if chargers had room for all.
    spare_alone: Spare = Spare(math.inf)


def turnoffs(mission: Mission, walk: Walk, chargers: Chargers) -> list[list[Turnoff]]:
    """List them for each index of a trail: on arriving, and on leaving if it does anything."""
    found = list(_with_what_is_behind(mission, walk))
    _add_what_is_ahead(mission, walk, chargers, found)
    return found


def _waiting(mission: Mission, walk: Walk) -> dict[int, float]:
    """Return the seconds that a robot waits at each index, as told to or for a window."""
    waits = walk.waits
    for index in walk.work:
        if (early := mission.node[walk.nodes[index]].opens - walk.arrivals[index]) > 0:
            waits[index] = max(waits.get(index, 0.0), early)
    return waits


def _with_what_is_behind(mission: Mission, walk: Walk) -> Iterator[list[Turnoff]]:
    robot, gauge, waits, work = walk.robot, Gauge(walk), _waiting(mission, walk), set(walk.work)
    refills = {*walk.reloads, *walk.recharges}
    loads = loads_of(mission, walk) if has_cargo(mission) else [0.0] * len(walk.nodes)
    load, sortie = robot.capacity - robot.used_capacity, 0
    leeway, waited, told = 0.0 if robot.under_way else math.inf, 0.0, walk.waits
    for index, arrival in enumerate(walk.arrivals):
        here = [Turnoff(index, arrival, sortie, *gauge.on_arriving(index), load, leeway, waited)]
        node, load = mission.node[walk.nodes[index]], loads[index]
        wait = waits.get(index, 0.0)
        waited += wait - (0.0 if index or robot.under_way else told.get(0, 0.0))
        if index in work and node.closes is not None:
            leeway = min(leeway, max(0.0, node.closes - arrival - wait) + waited)
        if index in refills or index in work or index in waits:
            sortie += index in refills
            used = gauge.when_done(index)
            if index in walk.recharges:
                used, leeway, waited = (0.0, 0.0), math.inf, 0.0
            here.append(
                Turnoff(index, walk.departures[index], sortie, *used, load, leeway, waited))
        yield here


def _add_what_is_ahead(
    mission: Mission, walk: Walk, chargers: Chargers, found: list[list[Turnoff]],
) -> None:
    robot, waits, work = walk.robot, _waiting(mission, walk), set(walk.work)
    charges, told = Gauge(walk).charges, walk.waits
    spare = alone = Spare(
        math.inf if mission.deadline is None else max(0.0, mission.deadline - walk.seconds))
    charge, waited, demand, lead = charges.pop(), 0.0, 0.0, 0.0

    def note(turnoff: Turnoff) -> None:
        turnoff.rest_seconds = charge.seconds + lead - turnoff.seconds
        turnoff.rest_length = charge.length - turnoff.length
        turnoff.rest_demand, turnoff.rest_waits = demand, waited
        turnoff.spare, turnoff.spare_alone = spare, alone

    for index, (arriving, *leaving) in reversed(list(enumerate(found))):
        if leaving:
            note(leaving[0])
            node, wait = mission.node[walk.nodes[index]], waits.get(index, 0.0)
            if index in walk.recharges:
                charge, waited = charges.pop(), -told.get(index, 0.0)
                spare = _before_recharging(walk, index, chargers, spare)
            elif index == 0 and not robot.under_way:
                lead = told.get(0, 0.0)  # It is a wait like any other after a detour.
            if index in walk.reloads:
                demand = 0.0
            if index in work:
                demand += node.demand
                spare, alone = (_before_work(node, arriving.time + wait, each)
                                for each in (spare, alone))
            waited += wait
            spare, alone = (each._replace(seconds=each.seconds + wait) for each in (spare, alone))
        note(arriving)


def _before_work(node: Node, begins: float, spare: Spare) -> Spare:
    if node.closes is not None and node.closes - begins < spare.seconds:
        return Spare(max(0.0, node.closes - begins), node)
    return spare


def _before_recharging(walk: Walk, index: int, chargers: Chargers, spare: Spare) -> Spare:
    """A robot that comes late may wait for the charger, so its last free turn counts."""
    seconds, node = walk.robot.recharge_time or 0.0, walk.nodes[index]
    begins = walk.departures[index] - seconds
    latest = chargers.last_free(node, begins + spare.seconds, seconds)
    if latest < begins + spare.seconds:
        return Spare(max(0.0, latest - begins), spare.closing, node)
    return spare
