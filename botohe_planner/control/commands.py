"""The operator's direct orders. Each gives the events that carry it out, or an `InputError`."""
from collections.abc import Callable, Sequence
import dataclasses
from dataclasses import dataclass, field

from ..execution.protocol import HOLDING
from ..model import InputError, Robot
from ..model.phrases import quote, suggest
from ..model.validation import ROBOT_NAME
from .budgets import budget
from .contacts import Contacts
from .dispatching import departure_delays, new_mission_id
from .edits import NewRobot
from .events import Event, Instructed, Located, MapEdited, Reinstated, Routed, RunBegan, SentOn
from .locating import locate, metres_astray, turned_towards
from .outlook import prospect
from .reactions import route_to
from .standing import as_committed, committed, is_called_off, is_done, obstacle
from .state import Footing, State
from .terms import Directive, Hold, Instruction, Obstacle
from .transitions import apply


@dataclass
class Command:
    """One command, worked out on a copy of the state, so that a refusal changes nothing."""

    state: State
    contacts: Contacts
    time: float
    events: list[Event] = field(default_factory=list)
    #: The robots that it applies to, and what the operator should know.
    robots: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, event: Event) -> None:
        """Make an event part of the command."""
        self.state = apply(self.state, event)
        self.events.append(event)

    def named(self, names: Sequence[str]) -> list[str]:
        """Return some robots, or without names all that are not lost."""
        known = self.state.members
        if not names:
            return [name for name in known if not self.state.is_lost(name)]
        advice = f'the robots are {", ".join(known)}'
        # Without a map the team is not known, and stopping must not depend on one.
        if faults := [
                f'{quote(name)} is not a robot of this mission; {suggest(name, known, advice)}'
                for name in names if name not in known
                and (self.state.site is not None or not ROBOT_NAME.fullmatch(name))]:
            raise InputError(*faults)
        return list(dict.fromkeys(names))

    def alive(self, names: Sequence[str]) -> list[str]:
        """Return the named robots, with a note for each that is lost."""
        named = self.named(names)
        self.notes += [f'{name} is lost' for name in named if self.state.is_lost(name)]
        return [name for name in named if not self.state.is_lost(name)]

    def reachable(self, verb: str, names: Sequence[str]) -> list[str]:
        """Return all but those declared lost. One that only says it is lost may yet come back."""
        state = self.state
        if not self.alive(names) and names:
            raise InputError(f'there is no robot to {verb}', *self.notes)
        if not names and state.site is None and state.members:
            self.notes.append('without a map the team is not known, so there may be others')
        return [name for name in dict.fromkeys(names or state.members)
                if state.member(name).directive is not Directive.LOST]

    def instruct(
        self, names: Sequence[str], change: Callable[[Instruction], Instruction], *,
        fleet: bool = False,
    ) -> None:
        """Change the directives of some robots, and with ``fleet`` of those that turn up later."""
        self.robots += [name for name in names if not self.state.is_lost(name)]
        self.add(Instructed({name: change(self.state.member(name).instruction) for name in names},
                            change(self.state.fleet) if fleet else None))

    def find(self, name: str, goal: str | None = None) -> bool:
        """Place a robot in the mission, opening one if need be. Tell whether it is on the map.

        One that is found on an arc is not committed to either end. It is turned towards ``goal``,
        or with an empty one towards its home.
        """
        state, trip = self.state, self.state.trips.get(name)
        if trip is None and name not in state.known_site.whole.robot:
            self.notes.append(f'{name} is not in the team; add it with add-robot')
            return False
        if state.run is None:
            self.add(RunBegan(new_mission_id(), self.time))
        report = self.contacts.report(name)
        if trip is None or trip.footing in (Footing.PLACED, Footing.OFF_MAP):
            place = locate(self.state, name, report)
            if trip is None or (place, Footing.PLACED) != (trip.place, trip.footing):
                self.add(Located(name, place))
        elif trip.footing is Footing.TRACKED and metres_astray(state, name, report):
            # With a count that it has not reached, it takes its next trail by its pose.
            place = locate(state, name, report)
            self.add(Located(name, place and dataclasses.replace(place, count=place.count + 2)))
        trip = self.state.trips[name]
        if goal is not None and trip.footing is Footing.PLACED and (
                turned := turned_towards(self.state, name, goal or trip.home)):
            self.add(Located(name, turned))
        if trip.footing is Footing.OFF_MAP:
            self.notes.append(f'{name} is further than start_tolerance from every arc; bring it '
                              'to one')
        return trip.footing is not Footing.OFF_MAP

    def send(self, name: str, route: tuple[str, ...], delay: float = 0.0) -> None:
        """Give a robot a route, which answers every hold on it, and note any limit broken."""
        range_left = as_committed(self.state, name).range
        metres = self.state.known_site.length(route[len(committed(self.state, name)) - 1:])
        if range_left is not None and metres > range_left:
            self.notes.append(f'{name} needs {metres:g} m to get there, and has {range_left:g} m')
        self.add(Routed(name, self.state.trips[name].place, route, delay))
        self.add(SentOn(name, still_blocked=not route, delay=delay))
        self.note_breaches(name)

    def note_breaches(self, name: str) -> None:
        """Note if a robot's route and the way home overrun its time or dose."""
        if self.state.is_timed and len(self.state.trips[name].route) > 1:
            planned = budget(self.state, name, prospect(self.state, name))
            self.notes += [f'{name} will be {breach}' for breach in planned.breaches]


def pause(command: Command, names: Sequence[str]) -> None:
    """Hold robots where they are, wherever that is."""
    robots = command.reachable('pause', names)
    aborted = [name for name in robots if command.state.member(name).is_aborted]
    command.notes += [f'{name} was aborted' for name in aborted if names]
    command.instruct(robots, Instruction.paused, fleet=not names)


def abort(command: Command, names: Sequence[str]) -> None:
    """Stop robots where they are, and end their part in the mission."""
    robots = command.reachable('abort', names)
    command.instruct(robots, lambda _: Instruction(Directive.ABORT), fleet=not names)


def resume(command: Command, names: Sequence[str]) -> None:
    """Lift a pause or a hold. Where there is neither, send a robot on past its obstacle.

    So no obstacle is passed by a resume that was meant for a pause, this robot's or another's.
    """
    members, robots = command.state.members, command.alive(names)
    robots = [name for name in robots if name in members]
    held = {name for name in robots if members[name].directive is Directive.PAUSE
            or members[name].holds.keys() - {Hold.BLOCKED}}
    aborted = {name for name in robots if members[name].is_aborted}
    going = []
    for name in robots:
        trip = command.state.trips.get(name)
        if name in aborted:
            command.notes += [f'{name} was aborted, so it has no trail; recall it'] * bool(
                names or trip and not is_done(command.state, name))
            going += [name] * (name in held)
        elif name in held or trip is not None and trip.has_way_to_go:
            going.append(name)
        elif names:
            command.notes.append(f'{name} has no trail to go on with')
    if not going and (names or command.state.fleet.directive is not Directive.PAUSE):
        raise InputError('there is no robot to resume', *command.notes)
    command.instruct(going, Instruction.resumed, fleet=not names)
    if command.state.run is None:
        command.notes.append('no mission is under way, so nobody moves; recall brings robots home')
    driving = [name for name in going
               if name in command.state.trips and name not in aborted and command.find(name)]
    delays = departure_delays(
        command.state, {name: command.state.trips[name].trail for name in driving})
    for name in going:
        may_pass = name not in held if names else not held
        if name in driving:
            _send_on(command, name, may_pass, delays[name])
            command.note_breaches(name)
            if not (command.state.trips[name].route or is_done(command.state, name)):
                command.notes.append(f'{name} has no trail; select a plan, or recall it')
        else:
            command.add(SentOn(name, still_blocked=name in aborted))


def _send_on(command: Command, name: str, may_pass: bool, delay: float) -> None:
    state = command.state
    member, trip, found = state.members[name], state.trips[name], obstacle(state, name)
    blocked = Hold.BLOCKED in member.holds and found is Obstacle.CLOSED_ARC
    waits = member.report is not None and member.report.state == HOLDING
    waived = {found} if found else {Obstacle.FLOOR} if waits else set()
    waived = waived if may_pass and not blocked else set()
    command.add(SentOn(name, frozenset(waived), blocked, delay))
    if blocked or not found and state.known_site.first_closed(trip.route[:2], trip.robot) == 0:
        command.notes.append(
            f'{name} stands before a closed arc; reopen it, recall it or select a new plan')
    elif found is Obstacle.CLOSED_ARC:
        command.notes.append(
            f'{name} drives on over the closed arc to {quote(trip.place.heading)}' if may_pass else
            f'{name} still holds on a closed arc; resume it again to send it on, or recall it')
    elif found is Obstacle.NO_WAY_HOME:
        command.notes.append(f'{name} has NO WAY HOME, and ' + (
            'drives on as far as the closed arc' if may_pass else
            'still holds; resume it again to send it on'))


def recall(command: Command, names: Sequence[str]) -> None:
    """Bring robots home by the safest way. One that has none holds until there is one."""
    if command.state.site is None:
        raise InputError('there is no map to find a way home on; publish one, or pause or abort')
    command.instruct(command.reachable('recall', names), lambda _: Instruction(Directive.RECALL),
                     fleet=not names)
    team = command.state.known_site.whole.robot.keys() | command.state.trips.keys()
    if not (robots := [name for name in command.robots if names or name in team]):
        raise InputError('there is no robot to recall', *command.notes)
    if command.state.run is None and all(_is_home(command, name) for name in robots):
        for name in robots:
            command.add(SentOn(name))
        command.notes.append('nobody moves, since none is further than start_tolerance from home')
        return
    routes = {name: route_to(command.state, name, command.state.trips[name].home)
              for name in robots if command.find(name, goal='')}
    delays = departure_delays(command.state, routes)
    for name, route in routes.items():
        command.send(name, route, delays[name])
        if not route:
            command.notes.append(f'{name} has no way to {quote(command.state.trips[name].home)}, '
                                 'so it holds where it is')


def _is_home(command: Command, name: str) -> bool:
    mission = command.state.known_site.whole
    if name not in mission.robot:
        return False
    robot, report = mission.robot[name], command.contacts.report(name)
    place = locate(command.state, name, report)
    home = mission.end_of(robot) or mission.start_of(robot)
    return report is None or place is not None and (place.node, place.heading) == (home, '')


def goto(command: Command, name: str, node: str) -> tuple[str, ...]:
    """Send one robot to a node by the safest way, and keep it there. Returns the route."""
    if command.state.site is None:
        raise InputError('there is no map yet; publish one on topological_map')
    site = command.state.site
    if not command.alive([name]):
        raise InputError(f'{name} is lost; bring it back with add-robot')
    if node not in site.whole.node:
        advice = suggest(node, site.whole.node, 'name one')
        raise InputError(f'{quote(node)} is not a node; {advice}')
    if not command.find(name, goal=node):
        raise InputError(*command.notes)
    if not (route := route_to(command.state, name, node)):
        raise InputError(f'{name} has no open way to {quote(node)}')
    if command.state.member(name).directive is Directive.PAUSE:
        command.notes.append('its pause is lifted')
    command.instruct([name], lambda _: Instruction(Directive.GOTO, destination=node))
    command.send(name, route)
    return route


def release(command: Command, names: Sequence[str]) -> None:
    """End a goto, a recall or an abort. The robot stands where it is until it is given a trail.

    After a goto, it first falls back on what all robots were told, so that auto_replan does not
    send it out again in a mission that was called off.
    """
    if not names:
        raise InputError('name the robots to release')
    state, robots = command.state, command.named(names)
    if faults := [f'{name} is not under a goto, a recall or an abort; its directive is '
                  f'{state.member(name).directive.value}' for name in robots
                  if state.member(name).instruction.aim in (Directive.FLY, Directive.LOST)]:
        raise InputError(*faults)

    def released(old: Instruction) -> Instruction:
        if is_called_off(state) and old.aim is Directive.GOTO:
            return old.aborted()
        return old.flying().paused() if state.fleet.directive is Directive.PAUSE else old.flying()

    command.instruct(robots, released)
    for name in robots:
        if trip := state.trips.get(name):
            command.add(Routed(name, trip.place, ()))
    if any(command.state.members[name].is_aborted for name in robots):
        command.notes.append('the mission was called off, so it counts as aborted; recall it, or '
                             'release it again to let plans use it')
    elif state.run is not None:
        command.notes.append('it stands until it has a new plan, or is recalled')


def declare_lost(command: Command, names: Sequence[str]) -> None:
    """Give robots up for good, and tell them to stop in case they can still hear."""
    if not names:
        raise InputError('name the robots that are lost')
    robots = command.named(names)
    if already := [quote(name) for name in robots
                   if command.state.member(name).directive is Directive.LOST]:
        raise InputError(f'{", ".join(already)}: already lost')
    command.instruct(robots, lambda _: Instruction(Directive.LOST))
    command.robots = robots


def add_robot(command: Command, name: str, start: str = '', like: str = '') -> None:
    """Add a spare to the team, or bring back a robot that was lost, under what all were told."""
    state = command.state
    if state.site is None:
        raise InputError('there is no map yet; publish one on topological_map')
    team, was_lost = state.site.whole.robot, name in state.members and state.is_lost(name)
    if name in team and not was_lost:
        raise InputError(f'{name} is already in the team')
    if like and like not in team:
        raise InputError(f'like is {quote(like)}, which is not a robot; '
                         + suggest(like, team, f'the robots are {", ".join(team)}'))
    if like or start or name not in team:
        robot = team.get(like or name) or Robot(name)
        if robot.name != name:  # It has the other's limits, and not its past.
            robot = dataclasses.replace(robot, start_time=0.0, start_dose=0.0, carries=())
        # Two robots cannot park on one spot.
        command.add(MapEdited(NewRobot(dataclasses.replace(
            robot, name=name, start=start or robot.start,
            park=robot.park if robot.name == name else None))))
    if was_lost:
        command.add(Reinstated(name))
    standing = state.fleet.aborted() if is_called_off(state) else state.fleet.flying()
    command.instruct([name], lambda _: standing)


#: The commands that overrule whatever was asked before them, even if they change nothing.
STOPS = 'pause', 'abort', 'recall'

#: The commands that take nothing but robots, with the word for having been carried out.
VERBS: dict[str, tuple[Callable[[Command, Sequence[str]], None], str]] = {
    'pause': (pause, 'paused'), 'resume': (resume, 'resumed'), 'abort': (abort, 'aborted'),
    'recall': (recall, 'recalled'), 'release': (release, 'released'),
    'declare_lost': (declare_lost, 'declared lost:'),
}
