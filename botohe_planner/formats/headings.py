"""What one column's header says, and which key it spells."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
import functools
import re
from typing import NamedTuple
import unicodedata

from .units import (
    DOSE,
    DOSE_RATE,
    joined_unit,
    LATITUDE,
    LENGTH,
    LONGITUDE,
    QUANTITIES,
    words_of,
)

_BRACKETS = re.compile(r'[(\[{]([^()\[\]{}]*)[)\]}]')
_DOSE_EQUIVALENT = re.compile(r'(?<![a-z])h[*p] ?\(10\)', re.IGNORECASE)

# What people write beside a coordinate that is no unit.
_REMARKS = {
    LENGTH: {'east', 'north', 'up', 'map', 'frame', 'local', 'world', 'utm', 'coord',
             'coordinate', 'pos', 'position', 'optional', 'agl'},
    **dict.fromkeys((LONGITUDE, LATITUDE), {'wgs84', 'wgs', '84', 'epsg', '4326', 'gps',
                                            'decimal'}),
}


@dataclass(frozen=True)
class Heading:
    """A header's ``text``, with what the cells below it show.

    ``cell_unit`` is the unit in its first cell, or beside that in a column of units.
    """

    text: str
    is_empty: bool = False
    has_numbers: bool = True
    cell_unit: str = ''

    @functools.cached_property
    def _parts(self) -> list[str]:
        text = unicodedata.normalize('NFKC', self.text[:200])
        return _BRACKETS.split(_DOSE_EQUIVALENT.sub(' h10 ', text))

    @functools.cached_property
    def name(self) -> tuple[str, ...]:
        """The words outside brackets."""
        return words_of(' '.join(self._parts[::2]))

    @functools.cached_property
    def bracketed(self) -> tuple[str, ...]:
        """The words inside brackets."""
        return words_of(' '.join(self._parts[1::2])) if len(self._parts) > 1 else ()

    @property
    def words(self) -> tuple[str, ...]:
        """All its words."""
        return self.name + self.bracketed

    @property
    def dose_unit(self) -> str:
        """The unit of dose, dose rate or counts that the header or the cells have, or ''."""
        unit, _ = DOSE_RATE.unit_among(self.words)
        return unit or (self.cell_unit if self.cell_unit in DOSE_RATE.factors else '')

    def unit_as(self, key: str) -> str:
        """Return its unit if it is taken for a key. What is in brackets counts even if unknown."""
        if key not in QUANTITIES:
            return ''
        quantity = QUANTITIES[key]
        if bracketed := _unit(key, self.bracketed):
            return bracketed
        if quantity in (DOSE, DOSE_RATE) and (unit := DOSE_RATE.unit_among(self.name)[0]):
            return unit  # It has the doses too, and mSv/h is no mSv.
        endings = (_unit(key, self.name[start:]) for start in range(1, len(self.name)))
        return next((unit for unit in endings if unit in quantity.factors), '')


class Spelt(NamedTuple):
    """The key that a header spells. A ``rank`` of 0 is the key's own name."""

    key: str
    rank: int
    unit: str


class Spellings:
    """The keys that a reader takes, each with its other spellings."""

    def __init__(self, spellings: Mapping[str, Sequence[str]]) -> None:
        self.keys = tuple(spellings)
        self._ranked = {''.join(words_of(spelling)): (key, rank)
                        for key, others in spellings.items()
                        for rank, spelling in enumerate((key, *others))}

    def spelt(self, heading: Heading) -> Spelt | None:
        """Return the key of a header that is a spelling and perhaps a unit."""
        name = heading.name
        for size in range(min(len(name), 6), 0, -1):
            key, rank = self._ranked.get(''.join(name[:size]), ('', 0))
            if not key:
                continue
            quantity, unit = QUANTITIES.get(key), _unit(key, name[size:] + heading.bracketed)
            if quantity is None:
                if name[size:] in ((), ('%',)) and not heading.dose_unit:  # Not "Level (uSv/h)"
                    return Spelt(key, rank, '')
            elif (size == len(name) or not unit or unit in quantity.factors
                  or in_degrees(key, unit)):
                return Spelt(key, rank, unit)
        return None


def in_degrees(key: str, unit: str) -> str:
    """Return the key for longitude or latitude if this is an x or a y in degrees, or ''."""
    if QUANTITIES.get(key) is LENGTH and key[-1] in 'xy' and unit.startswith('deg'):
        return key[:-1] + ('lon' if key[-1] == 'x' else 'lat')
    return ''


def _unit(key: str, words: Sequence[str]) -> str:
    remarks = _REMARKS.get(QUANTITIES[key], {'optional'}) if key in QUANTITIES else ()
    return joined_unit([word for word in words if word not in remarks])
