"""Reading text as people save it, and writing files so that nothing is lost."""
import codecs
from collections.abc import Iterator
import contextlib
import os
from pathlib import Path
import re
import secrets
import stat
from typing import IO

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES
from ..model.phrases import quote
from .faults import Faults

FilePath = str | os.PathLike[str]

# UTF-32's marks start like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, 'utf-32'), (codecs.BOM_UTF32_BE, 'utf-32'),
    (codecs.BOM_UTF16_LE, 'utf-16'), (codecs.BOM_UTF16_BE, 'utf-16'),
    (codecs.BOM_UTF8, 'utf-8-sig'),
)

_OTHER_KINDS = {
    rb'\x89PNG|II\*\0|MM\0\*|\xff\xd8\xff|P[1-6]\s+(#|\d+\s+\d)|BM....\0\0\0\0|GIF8[79]a': (
        "an image, which does not say where it lies; give a YAML file in Nav2's format that "
        'names it, with image, resolution and origin'),
    rb'\xd0\xcf\x11\xe0': 'an old or a locked Office file; save it as xlsx or CSV',
    rb'PK\x03\x04': 'a zip archive, or a document that is not read here; unpack it, or save a '
                   'table as xlsx or CSV',
    rb'\x1f\x8b': 'a gzip archive; unpack it first',
    rb"\0\0'\n": 'a shapefile; export it as GeoJSON',
    rb'SQLite format|\x89MCAP|#ROSBAG': 'a database or a bag; export GeoJSON or a Nav2 map',
    rb'%PDF': 'a PDF document; give the data itself',
}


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
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252 text, with any line ends."""
    return decoded(read_bytes(path, limit), path)


def decoded(data: bytes, path: FilePath) -> str:
    """Return the text of the file at ``path``, or say what the file is instead."""
    for start, kind in _OTHER_KINDS.items():
        if re.match(start, data[:40]):
            raise InputError(f'{path}: this is {kind}')
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f'{path}: byte {error.start:,} is not text; save it as UTF-8') from None
    if '\0' in text:
        raise InputError(f'{path}: this is not a text file; save a spreadsheet as xlsx or CSV')
    text = text.lstrip('\ufeff').rstrip('\x1a')
    if not text or text.isspace():
        raise InputError(f'{path}: the file is empty')
    return text.replace('\r\n', '\n').replace('\r', '\n') if '\r' in text else text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    for zeros, encoding in ((data[1:200:2], 'utf-16-le'), (data[0:200:2], 'utf-16-be')):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode('cp1252')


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
