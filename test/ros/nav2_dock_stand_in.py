"""The stand-in's docking server and battery. The server behaves as Jazzy's was seen to.

- It has the navigator take the robot to the staging pose, with a goal like any sent by hand.
- It then drives the robot itself, and succeeds as soon as the robot is on the dock.
- It aborts the undocking of a robot that is on no dock, and leaves the result as it was made.
"""
import math

from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter
from rclpy.task import Future
from sensor_msgs.msg import BatteryState

STAGING_METRES, STAGING_TOLERANCE, DOCKING_THRESHOLD, STEP_METRES = 0.7, 0.5, 0.05, 0.02
CONTROLLING = 3


def serve_parameters(node, name, values):
    """Answer as rclcpp does: with nothing, if any parameter that is asked for is not declared."""
    def answer(request, response):
        if all(key in values for key in request.names):
            response.values = [
                Parameter(key, value=values[key]).get_parameter_value() for key in request.names]
        return response

    return node.create_service(GetParameters, f'{name}/get_parameters', answer)


class DockingServer:
    """Each dock is approached along x."""

    def __init__(self, node, prefix, given, say):
        from opennav_docking_msgs.action import DockRobot, UndockRobot

        self._node, self._given, self._say = node, given, say
        self._navigator = ActionClient(node, NavigateToPose, prefix + given.action)
        self._battery = node.create_publisher(BatteryState, prefix + 'battery_state', 1)
        self._actions = DockRobot, UndockRobot
        self._servers = [
            ActionServer(node, kind, prefix + name, execute,
                         cancel_callback=lambda _: CancelResponse.ACCEPT,
                         callback_group=ReentrantCallbackGroup())
            for kind, name, execute in ((DockRobot, 'dock_robot', self._dock),
                                        (UndockRobot, 'undock_robot', self._undock))]
        values = {'dock_database': given.dock_database} if given.dock_database else {
            'dock_database': None, 'docks': list(given.docks) or None}
        for name, (x, y) in given.docks.items():
            values |= {f'{name}.type': 'plug', f'{name}.frame': 'map',
                       f'{name}.pose': [float(x), float(y), 0.0]}
        self._services = [
            serve_parameters(node, prefix + 'docking_server', values),
            node.create_service(GetState, prefix + 'docking_server/get_state', self._tell_state)]
        self._waiting, self._ticks = [], 0

    def _tell_state(self, _, response):
        response.current_state.label = self._given.state
        return response

    @property
    def _is_docked(self):
        return any(math.dist(self._given.at, dock) <= DOCKING_THRESHOLD
                   for dock in self._given.docks.values())

    def tick(self):
        waiting, self._waiting, self._ticks = self._waiting, [], self._ticks + 1
        for future in waiting:
            future.set_result(None)
        if self._ticks % 10 == 0 and self._given.battery is not None:
            status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
            if self._is_docked:
                status = (BatteryState.POWER_SUPPLY_STATUS_FULL if self._given.says_full
                          else BatteryState.POWER_SUPPLY_STATUS_CHARGING)
            self._battery.publish(BatteryState(
                percentage=float(self._given.battery), present=True, power_supply_status=status))

    async def _next_tick(self):
        self._waiting.append(Future(executor=self._node.executor))
        await self._waiting[-1]

    async def _dock(self, handle):
        kind, given = self._actions[0], self._given
        self._say('dock', dock=handle.request.dock_id)
        x, y = given.docks[handle.request.dock_id]
        if given.dock_script:
            return self._end(handle, kind, 'docking', given.dock_script.pop(0))
        if math.dist(given.at, (x - STAGING_METRES, y)) > STAGING_TOLERANCE:
            goal = NavigateToPose.Goal()
            goal.pose.pose.position.x, goal.pose.pose.position.y = x - STAGING_METRES, float(y)
            staging = (await self._navigator.send_goal_async(goal)).get_result_async()
            while not (staging.done() or handle.is_cancel_requested):
                await self._next_tick()  # It leaves that goal running, as if it had died.
        self._say('approach')
        await self._creep(handle, (x, y), kind.Feedback(state=CONTROLLING))
        return self._end(handle, kind, 'docking')

    async def _undock(self, handle):
        kind, (x, y) = self._actions[1], self._given.at
        self._say('undock', type=handle.request.dock_type)
        if self._given.dock_script:
            return self._end(handle, kind, 'undocking', self._given.dock_script.pop(0))
        if not self._is_docked:
            handle.abort()
            return kind.Result()
        await self._creep(handle, (x - STAGING_METRES, y))
        return self._end(handle, kind, 'undocking')

    async def _creep(self, handle, target, feedback=None):
        given = self._given
        while (left := math.dist(given.at, target)) > 1e-9 and not handle.is_cancel_requested:
            if feedback:
                handle.publish_feedback(feedback)
            if not given.dock_stalls:
                share = min(1.0, STEP_METRES / left)
                given.at = tuple(at + share * (to - at) for at, to in zip(given.at, target))
            await self._next_tick()

    def _end(self, handle, kind, doing, code=0):
        how = 'cancelled' if handle.is_cancel_requested else 'failed' if code else 'done'
        {'cancelled': handle.canceled, 'failed': handle.abort, 'done': handle.succeed}[how]()
        self._say(f'{doing} {how}')
        return kind.Result(success=how == 'done', error_code=code)

    def close(self):
        for end in (self._navigator, *self._servers):
            end.destroy()
        for service in self._services:
            self._node.destroy_service(service)
        self._node.destroy_publisher(self._battery)
