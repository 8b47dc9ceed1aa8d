"""Polygons as people and tools draw them, made valid by shapely. Points are x + iy."""
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely

from ..model.backdrop import Rings as Rings
from .raster import Occupancy, Points

#: A valid polygon or multipolygon of shapely's, which may be empty.
Area: TypeAlias = Any

_QUARTER = 32  # The sides of a quarter of a circle


def pairs_of(points: Sequence[complex] | Points) -> np.ndarray:
    """Return points as shapely has them."""
    array = np.asarray(points, complex)
    return np.stack((array.real, array.imag), axis=-1)


def lines_of(starts: Points, ends: Points) -> np.ndarray:
    """Return straight legs as shapely has them. A leg of no length is a point."""
    pairs = pairs_of(np.stack((starts, ends), axis=1))
    return np.asarray(
        np.where(starts == ends, shapely.points(pairs[:, 0]), shapely.linestrings(pairs)))


def area_of_stored(rings: Rings) -> Area:
    """Return the ground of a polygon in a backdrop."""
    return area_of([np.array(ring) @ np.array([1, 1j]) for ring in rings])


def area_of(rings: Sequence[Sequence[complex] | Points]) -> Area:
    """Return all that the first ring goes round, however it crosses itself, less the holes.

    A later ring that is not inside the first is an island, as some exporters write them.
    """
    shell, *others = map(pairs_of, rings)
    if (polygon := shapely.Polygon(shell, others)).is_valid:
        return polygon
    outer = _enclosed(shell)
    inner = [area for area in map(_enclosed, others) if not area.is_empty]
    islands = [area for area in inner if (area & outer).area <= area.area / 2]
    holes = [area for area in inner if (area & outer).area > area.area / 2]
    return united([outer - united(holes), *islands])


def _enclosed(ring: np.ndarray) -> Area:
    edges = shapely.union_all([shapely.LinearRing(ring)])  # Cut where they cross.
    return united([shapely.polygonize(shapely.get_parts(edges))])


def parts_of(geometry: Any) -> list[Area]:
    """Return the polygons in a geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.geom_type == 'Polygon' and not part.is_empty]


def united(areas: Iterable[Any]) -> Area:
    """Return the ground that any of some areas covers."""
    parts = [part for area in areas for part in parts_of(area)]
    if len(parts) == 1:
        return parts[0]
    return shapely.union_all(parts) if parts else shapely.Polygon()


def moved(area: Area, convert: Callable[[Points], Points]) -> Area:
    """Return an area with each corner converted."""
    return united(area_of([convert(ring) for ring in rings_of(part)]) for part in parts_of(area))


def grown(area: Area, metres: float, tolerance: float = 0.0) -> Area:
    """Return an area whose edge has moved out by at least so many metres, or in if negative.

    Its corners stay sharp, and with a ``tolerance`` it has fewer.
    """
    metres += float(np.copysign(1.1 * tolerance, metres))
    return area.buffer(metres, join_style='mitre', mitre_limit=1.5).simplify(tolerance)


def round_circle(centre: complex, radius: float) -> Area:
    """Return a polygon that holds a circle, and is at most 0.03% wider."""
    return shapely.Point(centre.real, centre.imag).buffer(
        radius / np.cos(np.pi / 4 / _QUARTER), quad_segs=_QUARTER)


def rings_of(polygon: Area) -> list[Points]:
    """Return a polygon's outline and its holes. No ring repeats its first corner."""
    rings = (shapely.get_coordinates(ring)[:-1] for ring in (polygon.exterior, *polygon.interiors))
    return [ring[:, 0] + 1j * ring[:, 1] for ring in rings]


def outlines_of(area: Area, tolerance: float = 0.0) -> list[Rings]:
    """Return each part as a backdrop stores it. With a ``tolerance`` it is plainer, and grows."""
    if tolerance:
        area = area.buffer(1.5 * tolerance, join_style='mitre', mitre_limit=2).simplify(tolerance)
    return [tuple(tuple(zip(ring.real.tolist(), ring.imag.tolist())) for ring in rings_of(part))
            for part in parts_of(area)]


def area_of_cells(raster: Occupancy, cells: np.ndarray) -> Area:
    """Return the ground under some cells of a raster."""
    edges = np.diff(np.pad(cells, ((0, 0), (1, 1))).view(np.int8), axis=1)
    (rows, lefts), (_, rights) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    # Runs of cells that are alike in rows above each other make one box.
    order = np.lexsort((rows, rights, lefts))
    rows, lefts, rights = rows[order], lefts[order], rights[order]
    is_first = np.ones(len(rows), bool)
    is_first[1:] = (np.diff(rows) != 1) | (np.diff(lefts) != 0) | (np.diff(rights) != 0)
    boxes = shapely.box(lefts[is_first], rows[is_first], rights[is_first],
                        rows[np.roll(is_first, -1)] + 1)
    return shapely.transform(shapely.union_all(boxes).simplify(0), lambda pairs: pairs_of(
        ((pairs[:, 0] + 1j * pairs[:, 1]) * raster.step + complex(*raster.origin)).round(9)))
