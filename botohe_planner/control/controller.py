"""The mission controller: the control loop, with the operator's ways into it."""
from collections.abc import Callable, Collection, Iterator, Sequence
import contextlib
import functools

from ..analysis.choice import Choice
from ..model import InputError, Trails
from ..model.phrases import quote, suggest
from .commands.changes import add_robot, edit_map
from .commands.command import Command
from .commands.goto import goto
from .commands.refusing import refusal_event
from .commands.verbs import VERBS
from .forecast.standing import is_under_way
from .loop import ControlLoop
from .messages import Answer, Message, RefusalError
from .planning import selecting
from .planning.fitting import OutOfDateError
from .planning.proposals import Cause
from .planning.selecting import Dispatch, Selection, Weighing
from .planning.submitting import enter_trails
from .site.edits import Request
from .site.site import Site
from .state import events
from .wording import Say


class MissionController(ControlLoop):
    """Everything that the planner decides. `ControlLoop` says what its owner has to do.

    ``by`` says who gives an order, for the journal. A request that is refused raises `InputError`,
    and changes nothing but the timeline.
    """

    @contextlib.contextmanager
    def noting_refusal(
        self, verb: str, by: str, robots: Sequence[str] = (), subject: str = '', node: str = '',
    ) -> Iterator[None]:
        """Journal an order as refused, if the block raises `InputError`."""
        try:
            yield
        except InputError as refusal:
            self._read_clock()
            self.add(refusal_event(self.state, refusal, verb, robots, subject, node), by)
            raise

    def _work_out(self, verb: str, work: Callable[[Command], Message]) -> tuple[Command, Answer]:
        self._read_clock()
        command = Command(self.state, verb)
        return command, command.answer(work(command))

    def _carry_out(self, verb: str, work: Callable[[Command], Message], by: str) -> Answer:
        command, answer = self._work_out(verb, work)
        for event in command.events:
            self.add(event, by)
        self._settle()
        return answer.with_notes(*self.recorder.trouble)

    def command(self, verb: str, names: Sequence[str] = (), *, by: str = '') -> Answer:
        """Carry out one of `VERBS`, for some robots or all."""
        with self.noting_refusal(verb, by, names):
            answer = self._carry_out(verb, _work_of(verb, names), by)
        if VERBS[verb].stops:
            self._stops += 1
        return self._with_last_notes(verb, answer)

    def preview_command(self, verb: str, names: Sequence[str] = ()) -> Answer:
        """Return the notes that `command` would give, and change nothing."""
        _, answer = self._work_out(verb, _work_of(verb, names))
        return self._with_last_notes(verb, Answer(Say.WOULD_DO(verb=verb), answer.notes))

    def _with_last_notes(self, verb: str, answer: Answer) -> Answer:
        is_replaced = verb == 'resume' and self._dispatch_alert
        return answer.with_notes(Say.PLAN_WAS_REPLACED()) if is_replaced else answer

    def goto(self, name: str, node: str, *, preview: bool = False, by: str = '') -> Answer:
        """Send a robot to a node. A ``preview`` says the same, and changes nothing.

        What is done has the route as its field ``nodes``, and the chance of arriving as
        ``survival``.
        """
        work = functools.partial(goto, name=name, node=node)
        if preview:
            _, answer = self._work_out('goto', work)
            return Answer(Say.WOULD_GO(way=answer.done, **answer.done.fields), answer.notes)
        with self.noting_refusal('goto', by, [name], quote(node), node):
            return self._carry_out('goto', work, by)

    def add_robot(self, name: str, start: str = '', like: str = '', *, by: str = '') -> Answer:
        """Add a spare, or bring back a robot that was lost."""
        with self.noting_refusal('add_robot', by, [name]):
            return self._carry_out(
                'add_robot', lambda command: add_robot(command, name, start, like), by)

    def mark_seen(self, ids: Collection[int], *, by: str = '') -> Answer:
        """Mark alerts as seen, for every screen."""
        if unknown := sorted(set(ids) - self.timeline.fold.book.alerts.keys()):
            raise RefusalError(Say.NOT_AN_ALERT(ids=unknown))
        self._read_clock()
        seen = self.timeline.as_seen(set(ids), by or 'somebody')
        if seen.alerts:
            self.add(seen, by)
        return Answer(Say.ALERTS_SEEN(number=len(seen.alerts)))

    def update_map(self, edit: Request, *, by: str = '') -> Answer:
        """Edit the map."""
        with self.noting_refusal('edit', by, subject=str(edit)):
            self._check_site()
            before = self.state
            answer = self._carry_out('edit', lambda command: edit_map(command, edit), by)
        told = [member for name, member in self.state.members.items()
                if member.order != before.member(name).order]
        if told:
            answer = answer.with_notes(Say.EDIT_SENT(robots=[member.name for member in told]))
        if deaf := [member.name for member in told if not member.in_contact]:
            answer = answer.with_notes(Say.NOT_ACKNOWLEDGED(robots=deaf))
        return answer

    def submit(self, trails: Trails, map_id: str = '') -> Dispatch:
        """Check and score the operator's own trails, and make them selectable."""
        site, catalogue = self._check_site(), self.searches.catalogue
        if map_id and not catalogue.has_plans_for(map_id) and map_id != site.mission.digest:
            raise RefusalError(Say.PLAN_FOR_OTHER_MISSION())
        entry = enter_trails(self.state, trails, self.searches.dose_cost)
        catalogue.add(entry)
        return selecting.for_show(site, entry.plan, Answer(Say.SUBMITTED(plan=str(entry.plan))))

    def preview(self, text: str) -> Dispatch:
        """Show a plan, and send nothing. In a mission, say what it would change."""
        return self.prepare_preview(text)()

    def prepare_preview(self, text: str) -> Callable[[], Dispatch]:
        """Do the quick half of `preview`, and return the slow half, which any thread may call."""
        choice = Choice.parse(text)
        self._check_site()
        entry = self.searches.catalogue.find(choice, to_dispatch=False)
        self.searches.catalogue.preview(entry)
        earlier = self.earlier_losses.notes(self.state, entry.plan.nodes_by_robot)
        return functools.partial(selecting.preview, self._frozen_state(), entry, earlier)

    def select(self, text: str, *, replace: bool = False, by: str = '') -> Selection:
        """Dispatch exactly the plan that is chosen, as soon as it is on disk."""
        weighing = self.weigh(text, replace=replace, by=by)
        weighing.work()
        return self.take(weighing, by=by)

    def weigh(self, text: str, *, replace: bool = False, by: str = '') -> Weighing:
        """Begin a `select` in parts, so that no stop has to wait for the slow `Weighing.work`."""
        with self.noting_refusal('dispatch', by, subject=quote(text)):
            choice = Choice.parse(text)
            self._check_site()
            self._weighing = selecting.weigh(
                self._frozen_state(), self.searches.catalogue, choice, may_replace=replace)
        return self._weighing

    def take(self, weighing: Weighing, *, by: str = '') -> Selection:
        """End a `select` whose work is done, unless something has overtaken it."""
        with self.noting_refusal('dispatch', by, subject=weighing.entry.plan.id):
            return self._take(weighing, by)

    def _take(self, weighing: Weighing, by: str) -> Selection:
        self._check_site()
        selection = weighing.outcome
        if weighing is not self._weighing or selection is None:
            raise RefusalError(Say.PLAN_OVERTAKEN())
        if isinstance(selection, OutOfDateError):
            self._causes.append(Cause(selection.causes[0], automatic=False))
            self._settle(())
            advice = Say.CHOOSE_AGAIN() if is_under_way(self.state) else Say.MISSION_CALLED_OFF()
            raise OutOfDateError(*selection.causes, advice)
        if isinstance(selection, RefusalError):
            raise selection
        if selection.event.begins and self.state.run is not None:  # That one was aborted.
            self._end_run(events.RunEnded(self.state.time))
        selection.notes += self.earlier_losses.notes(
            self.state, selection.entry.plan.nodes_by_robot)
        self.searches.is_automatic = False
        self._choose(selection, by)
        return selection

    def _check_site(self) -> Site:
        self._read_clock()
        if self.map_problems:
            raise RefusalError(Say.INVALID_MAP(problem=self.map_problems[0]))
        if self.site is None:
            raise RefusalError(Say.NO_MAP())
        return self.site


def _work_of(verb: str, names: Sequence[str]) -> Callable[[Command], Message]:
    if verb not in VERBS:
        advice = suggest(verb, VERBS, f'give one of {", ".join(VERBS)}')
        raise RefusalError(Say.NOT_A_VERB(verb=verb, advice=advice))
    if VERBS[verb].needs_names and not names:
        raise RefusalError(Say.NAME_THE_ROBOTS(verb=verb.replace('_', ' ')))
    return lambda command: VERBS[verb].carry_out(command, names)
