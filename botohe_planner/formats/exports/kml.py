"""A plan as KML 2.2, with a folder for each sortie, and one for the area and the keep-outs."""
from collections.abc import Iterable, Sequence
from typing import Any

from ...model import Mission, Plan, Walk
from ...model.backdrop import Rings
from ...model.durations import duration
from .flights import DECIMALS, Flight, flights_of, lons_and_lats, origin_of
from .markup import add, document, text_of

# KML's colours are alpha, blue, green and red.
_ROBOT_COLOURS = ('ffe9b456', 'ff009fe6', 'ff739e00', 'ff42e4f0', 'ffa779cc', 'ffb27200')
_OUTLINE_AND_FILL = {'area': ('ffffffff', '00ffffff'), 'keep-out': ('ff0000ff', '550000ff')}


def plan_kml(plan: Plan, walks: Sequence[Walk]) -> str:
    """Write some of a plan's trails. Heights are above the ground: KML has none above a start."""
    mission = plan.mission
    flights = flights_of(mission, walks)
    root = document('kml', 'http://www.opengis.net/kml/2.2')
    page = add(root, 'Document')
    add(page, 'name', f'{mission.name} {plan.id}'.strip())
    for number, colour in enumerate(_ROBOT_COLOURS):
        _add_style(page, f'robot-{number}', colour)
    for name, (outline, fill) in _OUTLINE_AND_FILL.items():
        add(add(_add_style(page, name, outline), 'PolyStyle'), 'color', fill)
    for flight in flights:
        number = mission.robots.index(flight.robot) % len(_ROBOT_COLOURS)
        _add_flight(page, flight, f'#robot-{number}')
    _add_bounds(page, mission)
    return text_of(root)


def _add_style(page: Any, name: str, colour: str) -> Any:
    style = add(page, 'Style', id=name)
    line = add(style, 'LineStyle')
    add(line, 'color', colour)
    add(line, 'width', '3')
    return style


def _add_flight(page: Any, flight: Flight, style: str) -> None:
    folder = add(page, 'Folder')
    add(folder, 'name', flight.title)
    mode = 'relativeToGround' if flight.flies else 'clampToGround'
    if flight.moves:
        first, last = flight.waypoints[0], flight.waypoints[-1]
        places = [(each.lon, each.lat, flight.height_above(each)) for each in flight.waypoints]
        if flight.flies:
            places = [(first.lon, first.lat, 0.0), *places, (last.lon, last.lat, 0.0)]
        summary = ', '.join([f'{flight.sortie.length:,.0f} m from {duration(flight.starts)} to '
                             f'{duration(flight.sortie.arrives)}', *flight.refills])
        line = add(_add_placemark(folder, flight.title, summary, style), 'LineString')
        add(line, 'tessellate', '0' if flight.flies else '1')
        add(line, 'altitudeMode', mode)
        _add_coordinates(line, places)
    for kind, waypoint, text in flight.marks():
        is_aloft = kind == 'stay' and flight.moves and (waypoint.hold or waypoint.works)
        name = waypoint.name if kind == 'stay' else f'{kind}: {waypoint.name}'
        point = add(_add_placemark(folder, name, text, style), 'Point')
        add(point, 'altitudeMode', mode)
        _add_coordinates(point, [
            (waypoint.lon, waypoint.lat, flight.height_above(waypoint) if is_aloft else 0.0)])


def _add_placemark(folder: Any, name: str, description: str, style: str) -> Any:
    """Add a placemark. Viewers show its description as HTML, so that holds no user's text."""
    placemark = add(folder, 'Placemark')
    add(placemark, 'name', name)
    add(placemark, 'description', description)
    add(placemark, 'styleUrl', style)
    return placemark


def _add_bounds(page: Any, mission: Mission) -> None:
    polygons: list[tuple[str, str, Rings]] = [
        *(('area', 'area', rings) for rings in mission.backdrop.area),
        *(('keep-out', zone.name, zone.rings) for zone in mission.backdrop.keep_outs)]
    if not polygons:
        return
    folder = add(page, 'Folder')
    add(folder, 'name', 'area and keep-outs')
    for kind, name, rings in polygons:
        polygon = add(_add_placemark(folder, name or kind, kind, f'#{kind}'), 'Polygon')
        add(polygon, 'tessellate', '1')
        for number, ring in enumerate(rings):
            corners = [complex(*corner) for corner in (*ring, ring[0])]
            # Viewers light a polygon by its winding, and want its outline anticlockwise.
            turns_left = sum((a.conjugate() * b).imag for a, b in zip(corners, corners[1:])) > 0
            if turns_left == bool(number):
                corners.reverse()
            boundary = add(polygon, 'innerBoundaryIs' if number else 'outerBoundaryIs')
            _add_coordinates(add(boundary, 'LinearRing'), (
                (lon, lat, 0.0) for lon, lat in lons_and_lats(origin_of(mission), corners)))


def _add_coordinates(geometry: Any, places: Iterable[tuple[float, float, float]]) -> None:
    add(geometry, 'coordinates', ' '.join(
        f'{lon:.{DECIMALS}f},{lat:.{DECIMALS}f},{height:.2f}' for lon, lat, height in places))
