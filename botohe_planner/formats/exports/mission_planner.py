"""A flight as the .waypoints of ArduPilot's Mission Planner, which is "QGC WPL 110"."""
from .cautions import autopilot_cautions
from .fence import fence_of
from .flights import DECIMALS, Flight
from .mavlink import ABOVE_HOME, Command, Item, items_of

_ABOVE_SEA = 0


def flight_waypoints(flight: Flight) -> tuple[str, list[str]]:
    """Return the file, and what its pilot should know."""
    fence, first = fence_of(flight), flight.waypoints[0]
    # Item 0 is home, which ArduPilot replaces with the place where the vehicle is armed.
    items = [Item(Command.WAYPOINT, (0, 0, 0, 0), (first.lat, first.lon, 0)),
             *items_of(flight, turns_by_command=True)]
    # The file has no comments, for QGroundControl would call it corrupted.
    lines = ['QGC WPL 110', *(_line(number, item) for number, item in enumerate(items))]
    cautions = autopilot_cautions(flight, fence, len(items))
    if fence.corners:
        cautions.append('a .waypoints file holds no geofence; the .plan of the same flight has '
                        'the area and the keep-outs, and QGroundControl sends those to ArduPilot')
    return '\n'.join(lines) + '\n', cautions


def _line(number: int, item: Item) -> str:
    lat, lon, height = item.place or (0, 0, 0)
    return '\t'.join(map(str, (
        number, int(number == 0), ABOVE_HOME if number else _ABOVE_SEA, item.command.value,
        *(f'{param or 0:.2f}' for param in item.params),
        f'{lat:.{DECIMALS}f}', f'{lon:.{DECIMALS}f}', f'{height:.3f}', 1)))
