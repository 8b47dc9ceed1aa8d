"""How each robot stands to its limits of time and dose, and when it should be heard again."""
import dataclasses
from dataclasses import dataclass

from ..analysis.budgets import has_dose, Usage
from ..execution.protocol import FOLLOW
from ..model import Arc, Mission, Node, Route, Walk
from ..model.elements import RADIO, SECONDS_AN_HOUR
from .outlook import Prospect, prospect, walk_ahead
from .routes import cut
from .standing import committed, is_done, may_move
from .state import State
from .terms import Concern

# The share of its budget by which the reckoning of a dose may be off, at the least.
_DOSE_SLACK = 0.005

# A silence may last this much longer than planned, and the contact_timeout, before it is overdue.
_OVERDUE_SHARE = 0.2


@dataclass(frozen=True)
class Budget:
    """The mission's time and the dose with which a robot will have finished, and its limits."""

    seconds: float
    time_limit: float | None = None
    #: None in a mission without doses.
    dose: float | None = None
    max_dose: float | None = None

    @classmethod
    def of(cls, mission: Mission, walked: Walk) -> 'Budget':
        """Return the budget of a plan's trail."""
        return cls(walked.seconds, mission.time_limit(walked.robot),
                   walked.dose if has_dose(mission) else None, walked.robot.max_dose)

    @property
    def time_over(self) -> float:
        """By how much it overruns its time. That is negative if it does not, or has no limit."""
        return -1.0 if self.time_limit is None else self.seconds - self.time_limit

    @property
    def dose_over(self) -> float:
        """The same for its dose."""
        return -1.0 if self.max_dose is None else (self.dose or 0.0) - self.max_dose

    @property
    def breaches(self) -> list[str]:
        """The limits that it breaks, in words."""
        limits = [('OUT OF TIME', self.time_over, self._time),
                  ('OVER ITS DOSE', self.dose_over, self._dose)]
        return [f'{words} ({usage})' for words, over, usage in limits if over > 1e-6]

    def allows_at(self, where: Arc | Node) -> float | None:
        """Return how long what is left lets a robot stand somewhere, if there is a limit."""
        spare = [] if self.time_limit is None else [-self.time_over]
        if self.max_dose is not None and where.dose_rate:
            spare.append(-self.dose_over / where.dose_rate * SECONDS_AN_HOUR)
        return min(spare, default=None)

    @property
    def _time(self) -> Usage:
        return Usage('seconds', self.seconds, self.time_limit)

    @property
    def _dose(self) -> Usage:
        return Usage('dose', self.dose or 0.0, self.max_dose)

    def __str__(self) -> str:
        return f'time {self._time}' + ('' if self.dose is None else f', {self._dose.labelled}')


def budget(state: State, name: str, ahead: Prospect) -> Budget:
    """Return a robot's budget if it does as a prospect says. Its endurance runs once it is off."""
    mission, trip = state.known_site.whole, state.trips[name]
    robot = ahead.walk.robot if ahead.walk else trip.robot
    if trip.log.set_off is not None:
        robot = dataclasses.replace(trip.robot, start_time=trip.log.set_off)
    has_finished = trip.is_resting and ahead.walk is not None and ahead.walk.arrivals == [
        ahead.seconds]
    return Budget(trip.log.arrived if has_finished else ahead.seconds, mission.time_limit(robot),
                  ahead.dose if has_dose(mission) else None, robot.max_dose)


def seconds_to_spare(state: State, name: str) -> float | None:
    """Return how long a robot that is kept standing can be, and still get home in its limits."""
    site, trip = state.known_site, state.trips[name]
    is_going = may_move(state, name) and site.first_closed(trip.route[:2], trip.robot) is None
    is_unknown = not (state.members[name].in_contact or state.members[name].stands)
    if is_going or is_unknown or trip.is_resting or is_done(state, name):
        return None
    where = site.arc(trip.arc) if trip.arc and site.knows(trip.arc) else site.node(trip.place.node)
    return budget(state, name, prospect(state, name, committed(state, name))).allows_at(where)


@dataclass(frozen=True)
class Silence:
    """Where and when a robot that is out of contact should be heard, by the order that it has."""

    node: str
    until: float
    #: None if its trail ends out of radio range.
    overdue_at: float | None
    #: Findings go by radio, and there is none on its way until then.
    is_planned: bool


def silence(state: State, name: str) -> Silence | None:
    """Return what to expect of a robot that has fallen silent on its trail in a timed mission."""
    site, trip, member = state.known_site, state.trips[name], state.members[name]
    report = member.report
    if not state.is_timed or member.in_contact or report is None or not trip.has_way_to_go:
        return None
    order = trip.orders.get(report.dispatch)
    if order is None or order.command != FOLLOW or report.retreat:
        return None
    route = cut(Route(order.nodes, dict(order.stays)), max(report.index, order.backs_out))
    if route[:1] != (trip.place.node,):
        return None
    walked, by_radio = walk_ahead(state, name, route), site.whole.delivery == RADIO
    radios = (index for index in range(1, len(route)) if site.node(route[index]).radio)
    index = next(radios, None) if by_radio else None
    until = walked.seconds if index is None else walked.arrivals[index]
    grace = state.policy.contact_timeout * state.open_run.clock.rate + _OVERDUE_SHARE * (
        until - walked.arrivals[0])
    ends_unheard = by_radio and index is None and route[-1] != trip.home
    return Silence(route[-1 if index is None else index], until,
                   None if ends_unheard else until + grace, by_radio)


def concerns(state: State, name: str) -> frozenset[Concern]:
    """Return what is amiss with a robot. A concern is raised with slack, and kept without."""
    if not state.is_timed or is_done(state, name):
        return frozenset()
    ahead, raised = prospect(state, name), state.trips[name].concerns
    planned, quiet = budget(state, name, ahead), silence(state, name)
    found = {
        Concern.LATE: planned.time_over > state.slack * (Concern.LATE not in raised),
        Concern.HOT: planned.dose_over > 0 and (
            Concern.HOT in raised or planned.dose_over > _dose_slack(state, name)),
        Concern.MISSES_WINDOW: bool(ahead.missed),
        Concern.OVERDUE: bool(quiet and quiet.overdue_at and state.seconds > quiet.overdue_at)}
    return frozenset(concern for concern, holds in found.items() if holds)


def _dose_slack(state: State, name: str) -> float:
    """Return how far a dose may be misjudged: by the time's slack, at the hottest of its nodes."""
    trip, nodes = state.trips[name], state.known_site.whole.node
    rate = max((nodes[node].dose_rate for node in (*trip.path, *trip.route) if node in nodes),
               default=0.0)
    return max(_DOSE_SLACK * (trip.robot.max_dose or 0.0), state.slack * rate / SECONDS_AN_HOUR)
