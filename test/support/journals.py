"""Rehearsals that keep a journal, and the simulator's own record of them."""
from collections import defaultdict

from botohe_planner import Mission, Node
from botohe_planner.control.journal.history import latest_run
from botohe_planner.control.journal.files import Journal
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


class Witnessed(Rehearsal):
    """Keeps what each simulated robot really did: (time, node) for each arrival, and its loss."""

    def __init__(self, *arguments, **options):
        self.arrivals, self.lost_at = defaultdict(list), {}
        super().__init__(*arguments, **options)

    def new_robot(self, name):
        robot = super().new_robot(name)
        follower, arrive, lose = robot.follower, robot.follower.arrive, robot.follower.lose

        def witnessed_arrival(now):
            arrive(now)
            self.arrivals[name].append((now, follower.node))

        def witnessed_loss():
            leg = follower.leg(robot._clock)
            nodes = (follower.node, leg.waypoint.node) if leg else (follower.node,)
            self.lost_at[name] = robot._clock, nodes
            lose()

        follower.arrive, follower.lose = witnessed_arrival, witnessed_loss
        return robot


def journalled(folder, mission, trails=OUT_AND_BACK, kind=Witnessed, search=None, **options):
    """Dispatch some trails, a second after the clock has begun."""
    return flying(mission, trails, journal=Journal(folder), kind=kind, search=search, **options)


def stored(world):
    """Read the world's latest mission back."""
    world.save()
    world.journal.close()
    return latest_run(world.journal.folder)
