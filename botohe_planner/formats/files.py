"""Reading text as people save it, and writing files so that nothing is lost."""
from collections.abc import Iterator
import contextlib
import os
from pathlib import Path
import secrets
import stat
from typing import IO

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES
from ..model.phrases import quote
from .faults import Faults

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    """Read a file of at most ``limit`` bytes."""
    try:
        with open(path, 'rb') as file:
            data = b'' if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1)
            if max(len(data), os.fstat(file.fileno()).st_size) > limit:
                raise InputError(f'{path}: the file is larger than the limit of '
                                 f'{limit // 2**20} MB; use a smaller one')
    except OSError as error:
        raise InputError(f'{path}: cannot read it: {error.strerror}') from None
    return data


def read_text(path: FilePath, limit: int = MAX_FILE_BYTES) -> str:
    """Read UTF-8 text, with or without a byte order mark, and with any line ends."""
    return decoded(read_bytes(path, limit), path)


def decoded(data: bytes, path: FilePath) -> str:
    """Return the text of the file at ``path``, or say how to make it text."""
    advice = ('save it as UTF-8, which a spreadsheet offers as "CSV UTF-8", or as xlsx; for an '
              'image of a map, give the YAML file that names it')
    try:
        text = data.decode('utf-8-sig')
    except UnicodeDecodeError as error:
        line = data.count(b'\n', 0, error.start) + 1
        raise InputError(f'{path}, line {line}: this is not UTF-8 text; {advice}') from None
    if '\0' in text:
        raise InputError(f'{path}: this is not UTF-8 text; {advice}')
    if not text or text.isspace():
        raise InputError(f'{path}: the file is empty')
    return text.replace('\r\n', '\n').replace('\r', '\n') if '\r' in text else text


def companion(path: Path, name: str, faults: Faults, line: int) -> Path:
    """Return the file that another names, which must be in that one's folder or below it.

    So a file from elsewhere cannot have anything else on this machine read. ROS's map savers
    may leave the path that they were given, which stands for the file of that name in the folder.
    """
    folder = Path(os.path.abspath(path)).parent
    typed = Path(name.replace('\\', '/').replace('\0', ''))
    # A colcon workspace links each installed file to its source, so the linked folder counts too.
    folders = [Path(os.path.realpath(folder)), Path(os.path.realpath(path)).parent]
    for candidate in (folder / typed, folder / typed.name):
        found = Path(os.path.realpath(candidate))
        if any(map(found.is_relative_to, folders)) and os.path.isfile(found):
            return found
    raise faults.fatal(f'{quote(name)} is not a file in the folder of {path.name} or below it, '
                       'and no other is read; copy it there', line)


def check_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, before the work that would be lost."""
    if _is_stream(path):
        return
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f'{path}: this is a folder; give the name of a file')
    if not os.path.isdir(target.parent):
        raise InputError(f'{path}: there is no folder {target.parent}; create it first')
    try:
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise InputError(f'{path}: cannot write it: {error.strerror}') from None


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file that takes the place of ``path`` only once it is whole and on disk."""
    check_writable(path)
    if _is_stream(path):
        with open(path, 'wb') as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        with open(draft, 'xb') as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as file:
        file.write(text.encode())


def _is_stream(path: FilePath) -> bool:
    """Tell a device or a pipe, such as /dev/stdout, which must never be replaced."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _draft_beside(target: Path) -> Path:
    return target.with_name(f'.{target.name[:40]}.{secrets.token_hex(4)}.tmp')
