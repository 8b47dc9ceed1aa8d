"""The planner node: searches on a worker thread, serves the operator and follows the mission."""
import functools
import math
import time
from typing import Any

from std_msgs.msg import Header

from ...execution.desk import Desk
from ...execution.journal import Journal, JournalError
from ...execution.ledger import Ledger
from ...execution.protocol import Report
from ...execution.replanning import Request
from ...execution.supervisor import Supervisor
from ...formats.mission_file import mission_json
from ...model import InputError, Mission
from ..background import JobThread
from ..map_listener import MapListener
from ..parameters import Parameters
from ..running import BaseNode, run_node
from ..topics import HEARTBEAT, LATEST
from .bulletin import Bulletin
from .fleet_link import FleetLink
from .parameters import journal_folder, policy_of, search_options, SETTINGS
from .search_worker import Finding, SearchWorker
from .services import PlannerServices
from .status import status_of

_TICK_SECONDS = 0.05
_HEARTBEATS_PER_TIMEOUT = 5


class Planner(BaseNode):
    """Passes what it hears to a `Desk`, and publishes what the desk decides."""

    def __init__(self, **options: Any) -> None:
        super().__init__('planner', **options)
        self._settings = Parameters(self, SETTINGS, search_options)
        self._options = search_options(self._settings.values())
        self._worker = SearchWorker(
            self._options.settings.algorithm,
            lambda finding: self.call_soon(functools.partial(self._found, finding)), self.complain)
        self._request: Request | None = None
        self._finding: Finding | None = None
        self._troubles: list[str] = []
        self._journal = self._open_journal()
        self._desk = Desk(self._recover())
        self._courier = JobThread(self.complain)
        self._bulletin = Bulletin(self, self._desk, self._courier)
        self._fleet = FleetLink(self, self._hear, self._courier)
        self._heartbeat = self.create_publisher(Header, HEARTBEAT, LATEST)
        self._beat_at = -math.inf
        self._maps = MapListener(
            self, self._settings['robots'], self._take_map, self._reject_map, mission_json)
        PlannerServices(self, self._desk, self._bulletin, self._answered, lambda: self._maps.busy)
        self.every(_TICK_SECONDS, self._tick)
        self._answered()

    def _open_journal(self) -> Journal | None:
        if not self._settings['journal']:
            return None
        return Journal(journal_folder(
            self._settings['journal_dir'], self.context.get_domain_id(), self.get_namespace()))

    def _recover(self) -> Supervisor:
        ledger, policy = Ledger(self._journal), policy_of(self._settings.values())
        try:
            ledger.recover(policy)
        except JournalError as error:
            self._troubles.append(f'{error}; it is left as it is, and nothing is resumed from it')
        if ledger.flight is not None:
            self.inform(f'resuming mission {ledger.flight.brief.mission_id} from the journal')
        return Supervisor(ledger, policy, least_dispatch=lambda: time.time_ns() // 10**6)

    def _take_map(self, mission: Mission) -> None:
        self._desk.set_map(mission, self.now())
        self._answered()

    def _reject_map(self, error: InputError) -> None:
        self._desk.reject_map(error.problems)
        self._answered()

    def _hear(self, report: Report) -> None:
        self._desk.hear(report, self.now())
        if self._desk.news or self._desk.supervisor.outbox or self._wanted() is not self._request:
            self._act()

    def _found(self, finding: Finding) -> None:
        if finding.posting.request is self._request:
            self._finding = finding
            self._desk.post(finding.posting, self.now())
            self._act()

    def _answered(self) -> None:
        self._act()
        self.call_soon(functools.partial(self._bulletin.show_mission, at_once=True))

    def _wanted(self) -> Request | None:
        posting = self._desk.catalogue.posting
        return posting.request if posting else None

    def _act(self) -> None:
        """Carry out what the desk has decided."""
        desk, ledger = self._desk, self._desk.supervisor.ledger
        orders, desk.supervisor.outbox = desk.supervisor.outbox, []
        self._fleet.connect([
            *(ledger.site.original.robot if ledger.site else ()),
            *(ledger.flight.tracks if ledger.flight else ()), *(order.robot for order in orders)])
        if orders:
            self._fleet.send(orders, self._bulletin.header())
        if self._wanted() is not self._request:
            posting, self._request, self._finding = desk.catalogue.posting, self._wanted(), None
            self._worker.search(
                None if posting and posting.finished else self._request, self._options)
        for item in desk.news:
            self.warn(item)
        desk.news.clear()
        self._bulletin.show_plans()
        self._show_status()

    def _show_status(self) -> None:
        self._bulletin.show_status(status_of(
            self._desk, self._finding, self._troubles, compiling=self._worker.compiling,
            reading=self._maps.busy))

    def _tick(self) -> None:
        values, now = self._settings.values(), self.now()
        policy = self._desk.supervisor.policy = policy_of(values)
        if (options := search_options(values)) != self._options:
            self._options = options
            self._desk.search_again(now)
            self._act()
        beat_seconds = min(1.0, policy.contact_timeout / _HEARTBEATS_PER_TIMEOUT)
        if not 0 <= now - self._beat_at < beat_seconds:
            self._beat_at = now
            self._heartbeat.publish(self._bulletin.header())
        self._bulletin.show_mission()
        self._show_status()

    def destroy_node(self) -> None:
        for part in (self._worker, self._maps, self._fleet, self._courier, self._journal):
            if part is not None:
                part.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(Planner)
