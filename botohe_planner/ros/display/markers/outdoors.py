"""Open ground and its zones, and a map's scale, north, wind and degrees."""
from collections import defaultdict

from ....formats.positions import origin_of_degrees, shown_position
from ....plots.bearings import is_to_scale, north, scale_bar, wind_label
from ....plots.layout import arrowhead
from ....plots.palette import arc_risks, dimmed
from ....plots.scenery import outlines_on, zone_labels
from .canvas import Canvas, Layer, shortened
from .colours import AREA, HAZARD, MUTED, TEXT, WIND
from .scene import Scene
from .signs import draw_outlines

# Of more legs than this only every so many are drawn, since all would hide the ground.
_MAX_LEGS = 1500


def draw_open_ground(canvas: Canvas, scene: Scene) -> None:
    """Draw the area, the zones of hazards, and the legs as hairlines."""
    layout, em = scene.layout, scene.em
    draw_outlines(canvas, 'area', scene.area, AREA, 0.09 * em)
    zones = outlines_on(
        layout, [zone for zone in scene.mission.backdrop.zones if not zone.keep_out])
    draw_outlines(canvas, 'zones', (ring for zone in zones for ring in zone.rings), HAZARD,
                  0.06 * em)
    for zone, top in zone_labels(zones):
        canvas.note('zones', shortened(zone.label, 40), top + 0.35j * em, HAZARD, 0.5 * em)
    risks = {(min(step), max(step)): risk for step, risk in arc_risks(scene.mission).items()}
    lines = defaultdict(list)
    for step in list(risks)[::len(risks) // _MAX_LEGS + 1]:
        lines[scene.risks.step(risks[step])].append(layout.beside(*step, 0.0))
    for level, shapes in sorted(lines.items()):
        canvas.lines('arcs', shapes, dimmed(scene.risks.ramp[level]), 0.03 * em, Layer.PAPER)


def draw_compass(canvas: Canvas, scene: Scene) -> None:
    """Draw the scale, north and the wind in a row above the map, and degrees at two corners."""
    mission, box, em = scene.mission, scene.layout.box, scene.em
    if not is_to_scale(mission):
        return
    at = complex(box.low.real, box.high.imag + (2.6 if len(scene.layout.floors) > 1 else 1.6) * em)
    metres, label = scale_bar(6 * em)
    ticks = ([end - 0.2j * em, end + 0.2j * em] for end in (at, at + metres))
    canvas.lines('scale', [[at, at + metres], *ticks], TEXT, 0.09 * em, Layer.MARKS)
    canvas.text('scale', label, at + metres / 2 + 0.6j * em, TEXT, 0.7 * em, 0.5)
    at += metres + 2 * em
    if (northward := north(mission)) is not None:
        _draw_arrow(canvas, 'north', 'N', at, northward * em, TEXT)
    if mission.air:
        _draw_arrow(canvas, 'wind', wind_label(mission), at + 3.5 * em,
                    mission.air / abs(mission.air) * em, WIND)
    if origin := origin_of_degrees(mission):
        for corner, side in ((box.low, -1), (box.high, 1)):
            canvas.lines('degrees', [[corner - side * em, corner, corner - side * 1j * em]],
                         MUTED, 0.05 * em, Layer.MARKS)
            canvas.text('degrees', shown_position(origin, corner.real, corner.imag),
                        corner + side * 0.6j * em, MUTED, 0.7 * em, max(0, side))


def _draw_arrow(
    canvas: Canvas, name: str, text: str, centre: complex, ahead: complex, colour: str,
) -> None:
    """Draw an arrow that is somewhat longer than ``ahead``, with a text to its right."""
    em, shaft = abs(ahead), [centre - 0.7 * ahead, centre + 0.4 * ahead]
    canvas.lines(name, [shaft], colour, 0.09 * em, Layer.MARKS)
    canvas.triangles(name, [arrowhead(shaft, 0.6 * em, 1.0)], colour, Layer.MARKS)
    canvas.text(name, text, centre + em, colour, 0.7 * em)
