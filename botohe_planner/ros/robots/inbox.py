"""Subscriptions that are read when their owner wants to, and never wake the executor."""
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message


class _NeverExecuted(MutuallyExclusiveCallbackGroup):

    def can_execute(self, entity: object) -> bool:
        return False


class Inbox:
    """Keeps as many messages as its QoS allows, and decodes only those that are asked for.

    rclpy's executor rebuilds a list of all of a node's topics for each message that it delivers,
    so with callbacks a fleet's fast topics would cost the square of its size.
    """

    def __init__(self, node: Node, kind: type, topic: str, qos: QoSProfile) -> None:
        self._node, self._kind, self._depth = node, kind, qos.depth
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, raw=True, callback_group=_NeverExecuted())

    def take_raw(self) -> list[bytes]:
        """Return what has come since the last time, oldest first."""
        taken: list[bytes] = []
        handle = self._subscription.handle
        with handle:
            while len(taken) < self._depth and (entry := handle.take_message(self._kind, True)):
                taken.append(entry[0])
        return taken

    def decode(self, raw: bytes) -> Any:
        """Return the message in some bytes from `take_raw`."""
        return deserialize_message(raw, self._kind)

    def take_latest(self) -> Any:
        """Return the latest message that has come since the last time, or None."""
        taken = self.take_raw()
        return self.decode(taken[-1]) if taken else None

    def close(self) -> None:
        """Give the topic up."""
        self._node.destroy_subscription(self._subscription)
