"""The operator's services."""
from collections.abc import Awaitable, Callable
import functools
import traceback
from typing import Any

from rclpy.callback_groups import CallbackGroup, ReentrantCallbackGroup

from botohe_planner.srv import CommandRobots, GetFront, SelectPlan, SubmitPlan, UpdateMap

from ...execution.commands import VERBS
from ...execution.desk import Desk
from ...model.errors import InputError, MAX_LISTED, quote
from ..convert.plans import edit_from, plan_message
from ..running import BaseNode
from .bulletin import Bulletin

Handler = Callable[[Any, Any], str | Awaitable[str]]


class PlannerServices:
    """``changed`` is called after every request. ``reading`` tells whether a new map is coming."""

    def __init__(
        self, node: BaseNode, desk: Desk, bulletin: Bulletin, changed: Callable[[], None],
        reading: Callable[[], bool],
    ) -> None:
        self._node, self._desk, self._bulletin = node, desk, bulletin
        self._changed, self._reading = changed, reading
        self._serve(SelectPlan, 'select_plan', self._select)
        self._serve(SubmitPlan, 'submit_plan', self._submit)
        self._serve(UpdateMap, 'update_map', self._update_map)
        for verb in VERBS:
            self._serve(CommandRobots, verb, functools.partial(self._command, verb))
        # In the usual group, a request that waits would keep every other callback out.
        self._serve(GetFront, 'get_front', self._get_front, ReentrantCallbackGroup())

    def _serve(
        self, kind: type, name: str, handle: Handler, group: CallbackGroup | None = None,
    ) -> None:
        async def answer(request: Any, response: Any) -> Any:
            try:
                message = handle(request, response)
                response.message = message if isinstance(message, str) else await message
                response.success = True
                self._node.inform(f'{name}: {response.message}')
            except InputError as refusal:
                response.message = '; '.join(refusal.problems[:MAX_LISTED])
                if kind is SubmitPlan:
                    response.problems = list(refusal.problems[:MAX_LISTED])
                self._node.warn(f'{name} refused: {response.message}')
            except Exception as error:  # Robots may be under way, so the node must live on.
                response.message = f'internal error: {error!r}'
                self._node.complain(traceback.format_exc())
            self._changed()
            return response

        self._node.create_service(kind, name, answer, callback_group=group)

    def _select(self, request: SelectPlan.Request, response: SelectPlan.Response) -> str:
        if request.preview:
            chosen = self._desk.preview(request.choice)
            self._bulletin.show_preview_again()
        elif self._reading():
            raise InputError('a new map is being read; choose from its front')
        else:
            chosen = self._desk.select(request.choice, self._node.now(), replace=request.replace)
        response.plan = plan_message(chosen, self._bulletin.header())
        verb = 'previewed' if request.preview else 'dispatched'
        return '; '.join([f'{verb} {chosen.plan}', *chosen.notes])

    def _submit(self, request: SubmitPlan.Request, response: SubmitPlan.Response) -> str:
        names = [trail.robot for trail in request.trails]
        if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise InputError(*(f'{quote(name)} has two trails; keep one' for name in twice))
        if not names:
            raise InputError('no trails are given')
        scored = self._desk.submit(
            {trail.robot: trail.nodes for trail in request.trails}, request.map_id)
        response.plan = plan_message(scored, self._bulletin.header())
        return f'{scored.plan} can now be selected'

    async def _get_front(self, request: GetFront.Request, response: GetFront.Response) -> str:
        """Write the front off the executor, since an abort must not wait for a large one."""
        posting = self._desk.catalogue.posting
        if posting is None or posting.front is None:
            raise InputError('there is no front; see planner_status')
        response.document = await self._node.in_background(lambda: posting.document)
        return str(posting.front)

    def _update_map(self, request: UpdateMap.Request, response: UpdateMap.Response) -> str:
        return self._desk.update_map(edit_from(request), self._node.now())

    def _command(
        self, verb: str, request: CommandRobots.Request, response: CommandRobots.Response,
    ) -> str:
        return self._desk.command(verb, request.robots, self._node.now())
