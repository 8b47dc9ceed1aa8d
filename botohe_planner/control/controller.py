"""The mission controller: the control loop, with the operator's ways into it."""
from collections.abc import Callable, Sequence
import dataclasses
from typing import TypeVar

from ..analysis.choice import Choice
from ..model import InputError, Trails
from . import answers, commands, events, selecting
from .commands import Command
from .dispatching import Dispatch, for_show, OutOfDateError
from .edits import MapEdit
from .loop import ControlLoop
from .outlook import walk_ahead
from .proposals import Cause
from .selecting import Selection
from .site import Site
from .standing import is_under_way
from .submitting import submitted

T = TypeVar('T')


class MissionController(ControlLoop):
    """Everything that the planner decides. `ControlLoop` says what its owner has to do.

    A command that is refused raises `InputError`, and changes nothing.
    """

    def _carry_out(
        self, work: Callable[[Command], T], *, only_tries: bool = False,
    ) -> tuple[Command, T]:
        self._read_clock()
        command = Command(self.state, self.contacts, self.state.time)
        result = work(command)
        if not only_tries:
            self._record(*command.events)
            self._settle()
        return command, result

    def _answer(self, done: str, command: Command, *, only_tried: bool = False) -> str:
        state = command.state if only_tried else self.state
        return answers.with_notes(state, done, command, self.recorder.trouble)

    def command(self, verb: str, names: Sequence[str] = ()) -> str:
        """Carry out one of `commands.VERBS`, for some robots or all, and return the answer."""
        work, done = commands.VERBS[verb]
        command, _ = self._carry_out(lambda command: work(command, names))
        self._stops += verb in commands.STOPS
        if verb == 'resume' and self._decisions.has_dispatched:
            command.notes.append('auto_replan has replaced your plan, as the status describes')
        return self._answer(f'{done} {answers.who(command)}', command)

    def goto(
        self, name: str, node: str, *, preview: bool = False,
    ) -> tuple[str, tuple[str, ...], float]:
        """Send a robot to a node. Returns the answer, the route and the chance of arriving.

        A ``preview`` says the same, and changes nothing.
        """
        command, route = self._carry_out(
            lambda command: commands.goto(command, name, node), only_tries=preview)
        survival = walk_ahead(command.state, name, route).survival
        done = 'if sent, ' * preview + answers.to_goto(command.state, name, route, survival)
        return self._answer(done, command, only_tried=preview), route, survival

    def add_robot(self, name: str, start: str = '', like: str = '') -> str:
        """Add a spare, or bring back a robot that was lost, and return the answer."""
        command, _ = self._carry_out(lambda it: commands.add_robot(it, name, start, like))
        command.robots.clear()  # It has no order to acknowledge.
        return self._answer(answers.to_add_robot(self.state, name), command)

    def update_map(self, edit: MapEdit) -> str:
        """Edit the map, and return the answer."""
        self._valid_site()
        before = self.state
        command, _ = self._carry_out(lambda command: command.add(events.MapEdited(edit)))
        command.robots = [name for name, member in self.state.members.items()
                          if member.order != before.member(name).order]
        return self._answer(answers.to_edit(edit, before, self.state, command.robots), command)

    def submit(self, trails: Trails, map_id: str = '') -> Dispatch:
        """Check and score the operator's own trails, and make them selectable."""
        site, catalogue = self._valid_site(), self.searches.catalogue
        if map_id and not catalogue.has_plans_for(map_id) and map_id != site.mission.digest:
            raise InputError('the plan was made for another mission: the map, its edits or the '
                             'team differ; plan again, or give the trails alone')
        catalogue.add(entry := submitted(self.state, trails))
        return for_show(site, entry.plan)

    def preview(self, text: str) -> Dispatch:
        """Show a plan, and send nothing. In a mission, say what it would change."""
        choice, _ = Choice.parse(text), self._valid_site()
        entry = self.searches.catalogue.find(choice, to_dispatch=False)
        self.searches.catalogue.preview(entry)
        shown = selecting.previewed(self.state, entry)
        earlier = self._earlier.notes(self.state, entry.plan.nodes_by_robot)
        return dataclasses.replace(shown, notes=(*shown.notes, *earlier))

    def select(self, text: str, *, replace: bool = False) -> Selection:
        """Dispatch exactly the plan that is chosen, as soon as it is on disk."""
        choice, _ = Choice.parse(text), self._valid_site()
        try:
            selection = selecting.by_operator(
                self.state, self.contacts, self.searches.catalogue, choice, self.state.time,
                replace=replace)
        except OutOfDateError as error:
            self._causes.append(Cause(str(error), automatic=False))
            self._settle(())
            advice = ('A search from where the robots are has begun; choose again'
                      if is_under_way(self.state) else
                      'The mission is called off; recall the robots, or release them to plan anew')
            raise OutOfDateError(f'{error}. {advice}') from None
        if selection.event.begins and self.state.run is not None:  # That one was aborted.
            self._end_run(events.RunEnded(self._clocks.mission()))
        selection.notes += self._earlier.notes(self.state, selection.entry.plan.nodes_by_robot)
        self.searches.is_automatic = False
        self._choose(selection)
        return selection

    def _valid_site(self) -> Site:
        self._read_clock()
        if self.map_problems:
            raise InputError(f'the latest map is invalid: {self.map_problems[0]}')
        if self.site is None:
            raise InputError('there is no map yet; publish one on topological_map')
        return self.site
