"""Talks to a running planner, for the command line and for scripts."""
from collections.abc import Callable, Iterator, Sequence
import contextlib
import copy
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
from ..control.site.edits import Request
from ..control.state import Directive
from ..control.status.snapshot import parse_snapshot, RobotSnapshot, Snapshot
from ..control.timeline.pages import parse_page, TimelineCopy
from ..execution.protocol import LOST
from ..formats.front_file import parse_front
from ..model import Front, InputError, Origin, Plan
from ..model.fields import is_text
from ..model.phrases import quote
from . import topics
from .convert.edits import edit_request, EDIT_SERVICES
from .convert.plans import trail_message
from .convert.snapshots import note_from
from .moving import robots_moved_by
from .security import JoinError, joining

Found = TypeVar('Found')

_SPIN_SECONDS = 0.02


class UnconfirmedStopError(TimeoutError):
    """A stop stands, but these ``robots`` may still move. With none, the team is not known."""

    def __init__(self, robots: Sequence[str]) -> None:
        self.robots = tuple(robots)
        super().__init__(f'NOT CONFIRMED so far by {", ".join(robots)}' if robots else
                         'NOT CONFIRMED, since the planner has no map and so knows no team')


class PlannerClient:
    """A node in a ROS context of its own, for one thread. Every method blocks; `close` it after.

    A wait beyond ``timeout`` seconds raises `TimeoutError`. A refusal raises `RefusalError`, an
    `InputError` whose ``causes`` have codes. The journal says that ``sender`` gave the orders.
    A method that may set robots off is refused if a stop for them comes after it was called.
    """

    def __init__(
        self, namespace: str = '', timeout: float = 30.0, sender: str = 'a script',
    ) -> None:
        self._timeout, self._sender = timeout, sender
        #: Of the command in progress: its ticket, and when it began by `time.monotonic`.
        self._command: tuple[str, float] | None = None
        self._stops = 0
        self._context = rclpy.Context()
        try:
            with joining():
                rclpy.init(args=[], context=self._context,
                           signal_handler_options=SignalHandlerOptions.NO)
                self._node = rclpy.create_node(
                    f'botohe_{os.getpid()}', namespace=namespace, context=self._context,
                    start_parameter_services=False, enable_rosout=False)
        except InvalidNamespaceException:
            self._context.shutdown()
            raise InputError(f'{quote(namespace)} is not a valid namespace; use letters, digits, '
                             'underscores and slashes') from None
        except JoinError:
            self._context.try_shutdown()
            raise
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._latest: dict[str, Any] = {}
        self._pager: Any = None
        for topic, kind in ((topics.STATUS, msg.PlannerStatus), (topics.SNAPSHOT, String)):
            self._node.create_subscription(kind, topic, self._keeper(topic), topics.LATCHED)

    def _keeper(self, topic: str) -> Callable[[Any], None]:
        return lambda message: self._latest.__setitem__(topic, message)

    def close(self) -> None:
        """Leave the ROS graph."""
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def _wait(
        self, find: Callable[[], Found | None], missing: Callable[[], str],
        seconds: float | None = None,
    ) -> Found:
        seconds = self._timeout if seconds is None else seconds
        deadline = time.monotonic() + seconds
        while not (found := find()):
            if time.monotonic() > deadline:
                raise TimeoutError(f'after {seconds:g} s, {missing()}')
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

    def origin_of_degrees(self) -> Origin | None:
        """Return the origin of the planner's map if that is in degrees. Services take metres."""
        return self.snapshot().origin_of_degrees

    def next_snapshot(self, seconds: float) -> Snapshot | None:
        """Return the next snapshot, or None if there is none so soon. One is due each second."""
        self._latest.pop(topics.SNAPSHOT, None)
        deadline = time.monotonic() + seconds
        while topics.SNAPSHOT not in self._latest and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=_SPIN_SECONDS)
        return self.snapshot() if topics.SNAPSHOT in self._latest else None

    def timeline(self, latest: int = 0, seconds: float | None = None) -> TimelineCopy:
        """Return the timeline with its alerts: all of it, or only the ``latest`` few entries.

        ``seconds`` is a timeout in place of the client's own.
        """
        fetched, has_more = TimelineCopy(), True
        if self._pager is None:
            self._pager = self._node.create_client(srv.GetTimeline, 'get_timeline')
        self._wait(self._pager.service_is_ready, lambda: self._no_planner('get_timeline'), seconds)
        while has_more:
            call = self._pager.call_async(srv.GetTimeline.Request(
                timeline_id=fetched.timeline_id, revision=fetched.revision, latest=latest))
            self._wait(call.done, lambda: 'get_timeline has not answered', seconds)
            page = parse_page(call.result().document)
            fetched.take(page)
            has_more = page.has_more
        return fetched

    def mark_seen(self, ids: Sequence[int]) -> str:
        """Mark alerts as seen for every screen, by their ids, and return the answer."""
        request = srv.MarkSeen.Request(ids=list(ids))
        return str(self.call(srv.MarkSeen, 'mark_seen', request).message)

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

    @contextlib.contextmanager
    def one_command(self, began: float | None = None) -> Iterator[None]:
        """Have every order to move inside give way to a stop that has come since this began.

        ``began`` is an earlier reading of `time.monotonic`, to count from instead.
        """
        if self._command is not None:
            yield
            return
        began = time.monotonic() if began is None else began
        ticket = self.call(srv.GetTicket, 'get_ticket', srv.GetTicket.Request()).ticket
        self._command = ticket, began
        try:
            yield
        finally:
            self._command = None

    def call(self, kind: Any, name: str, request: Any) -> Any:
        """Call one of the planner's services, and return the response if it is a success."""
        if hasattr(request, 'sender') and not request.sender:
            request.sender = self._sender
        _check_text(request)
        moves = robots_moved_by(name, request) is not None and not request.ticket
        client = self._node.create_client(kind, name)
        try:
            with self.one_command() if moves else contextlib.nullcontext():
                self._wait(client.service_is_ready, lambda: self._no_planner(name))
                if moves and self._command is not None:
                    request = copy.copy(request)  # The caller may send it again.
                    request.ticket, began = self._command
                    request.waited = time.monotonic() - began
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
        request = srv.SelectPlan.Request(choice=choice, preview=preview, replace=replace)
        with contextlib.nullcontext() if preview else self.one_command():
            self.wait_for_search()
            return self.call(srv.SelectPlan, 'select_plan', request)

    def submit(self, plan: Plan) -> str:
        """Make a plan for the planner's own mission selectable, and return its id."""
        self.wait_for_search()
        trails = list(map(trail_message, plan.trails))
        request = srv.SubmitPlan.Request(trails=trails, map_id=plan.mission.digest)
        return str(self.call(srv.SubmitPlan, 'submit_plan', request).plan.id)

    def command(self, verb: str, robots: Sequence[str] = ()) -> str:
        """Pause, resume, abort, recall, release or declare_lost, and return the answer."""
        request = srv.CommandRobots.Request(robots=list(robots))
        response = self.call(srv.CommandRobots, verb, request)
        self._stops = response.stops
        return str(response.message)

    def preview_command(self, verb: str, robots: Sequence[str] = ()) -> list[msg.Note]:
        """Return the notes that `command` would answer with, and send nothing to any robot."""
        request = srv.PreviewCommand.Request(verb=verb, robots=list(robots))
        return list(self.call(srv.PreviewCommand, 'preview_command', request).notes)

    def confirm_stop(self, robots: Sequence[str] = (), seconds: float = 2.0) -> Snapshot:
        """Wait for the word of some robots, or of all, that they stand after the last `command`.

        Returns the snapshot that shows it, or raises `UnconfirmedStopError`. A lost robot is
        waited for only if it has been declared lost, and is still heard.
        """
        deadline, unsure = time.monotonic() + seconds, list(robots) or ['any robot']
        while snapshot := self.next_snapshot(deadline - time.monotonic()):
            if snapshot.stops >= self._stops:
                unsure = _unconfirmed(snapshot, robots)
                if not unsure and (robots or snapshot.robots and snapshot.planner.map_id):
                    return snapshot
        raise UnconfirmedStopError(unsure)

    def goto(self, robot: str, node: str, *, preview: bool = False) -> srv.GoTo.Response:
        """Send a robot to a node, or only ask what that would take."""
        service = 'preview_goto' if preview else 'goto'
        return self.call(srv.GoTo, service, srv.GoTo.Request(robot=robot, node=node))

    def add_robot(self, name: str, start: str = '', like: str = '') -> str:
        """Add a spare or bring a lost robot back, and return the answer."""
        request = srv.AddRobot.Request(name=name, start=start, like=like)
        return str(self.call(srv.AddRobot, 'add_robot', request).message)

    def update_map(self, edit: Request) -> str:
        """Edit the map, and return the answer."""
        kind, request = edit_request(edit)
        return str(self.call(kind, EDIT_SERVICES[kind], request).message)


def _unconfirmed(snapshot: Snapshot, names: Sequence[str]) -> list[str]:
    known = {robot.robot: robot for robot in snapshot.robots}
    return [name for name in names or known if name not in known or _may_move(known[name])]


def _may_move(robot: RobotSnapshot) -> bool:
    if robot.state == LOST and not (robot.directive == Directive.LOST and robot.in_contact):
        return False
    return not robot.stopped or Directive(robot.directive).moves


def _check_text(request: Any) -> None:
    """Raise `InputError` for text that no message can carry, such as an argument's stray byte."""
    for field in request.get_fields_and_field_types():
        value = getattr(request, field)
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, str) and not is_text(part):
                raise InputError(f'{field} is {quote(part)}; give text that is valid Unicode')
