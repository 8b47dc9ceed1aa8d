"""Lays the field of some readings of dose rate or risk over a map."""
import dataclasses
import math

import numpy as np

from ...mapping.exposed_map import ExposedMap
from ...mapping.interpolation import Interpolation
from ...mapping.pictures import extended, sampled_field
from ...mapping.raster import Numbers, Points
from ...model import Mission
from ...model.backdrop import HazardField, MAX_READINGS
from ...model.elements import STOREY
from ...model.phrases import count, quote, some
from ..source import Source
from ..units import DOSE_UNIT
from .measurements import Measurements, Reading
from .places import Places
from .readings import read_readings

# An arc is far from the readings at twice their spacing, but within these metres.
_FAR = 2.0, 10.0


def with_readings(places: Places, *sources: Source | Measurements) -> Mission:
    """Lay the field of some files' readings, taken together, over a mission."""
    files = [read_readings(places, each) if isinstance(each, Source) else each for each in sources]
    mission, notes = places.mission, [note for file in files for note in file.notes]
    surveys: dict[tuple[str, str], list[Reading]] = {}
    for file in files:
        for reading in file.readings:
            if len(files) > 1:
                reading = dataclasses.replace(reading, where=f'{file.name} {reading.where}')
            surveys.setdefault((reading.key, reading.floor), []).append(reading)
    unit = f'{DOSE_UNIT}/h' if any(file.has_unit for file in files) else ''
    floors = {node.floor for node in mission.nodes} - {''}
    exposed, fields = ExposedMap(mission), []
    for (key, floor), readings in surveys.items():
        survey = _Survey(exposed, key, floor, readings, unit if key == 'dose_rate' else '')
        notes += survey.notes()
        fields.append(survey.picture())
        if any(old.readings and (old.key, old.floor) == (key, floor)
               for old in mission.backdrop.fields):
            notes.append(f'the mission already has readings of {key}, and these add to them; for '
                         'one survey, give all its files together with the map')
        if not floor and len(floors) > 1 and not survey.has_heights:
            notes.append(f'took the readings of {key} to hold on every floor; add floor or z')
    for key in dict.fromkeys(key for key, _ in surveys):
        if (key, '') not in surveys and (bare := [f for f in floors if (key, f) not in surveys]):
            notes.append(f'there are no readings of {key} on {some(map(quote, sorted(bare)))}, '
                         'so none is added there')
    nodes, arcs = exposed.elements()
    return mission.replace(nodes=nodes, arcs=arcs, notes=(*mission.notes, *notes),
                           backdrop=extended(mission.backdrop, fields))


class _Survey:
    """The readings of one hazard on one floor. Making it adds their field to a map."""

    def __init__(
        self, exposed: ExposedMap, key: str, floor: str, readings: list[Reading], unit: str,
    ) -> None:
        self._map, self._key, self._floor, self._unit = exposed, key, floor, unit
        self._readings = readings
        self.has_heights = not floor and bool(np.ptp(exposed.starts[:, 2]) > STOREY) and all(
            reading.z is not None for reading in readings)
        self._points = np.array([(each.point.real, each.point.imag, each.z or 0.0)
                                 for each in readings])
        self._values = np.array([each.value for each in readings])
        axes = 3 if self.has_heights else 2
        self._field = Interpolation(self._points[:, :axes], self._values)
        means, furthest = self._field.along(exposed.starts[:, :axes], exposed.ends[:, :axes])
        there = exposed.on_floor(floor, None)
        exposed.add({key: 1.0}, means * there)
        self._furthest = exposed.on_arcs(furthest * (there > 0))

    def notes(self) -> list[str]:
        subject = f'{count(len(self._readings), "reading")} of {self._key}'
        if self._unit:
            subject += f' in {self._unit}'
        if self._floor:
            subject += f' on {quote(self._floor)}'
        if merged := len(self._readings) - len(self._field.kept):
            subject += f', of which {merged:,} gave way to a higher one at the same place'
        return [f'{subject}: {self._agreement()}', *self._far_arcs()]

    def _agreement(self) -> str:
        field = self._field
        if len(field.values) < 2:
            return 'one place cannot be checked, and its value was taken to hold everywhere'
        guesses = field.from_the_others()
        misses = np.abs(guesses - field.values)
        shares = misses / np.maximum(field.values, 1e-3 * field.values.max() or 1.0)
        worst = '; '.join(
            f'{self._readings[field.kept[index]].where} reads {field.values[index]:.3g}, '
            f'predicted {guesses[index]:.3g}' for index in np.argsort(-misses, kind='stable')[:3]
            if shares[index] >= 0.005)
        text = (f'each predicted from the others, half are within {np.median(shares):.0%} and '
                f'nine in ten within {np.percentile(shares, 90):.0%}')
        return f'{text} (worst: {worst})' if worst else text

    def _far_arcs(self) -> list[str]:
        limit, arcs = float(np.clip(2 * self._field.spacing, *_FAR)), self._map.mission.arcs
        far = [index for index in np.argsort(-self._furthest, kind='stable')
               if self._furthest[index] > limit]
        if not far:
            return []
        names = {frozenset((arcs[index].source, arcs[index].target)): index for index in far}
        listed = some(f'{quote(arcs[index].source)} -> {quote(arcs[index].target)} '
                      f'({self._furthest[index]:,.1f} m)' for index in names.values())
        return [f'{self._key} is a guess on {len(far):,} of {count(len(arcs), "arc")}, which get '
                f'more than {limit:.3g} m from any reading; the furthest are {listed}']

    def picture(self) -> HazardField:
        flat = Interpolation(self._points[:, :2], self._values)

        def seen_from_above(points: Points) -> Numbers:
            return flat.at(np.column_stack((points.real, points.imag)))

        extent = self._map.starts[:, 0] + 1j * self._map.starts[:, 1]
        if plan := self._map.mission.backdrop.floor_plan:
            corners = np.array([0, plan.columns, 1j * plan.rows, plan.columns + 1j * plan.rows])
            extent = complex(*plan.origin) + corners * plan.resolution * np.exp(1j * plan.yaw)
        falling = np.argsort(-flat.values, kind='stable')
        shown = falling[::math.ceil(len(falling) / MAX_READINGS)]
        return dataclasses.replace(
            sampled_field(self._key, seen_from_above, extent), unit=self._unit, floor=self._floor,
            readings=tuple((x, y, value) for (x, y), value in zip(
                flat.points[shown].tolist(), flat.values[shown].tolist())))
