"""Collects what is wrong with one file, so that every cause is reported at once."""
from ..model.errors import InputError

#: Reading stops after this many faults, which no one would read anyway.
MAX_FAULTS = 1000


class Faults:
    """The faults of the file called ``source``. A line of 0 is not known."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._found: dict[tuple[int, str], None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, text: str, line: int = 0) -> None:
        """Note a fault and carry on."""
        self._found[line, text] = None
        if len(self._found) >= MAX_FAULTS:
            self.check()

    def fatal(self, text: str, line: int = 0) -> InputError:
        """Return the error to raise for a fault that ends the reading."""
        self._found[line, text] = None
        return self._error()

    def check(self) -> None:
        """Raise if there is any fault."""
        if self._found:
            raise self._error() from None

    def _error(self) -> InputError:
        return InputError(*(
            f'{self.source}, line {line}: {text}' if line else f'{self.source}: {text}'
            for line, text in sorted(self._found, key=lambda fault: fault[0])))
