"""Decides how far each robot is cleared. docs/lanes.md argues why that cannot deadlock."""
from collections.abc import Iterator

from ...model.paths import Step
from ..forecast.standing import committed, may_move
from ..site.lanes import Stage
from ..state import State
from .claims import holders

#: A robot asks for a section this many seconds ahead, so that a free one costs it no stop.
LEAD_SECONDS = 4.0


def stages_ahead(state: State, name: str) -> Iterator[Stage]:
    """Yield what a robot's route needs cleared, beyond the arc that it is driving."""
    trip = state.trips[name]
    return state.known_site.lanes.stages(tuple(trip.route), len(committed(state, name)) - 1)


def is_due(state: State, name: str, stage: Stage) -> bool:
    """Tell whether a robot is about to need a stage, and no closed arc would stop it there."""
    site, trip = state.known_site, state.trips[name]
    start = len(committed(state, name)) - 1
    if site.first_closed(trip.route[start:stage.crossings[-1].last + 1], trip.robot) is not None:
        return False
    way = trip.route[start:stage.gate + 1]
    if site.lanes.has_gaps and all(node in site.lanes.of_node for node in way[:-1]):
        return True  # It may not be heard again before the gate.
    seconds = sum(trip.robot.seconds(arc, site.whole.length(arc)) for arc in site.arcs_along(way))
    stays = {*trip.route.work, *dict(trip.route.waits)}
    seconds += sum(site.node(trip.route[at]).dwell for at in stays if 0 < at <= stage.gate)
    return seconds <= max(LEAD_SECONDS, 2 * state.slack)


class Clearing:
    """Remembers only who has asked first. After a restart, robots queue anew."""

    def __init__(self) -> None:
        self._queue: dict[str, frozenset[Step]] = {}

    def gates(self, state: State) -> dict[str, int]:
        """Return the index of its route up to which each robot is cleared, if not to the end."""
        if state.run is None or not state.known_site.lanes:
            return {}
        held, gates = holders(state), {}
        waiting: dict[str, frozenset[Step]] = {}
        for name in dict.fromkeys((*self._queue, *state.trips)):
            if name not in state.trips or not may_move(state, name):
                continue
            is_heard = state.members[name].in_contact
            for stage in stages_ahead(state, name):
                sections, due = stage.sections, is_due(state, name, stage)
                new = {section for section in sections if name not in held[section]}
                is_free = not any(held[section] - {name} for section in sections)
                is_next = not new or is_heard and all(map(new.isdisjoint, waiting.values()))
                if not (due and is_free and is_next):
                    gates[name] = stage.gate
                    if due and is_heard:
                        waiting[name] = sections
                    break
                for section in new:
                    held[section].add(name)
        # A robot that has been served, and now waits for something else, goes to the back.
        self._queue = dict(sorted(
            waiting.items(), key=lambda entry: self._queue.get(entry[0]) != entry[1]))
        return gates
