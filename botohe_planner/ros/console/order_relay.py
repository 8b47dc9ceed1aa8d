"""Takes the console's orders to the planner's services, and brings the answers back."""
from concurrent.futures import Future
import functools
import time
from typing import Any

from botohe_planner import srv

from ...control.commands.verbs import VERBS
from ...web.console.board import Board
from ...web.console.orders import Answer, Order
from ...web.console.timeline import Event
from ..convert.edits import EDIT_SERVICES
from ..running import BaseNode

_SERVICES = {
    **dict.fromkeys(VERBS, srv.CommandRobots),
    **dict.fromkeys(('goto', 'preview_goto'), srv.GoTo),
    'select_plan': srv.SelectPlan, 'add_robot': srv.AddRobot,
    **{name: kind for kind, name in EDIT_SERVICES.items()}}

_ANSWER_SECONDS = 10.0


def trails_of(plan: Any) -> list[dict[str, Any]]:
    """Return the trails of a TeamPlan, for a page."""
    return [{'name': trail.robot, 'nodes': list(trail.nodes), 'survival': trail.survival}
            for trail in plan.trails]


def _answer_of(order: Order, response: Any) -> Answer:
    trails, expected = list[dict[str, Any]](), dict[str, float]()
    if isinstance(response, srv.SelectPlan.Response):
        plan = response.plan
        trails = trails_of(plan)
        expected = {'reward': plan.expected_reward, 'survivors': plan.expected_survivors}
    elif isinstance(response, srv.GoTo.Response) and response.success:
        trails = [{'name': order.fields['robot'], 'nodes': list(response.nodes),
                   'survival': response.survival}]
    notes = [{'code': note.code, 'text': note.text} for note in response.notes]
    return Answer(response.success, response.message, trails, notes, expected)


class OrderRelay:
    """An order is sent at once or refused. None waits for a planner that may come later."""

    def __init__(self, node: BaseNode, board: Board) -> None:
        self._node, self._board = node, board
        self._clients = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}
        #: By the call: its order, its event, who waits for it, and until when.
        self._calls: dict[Any, tuple[Order, Event | None, Future[Answer], float]] = {}
        node.every(0.5, self._give_up_late_calls)

    def submit(self, order: Order) -> Future[Answer]:
        """Send an order. Any thread may."""
        answered: Future[Answer] = Future()
        self._node.call_soon(functools.partial(self._send, order, answered))
        return answered

    def _send(self, order: Order, answered: Future[Answer]) -> None:
        client = self._clients[order.service]
        event = None if order.only_shows else self._board.note_order(order)
        if not (client.service_is_ready() and (order.stops or self._board.hears_planner)):
            self._finish(order, event, answered,
                         Answer(False, 'the planner cannot be reached, so nothing was sent'))
            return
        call = client.call_async(client.srv_type.Request(**order.fields, sender='console'))
        self._calls[call] = order, event, answered, time.monotonic() + _ANSWER_SECONDS
        call.add_done_callback(self._take_response)

    def _take_response(self, call: Any) -> None:
        if call in self._calls:
            order, event, answered, _ = self._calls.pop(call)
            self._finish(order, event, answered, _answer_of(order, call.result()))

    def _give_up_late_calls(self) -> None:
        for call, (order, event, answered, deadline) in list(self._calls.items()):
            if time.monotonic() > deadline:
                del self._calls[call]
                self._clients[order.service].remove_pending_request(call)
                self._finish(order, event, answered, Answer(
                    None, 'the planner has not answered; it may still have acted'))

    def _finish(
        self, order: Order, event: Event | None, answered: Future[Answer], answer: Answer,
    ) -> None:
        answered.set_result(answer)
        if event is not None:
            self._board.note_answer(event, order, answer)

    def close(self) -> None:
        """Let those go who still wait."""
        for _, _, answered, _ in self._calls.values():
            answered.cancel()
        self._calls.clear()
