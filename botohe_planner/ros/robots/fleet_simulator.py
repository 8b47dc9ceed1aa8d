"""The fleet_simulator node: robots that follow their trails, and are sometimes lost."""
import dataclasses
from typing import Any

from ...execution.docks import Docks
from ...execution.fate import Fate
from ...execution.follower import Follower
from ...execution.protocol import Order, Receipt
from ...execution.simulation import Conditions, SimulatedRobot
from ...model import Mission, MissionError
from ..map_listener import MapListener
from ..parameters import Parameters, Setting, START_TOLERANCE
from ..running import BaseNode, run_node
from .fleet import Fleet, ONLY
from .robot_link import RobotLink

SETTINGS = (
    ONLY, START_TOLERANCE,
    Setting('speed', 1.0, "Metres a second, or a factor on a robot's own speed where it has one.",
            (1e-6, 1e9), fixed=True),
    Setting('time_scale', 1.0, 'How many times faster than the clock robots drive and wait.',
            (1e-3, 1e4), fixed=True),
    Setting('seed', 0, 'The seed of the losses.', (0, 2**63 - 1), fixed=True),
    Setting('radio_range', 0.0, 'With delivery by radio, how many metres from a radio node or its '
            'home a robot is in contact; 0 means everywhere.', fixed=True),
    Setting('task_failure', 0.0, 'The chance that a task fails.', (0, 1), fixed=True),
    Setting('dose_factor', 1.0, "The true dose rate over the map's.", (0, 1e6), fixed=True),
    Setting('drain_factor', 1.0, "How many times faster a battery drains than its robot's "
            'endurance implies.', (0, 1e6), fixed=True),
    Setting('readings', True, 'Report the dose on a map with dose rates, and the battery of a '
            'robot with an endurance.', fixed=True),
)

_TICK_SECONDS = 0.05

# A robot reports its pose at every second tick, and the whole fleet at most so many a second.
_POSE_SECONDS, _POSE_RATE = 0.09, 150


class SimulatedDriver:
    """Joins one simulated robot to its topics. The robot is silent until it has been stationed."""

    def __init__(
        self, node: BaseNode, robot: str, conditions: Conditions, fate: Fate, docks: Docks,
    ) -> None:
        self._node, self._robot = node, SimulatedRobot(robot, conditions, fate, docks)
        self._link = RobotLink(node, robot, self._take)
        self._unheard: Order | None = None
        self._is_stationed = False

    @property
    def follower(self) -> Follower:
        return self._robot.follower

    @property
    def is_at_rest(self) -> bool:
        return True

    def station(self, mission: Mission) -> None:
        """Put the robot on a map, if it is one of that map's."""
        if robot := mission.robot.get(self.follower.robot):
            self._robot.station(mission, robot)
            self._is_stationed = True

    def _take(self, order: Order) -> None:
        self._unheard = order
        self.report(0.0)

    def hear(self, receipt: Receipt) -> None:
        now = self._node.steady_now()
        self._robot.advance(now)
        if self._robot.in_contact:
            self._robot.hear(receipt, now)

    def report(self, pose_seconds: float) -> None:
        """Move on to the present, take an order that has waited for contact, and report if due."""
        if not self._is_stationed:
            return
        now = self._node.steady_now()
        self._robot.advance(now)
        # A wreck takes its orders wherever it lies, since those are what replaces it.
        if self._unheard and (self._robot.in_contact or self.follower.is_lost):
            order, self._unheard = self._unheard, None
            self._robot.take(order, now)
        if report := self._robot.transmission(now):
            self._link.report(report, pose_seconds)

    def close(self) -> None:
        self._link.close()


class FleetSimulator(BaseNode):
    """Simulates the planner's team, on the map that it hears."""

    def __init__(self, **options: Any) -> None:
        super().__init__('fleet_simulator', **options)
        self._settings = Parameters(self, SETTINGS)
        self._fate, self._docks = Fate(self._settings['seed']), Docks()
        self._published: Mission | None = None
        self._mission: Mission | None = None  # With the planner's team and additions
        self._fleet = Fleet(self, self._settings, self._start_driver, lambda _: self._station())
        self._maps = MapListener(self, None, self._take_map)
        self.every(_TICK_SECONDS, self._tick)

    def _start_driver(self, robot: str) -> SimulatedDriver:
        conditions = Conditions(**{
            field.name: self._settings[field.name] for field in dataclasses.fields(Conditions)})
        driver = SimulatedDriver(self, robot, conditions, self._fate, self._docks)
        if self._mission is not None:
            driver.station(self._mission)
        return driver

    def _take_map(self, published: Mission) -> None:
        self._published = published
        self._station()

    def _station(self) -> None:
        if self._published is None or self._fleet.team is None:
            return
        try:
            self._mission = self._fleet.team.on(self._published)
        except MissionError:  # They are of different maps, until the other of the two comes.
            return
        for driver in self._fleet.drivers.values():
            driver.station(self._mission)

    def _tick(self) -> None:
        drivers = self._fleet.drivers.values()
        for driver in drivers:
            self.guarded(driver.report)(max(_POSE_SECONDS, len(drivers) / _POSE_RATE))

    def wind_down(self) -> bool:
        self._fleet.leave()
        return True

    def destroy_node(self) -> None:
        self._maps.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(FleetSimulator)
