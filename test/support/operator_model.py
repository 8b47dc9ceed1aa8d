"""A small model of what the operator has asked, which judges the orders and motion in a `Field`.

It is told each command that was accepted, and watches the radio. It takes from the planner only
what the status shows too: whom it hears, where it has a robot, and which arcs are open.
"""
import dataclasses
import math

from botohe_planner import Robot
from botohe_planner.execution.protocol import ActionKind, FactKind, Outcome

ROBOTS_CAUSES = {'cause_lost', 'cause_blocked', 'cause_late', 'cause_hot', 'cause_battery',
                 'cause_misses_window', 'cause_task'}


@dataclasses.dataclass
class Word:
    """What the operator has said to one robot, and what has become of that."""

    aim: str = 'fly'  # Or recall, goto, abort, lost; or doubt, then unknown, without a journal
    paused: bool = False
    #: It has been sent somewhere since it last finished a trail.
    has_errand: bool = False
    #: The order that was its latest when it was sent.
    errand_after: int = 0
    #: An order has reached it since it was told to stand.
    has_heard_stop: bool = False
    stop_after: int = 0

    @property
    def must_stand(self):
        return self.paused or self.aim in ('abort', 'lost', 'doubt')

    @property
    def may_move(self):
        return self.has_errand and not self.must_stand


class OperatorModel:

    def __init__(self, world, names):
        self.world = world
        self.words = {name: Word() for name in names}
        #: For each robot: the count of its latest order, that of the latest trail that it took
        #: to drive, and the orders under which it has said that it stands.
        self.numbers, self.followed = dict.fromkeys(names, 0), dict.fromkeys(names, 0)
        self.said = {name: set() for name in names}
        #: Orders are counted here, since their numbers hold only for one start of the planner.
        self.counts, self.published, self.dispatched = {}, 0, None
        #: Something that auto_replan may act on has happened, and no search has answered it yet.
        self.has_cause = False
        #: The robots that were silent at such a time, whose return is a cause too.
        self.missed = set()
        #: The robots that were sent on over a closed arc, each with its arc: now, and ever.
        self.sent_on, self.ever_sent_on = set(), set()
        self.moved, self.excused = set(), set()
        world.watch_order, world.watch_delivery = self.check_order, self.note_delivery
        world.watch_report = self.note_report

    @property
    def state(self):
        return self.world.controller.state

    # What the operator has said.

    def tell(self, name, **changes):
        word = self.words[name]
        if word.may_move:
            word.has_heard_stop, word.stop_after = False, self.numbers[name]
        vars(word).update(changes)
        if changes.get('has_errand'):
            word.errand_after = self.numbers[name]
            self.excused.discard(name)

    def commanded(self, verb, names):
        for name in [name for name in names or self.words if self.words[name].aim != 'lost']:
            aim = self.words[name].aim
            if verb == 'resume':
                self.resumed(name)
            elif verb != 'pause':
                self.tell(name, aim=verb, paused=False, has_errand=verb == 'recall')
            elif aim == 'unknown':
                self.tell(name, aim='doubt')
            elif aim != 'doubt':
                self.tell(name, paused=True)

    def resumed(self, name):
        word = self.words[name]
        if not word.paused and (arc := self.closed_arc_under(name)):
            self.sent_on.add((name, arc))
            self.ever_sent_on.add((name, arc))
        if word.aim in ('doubt', 'unknown'):
            self.tell(name, aim='unknown', paused=False, has_errand=True)
        else:
            self.tell(name, paused=False)
        if not word.has_errand and name in self.excused:
            self.tell(name, has_errand=True)

    def sent_to_a_node(self, name):
        self.tell(name, aim='goto', paused=False, has_errand=True)
        self.has_cause = True

    def team_changed(self, verb, name):
        self.tell(name, aim='lost' if verb == 'declare_lost' else 'fly', has_errand=False,
                  paused=self.words[name].paused and verb == 'release')
        self.has_cause = True

    def selected(self, sent):
        self.dispatched, self.has_cause = sent, False
        for order in sent.orders:
            aim = self.words[order.robot].aim
            assert aim not in ('lost', 'goto'), f'{order.robot} is in a plan, although {aim}'
            self.tell(order.robot, aim=aim if aim in ('doubt', 'unknown') else 'fly',
                      has_errand=True)

    # What has happened.

    def robot_restarted(self, name):
        trip = self.state.trips.get(name)
        if trip is not None and trip.has_way_to_go and not self.words[name].has_errand:
            self.excused.add(name)  # Its finish was not heard, so a resume sends it round again.

    def planner_restarted(self, has_whole_journal):
        self.dispatched, self.has_cause, self.missed = None, not has_whole_journal, set()
        if not has_whole_journal:
            self.sent_on |= self.ever_sent_on
            for name in self.words:
                self.tell(name, aim='doubt', paused=False)

    def count_of(self, order):
        return self.counts.setdefault((order.planner_id, order.dispatch), len(self.counts) + 1)

    def note_delivery(self, order):
        word = self.words[order.robot]
        word.has_heard_stop |= not word.may_move and self.count_of(order) > word.stop_after
        if self.world.robots[order.robot].follower.trail.order.dispatch == order.dispatch:
            self.followed[order.robot] = self.count_of(order)

    def note_report(self, report):
        if report.state != 'moving':
            self.said[report.robot].add((report.planner_id, report.dispatch))
        self.has_cause |= report.robot in self.missed

    def note_concerns(self):
        """A robot that is lost or blocked, newly runs late or hot, or fails a task, is a cause."""
        news = self.world.controller.news
        self.has_cause |= any(message.code in ROBOTS_CAUSES for message in news)
        news.clear()

    def note_automatic_dispatch(self):
        self.note_concerns()
        sent = self.world.controller.dispatched
        if sent is not None and sent is not self.dispatched:
            assert self.world.policy.auto_replan
            assert self.has_cause, 'auto_replan has acted without a cause'
            self.dispatched = sent
            for name, word in self.words.items():
                if word.aim in ('fly', 'unknown'):
                    self.tell(name, has_errand=True)

    def use_up_cause(self):
        silent = {name for name, member in self.state.members.items() if not member.in_contact}
        self.missed = silent if self.has_cause else self.missed & silent
        self.has_cause &= self.world.controller.searches.request is not None

    def closed_arc_under(self, name):
        trip = self.state.trips.get(name)
        is_closed = trip and trip.arc and not self.state.site.is_open(trip.arc, trip.robot)
        return trip.arc if is_closed else None

    def is_sent_on(self, name):
        arc = self.closed_arc_under(name)
        return (name, arc) in self.sent_on or bool(arc) and self.has_left_the_areas(arc)

    def has_left_the_areas(self, arc):
        """The histories' areas are small and lie on nodes, so one at an arc's start is behind."""
        site = self.state.site
        centres = {(area.x, area.y) for area in site.areas if area.closed}
        start, end = (site.position(node)[:2] for node in arc)
        return start in centres and end not in centres and arc not in site.edits.closed_passages

    # What must hold.

    def step(self, count, seconds, check_more=lambda: None):
        """Let time pass, and check all that happens."""
        world = self.world
        world.publish()
        self.check_closed_arcs()
        self.missed |= {name for name, member in self.state.members.items()
                        if self.has_cause and not member.in_contact}
        for _ in range(count):
            before = {name: robot.follower.pose.position for name, robot in world.robots.items()
                      if not robot.follower.is_lost}  # The simulator puts a new one at the start.
            world.step(seconds)
            self.note_automatic_dispatch()
            self.use_up_cause()
            self.moved = {name for name, was in before.items()
                          if math.dist(was, world.robots[name].follower.pose.position) > 1e-9}
            for name, robot in world.robots.items():
                self.check_motion(name, robot.follower.report(robot.clock))
                self.check_tasks(name, robot)
            check_more()
            world.publish()
            self.check_closed_arcs()
        if count:
            self.check_status()

    def check_order(self, order):
        self.note_automatic_dispatch()
        word = self.words[order.robot]
        self.numbers[order.robot] = max(self.count_of(order), self.numbers[order.robot])
        self.published += 1
        if order.command == 'follow' and len(order.nodes) > 1:
            assert not word.must_stand, f'{order.robot} is ordered to move, although {word}'
            way = order.nodes[order.on_arc:]
            recharges = any(action.kind is ActionKind.RECHARGE
                            for waypoint in order.waypoints for action in waypoint.actions)
            assert word.aim not in ('recall', 'goto') or len(set(way)) == len(way) or recharges, (
                f'{order.robot} is sent on a round trip, although {word}')

    def check_closed_arcs(self):
        """No order stands that takes a robot on over a closed arc, unless it was sent on there."""
        self.sent_on = {(name, arc) for name, arc in self.sent_on
                        if self.closed_arc_under(name) == arc}
        for name, order in self.world.latched.items():
            if order.command == 'follow' and (arc := self.closed_arc_under(name)):
                assert order.nodes[:2] != arc or self.is_sent_on(name), (
                    f'{name} is left to drive on over the closed arc {arc}')

    def check_motion(self, name, report):
        word = self.words[name]
        if name in self.moved and name not in self.excused:
            is_kept_in_limits = not word.must_stand and self.was_sent_home_for_a_limit(name)
            assert word.may_move or not word.has_heard_stop or is_kept_in_limits, (
                f'{name} moves against {word}')
        # One that ends an earlier trail, before its errand's has reached it, still has that to do.
        has_done_errand = report.state == 'finished' and self.followed[name] > word.errand_after
        if has_done_errand and word.may_move and word.aim == 'fly' and (
                report.place.node == 'base' and not self.has_turned_home(name)):
            word.has_errand, word.has_heard_stop = False, True

    def was_sent_home_for_a_limit(self, name):
        run = self.state.run or self.state.last_run
        return bool(run and name in run.trips and run.trips[name].trimmed_for) or (
            self.has_turned_home(name))

    def has_turned_home(self, name):
        return any(it.fact.kind is FactKind.TURNED_HOME for it in self.world.robots[name].record)

    def check_tasks(self, name, robot):
        """No task succeeds twice, and none goes on once its robot has heard a stop."""
        done = {(it.mission_id, it.fact.place.node, it.fact.began) for it in robot.record
                if it.fact.outcome is Outcome.DONE and it.fact.action.kind is ActionKind.TASK}
        assert len({it[:2] for it in done}) == len(done), f'{name} has done a task again'
        word, job = self.words[name], robot.follower.running
        if job and job.action.kind is ActionKind.TASK and name not in self.excused:
            assert not (word.must_stand and word.has_heard_stop), f'{name} works against {word}'

    def check_status(self):
        for robot in self.world.snapshot.robots:
            if robot.stopped:
                order = self.state.members[robot.robot].order.sent
                assert (order.planner_id, order.dispatch) in self.said[robot.robot], robot
            if robot.state in ('holding', 'idle', 'finished'):
                assert self.said[robot.robot]

    def check_obedience(self, robot, snapshot):
        """Check a robot whose link has worked for a while."""
        name, world = robot.robot, self.world
        word, follower = self.words[name], world.robots[name].follower
        member = self.state.members[name]
        assert member.order is None or member.has_heard, f'{name} never hears {member.order.sent}'
        if word.must_stand:
            assert name not in self.moved, f'{name} does not obey {word}'
            assert robot.stopped or not robot.command, f'{robot} is not known to obey {word}'
        elif robot.command == 'follow' and robot.acknowledged:
            assert follower.order.on_link_loss == world.policy.on_link_loss
            assert follower.trail.place.node == robot.node
        elif word.aim in ('recall', 'goto') and robot.in_mission and robot.stopped:
            is_told = any(name in it.robots for it in snapshot.alerts if it.level != 'note')
            goal = robot.destination or self.state.site.whole.robot.get(
                name, Robot(name)).end or 'base'
            assert is_told or robot.node == goal or snapshot.phase != 'running', (robot, word)
        if name in self.moved and robot.next_node and not self.is_sent_on(name):
            assert (robot.node, robot.next_node) not in snapshot.closed_arcs, f'{robot} drives on'
