"""A planner's desk and simulated robots in one loop, without ROS, for trials by the thousand."""
from collections.abc import Callable, Iterable

from ..execution.catalogue import Posting
from ..execution.desk import Desk
from ..execution.journal import Journal
from ..execution.ledger import Ledger
from ..execution.policy import Policy
from ..execution.protocol import Order, Report
from ..execution.replanning import Request
from ..execution.simulation import SimulatedRobot
from ..execution.summary import summarise, Summary
from ..execution.supervisor import Supervisor
from ..model import Front, InfeasibleError, Mission


class Rehearsal:
    """``search`` answers each request at once; without it, there are no fronts.

    Robots named in ``cut_off`` neither hear nor are heard. ``relay`` turns each report that is
    sent into those that arrive.
    """

    def __init__(
        self, mission: Mission, search: Callable[[Request], Front] | None = None, *,
        policy: Policy | None = None, seed: int = 0, journal: Journal | None = None,
    ) -> None:
        self.mission, self.search, self.policy = mission, search, policy or Policy()
        self.now = 0.0
        self.cut_off: set[str] = set()
        self.relay: Callable[[Report], Iterable[Report]] = lambda report: [report]
        self.robots = {name: SimulatedRobot(name, seed=seed, speed=1.0) for name in mission.robot}
        for robot in mission.robots:
            self.robots[robot.name].station(mission, robot)
        self.start_planner(journal)

    def start_planner(self, journal: Journal | None) -> None:
        """Start a planner that knows only its journal and the map, as after a crash."""
        ledger = Ledger(journal)
        ledger.recover(self.policy)
        #: The latest order for each robot, as on a latched topic.
        self.latched: dict[str, Order] = {}
        self.desk = Desk(Supervisor(ledger, self.policy, lambda: int(1000 * self.now)))
        self.desk.set_map(self.mission, self.now)
        self.think()

    @property
    def summary(self) -> Summary:
        """The mission as the operator sees it."""
        return summarise(self.desk.supervisor, self.now)

    def think(self) -> None:
        """Run the search that the desk asks for, if any."""
        posting = self.desk.catalogue.posting
        if self.search is not None and posting is not None and not posting.finished:
            try:
                front = self.search(posting.request)
            except InfeasibleError:
                front = None
            self.desk.post(Posting(posting.request, front, finished=True), self.now)

    def step(self, seconds: float = 1.0) -> None:
        """Deliver the orders, let time pass, deliver the reports, and search."""
        supervisor = self.desk.supervisor
        self.latched |= {order.robot: order for order in supervisor.outbox}
        supervisor.outbox.clear()
        in_contact = {
            name: robot for name, robot in self.robots.items() if name not in self.cut_off}
        for name, robot in in_contact.items():
            robot.hear_planner(self.now)
            if name in self.latched:
                robot.take(self.latched[name], self.now)
        self.now += seconds
        for name, robot in self.robots.items():
            report = robot.report(self.now)
            for arrived in self.relay(report) if name in in_contact else ():
                self.desk.hear(arrived, self.now)
        self.think()

    def finish(self, seconds: float = 1.0, most_steps: int = 100_000) -> Summary:
        """Step until the mission is finished."""
        for _ in range(most_steps):
            if self.desk.supervisor.active is None:
                return self.summary
            self.step(seconds)
        raise TimeoutError(f'the mission is still under way: {self.summary}')
