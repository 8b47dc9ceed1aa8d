"""One robot of the bridge: takes its orders, and says truly what it does."""
from collections.abc import Callable
from dataclasses import replace

from ...execution.follower import Follower
from ...execution.protocol import (
    BLOCKED,
    distance_to_segment,
    FOLLOW,
    Health,
    HOLD,
    MOVING,
    Order,
    Report,
)
from ...model import Mission, Robot
from ..parameters import Parameters
from ..running import BaseNode
from .nav2_pilot import Pilot
from .nav2_settings import Nav2Names
from .nav2_stack import Nav2Stack
from .robot_link import RobotLink
from .task_caller import TaskCaller

_UNHEARD = 'the bridge has not heard from its Nav2 yet'
_NO_POSITIONS = 'the map has no positions, which Nav2 needs; give every node x and y'
_BY_HAND = 'it is driving to a goal that was sent by hand'
_YIELDED = 'the bridge has yielded to a goal that was sent by hand'

# How long the only robot's own namespace is searched before a Nav2 without one is taken for it.
_DISCOVERY_SECONDS = 2.0


class Nav2Driver:
    """A `Driver` that joins a follower to a `Pilot`. ``connect`` makes the stack.

    Call `step` and then `report`, several times a second, on the executor. An order with a trail
    waits while its Nav2 is being discovered; one without, such as a halt, never does.
    """

    def __init__(
        self, node: BaseNode, robot: str, names: Nav2Names,
        connect: Callable[[Nav2Names], Nav2Stack], settings: Parameters,
    ) -> None:
        self.follower = Follower(
            robot, start_tolerance=settings['start_tolerance'], holds_at_floors=True)
        self._node, self._connect, self._settings = node, connect, settings
        self._given_names = names
        self._use(replace(names, namespace=names.namespace or robot))
        self._link = RobotLink(node, robot, self._hear_order)
        self._tasks = TaskCaller(node, self.follower, settings)
        self._started_at = node.steady_now()
        self._mission: Mission | None = None
        self._waiting_order: tuple[Order, str] | None = None
        self._not_ready, self._complaint = _UNHEARD, ''
        self._has_been_ready = self._was_moved_by_hand = self._is_leaving = False

    def _use(self, names: Nav2Names) -> None:
        self._stack = self._connect(names)
        self._pilot = Pilot(self._node, self.follower, self._stack, self._settings)

    def station(self, mission: Mission, robot: Robot) -> None:
        self._mission = mission
        self._tasks.prepare()

    def hear_planner(self) -> None:
        self.follower.hear_planner(self._node.steady_now())

    def hear_clock(self, mission_id: str, seconds: float) -> None:
        self.follower.hear_clock(mission_id, seconds, self._node.steady_now())

    def _hear_order(self, order: Order, obstacle: str) -> None:
        self._waiting_order = order, obstacle
        self.step()

    def step(self) -> None:
        """Hear Nav2, take the order that is waiting, and drive on."""
        now = self._node.steady_now()
        self._started_at = self._started_at or now  # Simulated time is 0 until it is first heard.
        self._choose_namespace(now)
        self._hear_stack(now)
        if self._is_leaving:
            self._pilot.halt(now)
            self._tasks.step(now, self._link.frame_id, is_leaving=True)
            return
        if self._stack.navigator.was_taken_over:
            self._yield()
        if self._waiting_order is not None:
            order, obstacle = self._waiting_order
            if not (order.waypoints and self._is_starting(now)):
                self._take(order, obstacle, now)
        if self._was_moved_by_hand:
            self._check_return(now)
        self._pilot.drive(now)
        self._tasks.step(now, self._link.frame_id)

    def _choose_namespace(self, now: float) -> None:
        """Take a Nav2 without a namespace for a map's only robot, while it has none of its own."""
        given, robot = self._given_names, self.follower.robot
        if given.namespace or self.follower.is_under_way or not self._stack.navigator.is_free:
            return
        own, in_use = replace(given, namespace=robot), self._stack.names
        is_alone = self._mission is not None and list(self._mission.robot) == [robot]
        if in_use == own:
            is_missing = not self._has_been_ready and now - self._started_at > _DISCOVERY_SECONDS
            changes = is_alone and is_missing and self._serves(given) and not self._serves(own)
        else:
            changes = not is_alone or self._serves(own)
        if changes:
            self._stack.close()
            self._use(given if in_use == own else own)
            self._has_been_ready, self._started_at = False, now
            self._node.inform(f'{robot} is driven through {self._stack.navigator.name}')

    def _serves(self, names: Nav2Names) -> bool:
        return bool(self._node.count_publishers(f'{names.within(names.action)}/_action/status'))

    def _hear_stack(self, now: float) -> None:
        stack, mission = self._stack, self._mission
        # A trail keeps the frame of its order, whatever map comes while it is driven.
        if self.follower.is_under_way or mission is None:
            stack.frame_id = self._link.frame_id
        else:
            stack.frame_id = self._link.frame_id = mission.frame_id
        stack.poll(now)
        pose, height = stack.poses.pose, self._pilot.height
        if pose is not None and height is not None:
            pose = replace(pose, position=(*pose.position[:2], height))
        self.follower.pose = pose
        self._check_readiness(now)

    def _check_readiness(self, now: float) -> None:
        stack, mission = self._stack, self._mission
        lacks_positions = mission is not None and not mission.has_positions
        trouble = _NO_POSITIONS if lacks_positions else stack.not_ready(now)
        is_known = stack.is_known or self._has_been_ready
        self._not_ready = trouble or ('' if is_known else _UNHEARD)
        self._has_been_ready |= not self._not_ready
        if trouble != self._complaint and not self._is_starting(now):
            self._complaint = trouble
            if trouble:
                self._node.complain(f'{self.follower.robot} cannot drive: {trouble}')

    def _is_starting(self, now: float) -> bool:
        """Tell whether what is missing may only not have been discovered yet."""
        return not self._has_been_ready and now - self._started_at <= self._settings['timeout']

    def _take(self, order: Order, obstacle: str, now: float) -> None:
        self._waiting_order, follower = None, self.follower
        if order.waypoints and not order.has_positions:
            obstacle = 'its trail has no positions, which Nav2 needs'
        elif order.waypoints and follower.pose is None:
            if self._settings['assume_at_start']:
                follower.node = follower.node or order.waypoints[0].node
            else:
                obstacle = self._not_ready
        was_under_way, before = follower.is_under_way, follower.order
        follower.take(order, now, obstacle=obstacle if order.command == FOLLOW else '')
        if was_under_way and order.command not in (FOLLOW, HOLD) and not follower.is_under_way:
            self._stack.navigator.cancel_goals_by_hand()  # An abort stops it, whoever drives.
        if follower.order.mission_id != before.mission_id or not before.waypoints:
            self._was_moved_by_hand = False  # The follower has checked where it stands.

    def _yield(self) -> None:
        follower = self.follower
        self._was_moved_by_hand = True
        if follower.is_under_way and not follower.is_held:
            self._node.warn(f'{follower.robot}: {_YIELDED}')
            follower.fail(_YIELDED)

    def _check_return(self, now: float) -> None:
        """Let a robot that was moved by hand go on only from near its arc."""
        leg, pose = self.follower.leg(now), self.follower.pose
        if leg is None or pose is None:
            return
        away = min(distance_to_segment(pose.position, leg.source.pose.position, end.position)
                   for end in (leg.waypoint.pose, leg.goal))
        if away <= self._settings['start_tolerance']:
            self._was_moved_by_hand = False
        else:
            self.follower.fail(
                f'it was driven by hand to {away:.1f} m from the arc between {leg.source.node!r} '
                f'and {leg.waypoint.node!r}, beyond start_tolerance; bring it nearer')

    def health(self) -> Health:
        by_hand = _BY_HAND if self._stack.navigator.has_goal_by_hand else ''
        health = self.follower.health()
        return replace(health, not_ready=self._not_ready or by_hand,
                       unconfirmed_stop=self._unconfirmed_stop(by_hand) or health.unconfirmed_stop)

    def _unconfirmed_stop(self, by_hand: str) -> str:
        brake = self._pilot.brake
        if by_hand and self.follower.is_under_way:
            return by_hand
        if brake.is_stopping and not brake.alarm:
            # Only a robot on an arc can say in its report that it still moves.
            on_arc = self.follower.report(self._node.steady_now()).on_arc
            return '' if on_arc else 'it has not come to rest yet'
        return brake.alarm

    def report(self) -> None:
        """Publish where the robot is, once there is anything to say."""
        follower = self.follower
        if not self._is_leaving and (self._has_been_ready or follower.heard or follower.pose):
            self._link.report(self._amended(follower.report(self._node.steady_now())))
        self._link.report_results(follower.tasks.results)

    def _amended(self, report: Report) -> Report:
        """Add what the follower cannot know: that the robot still moves, and who moves it."""
        brake, by_hand = self._pilot.brake, self._stack.navigator.has_goal_by_hand
        waits_for_resume = self.follower.is_held and self.follower.is_under_way
        if self._was_moved_by_hand and waits_for_resume and not report.refused:
            report = replace(report, detail=_YIELDED)
        if report.state == BLOCKED and (brake.alarm or by_hand):
            return report  # The arc must close, even if the robot never stops.
        if report.on_arc and report.state != MOVING and (brake.is_stopping or by_hand):
            detail = report.detail if report.refused else _BY_HAND if by_hand else 'stopping'
            return replace(report, state=MOVING, detail=detail)
        return report

    def leave(self) -> None:
        """Cancel its goals, and send no other."""
        self._is_leaving = True
        self._pilot.halt(self._node.steady_now())

    @property
    def has_goal(self) -> bool:
        """Whether Nav2 or the task server may still be at a goal of this bridge."""
        return self._stack.navigator.has_own_goal or self._tasks.is_busy

    def close(self) -> None:
        self.leave()
        self._tasks.close()
        self._link.close()
        self._stack.close()
