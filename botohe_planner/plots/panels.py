"""The parts that figures are made of."""
from collections.abc import Mapping, Sequence
import math

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from matplotlib.transforms import ScaledTranslation
import numpy as np

from ..analysis.budgets import is_idle, usages
from ..analysis.timetable import timetable
from ..analysis.wording import kept
from ..mapping.raster import Occupancy
from ..model import Front, InputError, Mission, Pheromone, Plan, Walk
from ..model.durations import duration
from .layout import Layout
from .map_drawing import literal, MapDrawing
from .palette import INK, robot_colour
from .scenery import Scenery

_MAX_TIMES = 30

# On a larger map, and with more stops, a time stands without the name of its node.
_SMALL_MAP = 60
_FEW_STOPS = 10


def draw_front(axes: Axes, front: Front, marked: Mapping[str, Plan]) -> None:
    """Draw a front with the area that it dominates, and label some of its plans."""
    rewards, values = np.transpose([plan.objectives for plan in front])
    colour, team = robot_colour(0), front.mission.total_value
    axes.fill_between([0, *rewards], [values[0], *values], step='pre', color=colour,
                      alpha=0.13, linewidth=0, label=f'area {front.area:.4f}')
    axes.plot(rewards, values, 'o', color=colour, markersize=3.5, clip_on=False)
    # matplotlib 3.5 cannot offset an annotation by points inside a subfigure.
    beside = axes.transData + ScaledTranslation(6 / 72, 6 / 72, axes.figure.dpi_scale_trans)
    for label, plan in marked.items():
        axes.plot(*plan.objectives, 'D', color=robot_colour(1), markeredgecolor=INK, clip_on=False)
        axes.text(*plan.objectives, label, transform=beside, weight='bold')
    axes.set(xlim=(0, 1.08 * rewards[-1] or 1), ylim=(0, 1.1 * team), xlabel='expected reward',
             ylabel=f'expected {kept(front.mission)}')
    axes.legend(loc='lower left', frameon=False)


def draw_robots(
    cells: Sequence[Axes], layout: Layout, plan: Plan, inches: float, *, brief: bool = False,
    underlay: Occupancy | None = None,
) -> list[MapDrawing]:
    """Draw each robot's trail on axes of its own. A target that it only passes stays hollow."""
    mission, scenery, drawings = plan.mission, Scenery(layout), []
    for index, (axes, walk) in enumerate(zip(cells, plan.walks)):
        drawings.append(drawing := MapDrawing(axes, layout, inches))
        drawing.hazards(scenery, named=index == 0)
        if underlay is not None:
            drawing.underlay(underlay)
        drawing.outline()
        lane = layout.lanes({'': walk.nodes}, 0.09 * layout.unit)['']
        drawing.trail(walk.nodes, lane, robot_colour(index))
        drawing.nodes(lit=[node for node in walk.nodes
                           if node in walk.findings or node not in mission.targets])
        axes.set_title(_robot_title(mission, walk, brief), size=7.5 if brief else 9, pad=2)
    return drawings


def _robot_title(mission: Mission, walk: Walk, brief: bool) -> str:
    name = literal(walk.robot.name, 24)
    if mission.has_values:
        name += f' (value {walk.robot.value:g})'
    if is_idle(walk):
        return f'{name}: stays'
    length, *budgets = (usage.labelled for usage in usages(mission, walk).values())
    title = f'{name}: survival {walk.survival:.3f}'
    if brief:
        return title
    return f'{title}, {length}\n{", ".join(budgets)}' if budgets else f'{title}, {length}'


def stop_labels(mission: Mission, walk: Walk) -> dict[str, str]:
    """Return a name and a time for some of the nodes where a robot works or sends findings."""
    stops = timetable(mission, walk)
    if len(stops) > _MAX_TIMES:
        return {}
    named = len(mission.nodes) <= _SMALL_MAP or len(stops) <= _FEW_STOPS
    labels = {}
    for stop in stops[:-1]:
        if stop.works or (stop.sends and stop.node not in labels):
            when = duration(stop.arrival) if stop.works else f'sends at {duration(stop.arrival)}'
            labels[stop.node] = f'{literal(stop.node, 20)}\n{when}' if named else when
    return labels


def draw_pheromone(
    area: FigureBase, layout: Layout, pheromone: Pheromone | None, inches: float,
) -> None:
    """Draw both pheromones on the map, each above a histogram that is also its colour key."""
    if pheromone is None or not pheromone.reward:
        raise InputError('this front has no pheromone; plan with aco or paper-aco')
    grid = area.add_gridspec(2, 2, height_ratios=(4, 1))
    kinds = (pheromone.reward, 'reward', 'YlGnBu'), (pheromone.survival, 'survival', 'YlOrRd')
    for column, (amounts, name, ramp) in enumerate(kinds):
        scale = Normalize(0, max(amounts.values()) or 1.0)

        def shade(amount: float, ramp: str = ramp, scale: Normalize = scale) -> tuple[float, ...]:
            return colormaps[ramp](0.15 + 0.85 * math.sqrt(scale(amount)))

        drawing = MapDrawing(axes := area.add_subplot(grid[0, column]), layout, inches)
        strongest_last = sorted(amounts, key=amounts.__getitem__)
        drawing.arcs({step: shade(amounts[step]) for step in strongest_last}, weight=1.3)
        drawing.nodes(lit=())
        axes.set_title(f'{name} pheromone', size=10)
        axes = area.add_subplot(grid[1, column])
        counts, edges = np.histogram(list(amounts.values()), 20, (0, scale.vmax or 1.0))
        axes.bar(edges[:-1], counts, np.diff(edges), align='edge',
                 color=[shade(middle) for middle in (edges[1:] + edges[:-1]) / 2])
        axes.set(xlabel=rf'$\tau_{name[0].upper()}$', ylabel='arcs')
