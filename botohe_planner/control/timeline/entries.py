"""What a timeline is made of. Its JSON has these names, and fields are only added."""
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
import enum

from ...model.phrases import some
from ..state.copying import replace


class Status(str, enum.Enum):
    """What has become of an order, for one robot or for all. The worst come first."""

    REFUSED = 'refused'
    PENDING = 'pending'
    STOPPING = 'stopping'
    OVERRULED = 'overruled'
    LOST = 'lost'
    HELD = 'held'
    STOPPED = 'stopped'
    ACKNOWLEDGED = 'acknowledged'
    #: No robot had to hear it.
    DONE = 'done'


_RESULTS = {
    Status.REFUSED: 'REFUSED by {}',
    Status.PENDING: 'NOT CONFIRMED by {}',
    Status.STOPPING: 'heard by {}, NOT YET STANDING',
    Status.OVERRULED: 'NEVER CONFIRMED by {}, and overruled',
    Status.LOST: 'never confirmed by {}, now lost',
    Status.HELD: 'heard by {}, but kept standing',
    Status.STOPPED: 'stopped: {}',
    Status.ACKNOWLEDGED: 'acknowledged by {}',
}


@dataclass(frozen=True)
class Entry:
    """Something that happened. docs/debrief.md lists each ``kind``; none takes it back."""

    #: The number of the record that gave it, a dot, and its number among that record's entries.
    id: str = ''
    #: The mission's time at which it happened, however late the planner heard of it.
    seconds: float = 0.0
    kind: str = ''
    text: str = ''
    robots: tuple[str, ...] = ()
    #: The node, the arc or the stretch that it concerns.
    nodes: tuple[str, ...] = ()
    #: Who gave the order, if the journal says.
    by: str = ''
    code: str = ''
    #: Nobody gave this time. It is a guess, or the last that is known.
    is_estimated: bool = False
    #: The ROS time at which the planner learned of it.
    time: float = 0.0
    #: Empty between missions, when only ``time`` says when it happened.
    mission_id: str = ''
    #: The end of a wait or an outage, once it is over.
    until: float | None = None

    #: Only an order has these: its verb, a value of `Status` for all and for each robot,
    verb: str = ''
    status: str = ''
    outcomes: Mapping[str, str] = field(default_factory=dict)
    #: why the planner has refused it, and all of that in words.
    refusal: str = ''
    result: str = ''

    @property
    def rank(self) -> tuple[float, ...]:
        """Its place on show: by its time, and then as it was journalled."""
        return self.seconds, *map(int, self.id.split('.'))

    @property
    def is_open(self) -> bool:
        """Whether it is an order that some robot has yet to confirm."""
        return any(it in (Status.PENDING, Status.STOPPING) for it in self.outcomes.values())

    def with_outcomes(self, outcomes: Mapping[str, str]) -> 'Entry':
        """Return an order with what has become of it for each robot."""
        robots = defaultdict[str, list[str]](list)
        for name, outcome in outcomes.items():
            robots[outcome].append(name)
        found = [status for status in _RESULTS if status.value in robots]
        result = '; '.join(_RESULTS[it].format(some(robots[it.value], 8)) for it in found)
        status = found[0] if found else Status.DONE
        return replace(self, outcomes=outcomes, status=status.value, result=result)

    def refused(self, why: str) -> 'Entry':
        """Return an order as one that the planner did not carry out."""
        return replace(self, status=Status.REFUSED.value, refusal=why, result=f'REFUSED: {why}')


@dataclass(frozen=True)
class Span:
    """What a robot did from ``seconds`` on. An empty ``activity`` takes the span back."""

    robot: str
    number: int
    seconds: float = 0.0
    activity: str = ''


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """Return entries as they are shown, the earliest first."""
    return sorted(entries, key=lambda entry: entry.rank)
