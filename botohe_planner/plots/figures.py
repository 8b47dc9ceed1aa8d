"""The figures of `botohe plot`. None needs a display."""
from collections.abc import Callable, Iterator, Mapping
import contextlib
import math
import os
import warnings

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..analysis.budgets import has_cargo, has_charging, has_dose, has_timetables, is_idle
from ..analysis.wording import amount
from ..formats.files import FilePath, replacing
from ..mapping.raster import Occupancy
from ..model import Front, InputError, Mission, Plan
from ..model.phrases import some
from .bearings import is_to_scale
from .labels import literal
from .layout import Box, Layout
from .map_drawing import MapDrawing, TALLEST
from .palette import robot_colour
from .panels import draw_front, draw_pheromone, draw_robots, stop_labels, target_labels
from .scenery import Scenery
from .timeline import draw_batteries, draw_doses, draw_loads, draw_timeline

FORMATS = ('png', 'svg', 'pdf')


def style() -> contextlib.AbstractContextManager[None]:
    """Return the context in which figures are made and saved."""
    return matplotlib.rc_context({
        'font.size': 9, 'axes.spines.top': False, 'axes.spines.right': False, 'text.usetex': False,
        'svg.hashsalt': 'botohe'})


def new_figure(width: float, height: float, title: str = '') -> Figure:
    """Make a figure of so many inches."""
    figure = Figure(figsize=(width, height), dpi=130, constrained_layout=True)
    FigureCanvasAgg(figure)
    if title:
        figure.suptitle(literal(title, 140))
    return figure


def image_format(path: FilePath) -> str:
    """Return the format that a file's name asks for."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in FORMATS:
        raise InputError(f'{path}: end the name with .png, .svg or .pdf')
    return suffix


@contextlib.contextmanager
def _tolerating_missing_glyphs() -> Iterator[None]:
    """Keep quiet about the letters of a user's names that the font lacks."""
    with warnings.catch_warnings():
        warnings.filterwarnings('ignore', 'Glyph')
        yield


def save_figure(figure: Figure, path: FilePath) -> None:
    """Write a figure atomically."""
    with replacing(path) as file, _tolerating_missing_glyphs():
        figure.savefig(file, format=image_format(path))


def _shape(box: Box, least: float = 0.45) -> float:
    """Return a map's height for a width of 1, within what a page can hold."""
    return min(TALLEST, max(least, box.size.imag / box.size.real))


@contextlib.contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """Settle where everything is, so that text can be placed where there is room."""
    with _tolerating_missing_glyphs():
        for _ in range(2):  # With a fixed aspect, the layout takes two rounds to settle.
            figure.canvas.draw()
        yield


def map_figure(mission: Mission, underlay: Occupancy | None = None) -> Figure:
    """Draw a map by reward and survival."""
    layout = Layout(mission)
    scenery = Scenery(layout)
    shape = _shape(scenery.box)
    figure = new_figure(9, 8.6 * shape + 1.4, str(mission))
    drawing = MapDrawing(figure.add_subplot(), layout, 8.6 * max(1, shape))
    drawing.hazards(scenery)
    if underlay is not None:
        drawing.underlay(underlay)
    drawing.risks()
    drawing.shared_hazards()
    drawing.delays()
    drawing.nodes()
    drawing.compass()
    drawing.legend()
    with _laid_out(figure):
        drawing.label_nodes()
    return figure


def front_figure(front: Front, chosen: Plan) -> Figure:
    """Draw a front, with one plan marked."""
    figure = new_figure(7, 4.8, f'{front.mission.name}: {front}')
    axes = figure.add_subplot()
    draw_front(axes, front, {'knee' if chosen is front.knee else chosen.id: chosen})
    if has_dose(front.mission):
        axes.set_title(literal(_described(chosen), 140), size=8, loc='left')
    return figure


def _described(plan: Plan) -> str:
    dose = f', team dose {amount("dose", plan.dose)}' if has_dose(plan.mission) else ''
    return f'{plan}{dose}'


def _gauges(mission: Mission) -> list[Callable[[Axes, Plan], None]]:
    """Return the charts that go with a timeline."""
    keeps_a_reserve = any(robot.reserve and (robot.endurance or robot.range)
                          for robot in mission.robots)
    return [draw for draw, is_due in (
        (draw_batteries, has_charging(mission) or keeps_a_reserve),
        (draw_loads, has_cargo(mission)), (draw_doses, has_dose(mission))) if is_due]


def plan_figure(plan: Plan, underlay: Occupancy | None = None) -> Figure:
    """Draw a plan robot by robot. Those that stay are only named."""
    walks = [walk for walk in plan.walks if not is_idle(walk)] or plan.walks[:1]
    layout, robots = Layout(plan.mission), len(walks)
    columns = robots if robots <= 3 else math.ceil(math.sqrt(robots))
    rows = math.ceil(robots / columns)
    inches = 7.5 if robots == 1 else max(3.0, min(5.0, 16 / columns))
    timed, title = has_timetables(plan.mission), f'{plan.mission.name}, plan {_described(plan)}'
    gauges = _gauges(plan.mission) if timed else []
    # A dose alone fits beside the timeline. Sorties need the whole width.
    is_stacked = gauges not in ([], [draw_doses])
    scenery = Scenery(layout)
    row_height = inches * _shape(scenery.box, 0.15) + 0.4 + (0.15 if timed else 0.0)
    row_height += 0.5 if is_to_scale(plan.mission) else 0.0
    heights = [rows * row_height + (0.5 if scenery.scales or scenery.glow else 0.0)]
    if timed:
        heights.append(0.9 + min(0.55 * len(plan.walks), 2 + 0.2 * len(plan.walks)))
    if is_stacked:
        heights.append(1.8)
    figure = new_figure(columns * inches, sum(heights) + 0.4, title)
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    maps = grid[0].subgridspec(rows, columns)
    cells = [figure.add_subplot(maps[index]) for index in range(robots)]
    drawings = draw_robots(cells, layout, plan, inches, underlay=underlay, walks=walks)
    drawings[(rows - 1) * columns].hazard_legend()
    staying = some(literal(walk.robot.name, 24) for walk in plan.walks if is_idle(walk))
    if key := '\n'.join(filter(None, (staying and f'not sent: {staying}', drawings[0].key))):
        figure.supxlabel(key, size=8)
    if timed:
        clocks = grid[1].subgridspec(1, 3)
        timeline = figure.add_subplot(clocks[:2] if gauges and not is_stacked else clocks[:])
        below = grid[2].subgridspec(1, len(gauges)) if is_stacked else None
        for place, draw in enumerate(gauges):
            draw(figure.add_subplot(clocks[2] if below is None else below[place]), plan)
        with _tolerating_missing_glyphs():
            draw_timeline(timeline, plan)
    labels_of = stop_labels if timed else target_labels
    with _laid_out(figure):
        for drawing, walk in zip(drawings, walks):
            drawing.label_nodes(labels_of(plan.mission, walk))
    return figure


def progress_figure(fronts: Mapping[str, Front]) -> Figure:
    """Draw the area of some searches against iterations and against time."""
    figure = new_figure(10, 4.2)
    by_iterations, by_time = figure.subplots(1, 2, sharey=True)
    for index, (name, front) in enumerate(fronts.items()):
        if not front.history:
            raise InputError(f'{name}: this front has no record of its search')
        areas = [point.area for point in front.history]
        for axes, field in ((by_iterations, 'iterations'), (by_time, 'seconds')):
            axes.plot([getattr(point, field) for point in front.history], areas, marker='.',
                      markevery=[-1], color=robot_colour(index), label=literal(name))
            axes.set(xscale='log', xlabel=field)
    by_iterations.set_ylabel('area')
    by_time.legend(frameon=False)
    return figure


def pheromone_figure(front: Front) -> Figure:
    """Draw the pheromone that a search ended with."""
    layout = Layout(front.mission)
    figure = new_figure(12, 7.2 * _shape(layout.box) + 1.2, front.mission.name)
    draw_pheromone(figure, layout, front.pheromone, 5.8)
    return figure
