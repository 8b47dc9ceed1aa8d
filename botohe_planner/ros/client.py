"""Talks to a running planner, for the command line and for scripts."""
from collections.abc import Callable, Sequence
import os
import time
from typing import Any, TypeVar

import rclpy
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from botohe_planner import msg, srv

from ..execution.site import Edit
from ..execution.summary import Summary
from ..formats.front_file import parse_front
from ..model import Front, InputError, Plan
from ..model.errors import quote
from . import topics
from .convert.plans import edit_request, summary_from

Found = TypeVar('Found')


class PlannerClient:
    """A wait beyond ``timeout`` seconds raises `TimeoutError`, and a refusal `InputError`."""

    def __init__(self, namespace: str = '', timeout: float = 30.0) -> None:
        self._timeout = timeout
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
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._latest: dict[str, Any] = {}
        for topic, kind in ((topics.STATUS, msg.PlannerStatus),
                            (topics.MISSION, msg.MissionState)):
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
            self._executor.spin_once(timeout_sec=0.02)
        return found

    def _no_planner(self, name: str) -> str:
        return (f'there is no planner at {self._node.resolve_topic_name(name)} in ROS domain '
                f'{self._context.get_domain_id()}; start one with "ros2 launch botohe_planner '
                'planner.launch.py", or check --namespace and ROS_DOMAIN_ID')

    def status(self) -> msg.PlannerStatus:
        """Return the planner's status."""
        return self._wait(
            lambda: self._latest.get(topics.STATUS), lambda: self._no_planner(topics.STATUS))

    def mission(self, after: Summary | None = None) -> Summary:
        """Return the mission's state. With ``after``, first give it a second to change."""
        deadline = time.monotonic() + (0.0 if after is None else 1.0)
        while True:
            summary = summary_from(self._wait(
                lambda: self._latest.get(topics.MISSION),
                lambda: self._no_planner(topics.MISSION)))
            if summary != after or time.monotonic() > deadline:
                break
            self._executor.spin_once(timeout_sec=0.1)
        if after is not None and not self._node.count_publishers(topics.MISSION):
            del self._latest[topics.MISSION]
        return summary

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
            raise InputError(*getattr(response, 'problems', ()) or [response.message])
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
        trails = [
            msg.TrailPlan(robot=trail.robot, nodes=list(trail.nodes)) for trail in plan.trails]
        request = srv.SubmitPlan.Request(trails=trails, map_id=plan.mission.digest)
        return str(self.call(srv.SubmitPlan, 'submit_plan', request).plan.id)

    def command(self, verb: str, robots: Sequence[str] = ()) -> str:
        """Pause, resume, abort, recall or declare_lost, and return the answer."""
        request = srv.CommandRobots.Request(robots=list(robots))
        return str(self.call(srv.CommandRobots, verb, request).message)

    def update_map(self, edit: Edit) -> str:
        """Edit the map, and return the answer."""
        return str(self.call(srv.UpdateMap, 'update_map', edit_request(edit)).message)
