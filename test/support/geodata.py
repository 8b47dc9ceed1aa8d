"""Small maps and overlays on the earth, and the inputs that were once misread."""
import json
from pathlib import Path

import pyproj

INPUTS = Path(__file__).parents[1] / 'formats/inputs'
SITE, LINE = INPUTS / 'site_degrees.geojson', INPUTS / 'line.yaml'
EARTH = pyproj.Geod(ellps='WGS84')


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]


def feature(kind, coordinates, **properties):
    return {'type': 'Feature', 'properties': properties,
            'geometry': {'type': kind, 'coordinates': coordinates}}


def geojson(*features, crs=None):
    named = {'crs': {'type': 'name', 'properties': {'name': crs}}} if crs else {}
    return json.dumps({'type': 'FeatureCollection', **named, 'features': features})


def kml(*placemarks):
    marks = ''.join(f'<Placemark>{inner}</Placemark>\n' for inner in placemarks)
    return ('<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
            f'<Document><Folder>\n{marks}</Folder></Document></kml>')


def kml_polygon(outline, *holes):
    def ring(side, corners):
        text = '\n '.join(f'{x},{y},0' for x, y in corners)
        return (f'<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing>'
                f'</{side}BoundaryIs>')
    inner = ''.join(ring('inner', hole) for hole in holes)
    return f'<Polygon>{ring("outer", outline)}{inner}</Polygon>'


def leg(start, end):
    """Return a map of one edge from a to b, in degrees."""
    return 'from,to,from_lon,from_lat,to_lon,to_lat\na,b,{},{},{},{}'.format(*start, *end)


def place(mission, name):
    return mission.node[name].position[:2]


def says(mission, words):
    return any(words in note for note in mission.warnings)
