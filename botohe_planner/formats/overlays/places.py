"""How an overlay names a place: by node, or by position."""
from collections.abc import Iterable, Sequence
import copy
import math
import statistics
from typing import Any, NamedTuple, TYPE_CHECKING

from ...mapping.spur import TIMED_RATES
from ...model import Mission, Node, Origin
from ...model.elements import STOREY
from ...model.limits import MAX_MAGNITUDE
from ...model.phrases import quote, some, suggest
from ...model.validation import window_fault
from ..borrowed_keys import BORROWED
from ..described import read_valid_fields
from ..draft import Draft
from ..geodesy import to_metres
from ..record import Record
from ..sheet import Sheet
from ..source import Source

if TYPE_CHECKING:
    from .frames import Claims, Site

POSITION_KEYS = ('x', 'y', 'lon', 'lat')

_COMPARISONS_FOR_SUGGESTIONS = 100_000
# By more than so many metres, x and y are not where a GPS receiver has put the same row.
_GPS_ERROR = 15.0


class Position(NamedTuple):
    """A point as a file has it, and whether its keys were ``lon_and_lat``."""

    point: complex
    lon_and_lat: bool


def position_of(entry: Record, *, prefer_degrees: bool = False) -> Position | None:
    """Read x and y, or else lon and lat. A fault gives None."""
    lon_and_lat = (entry.has('lon') or entry.has('lat')) and (prefer_degrees or not entry.has('x'))
    keys = ('lon', 'lat') if lon_and_lat else ('x', 'y')
    for key in keys:
        entry.require(key, f'a position needs both {keys[0]} and {keys[1]}')
    x, y = (entry.number(key) for key in keys)
    if x is None or y is None:
        return None
    if not abs(x) + abs(y) <= MAX_MAGNITUDE:
        entry.fault(f'the position is ({x:g}, {y:g}); give finite numbers')
        return None
    return Position(complex(x, y), lon_and_lat)


def says_lengths(sheet: Sheet) -> bool:
    """Tell whether a table's x has a unit of length, so that it is no longitude."""
    return any(column == 'x' for column, _ in sheet.units)


class Places:
    """The names and coordinates of one map. ``mission`` is None until its graph has been made."""

    def __init__(self, draft: Draft, mission: Mission | None = None) -> None:
        self._draft, self._mission = draft, mission
        #: The nodes that were put on the map's own arcs, and the ways from there to targets.
        self.cuts, self.spurs = draft.cuts, draft.spurs
        self.borrowed, self.has_cargo = draft.borrowed, draft.has_cargo
        self.has_area = draft.has_area
        self._nodes = mission.node if mission else {}
        self._floors = {node.floor for node in self._nodes.values()} - {''}
        self._suggestions = max(3, _COMPARISONS_FOR_SUGGESTIONS // (len(self._nodes) or 1))
        self.has_positions = mission is None or mission.has_positions
        self._on_map: dict[Position, complex] = {}
        self._prefers_degrees = False

    @property
    def site(self) -> 'Site':
        """Where the map lies."""
        from .frames import Site  # It needs numpy.

        return Site(self._draft)

    @property
    def origin_of_degrees(self) -> Origin | None:
        """The map's origin, if its users think in degrees."""
        backdrop = self._draft.backdrop
        return self._draft.origin if backdrop and backdrop.in_degrees else None

    @property
    def floor_plan_yaw(self) -> float:
        """The angle by which the map's image is turned, or 0 if it has none."""
        image = self._draft.occupancy or (self._draft.backdrop and self._draft.backdrop.floor_plan)
        return image.yaw if image else 0.0

    @property
    def frame_id(self) -> str:
        """The map's TF frame."""
        return self._draft.frame_id or 'map'

    @property
    def is_flat(self) -> bool:
        """Whether the map has one storey."""
        return len(self._floors) < 2 and max(self._heights()) - min(self._heights()) <= STOREY

    @property
    def is_outdoors(self) -> bool:
        """Whether the map is open ground, or in degrees with no floors."""
        return not self._floors and (self.has_area or self.origin_of_degrees is not None)

    def is_the_map(self, source: Source) -> bool:
        """Tell whether an overlay is the file that the map came from."""
        return source.faults.source == self._draft.faults.source

    def has_height(self, z: float) -> bool:
        """Tell whether some of the map is at a height."""
        return any(abs(height - z) <= 1.0 for height in self._heights())

    def _heights(self) -> list[float]:
        return [node.position[2] for node in self._nodes.values() if node.position] or [0.0]

    @property
    def mission(self) -> Mission:
        """The map, with what has been laid over it so far."""
        assert self._mission is not None
        return self._mission

    @property
    def base(self) -> Node | None:
        """The base of a map that already is a graph."""
        return self._mission.node[self._mission.base] if self._mission else None

    def on(self, mission: Mission) -> 'Places':
        """Return the same places on a mission with other values."""
        places = copy.copy(self)
        places._mission = mission
        return places

    def is_node(self, name: str) -> bool:
        """Tell whether a node goes by a name."""
        return name in self._nodes or name in self._draft.aliases

    def id_of(self, name: str) -> str:
        """Return the id of the node that goes by a name, or else the name."""
        self._draft.note_use(name)
        return name if name in self._nodes else self._draft.aliases.get(name, name)

    def node(self, entry: Record, key: str) -> str:
        """Read the name of a node. A fault gives the empty string."""
        name = entry.name(key)
        if self.is_node(name) or not name:
            return self.id_of(name)
        self._suggestions -= 1
        known = self._nodes if self._suggestions >= 0 else ()
        advice = suggest(name, known, cutoff=0.0) or 'check the spelling'
        entry.fault(f'{quote(name)} is not a node; {advice}', key)
        return ''

    def for_file(
        self, source: Source, entries: Iterable[Record], notes: list[str], claims: 'Claims',
    ) -> 'Places':
        """Return places whose `point` reads these entries of one file, all in the same system.

        Raises `InputError` if neither the file, its hints nor the map tell which that is.
        """
        entries = [entry for entry in entries if any(map(entry.has, POSITION_KEYS))]
        if not (entries and self.has_positions):
            return self
        from .frames import frame_of, frame_of_degrees, says_degrees

        places, site = copy.copy(self), self.site
        places._prefers_degrees, places._on_map = says_degrees(source), {}
        positions = [position for entry in entries
                     if (position := position_of(entry, prefer_degrees=places._prefers_degrees))]
        for lon_and_lat in dict.fromkeys(position.lon_and_lat for position in positions):
            alike = [position for position in positions if position.lon_and_lat == lon_and_lat]
            shapes = [[position.point] for position in alike]
            frame = (frame_of_degrees(site, source, shapes) if lon_and_lat
                     else frame_of(site, source, shapes, claims, notes))
            places._on_map.update(zip(alike, frame.metres([each.point for each in alike])))
        if source.hints.crs is None:
            places._check_twice_given(source, entries)
        return places

    def _check_twice_given(self, source: Source, entries: list[Record]) -> None:
        """A log's x and y may be its own odometry, which its lon and lat then give away."""
        both = [entry for entry in entries if all(map(entry.has, POSITION_KEYS))]
        if not both or self._draft.origin is None:
            return
        pairs = [(point, position.point) for entry in both[::1 + len(both) // 200]
                 if (point := self.point(entry)) is not None
                 and (position := position_of(entry, prefer_degrees=True))
                 and abs(position.point.imag) <= 90]
        by_gps = to_metres(self._draft.origin, [degrees for _, degrees in pairs]).tolist()
        gaps = [abs(point - other) for (point, _), other in zip(pairs, by_gps)]
        if gaps and (gap := statistics.median(gaps)) > _GPS_ERROR:
            raise source.faults.fatal(
                f'its x and y are {gap:,.0f} m from its lon and lat; say which to take with '
                '--crs metres or --crs degrees after its name')

    def point(self, entry: Record) -> complex | None:
        """Return x + iy for an entry that `for_file` has seen. A fault gives None."""
        if not self.has_positions:
            entry.fault('it gives a position, but the map has none; name nodes and arcs instead')
            return None
        position = position_of(entry, prefer_degrees=self._prefers_degrees)
        return None if position is None else self._on_map[position]

    def turn_yaw(self, entry: Record) -> None:
        """Count an entry's yaw from the map's x axis, if its file counts from east."""
        origin = self._draft.origin
        if not (origin and origin.yaw and entry.has('yaw') and any(map(entry.has, POSITION_KEYS))):
            return
        position = position_of(entry, prefer_degrees=self._prefers_degrees)
        yaw = entry.number('yaw')
        if position and yaw is not None and self._on_map.get(position) != position.point:
            entry.fields['yaw'] = yaw - origin.yaw

    def floor(self, entry: Record) -> str:
        """Read the optional name of a floor."""
        floor = entry.text('floor')
        if floor and floor not in self._floors:
            advice = suggest(floor, self._floors, cutoff=0.0) or 'it names no floors, so use z'
            entry.fault(f'{quote(floor)} is not a floor of the map; {advice}', 'floor')
        return floor

    def height(self, entry: Record) -> float | None:
        """Read an optional z."""
        z = entry.number('z')
        if z is None or abs(z) <= MAX_MAGNITUDE:
            return z
        entry.fault(f'z is {z:g}; give a finite number', 'z')
        return None

    def storey(self, entry: Record) -> tuple[str, float | None]:
        """Read the optional floor and z."""
        return self.floor(entry), self.height(entry)

    def floors_matter(self, entries: Iterable[Record]) -> bool:
        """Tell whether entries name floors. One floor for all says nothing on a map with none."""
        named = {entry.text('floor') for entry in entries} - {''}
        return bool(named) if self._floors else len(named) > 1


def amount(entry: Record, key: str, default: float = 0.0, most: float = MAX_MAGNITUDE) -> float:
    """Read an optional number from 0 to ``most``."""
    number = entry.number(key, default)
    if 0 <= number <= most:
        return number
    entry.fault(f'{key} is {number:g}; give a number from 0 to {most:g}', key)
    return default


def node_values(places: Places, entry: Record, old: Node | None = None) -> dict[str, Any]:
    """Read the keys of a node that an entry sets. Its floor only says where the node is."""
    values = read_valid_fields(Node, entry, but=('floor', *BORROWED))
    values |= places.borrowed.read(Node, entry)
    opens = values.get('opens', old.opens if old else 0.0)
    closes = values.get('closes', old.closes if old else None)
    if fault := window_fault(opens, closes):
        entry.fault(fault, 'opens')
        return {}
    return values


def lowered_notes(before: Mission, nodes: Iterable[Node]) -> list[str]:
    """Say where entries have put a lower hazard in place of a node's own."""
    lowered = [f'{key} of {quote(node.id)} from {old:.3g} to {getattr(node, key):.3g}'
               for node in nodes for key in TIMED_RATES
               if (old := getattr(before.node[node.id], key)) > getattr(node, key)]
    return [f'lowered the {some(lowered, 3)}'] if lowered else []


def yaw_notes(entries: Sequence[Record]) -> list[str]:
    """Say where a yaw looks like degrees."""
    yaws = [f'{yaw:g}' for entry in entries if abs(yaw := entry.number('yaw', 0.0)) > 2 * math.tau]
    return [f'took the yaws {some(yaws, 3)} for radians; if they are degrees, call the column '
            'yaw_deg'] if yaws else []
