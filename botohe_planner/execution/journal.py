"""The journal on disk: numbered files of JSON lines, which are only ever appended to."""
from collections.abc import Sequence
import fcntl
import json
import os
from pathlib import Path
import re
from typing import Any

FORMAT = 1

_NAME = re.compile(r'(\d{6,})\.jsonl')

# Follows a line that a crash or a full disk tore, so that the tear is known not to be damage.
_MENDED = '{"event": "mended"}'


class JournalError(Exception):
    """The journal cannot be read or written. The message says which file, and why."""


class Journal:
    """One planner's folder of journal files. Only the newest is ever read or written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path: Path | None = None
        self._lock: int | None = None

    def read(self) -> list[dict[str, Any]]:
        """Return the records of the newest file."""
        try:
            if not self.folder.exists() or not (numbers := self._numbers()):
                return []
            self._claim()
            path = self._path_of(max(numbers))
            lines = path.read_bytes().removesuffix(b'\n').split(b'\n')
        except OSError as error:
            raise JournalError(f'cannot read the journal {error.filename or self.folder}: '
                               f'{error.strerror}') from None
        records = _parse(path, lines)
        self.path = path
        return records[1:]

    def begin(self, lines: Sequence[str]) -> None:
        """Start a new file with these records, and return once they are on disk."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            folder = self._claim()
            path = self._path_of(max(self._numbers(), default=0) + 1)
            # The file appears whole or not at all, so it never hides the one before for nothing.
            draft = path.with_suffix('.new')
            _write(draft, os.O_CREAT | os.O_TRUNC, [json.dumps({'format': FORMAT}), *lines], True)
            draft.rename(path)
            os.fsync(folder)
        except OSError as error:
            raise JournalError(
                f'cannot write a journal in {self.folder}: {error.strerror}') from None
        self.path = path

    def append(self, lines: Sequence[str], *, sync: bool) -> None:
        """Add records. With ``sync`` they outlast a power cut, and without it still a crash."""
        if self.path is None:
            raise JournalError(f'no journal could be started in {self.folder}')
        try:
            _write(self.path, os.O_APPEND, lines, sync)
        except OSError as error:
            raise JournalError(f'cannot write the journal {self.path}: {error.strerror}') from None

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

    def _numbers(self) -> list[int]:
        return [int(match[1]) for match in map(_NAME.fullmatch, os.listdir(self.folder)) if match]

    def _path_of(self, number: int) -> Path:
        return self.folder / f'{number:06}.jsonl'


def _write(path: Path, flags: int, lines: Sequence[str], sync: bool) -> None:
    with open(os.open(path, os.O_RDWR | flags, 0o666), 'r+b') as file:
        size = os.fstat(file.fileno()).st_size
        if size and os.pread(file.fileno(), 1, size - 1) != b'\n':
            lines = ['', _MENDED, *lines]
        file.write(('\n'.join(lines) + '\n').encode())
        file.flush()
        if sync:
            os.fsync(file.fileno())


def _parse(path: Path, lines: list[bytes]) -> list[dict[str, Any]]:
    records = []
    for number, line in enumerate(lines, 1):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        torn = number > 1 and (number == len(lines) or _MENDED.encode().startswith(lines[number]))
        if isinstance(record, dict):
            records += [record] if line != _MENDED.encode() else []
        elif not torn:
            raise JournalError(f'the journal {path} is damaged at line {number}')
        if number == 1 and records[0].get('format') != FORMAT:
            raise JournalError(f'the journal {path} has format {records[0].get("format")!r}, and '
                               f'this version reads {FORMAT}; upgrade botohe_planner to resume it')
    return records
