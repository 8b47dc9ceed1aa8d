"""The parts that figures are made of."""
from collections.abc import Mapping, Sequence
import math

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from matplotlib.transforms import ScaledTranslation
import numpy as np

from ..formats.occupancy import Occupancy
from ..model import Front, InputError, Pheromone, Plan
from ..model.objectives import trail_length
from .layout import Layout
from .map_drawing import MapDrawing
from .palette import INK, robot_colour


def draw_front(axes: Axes, front: Front, marked: Mapping[str, Plan]) -> None:
    """Draw a front with the area that it dominates, and label some of its plans."""
    rewards, survivors = np.transpose([plan.objectives for plan in front])
    colour, team = robot_colour(0), len(front.mission.robots)
    axes.fill_between([0, *rewards], [survivors[0], *survivors], step='pre', color=colour,
                      alpha=0.13, linewidth=0, label=f'area {front.area:.4f}')
    axes.plot(rewards, survivors, 'o', color=colour, markersize=3.5, clip_on=False)
    # matplotlib 3.5 cannot offset an annotation by points inside a subfigure.
    beside = axes.transData + ScaledTranslation(6 / 72, 6 / 72, axes.figure.dpi_scale_trans)
    for label, plan in marked.items():
        axes.plot(*plan.objectives, 'D', color=robot_colour(1), markeredgecolor=INK, clip_on=False)
        axes.text(*plan.objectives, label, transform=beside, weight='bold')
    axes.set(xlim=(0, 1.08 * rewards[-1] or 1), ylim=(0, 1.1 * team), xlabel='expected reward',
             ylabel='expected survivors')
    axes.legend(loc='lower left', frameon=False)


def draw_robots(
    cells: Sequence[Axes], layout: Layout, plan: Plan, inches: float, *, brief: bool = False,
    underlay: Occupancy | None = None,
) -> None:
    """Draw each robot's trail on axes of its own."""
    for index, (axes, trail) in enumerate(zip(cells, plan.trails)):
        drawing = MapDrawing(axes, layout, inches)
        if underlay is not None:
            drawing.underlay(underlay)
        drawing.outline()
        lane = layout.lanes({trail.robot: trail.nodes}, 0.09 * layout.unit)[trail.robot]
        drawing.trail(trail.nodes, lane, robot_colour(index))
        drawing.nodes(lit=trail.nodes)
        length = '' if brief else f', {trail_length(plan.mission, trail.nodes):,.0f} m'
        fate = 'stays' if len(trail.nodes) == 1 else f'survival {trail.survival:.3f}{length}'
        axes.set_title(f'{trail.robot[:24]}: {fate}', size=7.5 if brief else 9, pad=2)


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
