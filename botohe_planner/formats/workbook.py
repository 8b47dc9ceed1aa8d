"""Excel workbooks, as rows of text like those of a CSV file."""
from collections.abc import Iterator
from dataclasses import dataclass
import datetime
from decimal import Decimal
import io
import re
from typing import Any
import warnings
import zipfile

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES
from ..model.phrases import quote
from .faults import Faults
from .numerals import Elapsed, Exact
from .units import is_unit, plain_unit

#: The number of a row that is not empty, and its cells.
Row = tuple[int, list[str]]

MAX_CELLS = 3_000_000

# Styles and the like become objects, at hundreds of times their size.
_MAX_OTHER_TAGS = 100_000
_CELL_PARTS = re.compile(r'xl/(worksheets/[^/]*|sharedStrings\.xml|calcChain\.xml|media/.*)')
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_DAMAGED = 'this workbook is damaged; open it in a spreadsheet program and save it again'


@dataclass(frozen=True)
class Workbook:
    """The rows of each visible worksheet that has any, by its name."""

    sheets: dict[str, list[Row]]


def is_workbook(data: bytes) -> bool:
    """Tell an .xlsx file by its content."""
    return data.startswith(b'PK\x03\x04') and b'xl/workbook.xml' in data


def read_workbook(data: bytes, faults: Faults) -> Workbook:
    """Read the values that a spreadsheet program would show."""
    import openpyxl  # Slow to import, and few files need it.

    try:
        _check_parts(zipfile.ZipFile(io.BytesIO(data)), faults)
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == 'visible']
            sheets: dict[str, list[Row]] = {}
            for title, row in _rows(visible, faults):
                sheets.setdefault(title, []).append(row)
    except InputError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each raise many kinds.
        raise faults.fatal(_DAMAGED) from None
    if not sheets:
        raise faults.fatal('the workbook is empty')
    return Workbook(sheets)


def _check_parts(archive: zipfile.ZipFile, faults: Faults) -> None:
    """Refuse what would be slow or misread. zipfile never unpacks more than a part declares."""
    parts = archive.infolist()
    if (size := sum(part.file_size for part in parts)) > MAX_FILE_BYTES:
        raise faults.fatal(
            f'the workbook unpacks to {size / 2**20:,.0f} MB, which is more than the limit of '
            f'{MAX_FILE_BYTES // 2**20} MB; save the one sheet that is needed, or save it as CSV')
    tags = 0
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise faults.fatal(_DAMAGED)
        with archive.open(part) as file:
            content = file.read(part.file_size)
        if b'<!ENTITY' in content.replace(b'\0', b''):
            raise faults.fatal(_DAMAGED)
        if not _CELL_PARTS.fullmatch(part.filename):
            tags += content.count(b'<')
        elif formula := _UNCALCULATED.search(content):
            raise faults.fatal(
                f'the formula in cell {quote(formula[1].decode())} was never calculated; open the '
                'workbook in a spreadsheet program and save it again')
    if tags > _MAX_OTHER_TAGS:
        raise faults.fatal(f'the workbook has more than the limit of {_MAX_OTHER_TAGS:,} styles '
                           'and other XML elements beside its cells; save it as CSV')


def _rows(sheets: list[Any], faults: Faults) -> Iterator[tuple[str, Row]]:
    seen = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # What a file says of its own size is often wrong.
        for number, cells in enumerate(sheet.iter_rows(), 1):
            seen += len(cells) or 1
            if seen > MAX_CELLS:
                raise faults.fatal(f'the workbook has more than the limit of {MAX_CELLS:,} '
                                   'cells; delete its empty rows and columns, or save it as CSV')
            if cells and any(texts := list(map(_text, cells))):
                yield sheet.title, (number, texts)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ''
    if isinstance(value, str | bool):
        return str(value).strip()
    shape = re.sub(r'"[^"]*"|\\.', '', cell.number_format or '')
    if isinstance(value, datetime.time | datetime.timedelta):
        return _time_text(value, shape)
    if not isinstance(value, int | float):
        return str(value)
    if '%' in shape:
        return Exact(f'{Decimal(repr(value)).scaleb(2):f}%')
    text = repr(value).removesuffix('.0')
    # A format such as 0.0 "µSv/h" shows a unit that is not in the value.
    literals = re.findall(r'"([^"]*)"|\\(.)', (cell.number_format or '').partition(';')[0])
    if literals and is_unit(plain_unit(unit := ''.join(map(''.join, literals)).strip())):
        return Exact(f'{text} {unit}')
    return Exact(text.zfill(len(shape)) if re.fullmatch('0+', shape) else text)  # 007 stays 007.


def _time_text(value: datetime.time | datetime.timedelta, shape: str) -> str:
    """Write a time. One that was typed as 1:30 stays so, since 90 seconds may have been meant.

    A spreadsheet takes that for hours and minutes, even in a cell that shows minutes and seconds.
    """
    span = value if isinstance(value, datetime.timedelta) else (
        datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
    minutes, seconds = divmod(span.total_seconds(), 60)
    hours, minutes = divmod(int(minutes), 60)
    shown = re.sub(r'\[\$[^]]*]', '', shape).lower()  # Without its locale
    hides_hours = hours > 0 and 'h' not in shown and '[' not in shown
    if span and not seconds and ('s' not in shown or hides_hours):
        return f'{hours}:{minutes:02}'
    if span is value and hours > 0 and not seconds:
        return Elapsed(f'{hours}:{minutes:02}:00')
    return Exact(f'{span.total_seconds():.6f} s') if span is value else str(value)
