"""Real action servers in place of robots' Nav2 stacks, which behave as Jazzy's was seen to.

- Feedback comes at 100 Hz, odometry on TF at 50 Hz, and `amcl_pose` every quarter of a metre.
- A new goal aborts the old one without a stop. The controller keeps to the old path until the next
  replanning, and if that path ends first, the new goal succeeds.
- A goal with another behaviour tree is aborted, and the old one goes on.
- The server exists while it is inactive, and rejects goals. Deactivating it aborts its goal.
- A navigator that was killed stays known and answers nothing, while its controller drives on.
- A robot circles an obstacle that stands on its goal, for ever.
- Before it gives up for want of a path or a move, it spins, and backs up unless it is wedged.
- A path to a goal that is covered ends short of it, and the goal succeeds there.

Each JSON object on the topic `stand_in` sets some `Conditions` of the robots that it names, and
adds those that are new; null removes one. Each event is printed as a line of JSON.
"""
from dataclasses import dataclass, field
import json
import math
import time

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import Pose, PoseWithCovarianceStamped, TransformStamped
from lifecycle_msgs.srv import GetState
from nav2_dock_stand_in import DockingServer, serve_parameters
from nav2_msgs.action import NavigateToPose
from nav2_msgs.msg import CostmapFilterInfo
from nav2_msgs.srv import ClearEntireCostmap
import rclpy
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rclpy.task import Future
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TICK_SECONDS = 0.01
MOST_TICKS_AT_ONCE = 10
# Nav2 plans once a second and drives 0.5 m in it. The stand-in keeps the metres, at any speed.
REPLANNING_METRES = 0.5
GOAL_TOLERANCE = 0.25
PALLET_CLEARANCE = 0.9
TF_ERROR, OUTSIDE_COSTMAP = 102, 204
RECOVERABLE = 104, 105, 106, 208
RECOVERY_TICKS = 60
BACK_UP_METRES = 0.3


@dataclass
class Conditions:
    """What a test can set."""

    at: tuple = (0.0, 0.0)
    speed: float = 4.0
    action: str = 'navigate_to_pose'
    #: The frame on `amcl_pose`, or None for a robot without AMCL.
    amcl_frame: str | None = 'map'
    has_tf: bool = True
    #: Without this the localiser is dead. Goals are then aborted, with error 102.
    is_localised: bool = True
    #: With this, a dead localiser only makes the feedback say (0, 0) in the robot's own frame.
    is_humble: bool = False
    state: str = 'active'
    is_killed: bool = False
    #: Without this, nothing is heard from the robot, and it hears nothing.
    has_link: bool = True
    #: With this, the robot rolls on whatever Nav2 is told.
    has_no_brakes: bool = False
    #: It stands, and goes on trying, once it has driven this many metres in all.
    stalls_after: float = math.inf
    #: What becomes of the next goals: 'reject', 'drive', 'claim' success, or an error code.
    script: list = field(default_factory=list)
    #: An error code with which it gives up the goal that it has.
    aborts_with: int = 0
    #: With this, a recovery only turns it.
    is_wedged: bool = False
    #: Its paths end this many metres before their goals along x.
    stops_short: float = 0.0
    #: With this, it listens for a mask as a KeepoutFilter does. It does not heed it.
    has_filter: bool = False
    pallet: tuple | None = None
    #: A place that it drives by on the way to its next goal.
    detour: tuple | None = None
    #: The width of a global costmap that rolls with it.
    rolling_width: int = 0
    #: By so many metres its localiser's correction swings, as that of a GPS does.
    wander: float = 0.0
    #: Each dock's place by its name, or None for a robot without a docking server.
    docks: dict | None = None
    dock_database: str = ''
    #: The error codes of the next dockings and undockings.
    dock_script: list = field(default_factory=list)
    #: With this, the docking server goes on trying and does not move the robot.
    dock_stalls: bool = False
    #: The battery of a robot with a docking server, and whether it calls itself full on a dock.
    battery: float | None = None
    says_full: bool = False


class Gate(ReentrantCallbackGroup):
    """Keeps requests waiting while `is_open` says no."""

    def __init__(self, is_open):
        super().__init__()
        self._is_open = is_open

    def can_execute(self, entity):
        return self._is_open()


# rclpy would have its executor wait for each publisher's events, which slows a large fleet.
UNWATCHED = Gate(lambda: False)
_TF = TFMessage(transforms=[TransformStamped()])


def transform(parent, child, x, y, yaw):
    link = _TF.transforms[0]
    link.header.frame_id, link.child_frame_id = parent, child
    link.transform.translation.x, link.transform.translation.y = float(x), float(y)
    link.transform.rotation.z, link.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return serialize_message(_TF)


class Body:
    """A robot, its controller and its localisation."""

    def __init__(self, node, prefix, given, say):
        self.given, self._say = given, say
        self.yaw = self.driven = 0.0
        #: Where the controller's path ends.
        self.path_end = None
        self._is_moving, self._ticks = False, 0
        self._amcl_at = self._odometry = None
        self.publishers = self._amcl, self._tf, static = [
            node.create_publisher(kind, prefix + topic, qos, callback_group=UNWATCHED)
            for kind, topic, qos in (
                (PoseWithCovarianceStamped, 'amcl_pose', LATCHED), (TFMessage, 'tf', 100),
                (TFMessage, 'tf_static', LATCHED))]
        # No link is the identity, so that a wrong product shows.
        static.publish(transform('base_footprint', 'base_link', 0.2, 0, 0))
        self._correction = transform('map', 'odom', 5, -3, math.pi / 2)

    def move(self):
        """Drive for one tick, and tell whether the path has ended."""
        given, (x, y) = self.given, self.given.at
        has_ended = self.path_end and math.dist(given.at, self.path_end) <= GOAL_TOLERANCE
        if has_ended:
            self.path_end = None
        if given.detour and math.dist(given.at, given.detour) <= GOAL_TOLERANCE:
            given.detour = None
        step = min(given.speed * TICK_SECONDS, given.stalls_after - self.driven)
        moves = step > 0 and bool(self.path_end or (given.has_no_brakes and self._is_moving))
        if moves:
            if self.path_end:
                self._steer(given.detour or self.path_end, step)
            given.at = x + step * math.cos(self.yaw), y + step * math.sin(self.yaw)
            self.driven += step
        elif self._is_moving:
            self._say('stands')
        self._is_moving = moves
        return has_ended

    def _steer(self, target, step):
        (x, y), pallet = self.given.at, self.given.pallet
        self.yaw = math.atan2(target[1] - y, target[0] - x)
        ahead = x + step * math.cos(self.yaw), y + step * math.sin(self.yaw)
        if pallet and math.dist(ahead, pallet) < PALLET_CLEARANCE:
            self.yaw = math.atan2(pallet[1] - y, pallet[0] - x) - math.pi / 2

    def fill(self, pose):
        pose.position.x, pose.position.y = map(float, self.given.at)
        pose.orientation.z, pose.orientation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)

    def publish(self):
        given, self._ticks = self.given, self._ticks + 1
        has_news = self._amcl_at is None or math.dist(given.at, self._amcl_at) >= 0.25
        if given.amcl_frame and given.is_localised and has_news:
            self._amcl_at, message = given.at, PoseWithCovarianceStamped()
            message.header.frame_id = given.amcl_frame
            self.fill(message.pose.pose)
            self._amcl.publish(message)
        if given.has_tf and self._ticks % 2 == 0:
            if self._odometry is None or self._odometry[0] != (given.at, self.yaw):
                x, y = (along - 0.2 * turn(self.yaw)
                        for along, turn in zip(given.at, (math.cos, math.sin)))
                self._odometry = (given.at, self.yaw), transform(
                    'odom', 'base_footprint', y + 3, 5 - x, self.yaw - math.pi / 2)
            self._tf.publish(self._odometry[1])
        if given.has_tf and given.is_localised and self._ticks % 10 == 0:
            swing = given.wander * math.sin(self._ticks)
            self._tf.publish(transform('map', 'odom', 5 + swing, -3, math.pi / 2) if swing
                             else self._correction)


class Stack:
    """One robot's navigator, and the services of its other nodes."""

    def __init__(self, node, namespace, given):
        self._node, self._namespace, self.given = node, namespace, given
        prefix = f'{namespace}/' if namespace else ''
        self._body = Body(node, prefix, given, self.say)
        self._goal, self._feedback = None, NavigateToPose.Impl.FeedbackMessage()
        self._results, self._verdicts = {}, []
        self._planned_at = -math.inf
        self._error, self._recovery_ticks = 0, 0
        self.feedback_sent = 0
        self._filter = given.has_filter and node.create_subscription(
            CostmapFilterInfo, prefix + 'closed_areas/filter_info', self._hear_filter_info,
            LATCHED)
        linked = Gate(lambda: given.has_link)
        alive = Gate(lambda: given.has_link and not given.is_killed)
        self._server = ActionServer(
            node, NavigateToPose, prefix + given.action, self._execute, goal_callback=self._answer,
            handle_accepted_callback=self._accept, cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=alive)
        self._services = [
            node.create_service(kind, prefix + name, answer, callback_group=gate)
            for kind, name, answer, gate in (
                (GetState, 'bt_navigator/get_state', self._tell_state, alive),
                (GetState, 'controller_server/get_state', self._tell_state, linked),
                (GetState, 'planner_server/get_state', self._tell_state, linked),
                (ClearEntireCostmap, 'global_costmap/clear_entirely_global_costmap', self._clear,
                 linked),
                (CancelGoal, 'follow_path/_action/cancel_goal', self._stop_controller, linked))]
        if width := given.rolling_width:
            self._services.append(serve_parameters(
                node, prefix + 'global_costmap/global_costmap',
                {'rolling_window': True, 'width': width, 'height': width}))
        self._docking = given.docks is not None and DockingServer(node, prefix, given, self.say)

    def say(self, event, **details):
        print(json.dumps({'robot': self._namespace, 'event': event, 'at': self.given.at,
                          'driven': self._body.driven, **details}), flush=True)

    def _tell_state(self, _, response):
        response.current_state.label = self.given.state
        return response

    def _hear_filter_info(self, info):
        self.say('filter', type=info.type, topic=info.filter_mask_topic, base=info.base,
                 multiplier=info.multiplier)

    def _clear(self, _, response):
        self.say('cleared')
        return response

    def _stop_controller(self, _, response):
        self._body.path_end = None
        self.say('controller cancelled')
        return response

    def _answer(self, _):
        script = self.given.script
        verdict = script.pop(0) if script else 'drive'
        if verdict == 'reject' or self.given.state != 'active':
            self.say('rejected')
            return GoalResponse.REJECT
        self._verdicts.append(verdict)
        return GoalResponse.ACCEPT

    def _accept(self, handle):
        pose, verdict = handle.request.pose, self._verdicts.pop(0)
        position, turn = pose.pose.position, pose.pose.orientation
        self._results[bytes(handle.goal_id.uuid)] = Future(executor=self._node.executor)
        handle.execute()
        self.say('goal', to=(position.x, position.y), frame=pose.header.frame_id,
                 yaw=round(math.degrees(2 * math.atan2(turn.z, turn.w))),
                 tree=handle.request.behavior_tree)
        if self._goal and self._goal.request.behavior_tree != handle.request.behavior_tree:
            self._end(handle, 'refused')
            return
        if self._goal:
            self._end(self._goal, 'preempted')
        else:
            self._planned_at = -math.inf
        self._goal, self._error = handle, 0
        self._feedback.feedback.number_of_recoveries = 0
        if 0 < self.given.rolling_width / 2 < math.dist(self.given.at, (position.x, position.y)):
            verdict = OUTSIDE_COSTMAP
        if verdict in RECOVERABLE:
            self._begin_recovery(verdict)
        elif verdict != 'drive':
            self._finish(*(['succeeded'] if verdict == 'claim' else ['aborted', verdict]))

    async def _execute(self, handle):
        key = bytes(handle.goal_id.uuid)
        result = await self._results[key]
        del self._results[key]
        return result

    def _end(self, handle, how, code=0):
        {'succeeded': handle.succeed, 'cancelled': handle.canceled}.get(how, handle.abort)()
        result = NavigateToPose.Result()
        if hasattr(result, 'error_code'):
            result.error_code = code
        self._results[bytes(handle.goal_id.uuid)].set_result(result)
        self.say(how)

    def _finish(self, how, code=0):
        self._end(self._goal, how, code)
        self._goal = self._body.path_end = None

    def tick(self, now):
        given, body = self.given, self._body
        has_arrived = body.move()
        if self._docking:
            self._docking.tick()
        if given.has_link:
            body.publish()
        if self._goal is None or given.is_killed:
            return
        if self._goal.is_cancel_requested:
            self._finish('cancelled')
        elif given.state != 'active':
            self._finish('aborted')
        elif not (given.is_localised or given.is_humble):
            self._finish('aborted', TF_ERROR)
        elif given.aborts_with:
            self._begin_recovery(given.aborts_with)
            given.aborts_with = 0
        elif self._error:
            self._recover()
        elif has_arrived:
            self._finish('succeeded')
        else:
            if now - self._planned_at >= REPLANNING_METRES / given.speed:
                position = self._goal.request.pose.pose.position
                self._planned_at = now
                body.path_end = position.x - given.stops_short, position.y
            if given.has_link:
                self._send_feedback()

    def _begin_recovery(self, error):
        self._error, self._recovery_ticks, self._body.path_end = error, RECOVERY_TICKS, None
        self._feedback.feedback.number_of_recoveries = 1

    def _recover(self):
        self._recovery_ticks -= 1
        if self._recovery_ticks == RECOVERY_TICKS // 2:
            self._body.yaw += math.pi / 2
            if not self.given.is_wedged:
                self.given.at = self.given.at[0] - BACK_UP_METRES, self.given.at[1]
        if self._recovery_ticks:
            self._send_feedback()
        else:
            self._finish('aborted', self._error)

    def _send_feedback(self):
        """Reuse one message, since building 100 a second for each robot takes too long."""
        self._feedback.goal_id, pose = self._goal.goal_id, self._feedback.feedback.current_pose
        if self.given.is_localised:
            pose.header.frame_id = 'map'
            self._body.fill(pose.pose)
        else:
            pose.header.frame_id, pose.pose = 'base_link', Pose()
        self._server._handle.publish_feedback(self._feedback)
        self.feedback_sent += 1

    def close(self):
        self._server.destroy()
        if self._docking:
            self._docking.close()
        if self._filter:
            self._node.destroy_subscription(self._filter)
        for service in self._services:
            self._node.destroy_service(service)
        for publisher in self._body.publishers:
            self._node.destroy_publisher(publisher)


class StandIn:
    """The stacks of any number of robots."""

    def __init__(self, node):
        self._node, self._stacks, self._ticked_at = node, {}, time.monotonic()
        node.create_subscription(String, 'stand_in', self._obey, 100)
        node.create_timer(TICK_SECONDS, self._tick)

    def _obey(self, message):
        for name, changes in json.loads(message.data).items():
            if changes is None:
                self._stacks.pop(name).close()
                continue
            if name not in self._stacks:
                self._stacks[name] = Stack(self._node, name, Conditions(**changes))
            stack = self._stacks[name]
            for key, value in changes.items():
                getattr(stack.given, key)  # A misspelt condition is an error.
                setattr(stack.given, key, value)
            stack.say('set', feedback_sent=stack.feedback_sent, time=time.monotonic())

    def _tick(self):
        """Make up for ticks that a busy machine has missed, so that the rates hold."""
        now = time.monotonic()
        self._ticked_at = max(self._ticked_at, now - MOST_TICKS_AT_ONCE * TICK_SECONDS)
        while self._ticked_at + TICK_SECONDS <= now:
            self._ticked_at += TICK_SECONDS
            for stack in self._stacks.values():
                stack.tick(self._ticked_at)


if __name__ == '__main__':
    rclpy.init()
    stand_in = StandIn(node := rclpy.create_node('nav2'))
    rclpy.spin(node)
