"""Service calls to a peer that may never answer."""
from collections import deque
from collections.abc import Callable
from typing import Any

from ..running import BaseNode

_MOST_UNANSWERED = 32


class Caller:
    """Calls one service without waiting, and forgets old calls that were never answered."""

    def __init__(self, node: BaseNode, kind: Any, service: str) -> None:
        self._node, self._kind = node, kind
        self._client = node.create_client(kind, service)
        self._calls: deque[Any] = deque()

    @property
    def is_served(self) -> bool:
        """Whether a server is known. One that was killed stays known for a while."""
        return bool(self._client.service_is_ready())

    def new_request(self) -> Any:
        """Return an empty request."""
        return self._kind.Request()

    def call(self, request: Any, hear: Callable[[Any], None]) -> None:
        """Send a request. The executor calls ``hear`` with the response."""
        self._calls = deque(call for call in self._calls if not call.done())
        if len(self._calls) >= _MOST_UNANSWERED:
            self._client.remove_pending_request(self._calls.popleft())
        self._calls.append(self._client.call_async(request))
        self._calls[-1].add_done_callback(self._node.guarded(lambda call: hear(call.result())))

    def close(self) -> None:
        """Give the service up."""
        self._node.destroy_client(self._client)
