"""One robot of the bridge: takes its orders, and says truly what it does."""
from collections.abc import Callable
from dataclasses import replace
import math

from ...execution.follower import Follower
from ...execution.protocol import distance_to_segment, FOLLOW, MOVING, Order, Receipt, Report, STOP
from ..convert.closed_areas import ClosedAreas
from ..convert.team import Team
from ..parameters import Parameters
from ..running import BaseNode
from .docks import Dock
from .fence import Fence
from .gauges import TopicGauges
from .nav2_docker import Docker
from .nav2_pilot import Pilot
from .nav2_settings import Nav2Names
from .nav2_stack import Nav2Stack
from .robot_link import RobotLink
from .task_caller import TaskCaller

_UNHEARD = 'the bridge has not heard from its Nav2 yet'
_NO_POSITIONS = 'the map has no positions, which Nav2 needs; give every node x and y'
_TURNED = ("the occupancy map's origin has a yaw, which Nav2 ignores, so goals would be in the "
           "wrong places; set that yaw to 0 in the map's file, and give positions as RViz shows "
           'them')
_BY_HAND = 'it is driving to a goal that was sent by hand'
_YIELDED = 'the bridge has yielded to a goal that was sent by hand'

# How long the only robot's own namespace is searched before a Nav2 without one is taken for it.
_DISCOVERY_SECONDS = 2.0

# A map that is turned by less is a centimetre out at 100 m.
_LEAST_YAW = 1e-4


class Nav2Driver:
    """A `Driver` that joins a follower to a `Pilot` and a `Docker`.

    Call `step` and then `report`, several times a second, on the executor. An order with a trail
    waits while its Nav2 is being discovered; one without, such as a halt, never does.
    ``connect`` makes the stack, and ``closed`` returns the closed areas and keep-outs as they are.
    ``is_taken`` tells whether another robot has a dock.
    """

    def __init__(
        self, node: BaseNode, robot: str, names: Nav2Names,
        connect: Callable[[Nav2Names], Nav2Stack], settings: Parameters,
        closed: Callable[[], ClosedAreas], is_taken: Callable[[Dock], bool],
    ) -> None:
        self.follower = Follower(
            robot, start_tolerance=settings['start_tolerance'], holds_at_floors=True)
        self._node, self._connect, self._settings = node, connect, settings
        #: The planner's team, once it has been heard.
        self.team: Team | None = None
        self._given_names, self._closed, self._fence = names, closed, Fence()
        self._is_taken = is_taken
        self._gauges = TopicGauges(node, self.follower, settings)
        self._use(replace(names, namespace=names.namespace or robot))
        self._link = RobotLink(node, robot, self._hear_order)
        self._tasks = TaskCaller(node, self.follower, settings)
        self._started_at = node.steady_now()
        self._waiting_order: Order | None = None
        self._not_ready, self._complaint = _UNHEARD, ''
        self._has_been_ready = self._was_moved_by_hand = self._is_leaving = False

    def _use(self, names: Nav2Names) -> None:
        self._stack = self._connect(names)
        self._pilot = Pilot(self._node, self.follower, self._stack, self._fence, self._settings)
        self.docker = Docker(self._node, self.follower, self._stack, self._pilot, self._gauges,
                             self._settings, self._is_taken)
        # A robot's gauges may be under its own name, although its Nav2 is elsewhere.
        spaces = names, replace(names, namespace=self.follower.robot)
        self._gauges.listen(*(
            {self._node.resolve_topic_name(space.within(topic)) for space in spaces if topic}
            for topic in (names.battery_topic, names.dose_topic)))

    def hear(self, receipt: Receipt) -> None:
        self.follower.hear(receipt, self._node.steady_now())

    def _hear_order(self, order: Order) -> None:
        self._waiting_order = order
        self.step()
        self.report()

    def step(self) -> None:
        """Hear Nav2, take the order that is waiting, and drive on."""
        now = self._node.steady_now()
        self._started_at = self._started_at or now  # Simulated time is 0 until it is first heard.
        self._choose_namespace(now)
        self._hear_stack(now)
        self._gauges.poll(now)
        if self._is_leaving:
            self._pilot.halt(now)
            self._tasks.step(now, self._link.frame_id, is_leaving=True)
            return
        self._note_areas(now)
        if any(action.was_taken_over for action in self._stack.actions):
            self._yield()
        if (order := self._waiting_order) and not (order.waypoints and self._is_starting(now)):
            self._take(order, now)
        if self._was_moved_by_hand:
            self._check_return(now)
        if not self.docker.step(now, self._homes):
            self._pilot.drive(now, self._homes)
        self._stack.mask.show(self._fence.barred(self._pilot.leg), self._stack.frame_id,
                              self.follower.pose, self._stack.costmap.furthest_edge)
        self._tasks.step(now, self._link.frame_id)

    @property
    def _homes(self) -> tuple[str, ...]:
        """The robot's start and end, if it is of the team."""
        for robot in self.team.robots if self.team else ():
            if robot.name == self.follower.robot:
                return robot.start or '', robot.end or ''
        return ()

    def _note_areas(self, now: float) -> None:
        place = self.follower.trail.place
        nodes = place.ends if place.node else self._homes[:1]
        self._fence.note(self._closed().on_floors_of(nodes), self.follower.pose, now)

    def _choose_namespace(self, now: float) -> None:
        """Take a Nav2 without a namespace for a team's only robot, if it has none of its own."""
        given, robot = self._given_names, self.follower.robot
        if given.namespace or self.follower.is_under_way or not self._stack.is_free:
            return
        own, in_use = replace(given, namespace=robot), self._stack.names
        team = [member.name for member in self.team.robots] if self.team else []
        if in_use == own:
            is_missing = not self._has_been_ready and now - self._started_at > _DISCOVERY_SECONDS
            changes = (team == [robot] and is_missing and self._serves(given)
                       and not self._serves(own))
        else:  # A spare that joins the team does not take that Nav2 away.
            changes = robot not in team or self._serves(own)
        if changes:
            self._stack.close()
            self._use(given if in_use == own else own)
            self._has_been_ready, self._started_at = False, now
            self._node.inform(f'{robot} is driven through {self._stack.navigator.name}')

    def _serves(self, names: Nav2Names) -> bool:
        return bool(self._node.count_publishers(f'{names.within(names.action)}/_action/status'))

    def _hear_stack(self, now: float) -> None:
        stack, team = self._stack, self.team
        # A trail keeps the frame of its order, whatever map comes while it is driven.
        if self.follower.is_under_way or team is None:
            stack.frame_id = self._link.frame_id
        else:
            stack.frame_id = self._link.frame_id = team.frame_id
        stack.poll(now)
        self.follower.pose = self._pilot.pose
        self._check_readiness(now)

    @property
    def _is_map_turned(self) -> bool:
        yaw = self.team.floor_plan_yaw if self.team else 0.0
        return abs(math.remainder(yaw, math.tau)) > _LEAST_YAW

    def _check_readiness(self, now: float) -> None:
        stack, team = self._stack, self.team
        if team is not None and not team.has_positions:
            trouble = _NO_POSITIONS
        else:
            trouble = _TURNED if self._is_map_turned else stack.not_ready(now)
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

    def _take(self, order: Order, now: float) -> None:
        self._waiting_order, follower, obstacle = None, self.follower, ''
        if order.waypoints and not order.has_positions:
            obstacle = 'its trail has no positions, which Nav2 needs'
        elif order.waypoints and self._is_map_turned:
            obstacle = _TURNED
        elif order.waypoints and follower.pose is None:
            if not self._settings['assume_at_start']:
                obstacle = self._not_ready
            elif not follower.trail.place.node:
                follower.trail.place = replace(follower.trail.place, node=order.nodes[0])
        was_under_way, before = follower.is_under_way, self._progress
        self._tasks.prepare(order, now)
        earlier = follower.trail.order
        follower.take(order, now, obstacle)
        if follower.trail.order is not earlier:
            # An order that the robot has outrun says nothing of the arc that it is on by now.
            is_at_start = follower.trail.place.sequence == order.sequence
            self._fence.admit(follower.trail.next_leg if is_at_start else None)
        if was_under_way and follower.order.command == STOP:
            self._stack.cancel_goals_by_hand()  # An abort stops it, whoever drives.
        if self._progress != before:
            self._was_moved_by_hand = False  # The follower has checked where it stands.

    @property
    def _progress(self) -> tuple[str, int]:
        return self.follower.order.mission_id, self.follower.trail.place.sequence

    def _yield(self) -> None:
        follower = self.follower
        self._was_moved_by_hand = True
        if follower.is_under_way and follower.order.command == FOLLOW:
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

    def report(self) -> None:
        """Publish how the robot stands."""
        if not self._is_leaving:
            self._link.report(self._amend(self.follower.report(self._node.steady_now())))

    def _amend(self, report: Report) -> Report:
        """Add what the follower cannot know: that the robot still moves, and who moves it."""
        brake, is_under_way = self._pilot.brake, self.follower.is_under_way
        by_hand = _BY_HAND if self._stack.has_goal_by_hand else ''
        taken_over = by_hand if is_under_way else ''
        report = replace(
            report, detail=report.detail or self.docker.doing,
            not_ready=self._not_ready or by_hand,
            unconfirmed_stop=taken_over or brake.alarm or self._tasks.unconfirmed_stop)
        if report.state != MOVING and (brake.is_stopping or taken_over):
            return replace(report, state=MOVING, detail=report.detail or by_hand or 'stopping')
        if self._was_moved_by_hand and is_under_way:
            return replace(report, detail=report.detail or _YIELDED)
        return report

    def leave(self) -> None:
        """Cancel its goals, and send no other."""
        self._is_leaving = True
        self._pilot.halt(self._node.steady_now())

    @property
    def has_goal(self) -> bool:
        """Whether Nav2 or the task server may still be at a goal of this bridge."""
        return self._stack.has_own_goal or self._tasks.is_busy

    @property
    def is_at_rest(self) -> bool:
        """Whether nothing that the bridge has begun may still be going on."""
        return not (self.has_goal or self._pilot.brake.is_stopping)

    def close(self) -> None:
        self.leave()
        self._tasks.close()
        self._link.close()
        self._gauges.close()
        self._stack.close()
