"""A mission being read, with the line that each part came from."""
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ..model import Arc, Mission, MissionError, Node, Origin, Position, Robot, SharedHazard, Wind
from ..model.backdrop import Backdrop, Rings
from ..model.elements import Terms
from ..model.evidence import Evidence
from ..model.limits import MAX_ARCS
from ..model.phrases import count, quote, some
from ..model.premises import Premises
from ..model.shared_hazards import KnownLoss
from ..model.validation import size_problems
from .backdrop_text import unpacked, WITH_KEEP_OUTS
from .borrowed_keys import BORROWED, BorrowedKeys
from .crs import DEGREES, METRES, System
from .described import keys_of, read_fields
from .faults import Faults
from .geodesy import origin_at, to_metres
from .graphs.metadata import unread_note
from .record import Record

if TYPE_CHECKING:
    from ..mapping.raster import Occupancy, Points
    from ..mapping.spur import Spur

MISSION_FILE = 'mission file'

#: What is said of a backdrop that has keep-outs and cannot be read.
LOST_KEEP_OUTS = ('the backdrop is damaged, and it holds keep-outs or an area; take an undamaged '
                  'copy, or make the mission again from its map and --keep-out')

NODE_FIELDS = keys_of(Node)
ARC_FIELDS = keys_of(Arc)


@dataclass(frozen=True)
class Declaration:
    """What a file says of its coordinates, in a format that may hold degrees or metres.

    Its keys may be ``lon_and_lat``. GeoJSON is degrees by its standard, but Nav2's is metres, and
    a GIS writes a ``crs`` into either whatever they are.
    """

    crs: str = ''
    lon_and_lat: bool = False
    is_geojson: bool = False
    is_nav2: bool = False


@dataclass
class Draft:
    """What a reader has found so far. Nothing is checked until `build`."""

    faults: Faults
    nodes: list[Node] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    base: str = ''
    robots: int | list[Robot] | None = None
    name: str = ''
    frame_id: str = 'map'
    repeat_arcs: bool = False
    terms: Terms = field(default_factory=Terms)
    notes: list[str] = field(default_factory=list)
    backdrop: Backdrop | None = None
    evidence: Evidence | None = None
    format: str = ''
    #: Other names that nodes have in the file, and nodes that would make a good base.
    aliases: dict[str, str] = field(default_factory=dict)
    likely_bases: list[str] = field(default_factory=list)
    #: The names that a reader made up and that are not to be relied on, and those that were used.
    made_up: set[str] = field(default_factory=set)
    made_up_in_use: dict[str, None] = field(default_factory=dict)
    #: The keys of the file that were passed over.
    unread: dict[str, None] = field(default_factory=dict)
    borrowed: BorrowedKeys = field(default_factory=BorrowedKeys)
    #: How many features of an area's file are no polygons.
    other_features: int = 0
    #: Some robot of the team has a capacity.
    has_cargo: bool = False
    #: The arcs that were given no survival, as (source, target).
    unrated: list[tuple[str, str]] = field(default_factory=list)
    #: The lines that arcs follow, by their index, and the nodes that have been put on arcs.
    shapes: dict[int, Sequence[complex]] = field(default_factory=dict)
    cuts: set[str] = field(default_factory=set)
    #: The ways that have been added to reach targets.
    spurs: list['Spur'] = field(default_factory=list)
    #: The image of a map that is yet to become a graph.
    occupancy: 'Occupancy | None' = None
    #: Where the map lies on the earth, if that is known.
    origin: Origin | None = None
    wind: Wind | None = None
    shared_hazards: list[SharedHazard] = field(default_factory=list)
    known_losses: list[KnownLoss] = field(default_factory=list)
    #: What the file says of its coordinates, and the system that they turned out to be in.
    declaration: Declaration | None = None
    system: System = METRES
    #: By (source, target), the share of a robot's speed, and the seconds, that an arc allows.
    speed_shares: dict[tuple[str, str], float] = field(default_factory=dict)
    least_seconds: dict[tuple[str, str], float] = field(default_factory=dict)
    #: By (source, target), how many doors an arc passes, and what share of a lift's ride it is.
    doors: dict[tuple[str, str], int] = field(default_factory=dict)
    lifts: dict[tuple[str, str], float] = field(default_factory=dict)
    #: Lines by `Problem.part` and `Problem.index`.
    lines: dict[tuple[str, int], int] = field(default_factory=dict)

    def check_size(self, nodes: int, arcs: int) -> None:
        """Refuse counts beyond the limits, before the work of reading that much."""
        if problems := size_problems(nodes, arcs, 0):
            raise self.faults.fatal(problems[0].text)

    def check_edges(self, edges: Iterable[tuple[str, str, bool]]) -> None:
        """Likewise for (source, target, one_way), of which loops and repeats do not count."""
        arcs = set()
        for source, target, one_way in edges:
            if source != target:
                arcs.add((source, target))
                if not one_way:
                    arcs.add((target, source))
            if len(arcs) > MAX_ARCS:
                raise self.faults.fatal(
                    f'there are more than the limit of {MAX_ARCS:,} arcs; use a smaller map')

    def add_node(
        self, node_id: str, position: Position | None, fields: Record, floor: str = '',
    ) -> None:
        """Add a node with whichever of `NODE_FIELDS` are in ``fields``."""
        self.lines['nodes', len(self.nodes)] = fields.line
        if self.format == MISSION_FILE:
            values = read_fields(Node, fields)
        else:
            values = read_fields(Node, fields, but=BORROWED) | self.borrowed.read(Node, fields)
        if floor:
            values['floor'] = floor
        self.nodes.append(Node(node_id, position=position, **values))

    def add_edge(
        self, source: str, target: str, fields: Record, *, one_way: bool,
        line: Sequence[complex] = (), speed_limit: float | None = None, delay: float = 0.0,
    ) -> None:
        """Add one arc or two, with whichever of `ARC_FIELDS` are in ``fields``.

        Other formats have a speed_limit of their own, in per cent or km/h. A reader that knows
        its format's gives ``speed_limit`` in metres a second. A ``delay`` in ``fields`` wins.
        """
        foreign = () if self.format == MISSION_FILE else ('speed_limit',)
        if (foreign and speed_limit is None and fields.has('speed_limit')
                and fields.fields['speed_limit'] != '0'):
            self.unread['speed_limit'] = None
        values = {'survival': 1.0, 'speed_limit': speed_limit, 'delay': delay,
                  **read_fields(Arc, fields, but=foreign)}
        ways = [('arcs', (source, target))]
        if not one_way and source != target:
            ways.append(('ways back', (target, source)))
        for part, step in ways:
            self.lines[part, len(self.arcs)] = fields.line
            if len(line) > 2:
                self.shapes[len(self.arcs)] = line
            if not fields.has('survival'):
                self.unrated.append(step)
            self.arcs.append(Arc(*step, **values))

    def drop_partial_positions(self) -> None:
        """Leave out all positions if some nodes have none."""
        if len({node.position is None for node in self.nodes}) > 1:
            self.nodes = [replace(node, position=None) for node in self.nodes]
            self.notes.append('left out all positions, since some nodes have none')

    def forget_unread(self, *keys: str) -> None:
        """Pass over keys without a note, since they are their format's own or were read."""
        for key in keys:
            self.unread.pop(key, None)

    def omissions(self) -> list[str]:
        """Say what the file left out, and what was left out of it."""
        notes = []
        if 0 < len(self.unrated) < len(self.arcs):
            names = some((f'{quote(one)} -> {quote(other)}' for one, other in self.unrated), 3)
            notes.append(f'{len(self.unrated):,} of {count(len(self.arcs), "arc")} '
                         f'{"has" if len(self.unrated) == 1 else "have"} no survival, which '
                         f'counts as 1: {names}')
        return notes + unread_note(self.unread)

    def note_use(self, name: str) -> None:
        """Remember that the user has named a node."""
        if name in self.made_up:
            self.made_up_in_use[name] = None

    def notes_on_use(self) -> list[str]:
        """Warn of the made-up names that the user relies on."""
        return [
            f'the made-up ids {some(map(quote, self.made_up_in_use), 3)} are vertex numbers, '
            'which differ between an Open-RMF building and its nav graphs, and change with edits; '
            'name those vertices, or give positions'] if self.made_up_in_use else []

    def take_backdrop(self, text: str) -> None:
        """Unpack a stored backdrop. A damaged one is a fault only if it holds keep-outs."""
        if text:
            self.backdrop = unpacked(text)
            if self.backdrop is None and text.startswith(WITH_KEEP_OUTS):
                self.faults.add(LOST_KEEP_OUTS, self.lines.get(('backdrop', -1), 0))
            elif self.backdrop is None:
                self.notes.append('left out the backdrop of the pictures, which is damaged')

    @property
    def has_area(self) -> bool:
        """Whether the map is open ground. It has no nodes until its graph has been laid."""
        return bool(self.backdrop and self.backdrop.area)

    @property
    def premises(self) -> Premises:
        """What the map has been made with so far."""
        return self.backdrop.premises if self.backdrop else Premises()

    @premises.setter
    def premises(self, premises: Premises) -> None:
        self.backdrop = replace(self.backdrop or Backdrop(), premises=premises)

    def project(self, system: System = DEGREES) -> None:
        """Turn positions on the earth into metres east and north of the first node."""
        import numpy as np

        placed = {index: node for index, node in enumerate(self.nodes) if node.position}
        if not placed:
            return
        points = np.array([complex(*(node.position or ())[:2]) for node in placed.values()])
        for index, point in zip(placed, points.tolist()) if system.in_degrees else ():
            if not (abs(point.real) <= 360 and abs(point.imag) <= 90):
                advice = ('longitude and latitude are the wrong way round; put the longitude first'
                          if abs(point.real) <= 90 and abs(point.imag) <= 360
                          else 'correct it, or say what they are with --crs')
                raise self.faults.fatal(
                    f'positions are degrees, but node {quote(placed[index].id)} is at lon '
                    f'{point.real:g}, lat {point.imag:g}: {advice}', self.lines['nodes', index])
        if not system.is_used_at(degrees := system.to_degrees(points)):
            raise self.faults.fatal(
                f'the positions are far from where {quote(system.name)} is used; check that x is '
                'the easting, or name the right system with --crs')
        origin = self.origin = origin_at(complex(degrees[0]))
        self.system = system
        self.backdrop = replace(self.backdrop or Backdrop(), in_degrees=True)
        self.notes.append(
            f'positions are metres east and north of lon {origin.lon:.7f}, lat {origin.lat:.7f}')
        self.place(lambda points: to_metres(origin, system.to_degrees(points)))

    def place(self, convert: Callable[['Points'], 'Points']) -> None:
        """Convert the x + iy of every position and line, and of an area with its keep-outs."""
        import numpy as np

        def moved_rings(rings: Rings) -> Rings:
            lines = (convert(np.array(ring) @ np.array([1, 1j])) for ring in rings)
            return tuple(tuple(zip(line.real.tolist(), line.imag.tolist())) for line in lines)

        if (old := self.backdrop) and old.area:
            self.backdrop = replace(old, area=tuple(map(moved_rings, old.area)), zones=tuple(
                replace(zone, rings=moved_rings(zone.rings)) for zone in old.zones))
        points = [complex(*node.position[:2]) for node in self.nodes if node.position]
        points += [point for line in self.shapes.values() for point in line]
        moved = iter(convert(np.array(points, complex)).tolist())
        for index, node in enumerate(self.nodes):
            if node.position:
                point = next(moved)
                self.nodes[index] = replace(
                    node, position=(point.real, point.imag, node.position[2]))
        self.shapes = {index: [next(moved) for _ in line] for index, line in self.shapes.items()}

    def build(self) -> Mission:
        """Return the mission, or raise with every fault of the file and of the mission."""
        try:
            mission = Mission(
                self.nodes, self.arcs, self.base, 1 if self.robots is None else self.robots,
                name=self.name, frame_id=self.frame_id, repeat_arcs=self.repeat_arcs,
                deadline=self.terms.deadline, delivery=self.terms.delivery, notes=self.notes,
                backdrop=self.backdrop, evidence=self.evidence, origin=self.origin, wind=self.wind,
                shared_hazards=self.shared_hazards, known_losses=self.known_losses)
        except MissionError as error:
            faulty = {(fault.part, fault.index) for fault in error.faults}
            for fault in error.faults:
                line = self.lines.get((fault.part, fault.index), 0)
                if fault.part == 'arcs' and ('ways back', fault.index) in self.lines:
                    if ('arcs', fault.index - 1) in faulty:
                        continue  # One two-way edge, one message.
                    line = self.lines['ways back', fault.index]
                what, colon, text = fault.text.rpartition("': ")
                self.faults.add(text, line, what + colon[:1])
        self.faults.check()
        return mission
