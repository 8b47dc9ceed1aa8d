"""The phrases that messages share, and users' text made safe to show."""
from collections.abc import Iterable
import difflib
import itertools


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


def percent(chance: float) -> str:
    """Write a chance, never rounding it to certainty."""
    if 0 < chance < 0.0005:
        return '<0.1%'
    return '>99.9%' if 0.9995 < chance < 1 else f'{chance:.1%}'
