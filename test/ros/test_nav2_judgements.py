"""The bridge's judgements that need no node."""
import math
from types import SimpleNamespace

from action_msgs.msg import GoalStatus
import pytest

from botohe_planner.execution.follower import Leg
from botohe_planner.execution.protocol import Pose, Waypoint
from botohe_planner.ros.robots.leg_progress import LegProgress
from botohe_planner.ros.robots.nav2_failures import failure_of
from botohe_planner.ros.robots.passing import has_passed, legs_in_reach


def at(x, y=0.0):
    return Pose((x, y, 0.0))


def leg_to(x, y=0.0, length=0.0, delay=0.0):
    goal = Waypoint('goal', at(x, y), length=length, delay=delay)
    return Leg(Waypoint('source'), goal, at(x, y))


@pytest.mark.parametrize(('robot', 'route', 'reach'), [
    (2.9, [(5, 0), (10, 0)], 1), (3.1, [(5, 0), (10, 0)], 2),
    (4.4, [(5, 0), (5, 5)], 1), (4.6, [(5, 0), (5, 5)], 2),
    (4.4, [(5, 0), (0, 0)], 1), (4.6, [(5, 0), (0, 0)], 2),
    (0.0, [(0.9, 0), (1.8, 0), (2.7, 0), (3.6, 0)], 3),
    (0.0, [(0.9, 0), (1.8, 0), (1.8, 3)], 2),
    (0.0, [(1.5, 0), (0.8, 0), (3, 0)], 1)])
def test_a_goal_moves_on_early_on_a_straight_and_late_at_a_corner(robot, route, reach):
    assert legs_in_reach(at(robot), [leg_to(*goal) for goal in route], 0.5, 2.0) == reach


@pytest.mark.parametrize(('before', 'after', 'passed'), [
    (at(4.3), at(5.7), True), (at(4.3, 0.6), at(5.7, 0.6), False), (at(2), at(8), False)])
def test_a_waypoint_is_passed_between_two_poses_but_not_by_a_jump(before, after, passed):
    progress = LegProgress(leg_to(5), before, 0)
    progress.note(after, 1)
    assert has_passed(progress, 0.5, 2.0) == passed


def gives_up_after(leg, way, seconds=600):
    progress = LegProgress(leg, way(0), 0)
    for now in range(seconds):
        progress.note(way(now), now)
        if progress.futility(now, 40):
            return now
    return None


@pytest.mark.parametrize('length', [2, 15, 200])
@pytest.mark.parametrize('turning', [0.0, 0.1, 0.4])
def test_a_robot_that_circles_or_stands_is_given_up_within_a_minute(length, turning):
    arrival = (length - 1) / 0.5

    def way(now):
        angle = max(0, now - arrival) * turning
        return at(now * 0.5) if now < arrival else at(length - math.cos(angle), math.sin(angle))

    assert 0 < gives_up_after(leg_to(length, length=length), way) - arrival < 60


def test_a_robot_may_stand_at_a_door_for_its_delay_and_the_timeout():
    assert gives_up_after(leg_to(5, length=5, delay=90), lambda now: at(0)) == 131


def test_a_slow_robot_and_one_on_a_hairpin_make_progress():
    def hairpin(now):
        return at(min(now, 600 - now) / 10, now / 300)

    assert gives_up_after(leg_to(30, length=30), lambda now: at(now * 0.05)) is None
    assert gives_up_after(leg_to(0, 2, length=60), hairpin) is None
    assert gives_up_after(leg_to(0, 2, length=2), hairpin) < 60


@pytest.mark.parametrize(('result', 'recoveries', 'blocks_way', 'words'), [
    ({}, 0, False, 'aborted'), ({}, 3, True, 'after trying to recover'),
    ({'error_code': 0}, 3, False, 'see the log'),
    ({'error_code': 206, 'error_msg': 'lethal cost'}, 0, True, 'occupied: lethal cost'),
    ({'error_code': 777, 'error_msg': 'door jammed'}, 3, False, '777: door jammed')])
def test_an_abort_is_judged_by_its_code_and_on_humble_by_its_recoveries(
    result, recoveries, blocks_way, words,
):
    failure = failure_of(GoalStatus.STATUS_ABORTED, SimpleNamespace(**result), recoveries)
    assert (failure.blocks_way, words in failure.reason) == (blocks_way, True)
