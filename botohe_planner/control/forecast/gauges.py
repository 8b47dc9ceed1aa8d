"""A robot's clock, dose and battery: as measured, or else by the map and the reported times."""
from dataclasses import replace
import math

from ...execution import readings
from ...execution.protocol import ActionKind, REFILLS
from ...model import Arc, Robot, Start
from ...model.elements import dose_in
from ..site.site import Site
from ..state import Log, Stamp, State, Trip
from ..state.progress import log_until

# The search shares its tables among robots of one speed, so a pace is rounded up to this step.
_PACE_STEP = 0.05

# The team's dose factor is journalled when it has changed by this share.
_FACTOR_STEP = 0.02


def dose_factor(trip: Trip, at: Stamp) -> float:
    """Return how much hotter than its map the site has been to a robot."""
    return readings.dose_factor(
        at.dose - trip.robot.start_dose, at.mapped_dose, trip.robot.max_dose)


def _has_measured_the_site(trip: Trip) -> bool:
    metered = trip.log.metered
    return metered is not None and (
        metered.mapped_dose >= readings.telling_dose(trip.robot.max_dose))


def dose_factor_ahead(state: State, trip: Trip, at: Stamp) -> float:
    """Return how much hotter than its map a robot expects its way to be.

    Until it has measured that, it goes by its team mates, so it need not learn it the hard way.
    """
    own = dose_factor(trip, at)
    return own if _has_measured_the_site(trip) else max(own, state.open_run.dose_factor)


def new_team_dose_factor(state: State) -> float | None:
    """Return the least factor that robots have measured, if that is news."""
    least = min((dose_factor(trip, trip.log.last) for trip in state.trips.values()
                 if _has_measured_the_site(trip)), default=None)
    if least is None or math.isclose(least, state.open_run.dose_factor, rel_tol=_FACTOR_STEP):
        return None
    return least


def stamp(
    state: State, trip: Trip, seconds: float, meter: float | None = None,
    battery: float | None = None,
) -> Stamp:
    """Return the stamp for a time, if the robot has gone on as it was, with its readings then."""
    last, metered = trip.log.last, trip.log.metered
    seconds, meter = max(seconds, last.seconds), readings.sane_dose(meter)
    exposed = 0.0 if trip.is_resting else seconds - last.seconds
    mapped = dose_in(state.known_site.ground(trip.place), exposed)
    dose, has_jumped = last.dose + mapped * dose_factor(trip, last), False
    if meter is not None and metered and metered.meter is not None and not trip.is_resting:
        has_jumped = not readings.is_sane_rise(meter - metered.meter, seconds - metered.seconds)
        dose = dose if has_jumped else metered.dose + meter - metered.meter
    return Stamp(seconds, dose, last.mapped_dose + mapped, meter, readings.sane_battery(battery),
                 has_jumped)


def latest_log(state: State, name: str) -> Log:
    """Return a robot's log for now, or for when it was last heard if it may have moved since."""
    trip, report = state.trips[name], state.newest_report(name)
    if trip.destroyed:
        return trip.log
    if report is not None and report.mission_id == state.open_run.mission_id:
        heard = stamp(state, trip, min(report.seconds, state.seconds), report.dose, report.battery)
        trip = replace(trip, log=log_until(trip, heard))
        if report.dispatch in trip.orders and trip.has_way_to_go:
            return trip.log
    return log_until(trip, stamp(state, trip, state.seconds))


def drain(state: State, trip: Trip, log: Log) -> float:
    """Return the share of its battery that a robot uses a second, or 0 if that is not known."""
    planned = readings.planned_drain(trip.robot.endurance, state.policy.min_battery)
    return log.charge.drain(planned) if log.charge else planned


def battery_at(state: State, trip: Trip, log: Log, seconds: float) -> float | None:
    """Return the charge that a robot should have at a time, if it has ever given one."""
    if log.charge is None:
        return None
    if trip.is_at_charger:
        return log.charge.battery
    since, unread = log.charge.seconds, 0.0
    if trip.is_resting:  # Only the way home counts as used, if the last reading is from before.
        since = log.last.seconds
        unread = 0.0 if log.set_off is None else max(0.0, log.since - log.charge.seconds)
    return log.charge.battery - drain(state, trip, log) * (unread + max(0.0, seconds - since))


def planned_seconds(state: State, trip: Trip) -> float:
    """Return how long the work or the refill that a robot is at should take."""
    if trip.log.action is ActionKind.RELOAD:
        return trip.robot.reload_time
    if trip.log.action is ActionKind.RECHARGE:
        return trip.robot.recharge_time or 0.0
    return state.known_site.node(trip.place.node).dwell


def at_last_node(
    state: State, name: str, *, drives_on: bool, stays_on: bool = False, wait: float = 0.0,
    ends_refill: bool = False, keeps_reserve: bool = False,
) -> Robot:
    """Return a robot as it takes up a route at its last node, with what it has left.

    If it ``drives_on`` along its arc or ``stays_on`` at what it is doing, its clock and dose are
    wound back to where that began. If it ``ends_refill``, they are wound on to the end of any
    reload or recharge that it is at. Otherwise it first backs out of any arc. Then it stands for
    ``wait``. Its speed, max_dose and endurance are corrected by what it has measured, so that a
    walk on the map keeps them only if the robot would. Only a new plan ``keeps_reserve``.
    """
    site, trip, log = state.known_site, state.trips[name], latest_log(state, name)
    robot, ground, now = _at_its_pace(state, trip, log), site.ground(trip.place), log.last.seconds
    ends_refill = ends_refill and log.action in REFILLS
    if isinstance(ground, Arc):
        driven = min(log.driven, site.whole.seconds(robot, ground))
        shift = wait - driven if drives_on else wait + driven * _slower_back(site, robot, ground)
    elif ends_refill:
        shift = max(wait, log.since + planned_seconds(state, trip) - now)
    elif stays_on and log.action is not None:
        planned = wait if log.action is ActionKind.WAIT else planned_seconds(state, trip)
        shift = wait - min(now - log.since, planned)  # A task that overruns makes the robot late.
    else:
        shift = wait
    # Rounded, so that a robot which keeps its time asks for the same walk again.
    time = max(robot.start_time, round(now + shift, 9))
    factor = dose_factor_ahead(state, trip, log.last)
    exposed = 0.0 if trip.is_resting else time - now
    dose = max(0.0, round(log.last.dose + factor * dose_in(ground, exposed), 8))
    is_full = log.action is ActionKind.RECHARGE and (ends_refill or stays_on)
    is_loaded = log.action is ActionKind.RELOAD and ends_refill
    robot = site.terrain.robot_from(
        replace(robot, used_endurance=0.0, used_range=0.0,
                reserve=robot.reserve if keeps_reserve else 0.0,
                under_way=log.set_off is not None and site.whole.may_wait),
        Start(trip.place.node, time=time, dose=dose, carries=trip.carries,
              distance=0.0 if is_full else trip.metres_used,
              spent=0.0 if is_full else round(trip.seconds_used(log, time), 9),
              load=robot.capacity if is_loaded else trip.load))
    if robot.max_dose is not None and factor > 1 + 1e-9 and dose < robot.max_dose:
        robot = replace(robot, max_dose=dose + (robot.max_dose - dose) / factor)
    battery, rate = battery_at(state, trip, log, time), drain(state, trip, log)
    if battery is None or log.charge is None or not rate:
        return robot
    if not trip.is_at_charger:  # The battery is wound back with the clock.
        battery += rate * max(0.0, log.charge.seconds - time)
    whole, left = ((level - state.policy.min_battery) / rate
                   for level in (log.charge.full, log.charge.full if is_full else battery))
    return _as_its_battery_lasts(state, robot, whole, left)


def _slower_back(site: Site, robot: Robot, arc: Arc) -> float:
    """Return how many times as long a flying robot takes for an arc in reverse."""
    if not (site.whole.air and (ahead := site.whole.seconds(robot, arc))):
        return 1.0
    return site.whole.seconds(robot, replace(arc, source=arc.target, target=arc.source)) / ahead


def _as_its_battery_lasts(state: State, robot: Robot, whole: float, left: float) -> Robot:
    """Return a robot with no more endurance than a whole battery has, and than is left of one."""
    listed = math.inf if robot.endurance is None else robot.endurance
    reckoned = listed - robot.used_endurance
    left = left if left < reckoned - state.slack else reckoned
    if robot.recharge_time is None and not robot.reserve:
        return robot if left == reckoned else replace(robot, endurance=max(0.0, left))
    whole = max(whole, state.slack) if whole < listed * (1 - readings.TOLERANCE) else listed
    return replace(robot, endurance=whole, used_endurance=round(max(0.0, whole - left), 6))


def _at_its_pace(state: State, trip: Trip, log: Log) -> Robot:
    """Return a robot with the speed that it has shown, if that is clearly below its own."""
    site, driven, planned = state.known_site, log.driving, log.planned_driving
    if trip.arc and (pose := state.pose_of(trip.name)) and (
            share := readings.share_driven(
                site.position(trip.arc[0]), site.position(trip.arc[1]), pose.position)):
        arc = site.passage(*trip.arc)
        taken, due = readings.shown_driving(
            log.driven, share * site.whole.driving_seconds(trip.robot, arc), arc.delay)
        driven, planned = driven + taken, planned + due
    driven -= log.clock_lag or 0.0
    if driven <= planned * (1 + _PACE_STEP) + state.slack:
        return trip.robot
    steps = math.ceil((readings.pace(driven, planned) - 1e-6) / _PACE_STEP)
    return replace(trip.robot, speed=trip.robot.speed / (steps * _PACE_STEP))
