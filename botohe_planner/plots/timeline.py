"""A plan against the clock: what each robot does when, and the dose that it has by then."""
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..analysis.timetable import timetable
from ..model import Plan, Walk
from .map_drawing import literal
from .palette import INK, MUTED, RADIO_COLOUR, robot_colour

_MAX_NAMED_STOPS = 12

_KEY = {
    'works': Patch(color=MUTED), 'waits': Patch(facecolor='white', edgecolor=MUTED),
    'sends': Line2D([], [], marker='^', linestyle='', color=RADIO_COLOUR),
    'only passes': Line2D([], [], marker='o', linestyle='', color=MUTED, markerfacecolor='white'),
    'window': Line2D([], [], marker='|', color=MUTED, linewidth=0.8),
    'time limit': Line2D([], [], marker='|', linestyle='', color=INK, markersize=10,
                         markeredgewidth=2),
}


def _clock(axes: Axes, plan: Plan) -> float:
    """Label the time axis in a unit that suits the plan, and return the seconds in that unit."""
    longest = max(walk.seconds for walk in plan.walks)
    limits = [limit for walk in plan.walks if (limit := plan.mission.time_limit(walk.robot))]
    # A limit that is far off would squeeze all the rest into a corner.
    end = max([longest, *(limit for limit in limits if limit <= 4 * longest or not longest)]) or 1
    if end < 180:
        unit, name = 1, 'seconds'
    elif end < 4 * 3600:
        unit, name = 60, 'minutes'
    else:
        unit, name = 3600, 'hours'
    axes.set(xlim=(0, 1.02 * end / unit), xlabel=name)
    return unit


def draw_timeline(axes: Axes, plan: Plan) -> None:
    """Draw a row for each robot, from its start to its time limit."""
    unit, shown = _clock(axes, plan), set[str]()
    for row, walk in enumerate(plan.walks):
        shown |= _draw_row(axes, plan, walk, row, unit)
    axes.set_yticks(range(len(plan.walks)), [literal(name, 16) for name in plan.mission.robot])
    axes.set_ylim(len(plan.walks) - 0.5, -0.7)
    if key := {label: sign for label, sign in _KEY.items() if label in shown}:
        axes.legend(key.values(), key.keys(), loc='lower left', bbox_to_anchor=(0, 1), ncol=6,
                    frameon=False, fontsize=8, borderaxespad=0)


def _draw_row(axes: Axes, plan: Plan, walk: Walk, row: int, unit: float) -> set[str]:
    """Draw one robot, and return the entries of the key that it needs."""
    mission, colour, shown = plan.mission, robot_colour(row), set()

    def mark(label: str, times: list[float], height: float, **style: object) -> None:
        if times:
            (line,) = axes.plot([time / unit for time in times], [height] * len(times))
            line.update_from(_KEY[label])
            line.set(transform=axes.transData, clip_box=axes.bbox, zorder=3, **style)
            shown.add(label)

    stops = timetable(mission, walk)
    work = [stop for stop in stops if stop.works]
    axes.plot([walk.arrivals[0] / unit, walk.seconds / unit], [row, row], color=colour, zorder=1)
    for label, fill, spans in (
            ('waits', 'white', [(stop.arrival, stop.wait) for stop in work if stop.wait]),
            ('works', colour, [(stop.arrival + stop.wait, mission.node[stop.node].dwell)
                               for stop in work])):
        if spans:
            axes.broken_barh([(start / unit, length / unit) for start, length in spans],
                             (row - 0.14, 0.28), facecolor=fill, edgecolor=colour, zorder=2)
            shown.add(label)
    mark('only passes', [stop.arrival for stop in stops if stop.passes], row,
         markeredgecolor=colour, markersize=4)
    mark('sends', sorted({walk.findings[node].time for stop in stops for node in stop.sends}),
         row + 0.27)
    mark('time limit', list(filter(None, [mission.time_limit(walk.robot)])), row)
    if len(work) > _MAX_NAMED_STOPS:
        return shown
    # Before a figure is drawn, matplotlib 3.5 cannot find the renderer by itself.
    free_from, renderer = 0.0, cast(Any, axes.figure.canvas).get_renderer()
    for stop in work:
        node = mission.node[stop.node]
        if node.closes is not None:
            mark('window', [node.opens, node.closes], row + 0.42)
        if (start := (stop.arrival + stop.wait) / unit) >= free_from:
            name = axes.text(start, row - 0.18, literal(node.id, 16), size=7, va='bottom',
                             clip_on=True)
            extent = name.get_window_extent(renderer)
            free_from = axes.transData.inverted().transform(extent.p1)[0]
    return shown


def draw_doses(axes: Axes, plan: Plan) -> None:
    """Draw each robot's dose as it builds up, under a dashed line at its max_dose."""
    unit = _clock(axes, plan)
    for index, walk in enumerate(plan.walks):
        times = [time / unit for pair in zip(walk.arrivals, walk.departures) for time in pair]
        doses = [dose for pair in zip(walk.arrival_doses, walk.doses) for dose in pair]
        axes.plot(times, doses, color=robot_colour(index))
        if walk.robot.max_dose is not None and walk.dose:
            axes.axhline(walk.robot.max_dose, color=robot_colour(index), linewidth=1,
                         linestyle=(3 * index, (4, 4)))
    axes.set_ylim(bottom=0)
    has_budget = 'max_dose' in plan.mission.later_keys
    axes.set_title('dose, and max_dose (dashed)' if has_budget else 'dose', size=8, loc='left')
