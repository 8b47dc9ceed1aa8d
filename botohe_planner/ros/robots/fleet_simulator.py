"""The fleet_simulator node: robots that follow their trails, and are sometimes lost."""
import functools
from typing import Any

from std_msgs.msg import Header

from ...execution.protocol import Order
from ...execution.simulation import SimulatedRobot
from ...model import Mission
from ..map_listener import MapListener
from ..parameters import Parameters, ROBOTS, Setting, START_TOLERANCE
from ..running import BaseNode, run_node
from ..topics import HEARTBEAT, LATEST
from .robot_link import ONLY, own_robots, RobotLink

SETTINGS = (
    ROBOTS, ONLY, START_TOLERANCE,
    Setting('speed', 1.0, 'Metres a second.', (1e-6, 1e9), fixed=True),
    Setting('time_scale', 1.0, 'How many times faster than the clock robots drive and wait.',
            (1e-3, 1e4), fixed=True),
    Setting('seed', 0, 'The seed of the losses.', (0, 2**63 - 1), fixed=True),
)

_TICK_SECONDS = 0.05

# Poses that the whole fleet reports in a second, at most.
_POSE_RATE = 150


class FleetSimulator(BaseNode):
    """Simulates the robots of the map that it hears, on the ROS clock."""

    def __init__(self, **options: Any) -> None:
        super().__init__('fleet_simulator', **options)
        self._settings = Parameters(self, SETTINGS)
        self._robots: dict[str, tuple[SimulatedRobot, RobotLink]] = {}
        self._maps = MapListener(self, self._settings['robots'], self._take_map)
        self.create_subscription(Header, HEARTBEAT, self._hear_planner, LATEST)
        self.every(_TICK_SECONDS, self._tick)

    def _take_map(self, mission: Mission) -> None:
        for name, (simulated, link) in list(self._robots.items()):
            if name not in mission.robot and not simulated.follower.order.mission_id:
                link.close()
                del self._robots[name]
        for robot in own_robots(self, mission, self._settings['only']):
            if robot.name not in self._robots:
                simulated = SimulatedRobot(robot.name, **{
                    name: self._settings[name]
                    for name in ('seed', 'speed', 'time_scale', 'start_tolerance')})
                self._robots[robot.name] = simulated, RobotLink(
                    self, robot.name, functools.partial(self._take_order, robot.name))
            self._robots[robot.name][0].station(mission, robot)

    def _take_order(self, name: str, order: Order) -> None:
        simulated, link = self._robots[name]
        simulated.take(order, now := self.now())
        link.report(simulated.report(now), 0.0)

    def _hear_planner(self, _: Header) -> None:
        now = self.now()
        for simulated, _link in self._robots.values():
            simulated.hear_planner(now)

    def _tick(self) -> None:
        now, pose_seconds = self.now(), max(0.09, len(self._robots) / _POSE_RATE)
        for simulated, link in self._robots.values():
            link.report(simulated.report(now), pose_seconds)

    def destroy_node(self) -> None:
        self._maps.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(FleetSimulator)
