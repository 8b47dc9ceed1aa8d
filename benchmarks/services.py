"""How long each of the planner's services takes to answer while it searches."""
from collections.abc import Iterator
from pathlib import Path
from statistics import median
import tempfile
import time
from typing import Any

from common import hardware, markdown, parser_for, path_in
from nodes import running
import rclpy

from botohe_planner import msg, srv
from botohe_planner.ros.topics import FRONT, LATCHED

MISSIONS = ('art_museum', 'office', 'region')
SERVICES = {
    'select_plan': srv.SelectPlan, 'submit_plan': srv.SubmitPlan, 'get_front': srv.GetFront,
    'update_map': srv.UpdateMap, **dict.fromkeys(('pause', 'resume', 'recall', 'abort'),
                                                 srv.CommandRobots)}


class Stopwatch:
    """Times calls, with the caller's own reading of the answer."""

    def __init__(self) -> None:
        self.node, self.fronts = rclpy.create_node('stopwatch'), list[Any]()
        self.node.create_subscription(
            msg.ParetoFront, FRONT, lambda front: self.fronts.append(front), LATCHED)
        self._clients = {
            name: self.node.create_client(kind, name) for name, kind in SERVICES.items()}
        self.answer: Any = None

    def send(self, name: str, **fields: Any) -> Any:
        self._clients[name].wait_for_service(60)
        return self._clients[name].call_async(SERVICES[name].Request(**fields))

    def wait(self, future: Any) -> None:
        rclpy.spin_until_future_complete(self.node, future, timeout_sec=60)
        self.answer = future.result()
        if not self.answer.success:
            raise RuntimeError(self.answer.message)

    def call(self, name: str, **fields: Any) -> float:
        started = time.perf_counter()
        self.wait(self.send(name, **fields))
        return 1000 * (time.perf_counter() - started)


def calls(watch: Stopwatch) -> Iterator[tuple[str, float]]:
    """Go through the services, each hard on the heels of the last, with the boldest plan."""
    while not (watch.fronts and watch.fronts[-1].search_seconds > 2):
        rclpy.spin_once(watch.node, timeout_sec=0.1)
    previews = []
    for step in range(20):
        plans = watch.fronts[-1].plans
        previews.append(
            watch.call('select_plan', choice=plans[step * len(plans) // 20].id, preview=True))
        rclpy.spin_once(watch.node, timeout_sec=0.2)
    yield 'Preview, slowest of 20', max(previews)
    yield 'get_front', watch.call('get_front')
    boldest = watch.fronts[-1].plans[-1].id
    watch.call('select_plan', choice=boldest, preview=True)
    trails = [msg.TrailPlan(robot=trail.robot, nodes=trail.nodes)
              for trail in watch.answer.plan.trails]
    yield 'submit_plan', watch.call('submit_plan', trails=trails)
    fetching = watch.send('get_front')
    yield 'Dispatch, during a get_front', watch.call('select_plan', choice=boldest)
    watch.wait(fetching)
    for verb in ('pause', 'resume'):
        yield verb, watch.call(verb)
    source, target = trails[0].nodes[1:3]
    yield 'update_map', watch.call('update_map', source=source, target=target, close=True)
    for verb in ('recall', 'abort'):
        yield verb, watch.call(verb)


def measure(path: Path) -> dict[str, float]:
    """Time the services of a planner that has just been started on a map."""
    watch = Stopwatch()
    with (tempfile.TemporaryDirectory() as journal,
          running('planner', time_limit=600, replan_time_limit=600, journal_dir=journal),
          running('map_publisher', map=path)):
        times = dict(calls(watch))
    watch.node.destroy_node()
    return times


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--runs', type=int, default=7)
    parser.add_argument('--missions', nargs='+', default=MISSIONS)
    given = parser.parse_args()
    rclpy.init()
    rows: dict[str, list[str]] = {}
    for name in given.missions:
        runs = [measure(path_in(given.folder, name)) for _ in range(given.runs)]
        for call in runs[0]:
            rows.setdefault(call, [call]).append(f'{median(run[call] for run in runs):.0f}')
    print(hardware(), markdown(['Median ms', *given.missions], rows.values()), sep='\n\n')


if __name__ == '__main__':
    main()
