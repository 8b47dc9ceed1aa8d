"""Which ground is worth going round, so that a front can trade a detour against a hazard."""
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.backdrop import HazardField, NO_VALUE
from ..areas import Area, area_of_cells, parts_of, united
from ..raster import Occupancy

# A field is gone round where it exceeds these shares of the way from its lowest to its highest.
_CONTOURS = (0.003, 0.03, 0.3)
_MOST_PATCHES_OF_A_FIELD = 40

_MOST_LEVELS = 3


class Hazard(NamedTuple):
    """Some ground with its rates by their keys. A shared hazard may have none."""

    area: Area
    rates: Mapping[str, float]


def hazards_of_field(field: HazardField) -> Iterator[Hazard]:
    """Yield the ground inside a few contours of a raster or a survey."""
    levels = np.full(NO_VALUE + 1, np.nan)
    levels[:len(field.levels)] = field.levels
    picture = Occupancy.of_grid(field.grid, levels)
    values = levels[picture.shades]
    lowest, highest, cell = np.nanmin(values), np.nanmax(values), field.grid.resolution
    if not field.readings:
        lowest = 0.0  # Beyond a raster there is none of its hazard.
    for share in _CONTOURS if highest > lowest else ():
        rate = float(lowest + share * (highest - lowest))
        # Growing the cells joins specks, and leaves room to take the steps out of the outline.
        grown = area_of_cells(picture, values >= rate).buffer(cell, join_style='mitre')
        patches = sorted(parts_of(grown.simplify(cell)), key=lambda patch: -patch.area)
        yield Hazard(united(patches[:_MOST_PATCHES_OF_A_FIELD]), {field.key: rate})


def worth_avoiding(hazards: Sequence[Hazard], ground: Area, most: int) -> list[Area]:
    """Return at most so many different stretches of hazardous ground, the most useful first.

    They are all hazards together, the worse ones of each kind, and then each by itself.
    """
    hazards = [hazard for hazard in hazards if ground.intersects(hazard.area)]
    groups = [hazards]
    for key in dict.fromkeys(key for hazard in hazards for key in hazard.rates):
        rates = [hazard.rates.get(key, 0.0) for hazard in hazards]
        groups += [[hazard for hazard, rate in zip(hazards, rates) if rate >= level]
                   for level in _levels(rates)]
    groups += [[hazard] for hazard in sorted(hazards, key=lambda hazard: -hazard.area.area)]
    found: list[Area] = []
    for group in groups:
        area = united(hazard.area for hazard in group)
        if not (area.is_empty or area.covers(ground)
                or any(shapely.equals(area, other) for other in found)):
            found.append(area)
        if len(found) == most:
            break
    return found


def _levels(rates: Sequence[float]) -> list[float]:
    """Return a few of some rates, from the lowest to the highest by even factors."""
    distinct = np.unique([rate for rate in rates if rate > 0])
    if len(distinct) <= _MOST_LEVELS:
        return list(distinct)
    wanted = np.geomspace(distinct[0], distinct[-1], _MOST_LEVELS + 1)[:-1]
    return list(distinct[distinct.searchsorted(wanted * (1 - 1e-9))])
