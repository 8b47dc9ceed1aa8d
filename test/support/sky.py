"""A small mission in the open, with two drones and a rover, and a plan that is made by hand."""
import itertools
import math

import pyproj

from botohe_planner.model import Arc, Mission, Node, Origin, Plan, Robot, Route, Wind
from botohe_planner.model.backdrop import Backdrop, Zone

ORIGIN = Origin(-121.6, 39.76, 0.5)


def square(x, y, reach):
    return ((x - reach, y - reach), (x + reach, y - reach), (x + reach, y + reach),
            (x - reach, y + reach))


NODES = (
    Node('base', 0, (0, 0, 0)), Node('mast', 5, (2000, 0, 0), dwell=20.5, yaw=math.pi / 2),
    Node('dam', 3, (2000, 2000, 0), opens=700, dwell=10),
    Node('hill', 0, (0, 2000, 12), charger=True, depot=True),
    Node('<b>=&\x07é', 1, (-1500, 900, 0)))
ROBOTS = (Robot('uav1', speed=10, altitude=40, endurance=1200, recharge_time=300, capacity=2,
                reload_time=30),
          Robot('uav2', speed=10, altitude=60), Robot('rover', speed=2),
          Robot('spare', altitude=80))
BACKDROP = Backdrop(area=((square(0, 500, 2500), square(-1000, -1000, 100)),),
                    zones=(Zone('school', (square(1000, 1000, 200),), (), keep_out=True),))
TRAILS = {
    'uav1': Route(['base', 'mast', 'dam', 'hill', NODES[4].id, 'base'], [1, 2, 4],
                  [(0, 60), (3, 45)], [3], [3]),
    'uav2': Route(['base', 'mast', 'base'], [1]), 'rover': Route(['base', 'mast', 'base'], [1]),
    'spare': ['base']}


def sky_plan(trails=TRAILS, **changes):
    nodes = changes.pop('nodes', NODES)
    arcs = [Arc(one.id, other.id, 0.99) for one, other in itertools.permutations(nodes, 2)]
    keys = {'robots': ROBOTS, 'origin': ORIGIN, 'backdrop': BACKDROP, 'wind': Wind(3, 270)}
    return Plan.from_trails(Mission(nodes, arcs, 'base', **keys | changes), trails)


def metres_off(origin, lon, lat, position):
    """Return how far some degrees are from a position on the map, by PROJ's own projection."""
    east, north = pyproj.Proj(proj='aeqd', lon_0=origin.lon, lat_0=origin.lat,
                              ellps='WGS84')(lon, lat)
    cos, sin = math.cos(origin.yaw), math.sin(origin.yaw)
    return math.dist((east * cos + north * sin, north * cos - east * sin), position[:2])
