"""Keys of charge, cargo and wind that cannot have the effect that their author expects."""
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from .phrases import quote, some

if TYPE_CHECKING:
    from .mission import Mission

#: Without the key that it needs, a key changes no plan, and so no digest either.
NEEDS = {'charger': 'recharge_time', 'recharge_time': 'charger', 'altitude': 'wind',
         'wind': 'altitude',
         **dict.fromkeys(('depot', 'capacity', 'reload_time', 'used_capacity'), 'demand')}

_LIMITS_OF_USE = {'used_endurance': 'endurance', 'used_range': 'range'}


def in_effect(keys: Collection[str]) -> tuple[str, ...]:
    """Return those of a mission's keys that have what they need."""
    return tuple(key for key in keys if NEEDS.get(key, key) in keys)


def too_heavy(mission: 'Mission') -> list[str]:
    """Return the targets whose demand no robot that may work there can carry."""
    if 'demand' not in mission.given_keys:
        return []
    return [node.id for node in mission.nodes if node.demand and node.is_target and not any(
        robot.can_supply(node.demand, 0.0) for robot in mission.robots if robot.meets(node.needs))]


def idle_key_notes(mission: 'Mission') -> list[str]:
    """Name each such key, with what would give it its effect."""
    return [*_of_charging(mission), *_of_cargo(mission), *_of_wind(mission)]


def _of_charging(mission: 'Mission') -> Iterator[str]:
    keys = mission.given_keys
    limited = [robot for robot in mission.robots if (robot.endurance, robot.range) != (None, None)]
    if 'recharge_time' in keys and 'charger' not in keys:
        yield ('NO CHARGER: a robot has a recharge_time, but no node is a charger; '
               '--base-charger makes the base one')
    elif 'charger' in keys and limited and 'recharge_time' not in keys:
        yield 'the map has chargers, but no robot has a recharge_time, so none recharges'
    elif tireless := [robot.name for robot in mission.robots
                      if robot.recharge_time is not None and robot not in limited]:
        yield (f'there is a recharge_time for {some(tireless)}, but no endurance or range that '
               'would call for a recharge')
    if idle := [robot.name for robot in mission.robots
                if robot.reserve and robot.max_dose is None and robot not in limited]:
        yield f'there is a reserve for {some(idle)}, but no endurance, range or max_dose to keep'
    for used, limit in _LIMITS_OF_USE.items():
        if idle := [robot.name for robot in mission.robots
                    if getattr(robot, used) and getattr(robot, limit) is None]:
            yield f'there is a {used} for {some(idle)}, but no {limit} that it counts against'


def _of_cargo(mission: 'Mission') -> Iterator[str]:
    keys = mission.given_keys
    if 'demand' not in keys:
        if 'capacity' in keys:
            yield 'a robot has a capacity, but no node has a demand, so loads limit nothing'
        elif 'depot' in keys:
            yield 'the map has depots, but no node has a demand, so no robot reloads'
        return
    if heavy := too_heavy(mission):
        yield (f'no robot can carry the demand of {some(map(quote, heavy))}; give one a larger '
               'capacity, or split the demand over several targets')
    if idle := [quote(node.id) for node in mission.nodes if node.demand and not node.is_target]:
        yield f'no plan meets the demand of {some(idle)}; give a reward, or must_visit'
    wanted = sum(node.demand for node in mission.nodes if node.is_target)
    on_board = sum(robot.capacity for robot in mission.robots)
    if 'depot' not in keys and ('reload_time' in keys or 0 < on_board < wanted):
        yield (f'NO DEPOT: robots cannot reload, and carry {on_board:g} for a demand of '
               f'{wanted:g}; --base-depot makes the base one')


def _of_wind(mission: 'Mission') -> Iterator[str]:
    if 'wind' in mission.given_keys and 'altitude' not in mission.given_keys:
        yield 'no robot feels the wind; give those that fly an altitude'
