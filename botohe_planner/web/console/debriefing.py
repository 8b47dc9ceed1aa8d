"""Makes the console's debrief in a process of its own, so that no order waits for it."""
import asyncio
import contextlib
import os
import sys

from ...control.journal.history import latest_run
from ...control.status.snapshot import Snapshot
from ...model import InputError

_ELSEWHERE = 'If the planner runs on another machine, use "botohe debrief" there'


class Debriefer:
    """Makes one page at a time. The server's thread calls it."""

    def __init__(self) -> None:
        self.is_busy = False
        self._process: asyncio.subprocess.Process | None = None

    async def page(self, snapshot: Snapshot) -> bytes:
        """Return the debrief of a planner's latest mission, or raise `InputError`."""
        folder = snapshot.journal_dir
        if not folder:
            raise InputError('No planner that keeps a journal has been heard.')
        if not (os.path.isabs(folder) and os.path.isdir(folder)):
            raise InputError(f'There is no journal in {folder} yet. {_ELSEWHERE}.')
        self.is_busy = True
        try:
            self._process = process = await asyncio.create_subprocess_exec(
                sys.executable, '-m', __name__, folder, snapshot.mission_id,
                stdin=asyncio.subprocess.DEVNULL, stdout=asyncio.subprocess.PIPE,
                stderr=asyncio.subprocess.PIPE,
                env=os.environ | {'PYTHONPATH': os.pathsep.join(sys.path)})
            page, complaint = await process.communicate()
        finally:
            self.stop()
            self.is_busy = False
        if process.returncode:
            last_line = complaint.decode(errors='replace').strip().rpartition('\n')[2]
            raise InputError(f'There is no debrief: {last_line}')
        return page

    def stop(self) -> None:
        """End the work on a page, if there is any."""
        if self._process is not None and self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                self._process.kill()


def _write_page(folder: str, mission_id: str) -> None:
    from ..debrief import debrief_html

    os.nice(10)
    try:
        stored = latest_run(folder)
    except InputError as error:
        sys.exit(str(error))
    if mission_id not in ('', stored.mission_id):
        sys.exit(f'the latest journal in {folder} is not that of mission {mission_id}. '
                 f'{_ELSEWHERE}.')
    sys.stdout.buffer.write(debrief_html(stored).encode())


if __name__ == '__main__':
    _write_page(*sys.argv[1:])
