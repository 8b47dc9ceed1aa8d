"""A plan as GPX 1.1: a route for each sortie, and a waypoint for each mark."""
from collections.abc import Sequence
from typing import Any

from ...model import Plan, Walk
from ...model.durations import duration
from .flights import DECIMALS, flights_of, Waypoint
from .markup import add, document, text_of


def plan_gpx(plan: Plan, walks: Sequence[Walk]) -> str:
    """Write some of a plan's trails, without elevations: GPX has none above a start."""
    flights = flights_of(plan.mission, walks)
    root = document('gpx', 'http://www.topografix.com/GPX/1/1', version='1.1', creator='botohe')
    add(add(root, 'metadata'), 'name', f'{plan.mission.name} {plan.id}'.strip())
    for flight in flights:
        for kind, waypoint, text in flight.marks():
            add(_add_point(root, 'wpt', waypoint, f'{flight.title}: {text}'), 'type', kind)
    for flight in flights:
        if flight.moves:
            route = add(root, 'rte')
            add(route, 'name', flight.title)
            add(route, 'desc', '; '.join(
                mark.text for mark in flight.marks() if mark.kind != 'stay'))
            for waypoint in flight.waypoints:
                _add_point(route, 'rtept', waypoint, f'at {duration(waypoint.arrival)}')
    return text_of(root)


def _add_point(parent: Any, tag: str, waypoint: Waypoint, description: str) -> Any:
    point = add(parent, tag, lat=f'{waypoint.lat:.{DECIMALS}f}',
                lon=f'{waypoint.lon:.{DECIMALS}f}')
    add(point, 'name', waypoint.name)
    add(point, 'desc', description)
    return point
