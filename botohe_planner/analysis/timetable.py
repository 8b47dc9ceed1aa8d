"""The moments of a trail that matter: waits, work, reloads, recharges, findings sent, the end."""
import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..model import Mission, Walk
from ..model.durations import duration
from ..model.elements import RADIO
from ..model.phrases import some
from ..model.sorties import loads_of
from .budgets import battery_left, Gauge, has_cargo, sets_off_late, sortie_budgets
from .wording import window


@dataclass(frozen=True, slots=True)
class Stop:
    """A robot at the node of its trail with this ``index``. Times are the mission's."""

    index: int
    node: str
    arrival: float
    #: The seconds before it does anything: as its trail says, and then until the node opens.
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
    reloads: bool
    recharges: bool
    #: The number of the sortie that brings it here, from 1.
    sortie: int
    #: The share of its charge that is left before any recharge here, if it has a battery.
    battery: float | None
    #: What it has on board on leaving, in a mission with demands.
    load: float | None


class Span(NamedTuple):
    """Something that a robot does while it stands."""

    kind: Literal['waits', 'works', 'reloads', 'recharges']
    begins: float
    seconds: float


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
    waits = {index: seconds for index, seconds in walk.waits.items() if seconds}
    robot, refills = walk.robot, {*walk.reloads, *walk.recharges}
    ends = [each.sortie.last for each in sortie_budgets(mission, walk)] if refills else []
    gauge = None if robot.endurance is None and robot.range is None else Gauge(walk)
    loads = loads_of(mission, walk) if has_cargo(mission) else None

    def stop(index: int) -> Stop:
        node, arrival = mission.node[walk.nodes[index]], walk.arrivals[index]
        wait = max(waits.get(index, 0.0), node.opens - arrival if index in work else 0.0)
        return Stop(
            index, node.id, arrival, wait, walk.departures[index], index in work, index in passed,
            tuple(sent.get(index, ())), walk.doses[index], walk.chances[index],
            reloads=index in walk.reloads, recharges=index in walk.recharges,
            sortie=1 + bisect.bisect_left(ends, index),
            battery=battery_left(robot, *gauge.when_done(index)) if gauge else None,
            load=loads[index] if loads else None)

    return list(map(stop, sorted({*work, *passed, *sent, *waits, *refills, len(walk.nodes) - 1})))


def spans(mission: Mission, walk: Walk, stop: Stop) -> Iterator[Span]:
    """Yield what a robot does at a stop, in order. Only a wait is left out if it takes no time."""
    time, robot = stop.arrival + stop.wait, walk.robot
    if stop.wait:
        yield Span('waits', stop.arrival, stop.wait)
    if stop.works:
        yield Span('works', time, mission.node[stop.node].dwell)
        time += mission.node[stop.node].dwell
    if stop.reloads:
        yield Span('reloads', time, robot.reload_time)
        time += robot.reload_time
    if stop.recharges:
        yield Span('recharges', time, robot.recharge_time or 0.0)


def doings(mission: Mission, walk: Walk, stop: Stop) -> str:
    """Say what a robot does at a stop."""
    node, parts = mission.node[stop.node], []
    for kind, _, seconds in spans(mission, walk, stop):
        text = f'{kind} {duration(seconds)}' if seconds else kind
        if kind == 'waits' and stop.index == 0 and sets_off_late(walk):
            text += ' before it sets off'
        if kind == 'works' and window(node):
            text += f' (open {window(node)})'
        if kind == 'works' and node.demand:
            text += f', uses {node.demand:g}'
        parts.append(text)
    if stop.passes:
        parts.append('only passes')
    if stop.sends:
        parts.append(f'sends {some(stop.sends)}')
    if stop.index == len(walk.nodes) - 1:
        unsent = [name for name, finding in walk.findings.items() if finding.sent_at is None]
        parts.append(f'ends, and never sends {some(unsent)}' if unsent else 'ends')
    return '; '.join(parts)
