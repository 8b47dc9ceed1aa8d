"""How long the planner's services take to answer while it searches."""
from pathlib import Path
from statistics import median
import tempfile
import time
from typing import Any

from common import hardware, markdown, parser_for
from nodes import running
import rclpy

from botohe_planner import msg, srv
from botohe_planner.ros.topics import FRONT, LATCHED


def measure(path: Path, journal: str) -> list[str]:
    """Preview plans from across the front, dispatch the boldest, and pause it."""
    node, fronts = rclpy.create_node('stopwatch'), list[Any]()
    node.create_subscription(msg.ParetoFront, FRONT, lambda front: fronts.append(front), LATCHED)
    select = node.create_client(srv.SelectPlan, 'select_plan')
    pause = node.create_client(srv.CommandRobots, 'pause')

    def call(client: Any, **fields: Any) -> float:
        """Time a call, with the caller's own reading of the answer."""
        client.wait_for_service(60)
        started = time.perf_counter()
        rclpy.spin_until_future_complete(node, future := client.call_async(
            client.srv_type.Request(**fields)), timeout_sec=60)
        took = time.perf_counter() - started
        if not future.result().success:
            raise RuntimeError(future.result().message)
        return 1000 * took

    with (running('planner', time_limit=600, journal_dir=journal),
          running('map_publisher', map=path)):
        while not (fronts and fronts[-1].search_seconds > 2):
            rclpy.spin_once(node, timeout_sec=0.1)
        previews = []
        for step in range(20):
            plans = fronts[-1].plans
            previews.append(call(select, choice=plans[step * len(plans) // 20].id, preview=True))
            rclpy.spin_once(node, timeout_sec=0.2)
        sending = call(select, choice=fronts[-1].plans[-1].id)
        pausing = call(pause)
    node.destroy_node()
    return [f'{took:.0f}' for took in (median(previews), max(previews), sending, pausing)]


def main() -> None:
    folder = parser_for(__doc__).parse_args().folder
    rclpy.init()
    with tempfile.TemporaryDirectory() as journals:
        rows = [[name, *measure(folder / f'{name}.yaml', f'{journals}/{name}')]
                for name in ('art_museum', 'office', 'region')]
    print(hardware(), markdown(['Milliseconds', 'Median preview', 'Slowest preview',
                                'Dispatch of the boldest plan', 'Pause'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
