"""The robot's side of the protocol, shared by the simulator and the Nav2 bridge."""
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
import math

from ..model import Node
from ..model.elements import within_limit
from .protocol import (
    BLOCKED,
    distance_from_start,
    FINISHED,
    FOLLOW,
    GOING_BACK,
    Health,
    HOLD,
    HOLDING,
    IDLE,
    LOST,
    MOVING,
    Order,
    PAUSED,
    Pose,
    Report,
    RETURN,
    STOP,
    TaskResult,
    Waypoint,
)
from .tasks import Task, TaskBook


@dataclass(frozen=True, slots=True)
class Leg:
    """What to drive now: to ``goal``, along the arc between ``source`` and ``waypoint``."""

    source: Waypoint
    waypoint: Waypoint
    goal: Pose
    turning_back: bool = False


def _faces_aside(waypoint: Waypoint, following: Waypoint) -> bool:
    """Tell whether a waypoint has a yaw of its own, and does not just face the next."""
    (x, y, _), (next_x, next_y, _) = waypoint.pose.position, following.pose.position
    turn = math.remainder(math.atan2(next_y - y, next_x - x) - waypoint.pose.yaw, math.tau)
    return (x, y) != (next_x, next_y) and abs(turn) > 0.01


class Follower:
    """Decides where one robot drives. Its owner moves the robot and says what happened.

    The owner keeps ``pose`` current, asks `leg` what to drive, and calls `arrive`, `block`,
    `fail` or `lose`. With ``holds_at_floors``, an arc that changes floor waits for the operator.
    Likewise it asks `task` what to do where the robot stands, and calls `end_task`.
    """

    def __init__(
        self, robot: str, *, start_tolerance: float, holds_at_floors: bool = False,
    ) -> None:
        self.robot = robot
        self.pose: Pose | None = None
        self.node = ''
        self.order = Order(robot, STOP)
        #: The map's nodes. They name the tasks, and with `hear_clock` time the wait for `opens`.
        self.nodes: Mapping[str, Node] = {}
        self.tasks = TaskBook()
        self._mission_began = '', 0.0
        self._start_tolerance = start_tolerance
        self._holds_at_floors = holds_at_floors
        self._waypoints: Sequence[Waypoint] = ()
        self._index = 0
        self._reached: dict[int, str] = {}  # By the number of arcs driven in this mission
        self._leg: Leg | None = None
        self._command = STOP
        self._fault = self._detail = self._refusal = self._failure = ''
        self._retreating = False
        self._heard = self._refused = 0
        self._missions: deque[str] = deque(maxlen=100)
        self._wait_until = self._contact_at = 0.0

    @property
    def is_lost(self) -> bool:
        """Whether the robot has been destroyed."""
        return self._fault == LOST

    @property
    def heard(self) -> int:
        """The number of the latest order that it has heard, whether or not it took it."""
        return self._heard

    def hear_planner(self, now: float) -> None:
        """Note a sign of life from the planner."""
        self._contact_at = now

    def hear_clock(self, mission_id: str, seconds: float, now: float) -> None:
        """Note what a mission's clock shows."""
        self._mission_began = mission_id, now - seconds

    def take(self, order: Order, now: float, obstacle: str = '') -> None:
        """Act on an order, unless it was heard before or is older. An ``obstacle`` refuses it."""
        if order.dispatch <= self._heard and order.mission_id in self._missions:
            return
        self._heard = order.dispatch
        if order.mission_id not in self._missions:
            self._missions.append(order.mission_id)
        self.hear_planner(now)
        if self.is_lost:
            return
        if order.command != FOLLOW:
            self._failure = ''  # The planner holds it from here on.
        if order.command not in (FOLLOW, HOLD):
            self._command = STOP
            if not order.waypoints:
                self._adopt(order, 0, None, now)
                return
        elif self._command == FOLLOW and (
                order.command == HOLD or order.mission_id != self.order.mission_id):
            self._command = HOLD  # Whether or not the new trail fits, the old one is called off.
        continuing = (order.mission_id == self.order.mission_id and order.offset in self._reached
                      and bool(self._waypoints))
        self._refusal = obstacle or (self._continue if continuing else self._begin)(order, now)
        self._refused = order.dispatch if self._refusal else 0

    def _begin(self, order: Order, now: float) -> str:
        """Take an order on the evidence of where the robot stands, or return why not."""
        if not order.waypoints:
            return 'the order has no waypoints'
        first = order.waypoints[0].node
        if order.has_positions and self.pose is not None:
            distance = distance_from_start(order, self.pose)
            if not distance <= self._start_tolerance:
                return f'it is {distance:.1f} m from {first!r}, where the trail starts'
        elif self.node not in (point.node for point in order.waypoints[:1 + order.on_arc]):
            return f'it is not known to be at {first!r}, where the trail starts'
        self._reached = {order.offset: first}
        self._fault, self._wait_until = '', 0.0
        resumed = order.on_arc and len(order.waypoints) > 1
        self._adopt(order, 0, self._leg_after(order, order.waypoints, 0) if resumed else None, now)
        return ''

    def _continue(self, order: Order, now: float) -> str:
        """Take an order that agrees with the way driven so far, or return why not."""
        index, nodes = self.order.offset + self._index - order.offset, order.nodes
        driven = tuple(self._reached[order.offset + step] for step in range(index + 1))
        if nodes[:index + 1] != driven:
            return f'it has already gone on to {self.node!r}'
        leg = self._leg
        if leg is not None and not leg.turning_back:
            if nodes[index + 1:index + 2] == (leg.waypoint.node,):
                leg = self._leg_after(order, order.waypoints, index)
            elif self._fault == BLOCKED:
                leg = Leg(leg.source, leg.waypoint, leg.source.pose, turning_back=True)
            else:
                return f'it is already on its way to {leg.waypoint.node!r}'
        still_blocked = leg is not None and not leg.turning_back and leg.waypoint.closed
        if order.command == FOLLOW and not still_blocked:
            self._fault = ''
        self._adopt(order, index, leg, now)
        return ''

    def _adopt(self, order: Order, index: int, leg: Leg | None, now: float) -> None:
        was_at_work = any(point.dwell for point in self._waypoints[self._index:self._index + 1])
        self.order, self._waypoints, self._index, self._leg = order, order.waypoints, index, leg
        self._command = order.command if order.command in (FOLLOW, HOLD) else STOP
        self._retreating, self._refused, self._refusal = False, 0, ''
        if order.waypoints:
            self.node = order.waypoints[index].node
        else:
            self._fault = ''
        may_cut_wait = order.offset + index or was_at_work
        if order.waypoints and may_cut_wait and not order.waypoints[index].dwell:
            self._wait_until = 0.0  # A recall cuts a dwell short.
        if leg is None:
            delay = order.start_delay - sum(map(self._seconds_for_task, order.waypoints[:1]))
            self._wait_until = max(self._wait_until, now + max(0.0, delay))

    @staticmethod
    def _leg_after(order: Order, waypoints: Sequence[Waypoint], index: int) -> Leg:
        waypoint, last = waypoints[index + 1], index + 2 == len(waypoints)
        return Leg(
            waypoints[index], waypoint, order.park if last and order.park else waypoint.pose)

    def leg(self, now: float) -> Leg | None:
        """Return what to drive now, or None to stand still. This commits the robot to the arc."""
        if self._link_is_lost(now) and self.order.on_link_loss == RETURN:
            self._turn_home()
        if self._command != FOLLOW or self._fault or self._hindrance(now):
            return None
        if self._leg is None and self._index + 1 < len(self._waypoints):
            self._leg = self._leg_after(self.order, self._waypoints, self._index)
        return self._leg

    def task(self, now: float) -> Task | None:
        """Return the task to do now, and take it as begun. One that is not returned is cancelled.

        The robot stands until `end_task`, or until ``tasks.running`` is set to None.
        """
        task, book = self._task_here(), self.tasks
        if task is None or self._command != FOLLOW or self._fault or self._failure:
            return None
        if book.running is None and now >= self._wait_until:
            book.running, book.pose = task, self._waypoints[self._index].pose
            closes, (mission_id, began) = self.nodes[task.node].closes, self._mission_began
            if mission_id == task.mission_id and not within_limit(now - began, closes):
                self.end_task(False, 'it got there after the node had closed')
        return task if task == book.running else None

    def end_task(self, succeeded: bool, note: str = '', file: str = '') -> None:
        """The task that was begun has ended."""
        if (task := self.tasks.running) is not None:
            self.tasks.running = None
            self.tasks.add(
                TaskResult(task.mission_id, task.node, self.order.dispatch, succeeded, note, file))

    def _task_at(self, waypoint: Waypoint) -> str:
        """Name the task of a waypoint. A dwell tells work from passing by."""
        node = self.nodes.get(waypoint.node) if waypoint.dwell else None
        return node.task if node else ''

    def _seconds_for_task(self, waypoint: Waypoint) -> float:
        """Return the part of a stay that is not waited out, since a task takes its place."""
        return self.nodes[waypoint.node].dwell if self._task_at(waypoint) else 0.0

    def _task_here(self) -> Task | None:
        if self._leg is not None or not self._waypoints:
            return None
        name = self._task_at(self._waypoints[self._index])
        if not name or self.tasks.is_settled(self.order, self.node):
            return None
        return Task(name, self.node, self.order.mission_id)

    def legs_ahead(self) -> Iterator[Leg]:
        """Yield the legs after the current one, up to the first place where the robot must stop.

        This commits it to none of them: its owner still calls `arrive` and `leg` at each waypoint.
        """
        if self._leg is None or self._leg.turning_back:
            return
        for index in range(self._index + 1, len(self._waypoints) - 1):
            if self._must_stop_at(self._waypoints[index], self._waypoints[index + 1]):
                return
            yield self._leg_after(self.order, self._waypoints, index)

    def _must_stop_at(self, waypoint: Waypoint, following: Waypoint) -> bool:
        """Tell whether there is something to do or to wait for at a waypoint."""
        return (waypoint.dwell > 0 or _faces_aside(waypoint, following)
                or bool(self._barrier_before(following)))

    def _barrier_before(self, waypoint: Waypoint) -> str:
        """Say why the robot may not enter the arc to a waypoint, if it may not."""
        if waypoint.closed:
            return f'the arc to {waypoint.node!r} is closed'
        if waypoint.changes_floor and self._holds_at_floors:
            return (f'the arc to {waypoint.node!r} changes floor; take the robot there, '
                    'then resume it')
        return ''

    @property
    def is_under_way(self) -> bool:
        """Whether it has a trail that has not ended, even if it stands still for now."""
        has_legs_left = self._leg is not None or self._index + 1 < len(self._waypoints)
        return self._command != STOP and has_legs_left

    @property
    def is_held(self) -> bool:
        """Whether it waits for the operator to send it on."""
        return self._command == HOLD

    @property
    def waits_until(self) -> float:
        """When the start delay or the dwell ends."""
        return self._wait_until

    def _link_is_lost(self, now: float) -> bool:
        return 0 < self.order.link_timeout < now - self._contact_at

    def _hindrance(self, now: float) -> str:
        """Say why a robot that is to follow its trail stands still, if it does."""
        if self._failure:
            return self._failure
        if task := self.tasks.running:
            return f'doing {task.name!r} at {task.node!r}'
        ahead = self._waypoints[self._index + 1:self._index + 2]
        if (ahead or self._leg) and self._link_is_lost(now) and self.order.on_link_loss == HOLD:
            return 'holding until the link is back'
        if self._leg is not None:
            closed = self._leg.waypoint.closed and not self._leg.turning_back
            return f'the arc to {self._leg.waypoint.node!r} is closed' if closed else ''
        if now < self._wait_until and (ahead or self._index) or self._task_here():
            return f'waiting at {self.node!r}'
        return self._barrier_before(ahead[0]) if ahead else ''

    def _turn_home(self) -> None:
        if self._retreating or self._command != FOLLOW or self._fault or self._failure:
            return
        ways = {waypoint.source: waypoint for waypoint in self.order.ways_home}
        committed = self._leg is not None and not self._leg.turning_back
        waypoints = list(self._waypoints[:self._index + 1 + committed])
        homes = {self._waypoints[-1].node, *(way.node for way in ways.values())}
        if waypoints[-1].node not in ways.keys() | homes:
            return  # There is no way from here, so it keeps its trail.
        while waypoints[-1].node in ways:
            waypoints.append(ways.pop(waypoints[-1].node))
        self._waypoints, self._retreating = tuple(waypoints), True

    def arrive(self, now: float) -> None:
        """The robot has reached the goal of its leg."""
        leg, self._leg = self._leg, None
        if leg is not None and not leg.turning_back:
            self._index += 1
            self.node = self._reached[self.order.offset + self._index] = leg.waypoint.node
            self._wait_until = (
                self._end_of_stay(leg.waypoint, now) - self._seconds_for_task(leg.waypoint))

    def _end_of_stay(self, waypoint: Waypoint, now: float) -> float:
        """A dwell includes the wait that the planner expected, but the clock knows better."""
        node, (mission_id, began) = self.nodes.get(waypoint.node), self._mission_began
        if waypoint.dwell and node and node.opens and mission_id == self.order.mission_id:
            return now + node.stay(now - began)
        return now + waypoint.dwell

    def block(self, detail: str) -> None:
        """The way is blocked. The planner closes the arc for every robot."""
        self._fault, self._detail = BLOCKED, detail

    def fail(self, detail: str) -> None:
        """The robot cannot drive, for a reason of its own. No arc is closed.

        It stands until it has been held and then sent on, so that no order which was already on
        its way can start it.
        """
        self._failure = detail

    def lose(self) -> None:
        """The robot has been destroyed."""
        self._fault, self._detail = LOST, ''

    def put_at(self, node: str, pose: Pose | None) -> None:
        """Stand an intact robot at a node, with no trail."""
        self.node, self.pose = node, pose
        self._waypoints, self._index, self._leg = (), 0, None
        self._command, self._fault, self._failure = STOP, '', ''
        self.tasks = TaskBook()

    def report(self, now: float) -> Report:
        """Say where the robot is."""
        state, detail = self._state(now)
        return Report(
            self.robot, state, self.order.mission_id, self.order.dispatch, self._index, now,
            self.pose, on_arc=self._leg is not None and not self._leg.turning_back, node=self.node,
            retreat=tuple(point.node for point in self._waypoints) if self._retreating else (),
            refused=self._refused, detail=self._refusal or detail)

    def health(self) -> Health:
        """Say what a report cannot, as far as the follower knows it."""
        task = None if self._command == FOLLOW else self.tasks.unconfirmed
        return Health(
            self.robot, self.order.dispatch, fault=self._failure,
            unconfirmed_stop=f'its task at {task.node!r} has not ended' if task else '')

    def _state(self, now: float) -> tuple[str, str]:
        if self._fault:
            return self._fault, self._detail
        if self._command == STOP:
            return IDLE, ''
        hindrance = self._hindrance(now)
        if self._leg is None and self._index + 1 == len(self._waypoints) and not hindrance:
            return FINISHED, ''
        if self._command == HOLD or hindrance:
            return HOLDING, PAUSED if self._command == HOLD else hindrance
        if self._leg is None or self._leg.turning_back:
            # MOVING would say that it is committed to the next arc.
            return HOLDING, f'{GOING_BACK} {self.node!r}' if self._leg else 'setting off'
        return MOVING, 'the link was lost, so it is going home' if self._retreating else ''
