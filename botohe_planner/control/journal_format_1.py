"""Turns the records of a journal of format 1 into today's events.

That format stored orders and no directives, and had no checksums. So directives are read off the
orders, and every node that an order names is checked against the map.
"""
from collections.abc import Callable, Iterator
import dataclasses
from itertools import pairwise
from typing import Any

from ..execution.protocol import FOLLOW, HOLD, Pose, Report, STOP
from ..model import InputError
from ..model.phrases import quote
from . import events
from .codec import from_data
from .edits import Edit
from .journal import mission_in
from .state import State
from .terms import Directive, Instruction, Obstacle, Place


def upgraded(
    data: dict[str, Any], time: float, state: Callable[[], State],
) -> Iterator[events.Event]:
    """Yield a record's events. ``state`` gives the state after those yielded so far."""
    match data['event']:
        case 'map':
            yield events.MapReceived(mission_in(data))
        case 'edit':
            yield events.MapEdited(Edit(**data['edit']))
        case 'flight':
            yield from _flight(data['brief'], time, state())
        case 'orders':
            yield from _orders(data, state)
        case 'report':
            yield events.ReportHeard(from_data(Report, data['report']))
        case 'lost':
            yield events.Instructed({data['robot']: Instruction(Directive.LOST)})
        case 'end':
            names = list(state().trips)
            yield events.RunEnded(time)
            yield from (events.OrderSent(name, STOP, int(data['dispatch'])) for name in names)
        case 'mended':
            pass
        case other:
            raise InputError(f'there is no event {quote(other)}')


def _flight(brief: dict[str, Any], time: float, state: State) -> Iterator[events.Event]:
    """The plan's id and trails are in the next record."""
    mission = state.known_site.whole
    routes = tuple(events.Routed(robot.name, Place(mission.start_of(robot)), ())
                   for robot in mission.robots)
    poses = {name: from_data(Pose, pose) for name, pose in brief['parks'].items()}
    yield events.PlanChosen('?', float(brief['planned_reward']), float(brief['planned_survivors']),
                            0.0, routes, events.RunBegan(brief['mission_id'], time, poses))
    yield events.PlanDispatched()


def _orders(data: dict[str, Any], state: Callable[[], State]) -> Iterator[events.Event]:
    site, run = state().known_site, state().open_run
    if data['plan_id'] != run.plan_id:
        # A cost of 0 was also what a front of one plan implied.
        cost = float(data['robot_cost']) or (site.whole.total_reward or 1.0) / len(run.trips)
        yield events.PlanChosen(data['plan_id'], 0.0, 0.0, cost, (), automatic=True)
        yield events.PlanDispatched()
    for intent, offset in zip(data['intents'], data['offsets'], strict=True):
        name, command, nodes = intent['robot'], intent['command'], tuple(intent['nodes'])
        trip = state().trips[name]
        if nodes[0] != trip.place.node or not all(map(site.knows, pairwise(nodes))):
            raise InputError(f'the trail of {name} does not follow the map')
        aim = Instruction(Directive.RECALL if intent['recalled'] else Directive.FLY)
        yield events.Instructed({name: {
            FOLLOW: aim, HOLD: aim.paused(), STOP: Instruction(Directive.ABORT)}[command]})
        yield events.Routed(name, trip.place, nodes, float(intent['delay']))
        if intent['floor_changed']:
            yield events.SentOn(name, frozenset({Obstacle.FLOOR}))
        order = events.OrderSent(name, command, int(data['dispatch']), nodes, int(offset))
        yield dataclasses.replace(order, on_arc=trip.arc == nodes[:2] or intent['rejoin'])
