"""One plan: its trails on the map, and its figures."""
from collections import Counter
from collections.abc import Iterator, Sequence
import itertools
import math

from botohe_planner.msg import TeamPlan, TrailPlan

from ....analysis.budgets import has_dose, has_timetables, is_idle, sortie_budgets, usages
from ....analysis.timetable import Stop, timetable
from ....analysis.wording import amount, in_lines, window
from ....model import Plan, Walk
from ....model.durations import duration
from ....model.phrases import count
from ....plots.layout import arrowhead, number_spot
from ....plots.palette import sortie_colour
from .canvas import Canvas, Layer, shortened
from .colours import SHOWN, TEXT
from .scene import Scene

# The key lists so many robots, with names of so many letters.
_KEY_ROBOTS, _KEY_LETTERS = 12, 12

# Each word is a marker, so a plan with more stops than this has no times on the map. With
# several sorties the limit is lower, or the times would hide those.
_MAX_TIMES, _MAX_TIMES_IN_SORTIES = 100, 30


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
        ends = [0, *_refills(trail), len(trail.nodes) - 1]
        for number, (first, last) in enumerate(itertools.pairwise(ends), 1):
            lane = lanes[trail.robot][first:last]
            colour = sortie_colour(scene.colours[trail.robot], number, on_dark=True)
            _draw_sortie(canvas, scene, f'trails/{trail.robot}', trail.nodes[first:last + 1], lane,
                         colour, width)
            if len(ends) > 2:
                canvas.note(f'sorties/{trail.robot}', str(number), number_spot(lane, number),
                            scene.colours[trail.robot], 0.8 * em)
    _draw_key(canvas, scene, plan, full)
    if full is not None and has_timetables(full.mission):
        _draw_stops(canvas, scene, full)
    figures = (f'reward {plan.expected_reward:.2f}, survivors {plan.expected_survivors:.2f} of '
               f'{len(plan.trails)}')
    if full is not None and full.mission.has_values:
        figures += f', value {full.expected_value_kept:.2f} of {full.mission.total_value:g}'
    if full is not None and has_dose(full.mission):
        figures += f', dose {amount("dose", full.dose)}'
    canvas.text('title', f'{standing} {plan.id}', scene.title - 0.3j * em, TEXT, 1.05 * em)
    canvas.text('title', figures, scene.title - 1.6j * em, SHOWN, 0.9 * em)


def _refills(trail: TrailPlan) -> list[int]:
    """Return the indices at which a trail's sorties meet."""
    return sorted({index for index in (*trail.reloads, *trail.recharges)
                   if 0 < index < len(trail.nodes) - 1})


def _draw_sortie(
    canvas: Canvas, scene: Scene, name: str, nodes: Sequence[str], lane: list[list[complex]],
    colour: str, width: float,
) -> None:
    stairs = [ends for step, ends in zip(itertools.pairwise(nodes), lane)
              if scene.layout.crosses_floors(*step)]
    canvas.lines(name, scene.layout.strokes(nodes, lane), colour, width, Layer.TRAILS)
    canvas.lines(name, stairs, colour, width / 2, Layer.TRAILS)
    canvas.triangles(name, (arrowhead(ends, 4.2 * width)
                            for ends in lane[::math.ceil(10 * width / scene.unit)]),
                     colour, Layer.TRAILS)


def _budgets(plan: Plan, walk: Walk) -> Iterator[str]:
    if (sorties := len(sortie_budgets(plan.mission, walk))) > 1:
        yield count(sorties, 'sortie')
    yield from (usage.labelled for name, usage in usages(plan.mission, walk).items()
                if name != 'length')


def _draw_key(canvas: Canvas, scene: Scene, plan: TeamPlan, full: Plan | None) -> None:
    budgets = {} if full is None or not has_timetables(full.mission) else {
        walk.robot.name: list(_budgets(full, walk)) for walk in full.walks if not is_idle(walk)}
    em, columns, further = scene.em, 1 if budgets else 2, 0j
    for place, trail in enumerate(plan.trails[:_KEY_ROBOTS]):
        row, column = divmod(place, columns)
        at = scene.key + further + complex(10.5 * column, -1.2 * row) * em
        canvas.lines('key', [[at, at + 1.4 * em]], scene.colours[trail.robot], 0.35 * em,
                     Layer.TRAILS)
        is_out = len(trail.nodes) > 1 or trail.robot in budgets
        fate = [f'{trail.survival:.1%} back' if is_out else 'stays', *budgets.get(trail.robot, ())]
        lines = in_lines([f'{shortened(trail.robot, _KEY_LETTERS)}: {fate[0]}', *fate[1:]], 70)
        for number, line in enumerate(lines):
            canvas.text('key', line, at + (2 - 0.8j * number) * em, TEXT,
                        (0.7 if budgets else 0.85) * em)
        further -= 0.8j * em * (len(lines) - 1)
    if budgets:
        at = scene.key + further - 1.2j * em * len(plan.trails[:_KEY_ROBOTS])
        _draw_work_signs(canvas, 'key', TEXT, 0.5 * em, [at + 0.7 * em])
        canvas.text('key', 'works here; times and doses are forecasts', at + 2 * em, TEXT,
                    0.7 * em)


def _draw_work_signs(
    canvas: Canvas, name: str, colour: str, size: float, centres: list[complex],
) -> None:
    canvas.polygons(name, centres, [size * 1j ** turn for turn in range(4)], colour, size / 5)


def _draw_stops(canvas: Canvas, scene: Scene, plan: Plan) -> None:
    """Mark the nodes where each robot works, and write when it does what where."""
    mission, points = plan.mission, scene.layout.points
    stops = {walk.robot.name: [stop for stop in timetable(mission, walk) if stop.node in points]
             for walk in plan.walks if walk.robot.name in scene.colours}
    fills_up = any(walk.reloads or walk.recharges for walk in plan.walks)
    has_room = sum(stop.works or bool(stop.sends) for each in stops.values() for stop in each) <= (
        _MAX_TIMES_IN_SORTIES if fills_up else _MAX_TIMES)
    lines: Counter[str] = Counter()
    for robot, each in stops.items():
        colour = scene.colours[robot]
        _draw_work_signs(canvas, f'work/{robot}', colour, 0.27 * scene.unit,
                         [points[stop.node] for stop in each if stop.works])
        notes = [(stop.node, 'sends ' * (not stop.works) + duration(stop.arrival))
                 for stop in each if has_room and (stop.works or stop.sends)]
        for node, text in (*notes, *_pauses(each)):
            line = lines[node] + bool(window(mission.node[node]))
            canvas.note(f'times/{robot}', text, scene.below(node, line), colour, scene.note)
            lines[node] += 1


def _pauses(stops: Sequence[Stop]) -> Iterator[tuple[str, str]]:
    """Yield one line for each node where a robot waits, reloads or recharges, however often."""
    by_node: dict[str, list[Stop]] = {}
    for stop in stops:
        if stop.wait or stop.reloads or stop.recharges:
            by_node.setdefault(stop.node, []).append(stop)
    for node, here in by_node.items():
        waited = sum(stop.wait for stop in here)
        parts = [f'waits {duration(waited)}'] if waited else []
        parts += [count(times, noun) for noun, times in (
            ('reload', sum(stop.reloads for stop in here)),
            ('recharge', sum(stop.recharges for stop in here))) if times]
        yield node, ', '.join(parts)
