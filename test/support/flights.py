"""Rehearsals that are already under way."""
from botohe_planner import IterationLimit, solve
from botohe_planner.execution.policy import Policy
from botohe_planner.study.rehearsal import Rehearsal

RING = ['base', 'a', 'b', 'c', 'base']


def quick_search(request):
    return request.answer(lambda mission: solve(
        mission, IterationLimit(2), threads=1, warm_start=request.warm_start(mission)))


def flying(mission, trails, *, search=quick_search, seed=0, journal=None, **policy):
    """Dispatch some trails. Robots drive a metre a second, and leave together by default."""
    world = Rehearsal(mission, search, policy=Policy(**{'departure_interval': 0} | policy),
                      seed=seed, journal=journal)
    world.step()
    world.desk.select(world.desk.submit(trails).plan.id, world.now)
    return world


def wait(world, seconds):
    for _ in range(seconds):
        world.step()


def progress(world, name='robot_1'):
    return next(robot for robot in world.summary.robots if robot.robot == name)


def position(world, name='robot_1'):
    return world.robots[name].follower.pose.position[:2]


def driven(world, name='robot_1'):
    return world.desk.supervisor.ledger.flight.tracks[name].path
