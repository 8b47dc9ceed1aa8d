"""The fleet_simulator node: robots that follow their trails, and are sometimes lost."""
from typing import Any

from ...execution.protocol import Health, Order
from ...execution.simulation import SimulatedRobot
from ...model import Mission, Robot
from ..parameters import Parameters, Setting, START_TOLERANCE, TEAM
from ..running import BaseNode, run_node
from .fleet import Fleet, ONLY
from .robot_link import RobotLink

SETTINGS = (
    *TEAM, ONLY, START_TOLERANCE,
    Setting('speed', 1.0, 'Metres a second.', (1e-6, 1e9), fixed=True),
    Setting('time_scale', 1.0, 'How many times faster than the clock robots drive and wait.',
            (1e-3, 1e4), fixed=True),
    Setting('seed', 0, 'The seed of the losses.', (0, 2**63 - 1), fixed=True),
)

_TICK_SECONDS = 0.05

# Poses that the whole fleet reports in a second, at most.
_POSE_RATE = 150


class SimulatedDriver:
    """Joins one simulated robot to its topics."""

    def __init__(self, node: BaseNode, robot: str, settings: Parameters) -> None:
        self._node = node
        self._robot = SimulatedRobot(robot, **{
            name: settings[name] for name in ('seed', 'speed', 'time_scale', 'start_tolerance')})
        self._link = RobotLink(node, robot, self._take)
        self.follower = self._robot.follower

    def _take(self, order: Order, obstacle: str) -> None:
        self._robot.take(order, self._node.steady_now(), obstacle)
        self.report(0.0)

    def report(self, pose_seconds: float) -> None:
        """Move on to the present, and report if that is due."""
        self._link.report(self._robot.report(self._node.steady_now()), pose_seconds)

    def station(self, mission: Mission, robot: Robot) -> None:
        self._robot.station(mission, robot)

    def hear_planner(self) -> None:
        self._robot.hear_planner(self._node.steady_now())

    def health(self) -> Health:
        return self.follower.health()

    def close(self) -> None:
        self._link.close()


class FleetSimulator(BaseNode):
    """Simulates the robots of the map that it hears, and the spares."""

    def __init__(self, **options: Any) -> None:
        super().__init__('fleet_simulator', **options)
        settings = Parameters(self, SETTINGS)
        self._fleet = Fleet(
            self, settings, lambda name: SimulatedDriver(self, name, settings), simulated=True)
        self.every(_TICK_SECONDS, self._tick)

    def _tick(self) -> None:
        drivers = self._fleet.drivers.values()
        for driver in drivers:
            driver.report(max(0.09, len(drivers) / _POSE_RATE))

    def wind_down(self) -> bool:
        self._fleet.leave()
        return True

    def destroy_node(self) -> None:
        self._fleet.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(FleetSimulator)
