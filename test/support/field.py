"""A rehearsal in which everything can go wrong: radios, clocks, disks, and robots' memory."""
from collections import defaultdict, deque
import contextlib
import dataclasses
import resource

from botohe_planner.control.robots.timekeeping import Clocks
from botohe_planner.execution.protocol import ActionKind, Order, Outcome
from botohe_planner.execution.simulation import SimulatedRobot
from botohe_planner.study.rehearsal import Rehearsal


@contextlib.contextmanager
def files_limited_to(size):
    """A write past this size fails part of the way through, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


class Field(Rehearsal):
    """As with DDS, orders never overtake each other, and the latched one comes again after a gap
    or a robot's restart."""

    def __init__(self, *arguments, **options):
        self.delay = defaultdict(float)
        self.clock_step = 0.0  # Of the planner's ROS clock. No robot's clock is ever read.
        self.disk_limit = None
        self.drops_order = lambda order: False
        self.watch_order = self.watch_delivery = self.watch_report = lambda subject: None
        self._down, self._up = defaultdict(deque), defaultdict(deque)
        self._due_latched = set()
        super().__init__(*arguments, **options)

    def clocks(self):
        return Clocks(lambda: self.now + 1e6 + self.clock_step, lambda: self.now)

    def new_robot(self, name):
        self._due_latched.add(name)
        return super().new_robot(name)

    def restart_robot(self, name):
        """The robot stays where it is, and knows nothing but its pose and its tasks' results."""
        robot: SimulatedRobot = self.robots[name]
        robot.restart('', robot.follower.pose)
        for entry in robot.record:
            fact = entry.fact
            if fact.outcome is Outcome.DONE and fact.action.kind is ActionKind.TASK:
                robot.follower.remember(entry.mission_id, fact)
        robot.advance(self.now)
        self._due_latched.add(name)
        self._down[name].clear()

    def go_without_planner(self, seconds):
        """Robots hear what was on its way to them, and then nothing."""
        for name, robot in self.robots.items():
            self._deliver_to(name, None)
            self._down[name].clear()
            robot.advance(self.now + seconds)
        self.now += seconds

    def set_policy(self, **changes):
        self.policy = dataclasses.replace(self.policy, **changes)
        self.controller.set_policy(self.policy)

    def set_map(self, mission):
        self.mission = mission
        self.controller.set_map(mission)

    def save(self):
        full = self.disk_limit is not None
        with files_limited_to(self.disk_limit) if full else contextlib.nullcontext():
            super().save()

    def publish(self):
        for parcel in self.controller.take_orders():
            self.watch_order(order := parcel.order)
            self.latched[order.robot] = order
            if not self.drops_order(order):
                self._down[order.robot].append((self.now + self.delay[order.robot], order))

    def step(self, seconds=1.0):
        self.publish()
        self.save()
        self.publish()
        receipts = {receipt.robot: receipt for receipt in self.controller.receipts()}
        for name in self.robots:
            self._deliver_to(name, receipts.get(name))
        self.now += seconds
        for name, robot in self.robots.items():
            if report := robot.transmission(self.now):
                self._up[name].append((self.now + self.delay[name], report))
            for report in self._arrived(self._up[name], name):
                for arrived in self.relay(report):
                    self.watch_report(arrived)
                    self.controller.hear(arrived)
        self.controller.tick()
        self.think()

    def _arrived(self, queue, name):
        if name in self.cut_off:
            queue.clear()
        while queue and queue[0][0] <= self.now + 1e-9:
            yield queue.popleft()[1]

    def _deliver_to(self, name, receipt):
        robot, queue, due = self.robots[name], self._down[name], self.now + self.delay[name]
        if receipt:  # The worst case: a sign of life comes before the order that was waiting.
            queue.append((due, receipt))
        if name in self.cut_off or not robot.in_contact:
            self._due_latched.add(name)
            queue.clear()
        elif name in self._due_latched:
            self._due_latched.remove(name)
            if name in self.latched:
                queue.append((due, self.latched[name]))
        for message in self._arrived(queue, name):
            if isinstance(message, Order):
                robot.take(message, self.now)
                self.watch_delivery(message)
            else:
                robot.hear(message, self.now)
