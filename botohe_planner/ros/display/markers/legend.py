"""What the map's colours and signs mean."""
from ....plots.layout import Box
from ....plots.palette import Scale
from .canvas import Canvas, Layer, line_width
from .colours import AREA, COLLECTED, LOSS, MUTED, TEXT
from .scene import Scene
from .signs import (
    draw_chargers,
    draw_cross,
    draw_depots,
    draw_doubt,
    draw_outlines,
    draw_radio_signs,
    draw_source,
    draw_walls,
)


def draw_legend(canvas: Canvas, scene: Scene) -> None:
    """Draw each of the rows that the scene has made room for."""
    em, rows, risks = scene.em, scene.legend, scene.risks
    ends = f'{1 - risks.low:.4g}', f'{1 - risks.high:.4g}'
    _draw_bars(canvas, em, _ramp(canvas, em, rows['risks'], 'arc survival', risks, ends), 0.35)
    for step, (centre, colour) in enumerate(
            _ramp(canvas, em, rows['rewards'], 'node reward', scene.rewards)):
        canvas.dots('legend', [centre], colour, (0.6 + 0.13 * step) * em, Layer.NODES)
    _draw_signs(canvas, scene, rows['signs'])
    if 'doses' in rows:
        _draw_bars(canvas, em, _ramp(canvas, em, rows['doses'], 'dose rate', scene.doses), 0.8)
    if 'site' in rows:
        _draw_site_signs(canvas, scene, rows['site'])
    if 'stations' in rows:
        _draw_station_signs(canvas, scene, rows['stations'])
    if 'lanes' in rows:
        left = rows['lanes']
        canvas.lines('legend', [[left, left + 1.4 * em]], MUTED, 0.1 * em, Layer.ARCS)
        draw_walls(canvas, 'legend', ([left + side * em, left + (1.4 + side) * em]
                                      for side in (-0.3j, 0.3j)), 0.08 * em)
        canvas.text('legend', 'single lane', left + 2 * em, TEXT, 0.9 * em)


def _ramp(
    canvas: Canvas, em: float, left: complex, title: str, scale: Scale,
    ends: tuple[str, str] | None = None,
) -> list[tuple[complex, str]]:
    """Write a scale's title and ends, and return where each of its colours is to be shown."""
    low, high = ends or (f'{scale.low:.3g}', f'{scale.high:.3g}')
    canvas.text('legend', title, left, TEXT, 0.9 * em)
    canvas.text('legend', low, left + 8.5 * em, TEXT, 0.8 * em, align=1.0)
    canvas.text('legend', high, left + 16.3 * em, TEXT, 0.8 * em)
    return [(left + (9.6 + 1.4 * step) * em, colour) for step, colour in enumerate(scale.ramp)]


def _draw_bars(canvas: Canvas, em: float, steps: list[tuple[complex, str]], height: float) -> None:
    for centre, colour in steps:
        canvas.lines(
            'legend', [[centre - 0.7 * em, centre + 0.7 * em]], colour, height * em, Layer.ARCS)


def _draw_signs(canvas: Canvas, scene: Scene, left: complex) -> None:
    em = scene.em
    base, collected, lost, radio = (left + across * em for across in (0.4, 4.4, 10.2, 16.4))
    canvas.box('legend', Box(base, base).grown(0.35 * em), TEXT, Layer.MARKS)
    canvas.rings('legend', [collected], COLLECTED, 0.9 * em, Layer.MARKS)
    draw_cross(canvas, 'legend', lost, 0.7 * em)
    signs = [(base, 'base'), (collected, 'collected'), (lost, 'robot lost')]
    if scene.radios:
        draw_radio_signs(canvas, 'legend', [radio], 0.5 * em)
        signs.append((radio, 'radio'))
    for at, text in signs:
        canvas.text('legend', text, at + em, TEXT, 0.9 * em)


def _name_sign(canvas: Canvas, em: float, at: complex, text: str) -> complex:
    """Write beside the sign that was just drawn, and return the place of the next."""
    canvas.text('legend', text, at + em, TEXT, 0.9 * em)
    return at + line_width(text, 0.9 * em) + 2.2 * em


def _draw_site_signs(canvas: Canvas, scene: Scene, left: complex) -> None:
    em, at = scene.em, left + 0.4 * scene.em
    if scene.sources:
        draw_source(canvas, 'legend', at, 1.1 * em)
        at = _name_sign(canvas, em, at, 'likely source')
    if scene.doubts:
        draw_doubt(canvas, 'legend', at, 0.9 * em)
        at = _name_sign(canvas, em, at, 'measure next')
    for is_shown, colour, text in (
            (bool(scene.keep_outs), LOSS, 'keep out'), (bool(scene.area), AREA, 'area')):
        if is_shown:
            square = [at + 0.35 * em * corner for corner in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]
            draw_outlines(canvas, 'legend', [square], colour, 0.1 * em)
            at = _name_sign(canvas, em, at, text)


def _draw_station_signs(canvas: Canvas, scene: Scene, left: complex) -> None:
    mission, em, at = scene.mission, scene.em, left + 0.4 * scene.em
    if mission.chargers:
        draw_chargers(canvas, 'legend', [at], 0.5 * em)
        at = _name_sign(canvas, em, at, 'charger')
    if mission.depots:
        draw_depots(canvas, 'legend', [at], 0.45 * em)
        at = _name_sign(canvas, em, at, 'depot')
    if 'demand' in mission.later_keys:
        _name_sign(canvas, em, at - 1.4 * em, '[n] demand')
