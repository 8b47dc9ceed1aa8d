"""Where each robot was at each moment, as far as its reports tell."""
import dataclasses
from dataclasses import dataclass
from itertools import pairwise
import math

from ...control.evidence.crossings import reached
from ...control.journal.history import Moment
from ...control.site.site import Site
from ...control.state.state import Trip
from ...execution.protocol import MOVING, Pose, Report
from ...model import Route


@dataclass(frozen=True)
class Fix:
    """A robot is at a node, or a ``share`` of the way to ``heading``.

    Between one fix and the next, it goes straight and at an even pace.
    """

    seconds: float
    node: str
    heading: str = ''
    share: float = 0.0
    #: No report gave this time. It is that of the timetable, fitted between two reports.
    is_estimated: bool = False


class Track:
    """The fixes of one robot."""

    def __init__(self, name: str, seconds: float, trip: Trip) -> None:
        self.name = name
        self.fixes = [Fix(seconds, trip.place.node)]
        #: When it first came to each node, and when it last did.
        self.first_at = {trip.place.node: self.fixes[0]}
        self.last_at = dict(self.first_at)
        #: When it came to work at each node, where that was over by the time it was next heard.
        self.came_to_work: dict[str, Fix] = {}
        self.set_off: float | None = None
        self._is_moving = False

    def hear(self, moment: Moment, report: Report) -> None:
        """Follow a report of this robot."""
        earlier, trip = moment.before.trips[self.name], moment.after.trips[self.name]
        nodes, now, last = reached(moment, self.name), moment.seconds, self.fixes[-1]
        if earlier.destroyed:
            return
        site, was_moving, self._is_moving = (
            moment.after.known_site, self._is_moving, report.state == MOVING)
        here = _fix_of(site, trip, report.pose, now)
        if trip.place.heading and not report.pose and len(nodes) == 1 and last.heading:
            here = dataclasses.replace(here, share=max(last.share, 0.5 * was_moving))
        left = last.seconds
        if len(nodes) > 1 and all(map(site.knows, pairwise(nodes))):
            self._pass(moment, nodes, here)
        elif not (was_moving or earlier.place.backing_from) and here.node == last.node:
            # It stood until it drove the little that it has.
            driven = abs(here.share - last.share) * _seconds_on(site, trip, here)
            self._add(dataclasses.replace(last, seconds=(left := max(left, now - driven))))
        if self.set_off is None and (len(nodes) > 1 or trip.place.heading):
            self.set_off = left
        self._add(here)

    def jump(self, moment: Moment) -> None:
        """The robot has been found somewhere else."""
        self._add(dataclasses.replace(self.fixes[-1], seconds=moment.seconds))
        self._add(_fix_of(moment.after.known_site, moment.after.trips[self.name], None,
                          moment.seconds))

    def _pass(self, moment: Moment, nodes: tuple[str, ...], here: Fix) -> None:
        """Fit the timetable of some nodes between the last fix and a new one."""
        earlier, trip = moment.before.trips[self.name], moment.after.trips[self.name]
        site, last = moment.after.known_site, self.fixes[-1]
        done = trip.log.worked - earlier.log.worked
        # A trail may pass a node before and after the visit at which it works there.
        asked = {node: index for index in earlier.trail.work if index < len(nodes)
                 and (node := earlier.route[index]) == nodes[index]}
        visits = {node: asked.get(node, nodes.index(node)) for node in done.intersection(nodes)}
        work = sorted(index for index in visits.values() if index < len(nodes) - 1)
        walked = site.walk(
            dataclasses.replace(trip.robot, start_time=last.seconds), Route(nodes, work))
        begins = last.seconds + last.share * (walked.arrivals[1] - walked.departures[0])
        ends = walked.arrivals[-1] + here.share * _seconds_on(site, trip, here)
        stretch = (here.seconds - last.seconds) / (ends - begins) if ends > begins else 0.0
        is_estimated = len(nodes) > 2 or not moment.before.members[self.name].in_contact

        def fitted(time: float, node: str) -> Fix:
            seconds = min(here.seconds, last.seconds + (time - begins) * stretch)
            return Fix(seconds, node, is_estimated=is_estimated)

        came = [self.last_at.get(nodes[0], last)]
        for index, (source, target) in enumerate(pairwise(nodes)):
            if walked.departures[index] > begins:
                self._add(fitted(walked.departures[index], source))
            self._add(fix := fitted(walked.arrivals[index + 1], target))
            self.first_at.setdefault(target, fix)
            self.last_at[target] = fix
            came.append(fix)
        self.came_to_work |= {node: came[index] for node, index in visits.items()}

    def _add(self, fix: Fix) -> None:
        last = self.fixes[-1]
        fix = dataclasses.replace(fix, seconds=max(fix.seconds, last.seconds))
        if (fix.seconds, fix.node, fix.share) != (last.seconds, last.node, last.share):
            self.fixes.append(fix)
        else:
            self.fixes[-1] = dataclasses.replace(last, heading=fix.heading)


def _seconds_on(site: Site, trip: Trip, fix: Fix) -> float:
    if not site.knows(step := (fix.node, fix.heading)):
        return 0.0
    return trip.robot.seconds(site.arc(step), site.length(step))


def _fix_of(site: Site, trip: Trip, pose: Pose | None, seconds: float) -> Fix:
    node, heading = trip.place.node, trip.place.heading or trip.place.backing_from
    if not heading:
        return Fix(seconds, node)
    start, end = site.node(node).position, site.node(heading).position
    if pose is None or start is None or end is None or not site.whole.has_positions:
        return Fix(seconds, node, heading)
    along = math.fsum((at - one) * (other - one)
                      for at, one, other in zip(pose.position, start, end))
    share = along / (math.dist(start, end) ** 2 or 1.0)
    return Fix(seconds, node, heading, min(1.0, max(0.0, share)) if math.isfinite(share) else 0.0)
