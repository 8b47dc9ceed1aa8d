"""A mission's backdrop, coloured and placed on a layout, for figures and the report alike."""
import cmath
from collections.abc import Sequence
from dataclasses import dataclass
import itertools

import numpy as np
from numpy.typing import NDArray

from ..model.backdrop import Backdrop, FREE, Grid, HazardField, OCCUPIED, UNKNOWN, Zone
from .layout import Box, Layout
from .palette import (
    DOSE_INK,
    DOSE_RAMP,
    dose_scale,
    FIELD_INK,
    FIELD_RAMP,
    KEEP_OUT_INK,
    rgb,
    Scale,
)

# Red, green, blue and opacity. A grey that is seen through suits a light page and a dark one.
_FLOOR_PLAN = {FREE: (0, 0, 0, 0), OCCUPIED: (96, 106, 118, 255), UNKNOWN: (123, 135, 148, 50)}
_FIELD_OPACITY = (50, 110, 140, 160, 180)

_MAX_NAMED_ZONES = 12


@dataclass(frozen=True, eq=False)
class Picture:
    """``pixels[row, column]`` is RGBA. Row 0 is the bottom, and starts at ``corner``."""

    pixels: NDArray[np.uint8]
    corner: complex
    #: From one column to the next, which gives both the size of a pixel and the yaw.
    step: complex
    floor: int

    def at(self, column: float, row: float) -> complex:
        """Return where a corner of a pixel lies."""
        return self.corner + complex(column, row) * self.step


@dataclass(frozen=True)
class Outline:
    """A zone. The first ring runs anticlockwise, and its holes clockwise."""

    label: str
    rings: list[list[complex]]
    colour: str
    floor: int
    keep_out: bool


@dataclass(frozen=True)
class Mark:
    """A likely source of dose, or a place where the dose rate is least known."""

    label: str
    point: complex
    floor: int


def hazard_name(key: str) -> str:
    """Turn a key such as dose_rate into words."""
    return key.replace('_', ' ')


def _title(field: HazardField) -> str:
    return f'{hazard_name(field.key)} ({field.unit})' if field.unit else hazard_name(field.key)


class Scenery:
    """``pictures`` are in the order drawn. ``box`` holds the map and the explored floor plan."""

    def __init__(self, layout: Layout) -> None:
        self._layout, mission = layout, layout.mission
        backdrop = mission.backdrop if mission.has_positions else Backdrop()
        self.box = layout.box
        #: The scale of each kind of field, and its title.
        self.scales = {key: _scale([each for each in backdrop.fields if each.key == key])
                       for key in dict.fromkeys(field.key for field in backdrop.fields)}
        self.titles = {field.key: _title(field) for field in backdrop.fields}
        self.pictures: list[Picture] = []
        #: Where readings were taken, with the index of the floor.
        self.readings: list[tuple[complex, int]] = []
        for field in backdrop.fields:
            colours = _field_colours(field, self.scales[field.key])
            for floor in _floors_of(layout, field):
                self.pictures.append(self._picture(field.grid, colours, floor))
                self.readings += [(complex(x, y) + layout.floors[floor].shift, floor)
                                  for x, y, _ in field.readings]
        if backdrop.floor_plan is not None:
            self._add_floor_plan(backdrop.floor_plan)
        #: The scale on which arcs and nodes show their dose rates, if no field shows them.
        self.glow = (dose_scale(mission) if 'dose_rate' in mission.later_keys
                     and 'dose_rate' not in self.scales else None)
        self.area = area_on(layout)
        self.outlines = outlines_on(layout, backdrop.zones)
        self.sources, self.doubts = marks_on(layout)

    def _picture(self, grid: Grid, colours: NDArray[np.uint8], floor: int) -> Picture:
        return Picture(colours[_cells(grid)],
                       complex(*grid.origin) + self._layout.floors[floor].shift,
                       cmath.rect(grid.resolution, grid.yaw), floor)

    def _add_floor_plan(self, grid: Grid) -> None:
        colours = np.zeros((256, 4), np.uint8)
        colours[list(_FLOOR_PLAN)] = list(_FLOOR_PLAN.values())
        floor = self._layout.floor_of[self._layout.mission.base]
        self.pictures.append(picture := self._picture(grid, colours, floor))
        explored = _cells(grid) == FREE
        rows, columns = (np.flatnonzero(explored.any(axis=axis)) for axis in (1, 0))
        if len(rows):
            seen = Box.around(picture.at(column, row) for column in (columns[0], columns[-1] + 1)
                              for row in (rows[0], rows[-1] + 1)).grown(4 * grid.resolution)
            self.box = Box.around((self.box.low, self.box.high, seen.low, seen.high))


def outlines_on(layout: Layout, zones: Sequence[Zone]) -> list[Outline]:
    """Place some zones of a layout's mission."""
    return [_outline(layout, zone, floor) for zone in zones for floor in _floors_of(layout, zone)]


def marks_on(layout: Layout) -> tuple[list[Mark], list[Mark]]:
    """Place the likely sources, and the places where the dose rate is least known."""
    sources, doubts = list[Mark](), list[Mark]()
    for field in layout.mission.backdrop.fields if layout.mission.has_positions else ():
        for floor in _floors_of(layout, field):
            shift, unit = layout.floors[floor].shift, f' {field.unit}' if field.unit else ''
            sources += [Mark(f'likely source: {float(f"{rate:.2g}"):g}{unit} at 1 m',
                             complex(x, y) + shift, floor) for x, y, rate in field.likely_sources]
            doubts += [Mark('the dose rate is least known here: measure next',
                            complex(*point) + shift, floor) for point in field.least_known]
    return sources, doubts


def _floors_of(layout: Layout, hazard: HazardField | Zone) -> Sequence[int]:
    floors = layout.floors
    if len(floors) > 1 and hazard.floor:
        return [index for index, floor in enumerate(floors) if floor.name == hazard.floor]
    if (z := hazard.z) is not None:
        return [min(range(len(floors)), key=lambda index: abs(floors[index].height - z))]
    return range(len(floors))


def _outline(layout: Layout, zone: Zone, floor: int) -> Outline:
    rings = [[complex(*corner) + layout.floors[floor].shift for corner in ring]
             for ring in zone.rings]
    effect = ', '.join(f'{hazard_name(key)} {value:.3g}' for key, value in zone.rates)
    colour = DOSE_INK if [key for key, _ in zone.rates] == ['dose_rate'] else FIELD_INK
    if zone.keep_out:
        effect, colour = 'keep out', KEEP_OUT_INK
    return Outline(': '.join(filter(None, (zone.name, effect))), _wound(rings), colour, floor,
                   zone.keep_out)


def zone_labels(outlines: Sequence[Outline]) -> list[tuple[Outline, complex]]:
    """Return where labels go: on top of the largest part of each zone, and none if too many."""
    largest_last = sorted(outlines, key=lambda each: abs(Box.around(each.rings[0]).size))
    labelled = {(outline.label, outline.floor): outline for outline in largest_last}
    found = []
    for outline in labelled.values() if len(labelled) <= _MAX_NAMED_ZONES else ():
        around = Box.around(outline.rings[0])
        top = Box.around(corner for corner in outline.rings[0]
                         if around.high.imag - corner.imag <= 0.02 * around.size.imag)
        found.append((outline, top.high - top.size.real / 2))
    return found


def area_on(layout: Layout) -> list[list[complex]]:
    """Return the rings of the open ground. Outlines run anticlockwise, and holes clockwise."""
    parts = layout.mission.backdrop.area if layout.is_open_ground else ()
    return [ring for rings in parts
            for ring in _wound([[complex(*corner) for corner in ring] for ring in rings])]


def _wound(rings: list[list[complex]]) -> list[list[complex]]:
    return [ring if _is_anticlockwise(ring) == (index == 0) else ring[::-1]
            for index, ring in enumerate(rings)]


def _is_anticlockwise(ring: list[complex]) -> bool:
    spokes = [corner - ring[0] for corner in ring]
    return sum((one.conjugate() * other).imag for one, other in itertools.pairwise(spokes)) > 0


def _cells(grid: Grid) -> NDArray[np.uint8]:
    return np.frombuffer(grid.cells, np.uint8).reshape(grid.rows, grid.columns)


def _scale(fields: list[HazardField]) -> Scale:
    values = [field.levels[cell] for field in fields for cell in field.grid.cells
              if cell < len(field.levels)]
    return Scale(values, DOSE_RAMP if fields[0].key == 'dose_rate' else FIELD_RAMP)


def _field_colours(field: HazardField, scale: Scale) -> NDArray[np.uint8]:
    """Return a colour for each byte. Where there is no hazard, or no value, nothing is drawn."""
    colours = np.zeros((256, 4), np.uint8)
    for cell, level in enumerate(field.levels):
        if level > 0:
            step = scale.step(level)
            colours[cell] = (*(round(255 * part) for part in rgb(scale.ramp[step])),
                             _FIELD_OPACITY[step])
    return colours
