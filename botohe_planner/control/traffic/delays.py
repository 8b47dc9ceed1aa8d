"""How long a plan's robots should wait for lanes and chargers, and what that costs them."""
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
import heapq
import math
from typing import NamedTuple

from ...model import Walk
from ...model.elements import dose_in, LIMIT_SLACK, within_limit
from ...model.paths import Step
from ...model.sorties import Charging
from ..messages import Message
from ..site.charges import charges_ahead
from ..site.lanes import Crossing, Stage
from ..site.routes import not_before
from ..site.site import Site
from ..site.stands import prices_along
from ..wording import Say
from .gates import LEAD_SECONDS

# Of two robots that ask for a section within this time, either may be heard first.
_TIE_SECONDS = 1.0

_ROUNDING = 1e-6


@dataclass
class Delays:
    """The seconds that one robot should wait at the index of each gate.

    A wait is infinite behind a robot whose trail ends in the section.
    """

    expected: dict[int, float] = field(default_factory=dict)
    #: With the robots that ask at about the same time going first, as they may.
    longest: dict[int, float] = field(default_factory=dict)
    #: The same before each recharge.
    charging: dict[int, float] = field(default_factory=dict)


class _Request(NamedTuple):
    time: float
    number: int
    gate: int
    #: None for the charger at ``gate``.
    stage: Stage | None
    #: How far the robot is behind its timetable by then.
    behind: float


def expected_delays(
    site: Site, walks: Sequence[Walk], taken: Iterable[Charging] = (), *,
    will_be_planned: bool = False,
) -> dict[str, Delays]:
    """Return each robot's waiting. Other robots have ``taken`` some chargers for some times.

    A robot asks for a lane only as a planned wait ends, which counts if these ``will_be_planned``.
    """
    return _Queues(site, walks, taken, will_be_planned).run()


class _Queues:
    """Serves a team's requests in the order in which they would be made."""

    def __init__(
        self, site: Site, walks: Sequence[Walk], taken: Iterable[Charging], will_be_planned: bool,
    ) -> None:
        self._site, self._walks, self._will_be_planned = site, walks, will_be_planned
        self._delays = [Delays() for _ in walks]
        self._idle = [idle_times(site, walked) for walked in walks]
        self._needs = list(map(self._needs_of, walks))
        self._asking: list[_Request] = []
        self._free: dict[Step, float] = {}
        self._chargings = [(it.node, it.begins, it.ends) for it in taken]

    def _needs_of(self, walked: Walk) -> Iterator[tuple[int, Stage | None]]:
        site, nodes = self._site, walked.nodes
        stages = site.lanes.stages(tuple(nodes), prices_along(site, walked.robot, nodes))
        needs: list[tuple[int, Stage | None]] = [
            *((index, None) for index in walked.recharges if nodes[index] in site.shared_chargers),
            *((max(0, stage.gate), stage) for stage in stages)]
        return iter(sorted(needs, key=lambda need: need[0]))

    def run(self) -> dict[str, Delays]:
        lanes = self._site.lanes
        for number, walked in enumerate(self._walks):
            if walked.nodes[0] in lanes.of_node:
                inside = lanes.crossings(tuple(walked.nodes))[:1]
                self._free |= {it.section: self._leaves(walked, it) for it in inside}
            self._ask(number, 0, 0.0)
        while self._asking:
            request = heapq.heappop(self._asking)
            if request.stage:
                self._serve_lanes(request, request.stage)
            else:
                self._serve_charger(request)
        return {walked.robot.name: it for walked, it in zip(self._walks, self._delays)}

    def _ask(self, number: int, since: int, behind: float) -> None:
        """Make a robot's next request. It was so far behind after the index ``since``."""
        if (need := next(self._needs[number], None)) is None:
            return
        (gate, stage), walked = need, self._walks[number]
        times = walked.departures
        behind = max(0.0, behind - sum(
            idle for index, idle in self._idle[number].items() if since < index <= gate))
        time = times[gate] - (walked.robot.recharge_time or 0.0)
        if stage:  # It asks as it leaves a node, well before the gate, but after any long stay.
            heard = (time for time in times[gate::-1] if time < times[gate] - LEAD_SECONDS)
            time = max([next(heard, times[0]),
                        *(times[it] for it in walked.recharges if it <= gate),
                        *(times[it] - LEAD_SECONDS for it, _ in not_before(walked.nodes)
                          if it <= gate)])
        heapq.heappush(self._asking, _Request(time + behind, number, gate, stage, behind))

    def _leaves(self, walked: Walk, crossing: Crossing) -> float:
        stays = walked.nodes[crossing.last] in self._site.lanes.of_node
        return math.inf if stays else walked.arrivals[crossing.last]

    def _serve_lanes(self, request: _Request, stage: Stage) -> None:
        time, number, gate, _, behind = request
        walked, own = self._walks[number], self._delays[number]
        ready = walked.departures[gate] + behind
        wait = max(0.0, max(self._free.get(section, 0.0) for section in stage.sections) - ready)
        own.expected[gate] = own.expected.get(gate, 0.0) + wait
        if self._will_be_planned and wait and time < ready + wait - LEAD_SECONDS < math.inf:
            heapq.heappush(self._asking, request._replace(
                time=ready + wait - LEAD_SECONDS, behind=behind + wait))
            return
        own.longest[gate] = own.expected[gate] + sum(
            self._leaves(self._walks[rival.number], rival.stage.crossings[-1])
            - self._walks[rival.number].departures[rival.gate] for rival in self._asking
            if rival.stage and rival.time - time < _TIE_SECONDS
            and rival.stage.sections & stage.sections)
        if (behind := behind + wait) < math.inf:
            self._free |= {it.section: self._leaves(walked, it) + behind for it in stage.crossings}
            self._ask(number, gate, behind)

    def _serve_charger(self, request: _Request) -> None:
        walked, ready = self._walks[request.number], request.time
        node, takes = walked.nodes[request.gate], walked.robot.recharge_time or 0.0
        others = [(begins, ends) for at, begins, ends in self._chargings if at == node]

        def has_room(start: float) -> bool:
            moments = (start, *(begins for begins, _ in others if start < begins < start + takes))
            return all(sum(begins <= time < ends - _ROUNDING for begins, ends in others)
                       < self._site.shared_chargers[node] for time in moments)

        starts = sorted([ready, *(ends for _, ends in others if ends > ready)])
        start = next(filter(has_room, starts))
        self._chargings.append((node, start, start + takes))
        self._delays[request.number].charging[request.gate] = start - ready
        self._ask(request.number, request.gate, request.behind + start - ready)


def idle_times(site: Site, walked: Walk) -> dict[int, float]:
    """Return the seconds that a robot waits for a time or a window, which a late one saves."""
    nodes, waits = walked.nodes, walked.waits
    idle = {index: max(0.0, waits.get(index, 0.0) - site.doors.get(nodes[index], 0.0))
            for index, _ in not_before(nodes)}
    for index in walked.work if 'opens' in site.whole.later_keys else ():
        early = site.node(nodes[index]).opens - walked.arrivals[index] - waits.get(index, 0.0)
        idle[index] = idle.get(index, 0.0) + max(0.0, early)
    return idle


class Excess(NamedTuple):
    """By how much a walk overruns its robot's time and dose, and the work that it is late for."""

    seconds: float = 0.0
    dose: float = 0.0
    missed: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.seconds or self.dose or self.missed)


def excess_of(
    site: Site, walked: Walk, delays: Delays | None = None, *, is_resting: bool = False,
) -> Excess:
    """Count a walk with its longest delays. A robot that rests takes no harm until it sets off."""
    robot, work, idle = walked.robot, frozenset(walked.work), idle_times(site, walked)
    lanes, charging = (delays.longest, delays.charging) if delays else ({}, {})
    behind, dose, missed, waits = 0.0, walked.dose, [], walked.waits
    since, longer = 0.0, dict[int, float]()  # What the delays add to each charge, by its end
    for index in sorted(work.union(lanes, idle, walked.recharges)):
        node, arrival = site.node(walked.nodes[index]), walked.arrivals[index]
        if index in work and 0 < behind < math.inf and not within_limit(
                arrival + max(behind, waits.get(index, 0.0)), node.closes):
            missed.append(node.id)
        if index in walked.recharges:
            longer[index] = behind - since if behind < math.inf else behind
        behind = max(0.0, behind - idle.get(index, 0.0)) + charging.get(index, 0.0)
        if index in walked.recharges:
            since = behind
        behind += (wait := lanes.get(index, 0.0))
        if is_resting and index == 0 and 0 not in work.union(walked.recharges) and wait < math.inf:
            since = behind
        if node.dose_rate and not (is_resting and index == 0):
            dose += dose_in(node, wait + charging.get(index, 0.0))
    *earlier, last = charges_ahead(walked)
    used = [last.seconds + (behind - since if behind < math.inf else behind),
            *(charge.seconds + longer[charge.last] for charge in earlier)]
    endurance = robot.usable(robot.endurance)
    # Times are differences of the mission's clock, whose rounding grows with it.
    seconds = max(_beyond(walked.seconds + behind, site.whole.deadline),
                  _beyond(max(used) - LIMIT_SLACK * walked.seconds, endurance))
    return Excess(seconds, _beyond(dose, robot.usable(robot.max_dose)), tuple(missed))


def _beyond(used: float, limit: float | None) -> float:
    return 0.0 if limit is None or within_limit(used, limit) else used - limit


def forecast(site: Site, walks: Sequence[Walk], resting: Container[str]) -> list[Message]:
    """Say how long each robot should wait, and which limits that would break."""
    delays = expected_delays(site, walks)
    return [note for walked in walks if (note := _note_on(
        site, walked, delays[walked.robot.name], walked.robot.name in resting))]


def _note_on(site: Site, walked: Walk, delays: Delays, is_resting: bool) -> Message | None:
    name, total = walked.robot.name, sum(delays.expected.values())
    longest = sum(delays.longest.values())
    if longest == math.inf:
        gate = next(gate for gate, wait in delays.longest.items() if wait == math.inf)
        words = Say.WOULD_WAIT_FOR_GOOD if total == longest else Say.MAY_WAIT_FOR_GOOD
        return words(robot=name, node=walked.nodes[gate])
    charging = sum(delays.charging.values())
    if longest < 0.5 and charging < 0.5:
        return None
    note = Say.SHOULD_WAIT(robot=name, seconds=round(total))
    if charging >= 0.5:
        note = Say.SHOULD_WAIT_IN_ALL(robot=name, seconds=round(total + charging))
    if longest - total >= 0.5:
        note = Say.MAY_WAIT_LONGER(wait=note, seconds=round(longest + charging))
    if excess := excess_of(site, walked, delays, is_resting=is_resting):
        return Say.WAIT_BREAKS(wait=note, limits=limits_in(excess))
    return note


def limits_in(excess: Excess) -> list[str]:
    """Name the limits that an excess is of."""
    limits = [Say.THE_WINDOW_OF(node=node).text for node in excess.missed]
    if excess.seconds:
        limits.append(Say.ITS_TIME_LIMIT().text)
    if excess.dose:
        limits.append(Say.ITS_DOSE_LIMIT().text)
    return limits
