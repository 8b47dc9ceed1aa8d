"""The map_publisher node: publishes a map file as topological_map and as mission_document."""
from typing import Any

from std_msgs.msg import String

from botohe_planner.msg import TopologicalMap

from ..formats import load_mission
from ..formats.mission_file import whole_mission_json
from ..model import InputError
from ..model.limits import MAX_ROBOTS
from .convert.maps import map_message
from .parameters import Parameters, Setting, TERMS
from .running import BaseNode, run_node
from .topics import DOCUMENT, LATCHED, MAP

SETTINGS = (
    Setting('map', '', 'A map file of any known format, or a bundled mission.', fixed=True),
    Setting('base', '', "The node where robots start; empty keeps the map's own.", fixed=True),
    Setting('robots', 0, "The number of robots; 0 keeps the map's own.", (0, MAX_ROBOTS),
            fixed=True),
    *TERMS,
    Setting('hazards', '', 'A file of hazards to lay over the map.', fixed=True),
    Setting('rewards', '', 'A file of rewards to lay over the map.', fixed=True),
    Setting('graph', -1, 'Which graph of an Open-RMF building to read; -1 takes the first.',
            (-1, 10**6), fixed=True),
    Setting('repeat_arcs', False, 'Let a robot use an arc more than once.', fixed=True),
)


class MapPublisher(BaseNode):
    """Reads the map once, and stays so that late subscribers get it."""

    def __init__(self, **options: Any) -> None:
        super().__init__('map_publisher', **options)
        given = Parameters(self, SETTINGS)
        if not given['map']:
            raise InputError('the parameter map is not set; give a file or a bundled mission')
        mission = load_mission(
            given['map'], graph=None if given['graph'] < 0 else given['graph'],
            repeat_arcs=given['repeat_arcs'],
            **{name: given[name] or None for name in (
                'base', 'robots', 'hazards', 'rewards', 'team', 'deadline', 'delivery')})
        self._publisher = self.create_publisher(TopologicalMap, MAP, LATCHED)
        self._documents = self.create_publisher(String, DOCUMENT, LATCHED)
        self._documents.publish(String(data=whole_mission_json(mission)))
        self._publisher.publish(map_message(mission, self.now()))
        self.inform(f'published {mission}')


def main() -> int:
    """Run the node."""
    return run_node(MapPublisher)
