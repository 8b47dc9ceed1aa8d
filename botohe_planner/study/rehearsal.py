"""A controller and simulated robots in one loop, without ROS, for trials by the thousand."""
from collections.abc import Callable, Iterable
from typing import Any

from ..control.controller import MissionController
from ..control.journal.files import Journal, JournalError
from ..control.journal.recovery import recover
from ..control.planning.catalogue import SearchResult
from ..control.planning.replanning import Request
from ..control.planning.selecting import Dispatch
from ..control.robots.timekeeping import Clocks
from ..control.state.policy import Policy
from ..control.status.describing import describe
from ..control.status.snapshot import Snapshot
from ..control.timeline.pages import TimelineCopy
from ..execution.docks import Docks
from ..execution.fate import Fate
from ..execution.protocol import Order, Report
from ..execution.simulation import Conditions, SimulatedRobot
from ..model import Front, InfeasibleError, InputError, Mission


class Rehearsal:
    """``search`` answers each request at once; without it, there are no fronts.

    Robots named in ``cut_off`` neither hear nor are heard. ``relay`` turns each report that is
    sent into those that arrive. Further keywords are the simulator's `Conditions`.
    """

    def __init__(
        self, mission: Mission, search: Callable[[Request], Front] | None = None, *,
        policy: Policy | None = None, journal: Journal | None = None, **conditions: Any,
    ) -> None:
        self.mission, self.search, self.policy = mission, search, policy or Policy()
        self.journal, self.conditions = journal, Conditions(**conditions)
        self.now, self.fate, self._docks = 0.0, Fate(self.conditions.seed), Docks()
        self.cut_off: set[str] = set()
        self.relay: Callable[[Report], Iterable[Report]] = lambda report: [report]
        self.robots: dict[str, SimulatedRobot] = {}
        self._stationed_on = mission
        self.start_planner()

    def start_planner(self) -> None:
        """Start a planner that knows only its journal and the map, as after a crash."""
        if self.journal is not None:
            self.journal.close()
            self.journal = type(self.journal)(self.journal.folder)
        #: The latest order for each robot, as on a latched topic.
        self.latched: dict[str, Order] = {}
        self.controller = MissionController(
            self.policy, self.clocks(), recover(self.journal) if self.journal else None)
        self.controller.set_map(self.mission)
        self.think()

    def clocks(self) -> Clocks:
        """Return the planner's clocks, which both show ``now``."""
        return Clocks(lambda: self.now, lambda: self.now)

    def new_robot(self, name: str) -> SimulatedRobot:
        """Return a robot as it is switched on, at its start."""
        robot = SimulatedRobot(name, self.conditions, self.fate, self._docks)
        robot.station(mission := self._team(), mission.robot[name])
        robot.advance(self.now)
        return robot

    def _team(self) -> Mission:
        site = self.controller.state.site
        return site.whole if site else self.mission

    @property
    def snapshot(self) -> Snapshot:
        """The mission as the operator sees it."""
        return describe(self.controller.view())

    def timeline(self) -> TimelineCopy:
        """Journal the alerts of this moment, and return the timeline as a new screen gets it."""
        self.controller.note_alerts(self.snapshot)
        self.save()
        copy, timeline = TimelineCopy(), self.controller.timeline
        while (copy.timeline_id, copy.revision) != (timeline.id, timeline.revision):
            copy.take(timeline.page(copy.timeline_id, copy.revision))
        return copy

    def select(self, choice: str, *, replace: bool = False, by: str = '') -> Dispatch:
        """Dispatch a plan, or raise `InputError`."""
        selection = self.controller.select(choice, replace=replace, by=by)
        self.save()
        if not isinstance(selection.outcome, Dispatch):
            raise selection.outcome or InputError('the journal has not answered')
        return selection.outcome

    def save(self) -> None:
        """Write the journal, and tell the controller how that went."""
        recorder = self.controller.recorder
        while self.journal is not None and recorder.on_disk < recorder.serial:
            serial = recorder.serial
            try:
                self.journal.write(recorder.take())
            except JournalError as error:
                self.controller.not_saved(serial, str(error))
                return
            self.controller.saved(serial)

    def think(self) -> None:
        """Run the search that the controller asks for, if any, and write the journal."""
        if (team := self._team()) is not self._stationed_on:
            self._stationed_on = team
            for name in team.robot.keys() & self.robots.keys():
                self.robots[name].station(team, team.robot[name])
        self.robots |= {
            name: self.new_robot(name) for name in self._team().robot if name not in self.robots}
        if self.search is not None and (request := self.controller.searches.request):
            try:
                front = request.offer(self.search(request))
                self.controller.found(SearchResult(request, front, finished=True))
            except InfeasibleError as error:
                self.controller.found(
                    SearchResult(request, finished=True, problems=error.problems))
        self.save()

    def step(self, seconds: float = 1.0) -> None:
        """Deliver the orders, let time pass, deliver the reports, and search."""
        controller = self.controller
        self.save()
        self.latched |= {parcel.sent.robot: parcel.order for parcel in controller.take_orders()}
        receipts = {receipt.robot: receipt for receipt in controller.receipts()}
        in_contact = {name: robot for name, robot in self.robots.items()
                      if name not in self.cut_off and robot.in_contact}
        for name, robot in in_contact.items():
            if name in self.latched:
                robot.take(self.latched[name], self.now)
            if name in receipts:
                robot.hear(receipts[name], self.now)
        self.now += seconds
        for name, robot in self.robots.items():
            report = robot.transmission(self.now)
            for arrived in self.relay(report) if report and name not in self.cut_off else ():
                controller.hear(arrived)
        controller.tick()
        self.think()

    def finish(self, seconds: float = 1.0, most_steps: int = 100_000) -> Snapshot:
        """Step until the mission is over."""
        for _ in range(most_steps):
            if self.controller.state.run is None:
                return self.snapshot
            self.step(seconds)
        raise TimeoutError(f'the mission is still under way: {self.snapshot}')
