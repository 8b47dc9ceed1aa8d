"""Which events go into which journal file, and how far the disk has got with them."""
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..messages import Alert, Level, Message
from ..site.edits import MapEdit
from ..state import events, Policy, State
from ..wording import Say
from .files import Record

_OPERATORS_WORDS = events.Instructed, events.MapEdited, events.SentOn, events.Reinstated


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

    ``serial`` counts the records handed out, and ``on_disk`` those known to be written.
    """

    def __init__(self, recovery: Recovery | None) -> None:
        self.keeps_journal = recovery is not None
        self.serial = self.on_disk = 0
        #: Why the last write failed, until one succeeds.
        self.error = ''
        self._recovery_trouble = [recovery.trouble] if recovery and recovery.trouble else []
        if recovery and recovery.is_called_off:
            self._recovery_trouble.append(Say.ALL_COUNT_AS_ABORTED())
        self._waiting: list[Record] = []
        self._number = 0  # Of the last record in the file that leads to the present state
        if recovery is not None and recovery.goes_on:
            self._number = len(recovery.records)
        elif recovery is not None and (recovery.state.run or recovery.state.chosen):
            # A plan that was chosen may have gone out, so starting up makes a run of it.
            for record in recovery.records:
                self._add(record.event, record.time, record.by)

    def note(self, event: events.Event, before: State, by: str = '') -> None:
        """Journal an event, if a later planner would need it."""
        if not self.keeps_journal:
            return
        begins = isinstance(event, events.RunBegan) or (
            isinstance(event, events.PlanChosen) and event.begins is not None)
        if begins or isinstance(event, events.MapReceived) and before.run is None and (
                before.chosen is None):
            self._number = 0
        if not self._number and (begins or _is_worth_a_file(event, before)):
            for earlier in _standing(before):
                self._add(earlier, before.time)
        if begins and not (isinstance(event, events.RunBegan) and before.doubt):
            self._recovery_trouble = []
        elif isinstance(event, events.RunEnded) and event.forgotten:
            self._recovery_trouble.append(Say.MISSION_FORGOTTEN())
        if self._number:
            self._add(event, before.time, by)

    def _add(self, event: events.Event, time: float, by: str = '') -> None:
        self._number += 1
        self.serial += 1
        self._waiting.append(Record(self._number, time, event, by))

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


def _is_worth_a_file(event: events.Event, before: State) -> bool:
    """Between missions, a file is begun only for what the operator has said."""
    if isinstance(event, events.PolicyChanged):
        return bool(event.overridden or before.overridden)
    return isinstance(event, _OPERATORS_WORDS)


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
            yield events.ContactLost(name)
        for hold, cause in member.holds.items():
            yield events.Held((name,), hold, cause)
        if member.order is not None:
            yield member.order.sent
    yield events.Carried(
        state.dispatch, state.fleet, state.last_mission_id, state.doubt, state.planners)
