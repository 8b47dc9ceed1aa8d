"""A plan against the clock: what each robot does when, and its battery, load and dose by then."""
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ..analysis.budgets import battery_left, Gauge, sortie_budgets, time_limit
from ..analysis.timetable import spans, timetable
from ..model import Plan, Walk
from ..model.sorties import charges_of
from .labels import literal
from .palette import (
    CHARGER_INK,
    DEPOT_INK,
    INK,
    KEEP_OUT_INK,
    MUTED,
    RADIO_COLOUR,
    robot_colour,
    sortie_colour,
)

_MAX_NAMED_STOPS = 12

_KEY = {
    'works': Patch(color=MUTED), 'waits': Patch(facecolor='white', edgecolor=MUTED),
    'recharges': Patch(facecolor='white', edgecolor=CHARGER_INK, hatch='/////'),
    'reloads': Line2D([], [], marker='D', linestyle='', color=DEPOT_INK, markersize=4.5),
    'sends': Line2D([], [], marker='^', linestyle='', color=RADIO_COLOUR),
    'only passes': Line2D([], [], marker='o', linestyle='', color=MUTED, markerfacecolor='white'),
    'window': Line2D([], [], marker='|', color=MUTED, linewidth=0.8),
    'end of a charge': Line2D([], [], marker='x', linestyle='', color=KEEP_OUT_INK, markersize=5),
    'time limit': Line2D([], [], marker='|', linestyle='', color=INK, markersize=10,
                         markeredgewidth=2),
}

_INKS = {'recharges': CHARGER_INK, 'reloads': DEPOT_INK}


def _time_limit(plan: Plan, walk: Walk) -> float | None:
    return plan.mission.deadline if walk.recharges else time_limit(plan.mission, walk)


def _ends_of_charges(walk: Walk) -> list[float]:
    """Return when each charge of a robot that recharges would run out, if it went on."""
    if not walk.recharges or (endurance := walk.robot.endurance) is None:
        return []
    first, *later = charges_of(walk)
    unused = (walk.robot.recharge_time or 0.0) + walk.waits.get(first.last, 0.0)
    began = [walk.departures[first.last] - unused - first.seconds,
             *(walk.departures[charge.first] for charge in later)]
    return [time + endurance for time in began]


def _clock(axes: Axes, plan: Plan) -> float:
    """Label the time axis in a unit that suits the plan, and return the seconds in that unit."""
    longest = max(walk.seconds for walk in plan.walks)
    limits = [limit for walk in plan.walks if (limit := _time_limit(plan, walk))]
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
        axes.legend(key.values(), key.keys(), loc='lower left', bbox_to_anchor=(0, 1), ncol=9,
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
    budgets = sortie_budgets(mission, walk)
    for budget in budgets:
        leaves, arrives = budget.sortie.leaves / unit, budget.sortie.arrives / unit
        axes.plot([leaves, arrives], [row, row], color=sortie_colour(colour, budget.number),
                  zorder=1, solid_capstyle='butt')
        if len(budgets) > 1:
            axes.text((leaves + arrives) / 2, row + 0.18, str(budget.number), size=7, va='top',
                      weight='bold', ha='center', color=INK, clip_on=True)
    bars: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for stop in stops:
        for kind, begins, seconds in spans(mission, walk, stop):
            shade = _INKS.get(kind) or sortie_colour(colour, stop.sortie)
            bars.setdefault((kind, shade), []).append((begins / unit, seconds / unit))
    for (label, shade), times in bars.items():
        axes.broken_barh(
            times, (row - 0.14, 0.28), edgecolor=shade, zorder=2,
            facecolor=shade if label == 'works' else 'white',
            hatch='/////' if label == 'recharges' else None)
        shown.add(label)
    mark('reloads', [unit * (begins + length / 2)
                     for begins, length in bars.get(('reloads', DEPOT_INK), ())], row)
    mark('only passes', [stop.arrival for stop in stops if stop.passes], row,
         markeredgecolor=colour, markersize=4)
    mark('sends', sorted({walk.findings[node].time for stop in stops for node in stop.sends}),
         row + 0.27)
    mark('time limit', list(filter(None, [_time_limit(plan, walk)])), row)
    mark('end of a charge', _ends_of_charges(walk), row + 0.27)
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


def draw_batteries(axes: Axes, plan: Plan) -> None:
    """Draw what is left of each robot's charge, above a dashed line at its reserve."""
    unit = _clock(axes, plan)
    for number, walk in enumerate(plan.walks):
        robot, gauge, points = walk.robot, Gauge(walk), []
        if battery_left(robot, 0.0, 0.0) is None:
            continue
        for index, (arrival, departure) in enumerate(zip(walk.arrivals, walk.departures)):
            before, after = gauge.on_arriving(index), gauge.when_done(index)
            # What it waits here for free comes before what it uses.
            done = departure - ((robot.recharge_time or 0.0) if index in walk.recharges else 0.0)
            points += [(arrival, before), (done - (after[0] - before[0]), before), (done, after)]
            if index in walk.recharges:
                points.append((departure, (0.0, 0.0)))
        axes.plot([time / unit for time, _ in points],
                  [battery_left(robot, *used) or 0.0 for _, used in points],
                  color=robot_colour(number))
        if robot.reserve:
            _draw_limit(axes, robot.reserve, number)
    axes.set_ylim(0, 1.04)
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    has_reserve = 'reserve' in plan.mission.later_keys
    axes.set_title('battery, and reserve (dashed)' if has_reserve else 'battery', size=8,
                   loc='left')


def draw_loads(axes: Axes, plan: Plan) -> None:
    """Draw what each robot has on board."""
    unit, mission = _clock(axes, plan), plan.mission
    for number, walk in enumerate(plan.walks):
        robot = walk.robot
        times, loads = [walk.arrivals[0]], [robot.capacity - robot.used_capacity]
        for stop in timetable(mission, walk):
            for kind, begins, seconds in spans(mission, walk, stop):
                if kind in ('works', 'reloads'):
                    times.append(begins + seconds)
                    loads.append(robot.capacity if kind == 'reloads'
                                 else loads[-1] - mission.node[stop.node].demand)
        axes.step([time / unit for time in (*times, walk.seconds)], [*loads, loads[-1]],
                  where='post', color=robot_colour(number), clip_on=False)
    axes.set_ylim(bottom=0)
    axes.set_title('load', size=8, loc='left')


def _draw_limit(axes: Axes, height: float, robot: int) -> None:
    axes.axhline(height, color=robot_colour(robot), linewidth=1, linestyle=(3 * robot, (4, 4)))


def draw_doses(axes: Axes, plan: Plan) -> None:
    """Draw each robot's dose as it builds up, under a dashed line at its max_dose."""
    unit = _clock(axes, plan)
    for index, walk in enumerate(plan.walks):
        times = [time / unit for pair in zip(walk.arrivals, walk.departures) for time in pair]
        doses = [dose for pair in zip(walk.arrival_doses, walk.doses) for dose in pair]
        axes.plot(times, doses, color=robot_colour(index))
        if walk.robot.max_dose is not None and walk.dose:
            _draw_limit(axes, walk.robot.max_dose, index)
    axes.set_ylim(bottom=0)
    has_budget = 'max_dose' in plan.mission.later_keys
    axes.set_title('dose, and max_dose (dashed)' if has_budget else 'dose', size=8, loc='left')
