"""Reads a journal back into the state that it leads to, as far as it can be trusted."""
from collections.abc import Iterable
import contextlib
import json
import re
from typing import Any

from ...model import InputError
from ...model.bulk import without_garbage_collection
from ..messages import Message
from ..site.edits import MapEdit
from ..state import events, Ledger, State
from ..state.copying import replace
from ..wording import Say
from .files import event_in, FORMAT, Journal, JournalError, parse_line, Record
from .format_1 import upgrade_format_1
from .format_2 import Upgrade
from .mending import mend
from .recording import Recovery

_UNREADABLE = ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError

# The events that are salvaged from beyond damage. They are alike in formats 2 and 3.
_SALVAGED = 'map_received', 'map_edited', 'instructed', 'policy_changed'

# Who has given the abort that stands in for what a journal lacks.
_RECOVERY = 'journal recovery'


def recover(journal: Journal) -> Recovery:
    """Return what the newest file says. Whatever is wrong with it, the file is left as it is."""
    try:
        newest = journal.newest()
    except JournalError as error:
        return Recovery(
            trouble=Say.JOURNAL_UNREADABLE(error=str(error)), doubt=Say.DOUBT_UNREADABLE())
    if newest is None and journal.lacks_first_file:
        return Recovery(
            trouble=Say.JOURNAL_BEHIND(path=str(journal.folder)), doubt=Say.DOUBT_BEHIND())
    if newest is None:
        return Recovery()
    lines, is_behind = newest
    replay = Replay(lines)
    path = str(journal.path)
    if replay.fault:
        return _with_gap(
            replay, Say.JOURNAL_DAMAGED(path=path, fault=replay.fault), Say.DOUBT_DAMAGED())
    if is_behind:
        return _with_gap(replay, Say.JOURNAL_BEHIND(path=path), Say.DOUBT_BEHIND())
    if replay.mended:
        fault = f'has a damaged byte in line {replay.mended[0]}, which its checksum has restored'
        return Recovery(replay.state, replay.records, doubt=Say.DOUBT_MENDED(),
                        trouble=Say.JOURNAL_DAMAGED(path=path, fault=fault))
    return Recovery(replay.state, replay.records, goes_on=replay.format == FORMAT)


def _with_gap(replay: 'Replay', trouble: Message, doubt: Message) -> Recovery:
    """What a journal lacks may have been any stop, so none of its trails is flown any further."""
    has_trails = bool(replay.state.run or replay.state.chosen)
    if has_trails:
        replay.call_off()
    return Recovery(replay.state, replay.records, trouble=trouble, doubt=doubt,
                    is_called_off=has_trails, edits=replay.edits_without_map)


class Replay(Ledger):
    """The records of one file, and the state after them. ``fault`` says where it is damaged.

    Past the damage, only stops, edits of the map and the policy are taken, and a first map.
    """

    def __init__(self, lines: list[bytes]) -> None:
        super().__init__(State())
        self.records, self.fault, self._by = list[Record](), '', ''
        self._upgrade = Upgrade(self)
        #: The number of records before any damage, and the state at the last that was in a run.
        self.sound = 0
        self.last_of_run: State | None = None
        #: The edits that wait for a map, because the damage has taken theirs.
        self.edits_without_map: list[MapEdit] = []
        #: The numbers of the lines in which one damaged byte has been restored.
        self.mended: list[int] = []
        self.format = _format_of(lines[0])
        if self.format in (2, FORMAT):
            lines, self.mended = mend(lines)
            with without_garbage_collection():
                self._read(lines)
        elif self.format == 1:
            self._read_format_1(lines)
        elif self.format is None:
            self.fault = 'is damaged at line 1'
            self._salvage(lines[1:])
        else:
            self.fault = (f'has format {self.format!r}, and this version reads up to {FORMAT}; '
                          'upgrade botohe_planner to read it')

    def add(self, event: events.Event) -> None:
        """Take an event of the line that is being read."""
        before = self.state
        super().add(event)
        self.records.append(Record(len(self.records) + 1, before.time, event, self._by))
        if not self.fault:
            self.sound += 1
            self.last_of_run = self.state if before.run or self.state.run else self.last_of_run

    def call_off(self) -> None:
        """Have every robot count as aborted, also under a plan that may just have gone out."""
        self._by = _RECOVERY
        if self.state.chosen is not None:
            self.add(events.PlanDispatched())
        self.abort_all()

    def _begin_line(self, time: float, by: str = '') -> None:
        self.state, self._by = replace(self.state, time=time), by

    def _read(self, lines: list[bytes]) -> None:
        """A torn line does no harm if the next record's number shows that it holds nothing.

        Nor does the last, unless enough of it is there to show that it was an order.
        """
        torn_at = taken = 0
        for number, line in enumerate(lines[1:], 2):
            try:
                if (data := parse_line(line)) is None:
                    if number < len(lines) or b'"event": "instructed"' in line:
                        torn_at = torn_at or number
                elif data['number'] > taken + 1:
                    raise ValueError('a record is missing')
                else:
                    torn_at = 0
                    if data['number'] > taken:  # A failed write is made again.
                        self._take(data)
                        taken += 1
            except _UNREADABLE:
                self.fault = f'is damaged at line {torn_at or number}'
                self._salvage(lines[number - 1:])
                return
        if torn_at:
            self.fault = f'is damaged at line {torn_at}'

    def _take(self, data: dict[str, Any]) -> None:
        self._begin_line(data['time'], data.get('by', ''))
        if self.format == FORMAT:
            self.add(event_in(data))
        else:
            self._upgrade.take(data)

    def _salvage(self, lines: Iterable[bytes]) -> None:
        for line in lines:
            with contextlib.suppress(*_UNREADABLE):
                if (data := parse_line(line)) and data['event'] in _SALVAGED:
                    self._begin_line(data['time'], data.get('by', ''))
                    self._take_safe_part(event_in(data))

    def _take_safe_part(self, event: events.Event) -> None:
        match event:
            case events.MapReceived() if self.state.site is None:
                self.add(event)
                while self.edits_without_map:
                    with contextlib.suppress(InputError):
                        self.add(events.MapEdited(self.edits_without_map.pop(0)))
            case events.MapEdited(edit) if self.state.site is None:
                self.edits_without_map.append(edit)
            case events.MapEdited() | events.PolicyChanged():
                self.add(event)
            case events.Instructed():
                self.add(_stops_in(event, self.state))

    def _read_format_1(self, lines: list[bytes]) -> None:
        lines = lines if lines[-1] else lines[:-1]
        # Only reports had a time, so the mission is taken to begin with the first.
        first = re.search(rb'"stamp": ([0-9]+\.[0-9]+)', b''.join(lines[2:]))
        time = float(first[1]) if first else 0.0
        mended = b'{"event": "mended"}'  # Follows a line that is torn, and not damaged.
        for number, line in enumerate(lines[1:], 2):
            try:
                data = json.loads(line)
            except (ValueError, RecursionError):
                if number == len(lines) or mended.startswith(lines[number]):
                    continue
                data = None
            try:
                time = data['report']['stamp'] if data['event'] == 'report' else time
                self._begin_line(time)
                upgrade_format_1(self._upgrade, data)
            except _UNREADABLE as error:
                cause = f': {error.problems[0]}' if isinstance(error, InputError) else ''
                self.fault = f'is damaged at line {number}{cause}'
                return


def _format_of(line: bytes) -> int | None:
    try:
        return int(json.loads(line)['format'])
    except _UNREADABLE:
        return None


def _stops_in(event: events.Instructed, state: State) -> events.Instructed:
    """A pause goes on top of what is known: a recall or goto beneath it would lack its route."""
    return events.Instructed({
        name: state.member(name).instruction.paused() if stop.aim.moves else stop
        for name, stop in event.robots.items() if not stop.directive.moves})
