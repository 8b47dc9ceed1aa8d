"""One plan as CSV or GeoJSON, for other tools."""
from collections.abc import Iterator
import csv
import io
import json
import re
from typing import Any

from ..model import InputError, Plan, Trail

_COLUMNS = ('robot', 'step', 'node', 'x', 'y', 'z', 'floor', 'reward', 'distance', 'alive')

# What a spreadsheet would take for a formula, a number or a truth value.
_NOT_TEXT = re.compile(r"[\s=+\-@'.\d]|(true|false)$", re.IGNORECASE)


def _text_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would not leave as it is."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def _steps(plan: Plan, trail: Trail) -> Iterator[dict[str, Any]]:
    mission, distance, alive = plan.mission, 0.0, 1.0
    for step, node in enumerate(map(mission.node.__getitem__, trail.nodes)):
        if step:
            arc = mission.arc[trail.nodes[step - 1], node.id]
            distance += mission.length(arc)
            alive *= mission.robot[trail.robot].survival(arc)
        position = node.position if mission.has_positions and node.position else (None,) * 3
        yield dict(zip(_COLUMNS, (
            trail.robot, step, node.id, *position, node.floor, node.reward, distance, alive)))


def plan_csv(plan: Plan) -> str:
    """Write a row for each node of each trail, with the metres and the survival up to it."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS)
    for trail in plan.trails:
        writer.writerows([_text_cell(cell) if isinstance(cell, str) else cell
                          for cell in step.values()] for step in _steps(plan, trail))
    return text.getvalue()


def plan_geojson(plan: Plan) -> str:
    """Write a feature for each robot. As in Nav2's graphs, coordinates are metres in the frame."""
    if not plan.mission.has_positions:
        raise InputError('GeoJSON needs positions, and this map has none; export CSV instead')
    features = []
    for trail in plan.trails:
        steps = list(_steps(plan, trail))
        points = [[step[axis] for axis in 'xyz'] for step in steps]
        features.append({
            'type': 'Feature',
            'geometry': ({'type': 'LineString', 'coordinates': points} if len(points) > 1
                         else {'type': 'Point', 'coordinates': points[0]}),
            'properties': {'robot': trail.robot, 'nodes': trail.nodes, 'survival': trail.survival,
                           'length': steps[-1]['distance'], 'frame': plan.mission.frame_id}})
    return json.dumps({
        'type': 'FeatureCollection', 'name': plan.id, 'expected_reward': plan.expected_reward,
        'expected_survivors': plan.expected_survivors, 'features': features,
    }, ensure_ascii=False) + '\n'
