"""KMZ, which is a zip archive round a KML file."""
import io
import zipfile
import zlib

from ..model.limits import MAX_FILE_BYTES
from ..model.phrases import quote, some
from .faults import Faults


def is_zip(data: bytes) -> bool:
    """Tell a zip archive by its content."""
    return data.startswith(b'PK\x03\x04')


def kml_in(data: bytes, faults: Faults) -> bytes:
    """Return the one KML file of an archive, or the whole if it has none."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = [part for part in archive.infolist() if part.filename.lower().endswith('.kml')
                 and not part.filename.startswith('__MACOSX/')]
        if len(parts) > 1:
            names = some(quote(part.filename) for part in parts)
            raise faults.fatal(f'the archive holds several KML files, {names}; unpack it, and '
                               'give the one that is meant')
        if not parts:
            return data
        if parts[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError
        with archive.open(parts[0]) as file:
            text = file.read(MAX_FILE_BYTES + 1)
    except (EOFError, NotImplementedError, OSError, RuntimeError, UnicodeError, zipfile.BadZipFile,
            zlib.error):
        raise faults.fatal('the archive is damaged, locked or packed in an unusual way; save it '
                           'again, as KML or CSV if you can') from None
    if len(text) > MAX_FILE_BYTES:
        raise faults.fatal(f'the archive unpacks to more than the limit of '
                           f'{MAX_FILE_BYTES // 2**20} MB; use a smaller one')
    return text
