"""Reads the parameters of one of a robot's own nodes."""
from collections.abc import Callable, Sequence
import math
from typing import Any

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters

from ..running import BaseNode
from .caller import Caller

_ASKING_SECONDS = 1.0

_FIELDS = {
    ParameterType.PARAMETER_BOOL: 'bool_value',
    ParameterType.PARAMETER_INTEGER: 'integer_value',
    ParameterType.PARAMETER_DOUBLE: 'double_value',
    ParameterType.PARAMETER_STRING: 'string_value',
    ParameterType.PARAMETER_DOUBLE_ARRAY: 'double_array_value',
    ParameterType.PARAMETER_STRING_ARRAY: 'string_array_value',
}


class RemoteParameters:
    """Asks the node ``name``, which may not exist, and may never answer."""

    def __init__(self, node: BaseNode, name: str) -> None:
        self._caller = Caller(node, GetParameters, f'{name}/get_parameters')
        self._asked_at = -math.inf

    @property
    def is_served(self) -> bool:
        """Whether the node is known."""
        return self._caller.is_served

    def is_time_to_ask(self, now: float) -> bool:
        """Say yes once a second while the node is known, since a request can be lost."""
        if now - self._asked_at < _ASKING_SECONDS or not self.is_served:
            return False
        self._asked_at = now
        return True

    def ask(self, names: Sequence[str], hear: Callable[..., None]) -> None:
        """Have ``hear`` called with the values. If the node lacks any of them, all may be None."""
        def read(answer: Any) -> None:
            values = [getattr(it, _FIELDS[it.type]) if it.type in _FIELDS else None
                      for it in answer.values]
            hear(*(values or [None] * len(names)))

        self._caller.call(GetParameters.Request(names=list(names)), read)

    def close(self) -> None:
        """Give the service up."""
        self._caller.close()
