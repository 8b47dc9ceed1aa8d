"""One bridge against the stand-in for Nav2. Each test gives orders to a robot of its own."""
import contextlib
import dataclasses
import math
from pathlib import Path

import pytest

from botohe_planner import load_mission, Robot
from botohe_planner.execution.protocol import (
    Action,
    ActionKind,
    FOLLOW,
    HOLD,
    Limits,
    Pose,
    STOP,
    WayHome,
    Waypoint,
)
from botohe_planner.msg import RobotState
from botohe_planner.ros.topics import REPORTS
from support.bridge_rig import ENDS, PLACES, publish_team, Rig, Site
from support.missions import square
from support.nodes import Bench, until

USUAL = {'timeout': 10.0, 'progress_timeout': 40.0, 'goal_timeout': 600.0, 'pass_radius': 0.5,
         'max_deviation': 4.0, 'assume_at_start': False}


@pytest.fixture(scope='module')
def site(tmp_path_factory):
    with contextlib.closing(Bench(tmp_path_factory.mktemp('site'))) as ros:
        yield Site(ros)


@pytest.fixture
def robot(site):
    rigs = []

    def add(name=None, namespace=None, is_ready=True, others=(), **conditions):
        name = name or f'robot_{next(site.numbers)}'
        publish_team(site.ros, square().replace(robots=[Robot(name), *others]))
        rigs.append(Rig(site, name, name if namespace is None else namespace, conditions))
        if is_ready:
            rigs[-1].says('not_ready', '')
        return rigs[-1]

    site.configure(**USUAL)
    yield add
    for rig in rigs:
        rig.close()


def test_it_drives_through_waypoints_and_reports_each_only_when_it_is_there(robot):
    robot = robot(stalls_after=1.5)
    robot.follow('base', 'a', 'b', 'c')
    robot.awaits('goal', 2)
    report = robot.report('moving', lambda report: report.pose.position.x > 1.4)
    assert (robot.goals, report.place.node, report.place.heading) == (['a', 'b'], 'base', 'a')
    robot.set(stalls_after=4.5)
    robot.awaits('goal', 3)
    assert robot.report('moving', lambda it: it.pose.position.x > 4.4).place.node == 'a'
    robot.set(stalls_after=math.inf)
    robot.report('finished')
    assert (robot.goals, robot.ends) == (['a', 'b', 'c'], ['preempted', 'preempted', 'succeeded'])
    for report in robot.reports:
        assert report.pose.position.x >= PLACES[report.place.node or 'base'][0] - 0.51
    assert [fact.place.node for fact in robot.facts('arrived')] == ['a', 'b', 'c']


@pytest.mark.parametrize(('dwell', 'yaw'), [(0.3, 0), (0, 90)])
def test_it_stops_to_dwell_or_turn_and_before_a_withheld_arc_or_another_floor(robot, dwell, yaw):
    robot = robot()
    actions = (Action('work', ActionKind.WORK, dwell),) if dwell else ()
    busy = {'actions': actions, 'pose': Pose((3, 0, 0), math.radians(yaw))}
    robot.follow('base', 'a', 'b', 'c', a=busy, released=3)
    assert robot.stands_for('unreleased').place.node == 'b'
    robot.follow('base', 'a', 'b', 'c', c={'changes_floor': True})
    assert robot.stands_for('floor').state == 'holding'
    assert (robot.goals, robot.ends) == (['a', 'b'], ['succeeded'] * 2)
    assert robot.events('goal')[0]['yaw'] == yaw


def test_a_new_order_costs_no_stop_unless_it_withholds_an_arc_that_the_goal_spans(robot):
    robot = robot(stalls_after=1.5)
    robot.follow('base', 'a', 'b')
    robot.awaits('goal', 2)
    robot.follow('base', 'a', 'b', b={'survival': 0.5}, plan_id='another')
    robot.report('moving')
    assert robot.ends == ['preempted']
    robot.follow('base', 'a', 'b', released=2)
    robot.awaits('goal', 3)
    robot.set(stalls_after=math.inf)
    assert robot.report('holding').place.node == 'a'
    assert (robot.goals, robot.ends) == (['a', 'b', 'a'], ['preempted', 'cancelled', 'succeeded'])


def test_a_success_that_belongs_to_the_replaced_goal_skips_no_waypoint(robot):
    robot = robot(stalls_after=2.6, script=['drive', 'claim'])
    robot.follow('base', 'a', 'left')
    robot.awaits('goal', 3)
    assert robot.report('moving').place.node == 'a'
    robot.set(stalls_after=math.inf)
    assert robot.report('finished').pose.position.y > 2.7
    assert robot.goals == ['a', 'left', 'left']


def test_a_pallet_on_a_waypoint_is_not_driven_past_and_blocks_its_own_arc(robot):
    robot = robot(pallet=PLACES['a'], stalls_after=1.5)
    robot.follow('base', 'a', 'b')
    robot.awaits('goal', 2)
    robot.set(stalls_after=math.inf)
    report = robot.report('blocked')
    assert (report.place.node, report.place.heading, robot.goals) == ('base', 'a', ['a', 'b', 'a'])
    assert 'on a way of 3.0 m' in report.detail
    assert robot.events('cancelled')[-1]['driven'] < 20
    assert not robot.facts('failed')


def test_an_obstacle_beyond_a_waypoint_is_not_blamed_on_the_arc_before_it(robot):
    robot = robot(stalls_after=1.5, script=['drive', 208, 'drive', 208, 208, 208, 208])
    robot.follow('base', 'a', 'b')
    robot.awaits('goal', 3)
    robot.set(stalls_after=2.6)
    report = robot.report('blocked')
    assert (report.place.node, robot.goals[:3]) == ('a', ['a', 'b', 'a'])
    assert 'error 208: there is no path (attempt 3)' in report.detail


@pytest.mark.parametrize('metres', [0, 1])
def test_a_stall_blocks_the_way_only_if_the_robot_can_still_move(site, robot, metres):
    site.configure(progress_timeout=3.0)
    robot = robot(stalls_after=metres)
    robot.follow('base', 'far')
    robot.stands_for('fault', 'check its motors')
    assert not robot.facts('blocked')
    robot.set(script=[105])
    robot.tell(FOLLOW)
    assert "no nearer to 'far'" in robot.report('blocked').detail


@pytest.mark.parametrize('error', [104, 208])
def test_a_robot_that_gets_wedged_has_a_fault_and_blocks_no_way(robot, error):
    robot = robot(stalls_after=1.5, is_wedged=True)
    robot.follow('base', 'far')
    robot.awaits('stands')
    robot.set(script=[error] * 2, aborts_with=error)
    assert f'error {error}' in robot.stands_for('fault', 'wedged').detail
    assert not robot.facts('blocked')


def test_a_success_short_of_a_covered_target_is_no_arrival_and_no_work_is_done(robot):
    robot = robot(stops_short=0.65)
    robot.follow('base', 'a', 'b', a={'actions': (Action('work', ActionKind.WORK, 0.1),)})
    assert robot.stands_for('fault', "0.9 m from 'a'").place.node == 'base'
    assert robot.facts('arrived') == robot.facts('began') == robot.facts('blocked') == []
    robot.set(stops_short=0.0)
    robot.tell(FOLLOW)
    robot.report('finished')
    assert [fact.outcome for fact in robot.facts('ended')] == ['done']


def test_a_robot_is_home_when_it_has_stopped_beside_those_that_stand_there(robot):
    robot = robot(at=(3, 0), stops_short=-0.65)
    robot.follow('a', 'base')
    assert robot.report('finished').pose.position.x > 0.8


def test_a_robot_that_turns_home_inside_an_arc_gets_a_goal_back_without_an_order(robot):
    robot = robot(stalls_after=2)
    robot.follow('base', 'far', far={'seconds': 6}, home='base', limits=Limits(deadline=16),
                 ways_home={'far': WayHome(Waypoint('base', source='far'), seconds=6)})
    robot.awaits('goal', 2)
    robot.set(stalls_after=math.inf)
    assert robot.report('finished').place.node == 'base'
    assert (robot.goals, robot.ends) == (['far', 'base'], ['cancelled', 'succeeded'])
    assert robot.facts('turned_home')[0].place.heading == 'far'
    assert robot.facts('departed')[-1].place.backing


def test_an_order_that_is_released_only_to_its_last_node_stops_it_inside_the_arc(robot):
    robot = robot(speed=1)
    robot.drives_far()
    robot.tell(FOLLOW, on_arc=True, released=1)
    report = robot.report('holding')
    assert (report.reason, report.place.heading) == ('unreleased', 'far')
    assert report.pose.position.x == pytest.approx(robot.awaits('stands')['at'][0])
    robot.tell(FOLLOW, released=2)
    robot.report('moving', lambda later: later.pose.position.x > report.pose.position.x + 0.3)
    assert (robot.goals, robot.ends) == (['far', 'far'], ['cancelled'])


def test_a_robot_that_strays_is_blocked_and_can_be_turned_back(site, robot):
    site.configure(max_deviation=2.0)
    robot = robot(detour=(2, 5), stalls_after=2.4)
    robot.follow('base', 'a')
    assert 'strayed 2.' in robot.report('blocked').detail
    robot.set(detour=None, stalls_after=math.inf)
    robot.follow('a', 'base', on_arc=True, turn_back=True)
    assert robot.report('finished').place.node == 'base'
    assert robot.facts('departed')[-1].place.backing


def test_trouble_of_nav2s_own_is_a_fault_that_waits_for_the_operator(robot):
    robot, words = robot(script=[208, 0, 'reject']), 'rejected the goal (attempt 3)'
    robot.follow('base', 'a')
    robot.stands_for('fault', words)
    robot.tell(FOLLOW, facts_known=0)  # It was on its way before the planner knew of the fault.
    robot.stands_for('outdated', words)
    assert len(robot.ends) == 3
    robot.tell(FOLLOW)
    robot.report('finished')
    assert not robot.facts('blocked')


def test_an_inactive_nav2_is_not_ready_and_is_a_fault_under_way(robot):
    robot = robot(state='inactive', is_ready=False)
    robot.says('not_ready', 'bt_navigator is inactive')
    robot.set(state='active')
    robot.says('not_ready', '')
    robot.drives_far()
    robot.set(state='inactive')
    robot.stands_for('fault', 'Nav2')
    robot.says('not_ready', 'is inactive')
    assert not robot.facts('blocked')


def test_a_paused_robot_is_moving_until_its_pose_rests(robot):
    robot = robot(has_no_brakes=True, speed=1)
    robot.drives_far()
    robot.tell(HOLD)
    robot.says('unconfirmed_stop', 'its pose keeps changing')
    assert robot.ends == ['cancelled']
    assert {report.state for report in robot.reports if report.place.heading} == {'moving'}
    robot.set(has_no_brakes=False)
    robot.report('holding')
    robot.says('unconfirmed_stop', '')


def test_when_the_navigator_is_killed_a_pause_stops_the_controller(robot):
    robot = robot(speed=1)
    robot.drives_far()
    robot.set(is_killed=True)
    robot.tell(HOLD)
    robot.says('unconfirmed_stop', 'has not confirmed')
    report = robot.report('holding')
    assert report.pose.position.x == pytest.approx(robot.awaits('stands')['at'][0])
    assert (robot.ends, bool(robot.events('controller cancelled'))) == ([], True)
    robot.says('unconfirmed_stop', '')


def test_a_silent_robot_has_a_fault_and_never_counts_as_stopped(site, robot):
    robot = robot(speed=0.5)
    robot.drives_far()
    site.configure(timeout=1.0, progress_timeout=2.5)
    robot.set(has_link=False)
    robot.stands_for('fault')
    robot.says('unconfirmed_stop', 'has not confirmed')
    faulted = robot.report().seconds
    later = robot.report(fits=lambda report: report.seconds > faulted + 4)  # A rest takes 3 s.
    assert (later.state, bool(later.unconfirmed_stop)) == ('moving', True)
    robot.set(has_link=True)
    robot.report('holding')
    assert (robot.ends, robot.facts('blocked')) == (['cancelled'], [])


@pytest.mark.parametrize(('conditions', 'fault', 'not_ready'), [
    # With AMCL, the robot could be ready before the bridge has a transform to lose.
    ({'amcl_frame': None}, 'error 102', 'no transform'),
    ({'is_humble': True, 'has_tf': False}, "'base_link'", "'base_link'")])
def test_a_lost_pose_is_a_fault_and_one_in_another_frame_is_ignored(
    site, robot, conditions, fault, not_ready,
):
    robot = robot(at=(1, 1), speed=1, **conditions)
    robot.follow('base', 'far')
    robot.awaits('goal')
    robot.set(is_localised=False)
    site.configure(timeout=2.0)
    robot.stands_for('fault', fault)
    robot.says('not_ready', not_ready)
    assert min(report.pose.position.x for report in robot.reports if report.has_pose) > 0.9
    assert not robot.facts('blocked')


def test_a_jump_of_the_pose_and_a_goal_that_takes_too_long_are_faults(site, robot):
    robot = robot(speed=1)
    robot.drives_far()
    robot.set(at=(1, 8))
    robot.stands_for('fault', 'jumped')
    site.configure(goal_timeout=0.2)
    robot.tell(FOLLOW)
    robot.stands_for('fault', 'no result')
    assert not robot.facts('blocked')


def test_it_yields_to_a_goal_sent_by_hand_until_it_is_resumed(robot):
    robot = robot(stalls_after=1)
    robot.follow('base', 'a')
    robot.awaits('stands')
    robot.by_hand(1, 50)
    robot.stands_for('fault', 'sent by hand')
    robot.tell(HOLD)
    robot.says('unconfirmed_stop', 'sent by hand')
    robot.set(stalls_after=3)
    robot.report('moving', lambda report: report.pose.position.y > 1.9)
    assert (robot.goals, robot.ends) == (['a', 'by hand'], ['preempted'])
    robot.tell(FOLLOW)
    robot.awaits('goal', 3)
    robot.set(stalls_after=math.inf)
    robot.report('finished')
    assert robot.ends == ['preempted', 'cancelled', 'succeeded']


def test_a_robot_driven_far_by_hand_stays_there_and_an_abort_stops_any_goal(robot):
    robot = robot(stalls_after=0)
    robot.follow('base', 'a')
    robot.report('moving')
    robot.tell(HOLD)
    robot.report('holding')
    robot.by_hand(1, 50)
    robot.set(stalls_after=5)
    robot.report(fits=lambda report: report.pose.position.y > 4.9)
    robot.tell(FOLLOW)
    robot.stands_for('fault', 'bring it nearer')
    assert robot.events('goal', *ENDS)[-1]['event'] == 'goal'
    robot.tell(STOP)
    robot.says('not_ready', '')
    assert (robot.goals[-1], robot.ends[-1]) == ('by hand', 'cancelled')


def test_it_yields_when_someone_cancels_its_goal_or_nav2_refuses_theirs(robot):
    robot = robot('treed', speed=0.5)
    robot.drives_far()
    robot.by_hand()
    robot.stands_for('fault', 'someone else cancelled')
    robot.tell(FOLLOW)
    robot.awaits('goal', 2)
    robot.by_hand(1, 1)
    robot.stands_for('fault', 'sent by hand')
    until(lambda: robot.ends == ['cancelled', 'refused', 'cancelled'], 'the cancellation')


@pytest.mark.parametrize('conditions', [
    {'amcl_frame': None}, {'has_tf': False}, {'amcl_frame': 'odom'}], ids=str)
def test_either_source_of_poses_is_enough(robot, conditions):
    robot = robot(at=(1, -2), **conditions)
    position = robot.report('idle').pose.position
    assert (position.x, position.y) == pytest.approx((1, -2))
    robot.follow('base', 'a')
    position = robot.report('finished').pose.position
    assert math.dist((position.x, position.y), PLACES['a']) < 0.5


def test_without_a_pose_in_the_maps_frame_it_sets_off_only_if_told_to_assume(site, robot):
    site.configure(timeout=0.5)
    robot = robot(amcl_frame='odom', has_tf=False, is_ready=False)
    robot.says('not_ready', "in the frame 'odom', not 'map'")
    robot.follow('base', 'a')
    robot.stands_for('not_ready', "'odom'")
    robot.set(amcl_frame=None)
    site.configure(timeout=10.0, assume_at_start=True)
    robot.says('not_ready', '')
    robot.tell(FOLLOW)
    robot.report('finished')


def test_a_map_or_a_trail_without_positions_is_not_driven(site, robot):
    robot, mission = robot(), square()
    publish_team(site.ros, mission.replace(robots=[Robot(robot.name)], nodes=[
        dataclasses.replace(node, position=None) for node in mission.nodes]))
    robot.says('not_ready', 'the map has no positions')
    robot.follow('base', 'a', has_positions=False)
    robot.stands_for('not_ready', 'no positions')
    assert robot.goals == []


def test_nav2_is_not_driven_on_an_occupancy_map_that_is_turned(site, robot):
    robot = robot()
    turned = load_mission(Path(__file__).parents[1] / 'formats/inputs/room_turned.yaml')
    publish_team(site.ros, turned.replace(robots=[Robot(robot.name)]))
    robot.says('not_ready', 'has a yaw, which Nav2 ignores')
    robot.follow('base', 'a')
    robot.stands_for('not_ready', 'has a yaw')
    assert robot.goals == []


def test_nav2_may_fail_at_a_door_for_as_long_as_its_delay(site, robot):
    site.configure(goal_timeout=0.2)
    robot = robot(script=[208] * 5)
    robot.follow('base', 'a', a={'seconds': 63.0, 'delay': 60.0})
    robot.report('finished')
    assert (robot.ends, robot.facts('blocked')) == (['aborted'] * 5 + ['succeeded'], [])


def test_a_robot_names_its_namespace_action_and_behaviour_tree(site, robot):
    site.configure(pass_radius=0.0)
    robot = robot('named', 'hall/two', action='go')
    robot.follow('base', 'a', 'b')
    robot.report('finished')
    assert [(goal['tree'], goal['frame']) for goal in robot.events('goal')] == [
        ('slow.xml', 'map')] * 2
    assert robot.ends == ['succeeded'] * 2


def test_only_a_teams_only_robot_gets_a_nav2_without_a_namespace_and_then_keeps_it(site, robot):
    robot = robot(namespace='', is_ready=False, others=[Robot('second')])
    began = robot.says('not_ready', f'{robot.name}/navigate_to_pose').header.stamp.sec
    assert robot.report(fits=lambda report: report.header.stamp.sec > began + 3).not_ready
    publish_team(site.ros, square().replace(robots=[Robot(robot.name)]))
    robot.says('not_ready', '')
    spare = site.ros.listen(RobotState, 'spare/robot_state', REPORTS)
    publish_team(site.ros, square().replace(robots=[Robot(robot.name), Robot('spare')]))
    until(lambda: spare, 'the spare')
    robot.follow('base', 'a')
    robot.report('finished')


def test_an_order_for_an_earlier_start_of_the_bridge_moves_nothing(robot):
    robot = robot()
    robot.follow('base', 'a', start_id='earlier')
    robot.stands_for('not_mine')
    assert robot.goals == []


def test_a_leg_beyond_a_rolling_costmap_is_driven_in_stages_without_a_stop(robot):
    robot = robot(rolling_width=20, speed=8, amcl_frame=None)
    robot.follow('base', 'field')
    robot.report('finished')
    goals = [goal['to'] for goal in robot.events('goal')]
    assert (goals[0], goals[-1]) == (pytest.approx([8, 0]), [24, 0])
    assert ('aborted' in robot.ends, len(robot.facts('arrived'))) == (False, 1)


def test_a_stage_that_cannot_be_reached_is_put_elsewhere_and_blocks_no_way(robot):
    robot = robot(rolling_width=20, script=[208], stalls_after=0)
    robot.follow('base', 'field')
    assert robot.awaits('goal', 2)['to'] == pytest.approx([6.5, 0], abs=0.4)  # It may back up.
    robot.set(stalls_after=1000, speed=20)
    robot.report('finished')


def test_a_robot_stands_when_its_odometry_does_although_its_gps_wanders(robot):
    robot = robot(wander=0.4, amcl_frame=None)
    robot.drives_far()
    robot.tell(HOLD)
    assert not robot.report('holding').unconfirmed_stop
