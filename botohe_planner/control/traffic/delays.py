"""How long a plan's robots should wait at single lanes, and what that takes of their limits."""
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
import heapq
import math
from typing import NamedTuple

from ...model import Walk
from ...model.elements import dose_in, within_limit
from ...model.paths import Step
from ..messages import Message
from ..site.lanes import Crossing, Stage
from ..site.site import Site
from ..site.stands import prices_along
from ..wording import Say
from .gates import LEAD_SECONDS

# Of two robots that ask for a section within this time, either may be heard first.
_TIE_SECONDS = 1.0


@dataclass
class Delays:
    """The seconds that one robot should wait at the index of each gate.

    A wait is infinite behind a robot whose trail ends in the section.
    """

    expected: dict[int, float] = field(default_factory=dict)
    #: With the robots that ask at about the same time going first, as they may.
    longest: dict[int, float] = field(default_factory=dict)


class _Request(NamedTuple):
    time: float
    number: int
    gate: int
    stage: Stage
    #: How far the robot is behind its timetable by then.
    behind: float


def expected_delays(site: Site, walks: Sequence[Walk]) -> dict[str, Delays]:
    """Return each robot's waiting."""
    lanes, free = site.lanes, dict[Step, float]()
    delays = {walked.robot.name: Delays() for walked in walks}
    stages = [lanes.stages(tuple(it.nodes), prices_along(site, it.robot, it.nodes))
              for it in walks]
    asking: list[_Request] = []

    def ask(number: int, behind: float) -> None:
        if stage := next(stages[number], None):
            gate, times = max(0, stage.gate), walks[number].departures
            # It asks as it leaves a node, well before the gate.
            heard = (time for time in times[gate::-1] if time < times[gate] - LEAD_SECONDS)
            heapq.heappush(
                asking, _Request(next(heard, times[0]) + behind, number, gate, stage, behind))

    def leaves(walked: Walk, crossing: Crossing) -> float:
        stays = walked.nodes[crossing.last] in lanes.of_node
        return math.inf if stays else walked.arrivals[crossing.last]

    def takes(request: _Request) -> float:
        walked = walks[request.number]
        return leaves(walked, request.stage.crossings[-1]) - walked.departures[request.gate]

    for number, walked in enumerate(walks):
        if walked.nodes[0] in lanes.of_node:
            inside = lanes.crossings(tuple(walked.nodes))[:1]
            free |= {it.section: leaves(walked, it) for it in inside}
        ask(number, 0.0)
    while asking:
        time, number, gate, stage, behind = heapq.heappop(asking)
        walked, own = walks[number], delays[walks[number].robot.name]
        ready = walked.departures[gate] + behind
        wait = max(0.0, max(free.get(section, 0.0) for section in stage.sections) - ready)
        own.expected[gate] = wait
        own.longest[gate] = wait + sum(
            takes(rival) for rival in asking
            if rival.time - time < _TIE_SECONDS and rival.stage.sections & stage.sections)
        if (behind := behind + wait) < math.inf:
            free |= {it.section: leaves(walked, it) + behind for it in stage.crossings}
            ask(number, behind)
    return delays


class Excess(NamedTuple):
    """By how much a walk overruns its robot's time and dose, and the work that it is late for."""

    seconds: float = 0.0
    dose: float = 0.0
    missed: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.seconds or self.dose or self.missed)


def excess_of(
    site: Site, walked: Walk, delays: Mapping[int, float], *, is_resting: bool = False,
) -> Excess:
    """Count a walk with its delays. A robot that rests takes no harm until it sets off."""
    robot, work = walked.robot, frozenset(walked.work)
    behind, dose, missed = 0.0, walked.dose, []
    for index in sorted(work.union(delays)):
        node, arrival = site.node(walked.nodes[index]), walked.arrivals[index]
        if index in work and behind < math.inf:
            if behind and not within_limit(arrival + behind, node.closes):
                missed.append(node.id)
            behind = max(0.0, behind - max(0.0, node.opens - arrival))
        behind += (wait := delays.get(index, 0.0))
        if node.dose_rate and not (is_resting and index == 0):
            dose += dose_in(node, wait)
    if is_resting and 0 not in work and (idle := delays.get(0, 0.0)) < math.inf:
        robot = replace(robot, start_time=walked.departures[0] + idle)
    return Excess(_beyond(walked.seconds + behind, site.whole.time_limit(robot)),
                  _beyond(dose, robot.max_dose), tuple(missed))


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
    if longest < 0.5:
        return None
    note = Say.SHOULD_WAIT(robot=name, seconds=round(total))
    if longest - total >= 0.5:
        note = Say.MAY_WAIT_LONGER(wait=note, seconds=round(longest))
    if excess := excess_of(site, walked, delays.longest, is_resting=is_resting):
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
