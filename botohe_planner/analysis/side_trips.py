"""Whether a trail has room for one more target, and if not, which limit is in the way."""
from dataclasses import dataclass
from functools import cached_property, partial
import math

from ..model import Node, Walk
from ..model.durations import duration
from ..model.elements import dose_in, within_limit
from ..model.paths import Measure
from ..model.phrases import quote
from .distances import Distances, Nearest
from .wording import amount


@dataclass(frozen=True, slots=True)
class Shortage:
    """``reason`` names what is used up. ``excess`` is how many times over, to compare robots."""

    reason: str
    detail: str
    excess: float


_NO_WAY = Shortage('off its way', 'no side trip from a trail of this plan leads there', math.inf)


class SideTrips:
    """The least that it takes to leave one trail, work at a node and rejoin the trail.

    The rest of the trail stays as it is, so a shortage says that this plan has no room, and not
    that no plan has.
    """

    def __init__(self, distances: Distances, walk: Walk) -> None:
        self.walk = walk
        #: The nodes of the trail.
        self.passes = frozenset(walk.nodes)
        self._distances, self._mission, self._robot = distances, distances.mission, walk.robot
        self._known_legs: dict[Measure, list[Nearest]] = {}

    @cached_property
    def _indices(self) -> dict[str, list[int]]:
        """The indices at which the trail is at each of its nodes."""
        indices: dict[str, list[int]] = {}
        for index, node in enumerate(self.walk.nodes):
            indices.setdefault(node, []).append(index)
        return indices

    def _legs(self, measure: Measure) -> list[Nearest]:
        """Return the ways from the trail, back to it, and on from its end if that is free."""
        if measure not in self._known_legs:
            nearest = partial(self._distances.nearest, self._robot, measure)
            legs = [nearest(self._indices, outward=True), nearest(self._indices, outward=False)]
            if self._robot.end_anywhere:
                legs.append(nearest(self.walk.nodes[-1:], outward=True))
            self._known_legs[measure] = legs
        return self._known_legs[measure]

    def _travel(self, node: Node, measure: Measure) -> float:
        number = self._distances.number[node.id]
        there, back, *onward = (leg.costs[number] for leg in self._legs(measure))
        return min([there + back, *onward])

    def shortage(self, node: Node) -> Shortage | None:
        """Return what keeps the robot from adding the work at a node, if anything does."""
        robot, walk = self._robot, self.walk
        if self._mission.restricted and self._travel(node, 'length') == math.inf:
            return _NO_WAY
        found = [self._of_time(node),
                 self._of_budget(node, 'length', 'range', walk.length, robot.range, 0.0),
                 self._of_budget(node, 'dose', 'max_dose', walk.dose, robot.max_dose,
                                 dose_in(node, node.dwell)),
                 self._of_survival(node)]
        return max(filter(None, found), key=lambda each: each.excess, default=None)

    def _errand(self, node: Node) -> str:
        return 'the work' if node.id in self.passes else 'a side trip'

    def _of_budget(
        self, node: Node, measure: Measure, key: str, used: float, limit: float | None,
        at_work: float,
    ) -> Shortage | None:
        if limit is None:
            return None
        extra = self._travel(node, measure) + at_work
        if within_limit(used + extra, limit):
            return None
        if extra == math.inf:
            return _NO_WAY
        name, cost = key.removeprefix('max_'), amount(measure, extra)
        if measure == 'dose':
            cost = f'a dose of {cost}'
        return Shortage(
            f'no {name} left',
            f'{self._errand(node)} costs {self._robot.name} {cost}, and it has '
            f'{amount(measure, max(0.0, limit - used))} left of its {key} of '
            f'{amount(measure, limit)}', _times_over(extra, limit - used))

    def _of_survival(self, node: Node) -> Shortage | None:
        robot, now = self._robot, self.walk.survival
        if not robot.min_survival or not robot.risk_factor:
            return None
        then = (now * math.exp(-robot.risk_factor * self._travel(node, 'risk'))
                * robot.outlasts(node, node.dwell))
        if robot.above_floor(then):
            return None
        return Shortage(
            'no survival to spare',
            f'{self._errand(node)} takes the survival of {robot.name} from {now:.4g} to '
            f'{then:.4g}, below its min_survival of {robot.min_survival:g}',
            _times_over(now - then, now - robot.min_survival))

    def _of_time(self, node: Node) -> Shortage | None:
        if node.closes is None and self._spare_time[0][0] == math.inf:
            return None
        name, there = self._robot.name, self._legs('seconds')[0]
        if (travel := self._travel(node, 'seconds')) == math.inf:
            return _NO_WAY
        number = self._distances.number[node.id]
        turn_off = self._mission.nodes[there.ends[number]].id
        arrivals = {index: self.walk.departures[index] + there.costs[number]
                    for index in self._indices[turn_off]}
        trips = [(travel + node.stay(arrival), *self._spare_time[index])
                 for index, arrival in arrivals.items() if within_limit(arrival, node.closes)]
        if not trips and node.closes is not None:
            earliest = min(arrivals.values())
            return Shortage(
                'closed by then', f'{name} could begin at {duration(earliest)}, and it closes at '
                f'{duration(node.closes)}', _times_over(earliest, node.closes))
        extra, spare, limit = min(trips, key=lambda trip: trip[0] - trip[1])
        if within_limit(extra, spare):
            return None
        return Shortage(
            'no time left', f'{self._errand(node)} costs {name} {duration(extra)}, and it has '
            f'{duration(spare)} to spare before {limit}', _times_over(extra, spare))

    @cached_property
    def _spare_time(self) -> list[tuple[float, str]]:
        """How much later the robot could leave each node of its trail, and what bounds that."""
        mission, walk = self._mission, self.walk
        spare, bound = math.inf, ''
        if (limit := mission.time_limit(self._robot)) is not None:
            spare = max(0.0, limit - walk.seconds)
            bound = (f'the deadline of {duration(limit)}' if limit == mission.deadline else
                     f'the end of its endurance of {duration(limit - self._robot.start_time)}')
        backwards, work = [], set(walk.work)
        for index in reversed(range(len(walk.nodes))):
            backwards.append((spare, bound))
            if index in work:
                node, arrival = mission.node[walk.nodes[index]], walk.arrivals[index]
                spare += max(0.0, node.opens - arrival)
                if node.closes is not None and node.closes - arrival < spare:
                    spare = max(0.0, node.closes - arrival)
                    bound = f'{quote(node.id)} closes at {duration(node.closes)}'
        return backwards[::-1]


def _times_over(needed: float, left: float) -> float:
    """Return how many times over something is needed."""
    return needed / max(left, 1e-9)
