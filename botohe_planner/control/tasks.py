"""What the results of tasks do to a run. Only a success makes a finding."""
from collections.abc import Iterable, Iterator
import dataclasses

from ..execution.protocol import TaskResult
from ..model import Mission
from ..model.phrases import quote
from .events import TaskEnded
from .findings import delivered, dropped, handed_in, without_work, worked
from .state import State

#: A replan does not send a robot to a task at which it has failed so often.
MAX_TRIES = 2

_MOST_CHARACTERS = 1000
_NO_RESULT = 'it gave no result; its driver may not do tasks'


def news_among(state: State, name: str, results: Iterable[TaskResult]) -> Iterator[TaskEnded]:
    """Yield the events for those of a robot's results that the open run does not have yet."""
    if name not in state.trips:
        return
    known = {(it.node, it.dispatch, it.succeeded) for it in state.trips[name].results}
    for result in results:
        node = state.known_site.whole.node.get(result.node)
        is_ours = result.mission_id == state.open_run.mission_id and node and node.task
        if is_ours and (key := (result.node, result.dispatch, result.succeeded)) not in known:
            known.add(key)
            yield TaskEnded(name, dataclasses.replace(
                result, note=result.note[:_MOST_CHARACTERS], file=result.file[:_MOST_CHARACTERS]))


def one_line(note: str) -> str:
    """Return a robot's words so that they cannot pass for another line of a log."""
    return ' '.join(note.split())


def ended(state: State, name: str, result: TaskResult) -> State:
    """Return the state after a result, which may come before or after the reports around it."""
    trip, node = state.trips[name], state.known_site.node(result.node)
    left_at = trip.log.awaits.get(node.id)
    others = tuple(it for it in trip.results if it.node != node.id or it.dispatch)
    was_missed = left_at is not None or others != trip.results
    state = without_work(state, name, {node.id}).with_trip(name, results=(*others, result))
    if result.succeeded and node.id not in trip.log.worked:
        state = worked(state, name, node, state.seconds if left_at is None else left_at)
        if was_missed and _has_been_at_a_radio_since(state, name, node.id):
            state = delivered(state, name, state.seconds)
        state = dropped(state, name) if trip.destroyed else handed_in(state, name)
    is_here = trip.place.node == node.id and trip.log.work_begins is not None
    return state.with_log(
        name, work_begins=None if is_here else trip.log.work_begins,
        arrived=state.seconds if is_here else trip.log.arrived,
        awaits={other: time for other, time in trip.log.awaits.items() if other != node.id})


def _has_been_at_a_radio_since(state: State, name: str, node: str) -> bool:
    path = state.trips[name].path[::-1]
    since = path[:path.index(node)] if node in path else ()
    nodes = state.known_site.whole.node
    return any(nodes[other].radio for other in since if other in nodes)


def failures(state: State, name: str) -> dict[str, list[TaskResult]]:
    """Return a robot's failed tries at each task that is still open."""
    trip, failed = state.trips[name], dict[str, list[TaskResult]]()
    for result in trip.results:
        if not (result.succeeded or result.node in state.open_run.collected
                or result.node in trip.log.worked):
            failed.setdefault(result.node, []).append(result)
    return failed


def given_up(state: State, name: str) -> frozenset[str]:
    """Return the tasks that a replan may not give a robot. One without a result is among them."""
    return frozenset(node for node, tries in failures(state, name).items()
                     if len(tries) >= MAX_TRIES or not tries[-1].dispatch)


def barred(mission: Mission, tasks: dict[str, frozenset[str]]) -> Mission:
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


class ResultWatch:
    """Notices a robot that has left a task, and whose result does not follow its report."""

    def __init__(self) -> None:
        self._since: dict[tuple[str, str], float] = {}

    def overdue(self, state: State, steady: float) -> list[TaskEnded]:
        """Return a failure for each result that has been awaited for ``contact_timeout``."""
        self._since = {(name, node): self._since.get((name, node), steady)
                       for name, trip in state.trips.items() for node in trip.log.awaits}
        return [TaskEnded(name, TaskResult(state.open_run.mission_id, node, note=_NO_RESULT))
                for (name, node), since in self._since.items()
                if steady - since > state.policy.contact_timeout]
