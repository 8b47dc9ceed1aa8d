"""What a TeamPlan and a ParetoFront cannot hold: each plan's work, times, dose and value kept."""
from collections.abc import Callable, Collection
from typing import Any

from botohe_planner.msg import ParetoFront
from botohe_planner.srv import GetFront

from ...formats.front_file import parse_front
from ...model import InputError, Plan
from ..running import BaseNode


class FullPlans:
    """Asks the planner for each finished front, and has its plans in ``by_id``.

    ``on_show`` gives the ids of plans to keep from earlier fronts, and ``changed`` is called
    when a front has come.
    """

    def __init__(
        self, node: BaseNode, on_show: Callable[[], Collection[str]], changed: Callable[[], None],
    ) -> None:
        self.by_id: dict[str, Plan] = {}
        self._node, self._on_show, self._changed = node, on_show, changed
        self._client = node.create_client(GetFront, 'get_front')
        self._asked_for: ParetoFront | None = None

    def want(self, front: ParetoFront | None) -> None:
        """Fetch a front, unless that has been done or cannot be done yet."""
        if (front is None or front is self._asked_for or not front.finished
                or all(plan.id in self.by_id for plan in front.plans)):
            return
        if self._client.service_is_ready():
            self._asked_for = front
            self._client.call_async(GetFront.Request()).add_done_callback(self._take)

    def _take(self, future: Any) -> None:
        if (answer := future.result()) is None or not answer.success:
            return
        try:
            front = parse_front(answer.document, "the planner's front")
        except InputError as error:
            self._node.warn(f'times and doses are not shown: {error.problems[0]}')
            return
        kept = {name: self.by_id[name] for name in self._on_show() if name in self.by_id}
        self.by_id = kept | {plan.id: plan for plan in front}
        self._changed()
