"""One of the user's files, which may hold a table or a tree."""
import os
from pathlib import Path
from typing import Any

from .faults import Faults
from .files import decoded, FilePath, read_bytes
from .hints import InputFile
from .sheet import Columns, Sheet
from .tree import parse_tree
from .workbook import is_workbook, read_workbook

_WHEN_USED = {
    '--column': 'it names a column of a table, or a property of GeoJSON targets or zones',
    '--unit': 'the file has no such column or property',
    '--factor': 'it multiplies a column or a property of dose rates',
    '--crs': 'the file has no coordinates that could be in another system',
    '--rate': 'it is for a file of hazard zones or a raster, where they have no such rate',
}


class Source:
    """Reads a file as text or as a workbook. ``name`` stands for it in ``faults``.

    ``hints`` are what the user says about it. A reader that follows one calls `use_hint`.
    """

    def __init__(self, path: FilePath, name: FilePath | None = None) -> None:
        self.path = Path(os.path.expanduser(path))
        self.faults = Faults(os.fspath(path if name is None else name))
        self.hints = path if isinstance(path, InputFile) else InputFile(path)
        self._unused_hints = self.hints.given()
        data = read_bytes(self.path)
        self._book = read_workbook(data, self.faults) if is_workbook(data) else None
        #: Empty for a workbook.
        self.text = '' if self._book else decoded(data, self.path)

    def sheet(self, wanted: Columns) -> Sheet | None:
        """Return the table with these columns, or None for text that has no such header."""
        return Sheet.find(self._book or self.text, self.faults, wanted)

    def tree(self) -> Any:
        """Parse the text as YAML or JSON."""
        return parse_tree(self.text, self.faults)

    def use_hint(self, option: str, key: str = '') -> None:
        """Note that a hint has been followed, such as ('--crs') or ('--rate', 'dose_rate')."""
        if (option, key) in self._unused_hints:
            self._unused_hints.remove((option, key))

    def check_hints(self) -> None:
        """Raise if the file, now that it has been read, had no use for a hint or has faults."""
        for option, key in self._unused_hints:
            self.faults.add(f'{f"{option} {key}".strip()} has no effect here, since '
                            f'{_WHEN_USED[option]}; put it just after the file that it describes')
        self.faults.check()

    def named(self, notes: list[str]) -> list[str]:
        """Put the file's name before notes."""
        name = self.path.name.encode(errors='replace').decode()
        return [f'{name}: {note}' for note in notes]
