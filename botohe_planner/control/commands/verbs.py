"""The commands that take nothing but robots. Each one in `VERBS` gets a service of its name."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...execution.protocol import Reason
from ..forecast.standing import is_done, obstacle
from ..messages import Message, RefusalError
from ..planning.launching import stagger
from ..robots.locating import locate
from ..state import Directive, Hold, Instruction, Obstacle, State
from ..state.events import Routed, SentOn
from ..traffic.claims import is_alive_after_all
from ..wording import Say
from .afresh import recharged, reset
from .command import Command
from .keeping import keep_limits
from .swapping import swapped


def _done(command: Command, words: Say, verb: str) -> Message:
    return words(robots=command.robots) if command.robots else Say.NO_ROBOT_SO_FAR(verb=verb)


def pause(command: Command, names: Sequence[str]) -> Message:
    """Hold robots where they are, wherever that is."""
    robots = command.reachable('pause', names)
    if names:
        command.notes += [Say.WAS_ABORTED(robot=name) for name in robots
                          if command.state.member(name).is_aborted]
    command.instruct(robots, Instruction.paused, fleet=not names)
    return _done(command, Say.PAUSED, 'pause')


def abort(command: Command, names: Sequence[str]) -> Message:
    """Stop robots where they are, and end their part in the mission."""
    robots = command.reachable('abort', names)
    command.instruct(robots, lambda _: Instruction(Directive.ABORT), fleet=not names)
    return _done(command, Say.ABORTED, 'abort')


def resume(command: Command, names: Sequence[str]) -> Message:
    """Lift a pause or a hold. Where there is neither, send a robot on past its obstacle.

    So no obstacle is passed by a resume that was meant for a pause, this robot's or another's.
    """
    state = command.state
    members = [state.members[name] for name in command.alive(names) if name in state.members]
    held = {member.name for member in members
            if member.directive is Directive.PAUSE or member.holds.keys() - {Hold.BLOCKED}}
    going = []
    for member in members:
        name, trip = member.name, state.trips.get(member.name)
        if name in held or trip and trip.has_way_to_go and not member.is_aborted:
            going.append(name)
        if member.is_aborted and (names or trip and not is_done(state, name)):
            command.notes.append(Say.ABORTED_WITHOUT_TRAIL(robot=name))
        elif names and name not in going:
            command.notes.append(Say.NOTHING_TO_RESUME(robot=name))
    if not going and (names or state.fleet.directive is not Directive.PAUSE):
        raise RefusalError(Say.NO_ROBOT_TO_COMMAND(verb='resume'), *command.notes)
    command.instruct(going, Instruction.resumed, fleet=not names)
    if state.run is None:
        command.notes.append(Say.NO_MISSION())
    for name in going:
        is_aborted = state.members[name].is_aborted
        if name in state.trips and not is_aborted and command.find(name):
            _send_on(command, name, may_pass=name not in held if names else not held)
        else:
            command.add(SentOn(name, still_blocked=is_aborted))
    return _done(command, Say.RESUMED, 'resume')


def _send_on(command: Command, name: str, *, may_pass: bool) -> None:
    state = command.state
    member, trip, found = state.members[name], state.trips[name], obstacle(state, name)
    is_blocked = Hold.BLOCKED in member.holds and found is Obstacle.CLOSED_ARC
    if not found and member.report and member.report.reason is Reason.FLOOR:
        found = Obstacle.FLOOR
    passed = [found] if found and may_pass and not is_blocked else []
    command.add(SentOn(name, frozenset(passed), is_blocked))
    if is_blocked or not found and not trip.place.heading and (
            command.site.first_closed(trip.route[:2], trip.robot) == 0):
        command.notes.append(Say.BEFORE_CLOSED_ARC(robot=name))
    elif found is Obstacle.CLOSED_ARC:
        words = Say.DRIVES_OVER_CLOSED_ARC if may_pass else Say.STILL_ON_CLOSED_ARC
        goal = trip.place.node if trip.backs_out else trip.place.heading
        command.notes.append(words(robot=name, node=goal))
    elif found is Obstacle.NO_WAY_HOME:
        words = Say.DRIVES_WITHOUT_WAY_HOME if may_pass else Say.STILL_WITHOUT_WAY_HOME
        command.notes.append(words(robot=name))
    keep_limits(command, name)
    if dropped := tuple(it for it in command.state.trips[name].given_up
                        if it not in trip.given_up):
        limit = command.state.trips[name].trimmed_for.value
        command.notes.append(Say.GIVES_UP_TARGETS(robot=name, nodes=dropped, short_of=limit))
    command.note_breaches(name)
    if not (trip.route or is_done(command.state, name)):
        command.notes.append(Say.RESUMED_WITHOUT_TRAIL(robot=name))


def recall(command: Command, names: Sequence[str]) -> Message:
    """Bring robots home by the safest way. One that has none holds until there is one."""
    if command.state.site is None:
        raise RefusalError(Say.NO_MAP_FOR_RECALL())
    state, reachable = command.state, command.reachable('recall', names)
    team = command.site.whole.robot.keys() | state.trips.keys()
    robots = [name for name in reachable if not state.is_lost(name) and (names or name in team)]
    if not robots:
        raise RefusalError(Say.NO_ROBOT_TO_COMMAND(verb='recall'), *command.notes)
    all_are_home = state.run is None and all(_is_home(state, name) for name in robots)
    if not all_are_home and not team.isdisjoint(robots):
        command.open_mission()  # First, so that this order is in the mission's timeline.
    command.instruct(reachable, lambda _: Instruction(Directive.RECALL), fleet=not names)
    if all_are_home:
        for name in robots:
            command.add(SentOn(name))
        command.notes.append(Say.ALL_AT_HOME())
        return Say.RECALLED(robots=command.robots)
    routes = {name: command.way_to(name, command.state.trips[name].home)
              for name in robots if command.find(name)}
    for name, route in stagger(command.state, routes).items():
        command.send(name, route)
        if not route:
            home = command.state.trips[name].home
            command.notes.append(Say.HOLDS_WITHOUT_WAY(robot=name, node=home))
    return Say.RECALLED(robots=command.robots)


def _is_home(state: State, name: str) -> bool:
    if not state.is_in_team(name):
        return False
    robot, place = state.known_site.robot(name), locate(state, name)
    home = robot.end or robot.start
    return state.member(name).report is None or place is not None and place.ends == (home,)


def release(command: Command, names: Sequence[str]) -> Message:
    """End a goto, a recall or an abort. The robot stands where it is until it is given a trail."""
    state, robots = command.state, command.named(names)
    if free := [Say.NOTHING_TO_RELEASE(robot=name, directive=state.member(name).directive.value)
                for name in robots if state.member(name).aim in (Directive.FLY, Directive.LOST)]:
        raise RefusalError(*free)
    is_all_paused = state.fleet.directive is Directive.PAUSE
    command.instruct(robots, lambda old: old.flying().paused() if is_all_paused else old.flying())
    for name in robots:
        if trip := state.trips.get(name):
            command.add(Routed(name, trip.place))
    if state.run is not None:
        command.notes.append(Say.STANDS_UNTIL_PLANNED())
    return Say.RELEASED(robots=robots)


def declare_lost(command: Command, names: Sequence[str]) -> Message:
    """Give robots up for good, and tell them to stop in case they can still hear."""
    robots = command.named(names)
    state = command.state
    if lost := [name for name in robots if state.member(name).aim is Directive.LOST
                and not (name in state.trips and is_alive_after_all(state, name))]:
        raise RefusalError(Say.ALREADY_LOST(robots=lost))
    command.instruct(robots, lambda _: Instruction(Directive.LOST))
    command.robots = robots
    return Say.DECLARED_LOST(robots=robots)


@dataclass(frozen=True)
class Verb:
    """A command, and how it stands to others that cross it on the network."""

    carry_out: Callable[[Command, Sequence[str]], Message]
    #: It may set robots off, so it is refused if a stop was sent after it.
    moves: bool = False
    #: It overrules whatever was asked before it, even if it changes nothing.
    stops: bool = False
    #: Without names, it is refused. Otherwise no names means all robots.
    needs_names: bool = False


VERBS = {
    'pause': Verb(pause, stops=True),
    'resume': Verb(resume, moves=True),
    'abort': Verb(abort, stops=True),
    'recall': Verb(recall, moves=True, stops=True),
    'release': Verb(release, moves=True, needs_names=True),
    'declare_lost': Verb(declare_lost, needs_names=True),
    'swapped': Verb(swapped, moves=True, needs_names=True),
    'reset': Verb(reset),
    'recharged': Verb(recharged),
}
