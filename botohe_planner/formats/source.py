"""One of the user's files, which may hold a table or a tree."""
import os
from pathlib import Path
from typing import Any

from .faults import Faults
from .files import decoded, FilePath, read_bytes
from .sheet import Columns, Sheet
from .tree import parse_tree
from .workbook import is_workbook, read_workbook


class Source:
    """Reads a file as text or as a workbook. ``name`` stands for it in ``faults``."""

    def __init__(self, path: FilePath, name: FilePath | None = None) -> None:
        self.path = Path(os.path.expanduser(path))
        self.faults = Faults(os.fspath(path if name is None else name))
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

    def named(self, notes: list[str]) -> list[str]:
        """Put the file's name before notes."""
        name = self.path.name.encode(errors='replace').decode()
        return [f'{name}: {note}' for note in notes]
