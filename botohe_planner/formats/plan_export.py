"""One plan as CSV or GeoJSON, for other tools."""
from collections.abc import Iterator
import csv
import io
import json
import re
from typing import Any

from ..model import InputError, Mission, Plan, Walk

_COLUMNS = ('robot', 'step', 'node', 'x', 'y', 'z', 'floor', 'reward', 'distance', 'alive')

# A mission with time, dose, radio, values or single lanes has these too.
_TIMED_COLUMNS = ('arrival', 'departure', 'time_limit', 'work', 'sent', 'dose', 'max_dose',
                  'radio', 'opens', 'closes')

# What a spreadsheet would take for a formula, a number or a truth value.
_NOT_TEXT = re.compile(r"[\s=+\-@'.\d]|(true|false)$", re.IGNORECASE)


def _text_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would not leave as it is."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def _steps(mission: Mission, walk: Walk) -> Iterator[dict[str, Any]]:
    """Yield each node of a trail, with the dose and the chance of being alive on leaving it."""
    robot, work = walk.robot, set(walk.work)
    for step, node in enumerate(map(mission.node.__getitem__, walk.nodes)):
        position = node.position if mission.has_positions and node.position else (None,) * 3
        is_sent = step in work and walk.findings[node.id].sent_at is not None
        yield dict(zip((*_COLUMNS, *_TIMED_COLUMNS), (
            robot.name, step, node.id, *position, node.floor, node.reward, walk.distances[step],
            walk.chances[step], walk.arrivals[step], walk.departures[step],
            mission.time_limit(robot), int(step in work),
            walk.findings[node.id].time if is_sent else None, walk.doses[step], robot.max_dose,
            int(node.radio), node.opens or None, node.closes)))


def plan_csv(plan: Plan) -> str:
    """Write a row for each node of each trail, with the metres and the survival up to it."""
    columns = _COLUMNS + (_TIMED_COLUMNS if plan.mission.later_keys else ())
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    for walk in plan.walks:
        for step in _steps(plan.mission, walk):
            writer.writerow([_text_cell(cell) if isinstance(cell, str) else cell
                             for cell in map(step.get, columns)])
    return text.getvalue()


def plan_geojson(plan: Plan) -> str:
    """Write a feature for each robot. As in Nav2's graphs, coordinates are metres in the frame."""
    mission = plan.mission
    if not mission.has_positions:
        raise InputError('GeoJSON needs positions, and this map has none; export CSV instead')
    head = {'type': 'FeatureCollection', 'name': plan.id, 'expected_reward': plan.expected_reward,
            'expected_survivors': plan.expected_survivors}
    if mission.later_keys:
        head['expected_value_kept'] = plan.expected_value_kept
    return json.dumps(head | {'features': [_feature(mission, walk) for walk in plan.walks]},
                      ensure_ascii=False) + '\n'


def _feature(mission: Mission, walk: Walk) -> dict[str, Any]:
    robot, steps = walk.robot, list(_steps(mission, walk))
    points = [[step[axis] for axis in 'xyz'] for step in steps]
    properties = {'robot': robot.name, 'nodes': walk.nodes, 'survival': walk.survival,
                  'length': walk.length, 'frame': mission.frame_id}
    if mission.later_keys:
        properties |= {
            'value': robot.value, 'seconds': walk.seconds, 'time_limit': mission.time_limit(robot),
            'dose': walk.dose, 'max_dose': robot.max_dose, 'arrivals': walk.arrivals,
            'work': walk.work, 'sent': [steps[index]['sent'] for index in walk.work]}
    return {'type': 'Feature', 'properties': properties,
            'geometry': ({'type': 'LineString', 'coordinates': points} if len(points) > 1
                         else {'type': 'Point', 'coordinates': points[0]})}
