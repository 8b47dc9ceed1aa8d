"""Spells any text in ASCII, since rviz2 leaves every other letter blank."""
import re
import string
import unicodedata
import zlib

from text_unidecode import unidecode

# The signs of our own figures and units, which need no tag.
_SIGNS = str.maketrans({'°': 'deg', '·': '-', '×': 'x', 'µ': 'u', '²': '2', '³': '3', '…': '...',
                        '→': '->', '←': '<-', '≤': '<=', '≥': '>=', '−': '-', '±': '+-'})

_UNDRAWN = re.compile(r'[^!-~]')


def in_ascii(text: str) -> str:
    """Return a text as rviz2 can draw it.

    A word with other letters is transliterated. Many words may then look alike, so each gets a
    tag of its own: Küche becomes Kuche~924 wherever it is drawn.
    """
    if text.isascii() and text.isprintable():
        return text
    return ' '.join(map(_word_in_ascii, text.translate(_SIGNS).split()))


def _word_in_ascii(word: str) -> str:
    name = word.strip(string.punctuation)
    if not _UNDRAWN.search(name):
        return word
    composed = unicodedata.normalize('NFC', name)
    letters = _UNDRAWN.sub('', unidecode(composed)) or '?'
    return word.replace(name, f'{letters}~{zlib.crc32(composed.encode()) % 0x1000:03x}')
