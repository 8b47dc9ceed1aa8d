"""Finds and reads the journals of missions that have been flown, without touching any."""
from collections.abc import Iterable, Iterator
import dataclasses
from dataclasses import dataclass
import itertools
import os
from pathlib import Path
import re

from ...formats.files import decoded, FilePath, read_bytes
from ...model import InputError
from ..state.copying import replace
from ..state.state import State
from ..state.transitions import apply
from .files import files_in, FORMAT, journals_home, Record
from .recovery import Replay

_MAX_BYTES = 2**30


class NoMissionError(InputError):
    """A journal file has only what the operator said between two missions."""


@dataclass(frozen=True)
class Moment:
    """One record, with the states around it."""

    before: State
    record: Record
    after: State
    #: The mission's time, which never runs backwards here, even if the ROS clock did.
    seconds: float


@dataclass(frozen=True, eq=False)
class StoredRun:
    """One run of a mission, as far as its journal file can be trusted."""

    path: Path
    format: int
    records: tuple[Record, ...]
    #: The last state in which the run is open, or else the one in which it has just ended.
    last: State
    #: What the file lacks, in words.
    gaps: tuple[str, ...]

    @property
    def mission_id(self) -> str:
        """The id of the run."""
        return self.last.run.mission_id if self.last.run else self.last.last_mission_id

    def moments(self) -> Iterator[Moment]:
        """Replay the file from the record that begins the run, to its last."""
        return itertools.dropwhile(lambda it: it.after.run is None, moments_of(self.records))


def moment_of(before: State, record: Record, after: State, seconds: float) -> Moment:
    """Return the moment of a record that follows one at the mission's time ``seconds``."""
    if run := after.run or before.run:
        seconds = max(seconds, run.clock.seconds_at(record.time))
    return Moment(before, record, after, seconds)


def moments_of(records: Iterable[Record]) -> Iterator[Moment]:
    """Replay the records of one file."""
    state, seconds = State(), 0.0
    for record in records:
        before = state if state.time == record.time else replace(state, time=record.time)
        moment = moment_of(before, record, apply(before, record.event), seconds)
        state, seconds = moment.after, moment.seconds
        yield moment


def read_run(path: FilePath) -> StoredRun:
    """Read one journal file, or raise `InputError`."""
    replay = Replay(_lines(path))
    if replay.format is None or replay.format <= FORMAT and replay.fault and not replay.sound:
        raise InputError(f'{path}: this is not a journal, or its beginning is damaged; give a '
                         f'file such as 000001.jsonl from a folder in {journals_home()}')
    if replay.last_of_run is None and replay.fault:
        raise InputError(f'{path}: the journal {replay.fault}')
    if replay.last_of_run is None:
        raise NoMissionError(
            f'{path}: no mission was flown in this journal; give another file, or its folder')
    gaps = [f'the journal {replay.fault}, and is read only that far'] if replay.fault else []
    gaps += [f'line {number} of the journal has a damaged byte, which its checksum has restored'
             for number in replay.mended]
    if Path(path).with_suffix('.behind').exists():
        gaps.append('the planner could not write the end of this journal')
    return StoredRun(Path(path), replay.format, tuple(replay.records[:replay.sound]),
                     replay.last_of_run, tuple(gaps))


def _lines(path: FilePath) -> list[bytes]:
    """An editor may have saved a copy. Damage, such as NULs, is for the replay to find."""
    data = read_bytes(path, _MAX_BYTES)
    if not data.startswith(b'{"'):
        data = decoded(data, path).encode()
    whole = data.strip()
    lines = [line.strip() for line in re.split(rb'\r\n?|\n', whole)]
    return [*lines, b''] if data.endswith((b'\n', b'\r')) else lines


def journal_files(path: FilePath) -> list[Path]:
    """Return the files that a file or a folder stands for, the oldest first."""
    path = Path(os.path.expanduser(path))
    if not path.is_dir():
        return [path]
    try:
        files = files_in(path) or sorted(path.glob('*.jsonl'))
    except OSError as error:
        raise InputError(f'{path}: cannot read it: {error.strerror}') from None
    if not files:
        raise InputError(f'{path}: there is no journal in this folder; a planner keeps them in '
                         f'its journal_dir, by default a folder in {journals_home()}')
    return files


def latest_run(path: FilePath | None = None) -> StoredRun:
    """Return the run of a file, the latest of a folder, or the latest in any default folder."""
    if path is not None and not os.path.isdir(path):
        return read_run(path)
    unread: list[str] = []
    for file in reversed(_default_files() if path is None else journal_files(path)):
        try:
            run = read_run(file)
        except NoMissionError:
            continue
        except InputError as error:
            unread += error.problems
        else:
            return dataclasses.replace(run, gaps=(*run.gaps, *(
                f'a later journal cannot be read: {problem}' for problem in unread)))
    raise InputError(*unread or [f'{path or journals_home()}: there is no journal of a mission '
                                 "here; give a journal file, or the planner's journal_dir"])


def _default_files() -> list[Path]:
    files = (file for folder in journals_home().glob('domain_*') if folder.is_dir()
             for file in files_in(folder))
    return sorted(files, key=lambda file: (file.stat().st_mtime_ns, file))
