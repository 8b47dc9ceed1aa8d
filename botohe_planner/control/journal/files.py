"""The journal on disk: numbered files of JSON lines, which are only ever appended to.

A file begins with `{"format": 3}`. Each later line is one event, with its number in the file, its
ROS time, who asked for it, and last the CRC-32 of all that comes before on the line.
"""
from collections.abc import Iterator, Sequence
import contextlib
from dataclasses import dataclass
import fcntl
import json
import os
from pathlib import Path
import re
import typing
from typing import Any
import zlib

from ...formats.backdrop_text import packed, unpacked
from ...formats.faults import Faults
from ...formats.mission_file import read_mission
from ...formats.mission_writing import mission_json
from ...model import Mission
from ..codec import from_data, tag_of, to_data
from ..site.earlier_edits import edits_in
from ..state.events import Event, MapReceived

FORMAT = 3

_NAME = re.compile(r'\d{6,}\.jsonl')
_CHECKSUM = b', "crc": "%08x"}'
_EVENTS = {tag_of(kind): kind for kind in typing.get_args(Event)}
_TAGS = {kind: tag for tag, kind in _EVENTS.items()}


class JournalError(Exception):
    """The journal cannot be read or written. The message says which file, and why."""


@dataclass(frozen=True)
class Record:
    """An event as it is journalled. The one whose ``number`` is 1 begins a new file."""

    number: int
    time: float
    event: Event
    #: Who gave the order that it is part of.
    by: str = ''


def record_line(record: Record) -> bytes:
    """Write a record's line."""
    event = record.event
    head = {'number': record.number, 'time': record.time, 'event': _TAGS[type(event)]}
    if record.by:
        head['by'] = record.by
    if isinstance(event, MapReceived):  # A large map has been written out ahead of need.
        head |= {'edits': to_data(event.edits), 'notes': event.mission.notes}
        if event.mission.backdrop:
            head['backdrop'] = packed(event.mission.backdrop)
        body = f'{json.dumps(head)[:-1]}, "map": {mission_json(event.mission)}'.encode()
    else:
        body = json.dumps(head | {'with': to_data(event)})[:-1].encode()
    return body + checksum(body) + b'\n'


def checksum(body: bytes) -> bytes:
    """Return how a line ends."""
    return _CHECKSUM % zlib.crc32(body)


def is_intact(line: bytes) -> bool:
    """Tell whether a record's line is as it was written."""
    body = line[:-len(_CHECKSUM % 0)]
    return bool(body) and line.endswith(checksum(body))


def parse_line(line: bytes) -> dict[str, Any] | None:
    """Read a record's data, or return None if the line is not as it was written."""
    return dict(json.loads(line)) if is_intact(line) else None


def event_in(data: dict[str, Any]) -> Event:
    """Read the event of a record."""
    if (kind := _EVENTS[data['event']]) is not MapReceived:
        return typing.cast(Event, from_data(kind, data['with']))
    mission = mission_in(data)
    if data['notes'] or 'backdrop' in data:
        mission = mission.replace(notes=data['notes'], backdrop=unpacked(data.get('backdrop', '')))
    return MapReceived(mission, data['edits'] and edits_in(data['edits'], mission))


def mission_in(data: dict[str, Any]) -> Mission:
    """Read the map of a record."""
    return read_mission(data['map'], Faults('map')).build()


def journals_home() -> Path:
    """Return the folder in which each planner has its own, unless it is given another."""
    return Path(os.path.expanduser(os.environ.get('ROS_HOME') or '~/.ros'), 'botohe_planner')


def files_in(folder: Path) -> list[Path]:
    """Return the journal files of a folder, the oldest first."""
    return sorted((folder / name for name in os.listdir(folder) if _NAME.fullmatch(name)),
                  key=lambda path: int(path.stem))


class Journal:
    """One planner's folder of journal files. Only the newest is ever resumed or written.

    Records that could not be written are kept, and go first the next time. Meanwhile an empty file
    beside the journal, which even a full disk takes, tells a later planner that it is behind.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path: Path | None = None
        self._lock: int | None = None
        self._backlog: list[Record] = []
        self._is_marked = False

    def newest(self) -> tuple[list[bytes], bool] | None:
        """Return the lines of the newest file, and whether it is marked as behind.

        The last line is empty unless it is torn.
        """
        try:
            if not self.folder.exists() or not (paths := files_in(self.folder)):
                return None
            self._claim()
            self.path = paths[-1]
            return self.path.read_bytes().split(b'\n'), self.path.with_suffix('.behind').exists()
        except OSError as error:
            raise JournalError(f'cannot read the journal {error.filename or self.folder}: '
                               f'{error.strerror}') from None

    @property
    def lacks_first_file(self) -> bool:
        """Whether a planner had something to write, and could not even begin a file."""
        return self._first_marker.exists()

    @property
    def _first_marker(self) -> Path:
        return self.folder / '000000.behind'

    def write(self, records: Sequence[Record]) -> None:
        """Add records, and return once they are on disk."""
        batches, self._backlog = list(_by_file([*self._backlog, *records])), []
        for batch in batches:
            try:
                self._write_file(batch)
            except (OSError, JournalError) as error:
                self._mark(behind=True)
                if batch is batches[-1]:  # What an earlier file lacks, the next one begins with.
                    self._backlog = batch
                    raise self._explain(error, is_new=batch[0].number == 1) from None
            else:
                self._mark(behind=False)

    def _write_file(self, records: list[Record]) -> None:
        data = list(map(record_line, records))
        if records[0].number > 1 and self.path is not None:
            _write(self.path, os.O_APPEND, data)
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        folder = self._claim()
        last = max((int(path.stem) for path in files_in(self.folder)), default=0)
        path = self.folder / f'{last + 1:06}.jsonl'
        # The file appears whole or not at all, so it never hides the one before for nothing.
        draft = path.with_suffix('.new')
        try:
            _write(draft, os.O_CREAT | os.O_TRUNC, [b'{"format": %d}\n' % FORMAT, *data])
            draft.rename(path)
        finally:
            draft.unlink(missing_ok=True)
        self.path, self._is_marked = path, False
        self._first_marker.unlink(missing_ok=True)
        os.fsync(folder)

    def _explain(self, error: OSError | JournalError, *, is_new: bool) -> JournalError:
        if isinstance(error, JournalError):
            return error
        what = f'a journal in {self.folder}' if is_new else f'the journal {self.path}'
        return JournalError(f'cannot write {what}: {error.strerror}')

    def _mark(self, *, behind: bool) -> None:
        if behind != self._is_marked:
            with contextlib.suppress(OSError):
                marker = self.path.with_suffix('.behind') if self.path else self._first_marker
                if behind:
                    marker.touch()
                else:
                    marker.unlink(missing_ok=True)
                self._is_marked = behind

    def close(self) -> None:
        """Let another planner have the folder."""
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _claim(self) -> int:
        if self._lock is None:
            lock = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
                raise JournalError(f'another planner is using the journal in {self.folder}; stop '
                                   'it, or give this one its own journal_dir') from None
            self._lock = lock
        return self._lock


def _by_file(records: list[Record]) -> Iterator[list[Record]]:
    starts = [index for index, record in enumerate(records) if record.number == 1 or index == 0]
    for first, last in zip(starts, [*starts[1:], None]):
        yield records[first:last]


def _write(path: Path, flags: int, data: list[bytes]) -> None:
    with open(os.open(path, os.O_RDWR | flags, 0o666), 'r+b') as file:
        size = os.fstat(file.fileno()).st_size
        is_torn = size and os.pread(file.fileno(), 1, size - 1) != b'\n'
        file.writelines([b'\n', *data] if is_torn else data)
        file.flush()
        os.fsync(file.fileno())
