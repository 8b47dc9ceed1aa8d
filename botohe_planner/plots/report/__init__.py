"""The interactive report: one HTML file that needs nothing else."""
import html
from importlib import resources
import json
import shlex
import string
from typing import Any

from ...analysis.explanation import ASSUMPTIONS, costliest_arcs
from ...analysis.monte_carlo import DEFAULT_RUNS, simulate
from ...analysis.survivors import survivor_distribution
from ...model import Front, Plan
from ...model.errors import printable
from ...model.objectives import trail_length, visit_chances
from ..layout import Box, Layout
from ..palette import reward_scale, risk_scale, robot_colour

_SCRIPTS = ('elements.js', 'chart.js', 'viewport.js', 'map.js', 'details.js', 'main.js')

# Runs times robots times plans, for the reward's percentiles of a whole front.
_SIMULATION_BUDGET = 30_000_000
_LEAST_RUNS = 2000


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
    trails = list(dict.fromkeys(trail.nodes for plan in front for trail in plan.trails))
    trail_number = {nodes: index for index, nodes in enumerate(trails)}
    runs = _SIMULATION_BUDGET // (len(front) * len(mission.robots))
    runs = min(DEFAULT_RUNS, max(_LEAST_RUNS, runs))

    def plan_data(plan: Plan) -> dict[str, Any]:
        chances = visit_chances(mission, plan.nodes_by_robot)
        return {
            'id': plan.id, 'reward': plan.expected_reward, 'survivors': plan.expected_survivors,
            'trails': [trail_number[trail.nodes] for trail in plan.trails],
            'survivals': [trail.survival for trail in plan.trails],
            'distribution': survivor_distribution(plan),
            'spread': simulate(plan, runs).reward_spread(),
            'visited': sum(mission.node[node].reward > 0 for node in chances),
            'required': [[number[node], chance] for node, chance in chances.items()
                         if mission.node[node].must_visit],
            'risks': [[number[source], number[target], lost]
                      for (source, target), lost in costliest_arcs(plan)],
        }

    return {
        'summary': f'{str(mission).rpartition(": ")[2]}; {front}', 'runs': runs,
        'warnings': mission.warnings, 'assumptions': ASSUMPTIONS,
        'source': f' --from {shlex.quote(front_path)}' if front_path else '',
        'totalReward': mission.total_reward, 'base': number[mission.base], 'unit': layout.unit,
        'box': _corners(layout.box, origin),
        'floors': [{'name': floor.name, 'box': _corners(floor.box.grown(layout.unit), origin)}
                   for floor in layout.floors],
        'nodes': [
            {'id': node.id, 'x': float(f'{(layout.points[node.id] - origin).real:.6g}'),
             'y': float(f'{(origin - layout.points[node.id]).imag:.6g}'), 'reward': node.reward,
             'floor': layout.floor_of[node.id], 'step': rewards.step(node.reward)}
            for node in mission.nodes],
        'arcs': [[number[arc.source], number[arc.target], risks.step(1 - arc.survival)]
                 for arc in mission.arcs],
        'riskRange': [risks.low, risks.high], 'rewardRange': [rewards.low, rewards.high],
        'robots': [{'name': robot.name, 'onLight': robot_colour(index),
                    'onDark': robot_colour(index, on_dark=True)}
                   for index, robot in enumerate(mission.robots)],
        'trails': [{'nodes': [number[node] for node in nodes],
                    'length': trail_length(mission, nodes)} for nodes in trails],
        'plans': [plan_data(plan) for plan in front], 'knee': front.plans.index(front.knee),
    }
