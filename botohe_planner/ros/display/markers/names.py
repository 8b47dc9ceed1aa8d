"""The names of floors and nodes, each where it covers nothing else."""
import statistics

from ....analysis.budgets import has_timetables
from ....model import Mission
from ....plots.layout import Box, direction
from .canvas import Canvas, Layer, line_width, shortened
from .colours import MUTED, TEXT
from .scene import Scene
from .spacing import TakenSpace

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


def draw_names(canvas: Canvas, scene: Scene) -> None:
    """Name the floors, the nodes that matter, and on a modest map the others where they fit."""
    mission, layout = scene.mission, scene.layout
    if len(layout.floors) > 1:
        for floor in layout.floors:
            above = complex(floor.box.low.real, floor.box.high.imag + 0.9 * scene.em)
            canvas.text('floors', floor.name, above, TEXT, scene.em)
    notable = _notable_nodes(mission)[:_MAX_NAMES]
    others = (sorted({node.id for node in layout.places}.difference(notable))
              if len(layout.places) <= _MAX_NODES_ALL_NAMED else [])
    height = _height(scene, notable)
    taken = TakenSpace(max(scene.unit, 2 * height))
    for place in layout.places:
        point = layout.points[place.id]
        taken.take(Box(point, point).grown(scene.room(place.id) - 0.04 * scene.unit))

    if has_timetables(mission) and len(mission.nodes) <= _SMALL_MAP:
        # A plan's times stand under its targets and radios.
        for stop in (node for node in mission.nodes if node.is_target or node.radio):
            taken.take(Box(scene.below(stop.id, 1), scene.below(stop.id, 0)).grown(scene.note / 2))

    def write(namespace: str, colour: str, node: str, box: Box) -> None:
        taken.take(box)
        canvas.text(namespace, _label(scene, node), (box.low + box.high) / 2, colour,
                    box.size.imag, 0.5, Layer.NODES)

    for node in notable:
        fitting = (_clearest_spot(scene, node, height * share, taken) for share in _SHRINKING)
        write('names', TEXT, node, next(filter(None, fitting), None)
              or _spots(scene, node, height * _SHRINKING[-1])[0])
    for node in others:
        if box := _clearest_spot(scene, node, height, taken):
            write('more_names', MUTED, node, box)


def _notable_nodes(mission: Mission) -> list[str]:
    """Return where robots start, end and fill up, then the targets, the most important first."""
    ends = [end for robot in mission.robots
            for end in (mission.start_of(robot), mission.end_of(robot)) if end is not None]
    targets = sorted((node for node in mission.nodes if node.reward or node.must_visit),
                     key=lambda node: (not node.must_visit, -node.reward))
    return list(dict.fromkeys(
        [mission.base, *ends, *mission.chargers, *mission.depots, *(node.id for node in targets)]))


def _label(scene: Scene, node: str) -> str:
    demand = scene.mission.node[node].demand
    return f'{shortened(node)} [{demand:g}]' if demand else shortened(node)


def _height(scene: Scene, nodes: list[str]) -> float:
    """On a larger map, make a name about as wide as neighbours are apart, to be read by zoom."""
    if len(scene.layout.places) <= _SMALL_MAP:
        return 0.55 * scene.em
    width = statistics.median(line_width(_label(scene, node), 1.0) for node in nodes)
    return min(0.55 * scene.em, 1.1 * scene.unit / max(width, 2.5))


def _spots(scene: Scene, node: str, height: float) -> list[Box]:
    half = complex(line_width(_label(scene, node), height), height) / 2
    reach = half + (1 + 1j) * scene.room(node)
    centres = (scene.layout.points[node] + complex(across * reach.real, up * reach.imag)
               for across, up in _SIDES)
    return [Box(centre - half, centre + half) for centre in centres]


def _clearest_spot(scene: Scene, node: str, height: float, taken: TakenSpace) -> Box | None:
    """Return the free spot that is clearest of the node's arcs, beside which trails run."""
    mission, points = scene.mission, scene.layout.points
    free = list(filter(taken.is_free, _spots(scene, node, height)))
    if len(free) < 2:
        return free[0] if free else None
    neighbours = {end for arc in (*mission.arcs_from[node][:8], *mission.arcs_into[node][:8])
                  for end in (arc.source, arc.target)} - {node}
    step = (free[0].size.real + 0.5 * scene.unit) / 6
    ink = [points[node] + direction(points[node], points[other]) * step * number
           for other in neighbours for number in range(1, 7)]
    return min(free, key=lambda box: sum(map(box.grown(0.15 * scene.unit).holds, ink)))
