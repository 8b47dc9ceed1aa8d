"""The operator's services."""
from collections.abc import Awaitable, Callable
import functools
import math
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from botohe_planner.srv import AddRobot, CommandRobots, GetFront, GoTo, SelectPlan, SubmitPlan

from ...control.commands.commands import VERBS
from ...control.controller import MissionController
from ...control.planning.selecting import Dispatch
from ...control.planning.selecting import Selection
from ...formats.front_file import front_text
from ...model import Front
from ...model.errors import InputError, MAX_LISTED
from ...model.phrases import quote
from ..convert.edits import edit_from, EDIT_SERVICES
from ..convert.plans import plan_message, trail_from
from ..running import BaseNode
from .journal_writer import JournalWriter
from .overtaking import Overtaking
from .request_queue import Answer, RequestQueue
from .right_of_way import RightOfWay
from .state_publisher import StatePublisher

Handler = Callable[[Any, Any], str | Awaitable[str]]

# A script may send each robot of a large fleet its own order at once. Selections are mostly
# previews, which are slow, and of which only the last matters.
_WAITING_ORDERS = 256
_WAITING_SELECTIONS = 10


class PlannerServices:
    """``changed`` is called after every request. ``reading`` tells whether a new map is coming."""

    def __init__(
        self, node: BaseNode, controller: MissionController, publisher: StatePublisher,
        right_of_way: RightOfWay, changed: Callable[[], None], reading: Callable[[], bool],
        journal: JournalWriter | None,
    ) -> None:
        self._node, self._controller, self._publisher = node, controller, publisher
        self._right_of_way, self._changed, self._reading = right_of_way, changed, reading
        self._journal = journal
        self._waiting: list[tuple[Selection, Future]] = []
        self._last_document: tuple[Front | None, str] = None, ''
        self._orders, self._overtaking = RequestQueue(node), Overtaking()
        orders: list[tuple[type, str, Handler]] = [
            *((CommandRobots, verb, functools.partial(self._command, verb)) for verb in VERBS),
            *((kind, name, self._edit) for kind, name in EDIT_SERVICES.items()),
            (SelectPlan, 'select_plan', self._select), (AddRobot, 'add_robot', self._add_robot),
            (GoTo, 'goto', self._goto)]
        for kind, name, handle in orders:
            self._orders.serve(kind, name, self._answering(kind, name, handle),
                               _WAITING_SELECTIONS if kind is SelectPlan else _WAITING_ORDERS)
        # These command nobody, so they are not in the queue, where an abort would wait for them.
        questions: list[tuple[type, str, Handler]] = [
            (SubmitPlan, 'submit_plan', self._submit), (GetFront, 'get_front', self._get_front),
            (GoTo, 'preview_goto', functools.partial(self._goto, preview=True))]
        # In the usual group, a request that waits would keep every other callback out.
        group = ReentrantCallbackGroup()
        self._questions = [
            node.create_service(
                kind, name, self._answering(kind, name, handle), callback_group=group)
            for kind, name, handle in questions]

    def _answering(self, kind: type, name: str, handle: Handler) -> Answer:
        async def answer(request: Any, response: Any, sent: float = math.inf) -> Any:
            log: Callable[[str], None] = self._node.warn
            if goes_first := kind is not GetFront:
                self._right_of_way.claim()
            try:
                if not (kind is SelectPlan and request.preview):
                    self._overtaking.check(name, sent)
                message = handle(request, response)
                self._overtaking.note(name, sent)
                response.message = message if isinstance(message, str) else await message
                response.success, log = True, self._node.inform
            except InputError as refusal:
                response.message = '; '.join(refusal.problems[:MAX_LISTED])
                if kind is SubmitPlan:
                    response.problems = list(refusal.problems[:MAX_LISTED])
            except Exception as error:  # Robots may be under way, so the node must live on.
                response.message = f'internal error: {error!r}'
                self._node.note_error(error)
            if goes_first:  # The executor makes this call once it has sent the answer.
                self._node.call_soon(self._right_of_way.release)
            self._node.guarded(self._changed)()
            log(f'{name}{"" if response.success else " refused"}: {response.message}')
            return response

        return answer

    async def _select(self, request: SelectPlan.Request, response: SelectPlan.Response) -> str:
        if request.preview:
            chosen = self._controller.preview(request.choice)
            self._publisher.show_preview_again()
        elif self._reading():
            raise InputError('a new map is being read; choose from its front')
        else:
            chosen = await self._outcome(
                self._controller.select(request.choice, replace=request.replace))
        response.plan = plan_message(chosen, self._publisher.header())
        verb = 'previewed' if request.preview else 'dispatched'
        return '; '.join([f'{verb} {chosen.plan}', *chosen.notes])

    async def _outcome(self, selection: Selection) -> Dispatch:
        """Wait for the disk. If it is slow, other requests are served meanwhile."""
        if selection.outcome is None and self._journal:
            self._journal.wait_briefly_for(selection.serial)
        if selection.outcome is None:
            self._waiting.append((selection, settled := Future(executor=self._node.executor)))
            self._changed()
            await settled
        if not isinstance(selection.outcome, Dispatch):
            raise selection.outcome or InputError('the planner is shutting down')
        return selection.outcome

    def answer_selections(self) -> bool:
        """Let the requests go on whose plans are dispatched or withdrawn, if there are any."""
        decided = [entry for entry in self._waiting if entry[0].outcome]
        for selection, settled in decided:
            self._waiting.remove((selection, settled))
            settled.set_result(None)
        return bool(decided)

    def _submit(self, request: SubmitPlan.Request, response: SubmitPlan.Response) -> str:
        names = [trail.robot for trail in request.trails]
        if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise InputError(*(f'{quote(name)} has two trails; keep one' for name in twice))
        if not names:
            raise InputError('no trails are given')
        is_timed = self._controller.state.is_timed
        scored = self._controller.submit(
            {trail.robot: trail_from(trail, is_timed=is_timed) for trail in request.trails},
            request.map_id)
        response.plan = plan_message(scored, self._publisher.header())
        return f'{scored.plan} can now be selected'

    async def _get_front(self, request: GetFront.Request, response: GetFront.Response) -> str:
        """Write the front off the executor, since an abort must not wait for a large one."""
        result = self._controller.searches.catalogue.result
        if result is None or result.front is None:
            raise InputError('there is no front; see planner_status')
        response.document = await self._node.in_background(
            functools.partial(self._document_of, result.front))
        return str(result.front)

    def _document_of(self, front: Front) -> str:
        """Return a front file's text, after any other answer: sending it takes the executor."""
        written, text = self._last_document
        if written is not front:
            pieces = []
            for piece in front_text(front):
                self._right_of_way.give_way()
                pieces.append(piece)
            self._last_document = front, (text := ''.join(pieces))
        self._right_of_way.give_way()
        return text

    def _edit(self, request: Any, _: Any) -> str:
        return self._controller.update_map(edit_from(request))

    def _command(self, verb: str, request: CommandRobots.Request, _: Any) -> str:
        return self._controller.command(verb, request.robots)

    def _goto(self, request: GoTo.Request, response: GoTo.Response, preview: bool = False) -> str:
        answer, route, survival = self._controller.goto(
            request.robot, request.node, preview=preview)
        response.nodes, response.survival = list(route), float(survival)
        return answer

    def _add_robot(self, request: AddRobot.Request, _: Any) -> str:
        return self._controller.add_robot(request.name, request.start, request.like)

    def wind_down(self) -> bool:
        """Tell whether the planner may exit: it must not obey a goto and drop the abort behind."""
        return self._orders.wind_down()

    def close(self) -> None:
        """Withdraw the services."""
        self._orders.close()
        for service in self._questions:
            self._node.destroy_service(service)
