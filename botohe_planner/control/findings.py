"""What becomes of a target: it is open, then carried by a robot, then delivered and credited."""
from collections.abc import Container, Iterable

from ..model import Node
from ..model.elements import RADIO, within_limit
from .state import Delivery, State
from .terms import Directive


def collect(state: State, name: str, nodes: Iterable[str]) -> State:
    """Return the state once a robot has been at some nodes, where being there is all it takes."""
    robot, collected = state.trips[name].robot, state.open_run.collected
    new = {node.id: node.reward for node in map(state.known_site.node, nodes)
           if robot.meets(node.needs) and node.id not in collected}
    return state.with_run(collected={**collected, **new}) if new else state


def came_by(state: State, name: str, node: Node, time: float) -> State:
    """Return the state once a robot of a timed mission has arrived at a node."""
    trip = state.trips[name]
    if node.radio:
        state = delivered(state, name, time)
    if state.known_site.whole.takes_work(node):
        return state
    if not node.is_target:
        return collect(state, name, (node.id,))
    is_new = trip.robot.meets(node.needs) and node.id not in trip.log.worked
    return worked(state, name, node, time) if is_new and within_limit(time, node.closes) else state


def worked(state: State, name: str, node: Node, time: float) -> State:
    """Return the state once a robot has ended its work at a node. A task needs a success too."""
    log = state.trips[name].log
    tries = [result.succeeded for result in state.trips[name].results if result.node == node.id]
    if node.task and not any(tries):
        is_awaited = not tries and node.id not in state.open_run.collected
        return without_work(state, name, {node.id}).with_log(
            name, work_begins=None,
            awaits={**log.awaits, node.id: time} if is_awaited else log.awaits)
    state = state.with_log(
        name, work_begins=None, worked=log.worked | {node.id}, carries=(*log.carries, node.id))
    must_carry = state.known_site.whole.delivery == RADIO and not node.radio
    return state if must_carry else delivered(state, name, time)


def delivered(state: State, name: str, time: float) -> State:
    """Credit all that a robot carries. Of two findings the earlier counts, even if heard later."""
    run, carried = state.open_run, state.trips[name].log.carries
    if not carried:
        return state
    first = [state.known_site.node(node) for node in carried if node not in run.collected
             or node in run.deliveries and time < run.deliveries[node].time]
    if tasks := {node.id for node in first if node.task}:
        for other in state.trips.keys() - {name}:  # A backup need not do them again.
            if (spared := without_work(state, other, tasks)) is not state:
                state = spared.revised(other)
    return state.with_log(name, carries=()).with_run(
        collected={**run.collected, **{node.id: node.reward * node.freshness(time)
                                       for node in first}},
        deliveries={**run.deliveries, **{node.id: Delivery(node.id, name, time)
                                         for node in first}})


def handed_in(state: State, name: str) -> State:
    """Deliver the findings of a robot that has finished at its end, or has been recalled home."""
    trip = state.trips[name]
    is_expected = not trip.robot.end_anywhere or (
        state.members[name].instruction.aim is Directive.RECALL)
    if not (trip.is_resting and trip.place.node == trip.home and is_expected):
        return state
    return delivered(state, name, trip.log.arrived)


def without_work(state: State, name: str, nodes: Container[str]) -> State:
    """Return the state in which a robot's route only passes some nodes."""
    trip = state.trips[name]
    done = [index for index in trip.work
            if -index <= len(trip.route) and trip.route[index] in nodes]
    if not done:
        return state
    return state.with_trip(name, work=tuple(index for index in trip.work if index not in done))


def dropped(state: State, name: str) -> State:
    """Return the state without the findings that a robot carried, and the work that it was at."""
    log = state.trips[name].log
    return state.with_log(
        name, carries=(), worked=log.worked.difference(log.carries), work_begins=None)


def carried(state: State) -> dict[str, list[str]]:
    """Return the robots that carry each finding which has not been delivered."""
    carriers: dict[str, list[str]] = {}
    for name, trip in state.trips.items():
        for node in () if state.is_lost(name) else trip.log.carries:
            if node not in state.open_run.collected:
                carriers.setdefault(node, []).append(name)
    return carriers
