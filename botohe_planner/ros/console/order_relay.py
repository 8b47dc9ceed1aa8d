"""Takes the console's orders to the planner's services, and brings the answers back."""
from concurrent.futures import Future
from dataclasses import dataclass
import functools
import time
from typing import Any

from botohe_planner import srv

from ...control.commands.verbs import VERBS
from ...web.console.board import Board
from ...web.console.orders import Answer, Order
from ..convert.edits import EDIT_SERVICES
from ..moving import robots_moved_by
from ..running import BaseNode

_SERVICES = {
    **dict.fromkeys(VERBS, srv.CommandRobots),
    **dict.fromkeys(('goto', 'preview_goto'), srv.GoTo),
    'select_plan': srv.SelectPlan, 'add_robot': srv.AddRobot, 'get_ticket': srv.GetTicket,
    'preview_command': srv.PreviewCommand, 'mark_seen': srv.MarkSeen,
    **{name: kind for kind, name in EDIT_SERVICES.items()}}

_ANSWER_SECONDS = 10.0

_UNREACHABLE = Answer(False, 'the planner cannot be reached, so nothing was sent')
_UNANSWERED = Answer(None, 'the planner has not answered; it may still have acted')


def trails_of(plan: Any) -> list[dict[str, Any]]:
    """Return the trails of a TeamPlan, for a page."""
    return [{'name': trail.robot, 'nodes': list(trail.nodes), 'survival': trail.survival}
            for trail in plan.trails]


def _answer_of(order: Order, response: Any) -> Answer:
    trails, expected, plan_id = list[dict[str, Any]](), None, ''
    if isinstance(response, srv.SelectPlan.Response):
        plan = response.plan
        trails, plan_id = trails_of(plan), plan.id
        expected = {'reward': plan.expected_reward, 'survivors': plan.expected_survivors}
    elif isinstance(response, srv.GoTo.Response) and response.success:
        trails = [{'name': order.fields['robot'], 'nodes': list(response.nodes),
                   'survival': response.survival}]
    notes = [{'code': it.code, 'text': it.text, 'level': it.level} for it in response.notes]
    stops = response.stops if isinstance(response, srv.CommandRobots.Response) else 0
    return Answer(response.success, response.message, trails, notes, expected, stops, plan_id)


@dataclass
class _Errand:
    """An order on its way, and who waits for it."""

    order: Order
    request: Any
    answered: Future[Answer]
    #: The service that it is waiting for, and until when.
    service: str = ''
    deadline: float = 0.0


class OrderRelay:
    """An order is sent at once or refused. None waits for a planner that may come later.

    An order to move first gets a ticket, so that the planner refuses it if a stop overtakes it.
    """

    def __init__(self, node: BaseNode, board: Board) -> None:
        self._node, self._board = node, board
        self._clients = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}
        self._calls: dict[Any, _Errand] = {}
        node.every(0.5, self._give_up_late_calls)

    def submit(self, order: Order) -> Future[Answer]:
        """Send an order. Any thread may."""
        answered: Future[Answer] = Future()
        self._node.call_soon(functools.partial(self._send, order, answered))
        return answered

    def _send(self, order: Order, answered: Future[Answer]) -> None:
        request = _SERVICES[order.service].Request(**order.fields)
        if hasattr(request, 'sender'):
            request.sender = order.sender
        errand = _Errand(order, request, answered)
        if robots_moved_by(order.service, request) is None:
            self._call(errand, order.service, request)
        else:
            self._call(errand, 'get_ticket', srv.GetTicket.Request())

    def _call(self, errand: _Errand, service: str, request: Any) -> None:
        client = self._clients[service]
        if not (client.service_is_ready() and (errand.order.stops or self._board.hears_planner)):
            errand.answered.set_result(_UNREACHABLE)
            return
        errand.service, errand.deadline = service, time.monotonic() + _ANSWER_SECONDS
        call = client.call_async(request)
        self._calls[call] = errand
        call.add_done_callback(self._take_response)

    def _take_response(self, call: Any) -> None:
        if (errand := self._calls.pop(call, None)) is None:
            return
        order, request, response = errand.order, errand.request, call.result()
        if errand.service == order.service or not response.success:
            errand.answered.set_result(_answer_of(order, response))
        else:
            request.ticket, request.waited = response.ticket, time.monotonic() - order.began
            self._call(errand, order.service, request)

    def _give_up_late_calls(self) -> None:
        for call, errand in list(self._calls.items()):
            if time.monotonic() > errand.deadline:
                del self._calls[call]
                self._clients[errand.service].remove_pending_request(call)
                was_sent = errand.service == errand.order.service
                errand.answered.set_result(_UNANSWERED if was_sent else _UNREACHABLE)

    def close(self) -> None:
        """Let those go who still wait."""
        for errand in self._calls.values():
            errand.answered.cancel()
        self._calls.clear()
