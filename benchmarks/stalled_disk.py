"""How long an abort takes to reach every robot's topic while the journal's disk is stalled."""
import functools
import os
from pathlib import Path
from statistics import median
import tempfile
import time

from common import hardware, markdown, parser_for, path_in
from nodes import running
import rclpy
from rclpy.serialization import deserialize_message
from rclpy.task import Future
from services import Stopwatch

from botohe_planner import msg
from botohe_planner.execution.protocol import STOP
from botohe_planner.ros.topics import LATCHED, trail_topic

MISSIONS = ('art_museum', 'office', 'campus')

# What is sent just before the abort. A dispatch has to be fitted to the mission and stored, and a
# resume sends every robot its whole trail again.
CASES = {'Alone': '', 'Just behind a dispatch': 'select_plan', 'Just behind a resume': 'resume'}

# An order to stop has no trail, so it is shorter than this.
_STOP_BYTES = 1000

# The planner runs this first. Its disk stalls while the file `stall` is in the journal's folder.
STALLING = """
import os, time
def fsync(file, real=os.fsync):
    while os.path.exists({flag!r}):
        time.sleep(0.05)
    real(file)
os.fsync = fsync
"""


class Fleet:
    """Hears every robot's orders. It reads no trail, which each robot would do for itself."""

    def __init__(self, watch: Stopwatch, names: list[str]) -> None:
        self._watch, self._is_stopped = watch, dict.fromkeys(names, True)
        for name in names:
            watch.node.create_subscription(
                msg.TrailPlan, trail_topic(name), functools.partial(self._hear, name), LATCHED,
                raw=True)

    def _hear(self, name: str, order: bytes) -> None:
        self._is_stopped[name] = (
            len(order) < _STOP_BYTES and deserialize_message(order, msg.TrailPlan).command == STOP)

    def wait(self, *, stopped: bool) -> None:
        """Return once every robot has an order to stop, or every robot has another."""
        deadline = time.monotonic() + 60
        while set(self._is_stopped.values()) != {stopped}:
            if time.monotonic() > deadline:
                raise TimeoutError(f'the orders have not come: {self._is_stopped}')
            rclpy.spin_once(self._watch.node, timeout_sec=1)


def settle(watch: Stopwatch) -> None:
    """Let the last orders come, and the planner fall quiet."""
    rclpy.spin_until_future_complete(watch.node, Future(), timeout_sec=0.5)


def time_abort(
    watch: Stopwatch, fleet: Fleet, trails: list[msg.TrailPlan], flag: Path, behind: str,
) -> float:
    """Dispatch, stall the disk and abort. Return the milliseconds to the last robot's order."""
    watch.call('submit_plan', trails=trails)
    watch.call('select_plan', choice=watch.answer.plan.id, replace=True)
    fleet.wait(stopped=False)
    settle(watch)
    flag.touch()
    watch.call('pause')  # The journal's thread is stuck from here on.
    if behind != 'resume':
        watch.call('resume')
    watch.call('submit_plan', trails=trails)
    fields = {'choice': watch.answer.plan.id, 'replace': True} if behind == 'select_plan' else {}
    settle(watch)
    earlier = watch.send(behind, **fields) if behind else None
    started, aborting = time.perf_counter(), watch.send('abort')
    fleet.wait(stopped=True)
    milliseconds = 1000 * (time.perf_counter() - started)
    watch.wait(aborting)
    if earlier is not None:
        rclpy.spin_until_future_complete(watch.node, earlier, timeout_sec=60)
        if (answer := earlier.result()).code not in (
                'plan_overtaken', 'overtaken_by_stop', 'resumed'):
            raise RuntimeError(f'the abort was not behind the {behind}: {answer.message}')
    flag.unlink()
    return milliseconds


def measure(path: Path, aborts: int) -> list[list[float]]:
    """Return the times of each case, for robots that have the boldest plan."""
    watch = Stopwatch()
    with tempfile.TemporaryDirectory() as journal:
        flag = Path(journal, 'stall')
        with (running('planner', prelude=STALLING.format(flag=str(flag)), time_limit=1,
                      journal_dir=journal), running('map_publisher', map=path)):
            while not (watch.fronts and watch.fronts[-1].finished):
                rclpy.spin_once(watch.node, timeout_sec=0.1)
            watch.call('select_plan', choice=watch.fronts[-1].plans[-1].id, preview=True)
            trails = [msg.TrailPlan(robot=trail.robot, nodes=trail.nodes)
                      for trail in watch.answer.plan.trails]
            fleet = Fleet(watch, [trail.robot for trail in trails])
            times = [[time_abort(watch, fleet, trails, flag, behind) for _ in range(aborts)]
                     for behind in CASES.values()]
    watch.node.destroy_node()
    return times


def cell(times: list[float]) -> str:
    return f'{median(times):.0f} ({max(times):.0f})'


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--aborts', type=int, default=20)
    parser.add_argument('--missions', nargs='+', default=MISSIONS)
    given = parser.parse_args()
    rclpy.init()
    rows = [[name, *map(cell, measure(path_in(given.folder, name), given.aborts))]
            for name in given.missions]
    print(hardware(), markdown(['Median ms (slowest)', *CASES], rows),
          f'Load {os.getloadavg()[0]:.1f}', sep='\n\n')


if __name__ == '__main__':
    main()
