"""The console node."""
import contextlib
import dataclasses
import functools
import sys
from typing import Any, TextIO

from rclpy.parameter import Parameter
from std_msgs.msg import String

from ...control.site.edits import Edits
from ...control.site.site import Site
from ...control.status.snapshot import parse_snapshot, Snapshot
from ...model import InputError, Mission, Robot
from ...model.errors import MissingDependencyError
from ...web.console.access import kept_token, Role
from ...web.console.board import Board
from ...web.console.feed import Feed
from ...web.site_map import SiteMap
from .. import topics
from ..background import JobThread
from ..convert.snapshots import poses_from
from ..map_listener import MapListener
from ..parameters import Parameters, Setting, TEAM
from ..running import BaseNode, run_node
from ..timeline_watch import TimelineWatch
from .front_watch import FrontWatch
from .order_relay import OrderRelay

SETTINGS = (
    *TEAM,
    Setting('host', '127.0.0.1', 'The address to listen on. Read docs/security.md before you '
            'change it.', fixed=True),
    Setting('port', 8642, 'The port to listen on; 0 takes any that is free.', (0, 65535),
            fixed=True),
    Setting('token_file', '', 'A file that keeps the token, so that the address outlasts a '
            'restart; empty makes a new token each time.', fixed=True),
)


class Console(BaseNode):
    """Serves the page. ``addresses`` has one for each role."""

    def __init__(self, **options: Any) -> None:
        try:
            from ...web.console.server import ConsoleServer
        except ImportError as error:
            raise MissingDependencyError(
                f'the console needs aiohttp ({error}); install python3-aiohttp') from None
        super().__init__('console', **options)
        settings, feed = Parameters(self, SETTINGS), Feed()
        self._board = board = Board(feed)
        self._published: Mission | None = None
        self._relay = OrderRelay(self, board)
        self._timeline = TimelineWatch(self, board.take_timeline)
        self._maps = MapListener(self, settings, self._take_map)
        self._server = ConsoleServer(
            feed, self._relay.submit, host=settings['host'], port=settings['port'],
            token=settings['token_file'] and kept_token(settings['token_file']),
            snapshot=lambda: board.snapshot)
        self.addresses = {role: self._server.address(role) for role in Role}
        self._worker = JobThread(self.complain)
        FrontWatch(self, board, feed, self._worker)
        self.create_subscription(String, topics.SNAPSHOT, self._take_snapshot, topics.LATCHED)
        self.create_subscription(
            String, topics.POSES, lambda it: board.take_poses(poses_from(it)), topics.LATCHED)
        self.every(0.2, self._watch_planner)
        if not self._server.is_local:
            self.warn('the console can be reached from other machines, and its traffic is not '
                      'encrypted; see docs/security.md')

    def _watch_planner(self) -> None:
        if not self.count_publishers(self.resolve_topic_name(topics.SNAPSHOT)):
            self._board.lose_planner()

    def _take_snapshot(self, message: String) -> None:
        last, snapshot = self._board.snapshot, parse_snapshot(message.data)
        self._board.take_snapshot(snapshot)
        self._timeline.notice(snapshot)
        mission = self._published
        if mission is not None and _edits(mission, snapshot) != _edits(mission, last):
            self._take_map(mission)

    def _take_map(self, mission: Mission) -> None:
        self._published, edits = mission, _edits(mission, self._board.snapshot)
        self._worker.post('site', functools.partial(self._lay_out, mission, edits))

    def _lay_out(self, mission: Mission, edits: Edits) -> None:
        """On the worker's thread."""
        # Until the planner has heard a new map too, its edits may not fit.
        with contextlib.suppress(InputError):
            mission = Site.of(mission, edits).mission
        site = SiteMap(mission)
        self.call_soon(functools.partial(self._board.take_site, site, site.data()))

    def destroy_node(self) -> None:
        self._relay.close()
        self._server.close()
        self._maps.close()
        self._worker.close()
        super().destroy_node()


def _edits(mission: Mission, snapshot: Snapshot) -> Edits:
    """Return how the planner's map differs, but for closed arcs, which the page draws over it."""
    # The planner may have been given another team than the map's.
    others = [Robot(robot.robot) for robot in snapshot.robots if robot.robot not in mission.robot]
    return dataclasses.replace(snapshot.open_edits, robots=(*others, *snapshot.added_robots))


def announced(remarks: TextIO, **options: Any) -> Console:
    """Start a console and print its addresses. They are not logged, since /rosout is public.

    The operator's goes to the standard output, and all else to ``remarks``.
    """
    console = Console(**options)
    print('The console is at', file=remarks, flush=True)
    print(console.addresses[Role.OPERATOR], flush=True)
    print(f'To watch without controls: {console.addresses[Role.VIEWER]}', file=remarks, flush=True)
    return console


def main() -> int:
    """Run the node."""
    # ros2 launch would mix two streams up, and so might give an address the other's label.
    return run_node(lambda: announced(sys.stdout))


def serve(namespace: str, **values: object) -> int:
    """Run the node for the command line, with some parameters set."""
    overrides = [Parameter(name, value=value) for name, value in values.items()]
    return run_node(
        lambda: announced(sys.stderr, namespace=namespace, parameter_overrides=overrides), [])
