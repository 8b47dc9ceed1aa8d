"""Reads the losses of earlier missions on a thread of its own, so that no start waits for that."""
import functools
from pathlib import Path

from ...control.controller import MissionController
from ...control.evidence.earlier_losses import EarlierLosses, LossReader
from ..background import JobThread
from ..running import BaseNode


class LossWatch:
    """Tells the controller of the losses in the journals: at the start, and between missions."""

    def __init__(self, node: BaseNode, folder: Path, controller: MissionController) -> None:
        self._node, self._folder, self._controller = node, folder, controller
        self._reader, self._thread = LossReader(folder), JobThread(node.complain)
        self._read_after: tuple[str, int] | None = None

    def check(self) -> None:
        """Read again once a mission has ended, or later news is on disk that may undo a loss."""
        recorder, state = self._controller.recorder, self._controller.state
        last = state.last_mission_id, 0 if state.run else recorder.serial
        is_written = recorder.on_disk == recorder.serial
        if self._read_after is None or last != self._read_after and is_written:
            self._read_after = last
            self._thread.post('read', self._read)

    def _read(self) -> None:
        losses = EarlierLosses(self._reader.read(), self._folder)
        self._node.call_soon(functools.partial(self._tell, losses))

    def _tell(self, losses: EarlierLosses) -> None:
        self._controller.earlier_losses = losses

    def close(self) -> None:
        """End the thread."""
        self._thread.close()
