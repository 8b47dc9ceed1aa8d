import dataclasses
import itertools

from geometry_msgs.msg import PointStamped
from std_msgs.msg import Header, String
from visualization_msgs.msg import Marker, MarkerArray

from botohe_planner import Mission, msg, Node, Robot, srv
from botohe_planner.control.status.snapshot import snapshot_json
from botohe_planner.plots.palette import rgb
from botohe_planner.ros.display.markers.canvas import line_width
from botohe_planner.ros.display.markers.colours import LOSS
from botohe_planner.ros.display.markers.mission import draw_mission
from botohe_planner.ros.display.markers.plans import draw_plan
from botohe_planner.ros.display.markers.scene import Scene
from botohe_planner.ros.display.markers.site import draw_site
from botohe_planner.ros.display.visualizer import Visualizer
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import LATEST
from support.flights import flying, RING, wait
from support.lanes import dead_end, TO_THE_END
from support.missions import square, two_way
from support.nodes import until, with_readings
from support.places import in_trouble
from support.survey import survey, TRAILS


def showing(ros, topic, name):
    return ros.latest(
        MarkerArray, topic,
        lambda array: any(marker.ns == name for marker in array.markers)).markers


def on_screen(arrays):
    """Return what one display of rviz2 shows after some messages, by namespace and id."""
    shown = {}
    for array in arrays:
        keys = [(marker.ns, marker.id) for marker in array.markers]
        assert len(set(keys)) == len(keys), 'rviz2 calls a repeat an error, even in a DELETEALL'
        for key, marker in zip(keys, array.markers):
            if marker.action == Marker.DELETEALL:
                shown = {old: kept for old, kept in shown.items() if marker.ns not in ('', old[0])}
            elif marker.action == Marker.DELETE:
                shown.pop(key, None)
            else:
                shown[key] = marker
    return shown


def words(markers):
    return [marker.text for marker in markers if marker.text]


def names_on(mission):
    scene = Scene(mission)
    draw_site(canvas := scene.canvas(Header()), scene)
    return scene, [marker for marker in canvas.markers if marker.ns.endswith('names')]


def drawn(namespace, draw, mission, *what):
    scene = Scene(mission)
    draw(canvas := scene.canvas(Header()), scene, *what)
    return [marker for marker in canvas.markers if marker.ns == namespace]


def labels(mission, snapshot):
    return ' '.join(words(drawn('labels', draw_mission, mission, snapshot)))


def grid(side, reward, **options):
    """A square of nodes that are 2 m apart, with names too long for that."""
    cells = list(itertools.product(range(side), repeat=2))
    name = 'aisle_{}_shelf_{}'.format
    nodes = [Node(name(x, y), reward(x, y), (2.0 * x, 2.0 * y, 0.0)) for x, y in cells]
    arcs = two_way(*((name(x, y), name(*other), 0.9) for x, y in cells
                     for other in ((x + 1, y), (x, y + 1)) if max(other) < side))
    return Mission(nodes, arcs, name(0, 0), **options)


def test_a_click_on_the_chart_previews_and_never_dispatches(ros, museum):
    ros.embed(Planner, iterations=3)
    ros.embed(Visualizer)
    ros.publish_map(museum)
    front = ros.latest(msg.ParetoFront, 'pareto_front', lambda front: front.finished)
    markers = ros.latest(MarkerArray, 'markers', lambda array: any(
        marker.text == front.knee for marker in array.markers) and not any(
        marker.text == '(searching)' for marker in array.markers)).markers
    (dots,) = (marker for marker in markers
               if (marker.ns, marker.type) == ('front', Marker.SPHERE_LIST))
    ros.publish('clicked_point', PointStamped(point=dots.points[-1]), LATEST)
    ros.latest(msg.TeamPlan, 'previewed_plan', lambda plan: plan.id == front.plans[-1].id)
    showing(ros, 'markers', 'trails/robot_3')
    assert ros.mission(lambda state: True).phase == 'idle'


def test_rviz2_is_left_with_nothing_of_an_earlier_plan_or_map(ros, museum):
    ros.embed(Planner, iterations=3)
    ros.embed(Visualizer)
    stream = ros.listen(MarkerArray, 'markers')

    def namespaces_once_it_says(word):
        until(lambda: stream and word in words(stream[-1].markers), word)
        heard = list(stream)
        assert on_screen(heard) == on_screen(heard[-1:])
        return {name for name, _ in on_screen(heard)}

    ros.publish_map(museum)
    front = ros.latest(msg.ParetoFront, 'pareto_front', lambda front: front.finished)
    safest, *_, boldest = sorted(front.plans, key=lambda plan: plan.expected_reward)
    assert ros.select(boldest.id, preview=True).success
    assert 'trails/robot_3' in namespaces_once_it_says(boldest.id)
    assert ros.select(safest.id, preview=True).success
    assert 'trails/robot_3' not in namespaces_once_it_says(safest.id)
    ros.publish_map(grid(2, lambda x, y: x))
    namespaces_once_it_says('aisle_1_shelf_1')


def test_a_robot_is_labelled_with_where_it_is_and_leaves_no_markers_behind(ros):
    ros.embed(Planner, iterations=2, require_robots=True)
    ros.embed(Visualizer)
    ros.embed(FleetSimulator, time_scale=100)
    stream = ros.listen(MarkerArray, 'mission_markers')
    ros.publish_map(square([Robot('rover', end='b')]))
    ros.fly(rover=['base', 'a', 'b'])
    until(lambda: stream and 'at b ' in ' '.join([*words(stream[-1].markers), '']), 'the label')
    heard = list(stream)
    assert on_screen(heard) == on_screen(heard[-1:])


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
    scene = Scene(Mission(nodes, arcs, '0'))
    draw_site(canvas := scene.canvas(Header()), scene)
    assert len(set(scene.layout.points.values())) == 10_000
    assert len([marker for marker in canvas.markers if marker.ns not in ('legend', 'names')]) < 20
    named = set(words(marker for marker in canvas.markers if marker.ns == 'names'))
    assert len(named) == 1500
    assert named > {'0', *(node.id for node in nodes if node.reward == 6)}


def test_a_large_map_names_its_targets_and_where_robots_start_and_end():
    mission = grid(30, lambda x, y: float(x % 3 == y % 2 == 1),
                   robots=[Robot('rover', start='aisle_3_shelf_4', end='aisle_6_shelf_8')])
    _, names = names_on(mission)
    assert sorted(words(names)) == sorted(
        [*mission.rewards, mission.base, 'aisle_3_shelf_4', 'aisle_6_shelf_8'])


def test_a_small_map_names_every_node(museum):
    assert sorted(words(names_on(museum)[1])) == sorted(museum.node)


def test_crowded_targets_are_all_named_beside_their_nodes_and_none_over_another():
    scene, names = names_on(grid(9, lambda x, y: 1.0))
    assert sorted(words(names)) == sorted(scene.mission.node)
    boxes = [(complex(name.pose.position.x, name.pose.position.y),
              complex(line_width(name.text, name.scale.z), name.scale.z) / 2) for name in names]
    for name, (centre, _) in zip(names, boxes):
        assert abs(centre - scene.layout.points[name.text]) < 2.5
    for (centre, half), (other, its_half) in itertools.combinations(boxes, 2):
        apart, reach = centre - other, 0.999 * (half + its_half)
        assert abs(apart.real) > reach.real or abs(apart.imag) > reach.imag


def test_a_target_and_a_spare_that_the_operator_adds_are_drawn(ros):
    ros.embed(Planner, iterations=2)
    ros.embed(Visualizer)
    ros.publish_map(square(1))
    ros.status('ready')
    assert ros.call(srv.AddTarget, 'add_target', name='valve', x=13.0, y=10.0, reward=5.0).success
    assert ros.call(srv.AddRobot, 'add_robot', name='spare').success
    ros.latest(MarkerArray, 'markers', lambda array: all(
        any(marker.text.startswith(word) for marker in array.markers)
        for word in ('valve', 'spare')))


def test_the_map_is_drawn_with_the_rewards_and_survivals_that_the_operator_has_set(ros):
    def drawn(mission):
        draw_site(canvas := (scene := Scene(mission)).canvas(Header(frame_id='map')), scene)
        return words(canvas.markers)

    ros.embed(Planner, iterations=2)
    ros.embed(Visualizer)
    ros.publish_map(mission := square(1))
    ros.status('ready')
    assert ros.call(srv.UpdateMap, 'update_map', node='a', reward=70.0,
                    source='a', target='b', survival=0.3).success
    edited = drawn(mission.replace(
        nodes=[dataclasses.replace(node, reward=70) if node.id == 'a' else node
               for node in mission.nodes],
        arcs=[dataclasses.replace(arc, survival=0.3) if {arc.source, arc.target} == {'a', 'b'}
              else arc for arc in mission.arcs]))
    assert edited != drawn(mission)
    ros.latest(MarkerArray, 'markers', lambda array: words(array.markers)[:len(edited)] == edited)


def test_a_timed_plan_shows_its_work_its_budgets_and_the_value_kept(ros):
    ros.embed(Planner, iterations=2)
    ros.embed(Visualizer)
    ros.publish_map(survey(deadline=1200))
    front = ros.latest(msg.ParetoFront, 'pareto_front', lambda front: front.finished)
    assert ros.select(front.plans[-1].id, preview=True).success
    wanted = {front.plans[-1].id, 'kept,', 'forecasts'}
    markers = ros.latest(
        MarkerArray, 'markers', lambda array: wanted <= set(words(array.markers))).markers
    assert {marker.ns.partition('/')[0] for marker in markers} > {
        'work', 'times', 'radios', 'windows', 'dose'}
    assert 'of 20 min, dose' in ' '.join(words(marker for marker in markers if marker.ns == 'key'))


def test_a_label_has_the_time_and_dose_left_and_warns_of_a_limit_that_will_break():
    def in_red():
        return [marker.text for marker in drawn('labels', draw_mission, survey(), world.snapshot)
                if (marker.color.r, marker.color.g, marker.color.b) == rgb(LOSS)]

    world = flying(survey(), TRAILS)
    wait(world, 180)
    # The cart has 750 s and a dose of 6, and has stood at the valve for a minute, at 60 an hour.
    assert 'at valve 9 min 30 s left dose 5 left battery 78%' in labels(survey(), world.snapshot)
    assert labels(survey(), world.snapshot).endswith('at base')
    assert not in_red()
    world.controller.command('pause', ())
    wait(world, 600)
    assert ' '.join(in_red()) == (
        'BROKE dose limit, endurance, battery limit 30 s over dose 5 over battery 6%')


def test_a_label_says_what_is_not_measured_and_when_a_robot_was_last_heard():
    wait(world := flying(survey(), TRAILS), 179)
    world.relay = with_readings(None)
    wait(world, 1)
    assert 'dose 5 left (reckoned) battery 78% (reckoned)' in labels(survey(), world.snapshot)
    world.cut_off.add('cart')
    wait(world, 10)
    assert 'at valve, heard at 3 min ' in labels(survey(), world.snapshot)


def test_a_label_has_the_battery_in_a_mission_without_times_or_doses():
    world = flying(square(1), {'robot_1': RING})
    world.relay = with_readings(0.62)
    wait(world, 3)
    assert labels(square(1), world.snapshot) == 'robot_1 base > a battery 62%'


def test_the_time_left_runs_down_while_nothing_else_changes(ros):
    ros.embed(Visualizer)
    ros.publish_map(survey())
    snapshot = flying(survey(), TRAILS).snapshot
    for seconds, left in ((150, '10 min left'), (210, '9 min left')):
        later = dataclasses.replace(snapshot, mission_seconds=seconds)
        ros.publish('mission_snapshot', String(data=snapshot_json(later)))
        ros.latest(MarkerArray, 'mission_markers',
                   lambda array, left=left: left in ' '.join(words(array.markers)))


def test_robots_that_wait_at_a_single_lane_say_for_whom():
    mission = dead_end(3)
    world = flying(mission, dict.fromkeys(mission.robot, TO_THE_END))
    wait(world, 20)
    assert 'robot_2, robot_3 waiting for robot_1 at mouth' in labels(mission, world.snapshot)


def test_single_lanes_alone_have_walls_and_a_place_in_the_legend():
    (walls,) = drawn('single_lanes', draw_site, dead_end(1))
    assert sorted(round(point.x / 10) for point in walls.points) == [1, 1, 2, 2, 2, 2, 3, 3]
    assert sum(point.y > 0 for point in walls.points) == 4
    assert 'lane' in words(drawn('legend', draw_site, dead_end(1)))
    assert not drawn('single_lanes', draw_site, square())
    assert 'lane' not in words(drawn('legend', draw_site, square()))


def test_the_key_tells_long_names_apart():
    names = 'inspection_rover_1', 'inspection_rover_2'
    plan = msg.TeamPlan(id='a', trails=[msg.TrailPlan(robot=it, nodes=['base']) for it in names])
    key = drawn('key', draw_plan, square(list(map(Robot, names))), plan, 'PREVIEW')
    assert words(key) == ['inspe..ver_1:', 'stays', 'inspe..ver_2:', 'stays']


def test_areas_broken_limits_and_the_countdown_are_drawn():
    world = in_trouble()
    areas = drawn('areas', draw_mission, world.mission, world.snapshot)
    assert ' '.join(words(areas)) == 'spill: dose <b>fire: closed'
    fire = [marker for marker in areas if marker.type == Marker.LINE_LIST][-1]
    assert {round(abs(complex(it.x - 10, it.y - 10)), 1) for it in fire.points} == {2.5}
    told = labels(world.mission, world.snapshot)
    assert 'BROKE dose limit' in told
    assert f'may stand {int(world.snapshot.robots[1].seconds_to_spare)} s' in told
