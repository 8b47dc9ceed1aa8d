"""The interactive report: one HTML file that needs nothing else."""
import dataclasses
import html
from importlib import resources
import json
import shlex
import string
from typing import Any

from ...analysis.budgets import has_dose, is_idle, is_timed, usages
from ...analysis.explanation import assumptions
from ...analysis.losses import loss_sites
from ...analysis.monte_carlo import DEFAULT_RUNS, simulate
from ...analysis.survivors import survivor_distribution
from ...analysis.timetable import doings, timetable
from ...analysis.wording import amount, duration, kept, window
from ...model import Front, Mission, Node, Plan, Walk
from ...model.elements import RADIO
from ...model.errors import printable
from ..layout import Box, Layout
from ..palette import arc_risks, reward_scale, risk_scale, robot_colour, Scale
from ..scenery import Scenery
from .scenery import scenery_data

_SCRIPTS = (
    'elements.js', 'chart.js', 'viewport.js', 'scenery.js', 'map.js', 'details.js', 'main.js')

# Runs times robots times plans, for the reward's percentiles of a whole front.
_SIMULATION_BUDGET = 30_000_000
_LEAST_RUNS = 2000

# Of one trail's timetable, so that the page of a large front stays small.
_MAX_STOPS = 60


def report_html(front: Front, front_path: str = '') -> str:
    """Write the page. ``front_path`` goes into the command that dispatches a plan."""
    def asset(name: str) -> str:
        return resources.files(__name__).joinpath(name).read_text(encoding='utf-8')

    # No "<" is left, so no name can end the script element that holds the data.
    data = json.dumps(_data(front, front_path), separators=(',', ':')).replace('<', '\\u003c')
    return string.Template(asset('page.html')).substitute(
        title=html.escape(printable(front.mission.name or 'mission')), style=asset('style.css'),
        data=data, script='\n'.join(map(asset, _SCRIPTS)))


def _corners(box: Box, origin: complex) -> list[float]:
    """Return x, y, width and height as SVG has them, with y pointing down."""
    return [box.low.real - origin.real, origin.imag - box.high.imag, box.size.real, box.size.imag]


def _data(front: Front, front_path: str) -> dict[str, Any]:
    mission, layout = front.mission, Layout(front.mission)
    number, origin = {node: index for index, node in enumerate(mission.node)}, layout.box.low
    risks, rewards = risk_scale(mission), reward_scale(mission)
    scenery = Scenery(layout)
    kinds = {robot.name: mission.kind_of(robot) for robot in mission.robots}
    trails: list[dict[str, Any]] = []
    trail_numbers: dict[object, int] = {}
    runs = _SIMULATION_BUDGET // (len(front) * len(mission.robots))
    runs = min(DEFAULT_RUNS, max(_LEAST_RUNS, runs))

    def trail_number(walk: Walk) -> int:
        key = kinds[walk.robot.name], tuple(walk.nodes), walk.work
        if key not in trail_numbers:
            trail_numbers[key] = len(trails)
            trails.append(_trail_data(mission, walk, number))
        return trail_numbers[key]

    def plan_data(plan: Plan) -> dict[str, Any]:
        # A plan keeps its walks, and those of a whole front may not fit in memory.
        plan = dataclasses.replace(plan)
        worked = {node for walk in plan.walks for node in walk.findings}
        return {
            'id': plan.id, 'reward': plan.expected_reward, 'survivors': plan.expected_survivors,
            'kept': plan.expected_value_kept, 'trails': list(map(trail_number, plan.walks)),
            'survivals': [trail.survival for trail in plan.trails],
            'distribution': survivor_distribution(plan),
            'spread': simulate(plan, runs).reward_spread(),
            'visited': len(worked & mission.rewards.keys()),
            'required': [[number[node], chance]
                         for node, chance in plan.must_visit_chances.items()],
            'risks': [[number[site.place[0]], number[site.place[-1]], site.robots_lost,
                       site.value_lost] for site in loss_sites(plan)],
        }

    return {
        'summary': f'{str(mission).rpartition(": ")[2]}; {front}', 'runs': runs,
        'warnings': mission.warnings, 'assumptions': assumptions(mission),
        'kept': kept(mission), 'hasValues': mission.has_values, 'totalValue': mission.total_value,
        'timed': is_timed(mission), 'dosed': has_dose(mission),
        'source': f' --from {shlex.quote(front_path)}' if front_path else '',
        'totalReward': mission.total_reward, 'base': number[mission.base], 'unit': layout.unit,
        'box': _corners(scenery.box, origin), 'scenery': scenery_data(scenery, origin),
        'glow': scenery.glow and _glow_data(layout, scenery.glow, number),
        'floors': [{'name': floor.name, 'box': _corners(floor.box.grown(layout.unit), origin)}
                   for floor in layout.floors],
        'nodes': [
            {'id': node.id, 'x': float(f'{(layout.points[node.id] - origin).real:.6g}'),
             'y': float(f'{(origin - layout.points[node.id]).imag:.6g}'), 'reward': node.reward,
             'floor': layout.floor_of[node.id], 'step': rewards.step(node.reward),
             **_node_notes(mission, node)}
            for node in mission.nodes],
        'arcs': [[number[source], number[target], risks.step(risk)]
                 for (source, target), risk in arc_risks(mission).items()],
        'riskRange': [risks.low, risks.high], 'rewardRange': [rewards.low, rewards.high],
        'robots': [{'name': robot.name, 'value': robot.value, 'onLight': robot_colour(index),
                    'onDark': robot_colour(index, on_dark=True)}
                   for index, robot in enumerate(mission.robots)],
        'plans': [plan_data(plan) for plan in front], 'knee': front.plans.index(front.knee),
        'trails': trails,
    }


def _node_notes(mission: Mission, node: Node) -> dict[str, Any]:
    """Return what there is to say of a node beyond its reward. Most nodes have nothing."""
    if not is_timed(mission):
        return {}
    radio = node.radio and mission.delivery == RADIO
    notes = (
        node.dwell and f'work {duration(node.dwell)}', window(node) and f'open {window(node)}',
        node.half_life and f'halves in {duration(node.half_life)}',
        node.dose_rate and f'dose rate {amount("dose", node.dose_rate)}',
        node.risk_per_second and f'risk {node.risk_per_second:.3g} a second', radio and 'radio')
    found = {'radio': radio, 'window': window(node), 'notes': list(filter(None, notes))}
    return {key: value for key, value in found.items() if value}


def _glow_data(layout: Layout, scale: Scale, number: dict[str, int]) -> dict[str, Any]:
    """List the arcs and the nodes at each step of the scale of dose rates."""
    mission = layout.mission
    rates = {step: arc.dose_rate for step, arc in mission.arc.items()
             if not layout.crosses_floors(*step)}
    rates |= {(node.id, node.id): node.dose_rate for node in mission.nodes}
    places: list[list[list[int]]] = [[] for _ in scale.ramp]
    for ends, rate in rates.items():
        if rate:
            places[scale.step(rate)].append([number[end] for end in ends])
    return {'title': 'dose rate', 'range': [scale.low, scale.high], 'ramp': scale.ramp,
            'places': places}


def _trail_data(mission: Mission, walk: Walk, number: dict[str, int]) -> dict[str, Any]:
    stops = timetable(mission, walk)
    listed = stops if is_timed(mission) and not is_idle(walk) else []
    return {
        'nodes': [number[node] for node in walk.nodes], 'idle': is_idle(walk),
        'passed': [number[stop.node] for stop in stops if stop.passes],
        'usages': [[str(usage), usage.share] for usage in usages(mission, walk).values()],
        'stops': [[number[stop.node], duration(stop.arrival), amount('dose', stop.dose),
                   doings(mission, walk, stop)] for stop in listed[:_MAX_STOPS]],
        'moreStops': len(listed[_MAX_STOPS:]),
    }
