"""Errors that a user can put right, and the wording they share."""
from collections.abc import Iterable
from dataclasses import dataclass
import difflib
import itertools

MAX_LISTED = 200


class InputError(ValueError):
    """Bad input. ``problems`` holds every cause, each a sentence that stands alone."""

    def __init__(self, *problems: str) -> None:
        self.problems = problems
        shown = list(problems[:MAX_LISTED])
        if len(problems) > MAX_LISTED:
            shown.append(f'... and {len(problems) - MAX_LISTED} more problems')
        super().__init__('\n'.join(shown))


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault of a mission, with where it is, so that a reader can add the line."""

    text: str
    part: str = ''
    index: int = -1


class MissionError(InputError):
    """A mission that is not valid."""

    def __init__(self, faults: Iterable[Problem]) -> None:
        self.faults = tuple(faults)
        super().__init__(*(fault.text for fault in self.faults))


class InfeasibleError(InputError):
    """No plan meets a mission's limits: none can if ``proved``, or else none was found."""

    def __init__(self, *causes: str, proved: bool) -> None:
        self.causes = causes
        self.proved = proved
        verdict = 'proved impossible' if proved else 'none found (not proved impossible)'
        super().__init__(*(f'{verdict}: {cause}' for cause in causes))


class MissingDependencyError(RuntimeError):
    """Something that is not installed is needed. The message says what to install."""


def quote(value: object, width: int = 60) -> str:
    """Show a user's value in a message: quoted, escaped and of bounded length."""
    text = repr(value)
    return text if len(text) <= width else f'{text[:width]}...'


def suggest(word: str, known: Iterable[str], otherwise: str = '', cutoff: float = 0.6) -> str:
    """Return "did you mean ...?" for the known word nearest to ``word``, or ``otherwise``."""
    by_folded = {name[:80].casefold(): name for name in known}
    close = difflib.get_close_matches(word[:80].casefold(), by_folded, n=1, cutoff=cutoff)
    return f'did you mean {quote(by_folded[close[0]])}?' if close else otherwise


def some(names: Iterable[str], most: int = 5) -> str:
    """List the first few names, and count the rest."""
    rest = iter(names)
    listed = ', '.join(itertools.islice(rest, most))
    more = sum(1 for _ in rest)
    return f'{listed} and {more} more' if more else listed


def count(number: int, noun: str) -> str:
    """Put a number before a noun with a regular plural."""
    return f'{number:,} {noun}' + ('' if number == 1 else 's')


def printable(text: str) -> str:
    """Escape control characters, so that a user's text cannot steer a terminal."""
    return ''.join(c if c.isprintable() or c == '\n' else repr(c)[1:-1] for c in text)
