"""Draws a map and trails on matplotlib axes."""
from collections.abc import Iterable, Mapping, Sequence
import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.transforms import Affine2D, Bbox
import numpy as np

from ..formats.occupancy import Occupancy
from ..model.errors import printable
from ..model.paths import Step
from .layout import arrowhead, Layout
from .palette import FAINT, INK, MUTED, reward_scale, risk_scale, Scale

_MAX_ARROWS = 2000
_MAX_LABELS = 120
_LABEL_SPOTS = (
    (0, 1), (0, -1), (0.8, 0.8), (0.8, -0.8), (-0.8, 0.8), (-0.8, -0.8), (1, 0), (-1, 0))


def literal(text: str, width: int = 40) -> str:
    """Keep matplotlib from reading a user's text as mathematics, and cut it to a width."""
    text = printable(text).replace('\n', ' ')
    return (text if len(text) <= width else text[:width - 1] + '…').replace('$', r'\$')


def _pairs(shapes: Iterable[Sequence[complex]]) -> list[list[tuple[float, float]]]:
    return [[(point.real, point.imag) for point in shape] for shape in shapes]


class MapDrawing:
    """One map on one set of axes, which are about ``inches`` across."""

    def __init__(self, axes: Axes, layout: Layout, inches: float) -> None:
        self._axes, self._layout, self._mission = axes, layout, layout.mission
        box = layout.box
        self._unit_points = 72 * inches * layout.unit / max(box.size.real, box.size.imag)
        self._rewards = reward_scale(self._mission)
        axes.set(xlim=(box.low.real, box.high.real), ylim=(box.low.imag, box.high.imag))
        axes.set_aspect('equal')
        axes.set_axis_off()
        for floor in layout.floors if len(layout.floors) > 1 else ():
            axes.text(floor.box.low.real, floor.box.high.imag + 0.4 * layout.unit,
                      literal(floor.name), color=MUTED, size=8, va='bottom')

    def underlay(self, raster: Occupancy) -> None:
        """Draw an occupancy map beneath, with all of it in view and with axes in metres."""
        rows, columns = raster.shades.shape
        stride = max(1, max(rows, columns) // 3000)
        placing = Affine2D().scale(raster.resolution).rotate(raster.yaw)
        placing.translate(*raster.origin)
        corners = placing.transform([(0, 0), (columns, 0), (0, rows), (columns, rows)])
        view = np.vstack((corners, np.transpose((self._axes.get_xlim(), self._axes.get_ylim()))))
        self._axes.imshow(
            np.nan_to_num(raster.levels, nan=0.2)[raster.shades[::stride, ::stride]], cmap='Greys',
            vmin=0, vmax=1.3, origin='lower', extent=(0, columns, 0, rows), zorder=0,
            transform=placing + self._axes.transData)
        self._axes.set(xlim=(view[:, 0].min(), view[:, 0].max()), xlabel='x (m)',
                       ylim=(view[:, 1].min(), view[:, 1].max()), ylabel='y (m)')
        self._axes.set_axis_on()

    def arcs(self, colours: Mapping[Step, Any], weight: float = 1.0) -> None:
        """Draw arcs side by side, each with an arrow and on the right of its direction."""
        layout, unit = self._layout, self._layout.unit
        dense = len(colours) > 10 * len(self._mission.nodes)
        width = weight * float(np.clip(self._unit_points * (0.012 if dense else 0.05), 0.15, 2.0))
        for crossing in (True, False):
            steps = [step for step in colours if layout.crosses_floors(*step) == crossing]
            lines = [layout.beside(*step, 0.065 * unit * (step[::-1] in self._mission.arc))
                     for step in steps]
            shades = [colours[step] for step in steps]
            self._axes.add_collection(LineCollection(
                _pairs(lines), colors=shades, linewidths=width, zorder=1,
                linestyles='dotted' if crossing else 'solid', alpha=0.6 if dense else 1.0))
            if len(colours) <= _MAX_ARROWS and not dense:
                self._axes.add_collection(PolyCollection(
                    _pairs(arrowhead(line, 0.2 * unit) for line in lines), facecolors=shades,
                    linewidths=0, zorder=1))

    def risks(self) -> None:
        """Draw the arcs by their risk, the riskiest on top."""
        scale, arcs = risk_scale(self._mission), self._mission.arc
        self.arcs({step: scale.ramp[scale.step(1 - arcs[step].survival)]
                   for step in sorted(arcs, key=lambda step: -arcs[step].survival)})

    def outline(self) -> None:
        """Draw every passage as one faint line, to lie behind trails."""
        lines = [self._layout.beside(*step, 0.0) for step in self._mission.arc
                 if not self._layout.crosses_floors(*step)]
        dense = len(lines) > 10 * len(self._mission.nodes)
        self._axes.add_collection(LineCollection(
            _pairs(lines), colors=FAINT, zorder=1,
            linewidths=0.1 if dense else float(np.clip(self._unit_points * 0.04, 0.2, 1.0))))

    def _radius(self, reward: float) -> float:
        return self._layout.unit * (0.11 + 0.08 * self._rewards.share(reward) if reward else 0.07)

    def nodes(self, lit: Iterable[str] | None = None) -> None:
        """Draw the nodes by their reward, and the base. With ``lit``, the others are hollow."""
        nodes, points, scale = self._mission.nodes, self._layout.points, self._rewards
        filled = set(self._mission.node if lit is None else lit)
        sizes = [2 * self._radius(node.reward) for node in nodes]
        shades = [scale.ramp[scale.step(node.reward)] if node.reward else MUTED for node in nodes]
        self._axes.add_collection(EllipseCollection(
            sizes, sizes, np.zeros(len(nodes)), units='xy', zorder=3, edgecolors=shades,
            offsets=_pairs([[points[node.id] for node in nodes]])[0],
            transOffset=self._axes.transData, linewidths=min(0.8, self._unit_points * 0.04),
            facecolors=[shade if node.id in filled else 'white'
                        for node, shade in zip(nodes, shades)]))
        base = points[self._mission.base]
        self._axes.plot(base.real, base.imag, marker='s', color=INK, markeredgecolor='white',
                        markersize=float(np.clip(self._unit_points * 0.4, 5, 11)), zorder=4)

    def trail(self, nodes: Sequence[str], lane: Sequence[list[complex]], colour: str) -> None:
        """Draw one robot's trail, with arrows."""
        layout, width = self._layout, float(np.clip(self._unit_points * 0.08, 0.7, 2.2))
        steps = list(zip(nodes, nodes[1:]))
        self._axes.add_collection(LineCollection(
            _pairs(layout.strokes(nodes, lane)), colors=colour, linewidths=width, zorder=2,
            joinstyle='round'))
        self._axes.add_collection(LineCollection(
            _pairs(ends for step, ends in zip(steps, lane) if layout.crosses_floors(*step)),
            colors=colour, linewidths=width / 2, linestyles='dotted', zorder=2))
        size = layout.unit * max(0.26, 4.5 / self._unit_points)
        self._axes.add_collection(PolyCollection(
            _pairs(arrowhead(ends, size) for ends in lane[::math.ceil(10 / self._unit_points)]),
            facecolors=colour, linewidths=0, zorder=2))

    def legend(self) -> None:
        """Add colour bars for the rewards and the survivals."""
        self._bar(self._rewards, 'reward', [f'{edge:.3g}' for edge in self._rewards.edges()])
        risks = risk_scale(self._mission)
        digits = int(np.clip(1.7 - math.log10(risks.edges()[1] or 1), 2, 6))
        self._bar(risks, 'survival', [f'{1 - edge:.{digits}f}' for edge in risks.edges()])

    def _bar(self, scale: Scale, title: str, labels: list[str]) -> None:
        ramp, ticks = list(scale.ramp), np.arange(len(labels), dtype=float)
        if scale.high == scale.low:
            ramp, labels, ticks = [ramp[scale.step(scale.high)]], labels[:1], np.array([0.5])
        shades = ScalarMappable(
            BoundaryNorm(range(len(ramp) + 1), len(ramp)), ListedColormap(ramp))
        left = 0.04 if title == 'reward' else 0.54
        room = self._axes.inset_axes((left, -0.16 if self._axes.axison else -0.05, 0.42, 0.025))
        bar = self._axes.figure.colorbar(shades, cax=room, orientation='horizontal', label=title)
        bar.set_ticks(list(ticks), labels=labels, size=7)

    def label_nodes(self) -> None:
        """Name as many nodes as fit, the richest first. The figure must have been laid out."""
        mission, axes, dots = self._mission, self._axes, self._axes.figure.dpi / 72
        if len(mission.nodes) > 4 * _MAX_LABELS:
            return
        spots = {node: axes.transData.transform((point.real, point.imag))
                 for node, point in self._layout.points.items()}
        zoom = abs(np.diff(axes.transData.transform([(0, 0), (1, 0)])[:, 0])[0])
        radii = {node.id: max(2.0, zoom * self._radius(node.reward)) for node in mission.nodes}
        taken = [
            Bbox([spots[node] - radius, spots[node] + radius]) for node, radius in radii.items()]
        taken += [text.get_window_extent() for text in axes.texts]
        ranked = sorted(mission.nodes, key=lambda node: (node.id != mission.base, -node.reward))
        for node in ranked[:_MAX_LABELS]:
            point, reach = self._layout.points[node.id], radii[node.id] / dots + 1.5
            for right, up in _LABEL_SPOTS:
                label = axes.annotate(
                    literal(node.id, 24), (point.real, point.imag), (reach * right, reach * up),
                    textcoords='offset points', size=7, color=INK, zorder=5, in_layout=False,
                    ha=('right', 'center', 'left')[int(np.sign(right)) + 1],
                    va=('top', 'center', 'bottom')[int(np.sign(up)) + 1],
                    bbox={'facecolor': 'white', 'alpha': 0.7, 'pad': 0.3, 'linewidth': 0})
                box = label.get_window_extent()
                on_page = axes.figure.bbox.count_contains(box.corners()) == 4
                if on_page and not box.count_overlaps(taken):
                    taken.append(box.padded(1.5))
                    break
                label.remove()
