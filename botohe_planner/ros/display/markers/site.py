"""The map: nodes by reward, arcs by risk, the base and the legend."""
from collections import defaultdict

from ....analysis.wording import window
from ....model.elements import RADIO
from ....plots.layout import arrowhead, Box
from ....plots.palette import arc_risks, DARK_DOSE_RAMP, dose_scale, Scale
from .canvas import Canvas, Layer
from .colours import COLLECTED, LOSS, MUTED, RADIO_SIGN, TEXT
from .names import draw_names
from .stage import Stage

_MAX_WINDOWS = 40


def draw_site(canvas: Canvas, stage: Stage) -> None:
    """Draw all that only changes with the map."""
    _draw_dose(canvas, stage)
    _draw_arcs(canvas, stage)
    _draw_nodes(canvas, stage)
    _draw_radios_and_windows(canvas, stage)
    draw_names(canvas, stage)
    _draw_legend(canvas, stage)


def _draw_dose(canvas: Canvas, stage: Stage) -> None:
    """Draw a glow behind the arcs and the nodes that have a dose rate."""
    mission, layout = stage.mission, stage.layout
    scale = dose_scale(mission, DARK_DOSE_RAMP)
    lines, spots = defaultdict(list), defaultdict(list)
    for step, arc in mission.arc.items():
        if arc.dose_rate and not layout.crosses_floors(*step):
            lines[scale.step(arc.dose_rate)].append(layout.beside(*step, 0.0))
    for node in mission.nodes:
        if node.dose_rate:
            spots[scale.step(node.dose_rate)].append(layout.points[node.id])
    for level, colour in enumerate(scale.ramp):
        canvas.lines('dose', lines[level], colour, 0.3 * stage.unit, Layer.PAPER)
        canvas.dots('dose', spots[level], colour, 0.6 * stage.unit, Layer.PAPER)


def _radios(stage: Stage) -> list[str]:
    mission = stage.mission
    return [node.id for node in mission.nodes if node.radio and mission.delivery == RADIO]


def _draw_radio_signs(canvas: Canvas, name: str, centres: list[complex], size: float) -> None:
    corners = [size * corner for corner in (1j, -0.87 - 0.5j, 0.87 - 0.5j)]
    canvas.polygons(name, centres, corners, RADIO_SIGN, size / 7)


def _draw_radios_and_windows(canvas: Canvas, stage: Stage) -> None:
    radios = [stage.layout.points[node] for node in _radios(stage)]
    _draw_radio_signs(canvas, 'radios', radios, 0.3 * stage.mark)
    timed = [node for node in stage.mission.nodes if window(node)]
    for node in timed if len(timed) <= _MAX_WINDOWS else ():
        canvas.note('windows', window(node), stage.below(node.id, 0), MUTED, stage.note)


def _draw_arcs(canvas: Canvas, stage: Stage) -> None:
    mission, layout, scale = stage.mission, stage.layout, stage.risks
    steps = {step: scale.step(risk) for step, risk in arc_risks(mission).items()}
    width = stage.unit * (0.012 if len(steps) > 10 * len(mission.nodes) else 0.05)
    lines, arrows = defaultdict(list), defaultdict(list)
    for step, level in steps.items():
        back = steps.get(step[::-1])
        if back == level and step[0] > step[1]:
            continue
        line = layout.beside(*step, 0.0 if back in (None, level) else width / 2)
        lines[level, layout.crosses_floors(*step)].append(line)
        if back is None:
            arrows[level].append(arrowhead(line, 0.3 * stage.unit))
    for (level, stairs), shapes in sorted(lines.items()):
        canvas.lines('arcs', shapes, scale.ramp[level], width / (3 if stairs else 1), Layer.ARCS)
    for level, shapes in arrows.items():
        canvas.triangles('arcs', shapes, scale.ramp[level], Layer.ARCS)


def node_size(stage: Stage, step: int) -> float:
    """Return how wide a node is drawn, by its step on the scale of rewards."""
    return stage.unit * (0.22 + 0.04 * step)


def _draw_nodes(canvas: Canvas, stage: Stage) -> None:
    scale, points = stage.rewards, stage.layout.points
    by_step = defaultdict(list)
    for node in stage.mission.nodes:
        by_step[scale.step(node.reward) if node.reward else -2].append(points[node.id])
    for step, centres in sorted(by_step.items()):
        canvas.dots('nodes', centres, MUTED if step < 0 else scale.ramp[step],
                    node_size(stage, step), Layer.NODES)
    base = points[stage.mission.base]
    canvas.box('base', Box(base, base).grown(0.2 * stage.mark), TEXT, Layer.MARKS)


def draw_cross(canvas: Canvas, name: str, centres: list[complex], size: float) -> None:
    """Draw the sign of a loss."""
    canvas.lines(name, ([centre - arm, centre + arm] for centre in centres
                        for arm in (size * (0.5 + 0.5j), size * (0.5 - 0.5j))),
                 LOSS, size / 4, Layer.ROBOTS)


def _draw_legend(canvas: Canvas, stage: Stage) -> None:
    em, risks, rewards = stage.em, stage.risks, stage.rewards

    def ramp(row: int, title: str, scale: Scale, low: str, high: str) -> list[tuple[complex, str]]:
        left = stage.legend - 1.4j * em * row
        canvas.text('legend', title, left, TEXT, 0.9 * em)
        canvas.text('legend', low, left + 8.5 * em, TEXT, 0.8 * em, 1.0)
        canvas.text('legend', high, left + 16.3 * em, TEXT, 0.8 * em)
        return [(left + (9.6 + 1.4 * step) * em, colour) for step, colour in enumerate(scale.ramp)]

    for centre, colour in ramp(0, 'arc survival', risks, f'{1 - risks.low:.4g}',
                               f'{1 - risks.high:.4g}'):
        canvas.lines(
            'legend', [[centre - 0.7 * em, centre + 0.7 * em]], colour, 0.35 * em, Layer.ARCS)
    for step, (centre, colour) in enumerate(
            ramp(1, 'node reward', rewards, f'{rewards.low:.3g}', f'{rewards.high:.3g}')):
        canvas.dots('legend', [centre], colour, (0.6 + 0.13 * step) * em, Layer.NODES)
    base, collected, lost, radio = (
        stage.legend + complex(across, -2.8) * em for across in (0.4, 4.4, 10.2, 16.4))
    canvas.box('legend', Box(base, base).grown(0.35 * em), TEXT, Layer.MARKS)
    canvas.rings('legend', [collected], COLLECTED, 0.9 * em, Layer.MARKS)
    draw_cross(canvas, 'legend', [lost], 0.7 * em)
    signs = [(base, 'base'), (collected, 'collected'), (lost, 'robot lost')]
    if _radios(stage):
        _draw_radio_signs(canvas, 'legend', [radio], 0.5 * em)
        signs.append((radio, 'radio'))
    for at, text in signs:
        canvas.text('legend', text, at + em, TEXT, 0.9 * em)
    if 'dose_rate' in stage.mission.later_keys:
        doses = dose_scale(stage.mission, DARK_DOSE_RAMP)
        for centre, colour in ramp(3, 'dose rate', doses, f'{doses.low:.3g}', f'{doses.high:.3g}'):
            canvas.lines(
                'legend', [[centre - 0.7 * em, centre + 0.7 * em]], colour, 0.8 * em, Layer.ARCS)
