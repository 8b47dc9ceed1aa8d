"""Tasks that have failed, and who may try them again."""
import dataclasses

from ...model import Mission
from ...model.phrases import quote
from ..state import State, TaskResult

#: A replan does not send a robot to a task at which it has failed so often.
MAX_TRIES = 2


def failures(state: State, name: str) -> dict[str, list[TaskResult]]:
    """Return a robot's failed tries at each task that is still open."""
    trip, failed = state.trips[name], dict[str, list[TaskResult]]()
    for result in trip.results:
        if not (result.succeeded or result.node in state.open_run.deliveries
                or result.node in trip.worked):
            failed.setdefault(result.node, []).append(result)
    return failed


def given_up(state: State, name: str) -> frozenset[str]:
    """Return the tasks that a replan may not give a robot."""
    return frozenset(
        node for node, tries in failures(state, name).items() if len(tries) >= MAX_TRIES)


def bar(mission: Mission, tasks: dict[str, frozenset[str]]) -> Mission:
    """Return a mission in which each robot lacks what some tasks need, so it only passes there."""
    needs = {node: f'a try left at {quote(node)}' for nodes in tasks.values() for node in nodes}
    if not needs:
        return mission
    return mission.replace(
        nodes=[dataclasses.replace(node, needs=(*node.needs, needs[node.id]))
               if node.id in needs else node for node in mission.nodes],
        robots=[dataclasses.replace(robot, capabilities=(*robot.capabilities, *(
            need for node, need in needs.items() if node not in tasks.get(robot.name, ()))))
            for robot in mission.robots])
