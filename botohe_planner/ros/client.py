"""Talks to a running planner, for the command line and for scripts."""
from collections.abc import Callable, Sequence
import os
import time
from typing import Any, TypeVar

import rclpy
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from botohe_planner import msg, srv

from ..control.messages import RefusalError
from ..control.site.edits import AreaEdit, Edit, NewTarget
from ..control.status.snapshot import parse_snapshot, Snapshot
from ..formats.front_file import parse_front
from ..model import Front, InputError, Plan
from ..model.phrases import quote
from . import topics
from .convert.edits import edit_request, EDIT_SERVICES
from .convert.plans import trail_message
from .convert.snapshots import note_from

Found = TypeVar('Found')

_SPIN_SECONDS = 0.02


class PlannerClient:
    """A node in a ROS context of its own, for one thread. Every method blocks; `close` it after.

    A wait beyond ``timeout`` seconds raises `TimeoutError`. A refusal raises `RefusalError`, an
    `InputError` whose ``causes`` have codes. The journal says that ``sender`` gave the orders.
    """

    def __init__(
        self, namespace: str = '', timeout: float = 30.0, sender: str = 'a script',
    ) -> None:
        self._timeout, self._sender = timeout, sender
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        try:
            self._node = rclpy.create_node(
                f'botohe_{os.getpid()}', namespace=namespace, context=self._context,
                start_parameter_services=False, enable_rosout=False)
        except InvalidNamespaceException:
            self._context.shutdown()
            raise InputError(f'{quote(namespace)} is not a valid namespace; use letters, digits, '
                             'underscores and slashes') from None
        except RuntimeError as error:  # rclpy's RCLError, which has no public name
            self._context.shutdown()
            raise OSError(f'cannot join the ROS graph: {str(error).splitlines()[0]}; check the '
                          'ROS_SECURITY_* variables, if they are set') from None
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._latest: dict[str, Any] = {}
        for topic, kind in ((topics.STATUS, msg.PlannerStatus), (topics.SNAPSHOT, String)):
            self._node.create_subscription(kind, topic, self._keeper(topic), topics.LATCHED)

    def _keeper(self, topic: str) -> Callable[[Any], None]:
        return lambda message: self._latest.__setitem__(topic, message)

    def close(self) -> None:
        """Leave the ROS graph."""
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def _wait(self, find: Callable[[], Found | None], missing: Callable[[], str]) -> Found:
        deadline = time.monotonic() + self._timeout
        while not (found := find()):
            if time.monotonic() > deadline:
                raise TimeoutError(f'after {self._timeout:g} s, {missing()}')
            self._executor.spin_once(timeout_sec=_SPIN_SECONDS)
        return found

    def _no_planner(self, name: str) -> str:
        return (f'there is no planner at {self._node.resolve_topic_name(name)} in ROS domain '
                f'{self._context.get_domain_id()}; start one with "ros2 launch botohe_planner '
                'planner.launch.py", or check --namespace and ROS_DOMAIN_ID')

    def status(self) -> msg.PlannerStatus:
        """Return the planner's status."""
        return self._wait(
            lambda: self._latest.get(topics.STATUS), lambda: self._no_planner(topics.STATUS))

    def snapshot(self) -> Snapshot:
        """Return the planner's latest snapshot."""
        return parse_snapshot(self._wait(
            lambda: self._latest.get(topics.SNAPSHOT), lambda: self._no_planner(topics.SNAPSHOT),
        ).data)

    def next_snapshot(self, seconds: float) -> Snapshot | None:
        """Return the next snapshot, or None if there is none so soon. One is due each second."""
        self._latest.pop(topics.SNAPSHOT, None)
        deadline = time.monotonic() + seconds
        while topics.SNAPSHOT not in self._latest and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=_SPIN_SECONDS)
        return self.snapshot() if topics.SNAPSHOT in self._latest else None

    def wait_for_search(self) -> msg.PlannerStatus:
        """Wait until the search has ended, and raise if it ended without a front."""
        ended = msg.PlannerStatus.READY, msg.PlannerStatus.INVALID_MAP, msg.PlannerStatus.ERROR

        def missing() -> str:
            status = self._latest.get(topics.STATUS)
            if status is None:
                return self._no_planner(topics.STATUS)
            return f'the planner is still {status.message}'

        self._wait(lambda: getattr(self._latest.get(topics.STATUS), 'state', '') in ended, missing)
        status = self.status()
        if not status.plans:
            raise InputError(status.message, *status.problems[1:])
        return status

    def call(self, kind: Any, name: str, request: Any) -> Any:
        """Call one of the planner's services, and return the response if it is a success."""
        if hasattr(request, 'sender') and not request.sender:
            request.sender = self._sender
        client = self._node.create_client(kind, name)
        try:
            self._wait(client.service_is_ready, lambda: self._no_planner(name))
            future = client.call_async(request)
            self._wait(future.done, lambda: f'{name} has not answered; it may still have acted, '
                                            'so check with "botohe status"')
        finally:
            self._node.destroy_client(client)
        response = future.result()
        if not response.success:
            raise RefusalError(*map(note_from, response.notes))
        return response

    def front(self) -> Front:
        """Return the front, once the search has ended."""
        self.wait_for_search()
        response = self.call(srv.GetFront, 'get_front', srv.GetFront.Request())
        return parse_front(response.document, "the planner's front")

    def select(
        self, choice: str, *, preview: bool = False, replace: bool = False,
    ) -> srv.SelectPlan.Response:
        """Dispatch or preview a plan, once the search has ended."""
        self.wait_for_search()
        return self.call(srv.SelectPlan, 'select_plan',
                         srv.SelectPlan.Request(choice=choice, preview=preview, replace=replace))

    def submit(self, plan: Plan) -> str:
        """Make a plan for the planner's own mission selectable, and return its id."""
        self.wait_for_search()
        trails = list(map(trail_message, plan.trails))
        request = srv.SubmitPlan.Request(trails=trails, map_id=plan.mission.digest)
        return str(self.call(srv.SubmitPlan, 'submit_plan', request).plan.id)

    def command(self, verb: str, robots: Sequence[str] = ()) -> str:
        """Pause, resume, abort, recall, release or declare_lost, and return the answer."""
        request = srv.CommandRobots.Request(robots=list(robots))
        return str(self.call(srv.CommandRobots, verb, request).message)

    def goto(self, robot: str, node: str, *, preview: bool = False) -> srv.GoTo.Response:
        """Send a robot to a node, or only ask what that would take."""
        service = 'preview_goto' if preview else 'goto'
        return self.call(srv.GoTo, service, srv.GoTo.Request(robot=robot, node=node))

    def add_robot(self, name: str, start: str = '', like: str = '') -> str:
        """Add a spare or bring a lost robot back, and return the answer."""
        request = srv.AddRobot.Request(name=name, start=start, like=like)
        return str(self.call(srv.AddRobot, 'add_robot', request).message)

    def update_map(self, edit: Edit | AreaEdit | NewTarget) -> str:
        """Edit the map, and return the answer."""
        kind, request = edit_request(edit)
        return str(self.call(kind, EDIT_SERVICES[kind], request).message)
