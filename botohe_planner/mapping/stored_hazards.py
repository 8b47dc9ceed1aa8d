"""Reads hazards back from a backdrop, for places that are added after those were laid."""
import numpy as np

from ..model.backdrop import Backdrop, HazardField, NO_VALUE, Zone
from .dose.field import DoseField
from .dose.walls import walls_of
from .exposed_map import ExposedMap, RATES
from .interpolation import Interpolation
from .raster import Numbers, Occupancy


def add_stored_hazards(exposed: ExposedMap, backdrop: Backdrop) -> None:
    """Add the zones and the fields of a backdrop. A survey of the dose is worked out anew."""
    def add(hazard: Zone | HazardField, rates: dict[str, float], shares: np.ndarray) -> None:
        exposed.add({key: rate for key, rate in rates.items() if key in RATES},
                    shares * exposed.on_floor(hazard.floor, hazard.z))

    for zone in backdrop.zones:
        rings = (np.array(ring) @ np.array([1, 1j]) for ring in zone.rings)
        add(zone, dict(zone.rates), exposed.segments.in_rings(rings))
    for field in backdrop.fields:
        add(field, {field.key: 1.0}, _means(exposed, backdrop, field))


def _means(exposed: ExposedMap, backdrop: Backdrop, field: HazardField) -> Numbers:
    """Return a field's mean on each arc and at each node."""
    levels = np.zeros(NO_VALUE + 1)
    levels[:len(field.levels)] = field.levels
    pictured, _, _ = exposed.segments.on_raster(Occupancy.of_grid(field.grid, levels))
    if not field.readings:
        return pictured
    readings, model = np.array(field.readings), field.model
    points, values = readings[:, :2], readings[:, 2]
    if model is None:  # The readings reach beyond the picture, but may be only some of the survey.
        between = Interpolation(points, values).along(exposed.starts[:, :2], exposed.ends[:, :2])
        return np.maximum(pictured, between)
    if model.heights:
        points = np.column_stack((points, model.heights))
    axes, walls = points.shape[1], walls_of(backdrop, bool(model.heights))
    return DoseField(model, points, values, walls).along(
        exposed.starts[:, :axes], exposed.ends[:, :axes])
