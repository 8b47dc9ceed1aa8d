"""KML placemarks and GPX waypoints, in the form of GeoJSON. Both are always in degrees."""
import re
from typing import Any

from ...model.phrases import count
from ..faults import Faults
from ..graphs.xml_tree import Element, parse_xml, text_of
from ..tree import Table

_LINES = ('LineString', 'LinearRing')


def read_geo_xml(text: str, faults: Faults, notes: list[str]) -> Table:
    """Return a collection of features. What was left out is added to ``notes``."""
    root = parse_xml(text, faults)
    if root.tag == 'gpx':
        return Table.at(1, {'features': _gpx_features(root, faults, notes)})
    if root.tag not in ('kml', 'Document', 'Folder', 'Placemark'):
        raise faults.fatal(f'this is XML, but not KML or GPX: it starts with <{root.tag}>')
    for link in root.iter('NetworkLink'):
        faults.add('a NetworkLink stands for another file, which is not read; save its contents '
                   'as KML, and give that', link.sourceline)
    if images := len(root.findall('.//GroundOverlay')):
        notes.append(f'left out {count(images, "image overlay")}')
    return Table.at(1, {'features': list(map(_placemark, root.iter('Placemark')))})


def _feature(element: Element, properties: dict[str, str], parts: list[dict[str, Any]]) -> Table:
    line = element.sourceline
    name = ' '.join(text_of(element.find('name')).split())
    return Table.at(line, {
        'properties': Table.at(line, properties | ({'name': name} if name else {})),
        'geometry': Table.at(line, {'type': 'GeometryCollection',
                                    'geometries': [Table.at(line, part) for part in parts]})})


def _gpx_features(root: Element, faults: Faults, notes: list[str]) -> list[Table]:
    """Return the waypoints, or else the points of the routes, which usually repeat them."""
    waypoints, on_routes = root.findall('wpt'), root.findall('rte/rtept')
    if not (waypoints or on_routes):
        raise faults.fatal('this GPX has no waypoints and no route, and a track is only where '
                           'somebody has been; mark the places as waypoints')
    for number, noun in ((len(root.findall('trk')), 'track'),
                         (len(root.findall('rte')) if waypoints else 0, 'route')):
        if number:
            notes.append(f'left out {count(number, noun)}')
    return [_feature(point, {}, [{'type': 'Point', 'coordinates': _gpx_position(point)}])
            for point in waypoints or on_routes]


def _gpx_position(point: Element) -> list[str]:
    height = text_of(point.find('ele')).strip()
    return [point.get('lon', ''), point.get('lat', ''),
            *([height] if re.fullmatch(r'-?\d{1,5}(\.\d*)?', height) else [])]


def _placemark(placemark: Element) -> Table:
    properties = {data.get('name', ''): text_of(data.find('value') if data.tag == 'Data' else data)
                  for data in placemark.iter('Data', 'SimpleData')}
    parts: list[dict[str, Any]] = []
    for shape in placemark.iter('Point', 'Polygon', *_LINES):
        if shape.tag == 'Point':
            parts.append({'type': 'MultiPoint', 'coordinates': _positions(shape)})
        elif shape.tag == 'Polygon':
            rings = [*shape.findall('outerBoundaryIs/LinearRing'),
                     *shape.findall('innerBoundaryIs/LinearRing')]
            parts.append({'type': 'Polygon', 'coordinates': list(map(_positions, rings)) or [[]]})
        elif not shape.getparent().tag.endswith('BoundaryIs'):
            parts.append({'type': 'LineString', 'coordinates': _positions(shape)})
    return _feature(placemark, properties, parts)


def _positions(shape: Element) -> list[list[str]]:
    """Split `lon,lat,alt lon,lat,alt`. Google Earth puts up with spaces beside the commas."""
    text = re.sub(' ?, ?', ',', ' '.join(text_of(shape.find('coordinates')).split()))
    positions = [position.split(',') for position in text.split()]
    # More than three numbers are decimal commas, or positions that have run together.
    return [numbers if len(numbers) <= 3 else [','.join(numbers)] for numbers in positions]
