"""Which robots a node drives, and what it hears and says for all of them at once."""
from collections.abc import Callable
import contextlib
import math
import time
from typing import Generic, Protocol, TypeVar

from std_msgs.msg import Header

from botohe_planner.msg import DriverStatus, PlannerBeacon, RobotHealth, Spares

from ...execution.follower import Follower
from ...execution.protocol import Health
from ...model import Arc, Mission, MissionError, Node, Robot
from ...model.phrases import quote
from .. import topics
from ..convert.geometry import header, seconds_of
from ..convert.maps import robot_from
from ..convert.robots import health_message
from ..map_listener import MapListener
from ..parameters import Parameters, Setting
from ..running import BaseNode
from .rivals import Rivals

ONLY = Setting('only', '', 'The robots to drive, with commas between; empty means all on the map.',
               fixed=True)

_TICK_SECONDS = 0.1
_STATUS_SECONDS = 1.0
# How long a node listens for another driver of a robot before it takes that robot.
_LISTENING_SECONDS = 1.0

#: How long an exiting node waits for its robots to stop. ros2 launch allows it five seconds.
SHUTDOWN_SECONDS = 3.0


def named_robots(settings: Parameters) -> list[str]:
    """Return the robots that the parameter only names."""
    return str(settings['only']).replace(',', ' ').split()


class Driver(Protocol):
    """What drives one robot."""

    @property
    def follower(self) -> Follower:
        """Its side of the protocol."""

    def station(self, mission: Mission, robot: Robot) -> None:
        """Note the map, and the robot as it is listed."""

    def hear_planner(self) -> None:
        """Note a sign of life from the planner."""

    def hear_clock(self, mission_id: str, seconds: float) -> None:
        """Note what a timed mission's clock shows."""

    def health(self) -> Health:
        """Say what its reports cannot."""

    def close(self) -> None:
        """Stop commanding the robot, and give its topics up."""


D = TypeVar('D', bound=Driver)


class Fleet(Generic[D]):
    """Keeps a driver in ``drivers`` for each robot of the map and each spare, made by ``start``.

    A robot that it has yielded to one of its `Rivals` it never takes over, because a silent rival
    may only be out of range.
    """

    def __init__(
        self, node: BaseNode, settings: Parameters, start: Callable[[str], D], *,
        simulated: bool = False,
    ) -> None:
        self.drivers: dict[str, D] = {}
        self._node, self._start, self._simulated = node, start, simulated
        self._only = named_robots(settings)
        #: The map as it was published.
        self.mission: Mission | None = None
        self._site: Mission | None = None  # With the targets that were added
        self._added: tuple[tuple[Node, ...], tuple[Arc, ...], tuple[Robot, ...]] = (), (), ()
        self._spares: list[Robot] = []
        self._wanted: dict[str, Robot] = {}
        self._yielded: set[str] = set()
        self._rivals = Rivals(node)
        self._listens_until = time.monotonic() + _LISTENING_SECONDS
        self._hears_beacons = self._leaving = False
        self._said: list[tuple[Health, str]] = []
        self._said_at = -math.inf
        self._status = node.create_publisher(DriverStatus, topics.DRIVERS, topics.LATCHED)
        self._maps = MapListener(node, settings, self._take_map)
        for kind, topic, hear, qos in (
                (DriverStatus, topics.DRIVERS, self._rivals.hear, topics.EVERY_LATCHED),
                (Spares, topics.SPARES, self._take_spares, topics.LATCHED),
                (Header, topics.HEARTBEAT, self._hear_heartbeat, topics.LATEST),
                (Header, topics.CLOCK, self._hear_clock, topics.LATEST),
                (PlannerBeacon, topics.BEACON, self._hear_beacon, topics.REPORTS)):
            node.create_subscription(kind, topic, hear, qos)
        node.every(_TICK_SECONDS, self._tick)

    def _take_map(self, mission: Mission) -> None:
        self.mission = mission
        self._take_team(mission)
        for name in self._only:
            if name not in self._wanted:
                self._node.complain(
                    f'the parameter only names {quote(name)}, which is not on the map; its robots '
                    f'are {", ".join(mission.robot)}. "botohe add-robot" adds it as a spare')

    def _take_spares(self, message: Spares) -> None:
        self._spares = list(map(robot_from, message.robots))
        if self.mission is not None:
            self._take_team(self.mission)

    def take_additions(
        self, nodes: tuple[Node, ...], arcs: tuple[Arc, ...], robots: tuple[Robot, ...],
    ) -> None:
        """Take all that the operator has added, with the keys that `Spares` cannot hold."""
        if self._added != (nodes, arcs, robots):
            self._added = nodes, arcs, robots
            if self.mission is not None:
                self._take_team(self.mission)

    def _take_team(self, mission: Mission) -> None:
        nodes, arcs, robots = self._added
        if nodes:
            with contextlib.suppress(MissionError):  # They were added to an earlier map.
                mission = mission.replace(nodes=mission.nodes + nodes, arcs=mission.arcs + arcs)
        self._site = mission
        self._wanted = {
            robot.name: robot for robot in (*mission.robots, *self._spares, *robots)
            if mission.start_of(robot) in mission.node
            and (robot.name in self._only or not self._only)}
        for name in self.drivers:
            if name in self._wanted:
                self._station(name, mission)
        self._tick()

    def _station(self, name: str, mission: Mission) -> None:
        self.drivers[name].follower.nodes = mission.node
        self.drivers[name].station(mission, self._wanted[name])

    def _hear_clock(self, clock: Header) -> None:
        for driver in self.drivers.values():
            driver.hear_clock(clock.frame_id, seconds_of(clock))

    def _hear_heartbeat(self, _: Header) -> None:
        if not self._hears_beacons:
            for driver in self.drivers.values():
                driver.hear_planner()

    def _hear_beacon(self, beacon: PlannerBeacon) -> None:
        """A robot that holds for a lost link must not go on before it has its latest order."""
        self._hears_beacons = True
        for name, dispatch in zip(beacon.robots, beacon.dispatches):
            if name in self.drivers and self.drivers[name].follower.heard == dispatch:
                self.drivers[name].hear_planner()

    def _tick(self) -> None:
        self._rivals.forget_silent()
        if self._leaving or self._site is None:
            return
        for name, driver in list(self.drivers.items()):
            if name not in self._wanted and not driver.follower.order.mission_id:
                self.drivers.pop(name).close()
        if time.monotonic() >= self._listens_until:
            for name in (self._wanted.keys() | self.drivers.keys()) - self._yielded:
                self._claim(name, self._site)
        self.announce()

    def _claim(self, name: str, mission: Mission) -> None:
        if owner := self._rivals.owner_of(name, is_driven_here=name in self.drivers):
            self._node.complain(
                f'{name} is already driven by {owner}, so this node leaves it alone. To drive it '
                'from here, stop that node and start this one again')
            self._yielded.add(name)
            if name in self.drivers:
                self.drivers.pop(name).close()
        elif name not in self.drivers:
            self.drivers[name] = self._start(name)
            self._station(name, mission)

    def announce(self) -> None:
        """Publish the robots' health, if it has changed or is due."""
        said = [(driver.health(), RobotHealth.DRIVING) for driver in self.drivers.values()]
        said += [
            (Health(name), RobotHealth.YIELDED if name in self._yielded else RobotHealth.WAITING)
            for name in self._wanted if name not in self.drivers]
        said = [] if self._leaving else said
        if said != self._said or time.monotonic() - self._said_at >= _STATUS_SECONDS:
            self._said, self._said_at = said, time.monotonic()
            self._status.publish(DriverStatus(
                header=header(self._node.now()), driver=self._node.identity,
                started=self._node.started, simulated=self._simulated,
                robots=[health_message(*entry) for entry in said]))

    def leave(self) -> None:
        """Give up the claims, so that a node which is started next can take the robots."""
        self._leaving = True
        self.announce()

    def close(self) -> None:
        """Stop reading maps."""
        self._maps.close()
