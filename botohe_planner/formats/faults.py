"""Collects what is wrong with one file, so that every cause is reported at once."""
from collections import Counter

from ..model.errors import InputError

#: Reading stops after this many faults, which no one would read anyway.
MAX_FAULTS = 1000
_MAX_REPEATS = 20_000

# Of one fault in many places, so many are shown and the rest are counted.
_SHOWN_ALIKE = 3


class Faults:
    """The faults of the file called ``source``. A line of 0 is not known."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._found: dict[tuple[int, str], str] = {}
        self._alike = Counter[str]()

    def __len__(self) -> int:
        return len(self._found)

    def add(self, text: str, line: int = 0, what: str = '') -> None:
        """Note a fault and carry on. ``what`` names the part that has it."""
        fault = line, f'{what}: {text}' if what else text
        if fault in self._found:
            return
        self._alike[text] += 1
        if self._alike[text] <= _SHOWN_ALIKE:
            self._found[fault] = text if self._alike[text] == _SHOWN_ALIKE else ''
        if len(self._found) >= MAX_FAULTS or self._alike[text] >= _MAX_REPEATS:
            self.check()

    def fatal(self, text: str, line: int = 0) -> InputError:
        """Return the error to raise for a fault that ends the reading."""
        self._found[line, text] = ''
        return self._error()

    def check(self) -> None:
        """Raise if there is any fault."""
        if self._found:
            raise self._error() from None

    def _error(self) -> InputError:
        return InputError(*(
            f'{self.source}{f", line {line}" if line else ""}: {text}{self._more(kind)}'
            for (line, text), kind in sorted(self._found.items(), key=lambda item: item[0][0])))

    def _more(self, kind: str) -> str:
        more = self._alike[kind] - _SHOWN_ALIKE
        least = 'at least ' if self._alike[kind] >= _MAX_REPEATS else ''
        return f' (and the same in {least}{more:,} more)' if more > 0 else ''
