"""Rehearsals that keep a journal, and the simulator's own record of them."""
import dataclasses

from botohe_planner import Mission, Node
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import latest_run, moments_of
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.state.events import Carried
from botohe_planner.control.timeline.fold import Timeline
from botohe_planner.execution.protocol import FactKind
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import flying
from support.missions import two_way

CORRIDOR = ['base', 'a', 'b', 'c', 'd', 'e']
OUT_AND_BACK = {'robot_1': [*CORRIDOR, *CORRIDOR[-2::-1]]}


def corridor(survival=1 - 1e-9, robots=1, nodes=None, **keys):
    """Six nodes along the x axis, 10 m apart. ``nodes`` has further keys for some."""
    return Mission(
        [Node(name, index, (10 * index, 0, 0), **(nodes or {}).get(name, {}))
         for index, name in enumerate(CORRIDOR)],
        two_way(*((*pair, survival) for pair in zip(CORRIDOR, CORRIDOR[1:]))), 'base', robots,
        name='corridor', **keys)


class AsIfReal(Rehearsal):
    """Its robots do not say that they are simulated."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.relay = lambda report: [dataclasses.replace(report, time_scale=0.0)]


def arrivals(world, name='robot_1'):
    """Return the simulator's own (time, node) of each arrival."""
    return [(entry.clock, entry.fact.place.node) for entry in world.robots[name].record
            if entry.fact.kind is FactKind.ARRIVED]


def loss(world, name='robot_1'):
    """Return the simulator's own entry for a robot's loss, if it has been lost."""
    return next((entry for entry in world.robots[name].record
                 if entry.fact.kind is FactKind.LOST), None)


def journalled(folder, mission, trails=OUT_AND_BACK, kind=Rehearsal, search=None, **options):
    """Dispatch some trails, a second after the clock has begun."""
    return flying(mission, trails, journal=Journal(folder), kind=kind, search=search, **options)


def stored(world):
    """Read the world's latest mission back."""
    world.save()
    world.journal.close()
    return latest_run(world.journal.folder)


def replayed(journal):
    """Return the timeline of a journal's newest file, folded apart from any planner."""
    timeline = Timeline()
    for moment in moments_of(recover(journal).records):
        timeline.take(moment)
        if isinstance(moment.record.event, Carried):
            timeline = Timeline()
    return timeline
