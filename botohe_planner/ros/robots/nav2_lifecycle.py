"""Whether the nodes of one robot's Nav2 are active. Its action server exists before they are."""
from typing import Any

from lifecycle_msgs.srv import GetState  # type: ignore

from ..running import BaseNode
from .caller import Caller

#: The nodes without which no goal is driven. A stack that lacks one is not asked about it.
NODES = 'bt_navigator', 'controller_server', 'planner_server'

_ASKING_SECONDS = 1.0


class LifecycleWatch:
    """Asks one managed node for its state, every second."""

    def __init__(self, node: BaseNode, name: str) -> None:
        self._node, self._name = node, node.resolve_topic_name(name)
        self._caller = Caller(node, GetState, f'{name}/get_state')
        self._state = ''
        self._asked_in: int | None = None
        self._unanswered_since: float | None = None

    @property
    def awaits_first_answer(self) -> bool:
        """Whether the node exists, and has not said its state yet."""
        return not self._state and self._unanswered_since is not None

    @property
    def is_active(self) -> bool:
        """Whether it has said that it is."""
        return self._state == 'active'

    def poll(self, now: float) -> None:
        """Ask again, if that is due."""
        # All robots ask in the same tick, so that their answers wake the executor together.
        period = int(now / _ASKING_SECONDS)
        if period != self._asked_in and (self._state or self._caller.is_served):
            self._asked_in = period
            if self._unanswered_since is None:
                self._unanswered_since = now
            self._caller.call(self._caller.new_request(), self._hear)

    def _hear(self, answer: Any) -> None:
        self._state, self._unanswered_since = answer.current_state.label or 'unknown', None

    def trouble(self, now: float, timeout: float) -> str:
        """Say why the node cannot do its work, if that is known."""
        if self._unanswered_since is not None and now - self._unanswered_since > timeout:
            return f'{self._name} does not answer; start Nav2 again'
        if self._state not in ('', 'active'):
            return f'{self._name} is {self._state}; activate Nav2 with its lifecycle manager'
        return ''

    def forget(self) -> None:
        """The stack is gone, and the next one may not have this node."""
        if not self._caller.is_served:
            self._state, self._unanswered_since = '', None

    def close(self) -> None:
        """Give the service up."""
        self._caller.close()
