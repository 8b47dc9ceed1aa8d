"""Reads a journal back into the state that it leads to, as far as it can be trusted."""
from collections.abc import Iterable
import contextlib
import json
import re

from ..model import InputError
from . import events
from .edits import MapEdit
from .journal import FORMAT, Journal, JournalError, parse_record, Record
from .journal_format_1 import upgraded
from .recording import Recovery
from .state import changed, State
from .transitions import apply

_UNREADABLE = AttributeError, LookupError, RecursionError, TypeError, ValueError
_MAY_LACK = 'and may lack your latest orders and closed arcs'


def recover(journal: Journal) -> Recovery:
    """Return what the newest file says. Whatever is wrong with it, the file is left as it is."""
    try:
        newest = journal.newest()
    except JournalError as error:
        return Recovery(trouble=f'{error}; nothing is resumed from it',
                        doubt='the journal cannot be read')
    if newest is None:
        return Recovery()
    lines, is_behind = newest
    replay = Replay(lines)
    if replay.fault:
        return Recovery(
            replay.state, replay.records, edits=replay.edits_without_map,
            doubt=f'the journal is damaged, {_MAY_LACK}',
            trouble=f'the journal {journal.path} {replay.fault}; it is left as it is, and what '
                    'came after may be missing, such as orders and closed arcs')
    if is_behind:
        return Recovery(
            replay.state, replay.records, doubt=f'the journal is behind, {_MAY_LACK}',
            trouble=f'the journal {journal.path} lacks what could not be written before the '
                    'restart')
    return Recovery(replay.state, replay.records, goes_on=replay.format == FORMAT)


class Replay:
    """The records of one file, and the state after them. ``fault`` says where it is damaged.

    Past the damage, only what stops robots or edits the map is taken, and a first map.
    """

    def __init__(self, lines: list[bytes]) -> None:
        self.state, self.records, self.fault = State(), list[Record](), ''
        #: The number of records before any damage, and the state at the last that was in a run.
        self.sound = 0
        self.last_of_run: State | None = None
        #: The edits that wait for a map, because the damage has taken theirs.
        self.edits_without_map: list[MapEdit] = []
        self.format = _format_of(lines[0])
        if self.format == FORMAT:
            self._read(lines)
        elif self.format == 1:
            self._read_format_1(lines)
        elif self.format is None:
            self.fault = 'is damaged at line 1'
            self._salvage(lines[1:])
        else:
            self.fault = (f'has format {self.format!r}, and this version reads up to {FORMAT}; '
                          'upgrade botohe_planner to read it')

    def _take(self, time: float, event: events.Event) -> None:
        before, self.state = self.state, apply(changed(self.state, time=time), event)
        self.records.append(Record(len(self.records) + 1, time, event))
        if not self.fault:
            self.sound += 1
            self.last_of_run = self.state if before.run or self.state.run else self.last_of_run

    def _read(self, lines: list[bytes]) -> None:
        """A torn line is one that the next record's number shows to hold nothing, or the last."""
        torn_at = 0
        for number, line in enumerate(lines[1:], 2):
            try:
                record = parse_record(line)
                if record is None:
                    torn_at = torn_at or (number if number < len(lines) else 0)
                elif record.number > len(self.records) + 1:
                    raise ValueError('a record is missing')
                else:
                    torn_at = 0
                    if record.number > len(self.records):  # A failed write is made again.
                        self._take(record.time, record.event)
            except _UNREADABLE:
                self.fault = f'is damaged at line {torn_at or number}'
                self._salvage(lines[number - 1:])
                return
        if torn_at:
            self.fault = f'is damaged at line {torn_at}'

    def _salvage(self, lines: Iterable[bytes]) -> None:
        for line in lines:
            with contextlib.suppress(*_UNREADABLE):
                if record := parse_record(line):
                    self._take_safe_part(record)

    def _take_safe_part(self, record: Record) -> None:
        match record.event:
            case events.MapReceived() if self.state.site is None:
                self._take(record.time, record.event)
                while self.edits_without_map:
                    with contextlib.suppress(InputError):
                        self._take(record.time, events.MapEdited(self.edits_without_map.pop(0)))
            case events.MapEdited(edit) if self.state.site is None:
                self.edits_without_map.append(edit)
            case events.MapEdited():
                self._take(record.time, record.event)
            case events.Instructed():
                self._take(record.time, _stops_in(record.event, self.state))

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
                for event in upgraded(data, time, lambda: self.state):
                    self._take(time, event)
            except _UNREADABLE as error:
                cause = f': {error.problems[0]}' if isinstance(error, InputError) else ''
                self.fault = f'is damaged at line {number}{cause}'
                return


def _format_of(line: bytes) -> object:
    try:
        return json.loads(line)['format']
    except _UNREADABLE:
        return None


def _stops_in(event: events.Instructed, state: State) -> events.Instructed:
    """A pause goes on top of what is known: a recall or goto beneath it would lack its route."""
    return events.Instructed({
        name: state.member(name).instruction.paused() if stop.aim.moves else stop
        for name, stop in event.robots.items() if not stop.directive.moves})
