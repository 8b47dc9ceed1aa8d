"""The closed areas and the map's keep-outs, as the nodes that drive robots hear them."""
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
import json
from typing import Protocol

import numpy as np
from std_msgs.msg import String

from ...control.site.areas import is_on
from ...control.site.site import Site
from ...execution.protocol import distance_to_segment
from ...model import Position
from ...model.phrases import quote


class Barrier(Hashable, Protocol):
    """A part of the map's frame that robots stay out of. As text, it names itself."""

    @property
    def floor(self) -> str:
        """The floor that it is on, or '' for all."""

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Its left, bottom, right and top."""

    def clearance(self, start: Position, end: Position) -> float:
        """Return the least metres from its edge to a straight line, which are negative inside."""

    def is_within(self, metres: float, start: Position, end: Position) -> bool:
        """Tell whether that clearance is less than so many metres. This is quick from afar."""

    def cell_clearances(self, xs: np.ndarray, ys: np.ndarray, size: float) -> np.ndarray:
        """Return the metres to it from square cells with these centres, by row.

        They are 0 or less for every cell that touches it.
        """


@dataclass(frozen=True)
class ClosedArea:
    """A `Barrier` that the operator has closed: a circle."""

    name: str
    x: float
    y: float
    radius: float
    floor: str = ''

    def __str__(self) -> str:
        return f'the closed area {quote(self.name)}'

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        x, y, radius = self.x, self.y, self.radius
        return x - radius, y - radius, x + radius, y + radius

    def clearance(self, start: Position, end: Position) -> float:
        return distance_to_segment((self.x, self.y, 0.0), start, end) - self.radius

    def is_within(self, metres: float, start: Position, end: Position) -> bool:
        return self.clearance(start, end) < metres

    def cell_clearances(self, xs: np.ndarray, ys: np.ndarray, size: float) -> np.ndarray:
        to_centre = np.hypot(xs - self.x, ys[:, None] - self.y)
        return np.asarray(to_centre - self.radius - size / np.sqrt(2))


@dataclass(frozen=True)
class ClosedAreas:
    """All closed areas and keep-outs, and the nodes of each floor that one of them names."""

    areas: tuple[Barrier, ...] = ()
    floors: Mapping[str, frozenset[str]] = field(default_factory=dict)

    def on_floors_of(self, nodes: Iterable[str]) -> tuple[Barrier, ...]:
        """Return those on the floors of some nodes, or all if no node is named."""
        named = set(filter(None, nodes))
        return tuple(area for area in self.areas if not (
            named and area.floor and named.isdisjoint(self.floors[area.floor])))


def closed_areas_message(site: Site) -> String:
    """Write the closed areas of a site, and the keep-outs of its map."""
    areas = [ClosedArea(area.name, area.x, area.y, area.radius, area.floor)
             for area in site.areas if area.closed]
    floors = {floor: [name for name, node in site.terrain.node.items() if is_on(node, floor)]
              for floor in sorted({area.floor for area in areas if area.floor})}
    keep_outs = []
    if site.published.backdrop.keep_outs or site.published.backdrop.area:
        from .keep_outs import keep_out_entries  # Other maps do without shapely.

        for entry, nodes in keep_out_entries(site.published, site.terrain.node.values()):
            keep_outs.append(entry)
            if entry['floor']:
                floors.setdefault(entry['floor'], nodes)
    return String(data=json.dumps(
        {'areas': list(map(asdict, areas)), 'keep_outs': keep_outs, 'floors': floors}))


def closed_areas_from(message: String) -> ClosedAreas:
    """Read closed areas and keep-outs."""
    data = json.loads(message.data)
    areas: list[Barrier] = [ClosedArea(it['name'], it['x'], it['y'], it['radius'], it['floor'])
                            for it in data['areas']]
    if data['keep_outs']:
        from .keep_outs import keep_outs_from

        areas += keep_outs_from(data['keep_outs'])
    floors = {area.floor for area in areas if area.floor}
    return ClosedAreas(tuple(areas), {floor: frozenset(data['floors'][floor]) for floor in floors})
