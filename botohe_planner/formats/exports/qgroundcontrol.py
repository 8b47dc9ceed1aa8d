"""A flight as QGroundControl's .plan, with the area and the keep-outs as its geofence."""
import json
from typing import Any

from ...mapping.areas import Area, rings_of
from .cautions import autopilot_cautions, fence_cautions
from .fence import fence_of
from .flights import Flight, lons_and_lats, origin_of
from .mavlink import ABOVE_HOME, Item, items_of
from .plainer_fence import fitted

# MAV_AUTOPILOT, MAV_TYPE and MAV_FRAME
_PX4 = 12
_QUADROTOR, _ROVER = 2, 10
_NO_PLACE = 2

# QGroundControl's own name for heights above home
_RELATIVE = 1


def flight_plan(flight: Flight) -> tuple[str, list[str]]:
    """Return the file, and what its pilot should know."""
    items, first = items_of(flight), flight.waypoints[0]
    fence = fitted(fence_of(flight), flight.mission.backdrop.premises.robot_radius)
    polygons = [_polygon(flight, fence.inside, inclusion=True)] if fence.inside else []
    polygons += [_polygon(flight, area, inclusion=False) for area in fence.outside]
    plan = {
        'fileType': 'Plan', 'version': 1, 'groundStation': 'botohe',
        'mission': {
            'version': 2, 'firmwareType': _PX4,
            'vehicleType': _QUADROTOR if flight.flies else _ROVER,
            'cruiseSpeed': flight.robot.speed, 'hoverSpeed': flight.robot.speed,
            'globalPlanAltitudeMode': _RELATIVE, 'plannedHomePosition': [first.lat, first.lon, 0],
            'items': [_item(number, item) for number, item in enumerate(items, 1)]},
        'geoFence': {'version': 2, 'circles': [], 'polygons': polygons},
        'rallyPoints': {'version': 2, 'points': []}}
    return (json.dumps(plan, indent=1, allow_nan=False) + '\n',
            [*autopilot_cautions(flight, fence, len(items)), *fence_cautions(flight, fence)])


def _item(number: int, item: Item) -> dict[str, Any]:
    entry = {'type': 'SimpleItem', 'doJumpId': number, 'autoContinue': True,
             'command': item.command.value, 'frame': ABOVE_HOME if item.place else _NO_PLACE,
             'params': [*item.params, *(item.place or (0, 0, 0))]}
    if item.place:
        entry |= {'AltitudeMode': _RELATIVE, 'Altitude': item.place[2],
                  'AMSLAltAboveTerrain': None}
    return entry


def _polygon(flight: Flight, area: Area, *, inclusion: bool) -> dict[str, Any]:
    corners = rings_of(area)[0].tolist()
    if area.exterior.is_ccw:  # The format's are clockwise.
        corners.reverse()
    return {'version': 1, 'inclusion': inclusion, 'polygon': [
        [lat, lon] for lon, lat in lons_and_lats(origin_of(flight.mission), corners)]}
