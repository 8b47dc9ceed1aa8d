"""Which robots a node drives, and what it hears and says for all of them at once."""
from collections.abc import Callable
import math
import time
from typing import Generic, Protocol, TypeVar

from botohe_planner import msg

from ...execution.follower import Follower
from ...execution.protocol import Receipt
from ...model.errors import InputError
from ...model.phrases import quote
from ...model.validation import ROBOT_NAME
from .. import topics
from ..convert.geometry import header
from ..convert.robots import receipts_from
from ..convert.team import Team, team_from
from ..parameters import Parameters, Setting
from ..running import BaseNode
from .rivals import Rivals

ONLY = Setting(
    'only', '', "The robots to drive, with commas between; empty means the planner's whole team.",
    fixed=True)

_TICK_SECONDS = 0.1
_STATUS_SECONDS = 1.0
# How long a node listens for another driver of a robot before it takes that robot.
_LISTENING_SECONDS = 1.0

#: How long an exiting node waits for its robots to stop. ros2 launch allows it five seconds.
SHUTDOWN_SECONDS = 3.0


def named_robots(settings: Parameters) -> list[str]:
    """Return the robots that the parameter only names, or raise `InputError`."""
    names = str(settings['only']).replace(',', ' ').split()
    for name in names:
        if not ROBOT_NAME.fullmatch(name):
            raise InputError(
                f"the parameter only names {quote(name)}, which cannot be a robot's name; give "
                'one as on the map, such as robot_1')
    return names


class Driver(Protocol):
    """What drives one robot."""

    @property
    def follower(self) -> Follower:
        """Its side of the protocol."""

    @property
    def is_at_rest(self) -> bool:
        """Whether nothing that it has begun may still be going on."""

    def hear(self, receipt: Receipt) -> None:
        """Take what the planner's beacon says to this robot."""

    def close(self) -> None:
        """Stop commanding the robot, and give its topics up."""


D = TypeVar('D', bound=Driver)


class Fleet(Generic[D]):
    """Keeps a driver in ``drivers``, made by ``start``, for each robot that the node is to drive.

    Those are the robots that the parameter only names, or else the planner's team. ``take_team``
    is called whenever that team changes. A robot that has been yielded to one of the `Rivals` is
    never taken over, because a silent rival may only be out of range.
    """

    def __init__(
        self, node: BaseNode, settings: Parameters, start: Callable[[str], D],
        take_team: Callable[[Team], None] = lambda team: None,
    ) -> None:
        self.drivers: dict[str, D] = {}
        #: The planner's team, once it has been heard.
        self.team: Team | None = None
        self._node, self._start, self._take_team = node, start, take_team
        self._only = self._wanted = named_robots(settings)
        self._strangers: list[str] = []
        self._yielded: set[str] = set()
        self._rivals = Rivals(node.start_id)
        self._listens_until = time.monotonic() + _LISTENING_SECONDS
        self._is_leaving = False
        self._said: dict[str, list[str]] = {}
        self._said_at = -math.inf
        self._status = node.latch(msg.DriverStatus, topics.DRIVERS)
        for kind, topic, hear, qos in (
                (msg.DriverStatus, topics.DRIVERS, self._rivals.hear, topics.EVERY_LATCHED),
                (msg.Team, topics.TEAM, self._hear_team, topics.LATCHED),
                (msg.PlannerBeacon, topics.BEACON, self._hear_beacon, topics.REPORTS)):
            node.create_subscription(kind, topic, node.guarded(hear), qos)
        node.every(_TICK_SECONDS, self._tick)

    def _hear_team(self, message: msg.Team) -> None:
        if (team := team_from(message)) == self.team:
            return
        names = [robot.name for robot in team.robots]
        self.team, self._wanted = team, self._only or names
        strangers = [name for name in self._only if name not in names]
        for name in strangers:
            if name not in self._strangers:
                self._node.complain(
                    f'the parameter only names {quote(name)}, which is not on the map; its robots '
                    f'are {", ".join(names)}. "botohe add-robot" adds it as a spare')
        self._strangers = strangers
        self._take_team(team)
        self._tick()

    def _hear_beacon(self, beacon: msg.PlannerBeacon) -> None:
        for receipt in receipts_from(beacon):
            if receipt.robot in self.drivers:
                self.drivers[receipt.robot].hear(receipt)

    def _tick(self) -> None:
        self._rivals.forget_silent()
        if self._is_leaving:
            return
        for name, driver in list(self.drivers.items()):
            if name not in self._wanted and not driver.follower.order.mission_id and (
                    driver.is_at_rest):
                self.drivers.pop(name).close()
        if time.monotonic() >= self._listens_until:
            for name in {*self._wanted, *self.drivers} - self._yielded:
                self._claim(name)
        self._announce(
            driving=list(self.drivers),
            yielded=[name for name in self._wanted if name in self._yielded],
            waiting=[name for name in self._wanted
                     if name not in self._yielded and name not in self.drivers])

    def _claim(self, name: str) -> None:
        if owner := self._rivals.owner_of(name, is_driven_here=name in self.drivers):
            self._node.complain(
                f'{name} is already driven by {owner}, so this node leaves it alone. To drive it '
                'from here, stop that node and start this one again')
            self._yielded.add(name)
            if name in self.drivers:
                self.drivers.pop(name).close()
        elif name not in self.drivers:
            self.drivers[name] = self._start(name)

    def _announce(self, **claims: list[str]) -> None:
        """Publish the claims, if they have changed or are due."""
        if claims != self._said or time.monotonic() - self._said_at >= _STATUS_SECONDS:
            self._said, self._said_at = claims, time.monotonic()
            self._status.publish(msg.DriverStatus(
                header=header(self._node.now()), driver=self._node.identity,
                driver_id=self._node.start_id, **claims))

    def leave(self) -> None:
        """Give up the claims, so that a node which is started next can take the robots."""
        self._is_leaving = True
        self._announce()
