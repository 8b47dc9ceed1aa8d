"""The closed areas, as the nodes that drive robots hear them."""
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
import json
import math

from std_msgs.msg import String

from ...control.site.areas import is_on
from ...control.site.site import Site
from ...model import Position


@dataclass(frozen=True)
class ClosedArea:
    """A circle in the map's frame. Without a ``floor`` it is on all."""

    name: str
    x: float
    y: float
    radius: float
    floor: str = ''

    @property
    def centre(self) -> Position:
        """Its centre, at no height."""
        return self.x, self.y, 0.0

    def clearance(self, point: Position) -> float:
        """Return the metres from its edge to a point, which are negative inside."""
        return math.hypot(point[0] - self.x, point[1] - self.y) - self.radius


@dataclass(frozen=True)
class ClosedAreas:
    """All closed areas, and the nodes of each floor that one of them names."""

    areas: tuple[ClosedArea, ...] = ()
    floors: Mapping[str, frozenset[str]] = field(default_factory=dict)

    def on_floors_of(self, nodes: Iterable[str]) -> tuple[ClosedArea, ...]:
        """Return the areas on the floors of some nodes, or all if no node is named."""
        named = set(filter(None, nodes))
        return tuple(area for area in self.areas if not (
            named and area.floor and named.isdisjoint(self.floors[area.floor])))


def closed_areas_message(site: Site) -> String:
    """Write the closed areas of a site."""
    areas = [ClosedArea(area.name, area.x, area.y, area.radius, area.floor)
             for area in site.areas if area.closed]
    floors = {floor: [name for name, node in site.terrain.node.items() if is_on(node, floor)]
              for floor in sorted({area.floor for area in areas if area.floor})}
    return String(data=json.dumps({'areas': list(map(asdict, areas)), 'floors': floors}))


def closed_areas_from(message: String) -> ClosedAreas:
    """Read closed areas."""
    data = json.loads(message.data)
    areas = tuple(ClosedArea(it['name'], it['x'], it['y'], it['radius'], it['floor'])
                  for it in data['areas'])
    floors = {area.floor for area in areas if area.floor}
    return ClosedAreas(areas, {floor: frozenset(data['floors'][floor]) for floor in floors})
