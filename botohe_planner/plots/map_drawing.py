"""Draws a map and trails on matplotlib axes."""
import cmath
from collections.abc import Iterable, Mapping, Sequence
import itertools
import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
import numpy as np

from ..mapping.areas import area_of
from ..mapping.raster import Occupancy
from ..model.elements import RADIO
from ..model.paths import Step
from .bearings import hazard_arcs
from .compass import draw_compass
from .labels import BEHIND_TEXT, literal, write_labels
from .layout import arrowhead, Box, Layout, number_spot
from .palette import (
    arc_risks,
    AREA_INK,
    CHARGER_INK,
    DELAY_INK,
    DEPOT_INK,
    DOUBT_INK,
    FAINT,
    INK,
    KEEP_OUT_INK,
    MUTED,
    RADIO_COLOUR,
    reward_scale,
    risk_scale,
    Scale,
    slowest_speed,
    SOURCE_INK,
)
from .scenery import Outline, Scenery, zone_labels

#: The most height that a map is given, for a width of 1.
TALLEST = 1.4

# How many letters fit under one step of a colour bar that is as wide as the page.
_LETTERS_A_STEP = 18

# A zone that is drawn so many inches across has room for its label.
_ROOMY_ZONE = 0.4

_MAX_ARROWS = 2000
_MAX_DELAYS = 120


def _pairs(shapes: Iterable[Sequence[complex]]) -> list[list[tuple[float, float]]]:
    return [[(point.real, point.imag) for point in shape] for shape in shapes]


def _shape(rings: Sequence[Sequence[complex]]) -> Path:
    return Path.make_compound_path(
        *(Path([*ring, ring[0]], closed=True) for ring in _pairs(rings)))


def _edges(scale: Scale) -> list[str]:
    return [f'{edge:.3g}' if edge < 1000 else f'{edge:,.0f}' for edge in scale.edges()]


class MapDrawing:
    """One map on one set of axes, which are about ``inches`` across."""

    def __init__(self, axes: Axes, layout: Layout, inches: float) -> None:
        self._axes, self._layout, self._mission = axes, layout, layout.mission
        self._inches, box = inches, layout.box
        #: The colour bars that `legend` adds to those of reward and survival, by title.
        self._hazard_scales: dict[str, Scale] = {}
        #: What the signs on the map mean, beyond the colour bars.
        self._signs: list[str] = []
        #: The lines that labels keep off where they can.
        self._ink: list[list[complex]] = []
        self._rewards = reward_scale(self._mission)
        self._frame(box)
        axes.set_aspect('equal')
        axes.set_axis_off()
        if len(layout.floors) > 1:
            for floor in layout.floors:
                axes.text(floor.box.low.real, floor.box.high.imag + 0.4 * layout.unit,
                          literal(floor.name), color=MUTED, size=8, va='bottom')

    def _frame(self, box: Box) -> None:
        self._box = box
        self._unit_points = (72 * self._inches * self._layout.unit
                             / max(box.size.real, box.size.imag))
        self._axes.set(xlim=(box.low.real, box.high.real), ylim=(box.low.imag, box.high.imag))

    def hazards(self, scenery: Scenery, *, named: bool = True) -> None:
        """Draw the floor plan, the fields and the zones, and dose where no field shows it."""
        axes = self._axes
        for picture in scenery.pictures:
            rows, columns, _ = picture.pixels.shape
            placing = Affine2D().scale(abs(picture.step)).rotate(cmath.phase(picture.step))
            placing.translate(picture.corner.real, picture.corner.imag)
            axes.imshow(picture.pixels, origin='lower', extent=(0, columns, 0, rows), zorder=0.1,
                        transform=placing + axes.transData)
        self._frame(scenery.box)
        if scenery.area:
            axes.add_artist(PathPatch(_shape(scenery.area), facecolor=f'{AREA_INK}0d', zorder=0.05,
                                      edgecolor=AREA_INK, linewidth=1.1))
            self._signs.append('▭ area')
        self._zones(scenery.outlines, named)
        if scenery.readings:
            axes.plot(*zip(*_pairs([[point for point, _ in scenery.readings]])[0]), '+',
                      color=INK, markersize=3, markeredgewidth=0.5, zorder=0.3)
            self._signs.append('+ reading')
        self._survey_marks(scenery)
        self._hazard_scales = {scenery.titles[key]: scale for key, scale in scenery.scales.items()}
        if scenery.glow is not None:
            self._dose_glow(scenery.glow)

    def _zones(self, outlines: Sequence[Outline], named: bool) -> None:
        """Keep-outs are hatched, and the key names them, since a mask may have hundreds."""
        for outline in outlines:
            self._axes.add_artist(PathPatch(
                _shape(outline.rings), facecolor=f'{outline.colour}24', linewidth=0.8,
                edgecolor=outline.colour, linestyle='-' if outline.keep_out else '--', zorder=0.2,
                hatch='////' if outline.keep_out else None))
        hazards = [outline for outline in outlines if not outline.keep_out]
        if len(hazards) < len(outlines):
            self._signs.append('▨ keep out')
        labels = zone_labels(hazards)
        if self._mission.backdrop.area:  # Indoors, keep-outs are small and have a mask's name.
            labels += zone_labels([outline for outline in outlines if outline.keep_out])
        for outline, top in labels if named else ():
            if self._box.holds(top):
                self._name_zone(outline, top)

    def _name_zone(self, outline: Outline, top: complex) -> None:
        """Label a zone on top, or inside on open ground, where trails run along its edge."""
        text, at, is_inside = literal(outline.label, 60), top, False
        if self._mission.backdrop.area:
            shape = area_of(outline.rings)
            middle = complex(*shape.point_on_surface().coords[0]) if shape.area else top
            metres = max(self._box.size.real, self._box.size.imag)
            is_inside = self._box.holds(middle) and (
                self._inches * shape.area ** 0.5 / metres > _ROOMY_ZONE)
            if is_inside:
                text, at = text.replace(': ', '\n'), middle
        self._axes.text(at.real, at.imag, text, color=outline.colour, size=7, ha='center',
                        va='center' if is_inside else 'bottom', zorder=0.5 if is_inside else 5,
                        in_layout=False, bbox=BEHIND_TEXT)

    def _survey_marks(self, scenery: Scenery) -> None:
        if sources := [mark.point for mark in scenery.sources]:
            self._axes.plot(np.real(sources), np.imag(sources), '*', color=SOURCE_INK, zorder=2.5,
                            markersize=11, markeredgecolor='white', markeredgewidth=0.5)
            self._signs.append('★ likely source')
        if doubts := [mark.point for mark in scenery.doubts]:
            self._axes.plot(np.real(doubts), np.imag(doubts), 'o', color=DOUBT_INK, zorder=3.4,
                            markersize=13, markerfacecolor='none', markeredgewidth=1.0)
            for point in doubts:
                self._axes.annotate(
                    '?', (point.real, point.imag), (5, 5), textcoords='offset points', size=9,
                    color=DOUBT_INK, weight='bold', zorder=5, in_layout=False)
            self._signs.append('? measure next')

    def _dose_glow(self, scale: Scale) -> None:
        mission, layout = self._mission, self._layout
        self._hazard_scales['dose rate'] = scale
        arcs = sorted((arc for arc in (() if layout.is_open_ground else mission.arcs)
                       if arc.dose_rate and not layout.crosses_floors(arc.source, arc.target)),
                      key=lambda arc: arc.dose_rate)
        self._axes.add_collection(LineCollection(
            _pairs(layout.beside(arc.source, arc.target, 0.0) for arc in arcs), zorder=0.5,
            colors=[scale.ramp[scale.step(arc.dose_rate)] for arc in arcs], capstyle='round',
            linewidths=0.3 * self._unit_points))
        if nodes := [node for node in layout.places if node.dose_rate]:
            centres = np.array([layout.points[node.id] for node in nodes])
            self._axes.scatter(
                centres.real, centres.imag, zorder=0.6,
                s=(0.56 * self._unit_points) ** 2, linewidths=0,
                c=[scale.ramp[scale.step(node.dose_rate)] for node in nodes])

    def shared_hazards(self, taken: Sequence[str] | None = None) -> None:
        """Draw a band under each shared hazard's arcs, and write its name and its chance.

        On open ground, where a zone touches hundreds, only the arcs of a trail that is ``taken``
        have a band, or without one each has a thin line.
        """
        layout = self._layout
        used = {(min(step), max(step)) for step in itertools.pairwise(taken or ())}
        away = 4 + 0.2 * self._unit_points
        for hazard in hazard_arcs(layout):
            steps, width = hazard.steps, float(np.clip(self._unit_points * 0.3, 4, 11))
            if layout.is_open_ground and taken is None:
                width = 0.5
            elif layout.is_open_ground:
                steps = tuple(filter(used.__contains__, steps))
            self._axes.add_collection(LineCollection(
                _pairs(layout.beside(*step, 0.0) for step in steps), colors=hazard.colour,
                alpha=0.35, linewidths=width, capstyle='round', zorder=0.8))
            self._axes.annotate(
                f'{literal(hazard.name, 24)}: {hazard.chance}',
                (hazard.centre.real, hazard.centre.imag),
                (away, 0) if hazard.is_upright else (0, away), textcoords='offset points',
                size=7.5, weight='bold', color=hazard.colour, zorder=5, in_layout=False,
                ha='left' if hazard.is_upright else 'center',
                va='center' if hazard.is_upright else 'bottom', bbox=BEHIND_TEXT)
        if self._mission.shared_hazards:
            self._signs.append('▬ shared hazard: its chance')

    def compass(self) -> None:
        """Add the scale, north, the wind and degrees, once all else has set what is in view."""
        draw_compass(self._axes, self._mission, self._inches)

    def close_call(self, point: complex, other: str) -> None:
        """Mark where a flying robot comes close to another."""
        self._axes.plot(point.real, point.imag, 'X', color=KEEP_OUT_INK, markersize=8, zorder=4.5,
                        markeredgecolor='white', markeredgewidth=0.6)
        self._axes.annotate(
            f'close to {literal(other, 16)}', (point.real, point.imag), (6, -9), size=7, zorder=5,
            textcoords='offset points', color=KEEP_OUT_INK, in_layout=False, bbox=BEHIND_TEXT)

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
        """Draw arcs side by side, each with an arrow and on the right of its direction.

        On a floor plan, whose graph is a close mesh, two that look alike are one plain line.
        """
        layout, unit = self._layout, self._layout.unit
        if layout.is_open_ground:
            self._legs(colours, weight)
            return
        alike = set()
        if self._mission.backdrop.floor_plan:
            alike = {step for step, colour in colours.items() if colours.get(step[::-1]) == colour}
        shifted = {step for step in colours if step[::-1] in self._mission.arc} - alike
        dense = len(colours) > 10 * len(self._mission.nodes)
        width = weight * float(np.clip(self._unit_points * (0.012 if dense else 0.05), 0.15, 2.0))
        for crossing in (True, False):
            steps = [step for step in colours if layout.crosses_floors(*step) == crossing]
            lines = [layout.beside(*step, 0.065 * unit if step in shifted else 0.0)
                     for step in steps]
            shades = [colours[step] for step in steps]
            if len(colours) <= _MAX_ARROWS:
                self._ink += lines
            self._axes.add_collection(LineCollection(
                _pairs(lines), colors=shades, linewidths=width, zorder=1,
                linestyles='dotted' if crossing else 'solid', alpha=0.6 if dense else 1.0))
            if len(colours) <= _MAX_ARROWS and not dense:
                pointed = [index for index, step in enumerate(steps) if step not in alike]
                self._axes.add_collection(PolyCollection(
                    _pairs(arrowhead(lines[index], 0.2 * unit) for index in pointed),
                    facecolors=[shades[index] for index in pointed], linewidths=0, zorder=1))

    def _legs(self, colours: Mapping[Step, Any], weight: float) -> None:
        """Draw the legs over open ground as a haze, which is the fainter the more there are."""
        legs = {(min(step), max(step)): colour for step, colour in colours.items()}
        self._axes.add_collection(LineCollection(
            _pairs(self._layout.beside(*step, 0.0) for step in legs), colors=list(legs.values()),
            linewidths=0.4 * weight, zorder=0.15,
            alpha=float(np.clip(12 / math.sqrt(len(legs) or 1), 0.06, 0.7))))

    def risks(self) -> None:
        """Draw the arcs by their risk, the riskiest on top."""
        scale, risks = risk_scale(self._mission), arc_risks(self._mission)
        self.arcs({step: scale.ramp[scale.step(risks[step])]
                   for step in sorted(risks, key=risks.__getitem__)})

    def delays(self) -> None:
        """Mark each passage that has a delay, as of a door or a lift, with its longest."""
        longest: dict[frozenset[str], float] = {}
        for step, arc in self._mission.arc.items():
            if arc.delay:
                longest[frozenset(step)] = max(arc.delay, longest.get(frozenset(step), 0.0))
        if not longest:
            return
        middles = [sum(self._layout.points[node] for node in ends) / len(ends) for ends in longest]
        self._axes.plot(np.real(middles), np.imag(middles), 'D', color=DELAY_INK, zorder=3.2,
                        markersize=4.5, markeredgecolor='white', markeredgewidth=0.5)
        self._signs.append('◆ delay')
        if len(longest) <= _MAX_DELAYS:
            for middle, seconds in zip(middles, longest.values()):
                self._axes.annotate(
                    f'{seconds:,.4g} s', (middle.real, middle.imag), (4, 3), size=6.5, zorder=5,
                    textcoords='offset points', color=DELAY_INK, in_layout=False,
                    bbox=BEHIND_TEXT)

    def outline(self) -> None:
        """Draw every passage as one faint line, to lie behind trails. Open ground has none."""
        if self._layout.is_open_ground:
            return
        lines = [self._layout.beside(*step, 0.0) for step in self._mission.arc
                 if not self._layout.crosses_floors(*step)]
        dense = len(lines) > 10 * len(self._mission.nodes)
        self._axes.add_collection(LineCollection(
            _pairs(lines), colors=FAINT, zorder=1,
            linewidths=0.1 if dense else float(np.clip(self._unit_points * 0.04, 0.2, 1.0))))

    def _radius(self, reward: float) -> float:
        return self._layout.unit * (0.11 + 0.08 * self._rewards.share(reward) if reward else 0.07)

    @property
    def _radio_size(self) -> float:
        return float(np.clip(self._unit_points * 0.55, 7, 19))

    def nodes(self, lit: Iterable[str] | None = None) -> None:
        """Draw the nodes by their reward, and the base. With ``lit``, the others are hollow."""
        nodes = sorted(self._layout.places, key=lambda node: node.reward)  # The richest on top
        points, scale = self._layout.points, self._rewards
        filled = set(self._mission.node if lit is None else lit)
        sizes = [2 * self._radius(node.reward) for node in nodes]
        shades = [scale.ramp[scale.step(node.reward)] if node.reward else MUTED for node in nodes]
        self._axes.add_collection(EllipseCollection(
            sizes, sizes, np.zeros(len(nodes)), units='xy', zorder=3, edgecolors=shades,
            offsets=_pairs([[points[node.id] for node in nodes]])[0],
            transOffset=self._axes.transData, linewidths=min(0.8, self._unit_points * 0.04),
            facecolors=[shade if node.id in filled else 'white'
                        for node, shade in zip(nodes, shades)]))
        radios = [points[node.id] for node in nodes if node.radio]
        if radios and self._mission.delivery == RADIO:
            self._axes.plot(*zip(*_pairs([radios])[0]), '^', color=RADIO_COLOUR, zorder=3.5,
                            markerfacecolor='none', markeredgewidth=1.3,
                            markersize=self._radio_size)
            self._signs.append('△ radio')
        self._stations()
        base = points[self._mission.base]
        self._axes.plot(base.real, base.imag, marker='s', color=INK, markeredgecolor='white',
                        markersize=float(np.clip(self._unit_points * 0.4, 5, 11)), zorder=4)

    def _stations(self) -> None:
        mission = self._mission
        for nodes, marker, size, colour, sign in (
                (mission.chargers, 'h', 1.0, CHARGER_INK, '⬡ charger'),
                (mission.depots, 'D', 0.95, DEPOT_INK, '◇ depot')):
            if points := [self._layout.points[node] for node in nodes]:
                self._axes.plot(
                    np.real(points), np.imag(points), marker, color=colour, zorder=4.2,
                    markerfacecolor='none', markeredgewidth=1.4,
                    markersize=size * self._station_size)
                self._signs.append(sign)
        if 'demand' in mission.later_keys:
            self._signs.append('[n] demand')

    @property
    def _station_size(self) -> float:
        return float(np.clip(self._unit_points * 0.7, 12, 21))

    def sortie_number(self, number: int, lane: Sequence[list[complex]], colour: str) -> None:
        """Put a sortie's number on one of its arcs."""
        at = number_spot(lane, number)
        self._axes.text(
            at.real, at.imag, str(number), size=7, weight='bold', color=INK, ha='center',
            va='center', zorder=4.6, in_layout=False,
            bbox={'boxstyle': 'circle,pad=0.2', 'facecolor': 'white', 'edgecolor': colour})

    def trail(
        self, nodes: Sequence[str], lane: Sequence[list[complex]], colour: str, style: str = '-',
    ) -> None:
        """Draw one robot's trail, or one sortie, with arrows."""
        layout, width = self._layout, float(np.clip(self._unit_points * 0.08, 0.7, 2.2))
        steps = list(itertools.pairwise(nodes))
        self._ink += lane
        self._axes.add_collection(LineCollection(
            _pairs(layout.strokes(nodes, lane)), colors=colour, linewidths=width, zorder=2,
            joinstyle='round', linestyles=style))
        self._axes.add_collection(LineCollection(
            _pairs(ends for step, ends in zip(steps, lane) if layout.crosses_floors(*step)),
            colors=colour, linewidths=width / 2, linestyles='dotted', zorder=2))
        size = layout.unit * max(0.26, 4.5 / self._unit_points)
        self._axes.add_collection(PolyCollection(
            _pairs(arrowhead(ends, size) for ends in lane[::math.ceil(10 / self._unit_points)]),
            facecolors=colour, linewidths=0, zorder=2))

    def legend(self) -> None:
        """Add colour bars for the rewards, the survivals and the hazards that were drawn."""
        risks, title = risk_scale(self._mission), 'survival'
        if any(arc.risk_per_second for arc in self._mission.arcs):
            title += f' at {slowest_speed(self._mission):g} m/s'
        digits = int(np.clip(1.7 - math.log10(risks.edges()[1] or 1), 2, 6))
        self.hazard_legend(
            (self._rewards, 'reward', _edges(self._rewards)),
            (risks, title, [f'{1 - edge:.{digits}f}' for edge in risks.edges()]))
        if self.key:
            self._axes.set_title(self.key, loc='right', size=8)

    @property
    def key(self) -> str:
        """What the signs that were drawn mean."""
        return '    '.join(self._signs)

    def hazard_legend(self, *others: tuple[Scale, str, list[str]]) -> None:
        """Add a colour bar for each hazard that was drawn, after some others."""
        bars = [*others,
                *((scale, name, _edges(scale)) for name, scale in self._hazard_scales.items())]
        for place, bar in enumerate(bars):
            self._bar(*bar, place, len(bars))

    def _bar(self, scale: Scale, title: str, labels: list[str], place: int, places: int) -> None:
        ramp, ticks = list(scale.ramp), np.arange(len(labels), dtype=float)
        if scale.high == scale.low:
            ramp, labels, ticks = [ramp[scale.step(scale.high)]], labels[:1], np.array([0.5])
        shades = ScalarMappable(
            BoundaryNorm(range(len(ramp) + 1), len(ramp)), ListedColormap(ramp))
        below = -0.05
        if self._axes.axison:
            below = -0.16 if self._axes.get_xlabel() else -0.09
        # A tall map leaves room on both sides, which the bars need.
        width = max(1.0, self._box.size.imag / self._box.size.real / TALLEST)
        left = (1 - width) / 2 + width * (place + 0.08) / places
        room = self._axes.inset_axes((left, below, 0.84 * width / places, 0.025))
        bar = self._axes.figure.colorbar(
            shades, cax=room, orientation='horizontal', label=literal(title))
        is_tight = places * max(map(len, labels)) > _LETTERS_A_STEP
        bar.set_ticks(list(ticks), labels=labels, size=7, rotation=40 if is_tight else 0)

    def label_nodes(self, labels: Mapping[str, str] | None = None) -> None:
        """Write as many labels as fit, by default the nodes' names, the richest first.

        The figure must have been laid out.
        """
        axes, dots = self._axes, self._axes.figure.dpi / 72
        zoom = abs(np.diff(axes.transData.transform([(0, 0), (1, 0)])[:, 0])[0])
        radii = {node.id: max(2.0, zoom * self._radius(node.reward),
                              dots * self._radio_size / 2 if node.radio else 0.0,
                              dots * self._station_size / 2 if node.charger or node.depot else 0.0)
                 for node in self._mission.nodes}
        write_labels(axes, self._layout, labels, radii, self._ink)
