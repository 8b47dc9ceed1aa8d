"""Reads hazards back from a backdrop, for places that are added after those were laid."""
import numpy as np

from ..model.backdrop import Backdrop, HazardField, NO_VALUE, Zone
from .exposed_map import ExposedMap, RATES
from .interpolation import Interpolation
from .raster import Occupancy


def add_stored_hazards(exposed: ExposedMap, backdrop: Backdrop) -> None:
    """Add the zones and the fields of a backdrop, as finely as its pictures have them."""
    def add(hazard: Zone | HazardField, rates: dict[str, float], shares: np.ndarray) -> None:
        exposed.add({key: rate for key, rate in rates.items() if key in RATES},
                    shares * exposed.on_floor(hazard.floor, hazard.z))

    for zone in backdrop.zones:
        rings = (np.array(ring) @ np.array([1, 1j]) for ring in zone.rings)
        add(zone, dict(zone.rates), exposed.segments.in_rings(rings))
    for field in backdrop.fields:
        levels = np.zeros(NO_VALUE + 1)
        levels[:len(field.levels)] = field.levels
        means, _, _ = exposed.segments.on_raster(Occupancy.of_grid(field.grid, levels))
        if field.readings:  # They reach beyond the picture, but may be only some of the survey.
            readings = np.array(field.readings)
            means = np.maximum(means, Interpolation(readings[:, :2], readings[:, 2]).along(
                exposed.starts[:, :2], exposed.ends[:, :2])[0])
        add(field, {field.key: 1.0}, means)
