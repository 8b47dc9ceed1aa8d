"""A mission being read, with the line that each part came from."""
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..model import Arc, Mission, MissionError, Node, Position, Robot
from ..model.backdrop import Backdrop
from ..model.elements import Terms
from ..model.errors import quote
from ..model.limits import MAX_ARCS
from ..model.validation import size_problems
from .backdrop_text import unpacked
from .described import keys_of, read_fields
from .faults import Faults
from .geodesy import LocalPlane
from .record import Record

MISSION_FILE = 'mission file'

NODE_FIELDS = keys_of(Node)
ARC_FIELDS = keys_of(Arc)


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
    format: str = ''
    #: Other names that nodes have in the file, and nodes that would make a good base.
    aliases: dict[str, str] = field(default_factory=dict)
    likely_bases: list[str] = field(default_factory=list)
    #: How degrees became metres, if they did.
    plane: LocalPlane | None = None
    #: Lines by `Problem.part` and `Problem.index`.
    lines: dict[tuple[str, int], int] = field(default_factory=dict)

    def check_size(self, nodes: int, arcs: int) -> None:
        """Refuse counts beyond the limits, before the work of reading that much."""
        for problem in size_problems(nodes, arcs, 0):
            raise self.faults.fatal(problem.text)

    def check_edges(self, edges: Iterable[tuple[str, str, bool]]) -> None:
        """Likewise for (source, target, one_way), of which loops and repeats do not count."""
        arcs = set()
        for source, target, one_way in edges:
            if source != target:
                arcs.add((source, target))
                arcs.add((source, target) if one_way else (target, source))
            if len(arcs) > MAX_ARCS:
                raise self.faults.fatal(
                    f'there are more than the limit of {MAX_ARCS:,} arcs; use a smaller map')

    def add_node(
        self, node_id: str, position: Position | None, fields: Record, floor: str = '',
    ) -> None:
        """Add a node with whichever of `NODE_FIELDS` are in ``fields``."""
        self.lines['nodes', len(self.nodes)] = fields.line
        values = read_fields(Node, fields)
        if floor:
            values['floor'] = floor
        self.nodes.append(Node(node_id, position=position, **values))

    def add_edge(self, source: str, target: str, fields: Record, *, one_way: bool) -> None:
        """Add one arc or two, with whichever of `ARC_FIELDS` are in ``fields``."""
        # Other formats have a speed_limit of their own, in per cent or km/h.
        foreign = () if self.format == MISSION_FILE else ('speed_limit',)
        values = {'survival': 1.0, **read_fields(Arc, fields, but=foreign)}
        self.lines['arcs', len(self.arcs)] = fields.line
        self.arcs.append(Arc(source, target, **values))
        if not one_way and source != target:
            self.lines['ways back', len(self.arcs)] = fields.line
            self.arcs.append(Arc(target, source, **values))

    def take_backdrop(self, text: str) -> None:
        """Unpack a stored backdrop, if there is one. No mission is refused for a damaged one."""
        if text:
            self.backdrop = unpacked(text)
            if self.backdrop is None:
                self.notes.append('left out the backdrop of the pictures, which is damaged')

    def project(self) -> None:
        """Turn longitudes and latitudes into metres east and north of the first node."""
        for index, node in enumerate(self.nodes):
            if node.position is None:
                continue
            lon, lat, z = node.position
            if not (abs(lon) <= 360 and abs(lat) <= 90):
                raise self.faults.fatal(
                    f'the file says that positions are degrees, but node {quote(node.id)} is at '
                    f'({lon:g}, {lat:g}); correct its coordinate system',
                    self.lines['nodes', index])
            if self.plane is None:
                self.plane = LocalPlane(lon, lat)
                self.notes.append(
                    f'positions are metres east and north of lon {lon:.7f}, lat {lat:.7f}')
            self.nodes[index] = replace(node, position=(*self.plane.metres(lon, lat), z))

    def build(self) -> Mission:
        """Return the mission, or raise with every fault of the file and of the mission."""
        try:
            mission = Mission(
                self.nodes, self.arcs, self.base, 1 if self.robots is None else self.robots,
                name=self.name, frame_id=self.frame_id, repeat_arcs=self.repeat_arcs,
                deadline=self.terms.deadline, delivery=self.terms.delivery, notes=self.notes,
                backdrop=self.backdrop)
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
