"""Who waits for whom at single lanes: now, and as a plan is expected to go."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
import heapq
import math
from typing import NamedTuple

from ..execution.protocol import FOLLOW, HOLDING
from ..model import Walk
from ..model.durations import duration
from ..model.elements import within_limit
from ..model.paths import Step
from ..model.phrases import quote, some
from .claims import holders
from .clearing import is_due, LEAD_SECONDS, stages_ahead
from .lanes import Crossing, Stage
from .site import Site
from .standing import may_move
from .state import State

# Of two robots that ask for a section within this time, either may be heard first.
_TIE_SECONDS = 1.0


@dataclass(frozen=True)
class Wait:
    """A robot stands at a gate, and the robots ``behind`` which it waits have what it needs."""

    entry: Step
    behind: tuple[str, ...]

    def __str__(self) -> str:
        return (f'waits for {some(self.behind) or "its turn"} before the single lane from '
                f'{quote(self.entry[0])} to {quote(self.entry[1])}')


def waits(state: State) -> dict[str, Wait]:
    """Return the robots that stand for want of a clearance."""
    if state.run is None or not state.known_site.lanes:
        return {}
    held, found = holders(state), {}
    for name, trip in state.trips.items():
        order, report = state.members[name].order, state.members[name].report
        is_gated = order and (order.sent.command, order.sent.gate) == (FOLLOW, -len(trip.route))
        if not (is_gated and report and report.state == HOLDING and may_move(state, name)):
            continue
        stage = next(stages_ahead(state, name), None)
        if stage and is_due(state, name, stage) and trip.log.work_begins is None:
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
            times = walks[number].departures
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


def forecast(site: Site, walks: Sequence[Walk], late: Mapping[str, float]) -> list[str]:
    """Say how long each robot should wait, and which limits of time that would break."""
    delays = expected_delays(site, walks, late)
    return [note for walked in walks if (note := _in_words(
        site, walked, delays[walked.robot.name], late.get(walked.robot.name, 0.0)))]


def _in_words(site: Site, walked: Walk, delays: Delays, late: float) -> str:
    name, total = walked.robot.name, sum(delays.expected.values())
    longest = sum(delays.longest.values())
    if longest == math.inf:
        gate = next(gate for gate, wait in delays.longest.items() if wait == math.inf)
        return (f'{name} {"WOULD" if total == longest else "MAY"} WAIT at '
                f'{quote(walked.nodes[gate])} until you move a robot whose trail ends in the '
                'single lane')
    if longest < 0.5:
        return ''
    note = f'{name} should wait {duration(round(total))} at single lanes'
    if broken := _broken_by(site, walked, delays.expected, late):
        return f'{note}, which WOULD MAKE IT LATE for {some(broken)}'
    if longest - total >= 0.5:
        note += f', or {duration(round(longest))} if those that get there with it go first'
    if broken := _broken_by(site, walked, delays.longest, late):
        note += f', which WOULD MAKE IT LATE for {some(broken)}'
    return note


def _broken_by(site: Site, walked: Walk, delays: Mapping[int, float], behind: float) -> list[str]:
    broken, work = [], frozenset(walked.work)
    for index, name in enumerate(walked.nodes):
        if index in work:
            node, arrival = site.node(name), walked.arrivals[index]
            broken += [quote(name)] * (not within_limit(arrival + behind, node.closes))
            behind = max(0.0, behind - max(0.0, node.opens - arrival))
        behind += delays.get(index, 0.0)
    limit = site.whole.time_limit(walked.robot)
    if limit is not None and not within_limit(walked.seconds + behind, limit):
        broken.append(f'its time limit of {duration(limit)}')
    return broken
