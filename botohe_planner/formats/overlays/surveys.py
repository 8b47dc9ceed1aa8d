"""Lays readings over a map: a dose rate by its sources, and a risk by interpolation."""
import dataclasses
import math

import numpy as np
from numpy.typing import NDArray

from ...mapping.dose.advice import doubts, likely_sources
from ...mapping.dose.field import DoseField
from ...mapping.dose.fitting import fitted_model
from ...mapping.dose.walls import walls_of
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
from . import survey_notes
from .measurements import Measurements, Reading
from .places import Places
from .readings import read_readings

# A picture of the dose rate is worked out for at most so many heights.
_MOST_HEIGHTS = 6


def with_readings(places: Places, *sources: Source | Measurements) -> Mission:
    """Lay the field of some files' readings, taken together, over a mission."""
    files = [read_readings(places, each) if isinstance(each, Source) else each.on(places.mission)
             for each in sources]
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
        survey = _Survey(exposed, readings, floor, unit if key == 'dose_rate' else '')
        fields.append(survey.lay_dose() if key == 'dose_rate' else survey.lay_risk())
        notes += survey.notes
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
    """The readings of one hazard on one floor. Laying it gives its picture, and its ``notes``."""

    def __init__(
        self, exposed: ExposedMap, readings: list[Reading], floor: str, unit: str,
    ) -> None:
        self._map, self._key, self._floor, self._unit = exposed, readings[0].key, floor, unit
        self._readings, self.notes = readings, list[str]()
        self.has_heights = not floor and bool(np.ptp(exposed.starts[:, 2]) > STOREY) and all(
            reading.z is not None for reading in readings)
        axes = 3 if self.has_heights else 2
        self._points = np.array([(each.point.real, each.point.imag, each.z or 0.0)[:axes]
                                 for each in readings])
        self._values = np.array([each.value for each in readings])
        self._places = Interpolation(self._points, self._values)
        self._shares = exposed.on_floor(floor, None)
        self._is_there = self._shares > 0
        self._lines = exposed.starts[self._is_there, :axes], exposed.ends[self._is_there, :axes]

    def lay_risk(self) -> HazardField:
        """Add the interpolated readings to the map."""
        self._add(self._places.along(*self._lines))
        subject = self._subject()
        if merged := len(self._readings) - len(self._places.kept):
            subject += f', of which {merged:,} gave way to a higher one at the same place'
        self.notes += [f'{subject}: {survey_notes.agreement(self._places, self._readings)}',
                       *self._far_arcs()]
        flat = Interpolation(self._points[:, :2], self._values)
        picture = sampled_field(self._key, lambda points: flat.at(_rows(points)), self._extent())
        return self._with_readings(picture, flat, _shown(flat.values, MAX_READINGS))

    def lay_dose(self) -> HazardField:
        """Add the safe field of the sources that could have given the readings."""
        walls = walls_of(self._map.mission.backdrop, self.has_heights)
        field = DoseField(fitted_model(self._points, self._values, walls), self._points,
                          self._values, walls)
        self._add(field.along(*self._lines))
        sources = likely_sources(field)
        unknown = doubts(field, *self._open_lines())
        wording = survey_notes.DoseWording(self._map.mission, self._floor, self._unit)
        self.notes += [
            f'{self._subject()}: {wording.fit(field, walls is not None)}',
            *wording.lone_peaks(self._places, self._readings),
            *wording.sources(sources, self._places.points), *wording.doubts(unknown),
            *self._far_arcs()]
        shown = _telling(field)
        picture = sampled_field(
            self._key, lambda points: self._from_above(field, points), self._extent())
        return dataclasses.replace(
            self._with_readings(picture, field.readings, shown),
            model=dataclasses.replace(
                field.model, heights=tuple(field.readings.points[shown, 2:].ravel().tolist())),
            likely_sources=tuple((*_pair(each.position), each.strength) for each in sources),
            least_known=tuple(_pair(each.position) for each in unknown))

    def _add(self, means: Numbers) -> None:
        rates = self._shares.copy()
        rates[self._is_there] *= means
        self._map.add({self._key: 1.0}, rates)

    def _open_lines(self) -> tuple[Numbers, Numbers]:
        """Return the lines on which a robot may be sent to measure."""
        backdrop, is_open = self._map.mission.backdrop, np.ones(len(self._shares), bool)
        if backdrop.keep_outs:
            from ...mapping.keep_outs import KeepOuts  # It needs shapely.

            keep_outs = KeepOuts(backdrop.keep_outs, backdrop.premises.robot_radius)
            is_open[list(keep_outs.entered(self._map.ways))] = False
        starts, ends = self._lines
        return starts[is_open[self._is_there]], ends[is_open[self._is_there]]

    def _subject(self) -> str:
        subject = f'{count(len(self._readings), "reading")} of {self._key}'
        if self._unit:
            subject += f' in {self._unit}'
        return f'{subject} on {quote(self._floor)}' if self._floor else subject

    def _far_arcs(self) -> list[str]:
        furthest = np.zeros(len(self._shares))
        furthest[self._is_there] = self._places.furthest(*self._lines)
        return survey_notes.far_arcs(
            self._key, self._map.mission.arcs, self._map.on_arcs(furthest), self._places.reach)

    def _from_above(self, field: DoseField, points: Points) -> Numbers:
        """Return the highest rate over each point, at the heights that the map has most of."""
        if not self.has_heights:
            return field.at(_rows(points))
        heights, counts = np.unique(np.rint(self._lines[0][:, 2]), return_counts=True)
        return np.asarray(np.max([
            field.at(np.column_stack((_rows(points), np.full(len(points), height))))
            for height in heights[np.argsort(-counts, kind='stable')[:_MOST_HEIGHTS]]], axis=0))

    def _extent(self) -> Points:
        if plan := self._map.mission.backdrop.floor_plan:
            corners = np.array([0, plan.columns, 1j * plan.rows, plan.columns + 1j * plan.rows])
            return np.asarray(
                complex(*plan.origin) + corners * plan.resolution * np.exp(1j * plan.yaw))
        if area := self._map.mission.backdrop.area:
            return np.asarray(np.concatenate([rings[0] for rings in area]) @ [1, 1j])
        return np.asarray(self._map.starts[:, 0] + 1j * self._map.starts[:, 1], complex)

    def _with_readings(
        self, picture: HazardField, readings: Interpolation, shown: NDArray[np.intp],
    ) -> HazardField:
        return dataclasses.replace(picture, unit=self._unit, floor=self._floor, readings=tuple(
            (*_pair(readings.points[index]), float(readings.values[index])) for index in shown))


def _shown(values: Numbers, most: int) -> NDArray[np.intp]:
    """Return the indices of at most so many readings, evenly from the highest down."""
    return np.argsort(-values, kind='stable')[::math.ceil(len(values) / most)]


def _telling(field: DoseField) -> NDArray[np.intp]:
    """Return the readings to store. Of too many, half are those that the fits miss the most."""
    readings = field.readings
    if len(readings.values) <= MAX_READINGS:
        return _shown(readings.values, MAX_READINGS)
    misses = readings.values / (field.estimate(readings.points).likely + np.finfo(float).eps)
    return np.union1d(np.argsort(-misses, kind='stable')[:MAX_READINGS // 2],
                      _shown(readings.values, MAX_READINGS // 2))


def _rows(points: Points) -> Numbers:
    return np.column_stack((points.real, points.imag))


def _pair(position: Numbers) -> tuple[float, float]:
    return float(position[0]), float(position[1])
