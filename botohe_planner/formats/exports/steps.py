"""A trail step by step, as CSV and GeoJSON give it."""
import math
from typing import Any

from ...model import Mission, Walk
from ...model.sorties import charges_of, loads_of, sorties_of
from ...model.stays import stays_of
from .flights import lons_and_lats


def steps_of(mission: Mission, walk: Walk) -> list[dict[str, Any]]:
    """Return each node of a trail, with the dose and the chance of being alive on leaving it."""
    robot, loads, limits = walk.robot, loads_of(mission, walk), _time_limits(mission, walk)
    sorties = sorties_of(mission, walk)
    numbers = [1, *(number for number, sortie in enumerate(sorties, 1)
                    for _ in range(sortie.first, sortie.last))]
    steps: list[dict[str, Any]] = []
    for index, stay in enumerate(stays_of(mission, walk)):
        node = mission.node[walk.nodes[index]]
        x, y, z = node.position if mission.has_positions and node.position else (None,) * 3
        is_sent = stay.works and walk.findings[node.id].sent_at is not None
        steps.append({
            'robot': robot.name, 'step': index, 'node': node.id, 'x': x, 'y': y, 'z': z,
            'floor': node.floor, 'reward': node.reward, 'distance': walk.distances[index],
            'alive': walk.chances[index], 'arrival': walk.arrivals[index],
            'departure': walk.departures[index], 'time_limit': limits[index],
            'work': int(stay.works), 'sent': walk.findings[node.id].time if is_sent else None,
            'dose': walk.doses[index], 'max_dose': robot.max_dose, 'radio': int(node.radio),
            'opens': node.opens or None, 'closes': node.closes, 'sortie': numbers[index],
            'wait': stay.wait, 'reload': int(index in walk.reloads),
            'recharge': int(index in walk.recharges),
            'load': loads[index] if robot.capacity else None, 'altitude': robot.altitude})
    if mission.origin and mission.has_positions:
        degrees = lons_and_lats(mission.origin, [complex(step['x'], step['y']) for step in steps])
        for step, (lon, lat) in zip(steps, degrees):
            step.update(lon=lon, lat=lat)
    return steps


def _time_limits(mission: Mission, walk: Walk) -> list[float | None]:
    """Return, for each index, the deadline or the time when the battery in use there is flat."""
    robot = walk.robot
    if robot.endurance is None:
        return [mission.deadline] * len(walk.nodes)
    limits: list[float | None] = []
    for number, charge in enumerate(charges_of(walk)):
        if number:
            begins = walk.departures[charge.first]
        else:
            begins = stays_of(mission, walk)[0].hovers_from - robot.used_endurance
        limit = min(begins + robot.endurance,
                    math.inf if mission.deadline is None else mission.deadline)
        limits += [limit] * (charge.last + 1 - len(limits))
    return limits
