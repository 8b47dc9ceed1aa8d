"""Reads the losses of earlier missions on a thread of its own, so that no start waits for that."""
from collections.abc import Callable
import functools
from pathlib import Path

from ...control.controller import MissionController
from ...control.earlier_losses import EarlierLosses, LossReader
from ..background import JobThread
from ..running import BaseNode


class LossWatch:
    """Tells the controller of the losses in the journals: at the start, and after each mission."""

    def __init__(
        self, node: BaseNode, folder: Path, controller: MissionController,
        give_way: Callable[[], None],
    ) -> None:
        self._node, self._folder, self._controller = node, folder, controller
        self._give_way = give_way
        self._reader, self._thread = LossReader(folder), JobThread(node.complain)
        self._read_after: str | None = None

    def check(self) -> None:
        """Read the journals again if another mission has ended, and is on disk."""
        recorder, last = self._controller.recorder, self._controller.state.last_mission_id
        is_written = recorder.on_disk == recorder.serial
        if self._read_after is None or last != self._read_after and is_written:
            self._read_after = last
            self._thread.post('read', self._read)

    def _read(self) -> None:
        losses = EarlierLosses(self._reader.read(self._give_way), self._folder)
        self._node.call_soon(functools.partial(self._controller.remember, losses))

    def close(self) -> None:
        """End the thread."""
        self._thread.close()
