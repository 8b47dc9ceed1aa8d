"""botohe check"""
from typing import Any

from ..model import Mission
from ..model.errors import count, some
from ..model.feasibility import obstacles, safest_trails
from ..model.paths import Paths
from .options import add_command, add_mission, Arguments, mission_of
from .terminal import show, warn


def add_commands(commands: Any) -> None:
    """Add the command."""
    add_mission(add_command(commands, 'check', run), 'MAP')


def run(given: Arguments) -> None:
    """Summarise a map, and list every problem with it."""
    mission = mission_of(given)
    show(str(mission))
    for label, text in _facts(mission).items():
        show(f'  {label + ":":<11}{text}')
    safest_trails(mission)
    paths, cut_off = Paths(mission), set(mission.unreachable)
    hindered = [found[0].detail for node in mission.nodes
                if node.reward and node.id not in cut_off and (found := obstacles(paths, node))]
    warn(hindered)
    show(f'it can be planned, with {count(len(mission.warnings) + len(hindered), "warning")}')


def _facts(mission: Mission) -> dict[str, str]:
    def span(values: list[float], unit: str = '') -> str:
        return f'{min(values):.6g} to {max(values):.6g}{unit}' if values else 'none'

    rewards = list(mission.rewards.values())
    axes = zip('xyz', zip(*(node.position for node in mission.nodes if node.position)))
    facts = {
        'base': mission.base,
        'robots': some(mission.robot, 8),
        'rewards': f'{mission.total_reward:g} on {count(len(rewards), "node")}',
        'survival': span([arc.survival for arc in mission.arcs]),
        'lengths': span([mission.length(arc) for arc in mission.arcs], ' m'),
        'one-way': count(sum(step[::-1] not in mission.arc for step in mission.arc), 'arc'),
        'positions': ', '.join([*(f'{axis} {span(list(values))}' for axis, values in axes),
                                f'frame {mission.frame_id}']) if mission.has_positions else 'none',
        'floors': some(dict.fromkeys(node.floor for node in mission.nodes if node.floor)),
        'required': some(node.id for node in mission.nodes if node.must_visit),
    }
    return {label: text for label, text in facts.items() if text}
