"""The memory of a running planner, as it hears one large map after another."""
import contextlib
import dataclasses
from pathlib import Path
import re
import time

from common import hardware, markdown, mission_in, parser_for
from nodes import PlannerClient, running
import rclpy

from botohe_planner import msg
from botohe_planner.ros.convert.maps import map_message
from botohe_planner.ros.topics import LATCHED, MAP

MAPS = 20


def main() -> None:
    region, rows = mission_in(parser_for(__doc__).parse_args().folder, 'region'), []
    rclpy.init()
    publisher = (node := rclpy.create_node('maps')).create_publisher(
        msg.TopologicalMap, MAP, LATCHED)
    with (running('planner', time_limit=1, journal=False) as pid,
          contextlib.closing(PlannerClient()) as planner):
        for number in range(1, MAPS + 1):
            first = dataclasses.replace(region.nodes[0], reward=number)
            mission = region.replace(nodes=[first, *region.nodes[1:]])
            publisher.publish(map_message(mission))
            deadline = time.monotonic() + 60
            while planner.wait_for_search().map_id != mission.digest:
                if time.monotonic() > deadline:
                    raise SystemExit(f'FAILED: the planner has not taken map {number}')
                planner.next_snapshot(1)
            if number == 1 or number % 5 == 0:
                status = Path(f'/proc/{pid}/status').read_text()
                sizes = re.findall(r'Vm(?:HWM|RSS):\s*(\d+)', status)
                rows.append([number, *(int(size) // 1024 for size in sizes)])
    node.destroy_node()
    print(hardware(), markdown(['Maps heard', 'Peak MB', 'MB at rest'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
