"""A planner in charge: joins the controller to topics, services, the search and the disk."""
from collections.abc import Mapping
import functools
import math
import time
from typing import Any

from ...control.controller import MissionController
from ...control.journal.files import Journal
from ...control.journal.launch import CHOICES
from ...control.journal.recovery import recover
from ...control.messages import Alert, Level
from ...control.planning.catalogue import SearchResult
from ...control.planning.replanning import Request
from ...control.robots.timekeeping import Clocks
from ...control.site.site import Site
from ...control.state.policy import Policy
from ...control.status.snapshot import Snapshot
from ...control.wording import Say
from ...execution.protocol import Report
from ...formats.backdrop_text import packed
from ...formats.mission_writing import mission_json
from ...model import InputError, Mission
from ...model.fields import sendable
from ..map_listener import MapListener
from ..parameters import Parameters
from ..running import BaseNode
from .driver_watch import DriverWatch
from .fleet_link import FleetLink
from .journal_writer import JournalWriter
from .loss_watch import LossWatch
from .parameters import journal_folder, policy_of, search_options
from .presence import Presence
from .search_worker import SearchWorker
from .services import PlannerServices
from .state_publisher import StatePublisher

_GRAPH_SECONDS = 1.0


class PlannerRuntime:
    """Passes what it hears to a `MissionController`, and carries out what that decides.

    Only the executor's thread calls it. Every input ends in `act`, which sends orders first.
    """

    def __init__(
        self, node: BaseNode, settings: Parameters, presence: Presence, worker: SearchWorker,
    ) -> None:
        self._node, self._settings, self._presence = node, settings, presence
        self._worker, self._options = worker, search_options(settings.values())
        self._request: Request | None = None
        self._graph_due = -math.inf
        self._is_closed = False
        journal = Journal(journal_folder(
            settings['journal_dir'], node.context.get_domain_id(), node.get_namespace(),
        )) if settings['journal'] else None
        self.controller = controller = MissionController(
            self._policy(settings.at_launch), Clocks(node.now, time.monotonic),
            recover(journal) if journal else None, node.start_id, settings.named)
        settings.restore({name: getattr(controller.state.policy, name) for name in CHOICES})
        controller.journal_dir = str(journal.folder.absolute()) if journal else ''
        if controller.state.run is not None:
            node.inform(f'resuming mission {controller.state.run.mission_id} from the journal')
        self._journal = JournalWriter(node, journal, controller, self.act) if journal else None
        self._losses = LossWatch(node, journal.folder, controller) if journal else None
        self._publisher = StatePublisher(node, controller, self._described)
        self._fleet = FleetLink(node, self._hear, self._publisher.display_thread)
        self._drivers = DriverWatch(node)
        self._maps = MapListener(
            node, settings, self._take_map, self._reject_map, _prepare)
        self._services = PlannerServices(
            node, controller, self._publisher, self._answered, lambda: self._maps.busy)
        self.tick()

    def _policy(self, values: Mapping[str, Any]) -> Policy:
        return policy_of(values, self._node.get_clock().ros_time_is_active)

    def _take_map(self, mission: Mission) -> None:
        self.controller.set_map(mission)
        self._answered()

    def _reject_map(self, error: InputError) -> None:
        self.controller.reject_map([sendable(problem) for problem in error.problems])
        self._answered()

    def _hear(self, report: Report) -> None:
        if self.controller.hear(report):
            self.act()

    def _found(self, result: SearchResult) -> None:
        self.controller.found(result)
        self.act()

    def _described(self, snapshot: Snapshot) -> None:
        revision = self.controller.timeline.revision
        if not self._is_closed:
            self.controller.note_alerts(snapshot)
        if self.controller.timeline.revision != revision:
            self._answered()

    def _answered(self) -> None:
        self.act()
        self._publisher.hurry()

    def act(self) -> None:
        """Carry out what the controller has decided."""
        if self._is_closed:
            return
        controller = self.controller
        self._fleet.connect(controller.state.members)
        if self._presence.may_command and (orders := controller.take_orders()):
            self._fleet.send(orders, self._publisher.header())
        if self._journal is not None:
            self._journal.write()
        self._services.answer_selections()
        if controller.searches.request is not self._request:
            self._request = controller.searches.request
            self._worker.search(self._request, self._options, self._deliver)
        while controller.news:
            self._node.warn(controller.news.pop(0).text)
        self._publisher.show_search(compiling=self._worker.compiling, reading=self._maps.busy)

    def _deliver(self, result: SearchResult) -> None:
        self._node.call_soon(functools.partial(self._found, result))

    def tick(self) -> None:
        """Let time pass, and take up changes of the parameters and of the ROS graph."""
        controller, values = self.controller, self._settings.values()
        if (policy := self._policy(values)) != controller.state.policy:
            controller.set_policy(policy)
        if (options := search_options(values)) != self._options:
            self._options = options
            controller.search_again()
        if time.monotonic() >= self._graph_due:
            self._graph_due = time.monotonic() + _GRAPH_SECONDS
            self._look_around()
        controller.tick()
        self.act()
        self._presence.beat(self._publisher.header(), controller)
        self._publisher.show_poses()
        self._publisher.show_mission()

    def _look_around(self) -> None:
        self._fleet.discover()
        if self._losses is not None:
            self._losses.check()
        notices, error = self.controller.notices, self._node.last_error
        notices['planners'] = list(filter(None, [self._presence.notice()]))
        notices['drivers'] = self._drivers.notices()
        notices['errors'] = [
            Alert.of(Level.WARNING, Say.INTERNAL_ERROR(error=error))] if error else []

    def wind_down(self) -> bool:
        """Tell whether the orders that were waiting have been served."""
        return self._services.wind_down()

    def close(self) -> None:
        """Stop commanding, and finish what is being sent and written."""
        if not self._is_closed:
            self._is_closed = True
            self._services.close()
            self.controller.stop()
            for part in (self._maps, self._fleet, self._journal, self._losses, self._publisher):
                if part is not None:
                    part.close()


def _prepare(mission: Mission) -> None:
    """Work out, off the executor, what takes long on a large map and is kept once it is known."""
    _ = mission_json(mission), mission.digest, mission.restricted, mission.arcs_from
    _ = Site.of(mission).lanes
    packed(mission.backdrop)
