"""The command that sends one robot to a node."""
from itertools import pairwise

from ...model.elements import within_limit
from ...model.phrases import suggest
from ..forecast.budgets import budget, may_stand_for
from ..forecast.changes import budget_matters
from ..forecast.outlook import prospect, walk_ahead
from ..messages import Message, RefusalError
from ..site.stands import is_heard_at
from ..site.ways import way_to_be_heard
from ..state import Course, Directive, Instruction, State
from ..wording import Say
from .command import Command


def goto(command: Command, name: str, node: str) -> Message:
    """Send a robot to a node by the safest way, and keep it there."""
    site = command.site
    if not command.alive([name]):
        raise RefusalError(Say.LOST_UNTIL_ADDED(robot=name))
    if node not in site.whole.node:
        raise RefusalError(
            Say.NOT_A_NODE(node=node, advice=suggest(node, site.whole.node, 'name one')))
    if not command.find(name):
        raise RefusalError(*command.notes)
    robot = command.state.trips[name].robot
    if not is_heard_at(site, robot, node):
        if (back := way_to_be_heard(site, robot, node)) is None:
            raise RefusalError(Say.NO_WAY_TO_A_RADIO(node=node))
        command.notes.append(Say.NO_RADIO_THERE(node=back[-1]))
    if not (route := command.way_to(name, node)):
        raise RefusalError(Say.NO_OPEN_WAY(robot=name, node=node))
    if command.state.member(name).directive is Directive.PAUSE:
        command.notes.append(Say.PAUSE_LIFTED())
    command.instruct([name], lambda _: Instruction(Directive.GOTO, destination=node))
    command.send(name, route)
    command.notes = [*_risks(command.state, name), Say.STAYS_UNTIL_RELEASED(), *command.notes]
    return Say.GOES(robot=name, node=node, metres=site.length(route), nodes=tuple(route),
                    survival=walk_ahead(command.state, name, route).survival)


def _risks(state: State, name: str) -> list[Message]:
    site, trip, ahead = state.known_site, state.trips[name], prospect(state, name)
    route, goal = trip.route, site.node(trip.route[-1])
    notes = [Say.THERE_AND_HOME(survival=ahead.survival) if ahead.has_way_home
             else Say.NO_WAY_HOME_FROM_THERE()]
    if budget_matters(state, name) and ahead.has_way_home:
        notes.append(Say.GOTO_BUDGET(budget=(planned := budget(state, name, ahead))))
        if (spare := may_stand_for(state, name, planned, goal)) and spare.seconds >= 0:
            notes.append(Say.CAN_STAY(seconds=spare.seconds))
    if trip.course is Course.TURNING_BACK:
        notes.append(Say.BACKS_OUT_FIRST(node=route[0]))
    if not trip.robot.above_floor(ahead.survival):
        notes.append(Say.GOTO_BELOW_MIN_SURVIVAL(limit=trip.robot.min_survival))
    if trip.robot.range is not None and ahead.has_way_home and not site.can_recharge(trip.robot):
        back = site.paths.tree(trip.robot, trip.home, least='length').reach.get(goal.id)
        if back and not within_limit(
                trip.metres_used + site.length(route) + back.length, trip.robot.range):
            notes.append(Say.GOTO_BEYOND_RANGE())
    if goal.id in site.lanes.of_node:
        notes.append(Say.GOTO_IN_LANE())
    if not state.flagged.isdisjoint(pairwise(route)):
        notes.append(Say.GOTO_CROSSES_LOSS())
    return notes
