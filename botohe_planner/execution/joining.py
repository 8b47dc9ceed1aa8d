"""Fits a plan to where the robots really are, which has changed since it was made."""
import dataclasses
import math

from ..model import InputError, Plan
from ..model.errors import quote
from ..model.objectives import trail_survival
from ..model.paths import Paths
from .flight import Flight
from .homing import way_home
from .protocol import LOST
from .replanning import Situation
from .site import Site
from .track import Track

#: The share of its survival that a robot may lose by the way that joins it to its new trail.
JOIN_ALLOWANCE = 0.03


class OutOfDateError(InputError):
    """The robots have moved on too far for a plan."""


def join(
    flight: Flight, site: Site, plan: Plan, situation: Situation | None,
) -> dict[str, tuple[str, ...]]:
    """Return each robot's new trail from its last node on, or raise `OutOfDateError`.

    ``situation`` is what the plan was made for; without one, it starts at the robots' starts.
    """
    paths = Paths(plan.mission)
    trails, faults = {}, []
    for trail in plan.trails:
        track = flight.tracks.get(trail.robot)
        if track is None or track.state == LOST:
            faults.append(f'{trail.robot} is {"lost" if track else "not in this mission"}')
            continue
        if situation is not None and (track.recalled or track.is_stopped):
            faults.append(f'{trail.robot} has been {"recalled" if track.recalled else "aborted"}')
            continue
        since = 0 if situation is None else situation.driven[trail.robot]
        gone = (*track.path[:-1], *track.committed)[since:]
        rest: tuple[str, ...] | None = None
        if gone and trail.nodes[:len(gone)] == gone:
            rest = trail.nodes[len(gone) - 1:]
        elif situation is not None:
            rest = _bridged(flight, site, paths, track, trail.nodes)
        if rest is None:
            faults.append(f'{trail.robot} has gone on to {quote(track.committed[-1])}')
        else:
            trails[trail.robot] = (*track.committed[:-1], *rest)
    if faults:
        raise OutOfDateError(f'plan {plan.id} is out of date: {"; ".join(faults)}')
    return trails


def _bridged(
    flight: Flight, site: Site, paths: Paths, track: Track, nodes: tuple[str, ...],
) -> tuple[str, ...] | None:
    """Go by the safest way to the first node of a trail that still matters, then follow it."""
    mission, here = paths.mission, track.committed[-1]
    robot = dataclasses.replace(mission.robot[track.name], range=track.range_left(site))
    wanted = (index for index, node in enumerate(map(mission.node.__getitem__, nodes))
              if (node.reward or node.must_visit) and node.id not in flight.collected
              and robot.meets(node.needs) and index > 0)
    entry = next(wanted, len(nodes) - 1)
    ways = [(here, *nodes[index + 1:]) for index in range(entry + 1) if nodes[index] == here]
    if way := way_home(paths, robot, here, nodes[entry]):
        ways.append((*way, *nodes[entry + 1:]))
    least = trail_survival(mission, robot, nodes) * (1 - JOIN_ALLOWANCE)
    best, most = None, -math.inf
    for joined in ways:
        survival, steps = trail_survival(mission, robot, joined), list(zip(joined, joined[1:]))
        if (survival > most and survival >= least and robot.above_floor(survival)
                and robot.within_range(site.length(joined))
                and (mission.repeat_arcs or len(set(steps)) == len(steps))):
            best, most = joined, survival
    return best
