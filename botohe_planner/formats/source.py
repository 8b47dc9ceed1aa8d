"""One of the user's files, which may hold a table or a tree."""
import os
from pathlib import Path
from typing import Any

from ..model.limits import MAX_MAGNITUDE
from ..model.phrases import quote, some, suggest
from .faults import Faults
from .files import decoded, FilePath, read_bytes
from .hints import HintsInUse, InputFile
from .kmz import is_zip, kml_in
from .numerals import parse_number
from .sheet import Columns, Sheet
from .tree import parse_tree
from .units import factor_of, split_unit
from .workbook import is_workbook, read_workbook

_RATES = ('risk_per_metre', 'risk_per_second', 'dose_rate')


class Source:
    """Reads a file as text or as a workbook. ``name`` stands for it in ``faults``.

    ``hints`` are what the user says about it. A reader that follows one calls `use_hint`.
    """

    def __init__(self, path: FilePath, name: FilePath | None = None) -> None:
        self.path = Path(os.path.expanduser(path))
        self.faults = Faults(os.fspath(path if name is None else name))
        self.hints = path if isinstance(path, InputFile) else InputFile(path)
        self.hints_in_use = HintsInUse(self.hints)
        data = read_bytes(self.path)
        self._book = read_workbook(data, self.faults) if is_workbook(data) else None
        if not self._book and is_zip(data):
            data = kml_in(data, self.faults)
        #: Empty for a workbook.
        self.text = '' if self._book else decoded(data, self.path)

    def sheet(self, *choices: Columns) -> Sheet | None:
        """Return the table with the first of these columns that fit, or None for other text."""
        return Sheet.find(self._book or self.text, choices, self.faults, self.hints_in_use)

    def tree(self) -> Any:
        """Parse the text as YAML or JSON."""
        headers = [header for header in self.hints.columns.values() if header]
        if headers and not self.text.lstrip().startswith('{'):
            raise self.faults.fatal(
                f'no row is a header with {some(map(quote, headers))} and the other columns that '
                'are needed; check the spelling after --column, which is for tables and GeoJSON')
        return parse_tree(self.text, self.faults)

    def rates(self) -> dict[str, float]:
        """Return what --rate gives, in a mission's own units."""
        rates = {}
        for key, value in self.hints.rates.items():
            if key not in _RATES:
                advice = suggest(key, _RATES, f'the rates are {", ".join(_RATES)}')
                raise self.faults.fatal(f'--rate {quote(key)} is no rate; {advice}')
            amount, unit = split_unit(key, value) or (value, '')
            try:
                rates[key] = float(f'{parse_number(amount) * factor_of(key, unit):.15g}')
                if not 0 <= rates[key] <= MAX_MAGNITUDE:
                    raise ValueError(f'is not from 0 to {MAX_MAGNITUDE:g}')
            except ValueError as error:
                raise self.faults.fatal(f'--rate {key} is {quote(value)}: {error}') from None
        return rates

    def use_hint(self, option: str, key: str = '') -> None:
        """Note that a hint has been followed, such as ('--crs') or ('--rate', 'dose_rate')."""
        self.hints_in_use.use(option, key)

    def check_hints(self) -> None:
        """Raise if the file, now that it has been read, has faults or had no use for a hint."""
        self.faults.check()
        self.hints_in_use.refuse_unused(self.faults)
        self.faults.check()

    def named(self, notes: list[str]) -> list[str]:
        """Put the file's name before notes."""
        name = self.path.name.encode(errors='replace').decode()
        return [f'{name}: {note}' for note in notes]
