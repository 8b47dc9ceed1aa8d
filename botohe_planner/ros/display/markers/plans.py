"""One plan: its trails on the map, and its figures."""
from collections import Counter
import math

from botohe_planner.msg import TeamPlan

from ....analysis.budgets import has_timetables, is_idle, usages
from ....analysis.timetable import timetable
from ....analysis.wording import window
from ....model import Plan
from ....model.durations import duration
from ....plots.layout import arrowhead
from .canvas import Canvas, Layer, shortened
from .colours import SHOWN, TEXT
from .scene import Scene

# The key lists so many robots, with names of so many letters.
_KEY_ROBOTS, _KEY_LETTERS = 12, 12

# Each word is a marker, so a plan with more stops than this has no times on the map.
_MAX_TIMES = 100


def can_draw(scene: Scene, plan: TeamPlan) -> bool:
    """Tell whether a message holds a plan, and that is for this map."""
    return bool(plan.id) and all(
        trail.robot in scene.mission.robot
        and all(map(scene.mission.node.__contains__, trail.nodes))
        for trail in plan.trails)


def draw_plan(
    canvas: Canvas, scene: Scene, plan: TeamPlan, standing: str, full: Plan | None = None,
) -> None:
    """Draw each robot's trail in its colour, with the plan's figures and a key to the robots.

    ``full`` is the same plan with its times, doses and work, if those are known.
    """
    layout, em = scene.layout, scene.em
    width = max(0.055 * scene.unit, 0.07 * em)
    lanes = layout.lanes({trail.robot: trail.nodes for trail in plan.trails}, 1.5 * width)
    for trail in plan.trails:
        name, lane = f'trails/{trail.robot}', lanes[trail.robot]
        colour = scene.colours[trail.robot]
        stairs = [ends for step, ends in zip(zip(trail.nodes, trail.nodes[1:]), lane)
                  if layout.crosses_floors(*step)]
        canvas.lines(name, layout.strokes(trail.nodes, lane), colour, width, Layer.TRAILS)
        canvas.lines(name, stairs, colour, width / 2, Layer.TRAILS)
        canvas.triangles(name, (arrowhead(ends, 4.2 * width)
                                for ends in lane[::math.ceil(10 * width / scene.unit)]),
                         colour, Layer.TRAILS)
    _draw_key(canvas, scene, plan, full)
    if full is not None and has_timetables(full.mission):
        _draw_stops(canvas, scene, full)
    figures = (f'reward {plan.expected_reward:.2f}, survivors {plan.expected_survivors:.2f} of '
               f'{len(plan.trails)}')
    if full is not None and full.mission.has_values:
        figures += f', value {full.expected_value_kept:.2f} of {full.mission.total_value:g}'
    canvas.text('title', f'{standing} {plan.id}', scene.title - 0.3j * em, TEXT, 1.05 * em)
    canvas.text('title', figures, scene.title - 1.6j * em, SHOWN, 0.9 * em)


def _draw_key(canvas: Canvas, scene: Scene, plan: TeamPlan, full: Plan | None) -> None:
    budgets = {} if full is None or not has_timetables(full.mission) else {
        walk.robot.name: [usage.labelled for usage in usages(full.mission, walk).values()
                          if usage.measure != 'length']
        for walk in full.walks if not is_idle(walk)}
    em, columns = scene.em, 1 if budgets else 2
    for place, trail in enumerate(plan.trails[:_KEY_ROBOTS]):
        row, column = divmod(place, columns)
        at = scene.key + complex(10.5 * column, -1.2 * row) * em
        canvas.lines('key', [[at, at + 1.4 * em]], scene.colours[trail.robot], 0.35 * em,
                     Layer.TRAILS)
        is_out = len(trail.nodes) > 1 or trail.robot in budgets
        fate = [f'{trail.survival:.1%} back' if is_out else 'stays', *budgets.get(trail.robot, ())]
        canvas.text('key', f'{shortened(trail.robot, _KEY_LETTERS)}: {", ".join(fate)}',
                    at + 2 * em, TEXT, (0.7 if budgets else 0.85) * em)
    if budgets:
        at = scene.key - 1.2j * em * len(plan.trails[:_KEY_ROBOTS])
        _draw_work_signs(canvas, 'key', TEXT, 0.5 * em, [at + 0.7 * em])
        canvas.text('key', 'works here; times and doses are forecasts', at + 2 * em, TEXT,
                    0.7 * em)


def _draw_work_signs(
    canvas: Canvas, name: str, colour: str, size: float, centres: list[complex],
) -> None:
    canvas.polygons(name, centres, [size * 1j ** turn for turn in range(4)], colour, size / 5)


def _draw_stops(canvas: Canvas, scene: Scene, plan: Plan) -> None:
    """Mark the nodes where each robot works, and write when it gets there or sends findings."""
    mission, points = plan.mission, scene.layout.points
    stops = {walk.robot.name: [stop for stop in timetable(mission, walk)
                               if (stop.works or stop.sends) and stop.node in points]
             for walk in plan.walks if walk.robot.name in scene.colours}
    has_room = sum(map(len, stops.values())) <= _MAX_TIMES
    lines: Counter[str] = Counter()
    for robot, each in stops.items():
        colour = scene.colours[robot]
        _draw_work_signs(canvas, f'work/{robot}', colour, 0.27 * scene.unit,
                         [points[stop.node] for stop in each if stop.works])
        for stop in each if has_room else ():
            line = lines[stop.node] + bool(window(mission.node[stop.node]))
            canvas.note(f'times/{robot}', 'sends ' * (not stop.works) + duration(stop.arrival),
                        scene.below(stop.node, line), colour, scene.note)
            lines[stop.node] += 1
