"""The one walk along a trail: a robot's distance, time, dose and survival at each node."""
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
import itertools
from typing import Any

from .draws import Exposure, Odds
from .elements import Arc, dose_in, Node, RADIO, Robot, within_limit
from .mission import Mission


class Route(tuple[str, ...]):
    """A trail's nodes, with what the robot does at some of them, by rising indices into the nodes.

    At each index the robot arrives, waits, works, reloads, recharges and leaves. ``waits`` are
    pairs of an index and seconds.

    A route goes wherever a sequence of nodes does. Without ``work`` it stands, like a plain
    sequence and so like a slice of a route, for work at the first arrival at every target that
    has not closed by then, and whose demand the robot has on board.
    """

    work: tuple[int, ...]
    says_work: bool
    waits: tuple[tuple[int, float], ...]
    reloads: tuple[int, ...]
    recharges: tuple[int, ...]

    def __new__(
        cls, nodes: Iterable[str], work: Iterable[int] | None = None,
        waits: Iterable[tuple[int, float]] = (), reloads: Iterable[int] = (),
        recharges: Iterable[int] = (),
    ) -> 'Route':
        route = super().__new__(cls, nodes)
        route.work, route.says_work = (() if work is None else tuple(work)), work is not None
        route.waits = tuple(waits)
        route.reloads, route.recharges = tuple(reloads), tuple(recharges)
        return route

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self), work_of(self), self.waits, self.reloads, self.recharges

    def __repr__(self) -> str:
        stops = {'waits': self.waits, 'reloads': self.reloads, 'recharges': self.recharges}
        given = ''.join(f', {name}={value}' for name, value in stops.items() if value)
        return f'Route({tuple(self)}, work={work_of(self)}{given})'


def work_of(nodes: Sequence[str]) -> tuple[int, ...] | None:
    """Return where a trail says to work, or None if it leaves that to the default."""
    return nodes.work if isinstance(nodes, Route) and nodes.says_work else None


@dataclass(slots=True)
class Finding:
    """What a robot brings from a node. ``chance`` is p_k(v), and ``time`` is T_k(v)."""

    #: The index of the trail at which it works, or None if it has the finding from the start.
    made_at: int | None
    #: The index at which the finding counts, or None if it is never sent.
    sent_at: int | None = None
    time: float = 0.0
    chance: float = 0.0
    #: The shared hazards that have gone into ``chance``.
    exposure: Exposure | None = field(default=None, compare=False)

    @property
    def odds(self) -> Odds:
        """Its chance, in the form that can be joined with other robots'."""
        return Odds(self.chance, self.exposure)


@dataclass(frozen=True, slots=True)
class Walk:
    """One robot's trail, walked. Each list has an entry for each of ``nodes``."""

    robot: Robot
    nodes: Sequence[str]
    #: The indices at which it works, with those where work is free.
    work: tuple[int, ...]
    #: By node, in the order made.
    findings: dict[str, Finding]
    distances: list[float]
    #: The mission's time, the dose so far and the chance of being alive, on arriving,
    arrivals: list[float]
    arrival_doses: list[float]
    arrival_chances: list[float]
    #: and on leaving, which differ where it waits, works, reloads or recharges.
    departures: list[float]
    doses: list[float]
    chances: list[float]
    #: The shared hazards that have gone into those chances. It is empty if the mission has none.
    exposures: Sequence[Exposure] = field(default=(), compare=False)

    def odds(self, index: int = -1) -> Odds:
        """Return its chance of leaving a node alive, in the form that joins with other robots'."""
        return Odds(self.chances[index], self.exposures[index] if self.exposures else None)

    @property
    def waits(self) -> dict[int, float]:
        """The seconds that its trail says to wait, by index."""
        return dict(self.nodes.waits) if isinstance(self.nodes, Route) else {}

    @property
    def reloads(self) -> tuple[int, ...]:
        """The indices at which it reloads."""
        return self.nodes.reloads if isinstance(self.nodes, Route) else ()

    @property
    def recharges(self) -> tuple[int, ...]:
        """The indices at which it recharges."""
        return self.nodes.recharges if isinstance(self.nodes, Route) else ()

    @property
    def length(self) -> float:
        """The metres that it goes."""
        return self.distances[-1]

    @property
    def seconds(self) -> float:
        """The mission's time at which it has finished."""
        return self.departures[-1]

    @property
    def dose(self) -> float:
        """The dose that it has in the end."""
        return self.doses[-1]

    @property
    def survival(self) -> float:
        """s_k, the chance that it finishes."""
        return self.chances[-1]


def walk(
    mission: Mission, robot: Robot, nodes: Sequence[str], arcs: Iterable[Arc] | None = None,
) -> Walk:
    """Follow a trail from the robot's ``start_time`` and ``start_dose``, with what it ``carries``.

    `Mission.robot_from` gives the robot for a later start. ``arcs`` may stand in for the mission's
    own along the trail, where some have been edited. No limit is checked; see `broken_rules`.
    """
    asked = work_of(nodes)
    chosen = frozenset(asked or ())
    waits: dict[int, float] = {}
    refills: dict[int, float] = {}  # The seconds of reloading and recharging
    reloads: Sequence[int] = ()
    if isinstance(nodes, Route):
        waits, reloads = dict(nodes.waits), nodes.reloads
        refills = dict.fromkeys(reloads, robot.reload_time)
        for index in nodes.recharges:
            refills[index] = refills.get(index, 0.0) + (robot.recharge_time or 0.0)
    by_radio, targets = mission.delivery == RADIO, mission.targets
    findings = {node: Finding(None) for node in robot.carries}
    unsent = list(findings.values())
    distance, time, dose, alive = 0.0, float(robot.start_time), float(robot.start_dose), 1.0
    distances, arrivals, arrival_doses, arrival_chances = [], [], [], []
    left: dict[int, tuple[float, float, float]] = {}  # Where it has stayed
    work, used = [], robot.used_capacity

    def send(index: int) -> None:
        for finding in unsent:
            finding.sent_at, finding.time, finding.chance = index, time, alive
        unsent.clear()

    def stay(index: int, seconds: float) -> None:
        nonlocal time, dose, alive
        node = mission.node[nodes[index]]
        time, dose = time + seconds, dose + dose_in(node, seconds)
        alive *= robot.outlasts(node, seconds)
        left[index] = time, dose, alive

    ahead = iter(mission.arcs_along(nodes) if arcs is None else arcs)
    for index, name in enumerate(nodes):
        if index:
            arc = next(ahead)
            seconds = mission.seconds(robot, arc)
            distance, time = distance + mission.length(arc), time + seconds
            alive *= robot.survival(arc, seconds)
            if arc.dose_rate:
                dose += dose_in(arc, seconds)
        distances.append(distance)
        arrivals.append(time)
        arrival_doses.append(dose)
        arrival_chances.append(alive)
        if unsent and (not by_radio or mission.node[name].radio):
            send(index)
        if index in waits:
            if index or robot.under_way:
                stay(index, waits[index])
            else:  # Before it has set off, a robot is out of harm's way.
                time += waits[index]
                left[index] = time, dose, alive
        if (name in targets or index in chosen) and name not in findings:
            node = mission.node[name]
            is_chosen = None if asked is None else index in chosen
            if _works(mission, robot, node, time, used, is_chosen):
                if node.dwell or node.opens:
                    stay(index, node.stay(time))
                used += node.demand
                work.append(index)
                unsent.append(findings.setdefault(name, Finding(index)))
                if node.radio or not by_radio:
                    send(index)
        if index in refills:
            stay(index, refills[index])
            if index in reloads:
                used = 0.0
    if not robot.end_anywhere and nodes[-1] == mission.end_of(robot):
        send(len(nodes) - 1)
    departures, doses, chances = arrivals.copy(), arrival_doses.copy(), arrival_chances.copy()
    for index, leaving in left.items():
        departures[index], doses[index], chances[index] = leaving
    exposures: Sequence[Exposure] = ()
    if mission.shared_hazards:
        exposures = mission.draws.along(itertools.pairwise(nodes))
        _count_in(exposures, arrival_chances, chances, findings.values())
    return Walk(robot, nodes, tuple(work), findings, distances, arrivals, arrival_doses,
                arrival_chances, departures, doses, chances, exposures)


def _count_in(
    exposures: Sequence[Exposure], arrival_chances: list[float], chances: list[float],
    findings: Iterable[Finding],
) -> None:
    """Turn the chances of a robot's own risks into their means over the shared hazards' draws."""
    for index, exposure in enumerate(exposures):
        arrival_chances[index] *= exposure.spared
        chances[index] *= exposure.spared
    for finding in findings:
        if finding.sent_at is not None:
            finding.exposure = exposures[finding.sent_at]
            finding.chance *= finding.exposure.spared


def _works(
    mission: Mission, robot: Robot, node: Node, time: float, used: float, chosen: bool | None,
) -> bool:
    """Tell whether a robot works at a node, when it has ``used`` so much of its load.

    ``chosen`` is its trail's word, if that has one.
    """
    if node.needs and not robot.meets(node.needs):
        return False
    if chosen is not None and mission.takes_work(node):
        return chosen
    return node.id in mission.targets and (
        bool(chosen) or (within_limit(time, node.closes) and robot.can_supply(node.demand, used)))
