"""When a robot that runs low goes to its nearest charger by itself, to come back and carry on."""
from dataclasses import replace

from .limits import Effort
from .protocol import Pose, Reason, Waypoint
from .readings import TOLERANCE
from .trail import Leg, Way
from .turning import LOOKAHEAD_SECONDS, Lookout, Turn, TURNING_SECONDS


def diversion_at_node(lookout: Lookout, here: Waypoint) -> Turn | None:
    """Return the diversion to make, if one more step would put every charger out of reach."""
    now = Effort(lookout.account.seconds)
    if not lookout.has_charger(here, 0) or (
            _keeps_a_charger(lookout, *lookout.step_from(now, here))):
        return None
    if not lookout.is_gated and _trail_lasts(lookout, now, here) or (
            lookout.heads_for_charger(now, here)):
        return None
    there = lookout.trail.way_home(lookout.trail.order.ways_to_charger)
    if there is None or (found := _round_trip(lookout, there, now, here)) is None:
        return None
    way, back = found
    # It is of no use to come back, if the step does not fit even then.
    fits = lookout.going_home(*lookout.step_from(back, here)).share <= TOLERANCE
    return Turn(Reason.BATTERY, way) if fits else None


def diversion_on_arc(lookout: Lookout, leg: Leg, driven: float, pose: Pose | None) -> Turn | None:
    """Return the diversion that begins by backing out, at the last moment for that."""
    account = lookout.account
    if not lookout.has_charger(leg.source, 0):
        return None
    behind, ahead = lookout.seconds_to_ends(leg.waypoint, driven, pose)
    arrived = account.after_time_on(leg.waypoint, ahead)
    later = account.after_time_on(leg.waypoint, behind + 2 * LOOKAHEAD_SECONDS + TURNING_SECONDS)
    if _keeps_a_charger(lookout, arrived, leg.waypoint, 1) or (
            ahead > 2 * LOOKAHEAD_SECONDS and _keeps_a_charger(lookout, later, leg.source, 0)):
        return None
    if lookout.is_gated or _trail_lasts(lookout, arrived, None) or (
            lookout.heads_for_charger(arrived, None)):
        return None
    there = lookout.trail.way_back(lookout.trail.order.ways_to_charger)
    backed_out = account.after_time_on(leg.waypoint, behind)
    if there is None or (found := _round_trip(lookout, there, backed_out, leg.source)) is None:
        return None
    way, back = found
    fits = lookout.going_home(account.after_arc(back, leg.waypoint), leg.waypoint, 1).share <= 0
    return Turn(Reason.BATTERY, way) if fits else None


def _keeps_a_charger(lookout: Lookout, effort: Effort, at: Waypoint, passed: int) -> bool:
    return lookout.has_charger(at, passed) and lookout.after_charger(effort, at).lowest <= 0


def _trail_lasts(lookout: Lookout, effort: Effort, here: Waypoint | None) -> bool:
    """Tell whether the charge lasts to the trail's next recharge, or else to its end."""
    share = lookout.until_recharge(effort, here, with_work=True)
    if share is None:
        account, ahead = lookout.account, lookout.trail.ahead()
        for index, waypoint in enumerate([here, *ahead] if here else ahead):
            effort = account.after_arc(effort, waypoint) if index else effort
            effort = account.after_actions(effort, waypoint, lookout.actions_at(waypoint))
        share = account.charge_overrun(effort)
    return share <= TOLERANCE


def _round_trip(
    lookout: Lookout, there: Way, effort: Effort, at: Waypoint,
) -> tuple[Way, Effort] | None:
    """Return a way to a charger with the way back to ``at``, and the effort of being back."""
    order, charged = lookout.trail.order, lookout.after_charger(effort, at)
    nodes = there.nodes[-2::-1]
    if any(node not in order.ways_back for node in nodes):
        return None
    arrived = lookout.account.after_way(effort, order.ways_to_charger.get(at.node))
    if not (lookout.counts_on(there.last)
            or lookout.lasts_home(arrived, there.last, len(lookout.trail.ahead()))):
        return None
    home = lookout.account.after_way(effort, order.ways_home.get(at.node))
    if order.home and charged.lowest > max(TOLERANCE, lookout.account.charge_overrun(home)):
        return None  # It is too late for the charger, and home is nearer.
    back, effort = [order.ways_back[node] for node in nodes], charged._replace(lowest=-1.0)
    for waypoint in back:
        effort = lookout.account.after_arc(effort, waypoint)
    way = there.with_recharge(lookout.recharge_at(there.last.node)).then(back, len(back))
    return replace(way, comes_back=True), effort
