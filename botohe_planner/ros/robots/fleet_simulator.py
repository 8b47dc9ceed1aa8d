"""The fleet_simulator node: robots that follow their trails, and are sometimes lost."""
import contextlib
from typing import Any

from std_msgs.msg import Float64, String

from ...control.status.snapshot import parse_snapshot
from ...execution.protocol import Health, Order
from ...execution.simulation import SimulatedRobot
from ...model import InputError, Mission, Robot
from .. import topics
from ..parameters import Parameters, Setting, START_TOLERANCE, TEAM
from ..running import BaseNode, run_node
from .fleet import Fleet, ONLY
from .robot_link import RobotLink

SETTINGS = (
    *TEAM, ONLY, START_TOLERANCE,
    Setting('speed', 1.0, "Metres a second, or a factor on a robot's own speed where it has one.",
            (1e-6, 1e9), fixed=True),
    Setting('time_scale', 1.0, 'How many times faster than the clock robots drive and wait.',
            (1e-3, 1e4), fixed=True),
    Setting('seed', 0, 'The seed of the losses.', (0, 2**63 - 1), fixed=True),
    Setting('radio_range', 0.0, 'With delivery by radio, how many metres from a radio node or its '
            'home a robot is in contact; 0 means everywhere.', fixed=True),
    Setting('task_failure', 0.0, 'The chance that a task fails.', (0, 1), fixed=True),
)

_TICK_SECONDS = 0.05

# A robot reports its pose at every second tick, and the whole fleet at most so many a second.
_POSE_SECONDS, _POSE_RATE = 0.09, 150


class SimulatedDriver:
    """Joins one simulated robot to its topics."""

    def __init__(self, node: BaseNode, robot: str, settings: Parameters) -> None:
        self._node = node
        self._robot = SimulatedRobot(robot, **{name: settings[name] for name in (
            'seed', 'speed', 'time_scale', 'start_tolerance', 'radio_range', 'task_failure')})
        self._link = RobotLink(node, robot, self._take)
        self._unheard: tuple[Order, str] | None = None
        self.follower = self._robot.follower

    def _take(self, order: Order, obstacle: str) -> None:
        self._unheard = order, obstacle
        self.report(0.0)

    def report(self, pose_seconds: float) -> None:
        """Move on to the present, take an order that has waited for contact, and report if due."""
        now = self._node.steady_now()
        self._robot.advance(now)
        # A wreck takes its orders wherever it lies, since those are what replaces it.
        if self._unheard and (self._robot.in_contact or self.follower.is_lost):
            (order, obstacle), self._unheard = self._unheard, None
            self._robot.take(order, now, obstacle)
        if report := self._robot.transmission(now):
            self._link.report(report, pose_seconds)
            self._link.report_results(self.follower.tasks.results)

    def station(self, mission: Mission, robot: Robot) -> None:
        self._robot.station(mission, robot)

    def hear_planner(self) -> None:
        if self._robot.in_contact:
            self._robot.hear_planner(self._node.steady_now())

    def hear_clock(self, mission_id: str, seconds: float) -> None:
        if self._robot.in_contact:
            self._robot.hear_clock(mission_id, seconds, self._node.steady_now())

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
        self._hears_snapshots = False
        self._time_scale = self.create_publisher(Float64, topics.TIME_SCALE, topics.LATCHED)
        self._time_scale.publish(Float64(data=settings['time_scale']))
        self.every(_TICK_SECONDS, self._tick)

    def _hear_snapshot(self, message: String) -> None:
        with contextlib.suppress(InputError):  # It may be of another map, for a moment.
            snapshot = parse_snapshot(message.data)
            self._fleet.take_additions(
                snapshot.added_nodes, snapshot.added_arcs, snapshot.added_robots)

    def _tick(self) -> None:
        if not self._hears_snapshots and self._fleet.mission and self._fleet.mission.is_timed:
            # Only there are the speeds of spares, and the hazards of added targets.
            self.create_subscription(String, topics.SNAPSHOT, self._hear_snapshot, topics.LATCHED)
            self._hears_snapshots = True
        drivers = self._fleet.drivers.values()
        for driver in drivers:
            driver.report(max(_POSE_SECONDS, len(drivers) / _POSE_RATE))

    def wind_down(self) -> bool:
        self._fleet.leave()
        return True

    def destroy_node(self) -> None:
        self._fleet.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(FleetSimulator)
