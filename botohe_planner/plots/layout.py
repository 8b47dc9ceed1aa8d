"""Where a map and its trails are drawn, seen from above. Points are complex numbers, x + iy."""
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
import itertools
import math
import statistics

from ..model import Mission, Node, Position, Trails
from ..model.elements import STOREY
from .embedding import embed

_MAX_FLOORS = 16

# A few places on open ground are drawn no larger than so many would be.
_FEWEST_IN_THE_OPEN = 40

# Stairs and lifts rise at least this much for each metre ahead. Ramps and declines rise less.
_STEEP = 0.45


@dataclass(frozen=True)
class Box:
    """A rectangle between its lower left and upper right corners."""

    low: complex
    high: complex

    @classmethod
    def around(cls, points: Iterable[complex]) -> 'Box':
        """Return the smallest box that holds some points."""
        xs, ys = zip(*((point.real, point.imag) for point in points))
        return cls(complex(min(xs), min(ys)), complex(max(xs), max(ys)))

    @property
    def size(self) -> complex:
        """Width + i height."""
        return self.high - self.low

    def grown(self, margin: float) -> 'Box':
        """Return this box with a margin on every side."""
        return Box(self.low - margin * (1 + 1j), self.high + margin * (1 + 1j))

    def holds(self, point: complex) -> bool:
        """Tell whether a point is inside."""
        return (self.low.real <= point.real <= self.high.real
                and self.low.imag <= point.imag <= self.high.imag)


@dataclass(frozen=True)
class Floor:
    """A floor is drawn moved by ``shift``, so that it hides no other."""

    name: str
    height: float
    shift: complex
    box: Box


class Layout:
    """``unit`` is the typical distance between neighbours, by which everything is sized.

    Floors are arranged to fit a page whose width is ``aspect`` times its height.
    """

    def __init__(
        self, mission: Mission, *, unfold_floors: bool = True, aspect: float = 1.3,
    ) -> None:
        self.mission = mission
        flat = ([node.position[:2] for node in mission.nodes if node.position]
                if mission.has_positions else embed(mission).tolist())
        points = {node: complex(*point) for node, point in zip(mission.node, flat)}
        groups = _floors(mission) if unfold_floors else {'': list(mission.nodes)}
        whole = Box.around(points.values())
        self.floor_of = {node.id: index for index, nodes in enumerate(groups.values())
                         for node in nodes}
        lengths = [length for source, target in mission.arc
                   if (length := abs(points[source] - points[target])) > 1e-9]
        span = max(whole.size.real, whole.size.imag) or 1.0
        #: On open ground, arcs are only some of many straight lines that a robot could take.
        self.is_open_ground = bool(mission.backdrop.area) and mission.has_positions
        #: The nodes that are worth drawing, which the corners of open ground are not.
        self.places = _places(mission) if self.is_open_ground else mission.nodes
        places = max(len(self.places), _FEWEST_IN_THE_OPEN if self.is_open_ground else 1)
        spacing = math.sqrt(max(whole.size.real * whole.size.imag, span**2 / places)
                            * len(groups) / places)
        self.unit = max(min(statistics.median(lengths or [span]), spacing), spacing / 3)
        if self.is_open_ground:
            self.unit = spacing / 2
        shifts = _shifts(len(groups) if mission.has_positions else 1,
                         whole.grown(self.unit + 0.04 * span).size, aspect)
        self.floors = [
            Floor(name, statistics.fmean(map(_height, nodes)), shift,
                  Box.around(points[node.id] + shift for node in nodes))
            for (name, nodes), shift in zip(groups.items(), shifts * len(groups))]
        self.points = {node: point + self.floors[self.floor_of[node]].shift
                       for node, point in points.items()}
        edge = (complex(*corner) for rings in mission.backdrop.area if self.is_open_ground
                for corner in rings[0])
        self.box = Box.around((*self.points.values(), *edge)).grown(self.unit * 0.8)

    def crosses_floors(self, source: str, target: str) -> bool:
        """Tell whether an arc is drawn from one floor to another."""
        return self.floor_of[source] != self.floor_of[target]

    def place(self, position: Position | None, node: str, next_node: str = '') -> complex:
        """Return where to draw a robot that has reached ``node``, and may be on to the next."""
        next_node = next_node if next_node in self.points else node
        if position is None or not self.mission.has_positions:
            return (self.points[node] + self.points[next_node]) / 2
        floor = min((self.floors[self.floor_of[each]] for each in (node, next_node)),
                    key=lambda floor: abs(floor.height - position[2]))
        return complex(*position[:2]) + floor.shift

    def beside(self, source: str, target: str, offset: float, trim: float = 0.0) -> list[complex]:
        """Return an arc moved to the right of travel, and shortened at both ends."""
        start, end = self.points[source], self.points[target]
        ahead = direction(start, end)
        trim = min(trim, abs(end - start) / 3)
        return [start + ahead * complex(trim, -offset), end + ahead * complex(-trim, -offset)]

    def lanes(self, trails: Trails, gap: float) -> dict[str, list[list[complex]]]:
        """Return each trail's arcs, those that robots share lying ``gap`` apart."""
        steps = {robot: list(itertools.pairwise(nodes)) for robot, nodes in trails.items()}
        users = Counter(step for each in steps.values() for step in each)
        taken: Counter[tuple[str, str]] = Counter()
        lanes: dict[str, list[list[complex]]] = {robot: [] for robot in trails}
        for robot, each in steps.items():
            for step in each:
                taken[step] += 1
                # On open ground, a trail beside its leg would seem to cut into keep-outs.
                place = taken[step] - 1 if self.is_open_ground else taken[step]
                offset = gap * place * min(1.0, 5 / users[step])
                lanes[robot].append(self.beside(*step, offset, trim=offset))
        return lanes

    def strokes(self, nodes: Sequence[str], lane: Sequence[list[complex]]) -> list[list[complex]]:
        """Join the arcs of a trail into lines, breaking where it changes floor."""
        lines: list[list[complex]] = [[]]
        for step, ends in zip(itertools.pairwise(nodes), lane):
            if self.crosses_floors(*step):
                lines.append([])
            else:
                lines[-1] += ends
        return [line for line in lines if line]


def _places(mission: Mission) -> tuple[Node, ...]:
    ends = {end for robot in mission.robots
            for end in (mission.base, mission.start_of(robot), mission.end_of(robot))}
    return tuple(node for node in mission.nodes if node.id in ends or node.is_target
                 or node.radio or node.charger or node.depot)


def number_spot(lane: Sequence[list[complex]], number: int) -> complex:
    """Return where a sortie's number goes: on a long arc far out, apart from the next one's."""
    start, end = max(lane, key=lambda ends: abs(ends[1] - ends[0]) * abs(ends[1] - lane[0][0]))
    return start + (0.25, 0.45, 0.8)[number % 3] * (end - start)


def direction(start: complex, end: complex) -> complex:
    """Return the unit vector from one point to another."""
    return (end - start) / abs(end - start) if end != start else 1 + 0j


def arrowhead(line: Sequence[complex], size: float, at: float = 0.6) -> list[complex]:
    """Return an anticlockwise triangle on a line, pointing along it."""
    start, end = line
    ahead, centre = direction(start, end) * size, start + (end - start) * at
    return [centre + ahead * corner for corner in (0.6, -0.4 + 0.36j, -0.4 - 0.36j)]


def _height(node: Node) -> float:
    return node.position[2] if node.position else 0.0


def _floors(mission: Mission) -> dict[str, list[Node]]:
    """Group nodes by their floor's name, or else by gaps in height, from the bottom up."""
    groups: dict[str, list[Node]] = {}
    named, name, below = any(node.floor for node in mission.nodes), '', -math.inf
    for node in sorted(mission.nodes, key=_height):
        if _height(node) - below > STOREY:
            name = f'z={_height(node):g}'
        below = _height(node)
        groups.setdefault(node.floor if named else name, []).append(node)
    if 1 < len(groups) <= _MAX_FLOORS and (named or _are_levels(mission, list(groups.values()))):
        return groups
    return {'': list(mission.nodes)}


def _are_levels(mission: Mission, groups: list[list[Node]]) -> bool:
    """Tell the storeys of a building from ground that rises and falls, as a mine's does.

    Storeys are flat. Stairs or lifts join them, or else so few ramps that each stays in one piece,
    or nearly.
    """
    if len(mission.nodes) < 4 * len(groups) or any(
            _height(nodes[-1]) - _height(nodes[0]) >= STOREY for nodes in groups):
        return False
    level = {node.id: index for index, nodes in enumerate(groups) for node in nodes}
    flat = [step for step in mission.arc if level[step[0]] == level[step[1]]]
    steep = [_is_steep(mission.node[source], mission.node[target])
             for source, target in mission.arc if level[source] != level[target]]
    if 2 * sum(steep) >= len(steep):
        return True
    return _pieces(mission, flat) - _pieces(mission, mission.arc) <= 2 * (len(groups) - 1)


def _is_steep(one: Node, other: Node) -> bool:
    ahead = math.dist(*((node.position or (0.0, 0.0))[:2] for node in (one, other)))
    return abs(_height(one) - _height(other)) >= _STEEP * ahead


def _pieces(mission: Mission, steps: Iterable[tuple[str, str]]) -> int:
    """Count the parts that a map falls into if it has only some of its arcs."""
    import networkx  # Slow to load, and few maps get this far.

    graph = networkx.Graph(list(steps))
    return int(networkx.number_connected_components(graph)) + len(mission.nodes) - len(graph)


def _shifts(floors: int, cell: complex, aspect: float) -> list[complex]:
    """Arrange floors in the grid that fits a page best. The lowest stays where it is."""
    columns = min(range(1, floors + 1), key=lambda number: max(
        number * cell.real / aspect, math.ceil(floors / number) * cell.imag))
    return [complex(index % columns * cell.real, index // columns * cell.imag)
            for index in range(floors)]
