"""The operator's commands to robots: pause, resume, abort and recall."""
from collections.abc import Callable, Sequence
import dataclasses

from ..model import InputError
from ..model.errors import quote, suggest
from .flight import carry_on, Flight, Intent
from .homing import way_home
from .policy import Policy
from .protocol import BLOCKED, FOLLOW, HOLD, HOLDING, STOP
from .site import Site
from .track import Track

#: An intent, if the command applies to the robot, and what the operator should know.
Outcome = tuple[Intent | None, str]


def named_tracks(flight: Flight, names: Sequence[str]) -> list[Track]:
    """Return the tracks of some robots, or without names of all."""
    known = ', '.join(flight.tracks)
    if faults := [f'{quote(name)} is not a robot of this mission; '
                  f'{suggest(name, flight.tracks, f"the robots are {known}")}'
                  for name in names if name not in flight.tracks]:
        raise InputError(*faults)
    return [flight.tracks[name] for name in dict.fromkeys(names or flight.tracks)]


def _pause(flight: Flight, site: Site, track: Track) -> Outcome:
    if track.is_stopped:
        return None, f'{track.name} was aborted'
    return carry_on(track, HOLD), ''


def _resume(flight: Flight, site: Site, track: Track) -> Outcome:
    if track.is_stopped:
        return None, f'{track.name} was aborted, so it has no trail; recall it'
    step = track.remaining[:2]
    closed = len(step) == 2 and not site.is_open((step[0], step[1]), track.robot)
    waiting = track.state == HOLDING and track.order.command == FOLLOW
    note = f'{track.name} stands before a closed arc; reopen it, recall it or select a new plan'
    return (carry_on(track, FOLLOW, floor_changed=waiting),
            note if closed and (step != track.committed or track.state == BLOCKED) else '')


def _abort(flight: Flight, site: Site, track: Track) -> Outcome:
    return carry_on(track, STOP), ''


def recall(flight: Flight, site: Site, track: Track) -> Outcome:
    """Send a robot home from where it is committed to, or hold it if there is no way."""
    robot = dataclasses.replace(track.robot, range=track.range_left(site))
    home = flight.home_of(track)
    way = way_home(site.paths, robot, track.committed[-1], home)
    if way is None:
        return (carry_on(track, STOP if track.is_stopped else HOLD),
                f'{track.name} has no way to {quote(home)}, so it holds where it is')
    beyond = not robot.within_range(site.length(way))
    return (Intent(track.name, FOLLOW, (*track.committed[:-1], *way), recalled=True),
            f'{track.name} needs {site.length(way):g} m to get home, and has {robot.range:g} m'
            if beyond else '')


COMMANDS: dict[str, Callable[[Flight, Site, Track], Outcome]] = {
    'pause': _pause, 'resume': _resume, 'abort': _abort, 'recall': recall}

#: Each is a service of the planner.
VERBS = (*COMMANDS, 'declare_lost')


def command_robots(
    flight: Flight, site: Site, policy: Policy, verb: str, names: Sequence[str],
) -> tuple[list[Intent], list[str]]:
    """Return the intents that carry out a command, and notes for the operator."""
    intents, notes = [], []
    for track in named_tracks(flight, names):
        if track.is_done:
            notes += [f'{track.name} is {track.state}'] if names else []
            continue
        intent, note = COMMANDS[verb](flight, site, track)
        intents += [intent] if intent else []
        notes += [note] if note else []
    return staggered(flight, intents, policy), notes


def staggered(flight: Flight, intents: Sequence[Intent], policy: Policy) -> list[Intent]:
    """Let the robots that have yet to leave their start do so one after another."""
    spaced, leaving = [], 0
    for intent in intents:
        track = flight.tracks[intent.robot]
        if (intent.command == FOLLOW and len(intent.nodes) > 1 and len(track.committed) == 1
                and track.path[-1] == track.path[0]):
            intent = dataclasses.replace(intent, delay=leaving * policy.departure_interval)
            leaving += 1
        spaced.append(intent)
    return spaced
