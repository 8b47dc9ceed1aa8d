"""Where each robot was, at the times that it has given, and when the planner did not hear it."""
from dataclasses import dataclass, replace
import math

from ...control.journal.history import Moment
from ...control.site.site import Site
from ...control.state import events
from ...control.state.terms import Stamp
from ...control.state.trip import Trip
from ...control.timeline.happenings import is_found_elsewhere
from ...execution.protocol import Place, Pose


@dataclass(frozen=True)
class Fix:
    """A robot is at a node, or a ``share`` of the way to ``heading``.

    Between one fix and the next, it goes straight and at an even pace.
    """

    seconds: float
    node: str
    heading: str = ''
    share: float = 0.0
    #: No robot gave this time. It is a guess, from a journal of an earlier format.
    is_estimated: bool = False
    #: It was found here, and its way from the fix before is not known.
    is_jump: bool = False


@dataclass
class Silence:
    """The planner did not hear a robot, or was down. Without ``until``, it never did again."""

    since: float
    until: float | None = None


class Track:
    """The fixes and silences of one robot."""

    def __init__(self, seconds: float, trip: Trip) -> None:
        self.fixes = [Fix(seconds, trip.place.node)]
        self.silences: list[Silence] = []
        #: When it first came to each node and when it last did, and how many it has come to.
        self.first_at = {trip.place.node: self.fixes[0]}
        self.last_at = dict(self.first_at)
        self.nodes_reached = 1
        #: When it last moved or ended some work.
        self.last_active = seconds
        #: The lowest reading of its battery, if it has given any.
        self.least_battery: float | None = None
        self._name = trip.name

    def take(self, moment: Moment) -> None:
        """Follow a record that has changed this robot's trip."""
        site, trip = moment.after.known_site, moment.after.trips[self._name]
        was, battery = moment.before.trips[self._name].place, trip.log.last.battery
        if battery is not None and (self.least_battery is None or battery < self.least_battery):
            self.least_battery = battery
        match moment.record.event:
            case events.Moved(_, at, place, _, pose):
                self._add(_fix_of(site, trip, place, at, pose if was.heading else None))
                if not place.heading and not was.backing:
                    self.first_at.setdefault(place.node, self.fixes[-1])
                    self.last_at[place.node] = self.fixes[-1]
            case events.Destroyed(_, at, node, heading, pose):
                add = self._add if node in was.ends else self._jump
                add(_fix_of(site, trip, Place(node, heading), at, pose))
            case events.ActionBegan(_, at) | events.ActionEnded(_, at):
                pass
            case events.Located(_, place, found) as located if (
                    place and is_found_elsewhere(moment, located)):
                at = found or Stamp(moment.seconds)
                self._jump(_fix_of(site, trip, place, at, moment.after.pose_of(self._name)))
            case _:
                return
        self.last_active = max(self.last_active, at.seconds)

    def has_turned(self, node: str, heading: str) -> bool:
        """Tell whether an arc is the robot's the other way round, and not from where it came."""
        return (self.fixes[-1].node, self.fixes[-1].heading) == (heading, node)

    def _add(self, fix: Fix) -> None:
        last = self.fixes[-1]
        if self.has_turned(fix.node, fix.heading):
            fix = replace(fix, node=last.node, heading=last.heading, share=1 - fix.share)
        self.nodes_reached += fix.node != last.node
        if (fix.seconds, fix.node, fix.share) == (last.seconds, last.node, last.share):
            self.fixes[-1] = replace(fix, is_jump=True) if last.is_jump else fix
        else:
            self.fixes.append(fix)

    def _jump(self, fix: Fix) -> None:
        """The robot stays where it was last known until it is found, so it glides nowhere."""
        last = self.fixes[-1]
        self._add(Fix(fix.seconds, last.node, last.heading, last.share, fix.is_estimated))
        self._add(replace(fix, is_jump=True))

    def note_contact(self, seconds: float, in_contact: bool) -> None:
        """Note whether the planner hears the robot."""
        is_silent = bool(self.silences) and self.silences[-1].until is None
        if is_silent and in_contact:
            self.silences[-1].until = seconds
        elif not is_silent and not in_contact:
            self.silences.append(Silence(seconds))


def _fix_of(site: Site, trip: Trip, place: Place, at: Stamp, pose: Pose | None) -> Fix:
    share = _share_of(site, trip, place, pose) if place.heading else 0.0
    share = min(1.0, max(0.0, share)) if math.isfinite(share) else 0.0
    return Fix(at.seconds, place.node, place.heading, share, at.is_estimated)


def _share_of(site: Site, trip: Trip, place: Place, pose: Pose | None) -> float:
    """Return how far along its arc a robot is: by its pose, or else by how long it has driven."""
    if pose is None or not site.whole.has_positions:
        arc = site.passage(place.node, place.heading)
        return trip.log.driven / (site.whole.seconds(trip.robot, arc) or 1.0)
    start, end = site.position(place.node), site.position(place.heading)
    along = math.fsum((at - one) * (other - one)
                      for at, one, other in zip(pose.position, start, end))
    return along / (math.dist(start, end) ** 2 or 1.0)
