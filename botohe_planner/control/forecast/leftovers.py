"""What the next mission would start from: the site's past, with the open run and the batteries."""
from collections import defaultdict
from dataclasses import replace
import math

from ...execution.readings import RECHARGED, sane_battery
from ..site.past import charge_left, DoneTarget, Past, Wear
from ..state import State, Trip
from ..state.events import RunEnded
from .gauges import latest_log

# A plan still fits a robot whose dose has grown by less than this share of its budget.
_DOSE_STEP = 0.01

# A plan for less charge does no harm, so a battery on a charger is followed in large steps.
_RISING_STEP = 0.25


def is_simulated(state: State, name: str) -> bool:
    """Tell whether a simulator drives a robot, or it runs on simulated time."""
    return state.member(name).is_simulated or state.policy.use_sim_time


def past_by_now(state: State) -> Past:
    """Return what the next mission starts from, if any open run ends here."""
    past = state.known_site.edits.past
    return _with_batteries(state, _with_run(state, past) if state.run else past)


def past_of_ending(state: State, end: RunEnded) -> Past:
    """Return what a run leaves. A simulator that knows nothing of it has started anew."""
    past = past_by_now(state)
    return past.without_simulated() if end.forgotten else past


def _with_run(state: State, past: Past) -> Past:
    site, run = state.known_site, state.open_run
    past = replace(past, targets=(*past.targets, *(
        DoneTarget.of(site.whole, site.whole.node[each.node], each.robot,
                      is_simulated=is_simulated(state, each.robot))
        for each in run.deliveries.values() if each.node in site.whole.node)))
    full_at = _times_of_full_charge(state)
    for name, trip in run.trips.items():
        simulated = is_simulated(state, name)
        if trip.destroyed and simulated:  # The simulator puts a new one in its place.
            past = replace(past, wear=tuple(
                it for it in past.wear if it.robot != name or not it.is_simulated))
        elif trip.log.set_off is not None:
            # Nothing says where a robot has been while its planner was down.
            log = trip.log if state.members[name].awaited else latest_log(state, name)
            wear = Wear(name, log.last.dose, *_charge_used(state, trip), full_at.get(name),
                        simulated)
            if wear.dose or wear.has_used_charge or past.wear_of(name):
                past = past.with_wear(wear)
    return past


def _charge_used(state: State, trip: Trip) -> tuple[float, float]:
    """Return the seconds and the metres that are gone of a robot's present charge."""
    robot, log = trip.robot, trip.log
    until = log.since if trip.is_resting else state.seconds
    return (0.0 if robot.endurance is None else trip.seconds_used(log, until),
            0.0 if robot.range is None else trip.metres_used)


def _times_of_full_charge(state: State) -> dict[str, float]:
    """Return the ROS time by which each robot at a charger is full, if they take turns."""
    present = defaultdict[str, dict[str, float]](dict)
    for name, trip in state.trips.items():
        if (trip.robot.recharge_time is not None and trip.log.set_off is not None
                and trip.is_resting and not state.is_lost(name)):
            present[trip.place.node][name] = trip.robot.recharge_time
    full_at = dict[str, float]()
    for node, times in present.items():
        if room := state.known_site.node(node).room:
            seconds = max(times.values()) * max(1, math.ceil(len(times) / room))
            full_at |= dict.fromkeys(times, state.time + seconds / state.open_run.clock.rate)
    return full_at


def _with_batteries(state: State, past: Past) -> Past:
    """A battery's own reading counts before all else. Without one, time on a charger does."""
    for name in {it.robot for it in past.wear if state.is_in_team(it.robot)}:
        member = state.member(name)
        if member.in_contact and not is_simulated(state, name) and any(
                it.is_simulated for it in past.wear if it.robot == name):
            past = past.without_simulated()  # Real robots have taken over from the simulator.
        if (wear := past.wear_of(name)) is None:
            continue
        latest = wear
        if (share := charge_by_reading(state, name)) is not None:
            latest = _at_charge(state, past, wear, share)
        elif wear.full_at is not None and state.time >= wear.full_at:
            latest = wear.recharged()
        if latest != wear:
            past = past.with_wear(latest)
    return past


def charge_by_reading(state: State, name: str) -> float | None:
    """Return the share of its endurance that a robot's battery says is left, if it is heard."""
    report = state.newest_report(name)
    if report is None or not state.member(name).in_contact or state.is_lost(name) or (
            battery := sane_battery(report.battery)) is None:
        return None
    empty = state.policy.min_battery
    return 1.0 if battery >= 1 - RECHARGED else max(0.0, battery - empty) / max(1 - empty, 1e-9)


def endurance_left(state: State, name: str) -> float | None:
    """Return the seconds that a robot's charge should last, between missions."""
    if not state.is_in_team(name) or (robot := state.known_site.robot(name)).endurance is None:
        return None
    share = charge_by_reading(state, name)
    return robot.endurance * max(0.0, charge_left(robot) if share is None else share)


def _at_charge(state: State, past: Past, wear: Wear, share: float) -> Wear:
    """Take a reading only in steps, since each takes the front down."""
    site = state.known_site
    robot = site.whole.robot[wear.robot]
    if share == 1:
        return wear.recharged()
    known = max(charge_left(past.worn(site.whole, robot)), robot.reserve)
    if -RECHARGED < max(share, robot.reserve) - known < _RISING_STEP:
        return wear
    return replace(wear, used_endurance=(1 - share) * (robot.endurance or 0.0),
                   used_range=(1 - share) * (robot.range or 0.0))


def is_much_the_same(state: State, one: Past, other: Past) -> bool:
    """Tell whether a plan for one past fits the other. Robots that stand in the field use more."""
    if one is other:
        return True
    whole = state.known_site.whole
    for robot in whole.robots:
        was, now = one.worn(whole, robot), other.worn(whole, robot)
        budget = now.start_dose if robot.max_dose is None else robot.max_dose
        if (abs(now.start_dose - was.start_dose) > _DOSE_STEP * budget
                or abs(charge_left(now) - charge_left(was)) > RECHARGED):
            return False
    return one.targets == other.targets
