"""Records each limit that a robot breaks, once in a mission."""
from collections.abc import Iterator

from ...execution.readings import TOLERANCE
from ..forecast.budgets import has_limits
from ..forecast.gauges import latest_log
from ..forecast.standing import may_move
from ..state import Directive, Ledger, Limit, Log, State, Trip
from ..state.events import LimitBroken


def note_breaches(ledger: Ledger, name: str) -> None:
    """Hold a robot against its limits as of its last fact."""
    _note(ledger, name, ledger.state.trips[name].log)


def watch_for_breaches(ledger: Ledger, name: str) -> None:
    """Do the same as of now. What it does out of contact counts once it has told of it."""
    if has_limits(ledger.state, name) and not ledger.state.trips[name].is_resting:
        _note(ledger, name, latest_log(ledger.state, name))


def out_until(state: State, trip: Trip, log: Log) -> float:
    """Return the time up to which a robot has been out. One that is kept at home is not."""
    is_back = trip.is_resting or trip.is_home and not may_move(state, trip.name)
    return log.since if is_back else log.last.seconds


def time_on_charge(state: State, trip: Trip, log: Log) -> float:
    """Return how much of its endurance a robot has used while it was out."""
    return trip.seconds_used(log, out_until(state, trip, log))


def _note(ledger: Ledger, name: str, log: Log) -> None:
    state, trip = ledger.state, ledger.state.trips[name]
    if state.members[name].directive is not Directive.LOST and log.set_off is not None:
        for breach in _breaches(state, trip, log):
            if breach.limit not in trip.breaches:
                ledger.add(breach)


def _breaches(state: State, trip: Trip, log: Log) -> Iterator[LimitBroken]:
    robot, until = trip.robot, out_until(state, trip, log)
    charged = until - time_on_charge(state, trip, log)
    for limit, value, began in ((Limit.DEADLINE, state.known_site.whole.deadline, 0.0),
                                (Limit.ENDURANCE, robot.endurance, charged)):
        if value is not None and until - began > value + max(state.slack, TOLERANCE * value):
            yield LimitBroken(trip.name, limit, value, began + value)
    if robot.max_dose is not None and log.last.dose > robot.max_dose * (1 + TOLERANCE):
        yield LimitBroken(trip.name, Limit.MAX_DOSE, robot.max_dose, log.last.seconds)
    least = state.policy.min_battery
    if log.charge and log.charge.battery < least - TOLERANCE:
        yield LimitBroken(trip.name, Limit.MIN_BATTERY, least, log.charge.seconds)
