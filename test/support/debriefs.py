"""Missions that go wrong, and their debriefs."""
import dataclasses

from botohe_planner import Robot
from botohe_planner.execution.protocol import Pose
from botohe_planner.web.debrief.account import debrief_of
from support.flights import wait
from support.journals import corridor, journalled, stored


def debrief(world):
    return debrief_of(stored(world))


def causes(account):
    return {target.node: target.causes for target in account.targets if target.causes}


def troubles(account):
    return [trouble.code for trouble in account.troubles]


def budgets(robot):
    return {budget.key: budget for budget in robot.budgets}


def hot_corridor(**keys):
    """Every second on an arc costs a dose of 0.1."""
    mission = corridor(**keys)
    return mission.replace(arcs=[dataclasses.replace(arc, dose_rate=360) for arc in mission.arcs])


def restart_all(world, seconds, x):
    """The planner is down for a while, and the robot comes up anew somewhere on the corridor."""
    world.save()
    world.now += seconds
    world.robots['robot_1'].advance(world.now)
    world.robots['robot_1'].restart('', Pose((x, 0, 0)))
    world.start_planner()
    wait(world, 3)


def over_its_dose(folder, **keys):
    """The robot is paused on a hot arc for 30 s, and comes home with all its targets."""
    mission = hot_corridor(robots=[Robot('robot_1', max_dose=11, endurance=400)], **keys)
    wait(world := journalled(folder, mission, on_limit='continue'), 15)
    world.controller.command('pause', by='ann')
    wait(world, 30)
    world.controller.command('resume', by='ann')
    world.finish()
    return world
