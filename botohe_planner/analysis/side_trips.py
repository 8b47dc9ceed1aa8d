"""Whether a trail has room for one more target, and if not, which limit is in the way."""
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
import math

from ..model import Node, Walk
from ..model.elements import dose_in, LIMIT_SLACK, within_limit
from ..model.paths import may_recharge, Measure
from .detours import Detour, Detours
from .distances import Distances
from .shortages import Limit, NO_WAY, Shortage, Shortfall
from .slack import Chargers


@dataclass(slots=True)
class _Battery:
    """One charge on a detour. Its fields are those of a `Turnoff`."""

    seconds: float = 0.0
    length: float = 0.0
    leeway: float = math.inf
    waited: float = 0.0

    def use(self, seconds: float, metres: float = 0.0) -> None:
        self.seconds += seconds
        self.length += metres

    def work(self, node: Node, arrival: float) -> None:
        if node.closes is not None:
            self.leeway = min(self.leeway, max(0.0, node.closes - arrival) + self.waited)
        self.waited += max(0.0, node.opens - arrival)
        self.seconds += node.stay(arrival)


@dataclass(slots=True)
class _Outcome:
    """What a detour comes to."""

    #: When the work could begin, and by how much the rest of the trail is put off.
    begins: float
    delay: float
    #: Where the robot queues for a charger.
    queues_at: str
    #: The most seconds and metres that one charge has to give, and the least load on board.
    seconds: float
    length: float
    load: float


class SideTrips:
    """Judges the detours by which a robot could leave its trail, work at a node and rejoin it.

    It may set off later, wait where that is free, and reload or recharge. Each measure is taken
    at its least. The rest of the plan stays as it is, so a shortage says that this plan has no
    room, and not that no plan has.
    """

    def __init__(self, distances: Distances, walk: Walk, team: Sequence[Walk]) -> None:
        self.walk = walk
        #: The nodes of the trail.
        self.passes = frozenset(walk.nodes)
        self._distances, self._mission, self._robot = distances, distances.mission, walk.robot
        self._chargers = Chargers(self._mission, (each for each in team if each is not walk))
        self._detours = Detours(distances, walk, self._chargers)
        mission, robot = self._mission, self._robot
        self._is_unbounded = not (
            mission.restricted or mission.air or robot.min_survival or robot.capacity
            or 'closes' in mission.later_keys or any(limit is not None for limit in (
                mission.deadline, robot.endurance, robot.range, robot.max_dose)))
        self._renewable = {Limit.LOAD} if mission.depots else set()
        if may_recharge(mission, robot):
            self._renewable |= {Limit.ENDURANCE, Limit.RANGE}

    def shortage(self, node: Node) -> Shortage | None:
        """Return what keeps the robot from adding the work at a node, if anything does."""
        if self._is_unbounded:
            return None
        nearest = NO_WAY
        for detour in self._detours.to(node):
            if (outcome := self._follow(detour, node, self._chargers)) is None:
                continue
            if not (shortfalls := list(self._shortfalls(detour, node, outcome))):
                return None
            nearest = min(nearest, Shortage.of(
                self._mission, self._robot, node, detour, shortfalls, self._renewable))
        return nearest

    def least(self, node: Node, measure: Measure) -> float:
        """Return the least of a measure that the ways to a node and on from it take."""
        nearest, number = self._distances.nearest, self._distances.number[node.id]
        there, back = (nearest(measure, self.passes, outward).costs[number]
                       for outward in (True, False))
        if self._robot.end_anywhere:
            return min(there + back,
                       nearest(measure, frozenset(self.walk.nodes[-1:]), True).costs[number])
        return there + back

    def _follow(self, detour: Detour, node: Node, chargers: Chargers | None) -> _Outcome | None:
        """Go through a detour, or return None if a part of it has no way."""
        robot, turnoff = self._robot, detour.turnoff
        unasked = [0.0] * (len(detour.calls) + 1)
        times = detour.legs('seconds') if self._mission.is_timed else unasked
        lengths = unasked if robot.range is None and self._mission.is_timed else detour.legs(
            'length')
        if sum(times) + sum(lengths) == math.inf:
            return None
        time, load = turnoff.time, turnoff.load
        battery = _Battery(turnoff.seconds, turnoff.length, turnoff.leeway, turnoff.waited)
        found, has_worked = _Outcome(time, 0.0, '', 0.0, 0.0, 0.0), False
        for call, driving, metres in zip(detour.calls, times, lengths):
            time += driving
            battery.use(driving, metres)
            if call.reloads:
                time, load = time + robot.reload_time, robot.capacity
                battery.use(robot.reload_time)
            elif call.recharges:
                time += self._settle(battery, found, detour.is_relayed and not has_worked)
                charging = robot.recharge_time or 0.0
                if chargers and (turn := chargers.next_free(call.node, time, charging)) > time:
                    time, found.queues_at = turn, call.node
                time, battery = time + charging, _Battery()
            else:
                found.begins, has_worked = max(time, node.opens), True
                battery.work(node, time)
                time, load = found.begins + node.dwell, load - node.demand
                found.load = load
        found.delay = time + times[-1] - turnoff.time
        found.load = min(found.load, load - turnoff.rest_demand)
        # The delay shortens later waits. What is left of them may go into a later start too.
        shortened = max(0.0, min(found.delay, turnoff.rest_waits))
        battery.use(times[-1] + turnoff.rest_seconds - shortened,
                    lengths[-1] + turnoff.rest_length)
        battery.waited += max(0.0, min(turnoff.rest_waits - shortened,
                                       turnoff.spare.seconds - found.delay))
        found.delay += self._settle(
            battery, found, detour.is_relayed and detour.calls[-1].recharges)
        return found

    def _settle(self, battery: _Battery, found: _Outcome, may_relay: bool) -> float:
        """Note what a charge has given, or else return the time of recharging on the way."""
        seconds = battery.seconds - min(battery.leeway, battery.waited)
        if may_relay:
            return self._relays(seconds, battery.length)
        found.seconds = max(found.seconds, seconds)
        found.length = max(found.length, battery.length)
        return 0.0

    def _relays(self, seconds: float, length: float) -> float:
        """Return the least time of the recharges on a way that may be too long for one charge."""
        robot = self._robot
        charges = max(used / limit if (limit := robot.usable(whole)) else 0.0
                      for used, whole in ((seconds, robot.endurance), (length, robot.range)))
        return max(0, math.ceil(charges - LIMIT_SLACK) - 1) * (robot.recharge_time or 0.0)

    def _shortfalls(self, detour: Detour, node: Node, outcome: _Outcome) -> Iterator[Shortfall]:
        robot, walk = self._robot, self.walk
        yield from self._of_time(detour, node, outcome)
        if robot.endurance is not None:
            # Times are differences of the mission's clock, whose rounding grows with it.
            yield from self._of_budget(Limit.ENDURANCE, outcome.delay, robot.endurance,
                                       outcome.seconds - outcome.begins * LIMIT_SLACK)
        if robot.range is not None:
            yield from self._of_budget(
                Limit.RANGE, sum(detour.legs('length')), robot.range, outcome.length)
        if robot.max_dose is not None:
            dose = sum(detour.legs('dose')) + dose_in(node, node.dwell)
            yield from self._of_budget(Limit.DOSE, dose, robot.max_dose, walk.dose + dose)
        if node.demand and outcome.load < -LIMIT_SLACK * robot.capacity:
            yield Shortfall(Limit.LOAD, node.demand, node.demand + outcome.load)
        if robot.min_survival:
            then = walk.survival * self._survival(detour, node) * robot.outlasts(node, node.dwell)
            if not robot.above_floor(then):
                yield Shortfall(
                    Limit.SURVIVAL, walk.survival - then, walk.survival - robot.min_survival)

    def _of_budget(
        self, limit: Limit, added: float, whole: float, total: float,
    ) -> Iterator[Shortfall]:
        usable = whole * (1 - self._robot.reserve)
        if not within_limit(total, usable):
            yield Shortfall(limit, added, added - (total - usable), total,
                            is_in_reserve=within_limit(total, whole))

    def _of_time(self, detour: Detour, node: Node, outcome: _Outcome) -> Iterator[Shortfall]:
        def late(outcome: _Outcome, spare: float) -> bool:
            return not (within_limit(outcome.begins, node.closes)
                        and outcome.delay <= spare + LIMIT_SLACK * (outcome.begins + spare))

        spare, alone = detour.turnoff.spare, detour.turnoff.spare_alone
        if not late(outcome, spare.seconds):
            return
        unqueued = outcome.queues_at and self._follow(detour, node, None) or outcome
        if not late(unqueued, alone.seconds):
            yield Shortfall(Limit.CHARGER, outcome.delay, spare.seconds,
                            where=outcome.queues_at or spare.charger)
        elif node.closes is not None and not within_limit(unqueued.begins, node.closes):
            yield Shortfall(Limit.WINDOW, unqueued.begins, node.closes)
        else:
            yield Shortfall(Limit.TIME, unqueued.delay, alone.seconds,
                            where=alone.closing.id if alone.closing else '')

    def _survival(self, detour: Detour, node: Node) -> float:
        """Return the chance of getting through a detour's ways, if through the trail."""
        mission, distances, factor = self._mission, self._distances, self._robot.risk_factor
        if not mission.shared_hazards:
            return math.exp(-factor * sum(detour.legs('risk'))) if factor else 1.0
        steps = [step for outward in (True, False)
                 for step in distances.safest_steps(self.passes, node.id, outward=outward)]
        before, after = self._spared, mission.draws.along([*self._steps, *steps])[-1].spared
        own = math.exp(-factor * sum(distances.legs[step].risk for step in steps))
        return own * after / before if before else own

    @cached_property
    def _steps(self) -> list[tuple[str, str]]:
        """The arcs of the trail that have a shared hazard."""
        return [step for step in zip(self.walk.nodes, self.walk.nodes[1:])
                if step in self._mission.draws.on]

    @cached_property
    def _spared(self) -> float:
        return self._mission.draws.along(self._steps)[-1].spared
