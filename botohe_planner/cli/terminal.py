"""Output. Results go to standard output and the rest to standard error, and text stays text."""
from collections.abc import Container, Iterable, Mapping, Sequence
import sys
from typing import TYPE_CHECKING

from ..model.phrases import printable

if TYPE_CHECKING:
    from rich.progress import Progress

    from botohe_planner.msg import Note

#: What goes before an alert or a note of each level that needs a look.
LEVEL_LABELS = {'urgent': 'URGENT', 'warning': 'warning'}


def _one_line(text: str) -> str:
    return printable(text).replace('\n', '\\n')


def show(line: str = '') -> None:
    """Print one line of a result."""
    print(_one_line(line))


def tell(line: str) -> None:
    """Print one line that is not a result."""
    print(_one_line(line), file=sys.stderr, flush=True)


def show_notes(notes: Sequence['Note']) -> None:
    """Print a planner's answer: what it has done, and under that each note."""
    show(notes[0].text)
    for note in notes[1:]:
        show(f'  {LEVEL_LABELS[note.level]}: {note.text}' if note.level in LEVEL_LABELS
             else f'  {note.text}')


def warn(warnings: Iterable[str]) -> None:
    """Print warnings."""
    for warning in warnings:
        tell(f'warning: {warning}')


def table_lines(head: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> list[str]:
    """Lay a table out. ``align`` has < or > for each column."""
    from rich.cells import cell_len

    cells = [[_one_line(cell) for cell in row] for row in (head, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells)]

    def padded(cell: str, width: int, side: str) -> str:
        room = ' ' * (width - cell_len(cell))
        return cell + room if side == '<' else room + cell

    return ['  '.join(map(padded, row, widths, align)).rstrip() for row in cells]


def record_lines(rows: Sequence[Mapping[str, str]], left: Container[str]) -> list[str]:
    """Lay out rows that all have the same keys. The columns in ``left`` are set to the left."""
    align = ''.join('<' if title in left else '>' for title in rows[0])
    return table_lines(list(rows[0]), [list(row.values()) for row in rows], align)


def show_records(rows: Sequence[Mapping[str, str]], left: Container[str]) -> None:
    """Print `record_lines`."""
    print('\n'.join(record_lines(rows, left)))


def show_table(head: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """Print a table."""
    print('\n'.join(table_lines(head, rows, align)))


def progress_bar() -> 'Progress':
    """Return a bar that shows on a terminal only, and leaves no trace."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    return Progress(
        BarColumn(), TimeElapsedColumn(), TextColumn('{task.description}', markup=False),
        console=Console(stderr=True, quiet=not sys.stderr.isatty()), transient=True,
        disable=not sys.stderr.isatty(), redirect_stdout=False)
