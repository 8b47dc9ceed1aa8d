"""The parts that figures are made of."""
from collections.abc import Mapping, Sequence
import itertools
import math

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from matplotlib.transforms import ScaledTranslation
import numpy as np

from ..analysis.budgets import is_idle, sortie_budgets, usages
from ..analysis.separation import encounters
from ..analysis.timetable import timetable
from ..analysis.trade_off import TradeOff
from ..analysis.wording import in_lines
from ..mapping.raster import Occupancy
from ..model import Front, InputError, Mission, Pheromone, Plan, Walk
from ..model.durations import duration
from .labels import literal, node_name
from .layout import Layout
from .map_drawing import MapDrawing
from .palette import INK, robot_colour, sortie_colour
from .scenery import Scenery

_MAX_TIMES = 30
_MAX_CLOSE_CALLS = 10
_TITLE_LETTERS = 60

# Each serves for three sorties, which differ in their shades.
_SORTIE_LINES = '-', '--', '-.'

# On a larger map, and with more stops, a time stands without the name of its node.
_SMALL_MAP = 60
_FEW_STOPS = 10


def draw_front(axes: Axes, front: Front, marked: Mapping[str, Plan]) -> None:
    """Draw a front against what it trades for reward, and label some of its plans."""
    mission, colour = front.mission, robot_colour(0)
    axis = TradeOff.of(mission, front.dose_cost)
    rewards, heights = [plan.expected_reward for plan in front], list(map(axis.height, front))
    if axis.kind == 'dose':
        axes.step(rewards, heights, where='pre', color=colour, alpha=0.3, linewidth=1)
        limits = 0.0, 1.1 * max(heights) or 1
    else:
        axes.fill_between([0, *rewards], [heights[0], *heights], step='pre', color=colour,
                          alpha=0.13, linewidth=0, label=f'area {front.area:.4f}')
        axes.legend(loc='lower left', frameon=False)
        limits = min(0.0, *heights), 1.1 * mission.total_value
    if axis.kind != 'dose' and any(plan.dose for plan in front):
        dots = axes.scatter(rewards, heights, s=16, c=[plan.dose for plan in front], vmin=0,
                            cmap='cividis', clip_on=False)
        axes.figure.colorbar(dots, cax=axes.inset_axes((1.03, 0, 0.03, 1)), label='team dose')
    else:
        axes.plot(rewards, heights, 'o', color=colour, markersize=3.5, clip_on=False)
    # matplotlib 3.5 cannot offset an annotation by points inside a subfigure.
    side = -1 if axis.kind == 'dose' else 1
    beside = axes.transData + ScaledTranslation(side / 12, 1 / 12, axes.figure.dpi_scale_trans)
    for label, plan in marked.items():
        at = plan.expected_reward, axis.height(plan)
        axes.plot(*at, 'D', color=robot_colour(1), markeredgecolor=INK, clip_on=False)
        axes.text(*at, label, transform=beside, weight='bold', ha='left' if side > 0 else 'right')
    axes.set(xlim=(0, 1.08 * rewards[-1] or 1), ylim=limits, xlabel='expected reward',
             ylabel=axis.label)


def draw_robots(
    cells: Sequence[Axes], layout: Layout, plan: Plan, inches: float, *, brief: bool = False,
    underlay: Occupancy | None = None, walks: Sequence[Walk] = (),
) -> list[MapDrawing]:
    """Draw all trails, or some, each on axes of its own. A target only passed stays hollow."""
    mission, scenery, drawings = plan.mission, Scenery(layout), []
    walks, names = walks or plan.walks, list(mission.robot)
    for index, (axes, walk) in enumerate(zip(cells, walks)):
        drawings.append(drawing := MapDrawing(axes, layout, inches))
        drawing.hazards(scenery, named=index == 0)
        if underlay is not None:
            drawing.underlay(underlay)
        drawing.outline()
        drawing.shared_hazards(walk.nodes)
        _draw_sorties(drawing, layout, walk, robot_colour(names.index(walk.robot.name)))
        drawing.nodes(lit=[node for node in walk.nodes
                           if node in walk.findings or node not in mission.targets])
        axes.set_title(_robot_title(mission, walk, brief), size=7.5 if brief else 9, pad=2)
        drawing.compass()
    by_robot = {walk.robot.name: drawing for walk, drawing in zip(walks, drawings)}
    for each in itertools.islice(encounters(plan), _MAX_CLOSE_CALLS):
        for robot, other in (each.robots, each.robots[::-1]):
            if robot in by_robot:
                by_robot[robot].close_call(each.point, other)
    return drawings


def _draw_sorties(drawing: MapDrawing, layout: Layout, walk: Walk, colour: str) -> None:
    """Draw a trail. If it has several sorties, each has a shade and a number."""
    lane = layout.lanes({'': walk.nodes}, 0.09 * layout.unit)['']
    budgets = sortie_budgets(layout.mission, walk)
    for budget in budgets:
        first, last = budget.sortie.first, budget.sortie.last
        shade = sortie_colour(colour, budget.number)
        drawing.trail(walk.nodes[first:last + 1], lane[first:last], shade,
                      _SORTIE_LINES[(budget.number - 1) // 3 % len(_SORTIE_LINES)])
        if len(budgets) > 1 and last > first:
            drawing.sortie_number(budget.number, lane[first:last], shade)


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
    return '\n'.join([f'{title}, {length}', *in_lines(budgets, _TITLE_LETTERS)])


def target_labels(mission: Mission, walk: Walk) -> dict[str, str]:
    """Return the names of a robot's start and of its richest targets."""
    targets = sorted(filter(mission.targets.__contains__, walk.findings),
                     key=lambda node: -mission.node[node].reward)
    return {node: node_name(mission.node[node], 20)
            for node in (walk.nodes[0], *targets[:_MAX_TIMES])}


def stop_labels(mission: Mission, walk: Walk) -> dict[str, str]:
    """Return a name and a time for some of the nodes where a robot works or sends findings."""
    stops = timetable(mission, walk)
    labels = {stop.node: literal(stop.node, 20)
              for stop in stops if stop.reloads or stop.recharges}
    if len(stops) > _MAX_TIMES:
        return labels
    places = mission.targets if mission.backdrop.area else mission.nodes
    named = len(places) <= _SMALL_MAP or len(stops) <= _FEW_STOPS
    for stop in stops[:-1]:
        if stop.works or (stop.sends and stop.node not in labels):
            when = duration(stop.arrival) if stop.works else f'sends at {duration(stop.arrival)}'
            name = node_name(mission.node[stop.node], 20)
            labels[stop.node] = f'{name}\n{when}' if named else when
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
