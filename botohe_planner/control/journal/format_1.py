"""Turns the records of a journal of format 1 into those of format 2, which `Upgrade` takes.

That format stored orders and no directives, and had no checksums. So directives are read off the
orders, and every node that an order names is checked against the map.
"""
from itertools import pairwise
from typing import Any

from ...execution.protocol import FOLLOW, HOLD, Place, Pose, STOP
from ...model import InputError
from ...model.phrases import quote
from ..codec import from_data
from ..site.edits import Edit
from ..state import events
from ..state.terms import Directive, Instruction, Obstacle
from .files import mission_in
from .format_2 import OldReport, Upgrade


def upgrade_format_1(upgrade: Upgrade, data: dict[str, Any]) -> None:
    """Add the events that a record stands for."""
    ledger = upgrade.ledger
    match data['event']:
        case 'map':
            ledger.add(events.MapReceived(mission_in(data)))
        case 'edit':
            ledger.add(events.MapEdited(Edit(**data['edit'])))
        case 'flight':
            _take_flight(upgrade, data['brief'])
        case 'orders':
            _take_orders(upgrade, data)
        case 'report':
            upgrade.take_report(from_data(OldReport, data['report']))
        case 'lost':
            ledger.add(events.Instructed({data['robot']: Instruction(Directive.LOST)}))
        case 'end':
            ledger.add(events.RunEnded(ledger.state.time))
        case 'mended':
            pass
        case other:
            raise InputError(f'there is no event {quote(other)}')


def _take_flight(upgrade: Upgrade, brief: dict[str, Any]) -> None:
    """The plan's id and trails are in the next record."""
    state = upgrade.ledger.state
    mission = state.known_site.whole
    routes = tuple(events.Routed(robot.name, Place(mission.start_of(robot), sequence=1))
                   for robot in mission.robots)
    poses = {name: from_data(Pose, pose) for name, pose in brief['parks'].items()}
    upgrade.ledger.add(events.PlanChosen(
        '?', float(brief['planned_reward']), float(brief['planned_survivors']), 0.0, routes,
        events.RunBegan(brief['mission_id'], state.time, poses)))
    upgrade.dispatch()


def _take_orders(upgrade: Upgrade, data: dict[str, Any]) -> None:
    ledger = upgrade.ledger
    site, run = ledger.state.known_site, ledger.state.open_run
    if data['plan_id'] != run.plan_id:
        # A cost of 0 was also what a front of one plan implied.
        cost = float(data['robot_cost']) or (site.whole.total_reward or 1.0) / len(run.trips)
        ledger.add(events.PlanChosen(data['plan_id'], 0.0, 0.0, cost, (), automatic=True))
        upgrade.dispatch()
    for intent, offset in zip(data['intents'], data['offsets'], strict=True):
        name, command, nodes = intent['robot'], intent['command'], tuple(intent['nodes'])
        trip = ledger.state.trips[name]
        if nodes[0] != trip.place.node or not all(map(site.knows, pairwise(nodes))):
            raise InputError(f'the trail of {name} does not follow the map')
        aim = Instruction(Directive.RECALL if intent['recalled'] else Directive.FLY)
        ledger.add(events.Instructed({name: {
            FOLLOW: aim, HOLD: aim.paused(), STOP: Instruction(Directive.ABORT)}[command]}))
        ledger.add(upgrade.read_route(intent, trip.place))
        if intent['floor_changed']:
            ledger.add(events.SentOn(name, frozenset({Obstacle.FLOOR})))
        upgrade.take_order(intent | {'dispatch': data['dispatch'], 'offset': int(offset)})
