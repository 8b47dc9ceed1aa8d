"""botohe check"""
from collections import Counter
from collections.abc import Callable, Sequence
import math
from typing import Any

from ..analysis.left_out import beyond_reach
from ..analysis.wording import amount, window
from ..formats.positions import origin_of_degrees, shown_position
from ..model import Arc, Mission, Node, Robot
from ..model.durations import duration
from ..model.elements import RADIO
from ..model.feasibility import safest_trails
from ..model.phrases import count, percent, some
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
    if mission.is_timed or not {'reserve', 'altitude'}.isdisjoint(mission.later_keys):
        for robot in mission.robots:
            show(f'  robot {robot.name}: {_limits(mission, robot)}')
    safest_trails(mission)
    hindered = beyond_reach(mission, mission.nodes)
    warn(hindered)
    show(f'it can be planned, with {count(len(mission.warnings) + len(hindered), "warning")}')


def _facts(mission: Mission) -> dict[str, str]:
    rewards = list(mission.rewards.values())
    narrow = sum(arc.single_lane for arc in mission.arcs)
    tasks = Counter(node.task for node in mission.nodes if node.task)
    facts = {
        'base': mission.base,
        'robots': some(mission.robot, 8),
        'rewards': f'{mission.total_reward:g} on {count(len(rewards), "node")}',
        'survival': _survivals(mission),
        'lengths': _span([mission.length(arc) for arc in mission.arcs], ' m'),
        'one-way': count(sum(step[::-1] not in mission.arc for step in mission.arc), 'arc'),
        'lanes': f'{count(narrow, "arc")} single-lane' if narrow else '',
        'tasks': some(f'{task} at {count(nodes, "node")}' for task, nodes in tasks.items()),
        'positions': _positions(mission) if mission.has_positions else 'none',
        'origin': f'lon {origin.lon:.7f}, lat {origin.lat:.7f}, yaw {origin.yaw:g}'
                  if (origin := mission.origin) else '',
        'area': _area(mission),
        'keep-out': count(len(mission.backdrop.keep_outs), 'zone')
                    if mission.backdrop.keep_outs else '',
        'wind': f'{wind.speed:g} m/s from {wind.blows_from:g} degrees'
                if (wind := mission.wind) else '',
        'floors': some(dict.fromkeys(node.floor for node in mission.nodes if node.floor)),
        'shared': some((f'{hazard.name} {percent(hazard.chance)}'
                        for hazard in mission.shared_hazards), len(mission.shared_hazards)),
        'required': some(mission.required),
    }
    if mission.is_timed:
        facts |= _timed_facts(mission)
    return {label: text for label, text in facts.items() if text}


def _span(values: Sequence[float], unit: str = '') -> str:
    return f'{min(values):.6g} to {max(values):.6g}{unit}' if values else 'none'


def _survivals(mission: Mission) -> str:
    """Return the chances of getting across one arc, with its shared hazards."""
    draws = mission.draws
    span = _span([arc.survival * draws.spared(draws.on.get(step, {}))
                  for step, arc in mission.arc.items()])
    return f'{span}, with the shared hazards' if draws.on else span


def _positions(mission: Mission) -> str:
    xs, ys, zs = zip(*(node.position for node in mission.nodes if node.position))
    if origin := origin_of_degrees(mission):
        low, high = (shown_position(origin, end(xs), end(ys)) for end in (min, max))
        return f'{low} to {high}, frame {mission.frame_id}'
    return f'x {_span(xs)}, y {_span(ys)}, z {_span(zs)}, frame {mission.frame_id}'


def _area(mission: Mission) -> str:
    if not (parts := mission.backdrop.area):
        return ''
    from shapely.geometry import Polygon  # Slow to load, and only an area needs it.

    hectares = sum(Polygon(outline, holes).area for outline, *holes in parts) / 1e4
    holes = sum(len(rings) - 1 for rings in parts)
    return (f'{hectares:,.4g} ha' if hectares < 1000 else f'{hectares:,.0f} ha') + (
        f' in {count(len(parts), "part")}, with {count(holes, "hole")}')


def _timed_facts(mission: Mission) -> dict[str, str]:
    """Summarise the time, dose and radio of a mission."""
    nodes, fields = mission.nodes, mission.backdrop.fields
    places: list[Node | Arc] = [*nodes, *mission.arcs]
    work = [node.dwell for node in nodes if node.dwell and node.is_target]
    radios = some(node.id for node in nodes if node.radio) or 'none, so findings are carried home'
    hazard = max(place.risk_per_second for place in places)
    dose_rate = max(place.dose_rate for place in places)
    demands = [node.demand for node in nodes if node.demand and node.is_target]
    origin = origin_of_degrees(mission)
    return {
        'deadline': '' if mission.deadline is None else duration(mission.deadline),
        'work': f'{duration(sum(work))} at {count(len(work), "node")}' if work else '',
        'chargers': some(node if math.isinf(room) else f'{node} (room for {room:g})'
                         for node, room in mission.chargers.items()),
        'depots': some(mission.depots) or ('none, so nobody reloads' if demands else ''),
        'demands': f'{sum(demands):g} at {count(len(demands), "node")}' if demands else '',
        'windows': some(f'{node.id} {window(node)}' for node in nodes if window(node)),
        'fading': some(f'{node.id} halves in {duration(node.half_life)}'
                       for node in nodes if node.half_life),
        'delays': _on_arcs([arc.delay for arc in mission.arcs if arc.delay], duration),
        'at most': _on_arcs([arc.speed_limit for arc in mission.arcs if arc.speed_limit],
                            lambda speed: f'{speed:.3g} m/s'),
        'radio': radios if mission.delivery == RADIO else '',
        'hazard': f'up to {hazard:.3g} a second' if hazard else '',
        'dose rate': f'up to {amount("dose", dose_rate)} an hour' if dose_rate else '',
        'sources': some(shown_position(origin, x, y) for field in fields
                        for x, y, _ in field.likely_sources),
        'to survey': some(shown_position(origin, x, y) for field in fields
                          for x, y in field.least_known),
    }


def _on_arcs(values: list[float], written: Callable[[float], str]) -> str:
    if not values:
        return ''
    ends = dict.fromkeys((written(min(values)), written(max(values))))
    return f'{" to ".join(ends)} on {count(len(values), "arc")}'


def _limits(mission: Mission, robot: Robot) -> str:
    parts = [f'{robot.speed:g} m/s']
    if robot.range is not None:
        parts.append(f'range {amount("length", robot.range)}')
    if robot.endurance is not None:
        parts.append(f'endurance {duration(robot.endurance)}')
    if robot.max_dose is not None:
        parts.append(f'max_dose {robot.max_dose:g}')
    if robot.reserve:
        parts.append(f'reserve {100 * robot.reserve:g}%')
    if robot.recharge_time is not None:
        parts.append(f'recharges in {duration(robot.recharge_time)}')
    if robot.capacity:
        parts.append(f'capacity {robot.capacity:g}')
    if robot.reload_time:
        parts.append(f'reloads in {duration(robot.reload_time)}')
    if robot.altitude is not None:
        parts.append(f'flies at {robot.altitude:g} m')
    if mission.has_values:
        parts.append(f'value {robot.value:g}')
    return ', '.join(parts)
