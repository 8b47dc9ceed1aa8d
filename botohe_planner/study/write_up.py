"""The tables and the four-panel figures of the case studies."""
from collections.abc import Sequence
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
import numpy as np

from ..plots.figures import new_figure
from ..plots.layout import Layout
from ..plots.map_drawing import MapDrawing
from ..plots.palette import INK, robot_colour
from ..plots.panels import draw_front, draw_pheromone, draw_robots
from .case_study import CaseStudy, DEFAULT_SEARCH_ITERATIONS
from .published import AREAS, BUDGETS, CORRELATED, CORRELATIONS


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return ''.join(f'| {" | ".join(row)} |\n' for row in (head, ['---'] * len(head), *rows))


def results_markdown(studies: Sequence[CaseStudy]) -> str:
    """Set our areas and correlations beside the paper's."""
    budgets = [budget for budget in BUDGETS
               if any(budget in study.areas['paper-aco'] for study in studies)]
    areas, defaults, correlations = [], [], []
    for study in studies:
        name = study.mission.name
        for algorithm, published in AREAS[name].items():
            cells = [f'{fmean(study.areas[algorithm][budget]):.4f} ({theirs:.4f})'
                     for budget, theirs in zip(budgets, published)]
            areas.append([name, algorithm, *cells, *[''] * (len(budgets) - len(cells)),
                          f'{fmean(study.seconds[algorithm]):.1f}'])
        defaults.append([name, f'{fmean(study.areas["aco"][DEFAULT_SEARCH_ITERATIONS]):.4f}',
                         f'{fmean(study.seconds["aco"]):.2f}',
                         f'{AREAS[name]["paper-aco"][-1]:.4f}'])
        correlations.append([name, *(
            f'{fmean(ours):.2f}, from {min(ours):.2f} to {max(ours):.2f} ({theirs:.2f})'
            for ours, theirs in zip(study.correlations(), CORRELATIONS[name]))])
    return '\n'.join((
        f'Area after so many iterations, as the mean of {len(studies[0].colonies)} seeds, with '
        "the paper's in brackets. Seconds are for the longest run.\n",
        _table(['Mission', 'Algorithm', *(f'{budget:,}' for budget in budgets), 'Seconds'], areas),
        f'The default search, after {DEFAULT_SEARCH_ITERATIONS} of its own iterations:\n',
        _table(['Mission', 'Area', 'Seconds', "The paper's best"], defaults),
        "Correlations of the colony's final pheromone, with the paper's one run in brackets:\n",
        _table(['Mission', *CORRELATED], correlations)))


def case_figure(study: CaseStudy) -> Figure:
    """Draw the paper's four panels: the map, the progress, the front and the pheromone."""
    figure = new_figure(16, 11, str(study.mission))
    layout, front = Layout(study.mission), study.colonies[0]
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=(6, 5)).flat
    areas = [
        *top.subfigures(1, 2, width_ratios=(2, 3)), *bottom.subfigures(1, 2, width_ratios=(9, 7))]
    titles = ('A. The map', 'B. Area against iterations: mean and deviation',
              "C. The colony's front, and three of its plans", "D. The colony's pheromone")
    for area, title in zip(areas, titles):
        area.suptitle(title, x=0.02, ha='left', weight='bold')
    drawing = MapDrawing(areas[0].add_subplot(), layout, 5.0)
    drawing.risks()
    drawing.nodes()
    drawing.legend()
    _draw_progress(areas[1].add_subplot(), study)
    _draw_plans(areas[2], layout, study)
    draw_pheromone(areas[3], layout, front.pheromone, 3.4)
    return figure


def _draw_progress(axes: Axes, study: CaseStudy) -> None:
    published = AREAS[study.mission.name]
    for index, (algorithm, areas) in enumerate(study.areas.items()):
        colour = INK if algorithm == 'aco' else robot_colour(index - 1)
        by_seed = np.array(list(areas.values()))
        mean, deviation = by_seed.mean(axis=1), by_seed.std(axis=1)
        label = algorithm if algorithm != 'aco' else (
            f'aco, the default: its own iterations, {fmean(study.seconds["aco"]):.2f} s in all')
        if algorithm == 'annealing':
            axes.errorbar(list(areas), mean, deviation, fmt='s', color=colour, label=label)
        else:
            axes.plot(list(areas), mean, color=colour, label=label)
            axes.fill_between(list(areas), mean - deviation, mean + deviation, color=colour,
                              alpha=0.2, linewidth=0)
        points = zip(BUDGETS, published.get(algorithm, ()))
        if theirs := [(budget, area) for budget, area in points if budget in areas]:
            axes.plot(*zip(*theirs), 'o', color=colour, markerfacecolor='none', markersize=9)
    key = Line2D([], [], marker='o', linestyle='', color=INK, markerfacecolor='none', markersize=9,
                 label="the paper's values")
    axes.legend(handles=[*axes.get_legend_handles_labels()[0], key], frameon=False,
                loc='upper center', bbox_to_anchor=(0.5, -0.1), ncol=3)
    axes.set(xscale='log', xlabel='iterations', ylabel='area')


def _draw_plans(area: SubFigure, layout: Layout, study: CaseStudy) -> None:
    front, robots = study.colonies[0], len(study.mission.robots)
    boldest = front.plans[-1].expected_reward
    marked = {str(number): min(front, key=lambda plan: abs(plan.expected_reward - share * boldest))
              for number, share in enumerate((0.3, 0.7, 1.0), 1)}
    left, right = area.subfigures(1, 2, squeeze=False, width_ratios=(2, robots + 0.5)).flat
    draw_front(left.add_subplot(), front, marked)
    for row, (number, plan) in zip(right.subfigures(3, 1), marked.items()):
        row.supylabel(f'plan {number}', size=10, weight='bold')
        draw_robots(list(row.subplots(1, robots, squeeze=False)[0]), layout, plan, 1.9, brief=True)
