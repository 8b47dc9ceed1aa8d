"""The processor time that one Nav2 bridge takes, while stand-in robots drive at full data rates.

Each robot sends feedback at 100 Hz, TF at 60 Hz and amcl_pose, and drives at 0.5 m/s along a trail
with a waypoint every 3 m. It needs Linux, and the tests' dependencies.
"""
import argparse
from collections.abc import Iterator
import contextlib
import io
import os
from pathlib import Path
import sys
import tempfile
import time

from common import hardware, markdown
import nodes  # noqa: F401  It keeps ROS on this machine.

from botohe_planner import msg
from botohe_planner.execution.protocol import Order, Pose, Waypoint
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import order_message
from botohe_planner.ros.topics import REPORTS

sys.path.insert(0, str(Path(__file__).parents[1] / 'test'))

from support.bridge_rig import publish_team
from support.missions import square
from support.nav2 import nav2_environment, StandIn
from support.nodes import Bench, until

SPEED, SPACING = 0.5, 3.0


def processor_seconds(process: int) -> float:
    """Return the user and system time of all of a process' threads."""
    fields = Path(f'/proc/{process}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


def corridor(robot: str, seconds: float) -> msg.TrailPlan:
    """Return an order that takes much longer than some seconds."""
    count = int((seconds + 120) * SPEED / SPACING)
    waypoints = [Waypoint(str(index), Pose((index * SPACING, 0, 0))) for index in range(count)]
    order = Order(robot, mission_id='benchmark', dispatch=1, has_positions=True,
                  nodes=tuple(point.node for point in waypoints), waypoints=waypoints)
    return order_message(order, header(time.time(), 'map'))


@contextlib.contextmanager
def quiet_bench(folder: Path) -> Iterator[Bench]:
    """Give a bench whose processes' logs are shown only if something goes wrong."""
    logs = io.StringIO()
    try:
        with contextlib.redirect_stdout(logs), contextlib.closing(Bench(folder)) as ros:
            yield ros
    except Exception:
        print(logs.getvalue(), file=sys.stderr)
        raise


def measure(ros: Bench, bridge: int, robots: int, seconds: float) -> list[str]:
    """Return the share of a core, the rate of feedback, the speed, and who is still driving."""
    nav2, mission = StandIn(ros), square(robots)
    for name in mission.robot:
        nav2.set(name, speed=SPEED)
    publish_team(ros, mission)
    reports = [ros.listen(msg.RobotState, f'{name}/robot_state', REPORTS)
               for name in mission.robot]
    until(lambda: all(heard and not heard[-1].not_ready for heard in reports), 'every robot')
    for name in mission.robot:
        ros.publish(f'{name}/trail_plan', corridor(name, seconds))
    until(lambda: all(heard[-1].pose.position.x > 0.5 for heard in reports), 'the start')
    before = [nav2.set(name) for name in mission.robot]
    started, used = time.monotonic(), processor_seconds(bridge)
    time.sleep(seconds)
    share = (processor_seconds(bridge) - used) / (time.monotonic() - started)
    after = [nav2.set(name) for name in mission.robot]

    def rate(key: str) -> float:
        return sum((last[key] - first[key]) / (last['time'] - first['time'])
                   for first, last in zip(before, after)) / robots

    driving = sum(heard[-1].state == 'moving' for heard in reports)
    return [f'{share:.2f}', f'{rate("feedback_sent"):.0f}', f'{rate("driven"):.2f}', str(driving)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--robots', type=int, nargs='+', default=[1, 20])
    parser.add_argument('--seconds', type=float, default=30.0)
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for robots in options.robots:
            with quiet_bench(Path(folder)) as ros:
                bridge = ros.start('nav2_bridge', nav2_environment()).popen.pid
                rows.append([robots, *measure(ros, bridge, robots, options.seconds)])
    print(f'{hardware()}\n')
    print(markdown(['Robots', 'Cores', 'Feedback, Hz', 'Speed, m/s', 'Still driving'], rows))


if __name__ == '__main__':
    main()
