"""A plan as GeoJSON: RFC 7946 if the map has an origin, or else metres, as in Nav2's graphs."""
from collections.abc import Sequence
import itertools
import json
import math
from typing import Any

from ...model import InputError, Mission, Plan, Walk
from ...model.sorties import sorties_of
from .flights import DECIMALS, Flight, flights_of, Mark
from .steps import steps_of


def plan_geojson(plan: Plan, walks: Sequence[Walk]) -> str:
    """Write a feature for each robot. On the earth, a point for each mark follows those."""
    mission = plan.mission
    if not mission.has_positions:
        raise InputError('GeoJSON needs positions, and this map has none; export CSV instead')
    head = {'type': 'FeatureCollection', 'name': plan.id, 'expected_reward': plan.expected_reward,
            'expected_survivors': plan.expected_survivors}
    if mission.later_keys:
        head['expected_value_kept'] = plan.expected_value_kept
    features = [_trail(mission, walk) for walk in walks]
    if mission.origin:
        features += [_point(flight, mark)
                     for flight in flights_of(mission, walks) for mark in flight.marks()]
    return json.dumps(head | {'features': features}, ensure_ascii=False) + '\n'


def _trail(mission: Mission, walk: Walk) -> dict[str, Any]:
    robot, steps = walk.robot, steps_of(mission, walk)
    properties = {'kind': 'trail', 'robot': robot.name, 'nodes': walk.nodes,
                  'survival': walk.survival, 'length': walk.length}
    if mission.later_keys or walk.waits:
        properties |= {
            'value': robot.value, 'seconds': walk.seconds, 'time_limit': steps[-1]['time_limit'],
            'dose': walk.dose, 'max_dose': robot.max_dose, 'arrivals': walk.arrivals,
            'work': walk.work, 'sent': [steps[index]['sent'] for index in walk.work],
            'sorties': len(sorties_of(mission, walk)), 'waits': [step['wait'] for step in steps],
            'reloads': walk.reloads, 'recharges': walk.recharges, 'altitude': robot.altitude}
    if mission.origin:
        # A third number would be the height above the ellipsoid, which no map tells.
        lines = _cut_at_date_line([[step['lon'], step['lat']] for step in steps])
    else:
        properties['frame'] = mission.frame_id
        lines = [[[step[axis] for axis in 'xyz'] for step in steps]]
    geometry: dict[str, Any]
    if len(lines) > 1:
        geometry = {'type': 'MultiLineString', 'coordinates': lines}
    elif len(lines[0]) > 1:
        geometry = {'type': 'LineString', 'coordinates': lines[0]}
    else:
        geometry = {'type': 'Point', 'coordinates': lines[0][0]}
    return {'type': 'Feature', 'properties': properties, 'geometry': geometry}


def _cut_at_date_line(points: list[list[float]]) -> list[list[list[float]]]:
    """Split a line where it crosses 180°, or a GIS would draw it round the world."""
    lines = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in itertools.pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            share = (edge - lon) / (next_lon + 2 * edge - lon)
            crossing = round(lat + share * (next_lat - lat), DECIMALS)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_lon, next_lat])
    return lines


def _point(flight: Flight, mark: Mark) -> dict[str, Any]:
    waypoint, is_stay = mark.waypoint, mark.kind == 'stay'
    is_end = mark.kind in ('landing', 'end') or not flight.moves
    return {'type': 'Feature', 'properties': {
        'kind': mark.kind, 'robot': flight.robot.name, 'sortie': flight.number,
        'node': waypoint.name, 'description': mark.text,
        'time': flight.starts if mark.kind in ('take-off', 'start') else waypoint.arrival,
        'wait_seconds': waypoint.wait if is_stay else 0.0,
        'work_seconds': waypoint.work if is_stay else 0.0, 'heading': waypoint.heading,
        'reload': is_end and flight.sortie.reloads, 'recharge': is_end and flight.sortie.recharges,
        'altitude': flight.robot.altitude,
    }, 'geometry': {'type': 'Point', 'coordinates': [waypoint.lon, waypoint.lat]}}
