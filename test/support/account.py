"""Holds the planner's account of a mission against the simulator's own record."""
import math

from botohe_planner.execution.protocol import ActionKind, FactKind, Outcome, REFILLS
from support.shifts import check_load, done

_WORK = ActionKind.WORK, ActionKind.TASK


class AccountCheck:
    """The planner may lag behind the truth, but never believes what has not happened.

    A robot's clock is behind by as long as messages take, so times may be early by that much.
    """

    def __init__(self, world):
        self.world = world
        self._began = {}  # When each mission began, by the simulator's clock
        self._forgiven = set()
        self._lag = 0.0

    def forgive(self, *names):
        """Robots or the planner have forgotten something of the open mission."""
        if run := self.world.controller.state.run:
            self._forgiven |= {(run.mission_id, name) for name in names}

    def _trips(self):
        """Yield the run, and each trip with the simulator's entries for it."""
        state = self.world.controller.state
        if state.run is not None and state.run.mission_id not in self._began:
            self._began[state.run.mission_id] = self.world.now - state.seconds
            if not state.run.plan_id:  # Robots are found wherever they have got to.
                self.forgive(*self.world.robots)
        run = state.run or state.last_run
        for name, trip in run.trips.items() if run and run.mission_id in self._began else ():
            record = self.world.robots[name].record if name in self.world.robots else []
            entries = [entry for entry in record if entry.mission_id == run.mission_id]
            if entries or not record:  # Otherwise it has begun another since, or not yet this one.
                yield run, trip, entries

    def check(self):
        self._lag = max([self._lag, *self.world.delay.values()])
        for run, trip, entries in self._trips():
            if not entries and trip.place.sequence > 1:  # It was not at its start after all.
                self.forgive(trip.name)
            self._check_work(run, trip, entries)
            if (run.mission_id, trip.name) not in self._forgiven:
                self._check_times(run, trip, entries)
                self._check_loss(run, trip, entries)
                self._check_refills(trip, entries)

    def _check_work(self, run, trip, entries):
        site = self.world.controller.state.site
        is_open = self.world.controller.state.run is run
        for node in trip.worked:
            assert not (is_open and node in site.done), f'{node} is done again'
            if node in site.whole.node and (site.node(node).dwell or site.node(node).task):
                assert node in _work_done(entries), f'{trip.name} has not worked at {node}'
            elif (run.mission_id, trip.name) not in self._forgiven:
                assert node in (trip.path[0], *_arrivals(entries)), f'it was not at {node}'

    def _check_times(self, run, trip, entries):
        """A finding counts at the time of an arrival or of the end of some work."""
        times = [entry.clock - self._began[run.mission_id] for entry in entries
                 if entry.fact.kind in (FactKind.ARRIVED, FactKind.ENDED)]
        by_radio = self.world.controller.state.site.whole.delivery == 'radio'
        for each in run.deliveries.values():
            if each.robot == trip.name and each.node != trip.path[0] and not by_radio:
                assert any(self._is_about(each.time, time) for time in times), (each, times)
        if len(trip.path) > 1 and not trip.place.heading and trip.has_arrived:
            assert any(self._is_about(trip.log.since, time) for time in times), (trip, times)

    def _check_refills(self, trip, entries):
        if entries and trip.robot.capacity:
            check_load(self.world, trip.name)
            for kind, number in trip.supplies.counts.items():
                assert number <= len(done(self.world, kind, trip.name))

    def _is_about(self, told, true):
        return true - self._lag - 1e-6 <= told <= true + self._lag + 1e-6

    def _check_loss(self, run, trip, entries):
        lost = next((entry for entry in entries if entry.fact.kind is FactKind.LOST), None)
        if not trip.destroyed or lost is None or not lost.fact.place.sequence:
            return
        loss = [loss for loss in run.losses if loss.robot == trip.name][-1]
        assert (loss.node, loss.heading) == (lost.fact.place.node, lost.fact.place.heading)
        assert self._is_about(trip.log.last.seconds, lost.clock - self._began[run.mission_id])
        self._check_dose(trip.log.last.dose - trip.robot.start_dose, lost.dose - entries[0].dose)

    def _check_dose(self, told, true):
        nodes = self.world.mission.nodes
        unsure = 2 * self._lag * max(node.dose_rate for node in nodes) / 3600
        assert math.isclose(told, true, abs_tol=unsure + 1e-6), (told, true)

    def check_nothing_is_missing(self):
        """Check robots whose links have worked for a while."""
        state = self.world.controller.state
        shown = {robot.robot: robot for robot in self.world.snapshot.robots}
        for run, trip, entries in self._trips() if state.run else ():
            if (run.mission_id, trip.name) in self._forgiven or state.is_lost(trip.name):
                continue
            assert _work_done(entries) <= trip.worked, f'work of {trip.name} is forgotten'
            for kind in REFILLS if entries else ():
                assert trip.supplies.counts.get(kind, 0) == len(done(self.world, kind, trip.name))
            assert list(trip.path[1:]) == _arrivals(entries, unless_backing=True)
            if entries:
                true = self.world.robots[trip.name].dose - entries[0].dose
                self._check_dose(shown[trip.name].dose - trip.robot.start_dose, true)


def _work_done(entries):
    return {entry.fact.place.node for entry in entries
            if entry.fact.outcome is Outcome.DONE and entry.fact.action.kind in _WORK}


def _arrivals(entries, unless_backing=False):
    return [entry.fact.place.node for before, entry in zip(entries, entries[1:])
            if entry.fact.kind is FactKind.ARRIVED
            and not (unless_backing and before.fact.place.backing)]
