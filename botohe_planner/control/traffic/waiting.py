"""Who waits for whom at single lanes: now, and as a plan is expected to go."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
import heapq
import math
from typing import NamedTuple

from ...execution.protocol import Reason
from ...model import Walk
from ...model.elements import within_limit
from ...model.paths import Step
from ...model.phrases import quote
from ..forecast.standing import may_move
from ..messages import Message
from ..site.lanes import Crossing, Stage
from ..site.site import Site
from ..state import State
from ..wording import Say
from .claims import holders
from .clearing import is_due, LEAD_SECONDS, stages_ahead

# Of two robots that ask for a section within this time, either may be heard first.
_TIE_SECONDS = 1.0


@dataclass(frozen=True)
class Wait:
    """A robot stands at a gate, and the robots ``behind`` which it waits have what it needs."""

    entry: Step
    behind: tuple[str, ...]

    @property
    def message(self) -> Message:
        """The wait, in words that follow the robot's name."""
        words = Say.WAITS_FOR if self.behind else Say.WAITS_ITS_TURN
        return words(robots=self.behind, source=self.entry[0], target=self.entry[1])


def waits(state: State) -> dict[str, Wait]:
    """Return the robots that stand for want of a clearance."""
    if state.run is None or not state.known_site.lanes:
        return {}
    held, found = holders(state), {}
    for name, trip in state.trips.items():
        report = state.members[name].report
        if not (report and report.reason is Reason.UNRELEASED and may_move(state, name)):
            continue
        stage, order = next(stages_ahead(state, name), None), state.members[name].order
        is_gated = order is not None and order.sent.released <= trip.place.sequence
        if stage and is_gated and is_due(state, name, stage):
            taken = [it for it in stage.crossings if held[it.section] - {name}]
            first = (taken or stage.crossings)[0].first
            others = {other for it in taken for other in held[it.section]} - {name}
            found[name] = Wait((trip.route[first], trip.route[first + 1]), tuple(sorted(others)))
    return found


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
    stage: Stage
    #: How far the robot is behind its timetable by then.
    behind: float


def expected_delays(
    site: Site, walks: Sequence[Walk], late: Mapping[str, float],
) -> dict[str, Delays]:
    """Return each robot's waiting, if it sets off so many seconds ``late``."""
    lanes, free = site.lanes, dict[Step, float]()
    delays = {walked.robot.name: Delays() for walked in walks}
    stages = [lanes.stages(tuple(walked.nodes)) for walked in walks]
    asking: list[_Request] = []

    def ask(number: int, behind: float) -> None:
        if stage := next(stages[number], None):
            times = walks[number].departures  # It asks as it leaves a node, well before the gate.
            heard = (time for time in times[stage.gate::-1]
                     if time < times[stage.gate] - LEAD_SECONDS)
            heapq.heappush(asking, _Request(next(heard, times[0]) + behind, number, stage, behind))

    def leaves(walked: Walk, crossing: Crossing) -> float:
        stays = walked.nodes[crossing.last] in lanes.of_node
        return math.inf if stays else walked.arrivals[crossing.last]

    def takes(request: _Request) -> float:
        walked, stage = walks[request.number], request.stage
        return leaves(walked, stage.crossings[-1]) - walked.departures[stage.gate]

    for number, walked in enumerate(walks):
        ask(number, late.get(walked.robot.name, 0.0))
    while asking:
        time, number, stage, behind = heapq.heappop(asking)
        walked, own = walks[number], delays[walks[number].robot.name]
        ready = walked.departures[stage.gate] + behind
        wait = max(0.0, max(free.get(section, 0.0) for section in stage.sections) - ready)
        own.expected[stage.gate] = wait
        own.longest[stage.gate] = wait + sum(
            takes(rival) for rival in asking
            if rival.time - time < _TIE_SECONDS and rival.stage.sections & stage.sections)
        if (behind := behind + wait) < math.inf:
            free |= {it.section: leaves(walked, it) + behind for it in stage.crossings}
            ask(number, behind)
    return delays


def forecast(site: Site, walks: Sequence[Walk], late: Mapping[str, float]) -> list[Message]:
    """Say how long each robot should wait, and which limits of time that would break."""
    delays = expected_delays(site, walks, late)
    return [note for walked in walks if (note := _note_on(
        site, walked, delays[walked.robot.name], late.get(walked.robot.name, 0.0)))]


def _note_on(site: Site, walked: Walk, delays: Delays, late: float) -> Message | None:
    name, total = walked.robot.name, sum(delays.expected.values())
    longest = sum(delays.longest.values())
    if longest == math.inf:
        gate = next(gate for gate, wait in delays.longest.items() if wait == math.inf)
        words = Say.WOULD_WAIT_FOR_GOOD if total == longest else Say.MAY_WAIT_FOR_GOOD
        return words(robot=name, node=walked.nodes[gate])
    if longest < 0.5:
        return None
    note = Say.SHOULD_WAIT(robot=name, seconds=round(total))
    if broken := _broken_by(site, walked, delays.expected, late):
        return Say.WAIT_MAKES_LATE(wait=note, limits=broken)
    if longest - total >= 0.5:
        note = Say.MAY_WAIT_LONGER(wait=note, seconds=round(longest))
    if broken := _broken_by(site, walked, delays.longest, late):
        note = Say.WAIT_MAKES_LATE(wait=note, limits=broken)
    return note


def _broken_by(site: Site, walked: Walk, delays: Mapping[int, float], behind: float) -> list[str]:
    broken, work = [], frozenset(walked.work)
    for index, name in enumerate(walked.nodes):
        if index in work:
            node, arrival = site.node(name), walked.arrivals[index]
            if not within_limit(arrival + behind, node.closes):
                broken.append(quote(name))
            behind = max(0.0, behind - max(0.0, node.opens - arrival))
        behind += delays.get(index, 0.0)
    limit = site.whole.time_limit(walked.robot)
    if limit is not None and not within_limit(walked.seconds + behind, limit):
        broken.append(Say.ITS_TIME_LIMIT(limit=limit).text)
    return broken
