"""Hears topological_map and mission_document, and reads large maps off the executor's thread."""
from collections.abc import Callable
import functools
import hashlib
import math
import time

from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from botohe_planner.msg import TopologicalMap

from ..formats.faults import Faults
from ..formats.mission_file import read_mission
from ..formats.team_file import load_team
from ..formats.tree import parse_tree
from ..model import InputError, Mission
from ..model.limits import MAX_FILE_BYTES
from .background import JobThread
from .convert.maps import INCOMPLETE, mission_from
from .parameters import Parameters, TERMS
from .running import BaseNode
from .topics import DOCUMENT, MAP, subscribe_to_any

# A serialized map starts with four bytes of encoding, and then the eight of its stamp.
_AFTER_STAMP = 12

# A message up to this size is read at once, on the executor.
_SMALL_BYTES = 20_000

# All of a document that begins like this fits into a TopologicalMap, unless it has a backdrop.
_PLAIN_DOCUMENT, _BACKDROP = b'{"format": 1,', b'"backdrop": '

_SECONDS_FOR_DOCUMENT = 3.0
_CHECKING_SECONDS = 0.5

# The first bytes of a publisher's id, which all publishers of one process share.
_PARTICIPANT_BYTES = 12


class MapListener:
    """Calls ``take`` or ``reject`` on the executor, for each map that differs from the last.

    ``prepare`` is called first, on the thread that read the map, for slow work ahead of need.
    The team and the terms of the node's ``settings`` are put on every map.

    A TopologicalMap cannot hold the keys of format 2, so one that is marked as incomplete is never
    taken, and one from a process that also publishes documents waits to see what they hold.
    """

    def __init__(
        self, node: BaseNode, settings: Parameters, take: Callable[[Mission], None],
        reject: Callable[[InputError], None] | None = None,
        prepare: Callable[[Mission], object] = lambda mission: None,
    ) -> None:
        #: Whether a map has been heard, and is still being read.
        self.busy = False
        self._node, self._take, self._prepare = node, take, prepare
        self._robots = settings['robots']
        self._team = load_team(*(settings[term.name] or None for term in TERMS))
        #: A map that waits for its document, and until when.
        self._waiting: tuple[bytes, float] | None = None
        #: Whether the latest document holds what a TopologicalMap cannot.
        self._document_says_more = False
        #: Whether a plain document has come, which is not read since its copy is quicker to read.
        self._map_is_due = False
        self._reject = reject or (lambda error: node.warn(f'invalid map: {error.problems[0]}'))
        #: The hashes of the last message that was read, and of the last document heard.
        self._latest = self._latest_document = b''
        self._reader = JobThread(node.complain)
        subscribe_to_any(node, TopologicalMap, MAP, self._hear_map, raw=True)
        subscribe_to_any(node, String, DOCUMENT, self._hear_document, raw=True)
        node.every(_CHECKING_SECONDS, self._stop_waiting)

    def _hear_map(self, data: bytes) -> None:
        is_copy = self._also_publish(MAP, DOCUMENT) and not self._map_is_due
        if is_copy or INCOMPLETE.encode() in data:
            seconds = math.inf if self._document_says_more else _SECONDS_FOR_DOCUMENT
            self._waiting = data, time.monotonic() + seconds
        else:
            self._take_map(data)

    def _stop_waiting(self) -> None:
        if self._waiting is not None and time.monotonic() > self._waiting[1]:
            self._take_map(self._waiting[0])

    def _take_map(self, data: bytes) -> None:
        self._waiting, self._map_is_due = None, False
        self._hear(data, _AFTER_STAMP, lambda: mission_from(
            deserialize_message(data, TopologicalMap), self._robots))

    def _hear_document(self, data: bytes) -> None:
        said_more = self._document_says_more
        self._document_says_more = _PLAIN_DOCUMENT not in data[:32] or _BACKDROP in data
        key = hashlib.sha256(data).digest()
        is_new, self._latest_document = key != self._latest_document, key
        if said_more or self._document_says_more or not self._also_publish(DOCUMENT, MAP):
            self._map_is_due = False
            self._hear(data, 0, lambda: self._read_document(data))
        elif is_new:
            self._map_is_due = True
            if self._waiting is not None and INCOMPLETE.encode() not in self._waiting[0]:
                self._take_map(self._waiting[0])

    def _also_publish(self, topic: str, other: str) -> bool:
        """Tell whether a topic has publishers, whose processes all publish on another too."""
        publishers = self._publishers(topic)
        return bool(publishers) and publishers <= self._publishers(other)

    def _publishers(self, topic: str) -> set[bytes]:
        """Return the processes that publish on a topic."""
        return {bytes(end.endpoint_gid[:_PARTICIPANT_BYTES]) for end in
                self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))}

    def _read_document(self, data: bytes) -> Mission:
        faults = Faults(DOCUMENT)
        draft = read_mission(parse_tree(deserialize_message(data, String).data, faults), faults)
        draft.robots = self._robots if draft.robots is None else draft.robots
        return draft.build()

    def _hear(self, data: bytes, skipped: int, read: Callable[[], Mission]) -> None:
        key = hashlib.sha256(memoryview(data)[skipped:]).digest()
        if key == self._latest:
            return
        self._waiting = None
        self._latest, self.busy = key, True
        if len(data) <= _SMALL_BYTES:
            self._deliver(key, self._read(len(data), read))
        else:
            self._reader.post(MAP, lambda: self._node.call_soon(
                functools.partial(self._deliver, key, self._read(len(data), read))))

    def _read(self, size: int, read: Callable[[], Mission]) -> Mission | InputError:
        if size > MAX_FILE_BYTES:
            return InputError(f'the map message is larger than the limit of '
                              f'{MAX_FILE_BYTES // 2**20} MB; use a smaller map')
        try:
            mission = self._team.put_on(read())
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
