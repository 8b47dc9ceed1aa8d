"""A label for each robot: what it does, where it is, and what time, dose and battery it has."""
from collections import defaultdict
from collections.abc import Iterator, Sequence
import itertools
from typing import NamedTuple

from ....analysis.wording import amount
from ....control.state.terms import Concern
from ....control.status.snapshot import RobotSnapshot
from ....control.wording import LIMIT_NAMES
from ....execution.protocol import LOST, MOVING
from ....model.durations import duration
from ....plots.layout import Box
from .canvas import Canvas, Layer, line_width, shortened
from .colours import HAZARD, LOSS, MUTED, SHEET, TEXT
from .scene import Scene
from .spacing import TakenSpace

# In ems: the heights of the first line and of the others, the space round each, and the steps in
# which a label moves away from what it would cover.
_HEADING, _DETAIL, _LEADING, _STEP = 0.7, 0.55, 0.125, 0.2


class _Line(NamedTuple):
    text: str
    colour: str
    height: float = _DETAIL


def draw_labels(
    canvas: Canvas, scene: Scene, placed: Sequence[tuple[RobotSnapshot, complex]], size: float,
    seconds: float,
) -> None:
    """Label robots that are drawn ``size`` across, when the mission's clock shows ``seconds``.

    Robots of which the same is to be said, as at the base, share a label.
    """
    taken = TakenSpace(4 * scene.em)
    groups: dict[tuple[str, tuple[_Line, ...]], list[tuple[str, complex]]] = defaultdict(list)
    for robot, at in placed:
        taken.take(Box(at, at).grown(size / 2))
        details = (_Line(_whereabouts(robot), MUTED), *_limits(robot), *_sortie(robot, seconds),
                   *_reserves(robot, seconds))
        groups[_doing(robot), details].append((robot.robot, at))
    for (doing, details), members in groups.items():
        names, places = zip(*members)
        heading = _Line(f'{_listed(names)} {doing}', LOSS if doing == LOST else TEXT, _HEADING)
        _draw_label(canvas, scene, taken, places[0], [heading, *details])


def _listed(robots: Sequence[str]) -> str:
    names = list(map(shortened, robots))
    return ', '.join(names) if len(names) <= 2 else f'{names[0]} and {len(names) - 1} more'


def _doing(robot: RobotSnapshot) -> str:
    """Say what a robot does, unless it simply drives."""
    if robot.state == LOST:
        return LOST
    words = [] if robot.in_contact else ['out of contact']
    if robot.waits_for:
        charger = ' to leave the charger' if robot.waits_for_charger else ''
        words.append(f'waiting for {_listed(robot.waits_for)}{charger}')
    elif robot.in_contact and robot.refills_until is not None:
        words.append(robot.activity)
    return ', '.join(words) or ('' if robot.state == MOVING else robot.state)


def _whereabouts(robot: RobotSnapshot) -> str:
    place = f'at {shortened(robot.node)}'
    if robot.next_node:
        place = f'{shortened(robot.node)} > {shortened(robot.next_node)}'
    if robot.last_heard is None:
        return place
    return f'{place}, heard at {duration(round(robot.last_heard))}'


def _limits(robot: RobotSnapshot) -> Iterator[_Line]:
    """Give the limits that a robot has broken, and for how long it may yet stand."""
    if robot.broken_limits:
        yield _Line(f'BROKE {", ".join(LIMIT_NAMES[it] for it in robot.broken_limits)}', LOSS)
    if robot.seconds_to_spare is not None and robot.seconds_to_spare >= 0:
        yield _Line(f'may stand {duration(int(robot.seconds_to_spare))}', HAZARD)


def _sortie(robot: RobotSnapshot, seconds: float) -> Iterator[_Line]:
    """Give a robot's sortie and load, when it goes on, and where it recharges next."""
    if robot.state == LOST:
        return
    parts = [f'sortie {robot.sortie} of {robot.sorties}'] if robot.sorties > 1 else []
    if robot.load is not None:
        parts.append(f'load {robot.load:.4g} of {robot.capacity:g}')
    if parts:
        yield _Line(', '.join(parts), TEXT)
    if (until := robot.refills_until or robot.waits_until) is not None and until > seconds:
        yield _Line(f'goes on in {duration(round(until - seconds))}', TEXT)
    elif robot.next_recharge and robot.refills_until is None:
        yield _Line(f'recharges next at {shortened(robot.next_recharge)}', MUTED)


def _reserves(robot: RobotSnapshot, seconds: float) -> Iterator[_Line]:
    """Give the battery, and until the robot is back its time and dose. Red will not do."""
    def line(text: str, concern: Concern, *, is_measured: bool = True) -> _Line:
        return _Line(text if is_measured else f'{text} (reckoned)',
                     LOSS if concern.value in robot.concerns else TEXT)

    budget, is_back = robot.budget, robot.at_home and robot.arcs_done == robot.arcs_total
    if budget is not None and not is_back:
        if budget.time_limit is not None:
            left = round(budget.time_limit - seconds)
            yield line(f'{duration(abs(left))} {"over" if left < 0 else "left"}', Concern.LATE)
        if budget.dose is not None:
            dose = robot.dose if robot.dose_by_now is None else robot.dose_by_now
            yield line(_dose(dose, budget.max_dose), Concern.HOT,
                       is_measured=robot.dose_is_measured)
    if robot.battery is not None and robot.state != LOST:
        yield line(f'battery {robot.battery:.0%}', Concern.BATTERY,
                   is_measured=robot.battery_is_measured)


def _dose(dose: float, max_dose: float | None) -> str:
    if max_dose is None:
        return f'dose {amount("dose", dose)}'
    return f'dose {amount("dose", abs(max_dose - dose))} {"over" if dose > max_dose else "left"}'


def _draw_label(
    canvas: Canvas, scene: Scene, taken: TakenSpace, at: complex, lines: Sequence[_Line],
) -> None:
    """Write a label in the nearest free spot below or above a point, to the left of the chart."""
    em = scene.em
    size = em * complex(max(line_width(line.text, line.height) for line in lines) + 0.5,
                        sum(line.height + _LEADING for line in lines))
    corner = complex(min(at.real - size.real / 2, scene.title.real - size.real),
                     at.imag - size.imag / 2)
    lows = (corner + side * _STEP * em * step for step in itertools.count() for side in (-1j, 1j))
    box = next(filter(taken.is_free, (Box(low, low + size) for low in lows)))
    taken.take(box)
    canvas.lines('labels', [[at, box.low + size / 2]], MUTED, 0.05 * em, Layer.NODES)
    canvas.box('labels', box, SHEET, Layer.LABELS)
    top = box.high - size.real / 2
    for text, colour, height in lines:
        row = 1j * (height + _LEADING) * em
        canvas.text('labels', text, top - row / 2, colour, height * em, 0.5, Layer.LABEL_TEXT)
        top -= row
