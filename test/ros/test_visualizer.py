from geometry_msgs.msg import PointStamped
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from botohe_planner import Mission, msg, Node
from botohe_planner.ros.display.markers.site import draw_site
from botohe_planner.ros.display.markers.stage import Stage
from botohe_planner.ros.display.visualizer import Visualizer
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import LATEST
from support.flights import RING
from support.missions import square, two_way


def showing(ros, topic, name):
    return ros.latest(
        MarkerArray, topic,
        lambda array: any(marker.ns == name for marker in array.markers)).markers


def test_a_click_on_the_chart_previews_and_never_dispatches(ros, museum):
    ros.embed(Planner, iterations=3)
    ros.embed(Visualizer)
    ros.publish_map(museum)
    front = ros.latest(msg.ParetoFront, 'pareto_front', lambda front: front.finished)
    markers = ros.latest(MarkerArray, 'markers', lambda array: any(
        marker.text == front.knee for marker in array.markers) and not any(
        marker.text == '(searching)' for marker in array.markers)).markers
    assert markers[0].action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    (dots,) = (marker for marker in markers
               if (marker.ns, marker.type) == ('front', Marker.SPHERE_LIST))
    ros.publish('clicked_point', PointStamped(point=dots.points[-1]), LATEST)
    ros.latest(msg.TeamPlan, 'previewed_plan', lambda plan: plan.id == front.plans[-1].id)
    showing(ros, 'markers', 'trails/robot_3')
    assert ros.mission(lambda state: True).phase == 'idle'


def test_losses_are_shown_where_they_happened(ros):
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.embed(Visualizer)
    ros.embed(FleetSimulator, time_scale=100)
    ros.publish_map(square(1, survival=1e-9))
    ros.fly(robot_1=RING)
    (cross,) = (marker for marker in showing(ros, 'mission_markers', 'losses')
                if marker.ns == 'losses')
    assert 2 <= sum(point.x for point in cross.points) / 4 <= 8


def test_a_large_map_without_positions_takes_a_few_markers():
    nodes = [Node(str(number), number % 7) for number in range(10_000)]
    arcs = two_way(*((str(number), str((number - 1) // 3), 0.9) for number in range(1, 10_000)))
    stage = Stage(Mission(nodes, arcs, '0'))
    draw_site(canvas := stage.canvas(Header()), stage)
    assert len(set(stage.layout.points.values())) == 10_000
    assert len([marker for marker in canvas.markers if marker.ns != 'legend']) < 20
