"""Point measurements of dose rate or risk, from a spreadsheet."""
import dataclasses
from dataclasses import dataclass
import math

import numpy as np

from ...mapping.exposed_map import ExposedMap, RATES
from ...mapping.interpolation import Interpolation
from ...mapping.pictures import extended, sampled_field
from ...mapping.raster import Numbers, Points
from ...model import Mission
from ...model.backdrop import HazardField, MAX_READINGS
from ...model.elements import STOREY
from ...model.phrases import count, quote, some
from ..sheet import Columns, POSITION_COLUMNS
from ..source import Source
from ..units import DOSE_UNIT
from .places import amount, Places

_COLUMNS = Columns(
    POSITION_COLUMNS | dict.fromkeys(RATES, ()) | {
        'dose_rate': ('doserate', 'dose', 'radiation', 'gamma'),
        'risk_per_metre': ('risk_per_m',), 'risk_per_second': ('risk_per_s',),
        'unit': ('units',)},
    required=(('x', 'y'), ('lon', 'lat')), unit_is_of='dose_rate')

# An arc is far from the readings at twice their spacing, but within these metres.
_FAR = 2.0, 10.0


@dataclass(frozen=True)
class _Reading:
    point: complex
    z: float | None
    value: float
    where: str


def with_readings(places: Places, *sources: Source) -> Mission:
    """Lay the field of some files' readings, taken together, over a mission."""
    mission, notes = places.mission, list[str]()
    surveys: dict[tuple[str, str], list[_Reading]] = {}
    units = [_read(places, source, surveys, notes, len(sources) > 1) for source in sources]
    unit = f'{DOSE_UNIT}/h' if any(units) else ''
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


def _read(
    places: Places, source: Source, surveys: dict[tuple[str, str], list[_Reading]],
    notes: list[str], name_file: bool,
) -> bool:
    """Add a file's readings by key and floor, and tell whether its dose rates have a unit."""
    sheet = source.sheet(_COLUMNS)
    if sheet is None or not (keys := [key for key in RATES if key in sheet.columns]):
        raise source.faults.fatal(
            'these are not readings; give a table with the columns x, y and one of '
            'dose_rate_mSv_h, risk_per_metre or risk_per_second')
    if 'unit' in sheet.columns and 'dose_rate' not in keys:
        sheet.leave_unread('unit')
    rows, empty = list(sheet.rows()), []
    has_floors = places.floors_matter(rows)
    for row in rows:
        if not any(map(row.has, keys)):
            empty.append(str(row.line))
        elif (point := places.point(row)) is not None:
            floor, z = places.storey(row) if has_floors else ('', places.height(row))
            if has_floors:
                row.require('floor', 'give it, as the other rows do')
            where = f'{source.path.name} line {row.line}' if name_file else f'line {row.line}'
            for key in filter(row.has, keys):
                surveys.setdefault((key, floor), []).append(
                    _Reading(point, z, amount(row, key), where))
    if len(empty) == len(rows):
        source.faults.add(f'no row has a {" or ".join(keys)}')
    source.faults.check()
    said = sheet.notes
    if empty:
        said.append(f'left out {count(len(empty), "row")} without a reading (line {some(empty)})')
    has_unit = any(column == 'dose_rate' for column, _ in sheet.units)
    if 'dose_rate' in keys and not has_unit:
        said.append('took the dose rates to be by the hour, in the unit of max_dose; a header '
                    'such as dose_rate_mSv_h names the unit')
    notes += source.named(said)
    return has_unit


class _Survey:
    """The readings of one hazard on one floor. Making it adds their field to a map."""

    def __init__(
        self, exposed: ExposedMap, key: str, floor: str, readings: list[_Reading], unit: str,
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
