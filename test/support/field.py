"""A rehearsal in which everything can go wrong: radios, clocks, disks, and robots' memory."""
from collections import defaultdict, deque
import contextlib
import copy
import dataclasses
import math
import resource

from botohe_planner.control.state.events import ContactLost
from botohe_planner.control.robots.timekeeping import Clocks
from botohe_planner.execution.protocol import FOLLOW, LEFT_OVER
from botohe_planner.execution.tasks import TaskBook
from botohe_planner.study.rehearsal import Rehearsal
from support import released_follower

BEACON, HEARTBEAT = 'beacon', 'heartbeat'


@contextlib.contextmanager
def files_limited_to(size):
    """A write past this size fails part of the way through, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


class _ReleasedFollower(released_follower.Follower):
    """It gives the simulator no task to do."""

    tasks = TaskBook()

    def task(self, now):
        return None


class Field(Rehearsal):
    """Robots in ``released`` speak only the released protocol. As with DDS, orders never overtake
    each other, and the latched one comes again after a gap or a robot's restart."""

    released = frozenset()

    def __init__(self, *arguments, **options):
        self.delay = defaultdict(float)
        self.clock_steps = defaultdict(float)  # By robot, and for the planner under ''
        self.disk_limit = None
        self.drops_order = lambda order: False
        self.watch_order = self.watch_delivery = self.watch_report = lambda subject: None
        self._down, self._up = defaultdict(deque), defaultdict(deque)
        self._due_latched, self._fresh = set(), {}
        super().__init__(*arguments, **options)

    def clocks(self):
        def stepped():
            return self.now + 1e6 + self.clock_steps['']
        return Clocks(stepped, lambda: self.now, stepped)

    def new_robot(self, name):
        robot = super().new_robot(name)
        if name in self.released:
            new = robot.follower
            robot.follower = _ReleasedFollower(name, start_tolerance=3)
            robot.follower.put_at(new.node, new.pose)
        self._fresh[name] = self.latched.get(name)
        self._due_latched.add(name)
        self._down[name].clear()
        return robot

    def restart_robot(self, name):
        """The robot stays where it is, and knows nothing but its pose and its results."""
        old, self.robots[name] = self.robots[name].follower, self.new_robot(name)
        self.robots[name].follower.put_at('', old.pose)
        self.robots[name].follower.tasks.results = old.tasks.results

    def set_policy(self, **changes):
        self.policy = dataclasses.replace(self.policy, **changes)
        self.controller.set_policy(self.policy)

    def set_map(self, mission):
        self.mission = mission
        self.controller.set_map(mission)

    @property
    def is_journalling(self):
        """Whether events are being recorded. Between missions, a file waits for a command."""
        recorder = copy.copy(self.controller.recorder)
        recorder.take()
        recorder.note(ContactLost(''), self.controller.state, self.now)
        return bool(recorder.take())

    def save(self):
        full = self.disk_limit is not None
        with files_limited_to(self.disk_limit) if full else contextlib.nullcontext():
            super().save()

    def publish(self):
        for order in self.controller.take_orders():
            self.watch_order(order)
            self.latched[order.robot] = order
            if not self.drops_order(order):
                self._down[order.robot].append((self.now + self.delay[order.robot], order))

    def step(self, seconds=1.0):
        self.publish()
        self.save()
        self.publish()
        for name in self.robots:
            self._deliver_to(name)
        self.now += seconds
        for name, robot in self.robots.items():
            report = robot.report(self.now)
            stamped = dataclasses.replace(report, stamp=self.now + self.clock_steps[name])
            health = None if name in self.released else robot.follower.health()
            said = stamped, health, robot.follower.tasks.results
            self._up[name].append((self.now + self.delay[name], said))
            for report, health, results in self._arrived(self._up[name], name):
                for arrived in self.relay(report):
                    self.watch_report(arrived)
                    self.controller.hear(arrived)
                self.controller.hear_results(name, results)
                if health:
                    self.controller.hear_health(health, 'field', simulated=True)
        self.controller.tick()
        self.think()

    def _arrived(self, queue, name):
        if name in self.cut_off:
            queue.clear()
        while queue and queue[0][0] <= self.now + 1e-9:
            yield queue.popleft()[1]

    def _deliver_to(self, name):
        robot, queue, due = self.robots[name], self._down[name], self.now + self.delay[name]
        # The worst case: a sign of life comes before the order that was waiting.
        if name in self.released and self.controller.may_send_heartbeat:
            queue.append((due, HEARTBEAT))
        elif name not in self.released:
            queue.append((due, self.controller.latest_orders.get(name, math.nan)))
        if name in self.cut_off:
            self._due_latched.add(name)
        elif name in self._due_latched:
            self._due_latched.remove(name)
            queue.extend((due, self.latched[name]) for _ in range(name in self.latched))
        for message in self._arrived(queue, name):
            if hasattr(message, 'command'):
                self.deliver(message)
            elif message == HEARTBEAT or message == robot.follower.heard:
                robot.hear_planner(self.now)

    def deliver(self, order):
        """Hand a robot an order, as its link does."""
        name = order.robot
        left_over = self._fresh.pop(name, None) is order and order.command == FOLLOW
        refuses = left_over and name not in self.released
        self.robots[name].take(order, self.now, LEFT_OVER if refuses else '')
        self.watch_delivery(order)


class ReleasedField(Field):
    """Every robot speaks only the released protocol."""

    released = frozenset(f'robot_{number}' for number in range(1, 9))
