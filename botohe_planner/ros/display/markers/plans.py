"""The front as a chart, and one plan's trails on the map."""
from collections import Counter
from collections.abc import Iterator, Mapping
import math

from botohe_planner.msg import ParetoFront, TeamPlan

from ....analysis.budgets import is_idle, is_timed, usages
from ....analysis.timetable import timetable
from ....analysis.wording import duration, window
from ....model import Plan
from ....plots.layout import arrowhead
from .canvas import Canvas, Layer
from .colours import GRID, MUTED, PLAN, SHEET, SHOWN, TEXT
from .stage import Stage

_LEGEND_ROBOTS = 12

# Each word is a marker, so a plan with more stops than this has no times on the map.
_MAX_TIMES = 100


def _ticks(most: float) -> Iterator[float]:
    decade = 10 ** math.floor(math.log10(most / 6))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= most / 6)
    return (number * step for number in range(int(most / step * (1 + 1e-9)) + 1))


class Chart:
    """A front on the stage's chart. Value kept is known only of the plans in ``full``."""

    def __init__(self, stage: Stage, front: ParetoFront, full: Mapping[str, Plan]) -> None:
        self._stage, self._front = stage, front
        by_value = stage.mission.has_values and all(plan.id in full for plan in front.plans)
        self._axis = 'expected value kept' if by_value else 'expected survivors'
        points = {plan.id: full[plan.id].objectives if by_value
                  else (plan.expected_reward, plan.expected_survivors) for plan in front.plans}
        reward, kept = map(max, zip(*points.values()))
        self._most = complex(max(1e-9, 1.05 * reward or 1.0), max(1, math.ceil(kept - 1e-9)))
        self._points: dict[str, complex] = {name: self._at(*at) for name, at in points.items()}

    def _at(self, reward: float, kept: float) -> complex:
        box = self._stage.chart
        return box.low + complex(reward / self._most.real * box.size.real,
                                 kept / self._most.imag * box.size.imag)

    def plan_at(self, click: complex) -> str | None:
        """Return the id of the plan nearest to a click, unless that is not on the chart."""
        click += self._stage.origin
        if not self._stage.chart.grown(self._stage.em).holds(click):
            return None
        return min(self._points, key=lambda plan: abs(self._points[plan] - click))

    def draw(self, canvas: Canvas, shown: TeamPlan | None) -> None:
        """Draw the chart. It has a sheet behind it, since a click must land on something."""
        box, em = self._stage.chart, self._stage.em
        canvas.box('front', box.grown(0.6 * em), SHEET, Layer.PAPER)
        grid = []
        for tick in _ticks(self._most.real):
            grid.append([self._at(tick, 0), self._at(tick, self._most.imag)])
            canvas.text('front', f'{tick:g}', grid[-1][0] - 1.2j * em, TEXT, 0.8 * em, 0.5)
        for tick in _ticks(self._most.imag):
            grid.append([self._at(0, tick), self._at(self._most.real, tick)])
            canvas.text('front', f'{tick:g}', grid[-1][0] - em, TEXT, 0.8 * em, 1.0)
        canvas.lines('front', grid, GRID, 0.07 * em, Layer.ARCS)
        canvas.text('front', 'expected reward', box.low + box.size.real / 2 - 2.4j * em, TEXT,
                    0.9 * em, 0.5)
        canvas.text('front', self._axis + ' (searching)' * (not self._front.finished),
                    complex(box.low.real - 2.4 * em, box.high.imag + 1.3 * em), TEXT, 0.9 * em)
        canvas.dots('front', self._points.values(), PLAN, 0.3 * em, Layer.NODES)
        if knee := self._points.get(self._front.knee):
            canvas.text('front', 'knee', knee + (0.7 + 0.9j) * em, MUTED, 0.8 * em)
        if shown is not None and shown.id in self._points:
            canvas.rings('front', [self._points[shown.id]], SHOWN, em, Layer.MARKS)


def fits(stage: Stage, plan: TeamPlan | None) -> bool:
    """Tell whether there is a plan, and it is for this map."""
    return plan is not None and bool(plan.id) and all(
        trail.robot in stage.mission.robot
        and all(map(stage.mission.node.__contains__, trail.nodes))
        for trail in plan.trails)


def draw_plan(
    canvas: Canvas, stage: Stage, plan: TeamPlan, standing: str, full: Plan | None = None,
) -> None:
    """Draw each robot's trail in its colour, with the plan's figures and a key to the robots.

    ``full`` is the same plan with its times, doses and work, if those are known.
    """
    layout, em = stage.layout, stage.em
    width = max(0.055 * stage.unit, 0.07 * em)
    lanes = layout.lanes({trail.robot: trail.nodes for trail in plan.trails}, 1.5 * width)
    for trail in plan.trails:
        name, lane = f'trails/{trail.robot}', lanes[trail.robot]
        colour = stage.colours[trail.robot]
        stairs = [ends for step, ends in zip(zip(trail.nodes, trail.nodes[1:]), lane)
                  if layout.crosses_floors(*step)]
        canvas.lines(name, layout.strokes(trail.nodes, lane), colour, width, Layer.TRAILS)
        canvas.lines(name, stairs, colour, width / 2, Layer.TRAILS)
        canvas.triangles(name, (arrowhead(ends, 4.2 * width)
                                for ends in lane[::math.ceil(10 * width / stage.unit)]),
                         colour, Layer.TRAILS)
    _draw_key(canvas, stage, plan, full)
    if full is not None and is_timed(full.mission):
        _draw_stops(canvas, stage, full)
    figures = (f'reward {plan.expected_reward:.2f}, survivors {plan.expected_survivors:.2f} of '
               f'{len(plan.trails)}')
    if full is not None and full.mission.has_values:
        figures += f', value {full.expected_value_kept:.2f} of {full.mission.total_value:g}'
    canvas.text('title', f'{standing} {plan.id}', stage.title - 0.3j * em, TEXT, 1.05 * em)
    canvas.text('title', figures, stage.title - 1.6j * em, SHOWN, 0.9 * em)


def _draw_key(canvas: Canvas, stage: Stage, plan: TeamPlan, full: Plan | None) -> None:
    budgets = {} if full is None or not is_timed(full.mission) else {
        walk.robot.name: [usage.labelled for usage in usages(full.mission, walk).values()
                          if usage.measure != 'length']
        for walk in full.walks if not is_idle(walk)}
    em, columns = stage.em, 1 if budgets else 2
    for place, trail in enumerate(plan.trails[:_LEGEND_ROBOTS]):
        row, column = divmod(place, columns)
        at = stage.key + complex(10.5 * column, -1.2 * row) * em
        canvas.lines('key', [[at, at + 1.4 * em]], stage.colours[trail.robot], 0.35 * em,
                     Layer.TRAILS)
        is_out = len(trail.nodes) > 1 or trail.robot in budgets
        fate = [f'{trail.survival:.1%} back' if is_out else 'stays', *budgets.get(trail.robot, ())]
        canvas.text('key', f'{trail.robot[:12]}: {", ".join(fate)}', at + 2 * em, TEXT,
                    (0.7 if budgets else 0.85) * em)
    if budgets:
        at = stage.key - 1.2j * em * len(plan.trails[:_LEGEND_ROBOTS])
        _draw_work_signs(canvas, 'key', TEXT, 0.5 * em, [at + 0.7 * em])
        canvas.text('key', 'works here, arriving at the time below', at + 2 * em, TEXT, 0.7 * em)


def _draw_work_signs(
    canvas: Canvas, name: str, colour: str, size: float, centres: list[complex],
) -> None:
    canvas.polygons(name, centres, [size * 1j ** turn for turn in range(4)], colour, size / 5)


def _draw_stops(canvas: Canvas, stage: Stage, plan: Plan) -> None:
    """Mark the nodes where each robot works, and write when it gets there or sends findings."""
    mission, points = plan.mission, stage.layout.points
    stops = {walk.robot.name: [stop for stop in timetable(mission, walk)
                               if (stop.works or stop.sends) and stop.node in points]
             for walk in plan.walks if walk.robot.name in stage.colours}
    has_room = sum(map(len, stops.values())) <= _MAX_TIMES
    lines: Counter[str] = Counter()
    for robot, each in stops.items():
        colour = stage.colours[robot]
        _draw_work_signs(canvas, f'work/{robot}', colour, 0.27 * stage.unit,
                         [points[stop.node] for stop in each if stop.works])
        for stop in each if has_room else ():
            line = lines[stop.node] + bool(window(mission.node[stop.node]))
            canvas.note(f'times/{robot}', 'sends ' * (not stop.works) + duration(stop.arrival),
                        stage.below(stop.node, line), colour, stage.note)
            lines[stop.node] += 1
