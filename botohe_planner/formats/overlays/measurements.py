"""What was measured on a site, as the readers of tables and of journals hand it over."""
import dataclasses
from dataclasses import dataclass

from ...model import InputError, Mission
from ...model.phrases import quote, some

# Maps within these metres of each other may be of one site, however small they are.
_NEAR = 50.0


@dataclass(frozen=True)
class Reading:
    """The ``value`` of one of `RATES` at a point, x + iy. ``where`` is its place in its file."""

    key: str
    point: complex
    value: float
    where: str
    floor: str = ''
    z: float | None = None


@dataclass(frozen=True)
class Measurements:
    """The readings of the file called ``name``, and ``notes`` on how it was read."""

    name: str
    readings: tuple[Reading, ...]
    notes: tuple[str, ...] = ()
    #: Its dose rates are known to be in mSv/h.
    has_unit: bool = False
    #: The map in whose frame, and on whose floors, robots took them. A table has none.
    flown: Mission | None = None

    def on(self, mission: Mission) -> 'Measurements':
        """Return the readings in the frame of a mission, or raise `InputError`."""
        if not mission.has_positions:
            raise InputError(f'{self.name}: readings have positions, but the map has none')
        readings, flown, notes = self.readings, self.flown, self.notes
        if flown and flown.origin and mission.origin and flown.origin != mission.origin:
            from ..geodesy import to_degrees, to_metres

            points = to_metres(mission.origin, to_degrees(
                flown.origin, [reading.point for reading in readings]))
            readings = tuple(dataclasses.replace(reading, point=point)
                             for reading, point in zip(readings, points.tolist()))
        elif flown and _lie_apart(flown, mission):
            raise InputError(
                f'{self.name}: it was flown on another map ({flown}), which lies far from this '
                'one; give a map in the same frame')
        elif flown and flown.name != mission.name:
            notes += (f'{self.name}: it was flown on {quote(flown.name)}, and this map was taken '
                      'to be of the same site, in the same frame',)
        floors = {node.floor for node in mission.nodes} - {''}
        if not floors:
            readings = tuple(dataclasses.replace(reading, floor='') for reading in readings)
        elif unknown := {reading.floor for reading in readings} - floors - {''}:
            raise InputError(f'{self.name}: it has readings on {some(map(quote, sorted(unknown)))}'
                             ', and the map has no such floor')
        return dataclasses.replace(self, readings=readings, notes=notes)


def _lie_apart(one: Mission, other: Mission) -> bool:
    """Tell whether the boxes round two maps are further apart than the maps are large."""
    for axis in (0, 1):
        spans = [[node.position[axis] for node in each.nodes if node.position]
                 for each in (one, other)]
        gap = max(map(min, spans)) - min(map(max, spans))
        if gap > max(_NEAR, *(max(span) - min(span) for span in spans)):
            return True
    return False
