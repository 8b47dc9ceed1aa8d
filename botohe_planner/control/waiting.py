"""Who waits for whom at single lanes: now, and as a plan is expected to go."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
import heapq
import math

from ..analysis.wording import duration
from ..execution.protocol import FOLLOW, HOLDING
from ..model import Walk
from ..model.elements import within_limit
from ..model.errors import quote, some
from ..model.paths import Step
from .claims import holders
from .clearing import is_due, LEAD_SECONDS, stages_ahead
from .lanes import Stage
from .site import Site
from .standing import may_move
from .state import State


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


def expected_delays(
    site: Site, walks: Sequence[Walk], late: Mapping[str, float],
) -> dict[str, dict[int, float]]:
    """Return the seconds that each robot should wait at each gate, if it sets off so ``late``.

    A wait is infinite behind a robot whose trail ends in the section.
    """
    lanes, free = site.lanes, dict[Step, float]()
    delays: dict[str, dict[int, float]] = {walked.robot.name: {} for walked in walks}
    stages = [lanes.stages(tuple(walked.nodes)) for walked in walks]
    asking: list[tuple[float, int, Stage, float]] = []

    def ask(number: int, behind: float) -> None:
        if stage := next(stages[number], None):
            times = walks[number].departures
            heard = (time for time in times[stage.gate::-1]
                     if time < times[stage.gate] - LEAD_SECONDS)
            heapq.heappush(asking, (next(heard, times[0]) + behind, number, stage, behind))

    for number, walked in enumerate(walks):
        ask(number, late.get(walked.robot.name, 0.0))
    while asking:
        _, number, stage, behind = heapq.heappop(asking)
        walked = walks[number]
        ready = walked.departures[stage.gate] + behind
        if (wait := max(free.get(section, 0.0) for section in stage.sections) - ready) > 1e-6:
            delays[walked.robot.name][stage.gate] = wait
            behind += wait
        if behind < math.inf:
            for it in stage.crossings:
                stays = walked.nodes[it.last] in lanes.of_node
                free[it.section] = math.inf if stays else walked.arrivals[it.last] + behind
            ask(number, behind)
    return delays


def forecast(site: Site, walks: Sequence[Walk], late: Mapping[str, float]) -> list[str]:
    """Say how long each robot should wait, and which limits of time that would break."""
    notes, delays = [], expected_delays(site, walks, late)
    for walked in walks:
        name = walked.robot.name
        total = sum(delays[name].values())
        if total == math.inf:
            notes.append(f'{name} WOULD WAIT at {quote(walked.nodes[max(delays[name])])} until '
                         'you move a robot whose trail ends in the single lane')
        elif total >= 0.5:
            broken = _broken_by(site, walked, delays[name], late.get(name, 0.0))
            notes.append(f'{name} should wait {duration(round(total))} at single lanes'
                         + f', which WOULD MAKE IT LATE for {some(broken)}' * bool(broken))
    return notes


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
