"""The names of floors and nodes, each where it covers nothing else."""
from collections import defaultdict
from collections.abc import Iterator
import itertools
import math
import statistics

from ....analysis.budgets import is_timed
from ....model import Mission
from ....plots.layout import Box, direction
from .canvas import Canvas, Layer, line_width, shortened
from .colours import MUTED, TEXT
from .stage import Stage

# Each name is a marker, which RViz makes anew with every message. So the nodes that matter are
# named up to one limit, and the others only on a map that is within a lower one.
_MAX_NAMES = 1500
_MAX_NODES_ALL_NAMED = 400

# Up to this many nodes, names can be read with all of the map in view.
_SMALL_MAP = 40

# Where a node's name may stand, the best first.
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (0.4, 1), (-0.4, 1), (0.4, -1), (-0.4, -1))

# The sizes that a name which must be shown is tried in.
_SHRINKING = (1.0, 0.7, 0.5, 0.35)


class Occupancy:
    """The boxes that are taken, filed under square cells so that a look-up is quick."""

    def __init__(self, cell: float) -> None:
        self._cell = cell
        self._boxes: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def _cells(self, box: Box) -> Iterator[tuple[int, int]]:
        low, high = box.low / self._cell, box.high / self._cell
        return itertools.product(range(math.floor(low.real), math.floor(high.real) + 1),
                                 range(math.floor(low.imag), math.floor(high.imag) + 1))

    def take(self, box: Box) -> None:
        """Mark a box as taken."""
        for cell in self._cells(box):
            self._boxes[cell].append(box)

    def is_free(self, box: Box) -> bool:
        """Tell whether a box overlaps none that is taken."""
        return not any(
            box.low.real < other.high.real and other.low.real < box.high.real
            and box.low.imag < other.high.imag and other.low.imag < box.high.imag
            for cell in self._cells(box) for other in self._boxes.get(cell, ()))


def draw_names(canvas: Canvas, stage: Stage) -> None:
    """Name the floors, the nodes that matter, and on a modest map the others where they fit."""
    mission, layout = stage.mission, stage.layout
    for floor in layout.floors if len(layout.floors) > 1 else ():
        canvas.text('floors', floor.name,
                    complex(floor.box.low.real, floor.box.high.imag + 0.9 * stage.em),
                    TEXT, stage.em)
    notable = _notable_nodes(mission)[:_MAX_NAMES]
    others = (sorted(mission.node.keys() - notable)
              if len(mission.nodes) <= _MAX_NODES_ALL_NAMED else [])
    height = _height(stage, notable)
    taken = Occupancy(max(stage.unit, 2 * height))
    for point in layout.points.values():
        taken.take(Box(point, point).grown(0.22 * stage.unit))

    if is_timed(mission) and len(mission.nodes) <= _SMALL_MAP:
        # A plan's times stand under its targets and radios.
        for stop in (node for node in mission.nodes if node.is_target or node.radio):
            taken.take(Box(stage.below(stop.id, 1), stage.below(stop.id, 0)).grown(stage.note / 2))

    def write(namespace: str, colour: str, node: str, box: Box) -> None:
        taken.take(box)
        canvas.text(namespace, shortened(node), (box.low + box.high) / 2, colour, box.size.imag,
                    0.5, Layer.NODES)

    for node in notable:
        fitting = (_clearest_spot(stage, node, height * share, taken) for share in _SHRINKING)
        write('names', TEXT, node, next(filter(None, fitting), None)
              or _spots(stage, node, height * _SHRINKING[-1])[0])
    for node in others:
        if box := _clearest_spot(stage, node, height, taken):
            write('more_names', MUTED, node, box)


def _notable_nodes(mission: Mission) -> list[str]:
    """Return where robots start and end, and then the targets, the most important first."""
    ends = [end for robot in mission.robots
            for end in (mission.start_of(robot), mission.end_of(robot)) if end is not None]
    targets = sorted((node for node in mission.nodes if node.reward or node.must_visit),
                     key=lambda node: (not node.must_visit, -node.reward))
    return list(dict.fromkeys([mission.base, *ends, *(node.id for node in targets)]))


def _height(stage: Stage, nodes: list[str]) -> float:
    """On a larger map, make a name about as wide as neighbours are apart, to be read by zoom."""
    if len(stage.mission.nodes) <= _SMALL_MAP:
        return 0.55 * stage.em
    width = statistics.median(line_width(shortened(node), 1.0) for node in nodes)
    return min(0.55 * stage.em, 1.1 * stage.unit / max(width, 2.5))


def _spots(stage: Stage, node: str, height: float) -> list[Box]:
    half = complex(line_width(shortened(node), height), height) / 2
    reach = half + (0.26 + 0.26j) * stage.unit
    centres = (stage.layout.points[node] + complex(across * reach.real, up * reach.imag)
               for across, up in _SIDES)
    return [Box(centre - half, centre + half) for centre in centres]


def _clearest_spot(stage: Stage, node: str, height: float, taken: Occupancy) -> Box | None:
    """Return the free spot that is clearest of the node's arcs, beside which trails run."""
    mission, points = stage.mission, stage.layout.points
    free = list(filter(taken.is_free, _spots(stage, node, height)))
    if len(free) < 2:
        return free[0] if free else None
    neighbours = {end for arc in (*mission.arcs_from[node][:8], *mission.arcs_into[node][:8])
                  for end in (arc.source, arc.target)} - {node}
    step = (free[0].size.real + 0.5 * stage.unit) / 6
    ink = [points[node] + direction(points[node], points[other]) * step * number
           for other in neighbours for number in range(1, 7)]
    return min(free, key=lambda box: sum(map(box.grown(0.15 * stage.unit).holds, ink)))
