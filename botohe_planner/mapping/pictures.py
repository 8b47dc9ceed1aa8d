"""Rasters and fields, scaled down to what a `Backdrop` may hold."""
from collections.abc import Callable, Iterable
import dataclasses
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ..model import backdrop as limits
from ..model.backdrop import Backdrop, Grid, HazardField, NO_VALUE, OCCUPIED, Zone
from .raster import Numbers, Occupancy, Points

# No outline keeps more corners than this, however coarse it is made.
_CORNERS_OF_A_BLOB = 20


def floor_plan(raster: Occupancy) -> Grid:
    """Return an occupancy map's picture, without its unexplored margins. No wall is lost."""
    states = raster.states()
    known = states != limits.UNKNOWN
    rows, columns = (np.flatnonzero(known.any(axis=axis)) for axis in (1, 0))
    states = states[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1]
    corner = complex(*raster.origin) + complex(columns[0], rows[0]) * raster.step
    factor = _factor(states.shape, limits.MAX_PLAN_CELLS)
    cells = _reduced(states, factor, np.minimum)
    cells[_reduced(states == OCCUPIED, factor, np.maximum)] = OCCUPIED
    return Grid(cells.tobytes(), cells.shape[1], raster.resolution * factor,
                (corner.real, corner.imag), raster.yaw)


def raster_field(key: str, raster: Occupancy, full: float, unknown: float) -> HazardField:
    """Return a raster's picture, in which a fully occupied cell has ``full``. No peak is lost."""
    top = NO_VALUE - 1
    codes = np.ceil(np.nan_to_num(raster.levels, nan=unknown) * top).astype(np.uint8)
    factor = _factor(raster.shades.shape, limits.MAX_FIELD_CELLS)
    cells = _reduced(codes[raster.shades], factor, np.maximum)
    grid = Grid(cells.tobytes(), cells.shape[1], raster.resolution * factor, raster.origin,
                raster.yaw)
    return HazardField(key, grid, tuple(np.linspace(0, full, top + 1).tolist()))


def sampled_field(key: str, field: Callable[[Points], Numbers], extent: Points) -> HazardField:
    """Return the picture of a field round some points, with the finest steps at its low end."""
    low = complex(extent.real.min() - 1, extent.imag.min() - 1)
    size = complex(extent.real.max() + 1, extent.imag.max() + 1) - low
    resolution = max(size.real, size.imag) / (math.isqrt(limits.MAX_FIELD_CELLS) - 1)
    rows, columns = np.ogrid[0.5:size.imag / resolution + 1, 0.5:size.real / resolution + 1]
    centres = low + (columns + 1j * rows) * resolution
    values = field(centres.ravel())
    levels = values.min() + np.ptp(values) * np.linspace(0, 1, NO_VALUE) ** 3
    cells = np.searchsorted(levels, values).clip(max=NO_VALUE - 1).astype(np.uint8)
    return HazardField(key, Grid(cells.tobytes(), centres.shape[1], resolution,
                                 (low.real, low.imag)), tuple(levels.tolist()))


def extended(
    backdrop: Backdrop, fields: Iterable[HazardField] = (), zones: Iterable[Zone] = (),
) -> Backdrop:
    """Return a backdrop with as many more fields and zones as fit, and with every keep-out."""
    every_zone = (*backdrop.zones, *zones)
    hazards = [zone for zone in every_zone if not zone.keep_out]
    corners = itertools.accumulate(zone.corners for zone in hazards)
    hazards = [zone for zone, total in zip(hazards, corners) if total <= limits.MAX_CORNERS]
    keep_outs = [zone for zone in every_zone if zone.keep_out]
    if sum(zone.corners for zone in keep_outs) > limits.MAX_KEEP_OUT_CORNERS:
        keep_outs = _plainer(keep_outs, limits.MAX_KEEP_OUT_CORNERS)
    return dataclasses.replace(backdrop, fields=(*backdrop.fields, *fields)[:limits.MAX_FIELDS],
                               zones=(*hazards, *keep_outs))


def _plainer(keep_outs: list[Zone], most_corners: int) -> list[Zone]:
    """Return keep-outs that cover these with few enough corners, and little more ground."""
    import shapely

    storeys: dict[tuple[str, float | None], list[shapely.Geometry]] = {}
    for zone in keep_outs:
        area = shapely.make_valid(shapely.Polygon(zone.rings[0], zone.rings[1:]))
        storeys.setdefault((zone.floor, zone.z), []).append(area)
    if len(storeys) > most_corners / _CORNERS_OF_A_BLOB:
        storeys = {('', None): list(itertools.chain(*storeys.values()))}
    areas = {storey: shapely.union_all(parts) for storey, parts in storeys.items()}
    tolerance = 0.01
    while True:
        # Simplifying moves an outline by up to the tolerance, so it is first moved out by more.
        plainer = [
            Zone('', tuple(tuple((x, y) for x, y in ring.coords[:-1])
                           for ring in (part.exterior, *part.interiors)), (), *storey, True)
            for storey, area in areas.items() for part in shapely.get_parts(
                area.buffer(1.5 * tolerance, quad_segs=2).simplify(tolerance))]
        if sum(zone.corners for zone in plainer) <= most_corners:
            return plainer
        tolerance *= 2


def _factor(shape: tuple[int, ...], most: int) -> int:
    return next(factor for factor in itertools.count(1)
                if math.prod(math.ceil(side / factor) for side in shape) <= most)


def _reduced(cells: NDArray[np.generic], factor: int, combine: np.ufunc) -> np.ndarray:
    for axis in (0, 1):
        cells = combine.reduceat(cells, np.arange(0, cells.shape[axis], factor), axis=axis)
    return cells
