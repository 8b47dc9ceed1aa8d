"""The parts of a mission. They are checked together, when a `Mission` is built."""
from collections.abc import Collection
from dataclasses import dataclass, KW_ONLY, MISSING
import math
from typing import Any

from .fields import described, is_within, Kind
from .limits import MAX_MAGNITUDE, MAX_ROBOTS
from .phrases import quote

Position = tuple[float, float, float]

#: Relative rounding error that a trail may have at any of its limits.
LIMIT_SLACK = 1e-9

#: The values of a mission's ``delivery``.
ARRIVAL, RADIO = 'arrival', 'radio'

SECONDS_AN_HOUR = 3600.0

#: Places whose heights differ by more than so many metres are on different floors.
STOREY = 2.0

# What is divided by stays this far from 0, so that every quotient is finite.
_LEAST = 1e-6


def _duration(default: float | None, text: str, low: float = 0.0, since: int = 2) -> Any:
    return described(default, Kind.DURATION, text, unit='seconds', low=low, since=since)


def _speed(default: float | None, text: str) -> Any:
    return described(default, Kind.NUMBER, text, unit='metres a second', low=_LEAST, since=2,
                     advice='give a speed above 0 in metres a second, such as 0.5')


def _risk_per_second() -> Any:
    return described(0.0, Kind.NUMBER, 'A hazard that strikes by time spent', since=2)


def _dose_rate() -> Any:
    return described(0.0, Kind.NUMBER, 'Dose an hour', since=2)


def within_limit(amount: float, limit: float | None) -> bool:
    """Tell whether a length, a time or a dose keeps a limit, if there is one."""
    return limit is None or amount <= limit * (1 + LIMIT_SLACK)


@dataclass(frozen=True, slots=True)
class Node:
    """A place. Only a robot with all its ``needs`` collects its reward or counts as a visit."""

    id: str
    reward: float = described(0.0, Kind.NUMBER, 'What its finding is worth')
    position: Position | None = None
    _: KW_ONLY
    must_visit: bool = described(False, Kind.FLAG, 'Every plan has a robot work here')
    needs: Collection[str] = described((), Kind.WORDS, 'The capabilities that the work takes')
    yaw: float | None = described(
        None, Kind.NUMBER, 'The direction to face', unit='radians', low=-MAX_MAGNITUDE,
        advice='give an angle in radians')
    dwell: float = _duration(0.0, 'How long the work takes', since=1)
    floor: str = described(
        '', Kind.TEXT, 'The storey that it is on', advice='give the name of a floor as text')
    task: str = described(
        '', Kind.TEXT, 'What a robot has to do here to collect the reward', since=2,
        advice='give the name of a task as text, such as photograph')
    opens: float = _duration(0.0, 'Work begins no sooner; a robot that is early waits')
    closes: float | None = _duration(None, 'Work begins no later')
    half_life: float | None = _duration(None, 'The reward halves this often', low=_LEAST)
    radio: bool = described(False, Kind.FLAG, 'Findings can be sent from here', since=2)
    risk_per_second: float = _risk_per_second()
    dose_rate: float = _dose_rate()
    charger: bool | int = described(
        False, Kind.ROOM, 'Robots can recharge here: any number, or so many at once',
        high=MAX_ROBOTS, since=3, advice='give true, or how many robots can recharge at once')
    depot: bool = described(False, Kind.FLAG, 'Robots can reload here', since=3)
    demand: float = described(0.0, Kind.NUMBER, "What the work uses of a robot's load", since=3)

    @property
    def room(self) -> float:
        """How many robots can recharge here at once, which may be infinite."""
        return math.inf if self.charger is True else self.charger

    @property
    def is_target(self) -> bool:
        """Whether there is a reason to work here."""
        return bool(self.reward or self.must_visit)

    def stay(self, arrival: float) -> float:
        """Return the seconds that working here takes a robot that arrives at a given time."""
        return max(0.0, self.opens - arrival) + self.dwell

    def freshness(self, time: float) -> float:
        """Return the share of the reward that a finding is worth if it counts at a given time."""
        return 1.0 if self.half_life is None else float(2.0 ** (-time / self.half_life))


@dataclass(frozen=True, slots=True)
class Arc:
    """A passage in one direction. Without a ``length`` it is as long as the straight line."""

    source: str
    target: str
    survival: float = described(
        MISSING, Kind.NUMBER, 'The chance of getting across', low=math.ulp(0.0), high=1.0,
        advice='give a probability in (0, 1], such as 0.95, or leave out a passage that nobody '
               'survives')
    length: float | None = described(None, Kind.NUMBER, 'How far it is', unit='metres')
    _: KW_ONLY
    needs: Collection[str] = described((), Kind.WORDS, 'The capabilities that passing takes')
    single_lane: bool = described(
        False, Kind.FLAG, 'It is too narrow for two robots to pass each other', since=2)
    speed_limit: float | None = _speed(None, 'No robot passes faster')
    delay: float = _duration(0.0, 'What a door or a lift adds to the time of driving')
    risk_per_second: float = _risk_per_second()
    dose_rate: float = _dose_rate()


@dataclass(frozen=True, slots=True)
class Robot:
    """A member of the team. ``start`` and ``end`` default to the mission's base.

    The fields from ``start_time`` on describe a robot that does not start afresh, as in a replan;
    see `Mission.started_from`.
    """

    name: str
    _: KW_ONLY
    start: str | None = described(None, Kind.TEXT, 'The node where it starts')
    end: str | None = described(None, Kind.TEXT, 'The node where it ends')
    end_anywhere: bool = described(False, Kind.FLAG, 'It need not come back')
    range: float | None = described(
        None, Kind.NUMBER, 'How far it can go on one charge', unit='metres')
    min_survival: float = described(
        0.0, Kind.NUMBER, 'The least chance of finishing that its trail may have', high=1.0,
        advice='give a probability from 0 to 1')
    risk_factor: float = described(1.0, Kind.NUMBER, 'The power to which survivals are raised')
    capabilities: Collection[str] = described((), Kind.WORDS, 'The needs that it meets')
    park: tuple[float, float, float] | None = described(
        None, Kind.POSE, 'The (x, y, yaw) where it stands when it has finished')
    speed: float = _speed(1.0, 'How fast it goes')
    endurance: float | None = _duration(None, 'How long one charge lasts')
    max_dose: float | None = described(None, Kind.NUMBER, 'The dose that it may take', since=2)
    value: float = described(
        1.0, Kind.NUMBER, 'What it is worth beside the others', low=_LEAST, since=2,
        advice='give a number above 0, such as 3 for a robot worth three others')
    recharge_time: float | None = _duration(
        None, 'How long a full charge or a swap takes; without it, it never recharges', since=3)
    capacity: float = described(0.0, Kind.NUMBER, 'What it carries', since=3)
    reload_time: float = _duration(0.0, 'How long it takes to fill up', since=3)
    reserve: float = described(
        0.0, Kind.NUMBER, 'The share of its endurance, range and max_dose that plans leave unused',
        high=0.99, since=3, advice='give a share below 1, such as 0.2 to keep a fifth')
    altitude: float | None = described(
        None, Kind.NUMBER, 'It flies, so high above its start', unit='metres', low=_LEAST, since=3,
        advice='give metres above 0, or leave it out for a robot that does not fly')
    start_time: float = _duration(0.0, "The mission's time when it sets off")
    start_dose: float = described(0.0, Kind.NUMBER, 'The dose that it has by then', since=2)
    carries: Collection[str] = described(
        (), Kind.WORDS, 'The nodes whose findings it has by then, and has yet to send', since=2,
        advice='give a list of nodes')
    under_way: bool = described(
        False, Kind.FLAG, 'It has set off already, so a wait at its start is like any other',
        since=3)
    used_endurance: float = _duration(0.0, 'What is gone of its endurance by then', since=3)
    used_range: float = described(
        0.0, Kind.NUMBER, 'What is gone of its range by then', unit='metres', since=3)
    used_capacity: float = described(0.0, Kind.NUMBER, 'What is gone of its load by then', since=3)

    def meets(self, needs: Collection[str]) -> bool:
        """Tell whether this robot has every capability in ``needs``."""
        return not needs or all(need in self.capabilities for need in needs)

    def usable(self, limit: float | None) -> float | None:
        """Return what a plan may use of its endurance, range or max_dose, beside the reserve."""
        return None if limit is None else limit * (1 - self.reserve)

    def can_supply(self, demand: float, used: float) -> bool:
        """Tell whether it has a demand on board when so much of its load is gone."""
        return not demand or within_limit(used + demand, self.capacity)

    def survival(self, arc: Arc, seconds: float = 0.0) -> float:
        """Return the chance that this robot gets across an arc on which it spends ``seconds``."""
        chance = float(arc.survival ** self.risk_factor)
        return chance * self.outlasts(arc, seconds) if arc.risk_per_second else chance

    def outlasts(self, where: Arc | Node, seconds: float) -> float:
        """Return the chance that a hazard by the second spares this robot for so long."""
        return math.exp(-self.risk_factor * where.risk_per_second * seconds)

    def within_range(self, length: float) -> bool:
        """Tell whether a plan may send this robot so far from its start without recharging."""
        return within_limit(self.used_range + length, self.usable(self.range))

    def above_floor(self, survival: float) -> bool:
        """Tell whether a trail of this survival is safe enough."""
        return survival >= self.min_survival * (1 - LIMIT_SLACK)


@dataclass(frozen=True, slots=True)
class Terms:
    """The keys of a mission that concern all its robots."""

    deadline: float | None = _duration(None, 'Every robot has finished its trail by then')
    delivery: str = described(
        ARRIVAL, Kind.TEXT, 'Whether a finding counts when it is made, or when it is sent',
        choices=(ARRIVAL, RADIO), since=2)


@dataclass(frozen=True, slots=True)
class Start:
    """Where a robot that is under way takes up a new trail, and what it has behind it by then."""

    node: str
    _: KW_ONLY
    #: The mission's time.
    time: float = 0.0
    #: The metres that it has gone on this charge.
    distance: float = 0.0
    #: The dose that it has, with its ``start_dose``.
    dose: float = 0.0
    #: The nodes whose findings it has yet to send.
    carries: Collection[str] = ()
    #: The seconds of endurance that it has used of this charge. None means all the time since the
    #: robot's ``start_time``.
    spent: float | None = None
    #: What it has on board. None means what it started with.
    load: float | None = None

    def faults(self) -> list[str]:
        """Name what is of the wrong kind. The mission that it is put into checks the rest."""
        amounts = {'time': self.time, 'distance': self.distance, 'dose': self.dose,
                   'spent': self.spent or 0.0, 'load': self.load or 0.0}
        faults = [f'{name} is {quote(amount)}; give a number' for name, amount in amounts.items()
                  if not is_within(amount, -math.inf, math.inf)]
        if isinstance(self.carries, str):
            faults.append(f'carries is {quote(self.carries)}; give a list of nodes')
        return faults


def dose_in(where: Arc | Node, seconds: float) -> float:
    """Return the dose that a robot takes in so many seconds on an arc or at a node."""
    return where.dose_rate * seconds / SECONDS_AN_HOUR
