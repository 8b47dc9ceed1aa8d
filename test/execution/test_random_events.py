"""The mission logic under random losses, closures, selections, crashes and a bad radio."""
import contextlib
import itertools
import math
import os
import random

import pytest

from botohe_planner import InputError
from botohe_planner.execution.journal import Journal
from botohe_planner.execution.site import Edit
from support.flights import driven, flying, quick_search, wait
from support.missions import square


def bad_radio(draw):
    """Drop, repeat and delay reports."""
    in_the_air = []

    def relay(report):
        in_the_air.extend([report] * draw.choice([0, 1, 1, 1, 2]))
        draw.shuffle(in_the_air)
        return [in_the_air.pop() for _ in range(len(in_the_air)) if draw.random() < 0.7]
    return relay


def random_event(world, draw, journal):
    desk, name = world.desk, draw.choice(list(world.robots))
    arc, follower = draw.choice(world.mission.arcs), world.robots[name].follower
    on_arc = follower.report(world.now).on_arc
    events = [
        lambda: desk.update_map(Edit(arc.source, arc.target, close=True), world.now),
        lambda: desk.update_map(Edit(arc.source, arc.target, survival=0.9), world.now),
        lambda: desk.select(f'robot_cost={draw.random() * 4}', world.now, replace=True),
        lambda: desk.select('knee', world.now, replace=True),
        lambda: desk.command(draw.choice(['pause', 'resume', 'resume', 'recall', 'abort']),
                             draw.choice([[name], [name], []]), world.now),
        lambda: world.cut_off.symmetric_difference_update([name]),
        lambda: on_arc and not follower.is_lost and follower.block('rubble'),
        lambda: world.start_planner(journal),
    ]
    with contextlib.suppress(InputError):
        draw.choice(events)()


def watch_arrivals(world):
    """Record the nodes that each robot really reaches."""
    truth = {name: [world.mission.base] for name in world.robots}
    for name, robot in world.robots.items():
        def arrive(now, follower=robot.follower, really=robot.follower.arrive, path=truth[name]):
            really(now)
            path += [follower.node] * (follower.node != path[-1])
        robot.follower.arrive = arrive
    return truth


@pytest.mark.parametrize('seed', range(int(os.environ.get('RANDOM_MISSIONS', 60))))
def test_the_state_stays_true_and_no_robot_jumps(seed, museum_front, tmp_path):
    draw, journal = random.Random(seed), Journal(tmp_path)
    plan = museum_front.plans[-draw.randint(1, 40)]
    mission, trails = (plan.mission, plan.nodes_by_robot) if seed % 2 else (
        square(3, 0.97), {f'robot_{n}': ['base', 'a', 'b', 'c', 'base'] for n in (1, 2, 3)})
    world = flying(mission, trails, seed=seed, journal=journal, search=quick_search,
                   auto_replan=draw.random() < 0.5, contact_timeout=3, departure_interval=2,
                   on_link_loss=draw.choice(['continue', 'hold', 'return']))
    truth, world.relay = watch_arrivals(world), bad_radio(draw)
    mission_id = world.summary.mission_id
    wait(world, 6)
    for _ in range(80):
        if world.summary.phase not in ('running', 'paused'):
            break
        if draw.random() < 0.3:
            random_event(world, draw, journal)
        before = [robot.follower.pose.position for robot in world.robots.values()]
        world.step()
        assert world.summary.mission_id == mission_id
        for (name, robot), was in zip(world.robots.items(), before):
            assert math.dist(was, robot.follower.pose.position) <= 1 + 1e-9
            assert driven(world, name) == truth[name][:len(driven(world, name))]

    world.cut_off.clear()
    world.relay = lambda report: [report]
    for _ in range(400):
        if world.desk.supervisor.active is None:
            break
        for step in world.summary.closed_arcs:
            world.desk.update_map(Edit(*step, reopen=True), world.now)
        with contextlib.suppress(InputError):
            world.desk.command('recall', [], world.now)
        world.step()
    journal.close()
    end = world.summary
    assert end.phase == 'finished'
    assert {name: driven(world, name) for name in truth} == truth
    assert all(step in mission.arc for path in truth.values() for step in itertools.pairwise(path))
    assert end.reward_collected == pytest.approx(
        sum(mission.node[node].reward for node in set().union(*truth.values())))
    lost = {name for name, robot in world.robots.items() if robot.follower.is_lost}
    assert {robot.robot for robot in end.robots if robot.state == 'lost'} == lost
    assert all(path[-1] == mission.base for name, path in truth.items() if name not in lost)
