"""Rehearsals that are already under way."""
from botohe_planner import IterationLimit, solve
from botohe_planner.control.state.policy import Policy
from botohe_planner.study.rehearsal import Rehearsal

RING = ['base', 'a', 'b', 'c', 'base']


def quick_search(request):
    return request.answer(lambda problem: solve(
        problem.mission, IterationLimit(2), threads=1, warm_start=problem.warm_start,
        forbidden=problem.forbidden))


def flying(
    mission, trails, *, search=quick_search, seed=0, journal=None, kind=Rehearsal,
    radio_range=0.0, task_failure=0.0, **policy,
):
    """Dispatch some trails. Robots drive a metre a second, and leave together by default."""
    world = kind(mission, search, policy=Policy(**{'departure_interval': 0} | policy), seed=seed,
                 journal=journal, radio_range=radio_range, task_failure=task_failure)
    world.step()
    world.select(world.controller.submit(trails).plan.id)
    return world


def wait(world, seconds):
    for _ in range(seconds):
        world.step()


def progress(world, name='robot_1'):
    return next(robot for robot in world.snapshot.robots if robot.robot == name)


def position(world, name='robot_1'):
    return tuple(round(part, 6) for part in world.robots[name].follower.pose.position[:2])


def driven(world, name='robot_1'):
    state = world.controller.state
    return list((state.run or state.last_run).trips[name].path)


def alerts(world, level=None):
    return '\n'.join(alert.text for alert in world.snapshot.alerts if level in (None, alert.level))


def on_show(world):
    return world.controller.searches.catalogue.result
