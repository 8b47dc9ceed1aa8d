"""A mission's map, as shared/site.js reads it."""
from collections.abc import Iterable
import dataclasses
import re
from typing import Any

from ..analysis.budgets import has_timetables
from ..analysis.wording import amount, window
from ..control.site.areas import floor_of
from ..control.site.edits import Area
from ..formats.positions import origin_of_degrees
from ..model import Arc, Mission, Node
from ..model.durations import duration
from ..model.elements import RADIO
from ..model.phrases import printable
from ..plots.bearings import hazard_arcs, is_to_scale, north, wind_label
from ..plots.layout import Box, Layout
from ..plots.palette import arc_risks, reward_scale, risk_scale, robot_colour, Scale
from ..plots.scenery import Scenery
from .areas import areas_on
from .scenery import scenery_data

_CORNER = re.compile(r'corner_\d+$')


def rounded(value: float, digits: int = 6) -> float:
    """Keep only the digits that a page can show, since they make up most of its size."""
    return float(f'{value:.{digits}g}')


class SiteMap:
    """A mission laid out on a page, whose y points down. Pages name a node by its ``number``."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self.layout = mission, Layout(mission)
        self.number = {node: index for index, node in enumerate(mission.node)}
        self._origin = self.layout.box.low
        places = {node.id for node in self.layout.places}
        # A target that an earlier mission has delivered is no place of the layout, yet has a name.
        self._corners = {name for name in mission.node.keys() - places
                         if _CORNER.search(name)}

    def on_page(self, point: complex) -> tuple[float, float]:
        """Return where a point of the layout is drawn."""
        return rounded(point.real - self._origin.real), rounded(self._origin.imag - point.imag)

    def areas(self, areas: Iterable[Area]) -> list[dict[str, Any]]:
        """Describe the operator's areas, each on every floor that it is on."""
        described = []
        for area, floor, centre in areas_on(self.layout, areas):
            x, y = self.on_page(centre)
            described.append({'name': area.name, 'x': x, 'y': y, 'radius': area.radius,
                              'floor': floor, 'closed': area.closed,
                              'effects': ' and '.join(area.effects)})
        return described

    def data(self) -> dict[str, Any]:
        """Describe all that does not depend on a plan."""
        mission, layout = self.mission, self.layout
        risks, rewards, scenery = risk_scale(mission), reward_scale(mission), Scenery(layout)
        return {
            'name': printable(mission.name or 'mission'), 'base': self.number[mission.base],
            'unit': layout.unit, 'hasPositions': mission.has_positions,
            'hasFloorPlan': mission.backdrop.floor_plan is not None,
            'box': self._box(scenery.box), 'scenery': scenery_data(scenery, self._origin),
            'isOpenGround': layout.is_open_ground, **self._bearings(), 'hazards': self._hazards(),
            'glow': scenery.glow and self._glow(scenery.glow),
            'floors': [
                {'name': floor.name, 'box': self._box(floor.box.grown(layout.unit)),
                 'zero': [(floor.shift - self._origin).real, (self._origin - floor.shift).imag]}
                for floor in layout.floors],
            'nodes': [self._node(node, rewards) for node in mission.nodes],
            'arcs': [[self.number[step[0]], self.number[step[1]], risks.step(risk),
                      rounded(risk, 4), *self._arc_notes(mission.arc[step])]
                     for step, risk in arc_risks(mission).items()],
            'singleLanes': sorted({tuple(sorted(self.number[end] for end in step))
                                   for step, arc in mission.arc.items() if arc.single_lane}),
            'riskRange': [risks.low, risks.high], 'rewardRange': [rewards.low, rewards.high],
            'robots': [{'name': robot.name, 'onLight': robot_colour(index),
                        'onDark': robot_colour(index, on_dark=True)}
                       for index, robot in enumerate(mission.robots)],
        }

    def _bearings(self) -> dict[str, Any]:
        """Say how the map lies on the earth. A direction is a unit vector of the page."""
        mission = self.mission
        origin, northward = origin_of_degrees(mission), north(mission)
        air = mission.air if mission.has_positions else 0j
        return {
            'isToScale': is_to_scale(mission), 'origin': origin and dataclasses.asdict(origin),
            'north': None if northward is None else _direction(northward),
            'wind': {'label': wind_label(mission).replace(' deg', '°'),
                     'towards': _direction(air)} if air else None}

    def _hazards(self) -> list[dict[str, Any]]:
        """Describe the shared hazards. On open ground a zone shows one better than its legs do."""
        mission, layout = self.mission, self.layout
        zones = {zone.name for zone in mission.backdrop.zones if layout.is_open_ground}
        return [{'name': hazard.name, 'chance': mission.draws.chance(hazard.name),
                 'colour': hazard.colour, 'isZone': hazard.name in zones,
                 'steps': [[self.number[end] for end in step] for step in hazard.steps]}
                for hazard in hazard_arcs(layout)]

    def _box(self, box: Box) -> list[float]:
        """Return x, y, width and height as SVG has them."""
        return [*self.on_page(complex(box.low.real, box.high.imag)), box.size.real, box.size.imag]

    def _node(self, node: Node, rewards: Scale) -> dict[str, Any]:
        x, y = self.on_page(self.layout.points[node.id])
        is_radio = node.radio and self.mission.delivery == RADIO
        notes: list[object] = [
            node.must_visit and 'must be visited', node.task and f'task {node.task}', _needs(node),
            is_radio and 'radio', _charger(node), node.depot and 'depot',
            node.demand and f'demand {node.demand:g}']
        if timed := has_timetables(self.mission):
            notes += [node.dwell and f'work {duration(node.dwell)}',
                      window(node) and f'open {window(node)}',
                      node.half_life and f'halves in {duration(node.half_life)}', *_rates(node)]
        # Most nodes have none of these. The level is what the planner's services call its floor.
        rare = {'target': node.is_target, 'radio': is_radio, 'window': timed and window(node),
                'charger': bool(node.charger), 'depot': bool(node.depot), 'demand': node.demand,
                'corner': node.id in self._corners,
                'task': node.task, 'notes': list(filter(None, notes)),
                'level': floor_of(node) != '0' and floor_of(node)}
        return {'id': node.id, 'x': x, 'y': y, 'reward': node.reward,
                'floor': self.layout.floor_of[node.id], 'step': rewards.step(node.reward),
                **{key: value for key, value in rare.items() if value}}

    def _arc_notes(self, arc: Arc) -> list[str]:
        return list(filter(None, [
            _needs(arc), 'single lane' * arc.single_lane,
            f'at most {arc.speed_limit:g} m/s' if arc.speed_limit else '',
            f'delay {duration(arc.delay)}' if arc.delay else '', *_rates(arc)]))

    def _glow(self, scale: Scale) -> dict[str, Any]:
        """List the arcs and the nodes at each step of the scale of dose rates."""
        rates = {step: arc.dose_rate for step, arc in self.mission.arc.items()
                 if not self.layout.crosses_floors(*step)}
        rates |= {(node.id, node.id): node.dose_rate for node in self.mission.nodes}
        places: list[list[list[int]]] = [[] for _ in scale.ramp]
        for ends, rate in rates.items():
            if rate:
                places[scale.step(rate)].append([self.number[end] for end in ends])
        return {'range': [scale.low, scale.high], 'places': places}


def _direction(vector: complex) -> list[float]:
    return [rounded(vector.real / abs(vector)), rounded(-vector.imag / abs(vector))]


def _charger(node: Node) -> str:
    if not node.charger:
        return ''
    return 'charger' if node.charger is True else f'charger for {node.charger} at once'


def _needs(place: Node | Arc) -> str:
    return f'needs {", ".join(sorted(place.needs))}' if place.needs else ''


def _rates(place: Node | Arc) -> list[str]:
    return [f'dose rate {amount("dose", place.dose_rate)}' if place.dose_rate else '',
            f'risk {place.risk_per_second:.3g} a second' if place.risk_per_second else '']
