"""The map: nodes by reward, arcs by risk, the base and the legend."""
from collections import defaultdict

from ....plots.layout import arrowhead, Box
from ....plots.palette import Scale
from .canvas import Canvas, Layer
from .colours import COLLECTED, LOSS, MUTED, TEXT
from .names import draw_names
from .stage import Stage


def draw_site(canvas: Canvas, stage: Stage) -> None:
    """Draw all that only changes with the map."""
    _draw_arcs(canvas, stage)
    _draw_nodes(canvas, stage)
    draw_names(canvas, stage)
    _draw_legend(canvas, stage)


def _draw_arcs(canvas: Canvas, stage: Stage) -> None:
    mission, layout, scale = stage.mission, stage.layout, stage.risks
    steps = {step: scale.step(1 - arc.survival) for step, arc in mission.arc.items()}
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
    base, collected, lost = (
        stage.legend + complex(across, -2.8) * em for across in (0.4, 5, 11.5))
    canvas.box('legend', Box(base, base).grown(0.35 * em), TEXT, Layer.MARKS)
    canvas.rings('legend', [collected], COLLECTED, 0.9 * em, Layer.MARKS)
    draw_cross(canvas, 'legend', [lost], 0.7 * em)
    for at, text in ((base, 'base'), (collected, 'collected'), (lost, 'robot lost')):
        canvas.text('legend', text, at + em, TEXT, 0.9 * em)
