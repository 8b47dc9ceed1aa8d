"""Hears topological_map, and reads large maps off the executor's thread."""
from collections.abc import Callable
import functools
import hashlib

from rclpy.serialization import deserialize_message

from botohe_planner.msg import TopologicalMap

from ..model import InputError, Mission
from ..model.limits import MAX_FILE_BYTES
from .background import JobThread
from .convert.maps import mission_from
from .running import BaseNode
from .topics import MAP, subscribe_to_any

# A serialized map starts with four bytes of encoding, and then the eight of its stamp.
_AFTER_STAMP = 12
_SMALL_BYTES = 20_000


class MapListener:
    """Calls ``take`` or ``reject`` on the executor, for each map that differs from the last.

    ``prepare`` is called first, on the thread that read the map, for slow work ahead of need.
    """

    def __init__(
        self, node: BaseNode, robots: int, take: Callable[[Mission], None],
        reject: Callable[[InputError], None] | None = None,
        prepare: Callable[[Mission], object] = lambda mission: None,
    ) -> None:
        #: Whether a map has been heard, and is still being read.
        self.busy = False
        self._node, self._robots, self._take, self._prepare = node, robots, take, prepare
        self._reject = reject or (lambda error: node.warn(f'invalid map: {error.problems[0]}'))
        self._latest = b''
        self._reader = JobThread(node.complain)
        subscribe_to_any(node, TopologicalMap, MAP, self._hear, raw=True)

    def _hear(self, data: bytes) -> None:
        key = hashlib.sha256(memoryview(data)[_AFTER_STAMP:]).digest()
        if key == self._latest:
            return
        self._latest, self.busy = key, True
        if len(data) <= _SMALL_BYTES:
            self._deliver(key, self._read(data))
        else:
            self._reader.post(MAP, lambda: self._node.call_soon(
                functools.partial(self._deliver, key, self._read(data))))

    def _read(self, data: bytes) -> Mission | InputError:
        if len(data) > MAX_FILE_BYTES:
            return InputError(f'the map message is larger than the limit of '
                              f'{MAX_FILE_BYTES // 2**20} MB; use a smaller map')
        try:
            mission = mission_from(deserialize_message(data, TopologicalMap), self._robots)
        except InputError as error:
            return InputError(*error.problems)  # Without the traceback, which holds the message
        except (MemoryError, RuntimeError, ValueError) as error:
            return InputError(f'the map message cannot be read: {error}')
        self._prepare(mission)
        return mission

    def _deliver(self, key: bytes, read: Mission | InputError) -> None:
        if key != self._latest:
            return
        self.busy = False
        if isinstance(read, Mission):
            self._take(read)
        else:
            self._reject(read)

    def close(self) -> None:
        """Stop reading."""
        self._reader.close()
