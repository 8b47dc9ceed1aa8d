"""Serves the requests of several services by rank, so that a stop never waits its turn."""
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
import math
import time
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.service import Service
from rclpy.waitable import NumberOfEntities, Waitable

#: Takes a request, a blank response, and when the request was found waiting, by a steady clock.
Responder = Callable[[Any, Any, float], Awaitable[Any]]

# At an exit, DDS may still be handing over requests. They are served until none has come for the
# first of these times, or the second has passed.
_QUIET_SECONDS = 0.1
_LONGEST_EXIT_SECONDS = 2.0


@dataclass(frozen=True)
class _Call:
    service: Service
    request: Any
    header: Any
    found_at: float


class _NotForTheExecutor(ReentrantCallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False


class RequestQueue(Waitable):
    """Takes the executor's place for the services that it is given.

    An executor takes one request from each service in turn, and DDS does not say which came first.
    Here a request is served only when none waits at a service that was offered earlier.
    """

    def __init__(self, node: Node) -> None:
        super().__init__(ReentrantCallbackGroup())  # An answer may wait, while others are given.
        self._node, self._group = node, _NotForTheExecutor()
        self._answers: dict[Service, Responder] = {}
        self._indices: list[int] = []
        self._waiting: dict[Service, deque[_Call]] = {}
        self._answered_at, self._exit_asked_at = -math.inf, math.inf
        node.add_waitable(self)

    def serve(self, kind: type, name: str, answer: Responder, depth: int) -> None:
        """Offer a service, at which ``depth`` requests can wait before the oldest is dropped."""
        service = self._node.create_service(
            kind, name, answer, qos_profile=QoSProfile(depth=depth), callback_group=self._group)
        self._answers[service], self._waiting[service] = answer, deque(maxlen=depth)

    def collect(self) -> None:
        """Find the requests that have come since the last look."""
        for service, calls in self._waiting.items():
            calls.extend(_waiting_at(service))

    @property
    def _is_busy(self) -> bool:
        return any(self._waiting.values())

    def wind_down(self) -> bool:
        """Tell whether the node may exit, since requests have ceased or have had their time."""
        now = time.monotonic()
        self._exit_asked_at = asked_at = min(self._exit_asked_at, now)
        is_quiet = now - max(asked_at, self._answered_at) > _QUIET_SECONDS
        return is_quiet and not self._is_busy or now - asked_at > _LONGEST_EXIT_SECONDS

    def close(self) -> None:
        """Withdraw the services, and drop the requests that have not been served."""
        self._node.remove_waitable(self)
        self._waiting.clear()
        while self._answers:
            self._node.destroy_service(self._answers.popitem()[0])

    # What the executor calls. Its thread also closes the queue, so no handle needs to be held.

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        pass

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities(num_services=len(self._answers))

    def add_to_wait_set(self, wait_set: Any) -> None:
        self._indices = [wait_set.add_service(service.handle) for service in self._answers]

    def is_ready(self, wait_set: Any) -> bool:
        return self._is_busy or any(wait_set.is_ready('service', at) for at in self._indices)

    def take_data(self) -> _Call | None:
        self.collect()
        call = next((calls.popleft() for calls in self._waiting.values() if calls), None)
        if self._is_busy:
            self._node.executor.wake()
        return call

    async def execute(self, call: _Call | None) -> None:
        if call is not None:
            response = await self._answers[call.service](
                call.request, call.service.srv_type.Response(), call.found_at)
            call.service.send_response(response, call.header)
            self._answered_at = time.monotonic()


def _waiting_at(service: Service) -> Iterator[_Call]:
    while True:
        with service.handle:
            request, header = service.handle.service_take_request(service.srv_type.Request)
        if header is None:
            return
        yield _Call(service, request, header, time.monotonic())
