"""What the user is told of a survey: how far to trust its field, and where to measure next."""
from collections.abc import Sequence

import numpy as np

from ...mapping.dose.advice import Doubt, LikelySource
from ...mapping.dose.field import DoseField, ENOUGH_PLACES, POOR_FIT
from ...mapping.interpolation import Interpolation
from ...mapping.raster import Numbers
from ...model import Arc, Mission
from ...model.phrases import count, quote, some
from .measurements import Reading

# A reading stands alone if it is this many times each of those round it.
_LONE_PEAK = 5.0
# Readings lie along a line if they stray from it by less than these metres, and this share of it.
_LINE_WIDTH, _LINE_SHARE = 0.5, 0.1
_MOST_CHECKED = 2_000


def agreement(field: Interpolation, readings: Sequence[Reading]) -> str:
    """Say how well each reading of a risk is predicted by the others."""
    if len(field.values) < 2:
        return 'one place cannot be checked, and its value was taken to hold everywhere'
    guesses = field.from_the_others()
    misses = np.abs(guesses - field.values)
    shares = _shares(misses, field.values)
    worst = '; '.join(
        f'{readings[field.kept[index]].where} reads {field.values[index]:.3g}, '
        f'predicted {guesses[index]:.3g}' for index in np.argsort(-misses, kind='stable')[:3]
        if shares[index] >= 0.005)
    text = f'each predicted from the others, {_within(shares)}'
    return f'{text} (worst: {worst})' if worst else text


def far_arcs(key: str, arcs: Sequence[Arc], furthest: Numbers, reach: float) -> list[str]:
    """Name the arcs that get ``furthest`` from every reading, if that is beyond the reach."""
    far = [index for index in np.argsort(-furthest, kind='stable') if furthest[index] > reach]
    if not far:
        return []
    names = {frozenset((arcs[index].source, arcs[index].target)): index for index in far}
    listed = some(f'{quote(arcs[index].source)} -> {quote(arcs[index].target)} '
                  f'({furthest[index]:,.1f} m)' for index in names.values())
    return [f'{key} is a guess on {len(far):,} of {count(len(arcs), "arc")}, which get '
            f'more than {reach:.3g} m from any reading; the furthest are {listed}']


class DoseWording:
    """The notes on a survey of the dose rate on one ``floor`` of a mission, or on all."""

    def __init__(self, mission: Mission, floor: str, unit: str) -> None:
        self._unit = f' {unit}' if unit else ''
        self._on_floor = f' on {quote(floor)}' if floor else ''
        self._origin = mission.origin

    def fit(self, field: DoseField, has_walls: bool) -> str:
        """Say what the field rests on, and how well the sources explain the readings."""
        values = field.readings.values
        if len(values) < 2:
            return ('one place cannot show a source, and its value was taken to hold everywhere; '
                    'a source nearby would give far more')
        if values.min() == values.max():
            return 'all are the same, so that value was taken to hold everywhere'
        if not field.has_enough_places:
            return (f'fewer than {ENOUGH_PLACES} places cannot show where a source is, so the '
                    'field between them is a cautious guess; measure at more places')
        checked = slice(None, None, 1 + len(values) // _MOST_CHECKED)
        likely = field.estimate(field.readings.points[checked]).likely
        shares = _shares(np.abs(likely - values[checked]), values[checked])
        text = (f'planning on the high end of what sources that fit them could give'
                f'{" behind the walls of the floor plan" if has_walls else ""}, plus '
                f'{field.margin - 1:.0%}; of the readings, {_within(shares)} of the fit')
        if field.scatter > POOR_FIT:
            text += ', which is poor, so the rate between them may be higher still'
        return text

    def lone_peaks(self, places: Interpolation, readings: Sequence[Reading]) -> list[str]:
        """Name the readings that are far above all those round them."""
        if len(places.values) < ENOUGH_PLACES:
            return []
        around = np.append(places.values, 0.0)[places.neighbours(places.points)[1][:, 1:]]
        usual = np.maximum(around.max(axis=1), np.median(places.values))
        peaks = np.flatnonzero((usual > 0) & (places.values > _LONE_PEAK * usual))
        listed = [f'{readings[places.kept[index]].where} reads {places.values[index]:.3g}'
                  for index in peaks[np.argsort(-places.values[peaks], kind='stable')]]
        return [f'{some(listed, 3)}, over {_LONE_PEAK:g} times any reading near; that was taken '
                'for a hot spot, so check that it is no typo'] if listed else []

    def sources(self, sources: Sequence[LikelySource], measured: Numbers) -> list[str]:
        """Say where the likely sources are, given the positions that were ``measured``."""
        if not sources:
            return []
        listed = '; '.join(
            f'{_figure(each.strength)}{self._unit} at 1 m, within '
            f'{_figure(max(each.spread, 0.1))} m of {self._place(each.position)}'
            for each in sources)
        across, along = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(measured[:, :2].T))))
        if across < min(_LINE_WIDTH, _LINE_SHARE * along):
            listed += '; the readings lie along a line, so a source may be on either side of it'
        return [f'likely {"sources" if len(sources) > 1 else "source"}{self._on_floor}: {listed}']

    def doubts(self, doubts: Sequence[Doubt]) -> list[str]:
        """Say where to measure next."""
        listed = '; '.join(f'{self._place(each.position)}, where it may be {_figure(each.low)} to '
                           f'{_figure(each.high)}{self._unit}' for each in doubts)
        return [f'dose_rate{self._on_floor} is least known at {listed}; measure there next, by '
                'robot if it may be hot'] if doubts else []

    def _place(self, position: Numbers) -> str:
        place = f'({", ".join(f"{round(part, 1) + 0.0:.1f}" for part in position)})'
        if self._origin is None:
            return place
        from ..geodesy import to_degrees

        degrees = to_degrees(self._origin, np.array([complex(*position[:2])]))[0]
        return f'{place} = lon {degrees.real:.6f}, lat {degrees.imag:.6f}'


def _figure(value: float) -> str:
    """Write two digits, without an exponent where the value is large."""
    rounded = float(f'{value:.2g}')
    return f'{rounded:,.0f}' if rounded >= 100 else f'{rounded:g}'


def _shares(misses: Numbers, values: Numbers) -> Numbers:
    return np.asarray(misses / np.maximum(values, 1e-3 * values.max() or 1.0))


def _within(shares: Numbers) -> str:
    return (f'half are within {np.median(shares):.0%} and '
            f'nine in ten within {np.percentile(shares, 90):.0%}')
