"""Reads hazards back from a backdrop, for what is added to a map after those were laid."""
from collections.abc import Iterable, Mapping
import dataclasses
import math
from typing import Any, TypeVar

import numpy as np

from ..model import Arc, Mission, Node
from ..model.backdrop import Backdrop, HazardField, MAX_FIELD_CELLS, NO_VALUE, ring_round, Zone
from ..model.paths import Step
from .exposed_map import ExposedMap, LEAST_SURVIVAL, RATES
from .exposure import Segments
from .raster import Numbers, Occupancy
from .spur import rates_of

# A map that has less than this share of a stored hazard was given a value in place of it.
_NEARLY_ALL = 0.95

_Element = TypeVar('_Element', Arc, Node)


class StoredHazards:
    """What a backdrop's background, zones and fields give to some nodes and to arcs between them.

    Where a picture leaves doubt it is the most that they may give, or else the ``least``.
    """

    def __init__(
        self, backdrop: Backdrop, nodes: Iterable[Node], arcs: Iterable[Arc] = (), *,
        least: bool = False,
    ) -> None:
        self._alone: dict[str | Step, Arc | Node] = {}
        background = {key: getattr(backdrop.premises, key) for key in RATES}
        zones = [zone for zone in backdrop.zones if _known(dict(zone.rates))]
        places = {node.id: Node(node.id, position=node.position, floor=node.floor)
                  for node in nodes}
        if not (places and (zones or backdrop.fields or any(background.values()))):
            return
        exposed = ExposedMap(Mission(
            places.values(), [Arc(arc.source, arc.target, 1.0, arc.length, delay=arc.delay)
                              for arc in arcs], next(iter(places))))
        exposed.add(background, 1.0)
        for zone in zones:
            exposed.add_zone(_known(dict(zone.rates)), shares_in(exposed.segments, zone)
                             * exposed.on_floor(zone.floor, zone.z))
        for field in backdrop.fields:
            exposed.add(_known({field.key: 1.0}), _means(exposed, backdrop, field, least)
                        * exposed.on_floor(field.floor, field.z))
        exposed_nodes, exposed_arcs = exposed.elements()
        self._alone.update((_key(node), node) for node in exposed_nodes)
        self._alone.update((_key(arc), arc) for arc in exposed_arcs)

    def rates_at(self, key: str | Step) -> dict[str, float]:
        """Return the rates by the second that a node or an arc is given."""
        return rates_of(self._alone.get(key, Node('')))

    def laid_on(self, element: _Element) -> _Element:
        """Return a node or an arc with these hazards added to its own."""
        if (alone := self._alone.get(_key(element))) is None:
            return element
        values: dict[str, Any] = {
            key: getattr(element, key) + rate for key, rate in rates_of(alone).items()}
        if isinstance(element, Arc) and isinstance(alone, Arc) and alone.survival < 1:
            values['survival'] = max(LEAST_SURVIVAL, element.survival * alone.survival)
        return dataclasses.replace(element, **values)

    def taken_off(self, element: _Element) -> _Element:
        """Return a node or an arc of the map as it was before these hazards were laid."""
        if (alone := self._alone.get(_key(element))) is None:
            return element
        values: dict[str, Any] = {
            key: _rest(getattr(element, key), rate) for key, rate in rates_of(alone).items()}
        if isinstance(element, Arc) and isinstance(alone, Arc) and alone.survival < 1:
            values['survival'] = math.exp(
                -_rest(-math.log(element.survival), -math.log(alone.survival)))
        return dataclasses.replace(element, **values)


def _key(element: Arc | Node) -> str | Step:
    return element.id if isinstance(element, Node) else (element.source, element.target)


def _known(rates: Mapping[str, float]) -> dict[str, float]:
    return {key: rate for key, rate in rates.items() if key in RATES}


def _rest(total: float, stored: float) -> float:
    """Return the part of a hazard that is not the stored one, without what rounding has left."""
    if total < _NEARLY_ALL * stored:
        return total
    return total - stored if total > stored * (1 + 1e-8) else 0.0


def shares_in(segments: Segments, zone: Zone) -> Numbers:
    """Return the share of each segment in a zone. A circle's outline lies just inside it."""
    rings = [np.array(ring) @ np.array([1, 1j]) for ring in zone.rings]
    centre = complex(rings[0].mean())
    radius = float(np.abs(rings[0] - centre).mean())
    circle = np.array(ring_round(centre.real, centre.imag, radius)) @ np.array([1, 1j])
    if len(rings) == 1 and len(circle) == len(rings[0]) and abs(circle - rings[0]).max() < 0.002:
        return segments.in_circle(complex(np.round(centre, 3)), round(radius, 3))
    return segments.in_rings(rings)


def _means(exposed: ExposedMap, backdrop: Backdrop, field: HazardField, least: bool) -> Numbers:
    """Return a field's mean on each arc and at each node. A dose is worked out anew."""
    from .dose.field import DoseField  # These need scipy, which zones do not.
    from .dose.walls import walls_of
    from .interpolation import Interpolation

    if not field.readings:
        return exposed.segments.on_raster(_picture(field, least))[0]
    readings, model = np.array(field.readings), field.model
    points, values = readings[:, :2], readings[:, 2]
    if model is None:  # The readings reach beyond the picture, but may be only some of the survey.
        pictured, _, _ = exposed.segments.on_raster(_picture(field, least))
        between = Interpolation(points, values).along(exposed.starts[:, :2], exposed.ends[:, :2])
        return np.minimum(pictured, between) if least else np.maximum(pictured, between)
    if model.heights:
        points = np.column_stack((points, model.heights))
    axes, walls = points.shape[1], walls_of(backdrop, bool(model.heights))
    return DoseField(model, points, values, walls).along(
        exposed.starts[:, :axes], exposed.ends[:, :axes])


def _picture(field: HazardField, least: bool) -> Occupancy:
    """Its cells were rounded up to a level, and in a large one each is the highest of several."""
    from scipy import ndimage

    levels = np.zeros(NO_VALUE + 1)
    levels[:len(field.levels)] = (field.levels[0], *field.levels[:-1]) if least else field.levels
    picture = Occupancy.of_grid(field.grid, levels)
    if least and len(field.grid.cells) > MAX_FIELD_CELLS / 4:
        return dataclasses.replace(picture, shades=ndimage.minimum_filter(picture.shades, 3))
    return picture
