"""The map_publisher node: publishes a map as topological_map."""
import dataclasses
import functools
import hashlib
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.exceptions import InvalidTopicNameException

from botohe_planner.msg import TopologicalMap

from ..formats import load_mission
from ..formats.assembly import assemble, MapOptions
from ..formats.draft import Draft
from ..formats.faults import Faults
from ..formats.hints import InputFile
from ..formats.numerals import parse_origin
from ..model import InputError, Mission
from ..model.limits import MAX_ROBOTS
from ..model.phrases import quote
from .background import JobThread
from .convert.maps import map_message
from .parameters import Parameters, Setting, TERMS
from .running import BaseNode, run_node
from .topics import LATCHED, MAP, subscribe_to_any

SETTINGS = (
    Setting('map', '', 'A map file of any known format, or a bundled mission.', fixed=True),
    Setting('map_topic', '', 'An OccupancyGrid topic to take the map from instead.', fixed=True),
    Setting('follow_map', False, 'Make a new graph whenever that grid changes.', fixed=True),
    Setting('robot_radius', 0.0, 'How many metres ways keep from walls and keep-outs; 0 assumes '
            '0.3 indoors, and 5 on an area outdoors.', (0, 100), fixed=True),
    Setting('base', '', "The node where robots start; empty keeps the map's own.", fixed=True),
    Setting('base_at', '', 'The position of a new base, as "X Y", or "LON LAT" on a map in '
            'degrees.', fixed=True),
    Setting('base_charger', '', 'Makes the base a charger: true, or for how many robots at once.',
            fixed=True),
    Setting('base_depot', False, 'Make the base a depot.', fixed=True),
    Setting('origin', '', 'Where (0, 0) is on the earth, as "LON LAT" or "LON LAT YAW".',
            fixed=True),
    Setting('robots', 0, "The number of robots; 0 keeps the map's own.", (0, MAX_ROBOTS),
            fixed=True),
    *TERMS,
    Setting('targets', '', 'A file of places that each get a node of their own.', fixed=True),
    Setting('hazards', '', 'A file of hazards to lay over the map.', fixed=True),
    Setting('readings', '', 'A file of point measurements of dose rate or risk, or a journal.',
            fixed=True),
    Setting('rewards', '', 'A file of rewards to lay over the map.', fixed=True),
    Setting('keep_out', '', 'A Nav2 mask or a file of polygons that no arc may enter.',
            fixed=True),
    Setting('after', '', 'Journals whose missions this one follows, with : between them.',
            fixed=True),
    Setting('recharged', False, 'Every battery is full again since those missions.', fixed=True),
    Setting('graph', -1, 'Which graph of an Open-RMF building to read; -1 takes the first.',
            (-1, 10**6), fixed=True),
    Setting('door_delay', '', 'The time that each door takes, such as 15 s; empty assumes 8 s.',
            fixed=True),
    Setting('lift_delay', '', 'The time that a ride in a lift takes; empty assumes 60 s.',
            fixed=True),
    Setting('repeat_arcs', False, 'Let a robot use an arc more than once.', fixed=True),
)
_FILES = ('team', 'targets', 'hazards', 'readings', 'rewards', 'keep_out')


class MapPublisher(BaseNode):
    """Reads a file, or waits for a grid that makes a mission, and stays for late subscribers."""

    def __init__(self, **options: Any) -> None:
        super().__init__('map_publisher', **options)
        given = Parameters(self, SETTINGS)
        if given['map'] and given['map_topic']:
            raise InputError('the parameters map and map_topic are both set; keep one')
        if not (given['map'] or given['map_topic']):
            raise InputError('the parameter map is not set; give a file or a bundled mission, or '
                             'set map_topic')
        self._options: dict[str, Any] = {
            option.name: given[option.name] or None for option in dataclasses.fields(MapOptions)}
        self._options |= {'repeat_arcs': given['repeat_arcs'], 'base_at': _point(given['base_at']),
                          'origin': _origin(given['origin'])}
        self._options |= {name: InputFile.parse(given[name]) for name in _FILES if given[name]}
        if given['readings']:
            from ..control.evidence.doses import with_journals_read  # Slow to import

            self._options['readings'] = with_journals_read([self._options['readings']])
        delays = {name: given[name] for name in ('door_delay', 'lift_delay') if given[name]}
        if delays and given['map_topic']:
            raise InputError(f'the parameter {min(delays)} is set, but a grid marks no doors or '
                             'lifts; leave it out')
        self._after, self._is_recharged = given['after'], given['recharged']
        self._topic, self._follows = given['map_topic'], given['follow_map']
        self._latest_grid, self._published = b'', ''  # Their digests
        mission = None if self._topic else self._what_is_left(load_mission(
            InputFile.parse(given['map']), graph=None if given['graph'] < 0 else given['graph'],
            **delays, **self._options))
        self._publisher = self.create_publisher(TopologicalMap, MAP, LATCHED)
        self._builder = JobThread(self.complain)
        if mission is not None:
            self._publish(mission)
        else:
            self._await_grid()

    def _what_is_left(self, mission: Mission) -> Mission:
        if not self._after:
            return mission
        from ..control.evidence.earlier_missions import mission_after  # Slow to import

        return mission_after(mission, *self._after.split(':'), recharged=self._is_recharged)

    def _await_grid(self) -> None:
        try:
            subscribe_to_any(self, OccupancyGrid, self._topic, self._hear_grid)
        except InvalidTopicNameException:
            raise InputError(f'the parameter map_topic is {quote(self._topic)}; give a ROS name, '
                             'made of letters, digits, underscores and single slashes') from None
        self.inform(f'waiting for an OccupancyGrid on {self.resolve_topic_name(self._topic)}')

    def _hear_grid(self, grid: OccupancyGrid) -> None:
        if self._follows or not self._published:
            self._builder.post(self._topic, functools.partial(self._build, grid))

    def _build(self, grid: OccupancyGrid) -> None:
        """Make a mission of a grid that differs from the last, off the executor's thread."""
        from .convert.grids import occupancy_from  # It needs numpy and Pillow.

        key = hashlib.sha256(grid.data)
        key.update(repr((grid.info.width, grid.info.resolution, grid.info.origin)).encode())
        if key.digest() == self._latest_grid:
            return
        self._latest_grid = key.digest()
        try:
            mission = self._what_is_left(assemble(Draft(
                Faults(self._topic), frame_id=grid.header.frame_id, occupancy=occupancy_from(grid),
            ), MapOptions(**self._options)))
        except InputError as error:
            self.complain(f'{error}\nwaiting for the grid on {self._topic} to change')
        else:
            self.call_soon(functools.partial(self._publish, mission))

    def _publish(self, mission: Mission) -> None:
        if self._published == mission.digest or (self._published and not self._follows):
            return
        self._published = mission.digest
        self._publisher.publish(map_message(mission, self.now()))
        self.inform(f'published {mission}')

    def destroy_node(self) -> None:
        self._builder.close()
        super().destroy_node()


def _point(text: str) -> tuple[float, float] | None:
    if not text:
        return None
    try:
        x, y = map(float, text.strip('[]() ').replace(',', ' ').split())
    except ValueError:
        raise InputError(f'the parameter base_at is {quote(text)}; give X and Y in metres, such '
                         'as "2.5 8", or LON and LAT on a map in degrees') from None
    return x, y


def _origin(text: str) -> tuple[float, ...] | None:
    try:
        return parse_origin(text) if text else None
    except ValueError as advice:
        raise InputError(f'the parameter origin is {quote(text)}; {advice}') from None


def main() -> int:
    """Run the node."""
    return run_node(MapPublisher)
