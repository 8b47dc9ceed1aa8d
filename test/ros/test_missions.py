"""Whole missions, with every node in a process of its own."""
import dataclasses
import json

import pytest
from rosgraph_msgs.msg import Clock

from botohe_planner import msg, srv
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.topics import LATEST, REPORTS
from support.flights import RING
from support.journals import journalled
from support.missions import square
from support.nodes import until


@pytest.mark.parametrize('ros', ['/', None], indirect=True, ids=['at the root', 'in a namespace'])
def test_from_a_map_to_a_finished_mission_and_a_clean_exit(ros, botohe, tmp_path, museum):
    nodes = [ros.start('planner', iterations=5, require_robots=True),
             ros.start('map_publisher', map='art_museum'), ros.start('visualizer'),
             ros.start('fleet_simulator', time_scale=100)]
    assert '<- knee' in botohe('front', '--output', tmp_path / 'front.json')[1]
    until(lambda: botohe('select', 'reward>=8', '--from', tmp_path / 'front.json')[0] == 0)
    assert 'finished' in botohe('status', '--watch')[1]
    end = ros.mission(lambda state: state.phase == 'finished')
    assert end.plan_id in {plan['id'] for plan in json.loads(
        (tmp_path / 'front.json').read_text())['plans']}
    assert {robot.state for robot in end.robots} <= {'finished', 'lost'}
    assert end.reward_collected == pytest.approx(sum(museum.node[n].reward for n in end.visited))
    ros.latest(msg.TrailPlan, 'robot_1/trail_plan', lambda trail: trail.command == 'stop')
    assert [node.interrupt() for node in nodes] == [0, 0, 0, 0]


def test_the_operators_commands(ros, botohe):
    ros.start('planner', iterations=2, require_robots=True)
    ros.start('fleet_simulator', time_scale=20)
    mission = square()
    ros.publish_map(mission.replace(nodes=[  # The dwell keeps robot_1 out until it is recalled.
        dataclasses.replace(node, dwell=1e6 * (node.id == 'b')) for node in mission.nodes]))
    ros.status('ready')
    assert botohe('update-map', '--arc', 'b', 'c', '--close')[0] == 0
    ros.fly(robot_1=['base', 'a', 'b', 'a', 'base'], robot_2=['base', 'c', 'base'])
    ros.mission(lambda state: state.robots and state.robots[0].detail == "at work at 'b'"
                and state.robots[1].state == 'finished')
    assert botohe('update-map', '--arc', 'a', 'base', '--close', '--one-way')[0] == 0
    assert 'set replace' in botohe('select', 'knee')[1]
    changes, with_trails = (botohe('select', 'knee', '--preview', *flag)[1]
                            for flag in ((), ('--trails',)))
    assert '\n  expected reward ' in changes
    assert ('robot_2: stays' in changes, 'robot_2: stays' in with_trails) == (False, True)
    assert botohe('pause', 'robot_9')[0] == 2
    for verb, phase in (('pause', 'paused'), ('resume', 'running'), ('abort', 'aborted')):
        assert botohe(verb, 'robot_1')[0] == 0
        ros.mission(lambda state, phase=phase: state.phase == phase and not state.unacknowledged)
    assert 'closed: a > base' in botohe('status')[1]
    botohe('update-map', '--arc', 'a', 'base', '--reopen')
    assert botohe('recall')[0] == 0
    assert ros.mission(lambda state: state.phase == 'finished').expected_survivors == 2


def test_after_kill_9_the_planner_resumes_and_sends_nobody_back(ros):
    planner = ros.start('planner', iterations=2, require_robots=True)
    ros.start('fleet_simulator', time_scale=8)
    ros.publish_map(square(1))
    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
    ros.fly(robot_1=RING)
    assert ros.call(srv.UpdateMap, 'update_map', source='c', target='base', close=True).success
    mission_id = ros.mission(lambda state: 'a' in state.visited and state.closed_arcs).mission_id
    planner.kill()
    until(lambda: reports[-1].place.node == 'c')
    ros.start('planner', iterations=2)
    resumed = ros.mission(lambda state: 'c' in state.visited)
    assert (resumed.mission_id, len(resumed.closed_arcs)) == (mission_id, 2)
    ros.latest(msg.ParetoFront, 'pareto_front', lambda front: front.proposal and front.finished)
    until(lambda: ros.select('knee', replace=True).success)
    end = ros.mission(lambda state: state.phase == 'finished')
    assert (end.mission_id, end.reward_collected, end.robots[0].distance) == (mission_id, 6, 60)


def test_the_simulator_follows_simulated_time(ros):
    ros.start('planner', iterations=2, use_sim_time=True, contact_timeout=10**6)
    ros.start('fleet_simulator', use_sim_time=True)
    ros.publish_map(square(1))
    reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)

    clock = Clock()

    def advance(seconds):
        clock.clock.sec += seconds
        ros.publish('/clock', clock, LATEST)
        return reports and reports[-1].header.stamp.sec == clock.clock.sec and reports[-1]

    until(lambda: advance(1) or reports)
    until(lambda: advance(0))
    ros.fly(robot_1=RING)
    until(lambda: reports[-1].state == 'moving')
    advance(7)
    assert until(lambda: advance(0)).pose.position.x == pytest.approx(7)


def test_commands_name_what_is_missing(ros, botohe):
    status, text = botohe('front', '--timeout', 0.2)
    assert (status, f'no planner at {ros.namespace}/planner_status' in text) == (1, True)
    ros.start('planner')
    ros.status('waiting_for_map')
    assert 'waiting for a map on topological_map' in botohe('select', 'knee', '--timeout', 4)[1]


def test_a_bad_map_file_ends_the_publisher_with_status_2(ros, write):
    node = ros.start('map_publisher', map=str(write('base: a\nnodes: [{id: a, reward: -1}]')))
    assert node.popen.wait(60) == 2
    assert 'line 2' in node.output


def test_a_planner_tells_of_earlier_losses_in_its_status_and_in_previews(ros, botohe, tmp_path):
    mission = square(1, survival=1e-9)
    (world := journalled(tmp_path / 'journal', mission, {'robot_1': RING})).finish()
    world.step()
    world.journal.close()
    ros.embed(Planner, iterations=1, journal_dir=str(tmp_path / 'journal'))
    ros.embed(FleetSimulator, time_scale=100.0)
    ros.publish_map(mission)
    ros.snapshot(lambda it: any(each.simulated and each.state == 'idle' for each in it.robots))
    until(lambda: "lost 1 robot on this site: robot_1 on 'base' -> 'a'" in botohe('status')[1])
    assert 'earlier mission' in botohe('select', 'knee', '--preview')[1]
    ros.fly(robot_1=RING)
    ros.snapshot(lambda it: 'simulated), robot_1 on' in ' '.join(it.planner.warnings))
