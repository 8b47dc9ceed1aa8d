"""The moments of a trail that matter: work, targets passed, findings sent and the end."""
from dataclasses import dataclass

from ..model import Mission, Walk
from ..model.durations import duration
from ..model.elements import RADIO
from ..model.phrases import some
from .wording import window


@dataclass(frozen=True, slots=True)
class Stop:
    """A robot at the node of its trail with this ``index``. Times are the mission's."""

    index: int
    node: str
    arrival: float
    #: The seconds until the node opens, if the robot is early for its work.
    wait: float
    departure: float
    works: bool
    #: It first comes by a target here, and never works at it.
    passes: bool
    #: The nodes whose findings it sends from here, if findings have to be sent.
    sends: tuple[str, ...]
    #: Its dose and its chance of being alive, on leaving.
    dose: float
    alive: float


def timetable(mission: Mission, walk: Walk) -> list[Stop]:
    """List a trail's stops in order. The last is where it ends."""
    sent: dict[int, list[str]] = {}
    for node, finding in walk.findings.items():
        if mission.delivery == RADIO and finding.sent_at is not None:
            sent.setdefault(finding.sent_at, []).append(node)
    first_passed: dict[str, int] = {}
    for index, node in enumerate(walk.nodes):
        if node in mission.targets and node not in walk.findings:
            first_passed.setdefault(node, index)
    work, passed = set(walk.work), set(first_passed.values())

    def stop(index: int) -> Stop:
        node, arrival = mission.node[walk.nodes[index]], walk.arrivals[index]
        wait = max(0.0, node.opens - arrival) if index in work else 0.0
        return Stop(index, node.id, arrival, wait, walk.departures[index], index in work,
                    index in passed, tuple(sent.get(index, ())), walk.doses[index],
                    walk.chances[index])

    return [stop(index) for index in sorted({*work, *passed, *sent, len(walk.nodes) - 1})]


def doings(mission: Mission, walk: Walk, stop: Stop) -> str:
    """Say what a robot does at a stop."""
    node, parts = mission.node[stop.node], []
    if stop.wait:
        parts.append(f'waits {duration(stop.wait)}')
    if stop.works:
        work = f'works {duration(node.dwell)}' if node.dwell else 'works'
        parts.append(f'{work} (open {window(node)})' if window(node) else work)
    if stop.passes:
        parts.append('only passes')
    if stop.sends:
        parts.append(f'sends {some(stop.sends)}')
    if stop.index == len(walk.nodes) - 1:
        unsent = [name for name, finding in walk.findings.items() if finding.sent_at is None]
        parts.append(f'ends, and never sends {some(unsent)}' if unsent else 'ends')
    return '; '.join(parts)
