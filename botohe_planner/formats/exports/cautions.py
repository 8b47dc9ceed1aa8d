"""What a pilot should know before flying an exported file."""
import itertools
import math

import shapely

from ...mapping.areas import rings_of
from ...model import Plan, Walk
from ...model.phrases import quote, some
from .fence import Fence
from .flights import Flight, lons_and_lats, origin_of
from .mavlink import MAX_ITEMS
from .plainer_fence import GPS_ERROR, MAX_CORNERS

# Autopilots stray from a leg by so many metres, and cut its corners by as much.
_STRAY = 2.0

# A way on the map that is so many times the straight line has bends of its own.
_WINDING = 1.1

# The failsafe's way home is tried from so many places along a flight, beside the waypoints.
_PLACES_TRIED = 50


def autopilot_cautions(flight: Flight, fence: Fence, items: int) -> list[str]:
    """Return the cautions that hold for any autopilot."""
    mission, name, pad = flight.mission, flight.robot.name, flight.waypoints[0].name
    found = []
    if not flight.flies:
        found.append(f'{name} has no altitude, so this is for a rover, with no take-off or '
                     "landing; if it flies, put its altitude in the team's file and plan again")
    elif flight.number > 1 and pad != mission.start_of(flight.robot) and not any(
            node.position and node.position[2] for node in mission.nodes):
        found.append(f'{name} takes off again from {quote(pad)}, and the map has no heights, so '
                     'its altitude counts from the ground there')
    if _return_crosses(fence):
        found.append("the planned way back is clear, but a failsafe's straight return to launch "
                     'may cross a keep-out or leave the area; set the failsafes to follow the '
                     'mission, to retrace the way or to land')
    if winding := [quote(end.name) for start, end in itertools.pairwise(flight.waypoints)
                   if end.length > _STRAY + _WINDING * math.hypot(
                       abs(end.point - start.point), end.z - start.z)]:
        found.append(f'{name} goes straight to {some(dict.fromkeys(winding), 3)}, where the '
                     "map's way is longer; if that way bends, put a node on each bend")
    if items > MAX_ITEMS:
        found.append(f'{flight.title} has {items:,} mission items, and many autopilots store only '
                     f'{MAX_ITEMS}; if yours refuses the file, plan shorter sorties')
    return found


def _return_crosses(fence: Fence) -> bool:
    if not fence.corners:
        return False
    places = fence.legs.segmentize(max(1.0, fence.legs.length / _PLACES_TRIED)).coords
    return any(fence.is_crossed_by(shapely.LineString([place, places[0]])) for place in places)


def fence_cautions(flight: Flight, fence: Fence) -> list[str]:
    """Return the cautions about a fence that is in the file."""
    if not fence.corners:
        return []
    found = []
    if fence.corners > MAX_CORNERS:
        found.append(f'the geofence of {flight.title} takes {fence.corners:,} corners to keep '
                     'clear of the legs by the error of GPS, and many autopilots store only '
                     f'{MAX_CORNERS} or so; check that yours accepts it, or plan again with a '
                     'larger --robot-radius or plainer outlines')
    if (clearance := fence.clearance) < GPS_ERROR:
        found.append(f'{flight.title} passes {clearance:.1f} m from its geofence, which may set '
                     'that off; plan again with a larger --robot-radius')
    lons = [lon for polygon in fence.polygons for lon, _ in lons_and_lats(
        origin_of(flight.mission), rings_of(polygon)[0].tolist())]
    if max(lons) - min(lons) > 180:
        found.append('the geofence crosses the date line, where an autopilot may misjudge it; '
                     'try it on the ground first')
    return found


def shared_pad_cautions(plan: Plan) -> list[str]:
    """Name the flying robots that would land on top of each other."""
    def last_place(walk: Walk) -> tuple[float, ...]:
        if walk.robot.park and plan.mission.end_of(walk.robot) == walk.nodes[-1]:
            return walk.robot.park[:2]
        return (plan.mission.node[walk.nodes[-1]].position or (0, 0))[:2]

    flying = [walk for walk in plan.walks if walk.robot.altitude and len(walk.nodes) > 1]
    names = dict.fromkeys(
        walk.robot.name for pair in itertools.combinations(flying, 2) for walk in pair
        if math.dist(*map(last_place, pair)) < _STRAY)
    if not names:
        return []
    return [f'{some(names)} would land on top of each other; give each a park of its own, or '
            'clear the spot after each landing, and launch them one after the other']
