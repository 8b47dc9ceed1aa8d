"""The operator's services."""
from collections.abc import Awaitable, Callable, Sequence
import functools
import math
import threading
from typing import Any, TypeVar

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from botohe_planner.srv import (
    AddRobot,
    CommandRobots,
    GetFront,
    GetTicket,
    GetTimeline,
    GoTo,
    MarkSeen,
    PreviewCommand,
    SelectPlan,
    SubmitPlan,
)

from ...control.commands.refusing import causes_in
from ...control.commands.verbs import VERBS
from ...control.controller import MissionController
from ...control.messages import Answer, in_a_line, Message, RefusalError
from ...control.planning.selecting import Dispatch, Selection, Weighing
from ...control.timeline.pages import page_json
from ...control.wording import gravest_first, Say
from ...formats.front_file import front_text
from ...model import Front
from ...model.errors import InputError, MAX_LISTED
from ...model.phrases import quote
from ..convert.edits import edit_from, EDIT_SERVICES
from ..convert.plans import plan_message, trail_from
from ..convert.snapshots import note_message
from ..moving import robots_moved_by
from ..running import BaseNode
from .overtaking import Overtaking
from .request_queue import RequestQueue, Responder
from .state_publisher import StatePublisher

T = TypeVar('T')
Handler = Callable[[Any, Any], Answer | Awaitable[Answer]]

# A script may send each robot of a large fleet its own order at once. Selections are mostly
# previews, which are slow, and of which only the last matters.
_WAITING_ORDERS = 256
_WAITING_SELECTIONS = 10

_LONGEST_SENDER = 100

# Requests that wait together are served in this order, and then those of any other service. So
# a stop comes first, is undone by nothing, and robots set off only once the map is up to date.
_FIRST_SERVED = ('abort', 'pause', *EDIT_SERVICES.values(), 'add_robot', 'declare_lost', 'recall',
                 'release', 'goto', 'select_plan')


def _sender(request: Any) -> str:
    return str(request.sender[:_LONGEST_SENDER]) or 'a service call'


def _rank(service: str) -> int:
    return _FIRST_SERVED.index(service) if service in _FIRST_SERVED else len(_FIRST_SERVED)


def _order_in(service: str, request: Any) -> tuple[str, str, Sequence[str], str]:
    """Return the verb, the sender, the robots and the subject of a request to move."""
    if service == 'select_plan':
        return 'dispatch', _sender(request), (), quote(request.choice)
    if service == 'goto':
        return service, _sender(request), [request.robot], quote(request.node)
    return service, _sender(request), request.robots, ''


class PlannerServices:
    """``changed`` is called after every request. ``reading`` tells whether a new map is coming."""

    def __init__(
        self, node: BaseNode, controller: MissionController, publisher: StatePublisher,
        changed: Callable[[], None], reading: Callable[[], bool],
    ) -> None:
        self._node, self._controller, self._publisher = node, controller, publisher
        self._changed, self._reading = changed, reading
        self._waiting: list[tuple[Selection, Future]] = []
        self._previewing, self._weighing = threading.Lock(), threading.Lock()
        self._paging = threading.Lock()
        self._last_document: tuple[Front | None, str] = None, ''
        self._orders, self._overtaking = RequestQueue(node), Overtaking(node.start_id)
        orders: list[tuple[type, str, Handler]] = [
            *((CommandRobots, verb, functools.partial(self._command, verb)) for verb in VERBS),
            *((kind, name, self._edit) for kind, name in EDIT_SERVICES.items()),
            (SelectPlan, 'select_plan', self._select), (AddRobot, 'add_robot', self._add_robot),
            (GoTo, 'goto', self._goto)]
        for kind, name, handle in sorted(orders, key=lambda order: _rank(order[1])):
            self._orders.serve(kind, name, self._answering(kind, name, handle),
                               _WAITING_SELECTIONS if kind is SelectPlan else _WAITING_ORDERS)
        # These command nobody, so they are not in the queue, where an abort would wait for them.
        questions: list[tuple[type, str, Handler]] = [
            (SubmitPlan, 'submit_plan', self._submit), (GetFront, 'get_front', self._get_front),
            (GoTo, 'preview_goto', functools.partial(self._goto, preview=True)),
            (PreviewCommand, 'preview_command', self._preview_command),
            (GetTicket, 'get_ticket', self._get_ticket), (MarkSeen, 'mark_seen', self._mark_seen)]
        # In the usual group, a request that waits would keep every other callback out.
        group = ReentrantCallbackGroup()
        self._questions = [
            node.create_service(
                kind, name, self._answering(kind, name, handle), callback_group=group)
            for kind, name, handle in questions]
        self._questions.append(node.create_service(
            GetTimeline, 'get_timeline', self._get_timeline, callback_group=group))

    def _answering(self, kind: type, name: str, handle: Handler) -> Responder:
        async def respond(request: Any, response: Any, found_at: float = math.inf) -> Any:
            notes: Sequence[Message]
            try:
                if (robots := robots_moved_by(name, request)) is not None:
                    began = found_at - max(0.0, request.waited)
                    with self._controller.noting_refusal(*_order_in(name, request)):
                        self._overtaking.check(name, robots, began, request.ticket)
                given = handle(request, response)
                answer = given if isinstance(given, Answer) else await given
                response.success, notes = True, (answer.done, *gravest_first(answer.notes))
            except InputError as refusal:
                notes = causes_in(refusal)[:MAX_LISTED]
                if kind is SubmitPlan:
                    response.problems = [note.text for note in notes]
            except Exception as error:  # Robots may be under way, so the node must live on.
                notes = [Say.INTERNAL_ERROR(error=repr(error))]
                self._node.note_error(error)
            self._node.guarded(self._changed)()
            response.message, response.code = in_a_line(notes), notes[0].code
            response.notes = list(map(note_message, notes))
            if not response.success:
                self._node.warn(f'{name} refused: {response.message}')
            elif kind is not GetTicket:
                self._node.inform(f'{name}: {response.message}')
            return response

        return respond

    def _select(
        self, request: SelectPlan.Request, response: SelectPlan.Response,
    ) -> Awaitable[Answer]:
        """Look the plan up at once, in the order of the requests, and leave the rest for later."""
        if request.preview:
            self._publisher.show_preview_again()
            return self._preview(self._controller.prepare_preview(request.choice), response)
        with self._controller.noting_refusal(*_order_in('select_plan', request)):
            if self._reading():
                raise RefusalError(Say.MAP_BEING_READ())
        by = _sender(request)
        weighing = self._controller.weigh(request.choice, replace=request.replace, by=by)
        return self._dispatch(weighing, by, response)

    async def _in_turn(self, turn: threading.Lock, work: Callable[[], T]) -> T:
        """Work off the executor. Many threads at once would leave that too little of the GIL."""
        def wait_and_work() -> T:
            with turn:
                return work()

        return await self._node.in_background(wait_and_work)

    async def _preview(
        self, work: Callable[[], Dispatch], response: SelectPlan.Response,
    ) -> Answer:
        return self._with_plan(await self._in_turn(self._previewing, work), response)

    async def _dispatch(
        self, weighing: Weighing, by: str, response: SelectPlan.Response,
    ) -> Answer:
        """Fit the plan to the mission, and wait for the disk. An abort is served meanwhile."""
        await self._in_turn(self._weighing, weighing.work)
        selection = self._controller.take(weighing, by=by)
        if selection.outcome is None:
            self._waiting.append((selection, settled := Future(executor=self._node.executor)))
            self._changed()
            await settled
        if not isinstance(selection.outcome, Dispatch):
            raise selection.outcome or RefusalError(Say.SHUTTING_DOWN())
        return self._with_plan(selection.outcome, response)

    def _with_plan(self, dispatch: Dispatch, response: Any) -> Answer:
        response.plan = plan_message(dispatch, self._publisher.header())
        return dispatch.answer

    def answer_selections(self) -> None:
        """Let the requests go on whose plans are dispatched or withdrawn."""
        for selection, settled in [entry for entry in self._waiting if entry[0].outcome]:
            self._waiting.remove((selection, settled))
            settled.set_result(None)

    def _submit(self, request: SubmitPlan.Request, response: SubmitPlan.Response) -> Answer:
        names = [trail.robot for trail in request.trails]
        if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise RefusalError(*(Say.TWO_TRAILS(robot=name) for name in twice))
        if not names:
            raise RefusalError(Say.NO_TRAILS())
        site = self._controller.state.site
        is_timed = site is not None and site.whole.is_timed
        return self._with_plan(self._controller.submit(
            {trail.robot: trail_from(trail, is_timed=is_timed) for trail in request.trails},
            request.map_id), response)

    async def _get_front(self, request: GetFront.Request, response: GetFront.Response) -> Answer:
        """Write the front off the executor, since an abort must not wait for a large one."""
        result = self._controller.searches.catalogue.result
        if result is None or result.front is None:
            raise RefusalError(Say.NO_FRONT())
        response.document = await self._node.in_background(
            functools.partial(self._document_of, result.front))
        return Answer(Say.FRONT(front=str(result.front)))

    def _document_of(self, front: Front) -> str:
        written, text = self._last_document
        if written is not front:
            self._last_document = front, (text := ''.join(front_text(front)))
        return text

    def _edit(self, request: Any, _: Any) -> Answer:
        with self._controller.noting_refusal('edit', _sender(request)):
            edit = edit_from(request)
        return self._controller.update_map(edit, by=_sender(request))

    async def _get_timeline(
        self, request: GetTimeline.Request, response: GetTimeline.Response,
    ) -> GetTimeline.Response:
        """Screens ask many times a second, so this is not logged, and brings no new snapshot."""
        page = self._controller.timeline.page(
            request.timeline_id, request.revision, request.latest)
        response.document = await self._in_turn(self._paging, functools.partial(page_json, page))
        done = Say.TIMELINE_PAGE(revision=page.revision)
        response.success, response.message, response.code = True, done.text, done.code
        response.notes = [note_message(done)]
        return response

    def _mark_seen(self, request: MarkSeen.Request, _: Any) -> Answer:
        return self._controller.mark_seen(list(request.ids), by=_sender(request))

    def _preview_command(self, request: PreviewCommand.Request, _: Any) -> Answer:
        return self._controller.preview_command(request.verb, request.robots)

    def _get_ticket(self, _: Any, response: GetTicket.Response) -> Answer:
        response.ticket = self._overtaking.ticket()
        return Answer(Say.TICKET_GIVEN())

    def _command(
        self, verb: str, request: CommandRobots.Request, response: CommandRobots.Response,
    ) -> Answer:
        answer = self._controller.command(verb, request.robots, by=_sender(request))
        self._orders.collect()  # What has come by now was sent in ignorance of this.
        self._overtaking.note(verb, request.robots)
        response.stops = self._controller.stops
        return answer

    def _goto(
        self, request: GoTo.Request, response: GoTo.Response, preview: bool = False,
    ) -> Answer:
        answer = self._controller.goto(
            request.robot, request.node, preview=preview, by=_sender(request))
        way = answer.done.fields
        response.nodes, response.survival = list(way['nodes']), float(way['survival'])
        return answer

    def _add_robot(self, request: AddRobot.Request, _: Any) -> Answer:
        return self._controller.add_robot(
            request.name, request.start, request.like, by=_sender(request))

    def wind_down(self) -> bool:
        """Tell whether the planner may exit: it must not obey a goto and drop the abort behind."""
        return self._orders.wind_down()

    def close(self) -> None:
        """Withdraw the services."""
        self._orders.close()
        for service in self._questions:
            self._node.destroy_service(service)
