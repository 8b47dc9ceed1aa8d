"""What a table may say beside a dose rate that changes it: a multiplier, or an overload."""
from collections.abc import Iterator, Sequence
import re

from ..model.phrases import quote
from .headings import Heading
from .record import FLAGS

# As in x100 or 100x, and not in 3 x 10 m.
_TIMES = (r'(?<![^\W_])(?<!\d )(?:[x×] ?(?:1[,. ]?00|10|1[ek]|0[.,]0*1)|10+[x×](?! ?\w))'
          r'|\bthousands\b|\b(?:multipl\w+|times)(?: \w+){0,3} (?:by )?10')
_IN_A_REMARK = re.compile(_TIMES, re.IGNORECASE)
# A header may also have x2, *1000, /1000 or (10^3 Sv/h), but H*(10) and H*10 are names.
_IN_A_HEADER = re.compile(
    _TIMES + r'|(?<![^\W_])x ?\d|[×/] ?\d|\* ?(?!10\b)\d|[(\[] ?(?:10(?![)\]])|1?e[-+]?\d|k )',
    re.IGNORECASE)

_OVERLOAD = re.compile(
    r'(?<!no )(?<!not )\b(?:overload|over[-_ ]?range|off[-_ ]?scale|saturated(?! steam)|pegged)'
    r'|^(?:over|overflow|out of range|ol|o/l|ovl|ovr|ofl)$', re.IGNORECASE | re.MULTILINE)
_LETTER = re.compile(r'[^\W\d_]|×')

BEYOND_RANGE = "may be any amount beyond the instrument's range; give the most that it can be"


def has_multiplier(text: str, *, is_header: bool = False) -> bool:
    """Tell whether a title, a remark or a header may say that numbers are to be multiplied."""
    return bool((_IN_A_HEADER if is_header else _IN_A_REMARK).search(text[:1000]))


def multiplier_advice(*, are_counts: bool) -> str:
    """Say how to settle a multiplier of all dose rates, which may or may not be in them yet."""
    return 'may give a multiplier; ' + (
        "take that out of the file, and include it in the detector's --factor" if are_counts else
        'say what to multiply the dose rates by with --factor NUMBER, which is 1 for nothing')


class DoseRemarks:
    """Looks through the columns at ``unread`` for what is said about a row's dose rate."""

    def __init__(
        self, headings: Sequence[Heading], unread: Sequence[int], *, knows_multiplier: bool,
    ) -> None:
        self._headings, self._unread = headings, unread
        self._knows_multiplier = knows_multiplier
        self._flags = {index for index in unread if _OVERLOAD.search(headings[index].text)}

    def doubts(self, cells: Sequence[str]) -> Iterator[str]:
        """Yield a fault for each such remark."""
        for index in self._unread:
            cell = cells[index] if index < len(cells) else ''
            is_flagged = index in self._flags and FLAGS.get(cell.casefold(), False)
            if not (is_flagged or _LETTER.search(cell)):
                continue
            header = self._headings[index].text
            if is_flagged or _OVERLOAD.search(cell):
                yield (f'{quote(header)} is {quote(cell)}, so the dose_rate {BEYOND_RANGE}, and '
                       'clear that cell')
            elif not self._knows_multiplier and has_multiplier(cell):
                yield (f'{quote(header)} is {quote(cell)}, which may multiply the dose_rate; '
                       'name a column of multipliers by --column multiplier=HEADER, or give '
                       '--column multiplier= if the dose rates include them')
