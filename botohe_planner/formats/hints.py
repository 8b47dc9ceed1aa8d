"""What the user says about one file, so that the file need not be edited."""
from collections.abc import Mapping
import dataclasses
from dataclasses import dataclass, field
import math
import os
import re
import shlex

from ..model.errors import InputError
from ..model.phrases import quote
from .faults import Faults
from .files import FilePath
from .numerals import parse_number
from .record import plain_key

#: Each option that may follow a file's name, with the form of its value and what it says.
OPTIONS = {
    '--column': ('KEY=HEADER', 'which column or property holds a key, as in dose_rate=Dose1'),
    '--unit': ('KEY=UNIT', "the unit of a key's numbers, as in dose_rate=uSv/h"),
    '--factor': ('NUMBER', 'what to multiply dose rates by, or counts to be in that unit'),
    '--crs': ('degrees|metres|EPSG:N', 'what the coordinates are'),
    '--rate': ('KEY=VALUE', 'a rate for zones that have none, as in risk_per_metre=0.01'),
}

_WHEN_USED = {
    '--column': 'it names no column of a table, and no property of targets or zones',
    '--unit': 'no column or property of that key takes its unit from it',
    '--factor': ('the file has no counts, and no dose rates to multiply (with --unit, a factor '
                 'below 1 is for counts)'),
    '--crs': 'the file has no coordinates that could be in another system',
    '--rate': 'only zones and rasters of hazards take one, where they have no such rate',
}
_MAPPINGS = {'--column': 'columns', '--unit': 'units', '--rate': 'rates'}
_FIRST_OPTION = re.compile(rf'\s+(?=(?:{"|".join(OPTIONS)})(?:[\s=]|$))')


@dataclass(frozen=True)
class InputFile:
    """A path with hints, which is accepted wherever the path of a map or an overlay is.

    ``columns`` gives the header, or the GeoJSON property, that holds a key such as `dose_rate`.
    An empty header says that the file has no such column. ``units`` gives the unit of a key's
    numbers. ``factor`` turns counts into the unit in ``units``, or else multiplies dose rates.
    ``crs`` is `degrees`, `metres` or a coordinate system such as `EPSG:32632`. ``rates`` are for
    the zones that have none. A hint that the file has no use for is an error.
    """

    path: FilePath
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    factor: float | None = None
    crs: str | None = None
    rates: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.factor is not None and not (
                isinstance(self.factor, int | float) and 0 < self.factor < math.inf):
            raise InputError(f'{self}: --factor is {quote(self.factor)}; give a number above 0')

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)

    @classmethod
    def parse(cls, text: str) -> 'InputFile':
        """Read a path that options may follow, as in `my log.csv --unit dose_rate=uSv/h`."""
        path, *options = _FIRST_OPTION.split(text, maxsplit=1)
        try:
            words = iter(shlex.split(''.join(options)))
        except ValueError:
            raise InputError(f'{path}: a quote in the options after it is not closed') from None
        file = cls(path)
        for word in words:
            option, has_value, value = word.partition('=')
            if option not in OPTIONS:
                raise InputError(f'{path}: {quote(word)} is not one of {", ".join(OPTIONS)}; put '
                                 'quotes round a value that has spaces')
            file = file.with_option(option, value if has_value else next(words, ''))
        return file

    def with_option(self, option: str, text: str) -> 'InputFile':
        """Return the file with one of the `OPTIONS` added."""
        malformed = InputError(f'{self}: {option} is {quote(text)}; give {OPTIONS[option][0]}')
        repeated = InputError(f'{self}: {option} is given twice, the second time as '
                              f'{quote(text)}; keep one')
        if option in _MAPPINGS:
            key, has_value, value = text.partition('=')
            key, known = plain_key(key), getattr(self, _MAPPINGS[option])
            if not (key and has_value):
                raise malformed
            if key in known:
                raise repeated
            return dataclasses.replace(self, **{_MAPPINGS[option]: known | {key: value.strip()}})
        if not text:
            raise malformed
        if (self.crs if option == '--crs' else self.factor) is not None:
            raise repeated
        if option == '--crs':
            return dataclasses.replace(self, crs=text)
        try:
            factor = parse_number(text)
        except ValueError:
            raise malformed from None
        return dataclasses.replace(self, factor=factor)


class HintsInUse:
    """The hints of a ``file`` that is being read, and which of them have had no effect so far."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self._unused = [(option, key) for option, name in _MAPPINGS.items()
                        for key in getattr(file, name)]
        self._unused += [(option, '') for option, value in (
            ('--factor', file.factor), ('--crs', file.crs)) if value is not None]

    def use(self, option: str, key: str = '') -> None:
        """Note that a hint has been followed, such as ('--crs') or ('--rate', 'dose_rate')."""
        if (option, key) in self._unused:
            self._unused.remove((option, key))

    def is_used(self, option: str, key: str = '') -> bool:
        """Tell whether a hint has been followed."""
        return (option, key) not in self._unused

    def refuse_unused(self, faults: Faults) -> None:
        """Add a fault for each hint that nothing has followed."""
        for option, key in self._unused:
            name = f'{option} {key}'.strip()
            faults.add(f'{name} has no effect, since {_WHEN_USED[option]}; it describes the file '
                       'that is named just before it')
