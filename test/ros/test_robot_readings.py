"""A battery and a dosimeter, from a RobotNode's attributes and from a bridged robot's topics."""
import itertools
import math

import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

from botohe_planner import Arc, Mission, msg, Node, Robot
from botohe_planner.execution.protocol import Pose
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.gauges import ABSURD, battery_reading, DoseTotal, Dosimeter
from botohe_planner.ros.robots.robot_node import RobotNode
from botohe_planner.ros.topics import REPORTS
from support.nav2 import nav2_environment, StandIn
from support.nodes import until

NODES = [f'n{index}' for index in range(9)]
SPACING = SPEED = 5.0
MAPPED_RATE = 360.0  # So each arc should take a second and 0.1 mSv, and the trail 1.6 mSv.
MAX_DOSE = 3.0
HOTTER = 4
FIRST_CHARGE, DRAIN_A_METRE = 0.6, 0.014  # The trail is 80 m long.


class Rover(RobotNode):
    """It drives along x. ``measure`` is called with it at every tick."""

    def __init__(self, **options):
        super().__init__('rover', **options)
        self.pose, self.driven, self.measure = Pose(), 0.0, lambda rover: None

    def drive(self, leg):
        x, goal = self.pose.position[0], leg.goal.position[0]
        step = min(abs(goal - x), SPEED / 10)
        self.pose = Pose((x + math.copysign(step, goal - x), 0, 0))
        self.driven += step
        self.measure(self)
        return self.pose.position[0] == goal

    def stand(self):
        self.measure(self)


def fly(ros, dwell=0.0):
    """Send a robot to the end of a corridor and back, and return its reports."""
    nodes = [Node(name, index, (SPACING * index, 0, 0), dwell=dwell if index == 1 else 0.0)
             for index, name in enumerate(NODES)]
    arcs = [Arc(*ends, 1.0, dose_rate=MAPPED_RATE)
            for pair in itertools.pairwise(NODES) for ends in (pair, pair[::-1])]
    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
    ros.embed(Planner, iterations=2, require_robots=True, replan_time_limit=0.05)
    ros.publish_map(Mission(nodes, arcs, 'n0', [Robot('robot_1', speed=SPEED, max_dose=MAX_DOSE)]))
    until(lambda: reports and (reports[-1].battery, reports[-1].dose) != (-1, -1), 'a reading')
    ros.fly(robot_1=NODES + NODES[-2::-1])
    return reports


def check_that_it_came_home_early(ros, reports, reason):
    end = ros.snapshot(lambda it: it.phase == 'finished')
    turns = {fact.reason for report in reports for fact in report.facts
             if fact.kind == 'turned_home'}
    turns.update(filter(None, [end.robots[0].trimmed_for]))  # The planner may have been first.
    assert (turns, end.robots[0].at_home, NODES[-1] in end.visited) == ({reason}, True, False)
    return end.robots[0]


def wait_for_alerts(ros, *codes):
    """Wait until the alerts about readings are just these."""
    ros.snapshot(lambda it: set(codes) == {
        alert.code for alert in it.alerts if alert.code.startswith(('dose_', 'battery_'))})


def start_bridge(ros, **parameters):
    nav2 = StandIn(ros)
    ros.start('nav2_bridge', nav2_environment(), **parameters)
    nav2.set('robot_1', speed=SPEED)


def keep_publishing(ros, topic, kind, make, qos=qos_profile_sensor_data):
    """Publish ten times a second, except while ``make`` returns None."""
    publisher = ros.node.create_publisher(kind, f'robot_1/{topic}', qos)
    ros.node.create_timer(0.1, lambda: (message := make()) and publisher.publish(message))


def test_a_robot_node_comes_home_by_itself_before_its_battery_is_flat(ros):
    def measure(rover):
        rover.battery = FIRST_CHARGE - DRAIN_A_METRE * rover.driven

    rover = ros.embed(Rover)
    rover.measure = measure
    robot = check_that_it_came_home_early(ros, fly(ros), 'battery')
    assert 0 < robot.battery == pytest.approx(rover.battery)


def test_a_robot_node_comes_home_by_itself_from_a_site_that_is_hotter_than_its_map(ros):
    def measure(rover):
        rover.dose = 70 + HOTTER * 0.1 * rover.driven / SPACING  # Only the rise counts.

    rover = ros.embed(Rover)
    rover.measure = measure
    robot = check_that_it_came_home_early(ros, fly(ros), 'dose')
    assert MAX_DOSE > robot.dose == pytest.approx(rover.dose - 70, abs=0.1)


def test_a_bridged_robot_comes_home_by_itself_before_its_battery_is_flat(ros):
    def charge():
        places = [report.pose.position.x for report in reports if report.has_pose]
        driven = sum(abs(one - other) for one, other in itertools.pairwise(places))
        return BatteryState(percentage=FIRST_CHARGE - DRAIN_A_METRE * driven)

    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
    start_bridge(ros)
    keep_publishing(ros, 'battery_state', BatteryState, charge)
    robot = check_that_it_came_home_early(ros, fly(ros), 'battery')
    assert 0 < robot.battery < FIRST_CHARGE


def test_a_bridged_robot_comes_home_by_itself_from_a_site_that_is_hotter_than_its_map(ros):
    def rate():
        is_out = reports and reports[-1].place.heading
        return Float64(data=HOTTER * MAPPED_RATE if is_out else 0.0)

    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
    start_bridge(ros)
    keep_publishing(ros, 'dose_rate', Float64, rate, REPORTS)
    robot = check_that_it_came_home_early(ros, fly(ros), 'dose')
    assert robot.dose == pytest.approx(reports[-1].dose, rel=0.2)


def test_a_robot_nodes_readings_that_are_absurd_or_stop_are_pointed_out(ros):
    given = {'battery': 0.85, 'dose': 1.0}
    rover = ros.embed(Rover, reading_timeout=2)
    rover.measure = lambda rover: [setattr(rover, *reading) for reading in dict(given).items()]
    fly(ros, dwell=600)
    ros.snapshot(lambda it: it.robots[0].dose_is_measured and it.robots[0].reason == 'working')
    given.update(battery=85, dose='high')
    wait_for_alerts(ros, 'battery_absurd', 'dose_absurd')
    given.clear()
    wait_for_alerts(ros, 'battery_unmeasured', 'dose_unmeasured')
    assert rover.battery == 85


def test_a_bridged_robots_readings_that_are_absurd_or_stop_are_pointed_out(ros):
    given = {'battery': BatteryState(percentage=0.85), 'rate': Float64(data=1.0)}
    start_bridge(ros, reading_timeout=2)
    keep_publishing(ros, 'battery_state', BatteryState, lambda: given['battery'])
    keep_publishing(ros, 'dose_rate', Float64, lambda: given['rate'])
    fly(ros, dwell=600)
    ros.snapshot(lambda it: it.robots[0].dose_is_measured and it.robots[0].reason == 'working')
    given.update(battery=BatteryState(percentage=85.0), rate=Float64(data=-1.0))
    wait_for_alerts(ros, 'battery_absurd', 'dose_absurd')
    given.update(battery=BatteryState(percentage=math.nan), rate=None)
    wait_for_alerts(ros, 'battery_unmeasured', 'dose_unmeasured')
    given.update(battery=BatteryState(percentage=0.85))
    wait_for_alerts(ros, 'dose_unmeasured')
    given.update(battery=BatteryState(voltage=24.0))  # Its driver has left the rest unset.
    wait_for_alerts(ros, 'battery_unmeasured', 'dose_unmeasured')
    given.update(battery=BatteryState(percentage=0.84), rate=Float64(data=1.0))
    wait_for_alerts(ros)
    assert ros.snapshot(lambda it: it.robots[0].dose_is_measured).robots[0].dose < 1


def test_a_dose_rate_holds_until_the_next_and_no_peak_between_two_polls_is_lost():
    meter = Dosimeter({'reading_timeout': 10})
    assert meter.count([], 0, 1) is None
    assert [meter.count(rates, 0, now) for now, rates in enumerate(
        ([3600], [], [0, 36000, 0, 0], []), 2)] == pytest.approx([1, 2, 4.5, 4.5])


@pytest.mark.parametrize(('rates', 'reported'), [
    ([-1.0], ABSURD), ([math.inf], ABSURD), ([1e12], ABSURD), ([math.nan], None), ([], None)])
def test_while_no_rate_can_be_believed_the_total_goes_on_at_the_expected_rate(rates, reported):
    meter = Dosimeter({'reading_timeout': 10})
    assert meter.count([3600], 0, 1) == 0
    assert meter.count(rates, 360, 21) == reported
    assert meter.count([3600], 360, 22) == pytest.approx(2 + 1)


def test_a_total_that_is_no_longer_renewed_goes_on_at_the_expected_rate_until_its_timeout():
    meter = DoseTotal({'reading_timeout': 10})
    meter.reading.renew(100, 1)
    assert [meter.count(3600, now) for now in (1, 5, 11, 12)] == [100, 104, 110, None]


def test_a_total_that_rises_less_than_expected_never_seems_to_be_reset():
    meter, reported = DoseTotal({'reading_timeout': 10}), []
    for now in range(9):
        if now % 3 == 0:
            meter.reading.renew(now / 3, now)
        reported.append(meter.count(3600, now))
    assert reported == [0, 1, 2, 2, 2, 3, 3, 3, 4]


@pytest.mark.parametrize(('values', 'reported'), [
    ([0.9, 0, 0, 0.89], [0.9, ABSURD, ABSURD, 0.89]),
    ([0.9, 0.1, 0.1, 0.1], [0.9, ABSURD, ABSURD, 0.1])])
def test_a_sudden_fall_of_a_gauge_counts_only_once_it_has_lasted(values, reported):
    battery, meter = battery_reading({'reading_timeout': 10}), DoseTotal({'reading_timeout': 10})
    for now, value, expected in zip((0, 2, 4, 6), values, reported):
        battery.renew(value, now)
        meter.reading.renew(value, now)
        assert (battery.read(now), meter.count(0, now)) == (expected, expected)
