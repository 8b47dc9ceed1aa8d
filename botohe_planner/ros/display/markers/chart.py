"""The front as a chart that can be clicked."""
from collections.abc import Iterator, Mapping
import math

from botohe_planner.msg import ParetoFront, TeamPlan

from ....analysis.trade_off import TradeOff
from ....model import Plan
from .canvas import Canvas, Layer
from .colours import GRID, MUTED, PLAN, SHEET, SHOWN, TEXT
from .scene import Scene


def _ticks(most: float) -> Iterator[float]:
    decade = 10 ** math.floor(math.log10(most / 6))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= most / 6)
    return (number * step for number in range(int(most / step * (1 + 1e-9)) + 1))


class Chart:
    """A front on the scene's chart. Its price of dose is known only from the plans in ``full``."""

    def __init__(self, scene: Scene, front: ParetoFront, full: Mapping[str, Plan]) -> None:
        self._scene, self._front = scene, front
        known = full.get(front.knee)
        is_priced = any(abs(plan.safety - plan.expected_survivors) > 1e-9 for plan in front.plans)
        axis = TradeOff.of(scene.mission, known.dose_cost if known else float(is_priced))
        self._axis = axis.label
        by_dose = axis.kind == 'dose'
        points = {plan.id: (plan.expected_reward, plan.dose if by_dose else plan.safety)
                  for plan in front.plans}
        reward, height = map(max, zip(*points.values()))
        top = (1.05 * height or 1.0) if by_dose else max(1, math.ceil(height - 1e-9))
        self._most = complex(max(1e-9, 1.05 * reward or 1.0), top)
        self._points: dict[str, complex] = {name: self._at(*at) for name, at in points.items()}

    def _at(self, reward: float, kept: float) -> complex:
        box = self._scene.chart
        return box.low + complex(reward / self._most.real * box.size.real,
                                 max(0.0, kept) / self._most.imag * box.size.imag)

    def plan_at(self, click: complex) -> str | None:
        """Return the id of the plan nearest to a click, unless that is not on the chart."""
        click += self._scene.origin
        if not self._scene.chart.grown(self._scene.em).holds(click):
            return None
        return min(self._points, key=lambda plan: abs(self._points[plan] - click))

    def draw(self, canvas: Canvas, shown: TeamPlan | None) -> None:
        """Draw the chart. It has a sheet behind it, since a click must land on something."""
        box, em = self._scene.chart, self._scene.em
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
