"""Which events go into which journal file, and how far the disk has got with them."""
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..messages import Alert, Level, Message
from ..site.edits import MapEdit
from ..state import events, Policy, State
from ..wording import Say
from .files import Record

_OPERATORS_WORDS = (events.Instructed, events.MapEdited, events.SentOn, events.Reinstated,
                    events.Refused)

# A file is written at last once it has so many records, so that they do not fill the memory.
_MOST_HELD_BACK = 10_000


@dataclass(frozen=True)
class Recovery:
    """What a planner found in its journal."""

    state: State = field(default_factory=State)
    records: Sequence[Record] = ()
    #: The file is whole and of today's format, so it can be added to.
    goes_on: bool = False
    #: What is wrong with the journal, and why that makes the planner hold every robot.
    trouble: Message | None = None
    doubt: Message | None = None
    #: Every robot has been aborted, since a stop may be missing.
    is_called_off: bool = False
    #: The edits to make to the first map, since the journal's own is unreadable.
    edits: Sequence[MapEdit] = ()

    @property
    def policy_of_run(self) -> Policy | None:
        """The policy that an open mission was left with. Format 1 does not say."""
        is_known = any(isinstance(it.event, events.PolicyChanged) for it in self.records)
        return self.state.policy if is_known and self.state.run else None


class Recorder:
    """Each mission gets a file, which opens with all that earlier files have left standing.

    A file that begins between missions is held back until something in it is worth keeping.
    ``serial`` counts the records handed out, and ``on_disk`` those known to be written.
    """

    def __init__(self, recovery: Recovery | None) -> None:
        self.keeps_journal = recovery is not None
        self.serial = self.on_disk = 0
        #: Why the last write failed, until one succeeds.
        self.error = ''
        #: Whether the present file is written, and not held back.
        self.is_writing = False
        self._recovery_trouble = [recovery.trouble] if recovery and recovery.trouble else []
        if recovery and recovery.is_called_off:
            self._recovery_trouble.append(Say.ALL_COUNT_AS_ABORTED())
        self._waiting, self._held_back = list[Record](), list[Record]()
        self._number = 0  # Of the last record in the file that leads to the present state
        if recovery is not None and recovery.goes_on:
            self._number, self.is_writing = len(recovery.records), True
        elif recovery is not None and (recovery.state.run or recovery.state.chosen):
            # A plan that was chosen may have gone out, so starting up makes a run of it.
            self.is_writing = True
            for record in recovery.records:
                self.add(record.event, record.time, record.by)

    @property
    def has_file(self) -> bool:
        """Whether there is a file to add to."""
        return self._number > 0

    def begin_file(self, state: State) -> None:
        """Begin a file with the events that rebuild a state."""
        self._number, self.is_writing, self._held_back = 0, False, []
        for event in _standing(state):
            self.add(event, state.time)

    def note(self, event: events.Event, before: State, by: str = '') -> Record:
        """Journal an event that has just happened."""
        if begins_mission(event) and not (isinstance(event, events.RunBegan) and before.doubt):
            self._recovery_trouble = []
        elif isinstance(event, events.RunEnded) and event.forgotten:
            self._recovery_trouble.append(Say.MISSION_FORGOTTEN())
        if self.keeps_journal and not self.is_writing:
            self.is_writing = _is_worth_a_file(event, before) or self._number > _MOST_HELD_BACK
        return self.add(event, before.time, by)

    def add(self, event: events.Event, time: float, by: str = '') -> Record:
        """Add an event to the file, whether that is written or held back."""
        self._number += 1
        record = Record(self._number, time, event, by)
        if self.keeps_journal:
            self._held_back.append(record)
        if self.is_writing:
            self.serial += len(self._held_back)
            self._waiting += self._held_back
            self._held_back = []
        return record

    def take(self) -> list[Record]:
        """Return the records to write. With them, the journal has all up to ``serial``."""
        records, self._waiting = self._waiting, []
        return records

    @property
    def trouble(self) -> list[Message]:
        """What the operator should know about a journal that cannot be written."""
        return [Say.JOURNAL_FAILING(error=self.error)] if self.error else []

    @property
    def alerts(self) -> list[Alert]:
        """What is wrong with the journal."""
        return [Alert.of(Level.WARNING, it) for it in (*self._recovery_trouble, *self.trouble)]


def begins_mission(event: events.Event) -> bool:
    """Tell whether an event is the first of a mission's file."""
    return isinstance(event, events.RunBegan) or (
        isinstance(event, events.PlanChosen) and event.begins is not None)


def _is_worth_a_file(event: events.Event, before: State) -> bool:
    """Between missions, that is what the operator has said, or urgently has to hear."""
    if isinstance(event, events.PolicyChanged):
        return bool(event.overridden or before.overridden)
    if isinstance(event, events.PastChanged):
        return bool(event.verb)
    if isinstance(event, events.AlertsChanged):
        return any(it.level is Level.URGENT or it.seen_by for it in event.alerts)
    return begins_mission(event) or isinstance(event, _OPERATORS_WORDS)


def _standing(state: State) -> Iterator[events.Event]:
    """Yield the events that rebuild a state which has no open run."""
    yield events.PolicyChanged(state.policy, state.overridden)
    if state.site is not None:
        yield events.MapReceived(state.site.published, state.site.edits)
    yield events.Instructed({name: member.instruction for name, member in state.members.items()})
    for name, member in state.members.items():
        if member.report is not None:
            yield events.Heard(member.report, member.facts_taken)
        if member.report is not None and not member.in_contact:
            yield events.ContactLost(name, member.heard_at)
        for hold, cause in member.holds.items():
            yield events.Held((name,), hold, cause)
        if member.order is not None:
            yield member.order.sent
    yield events.Carried(
        state.dispatch, state.fleet, state.last_mission_id, state.doubt, state.planners)
