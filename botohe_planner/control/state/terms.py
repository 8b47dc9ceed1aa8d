"""The words in which events and the state speak of a robot."""
import dataclasses
from dataclasses import dataclass
import enum


class Directive(str, enum.Enum):
    """What the operator wants of a robot. Nobody else changes it, and it outlasts the mission."""

    FLY = 'fly'
    PAUSE = 'pause'
    RECALL = 'recall'
    ABORT = 'abort'
    GOTO = 'goto'
    LOST = 'lost'

    @property
    def moves(self) -> bool:
        """Whether it is authority to move."""
        return self in (Directive.FLY, Directive.RECALL, Directive.GOTO)


@dataclass(frozen=True)
class Instruction:
    """A directive, with the one that a pause interrupts and the node that a goto names."""

    directive: Directive = Directive.FLY
    resumes_to: Directive | None = None
    destination: str = ''

    @property
    def aim(self) -> Directive:
        """The directive, looking past a pause."""
        return self.resumes_to or self.directive

    def paused(self) -> 'Instruction':
        """Return this with a pause on top, even of an abort, since a plan would end that."""
        if self.directive is Directive.LOST:
            return self
        return Instruction(Directive.PAUSE, self.aim, self.destination)

    def resumed(self) -> 'Instruction':
        """Return this without its pause."""
        return dataclasses.replace(self, directive=self.aim, resumes_to=None)

    def flying(self) -> 'Instruction':
        """Return the directive to fly the plan. A pause stays."""
        return self._replaced_by(Instruction())

    def aborted(self) -> 'Instruction':
        """Return the directive of a robot that counts as aborted. A pause stays."""
        return self._replaced_by(Instruction(Directive.ABORT))

    def _replaced_by(self, other: 'Instruction') -> 'Instruction':
        return other.paused() if self.directive is Directive.PAUSE else other


class Hold(str, enum.Enum):
    """Why the planner keeps a robot still, whatever its directive, until the operator answers."""

    BLOCKED = 'blocked'    # Its way is blocked.
    FAULT = 'fault'        # It cannot drive, or somebody drives it by hand.
    REFUSAL = 'refusal'    # It will not take its order.
    RESTART = 'restart'    # It or the planner has restarted, and to go on would be a guess.
    AMNESIA = 'amnesia'    # Both have restarted, and it knows nothing of the journal's mission.
    DOUBT = 'doubt'        # The operator may have said something that the planner does not know.
    STRAY = 'stray'        # Its pose is far from where it should be.
    LATE = 'late'          # It has turned up long after it was sent.
    NO_JOIN = 'no_join'    # It has left its route, and no way back to it keeps its limits.


class Obstacle(str, enum.Enum):
    """What stops a robot until the map changes, or the operator sends it on."""

    CLOSED_ARC = 'closed_arc'    # The arc that it is on has been closed.
    NO_WAY_HOME = 'no_way_home'
    FLOOR = 'floor'              # The next arc changes floor. The robot stops for this by itself.


class Concern(str, enum.Enum):
    """What would be amiss if a robot kept to its route."""

    LATE = 'late'                    # It will overrun the deadline, or its endurance.
    HOT = 'hot'                      # It will take more than its max_dose.
    BATTERY = 'battery'              # Its battery will fall below min_battery.
    MISSES_WINDOW = 'misses_window'  # Some of its work closes before it gets there.
    OVERDUE = 'overdue'              # It is silent, and should have been heard by now.


class Limit(str, enum.Enum):
    """A limit that a robot can break, by its key in the mission or the planner's parameter."""

    DEADLINE = 'deadline'
    ENDURANCE = 'endurance'
    MAX_DOSE = 'max_dose'
    MIN_BATTERY = 'min_battery'


@dataclass(frozen=True)
class Clock:
    """The mission's clock, which showed ``seconds`` at the ROS time ``time``."""

    time: float = 0.0
    seconds: float = 0.0
    #: How much faster than the ROS clock it goes, to keep up with simulated robots.
    rate: float = 1.0

    def seconds_at(self, time: float) -> float:
        """Return what it shows at a ROS time."""
        return max(0.0, self.seconds + (time - self.time) * self.rate)


@dataclass(frozen=True)
class Stamp:
    """A time of the mission, with a robot's dose and readings then."""

    seconds: float = 0.0
    dose: float = 0.0
    #: What the map alone says that it has taken in this mission.
    mapped_dose: float = 0.0
    #: Its dosimeter's total and its battery, if it gave them.
    meter: float | None = None
    battery: float | None = None
    #: The dosimeter has jumped or was reset, so the dose since the last stamp is the map's.
    has_jumped: bool = False
    #: No robot gave this time. It is a guess, from a journal of an earlier format.
    is_estimated: bool = False
