"""Hears topological_map, and reads large maps off the executor's thread."""
from collections.abc import Callable
import functools
import hashlib

from rclpy.serialization import deserialize_message

from botohe_planner.msg import TopologicalMap

from ..formats.hints import InputFile
from ..formats.team_file import load_team, Team
from ..model import InputError, Mission
from ..model.bulk import without_garbage_collection
from ..model.limits import MAX_FILE_BYTES
from .background import JobThread
from .convert.maps import mission_from
from .parameters import Parameters
from .running import BaseNode
from .topics import MAP, subscribe_to_any

# A serialized map starts with four bytes of encoding, and then the eight of its stamp.
_AFTER_STAMP = 12

# A message up to this size is read at once, on the executor.
_SMALL_BYTES = 20_000

# A message is larger than its file, since it has each passage twice and omits no default.
_MAX_BYTES = 2 * MAX_FILE_BYTES


class MapListener:
    """Calls ``take`` or ``reject`` on the executor, for each map that differs from the last.

    ``prepare`` is called first, on the thread that read the map, for slow work ahead of need.
    The team and the terms of the node's ``settings`` are put on every map. With None, each map
    is taken as it is, and has one robot if it lists none.
    """

    def __init__(
        self, node: BaseNode, settings: Parameters | None, take: Callable[[Mission], None],
        reject: Callable[[InputError], None] | None = None,
        prepare: Callable[[Mission], object] = lambda mission: None,
    ) -> None:
        #: Whether a map has been heard, and is still being read.
        self.busy = False
        self._node, self._take, self._prepare = node, take, prepare
        if settings is None:
            self._robots, self._team = 1, Team()
        else:
            self._robots = settings['robots']
            self._team = load_team(
                InputFile.parse(settings['team']) if settings['team'] else None,
                settings['deadline'] or None, settings['delivery'] or None)
        self._reject = reject or (lambda error: node.warn(f'invalid map: {error.problems[0]}'))
        #: The hash of the last message that was heard.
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
        if len(data) > _MAX_BYTES:
            return InputError(f'the map message is larger than the limit of '
                              f'{_MAX_BYTES // 2**20} MB; use a smaller map')
        try:
            with without_garbage_collection():
                mission = self._team.put_on(
                    mission_from(deserialize_message(data, TopologicalMap), self._robots))
            mission.backdrop.premises.check_speeds(mission.robots)
        except InputError as error:
            return InputError(*error.problems)  # Without the traceback, which holds the message
        except (MemoryError, RuntimeError, ValueError) as error:
            return InputError(f'the map message cannot be read: {error}; check that its '
                              'publisher is built with this version of botohe_planner')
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
