"""How long an abort takes to reach every robot's topic while each fsync takes ten seconds."""
from pathlib import Path
from statistics import median
import tempfile
import time

from common import hardware, markdown, parser_for, path_in
from nodes import running
import rclpy
from rclpy.task import Future
from services import Stopwatch

from botohe_planner import msg
from botohe_planner.ros.topics import LATCHED, trail_topic

MISSIONS = ('art_museum', 'office', 'campus')
ABORTS = 20

# The planner runs this first. Its disk stalls once the file `stall` is in the journal's folder.
STALLING = """
import os, time
def fsync(file, real=os.fsync):
    time.sleep(10 * os.path.exists({flag!r}))
    real(file)
os.fsync = fsync
"""


def measure(path: Path, *, behind_a_dispatch: bool) -> list[float]:
    """Return the milliseconds from each call to the last robot's order."""
    watch, orders, times = Stopwatch(), dict[str, msg.TrailPlan](), []
    with tempfile.TemporaryDirectory() as journal:
        flag = Path(journal, 'stall')
        with (running('planner', prelude=STALLING.format(flag=str(flag)), time_limit=1,
                      journal_dir=journal), running('map_publisher', map=path)):
            while not (watch.fronts and watch.fronts[-1].finished):
                rclpy.spin_once(watch.node, timeout_sec=0.1)
            watch.call('select_plan', choice=watch.fronts[-1].plans[-1].id)
            team = [trail.robot for trail in watch.answer.plan.trails]
            for name in team:
                watch.node.create_subscription(
                    msg.TrailPlan, trail_topic(name),
                    lambda order: orders.__setitem__(order.robot, order), LATCHED)
            stay = [msg.TrailPlan(robot=trail.robot, nodes=trail.nodes[:1])
                    for trail in watch.answer.plan.trails]
            flag.touch()
            for verb, command in [('recall', 'follow'), ('abort', 'stop')] * ABORTS:
                time.sleep(0.3)
                selecting = None
                if behind_a_dispatch and verb == 'abort':
                    watch.call('submit_plan', trails=stay)
                    selecting = watch.send(
                        'select_plan', choice=watch.answer.plan.id, replace=True)
                started, answer = time.perf_counter(), watch.send(verb)
                while [order.command for order in orders.values()] != [command] * len(team):
                    rclpy.spin_once(watch.node, timeout_sec=1)
                times += [1000 * (time.perf_counter() - started)] * (verb == 'abort')
                watch.wait(answer)
                if selecting is not None:
                    check_overtaken(watch, selecting)
    watch.node.destroy_node()
    return times


def check_overtaken(watch: Stopwatch, selecting: Future) -> None:
    """See that a dispatch was waiting for the disk when the abort came."""
    rclpy.spin_until_future_complete(watch.node, selecting, timeout_sec=60)
    if 'before the plan was on disk' not in (answer := selecting.result().message):
        raise RuntimeError(answer)


def cell(times: list[float]) -> str:
    return f'{median(times):.0f} ({max(times):.0f})'


def main() -> None:
    folder = parser_for(__doc__).parse_args().folder
    rclpy.init()
    rows = [[name, *(cell(measure(path_in(folder, name), behind_a_dispatch=behind))
                     for behind in (False, True))] for name in MISSIONS]
    head = ['Median ms (slowest)', 'Alone', 'Just behind a dispatch']
    print(hardware(), markdown(head, rows), sep='\n\n')


if __name__ == '__main__':
    main()
