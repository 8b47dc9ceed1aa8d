"""Where each robot was and what it was doing, at the times that it has given."""
from dataclasses import dataclass
import math

from ...control.journal.history import Moment
from ...control.site.site import Site
from ...control.state import events
from ...control.state.state import State
from ...control.state.terms import Hold, Stamp
from ...control.state.trip import Trip
from ...execution.protocol import (
    ActionKind,
    BLOCKED,
    FINISHED,
    HOLDING,
    IDLE,
    LOST,
    MOVING,
    Place,
    Pose,
)

WORKING, WAITING, SILENT = 'working', 'waiting', 'silent'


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


@dataclass(frozen=True)
class Span:
    """From ``seconds`` on, a robot is in one of the protocol's states, or working or waiting.

    It is `silent` where it was out of contact and has never told what it did.
    """

    seconds: float
    activity: str


@dataclass
class Silence:
    """The planner did not hear a robot. Without ``until``, it never did again."""

    since: float
    until: float | None = None


class Track:
    """The fixes, spans and silences of one robot."""

    def __init__(self, seconds: float, trip: Trip) -> None:
        self.fixes = [Fix(seconds, trip.place.node)]
        self.spans = [Span(seconds, IDLE)]
        self.silences: list[Silence] = []
        #: When it first came to each node and when it last did, and how many it has come to.
        self.first_at = {trip.place.node: self.fixes[0]}
        self.last_at = dict(self.first_at)
        self.nodes_reached = 1
        #: When it last moved or ended some work.
        self.last_active = seconds
        self._name = trip.name

    def take(self, moment: Moment) -> None:
        """Follow a record that has changed this robot's trip."""
        site, trip = moment.after.known_site, moment.after.trips[self._name]
        was = moment.before.trips[self._name].place
        match moment.record.event:
            case events.Moved(_, at, place, _, pose):
                self._add(_fix_of(site, trip, place, at, pose if was.heading else None))
                if not place.heading and not was.backing:
                    self.first_at.setdefault(place.node, self.fixes[-1])
                    self.last_at[place.node] = self.fixes[-1]
            case events.Destroyed(_, at, node, heading, pose):
                self._add(_fix_of(site, trip, Place(node, heading), at, pose))
            case events.ActionBegan(_, at) | events.ActionEnded(_, at):
                pass
            case events.Located(_, place, at) if place and at and place.ends != was.ends:
                last = self.fixes[-1]  # Nobody knows its way there, so it jumps.
                self._add(Fix(at.seconds, last.node, last.heading, last.share, at.is_estimated))
                self._add(_fix_of(site, trip, place, at, None))
            case events.Restarted():
                self.note_untold_silence()
                return
            case _:
                return
        self.last_active = max(self.last_active, at.seconds)
        self.note_activity(at.seconds, activity_of(moment.after, self._name))

    def _add(self, fix: Fix) -> None:
        last = self.fixes[-1]
        self.nodes_reached += fix.node != last.node
        if (fix.seconds, fix.node, fix.share) == (last.seconds, last.node, last.share):
            self.fixes.pop()
        self.fixes.append(fix)

    def note_activity(self, seconds: float, activity: str) -> None:
        """Note what the robot did from some time on, in place of all that was believed since."""
        while self.spans and self.spans[-1].seconds >= seconds:
            self.spans.pop()
        if not self.spans or self.spans[-1].activity != activity:
            self.spans.append(Span(seconds, activity))

    def note_contact(self, seconds: float, in_contact: bool) -> None:
        """Note whether the planner hears the robot."""
        is_silent = bool(self.silences) and self.silences[-1].until is None
        if is_silent and in_contact:
            self.silences[-1].until = seconds
        elif not is_silent and not in_contact:
            self.silences.append(Silence(seconds))

    def note_untold_silence(self) -> None:
        """If the robot is silent, note that it will never tell what it has done meanwhile."""
        if not self.silences or self.silences[-1].until is not None:
            return
        since = max(self.silences[-1].since, self.last_active)
        last = self.spans[-1]
        self.note_activity(since, SILENT)
        if last.activity == LOST:
            self.note_activity(last.seconds, LOST)


def activity_of(state: State, name: str) -> str:
    """Return what a robot is doing, by its facts."""
    trip, member = state.trips[name], state.members[name]
    if trip.destroyed:
        return LOST
    if trip.log.is_driving:
        return MOVING
    if Hold.BLOCKED in member.holds:
        return BLOCKED
    if trip.has_arrived:
        return FINISHED
    if trip.log.action not in (None, ActionKind.WAIT):
        return WORKING
    return IDLE if member.is_aborted or not trip.route else HOLDING


def _fix_of(site: Site, trip: Trip, place: Place, at: Stamp, pose: Pose | None) -> Fix:
    share = _share_of(site, trip, place, pose) if place.heading else 0.0
    share = min(1.0, max(0.0, share)) if math.isfinite(share) else 0.0
    return Fix(at.seconds, place.node, place.heading, share, at.is_estimated)


def _share_of(site: Site, trip: Trip, place: Place, pose: Pose | None) -> float:
    """Return how far along its arc a robot is: by its pose, or else by how long it has driven."""
    if pose is None or not site.whole.has_positions:
        arc = site.passage(place.node, place.heading)
        return trip.log.driven / (trip.robot.seconds(arc, site.whole.length(arc)) or 1.0)
    start, end = site.position(place.node), site.position(place.heading)
    along = math.fsum((at - one) * (other - one)
                      for at, one, other in zip(pose.position, start, end))
    return along / (math.dist(start, end) ** 2 or 1.0)
