"""What a node takes from topological_map."""
from pathlib import Path
import re

from nav_msgs.msg import OccupancyGrid
import pytest
from rclpy.serialization import serialize_message

from botohe_planner import InputError, load_mission, msg, Robot, save_mission
from botohe_planner.model.backdrop import Backdrop, ring_round, Zone
from botohe_planner.ros import map_message
from botohe_planner.ros.map_listener import MapListener
from botohe_planner.ros.map_publisher import MapPublisher
from botohe_planner.ros.parameters import Parameters, TEAM
from botohe_planner.ros.running import BaseNode
from botohe_planner.ros.topics import LATCHED
from support.missions import square
from support.nodes import until

TIMED = square().replace(deadline=60)


class Listener(BaseNode):

    def __init__(self, **options):
        super().__init__('listener', **options)
        self.taken, self.refused = [], []
        MapListener(self, self.settings(), self.taken.append, self.refused.append)

    def settings(self):
        return Parameters(self, TEAM)


class ListenerWithoutSettings(Listener):

    def settings(self):
        return None


def test_a_team_is_put_on_a_map_from_somebodys_node(ros, write):
    listener = ros.embed(Listener, team=str(write('name,speed\nspot,2')), deadline='1 min')
    ros.publish_map(square())
    (mission,) = until(lambda: listener.taken)
    assert mission == TIMED.replace(robots=[Robot('spot', speed=2)])


@pytest.mark.parametrize('mission', [TIMED, square()])
def test_the_publishers_map_is_the_whole_mission(ros, tmp_path, mission):
    backdrop = Backdrop(zones=(Zone('fire', (ring_round(0, 0, 1),), (('dose_rate', 2.0),)),))
    save_mission(mission.replace(backdrop=backdrop), path := tmp_path / 'site.yaml')
    listener = ros.embed(Listener)
    ros.embed(MapPublisher, map=str(path))
    assert until(lambda: listener.taken) == [mission]
    assert listener.taken[0].backdrop == backdrop


def test_without_settings_a_map_is_taken_as_it_is_with_one_robot_if_it_lists_none(ros):
    listener = ros.embed(ListenerWithoutSettings)
    ros.publish_map(TIMED)
    assert until(lambda: listener.taken) == [TIMED]
    message = map_message(TIMED)
    message.robots = []
    ros.publish('topological_map', message)
    assert until(lambda: listener.taken[1:]) == [TIMED.replace(robots=1)]


def test_a_message_that_lacks_fields_is_refused_with_advice(ros):
    listener = ros.embed(Listener)
    publisher = ros.node.create_publisher(msg.TopologicalMap, 'topological_map', LATCHED)
    publisher.publish(serialize_message(map_message(TIMED))[:-40])
    assert 'is built with this version' in str(until(lambda: listener.refused)[0])
    assert not listener.taken


def test_the_manuals_own_node_publishes_its_map(ros, write):
    page = (Path(__file__).parents[2] / 'docs' / 'launching.md').read_text()
    (example,) = (code for code in re.findall(r'```python\n(.*?)```', page, re.DOTALL)
                  if 'map_message' in code)
    listener = ros.embed(Listener)
    ros.start('own_map', script=str(write(example, 'own_map.py')))
    assert until(lambda: listener.taken) == [load_mission('pump_house')]


def grid(columns):
    """Return free floor of 4 m by so many cells, of which the last 20 are unexplored."""
    message = OccupancyGrid(data=([0] * (columns - 20) + [-1] * 20) * 80)
    message.header.frame_id = 'site'
    message.info.resolution, message.info.width, message.info.height = 0.05, columns, 80
    return message


@pytest.mark.parametrize('topic', ['floor-1/map', 'a//map', '1st'])
def test_a_malformed_map_topic_is_named(ros, topic):
    with pytest.raises(InputError, match=f"map_topic is '{topic}'; give a ROS name"):
        ros.embed(MapPublisher, map_topic=topic)


def test_a_grid_becomes_a_map_once_it_holds_the_targets(ros, write):
    listener = ros.embed(Listener)
    publisher = ros.embed(MapPublisher, map_topic='map', base_at='1, 1', robot_radius=0.2,
                          targets=str(write('name,x,y\nV-1,5.5,2')), follow_map=True)
    publisher.complain = (complaints := []).append
    ros.publish('map', grid(120))
    assert "'V-1': (5.5, 2) is in unexplored space" in until(lambda: complaints)[0]
    ros.publish('map', grid(160))
    (mission,) = until(lambda: listener.taken)
    assert (mission.frame_id, mission.rewards, mission.base) == ('site', {'V-1': 1}, 'base')
    assert mission.backdrop.floor_plan.columns == 140
    ros.publish('map', grid(260))
    assert len(until(lambda: listener.taken[1:])[0].nodes) > len(mission.nodes)
