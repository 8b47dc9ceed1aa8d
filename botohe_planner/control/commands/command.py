"""`Command`, on which each of the operator's orders is worked out."""
from collections.abc import Callable, Sequence

from ...model import Route
from ...model.phrases import suggest
from ...model.validation import ROBOT_NAME
from ..forecast.budgets import budget, has_limits, route_in_limits
from ..forecast.gauges import stamp
from ..forecast.outlook import prospect
from ..forecast.standing import as_committed, committed, is_on_closed_arc
from ..messages import Answer, Message, RefusalError
from ..planning.launching import new_mission_id
from ..robots.locating import locate, turned_towards
from ..site.charges import on_this_charge
from ..site.names import named
from ..site.routes import worked_at
from ..site.site import Site, takes_work
from ..state import Directive, Footing, Instruction, Ledger, State
from ..state.events import Event, Instructed, Located, Routed, RunBegan, SentOn
from ..wording import Say


class Command(Ledger):
    """One command. Its events go into a copy of the state, so a refusal changes nothing.

    A function that carries out a command calls `add`, or the methods that do, and returns the
    `Message` that says what it has done. It refuses by raising `RefusalError`.
    """

    def __init__(self, state: State, verb: str) -> None:
        super().__init__(state)
        self.verb = verb
        self.events: list[Event] = []
        #: The robots that have to acknowledge it, and what the operator should know.
        self.robots: list[str] = []
        self.notes: list[Message] = []

    def add(self, event: Event) -> None:
        """Make an event part of the command."""
        super().add(event)
        self.events.append(event)

    @property
    def site(self) -> Site:
        """The site, for a command that is refused without one."""
        if self.state.site is None:
            raise RefusalError(Say.NO_MAP())
        return self.state.site

    def named(self, names: Sequence[str]) -> list[str]:
        """Return some robots, or without names all that are not lost."""
        known = self.state.members
        if not names:
            return [name for name in self.state.present if not self.state.is_lost(name)]
        advice = f'the robots are {", ".join(known)}'
        # Without a map the team is not known, and stopping must not depend on one.
        if unknown := [Say.NOT_A_ROBOT(robot=name, advice=suggest(name, known, advice))
                       for name in names if name not in known
                       and (self.state.site is not None or not ROBOT_NAME.fullmatch(name))]:
            raise RefusalError(*unknown)
        return list(dict.fromkeys(names))

    def alive(self, names: Sequence[str]) -> list[str]:
        """Return the named robots, with a note for each that is lost."""
        named = self.named(names)
        self.notes += [Say.IS_LOST(robot=name) for name in named if self.state.is_lost(name)]
        return [name for name in named if not self.state.is_lost(name)]

    def reachable(self, verb: str, names: Sequence[str]) -> list[str]:
        """Return all but those declared lost. One that only says it is lost may yet come back."""
        state = self.state
        if not self.alive(names) and names:
            raise RefusalError(Say.NO_ROBOT_TO_COMMAND(verb=verb), *self.notes)
        if not names and state.site is None and state.members:
            self.notes.append(Say.TEAM_UNKNOWN())
        return [name for name in dict.fromkeys(names or state.members)
                if state.member(name).directive is not Directive.LOST]

    def instruct(
        self, names: Sequence[str], change: Callable[[Instruction], Instruction], *,
        fleet: bool = False,
    ) -> None:
        """Change the directives of some robots, and with ``fleet`` of those that turn up later."""
        gone = self.state.members.keys() - self.state.present if fleet else ()
        self.robots += [name for name in names if not (self.state.is_lost(name) or name in gone)]
        self.add(Instructed({name: change(self.state.member(name).instruction) for name in names},
                            change(self.state.fleet) if fleet else None, self.verb))

    def open_mission(self) -> None:
        """Begin a mission without a plan, unless one is open."""
        if self.state.run is None:
            self.add(RunBegan(new_mission_id(), self.state.time))

    def find(self, name: str) -> bool:
        """Place a robot in the mission, opening one if need be. Tell whether it is on the map."""
        if name not in self.state.trips and name not in self.site.whole.robot:
            self.notes.append(Say.NOT_IN_TEAM(robot=name))
            return False
        self.open_mission()
        trip = self.state.trips.get(name)
        if trip is None:
            self.add(Located(name, locate(self.state, name)))
        elif not trip.orders and trip.footing in (Footing.KNOWN, Footing.OFF_MAP):
            place = locate(self.state, name)
            if place is None or place.ends != trip.place.ends or trip.footing is Footing.OFF_MAP:
                self.add(Located(name, place, stamp(self.state, trip, self.state.seconds)))
        if self.state.trips[name].footing is Footing.OFF_MAP:
            self.notes.append(Say.IS_OFF_THE_MAP(robot=name))
            return False
        return True

    def way_to(self, name: str, goal: str) -> Route:
        """Return a robot's safest route. One that was only found on its arc may go either way."""
        trip, report = self.state.trips[name], self.state.member(name).report
        has_driven_there = trip.orders or report is not None and report.place == trip.place
        if not has_driven_there and (turned := turned_towards(self.state, name, goal)):
            self.add(Located(name, turned))
        return route_in_limits(self.state, name, goal)

    def send(self, name: str, route: Route) -> None:
        """Give a robot a route, which answers every hold on it, and note any limit broken."""
        backs_out = route[:2] != committed(self.state, name)
        range_left = on_this_charge(
            as_committed(self.state, name, ends_refill=False, backs_out=backs_out)).range
        metres = self.site.length(route[0 if backs_out else 1:])
        if route.recharges:
            chargers = [route[index] for index in route.recharges]
            self.notes.append(Say.GOES_BY_CHARGER(robot=name, nodes=chargers))
        elif range_left is not None and metres > range_left:
            self.notes.append(Say.BEYOND_RANGE(robot=name, metres=metres, range=range_left))
        if undone := self._targets_ahead(name, route):
            self.notes.append(Say.LEAVES_UNDONE(robot=name, nodes=undone))
        self.add(Routed.along(name, self.state.trips[name].place, route))
        self.add(SentOn(name, still_blocked=not route))
        if route and is_on_closed_arc(self.state, self.state.trips[name]):
            self.notes.append(Say.STAYS_SHUT_IN(robot=name, advice=Say.SHUT_IN()))
        self.note_breaches(name)

    def _targets_ahead(self, name: str, instead: Route) -> list[str]:
        """Return the open targets of a robot's route that another route does not bring."""
        state, trip = self.state, self.state.trips[name]
        on_the_way = (node for node in instead if not takes_work(self.site.node(node)))
        settled = trip.worked.union(state.open_run.deliveries, on_the_way)
        return [node for node in worked_at(trip.route)
                if node in self.site.targets and node not in settled]

    def note_breaches(self, name: str) -> None:
        """Note if a robot's route and the way home overrun its time, dose or battery."""
        trip = self.state.trips[name]
        # A robot that backs out of an arc to its goal has a route of one node.
        if has_limits(self.state, name) and trip.route and (len(trip.route) > 1 or trip.arc):
            self.notes += budget(self.state, name, prospect(self.state, name)).breaches(name)

    def answer(self, done: Message) -> Answer:
        """Return the answer, which also names the robots that cannot hear the command or drive."""
        members, notes = [self.state.member(name) for name in self.robots], list(self.notes)
        going = [member for member in members if member.directive.moves]
        if deaf := [member.name for member in members if not member.in_contact]:
            notes.append(Say.NOT_ACKNOWLEDGED(robots=deaf))
        if any(member.name in deaf for member in going):
            notes.append(Say.ACTS_WHEN_HEARD())
        notes += [Say.CANNOT_SET_OFF(robot=member.name, why=member.report.not_ready)
                  for member in going if member.report and member.report.not_ready]
        if self.verb == 'edit':  # It only repeats the ids that it was given.
            return Answer(done, tuple(notes))
        site = self.state.site
        return Answer(named(site, done), tuple(named(site, note) for note in notes))
