"""The map: nodes by reward, arcs by risk, doses, keep-outs, radios, single lanes and the base."""
from collections import defaultdict

from ....analysis.wording import window
from ....plots.layout import arrowhead, Box
from ....plots.palette import arc_risks
from .canvas import Canvas, Layer
from .colours import LOSS, MUTED, TEXT
from .legend import draw_legend
from .names import draw_names
from .outdoors import draw_compass, draw_open_ground
from .scene import Scene
from .signs import (
    draw_chargers,
    draw_depots,
    draw_doubt,
    draw_outlines,
    draw_radio_signs,
    draw_source,
    draw_walls,
)

# With more time windows than this, none is written on the map.
_MAX_WINDOWS = 40

# A node without a reward is drawn as if it were at this step of the scale.
_NO_REWARD = -2


def draw_site(canvas: Canvas, scene: Scene) -> None:
    """Draw all that only changes with the map."""
    _draw_dose(canvas, scene)
    _draw_backdrop(canvas, scene)
    if scene.layout.is_open_ground:
        draw_open_ground(canvas, scene)
    else:
        _draw_arcs(canvas, scene)
    _draw_shared_hazards(canvas, scene)
    _draw_single_lanes(canvas, scene)
    _draw_nodes(canvas, scene)
    _draw_radios_and_windows(canvas, scene)
    _draw_stations(canvas, scene)
    draw_compass(canvas, scene)
    draw_names(canvas, scene)
    draw_legend(canvas, scene)


def _draw_dose(canvas: Canvas, scene: Scene) -> None:
    """Draw a glow behind the arcs and the nodes that have a dose rate."""
    mission, layout, scale = scene.mission, scene.layout, scene.doses
    lines, spots = defaultdict(list), defaultdict(list)
    for step, arc in mission.arc.items():
        if arc.dose_rate and not (layout.is_open_ground or layout.crosses_floors(*step)):
            lines[scale.step(arc.dose_rate)].append(layout.beside(*step, 0.0))
    for node in layout.places:
        if node.dose_rate:
            spots[scale.step(node.dose_rate)].append(layout.points[node.id])
    for level, colour in enumerate(scale.ramp):
        canvas.lines('dose', lines[level], colour, 0.3 * scene.unit, Layer.PAPER)
        canvas.dots('dose', spots[level], colour, 0.6 * scene.unit, Layer.PAPER)


def _draw_backdrop(canvas: Canvas, scene: Scene) -> None:
    """Draw the keep-outs, the likely sources of dose, and where to measure next."""
    draw_outlines(canvas, 'keep_out', (ring for zone in scene.keep_outs for ring in zone.rings),
                  LOSS, 0.06 * scene.mark)
    for mark in scene.sources:
        draw_source(canvas, 'likely_sources', mark.point, 0.8 * scene.mark)
    for mark in scene.doubts:
        draw_doubt(canvas, 'measure_next', mark.point, 0.5 * scene.mark)


def _draw_shared_hazards(canvas: Canvas, scene: Scene) -> None:
    """Draw a band under each one's arcs. Its label is with the mission, where chances change."""
    width = 0.012 * scene.em if scene.layout.is_open_ground else 0.2 * scene.unit
    for hazard in scene.shared_hazards:
        canvas.lines('shared_hazards', (scene.layout.beside(*step, 0.0) for step in hazard.steps),
                     hazard.colour, width, Layer.BANDS)


def _draw_stations(canvas: Canvas, scene: Scene) -> None:
    mission, points = scene.mission, scene.layout.points
    draw_chargers(canvas, 'chargers', map(points.__getitem__, mission.chargers), 0.4 * scene.mark)
    draw_depots(canvas, 'depots', map(points.__getitem__, mission.depots), 0.33 * scene.mark)


def _draw_radios_and_windows(canvas: Canvas, scene: Scene) -> None:
    radios = [scene.layout.points[node] for node in scene.radios]
    draw_radio_signs(canvas, 'radios', radios, 0.3 * scene.mark)
    timed = [node for node in scene.mission.nodes if window(node)]
    for node in timed if len(timed) <= _MAX_WINDOWS else ():
        canvas.note('windows', window(node), scene.below(node.id, 0), MUTED, scene.note)


def _draw_arcs(canvas: Canvas, scene: Scene) -> None:
    mission, layout, scale = scene.mission, scene.layout, scene.risks
    steps = {step: scale.step(risk) for step, risk in arc_risks(mission).items()}
    width = scene.unit * (0.012 if len(steps) > 10 * len(mission.nodes) else 0.05)
    lines, arrows = defaultdict(list), defaultdict(list)
    for step, level in steps.items():
        back = steps.get(step[::-1])
        if back == level and step[0] > step[1]:
            continue
        line = layout.beside(*step, 0.0 if back in (None, level) else width / 2)
        lines[level, layout.crosses_floors(*step)].append(line)
        if back is None:
            arrows[level].append(arrowhead(line, 0.3 * scene.unit))
    for (level, stairs), shapes in sorted(lines.items()):
        canvas.lines('arcs', shapes, scale.ramp[level], width / (3 if stairs else 1), Layer.ARCS)
    for level, shapes in arrows.items():
        canvas.triangles('arcs', shapes, scale.ramp[level], Layer.ARCS)


def _draw_single_lanes(canvas: Canvas, scene: Scene) -> None:
    """Draw walls far enough from such an arc to leave its glow and a few trails in view."""
    layout, offset = scene.layout, 0.26 * scene.unit
    draw_walls(canvas, 'single_lanes', (
        layout.beside(*step, side * offset, trim=offset / 2)
        for step in scene.single_lanes for side in (-1, 1)), 0.045 * scene.unit)


def node_size(scene: Scene, step: int) -> float:
    """Return how wide a node is drawn, by its step on the scale of rewards."""
    return scene.unit * (0.22 + 0.04 * step)


def _draw_nodes(canvas: Canvas, scene: Scene) -> None:
    scale, points = scene.rewards, scene.layout.points
    by_step = defaultdict(list)
    for node in scene.layout.places:
        by_step[scale.step(node.reward) if node.reward else _NO_REWARD].append(points[node.id])
    for step, centres in sorted(by_step.items()):
        canvas.dots('nodes', centres, MUTED if step == _NO_REWARD else scale.ramp[step],
                    node_size(scene, step), Layer.NODES)
    base = points[scene.mission.base]
    canvas.box('base', Box(base, base).grown(0.2 * scene.mark), TEXT, Layer.MARKS)
