"""Random histories of commands and mishaps, against a small model of what the operator has asked.

HISTORIES sets how many are run, and HISTORY_SEED which.
"""
import contextlib
import dataclasses
import math
import os
from pathlib import Path
import random
import shutil
import tempfile

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule, RuleBasedStateMachine, run_state_machine_as_test

from botohe_planner import Front, InfeasibleError, InputError, Mission, Node, Plan, Robot
from botohe_planner.control.edits import AreaEdit, Circle, Edit, NewTarget
from botohe_planner.control.journal import Journal
from botohe_planner.control.policy import Policy
from botohe_planner.control.recovery import recover
from botohe_planner.execution.protocol import LINK_LOSS_POLICIES
from botohe_planner.model.paths import Paths
from support.field import Field
from support.missions import two_way

# A ring with a chord and a dead end. Arcs take 3 steps or more, and are further apart than the
# start tolerance, so that a pose tells them apart.
NODES = {'base': (0, 0), 'a': (9, 0), 'b': (9, 9), 'c': (0, 9), 'd': (18, 9)}
PASSAGES = [('base', 'a'), ('a', 'b'), ('b', 'c'), ('c', 'base'), ('a', 'c'), ('b', 'd')]
TRAILS = [['base'], ['base', 'a', 'base'], ['base', 'a', 'b', 'c', 'base'],
          ['base', 'c', 'b', 'd', 'b', 'a', 'base']]
TEAM = ['robot_1', 'robot_2']
SECONDS = 3.0

#: With a working link, a robot obeys after this many orders and reports each way, at the most.
ROUND_TRIPS = 6

robots = st.sampled_from([*TEAM, 'spare'])
some_robots = st.sampled_from([[], [], ['robot_1'], ['robot_2'], ['spare']])
steps = st.integers(0, 3)


def site(variant=0):
    nodes = [Node(name, index + variant, (*place, 0)) for index, (name, place) in
             enumerate(NODES.items())]
    passages = PASSAGES[:4] + PASSAGES[5:] if variant == 1 else PASSAGES
    team = [Robot('robot_1'), Robot('robot_2', end='c' if variant == 2 else None)]
    return Mission(nodes, two_way(*((*ends, 1.0) for ends in passages)), 'base', team,
                   repeat_arcs=True)


SITES = [site(variant) for variant in range(3)]


def tour(request):
    """Stand in for the search with one plan that is eager: every robot fetches a reward."""
    mission = request.mission()
    paths, trails, left = Paths(mission), {}, sorted(mission.rewards)
    for robot in mission.robots:
        start, end = mission.start_of(robot), mission.end_of(robot)
        target = left.pop() if left else end
        there, back = paths.between(robot, start, target), paths.between(robot, target, end)
        straight = paths.between(robot, start, end)
        trails[robot.name] = there + back[1:] if there and back else straight
        if not trails[robot.name]:
            raise InfeasibleError(f'{robot.name} has no way', proved=True)
    return Front(mission, (Plan.from_trails(mission, trails),))


@dataclasses.dataclass
class Word:
    """What the operator has said to one robot, and what has become of that."""

    aim: str = 'fly'  # Or recall, goto, abort, lost; or unknown, once the journal has lost it
    paused: bool = False
    #: It has been sent somewhere since it last finished a trail.
    has_errand: bool = False
    #: The order that was its latest when it was sent.
    errand_after: int = 0
    #: An order has reached it since it was told to stand.
    has_heard_stop: bool = False
    stop_after: int = 0

    @property
    def may_move(self):
        return self.has_errand and not self.paused and self.aim not in ('abort', 'lost', 'doubt')


class Histories(RuleBasedStateMachine):

    @initialize(released=st.sampled_from([(), ('robot_1',), (*TEAM, 'spare')]),
                auto_replan=st.booleans(), on_link_loss=st.sampled_from(LINK_LOSS_POLICIES),
                trails=st.tuples(*[st.sampled_from(TRAILS)] * 2), first_steps=st.integers(0, 8))
    def dispatch(self, released, auto_replan, on_link_loss, trails, first_steps):
        self.folder = tempfile.mkdtemp(dir='/dev/shm' if os.path.isdir('/dev/shm') else None)
        kind = type('Mixed', (Field,), {'released': frozenset(released)})
        policy = Policy(auto_replan=auto_replan, on_link_loss=on_link_loss,
                        contact_timeout=2.5 * SECONDS, departure_interval=SECONDS)
        journal = Journal(Path(self.folder))
        self.world = world = kind(SITES[0], tour, journal=journal, policy=policy)
        self.words = {name: Word() for name in (*TEAM, 'spare')}
        self.numbers = dict.fromkeys(self.words, 0)
        self.said = {name: set() for name in self.words}
        self.has_cause, self.dispatched, self.published = False, None, 0
        self.sent_on, self.excused, self.finishes_heard = set(), set(), set()
        world.watch_order, world.watch_delivery = self.check_order, self.note_delivery
        world.watch_report = self.note_report
        self.step(1)
        self.submit(dict(zip(TEAM, trails)), first_steps)

    # The model.

    def tell(self, name, **changes):
        word = self.words[name]
        if word.may_move:
            word.has_heard_stop, word.stop_after = False, self.numbers[name]
        vars(word).update(changes)
        if changes.get('has_errand'):
            word.errand_after = self.numbers[name]
            self.excused.discard(name)

    def note_delivery(self, order):
        word = self.words[order.robot]
        word.has_heard_stop |= not word.may_move and order.dispatch > word.stop_after

    def note_report(self, report):
        if report.state == 'finished':
            self.finishes_heard.add((report.robot, report.dispatch))
        if report.state != 'moving':
            self.said[report.robot] |= {report.dispatch, report.refused}

    def note_automatic_dispatch(self):
        sent = self.world.controller.dispatched
        if sent is not None and sent is not self.dispatched:
            assert self.world.policy.auto_replan
            assert self.has_cause, 'auto_replan has acted without a cause'
            self.dispatched = sent
            for name, word in self.words.items():
                if word.aim in ('fly', 'unknown'):
                    self.tell(name, has_errand=True)

    def check_order(self, order):
        self.note_automatic_dispatch()
        word = self.words[order.robot]
        self.numbers[order.robot] = max(order.dispatch, self.numbers[order.robot])
        self.published += 1
        if order.command == 'follow' and len(order.nodes) > 1:
            assert not word.paused, f'{order.robot} is ordered to move, although it is paused'
            assert word.aim not in ('abort', 'lost', 'doubt'), f'{order.robot} is sent: {word}'
            way = order.nodes[order.on_arc:]
            assert word.aim not in ('recall', 'goto') or len(set(way)) == len(way), (
                f'{order.robot} is sent on a round trip, although {word}')

    def step(self, count):
        world = self.world
        world.publish()
        for _ in range(count):
            before = {name: robot.follower.pose.position for name, robot in world.robots.items()
                      if not robot.follower.is_lost}  # The simulator puts a new one at the start.
            world.step(SECONDS)
            self.note_automatic_dispatch()
            self.moved = {name for name, was in before.items()
                          if math.dist(was, world.robots[name].follower.pose.position) > 1e-9}
            for name, robot in world.robots.items():
                self.check_motion(name, robot.report(world.now))
        if count:
            self.check_status()

    def check_motion(self, name, report):
        word = self.words[name]
        if name in self.moved and name not in self.excused:
            assert word.may_move or not word.has_heard_stop, f'{name} moves against {word}'
        at_home = report.node == 'base' or self.world.policy.on_link_loss != 'return'
        if report.state == 'finished' and report.dispatch > word.errand_after and (
                word.may_move and word.aim == 'fly' and at_home and not report.retreat):
            word.has_errand, word.has_heard_stop = False, True

    def check_status(self):
        for robot in self.world.snapshot.robots:
            if robot.stopped:
                order = self.world.controller.state.members[robot.robot].order.sent
                assert order.dispatch in self.said[robot.robot], f'{robot} has not said so'
            if robot.state in ('holding', 'idle', 'finished'):
                assert self.said[robot.robot]

    # What the operator does.

    @contextlib.contextmanager
    def attempt(self, then):
        """Run a command. The rest of the block is reached only if it is accepted."""
        self.world.publish()
        with contextlib.suppress(InputError):
            yield
        self.step(then)

    def named(self, names):
        return [name for name in names or self.words if self.words[name].aim != 'lost']

    @rule(verb=st.sampled_from(['pause', 'abort', 'recall', 'resume', 'resume']),
          names=some_robots, then=steps)
    def command(self, verb, names, then):
        with self.attempt(then):
            named = self.named(names)
            self.world.controller.command(verb, names)
            for name in named:
                word = self.words[name]
                if verb == 'pause' and word.aim not in ('abort', 'doubt', 'unknown'):
                    self.tell(name, paused=True)
                elif verb == 'pause' and word.aim == 'unknown':
                    self.tell(name, aim='doubt')
                elif verb == 'resume' and word.aim in ('doubt', 'unknown'):
                    self.tell(name, aim='unknown', paused=False, has_errand=True)
                elif verb == 'resume':
                    self.tell(name, paused=False)
                elif verb != 'pause':
                    self.tell(name, aim=verb, paused=False, has_errand=verb == 'recall')
                if verb == 'resume':
                    self.sent_on.add(name)
                    if not word.has_errand and name in self.excused:
                        self.tell(name, has_errand=True)

    @rule(name=robots, node=st.sampled_from(list(NODES)), then=steps)
    def goto(self, name, node, then):
        with self.attempt(then):
            self.world.controller.goto(name, node)
            self.tell(name, aim='goto', paused=False, has_errand=True)
            self.has_cause = True

    @rule(verb=st.sampled_from(['release', 'declare_lost', 'add_robot']), name=robots, then=steps)
    def change_team(self, verb, name, then):
        controller = self.world.controller
        with self.attempt(then):
            if verb == 'add_robot':
                controller.add_robot(name)
            else:
                controller.command(verb, [name])
            self.tell(name, aim='lost' if verb == 'declare_lost' else 'fly', has_errand=False,
                      paused=self.words[name].paused and verb == 'release')
            self.has_cause = True

    def select(self, choice):
        self.dispatched = sent = self.world.select(choice, replace=True)
        for order in sent.orders:
            aim = self.words[order.robot].aim
            assert aim not in ('lost', 'goto'), f'{order.robot} is in a plan, although {aim}'
            self.tell(order.robot, aim='unknown' if aim in ('doubt', 'unknown') else 'fly',
                      has_errand=True)

    @rule(trails=st.dictionaries(robots, st.sampled_from(TRAILS), min_size=1), then=steps)
    def submit(self, trails, then):
        with self.attempt(then):
            self.select(self.world.controller.submit(trails).plan.id)

    @rule(then=steps)
    def select_the_knee(self, then):
        with self.attempt(then):
            self.select('knee')

    @rule(passage=st.sampled_from(PASSAGES), kind=st.integers(0, 8), then=steps)
    def change_map(self, passage, kind, then):
        edits = [Edit(*passage, close=True), Edit(*passage, close=True, one_way=True),
                 Edit(*passage, reopen=True), Edit(node=passage[1], reward=7),
                 AreaEdit(Circle(*NODES[passage[1]], 1), close=True), NewTarget('new', 9, 15, 5)]
        with self.attempt(then):
            self.has_cause = True
            if kind < len(edits):
                self.world.controller.update_map(edits[kind])
            else:
                self.world.set_map(SITES[kind - len(edits)])

    @rule(change=st.sampled_from([
        {'on_link_loss': 'continue'}, {'on_link_loss': 'hold'}, {'on_link_loss': 'return'},
        {'auto_replan': True}, {'auto_replan': False}, {}, {}]), then=steps)
    def change_parameter(self, change, then):
        if change:
            self.world.set_policy(**change)
        else:
            self.world.controller.search_again()
        self.step(then)

    # What goes wrong.

    @rule(name=robots, mishap=st.sampled_from(['lose', 'block', 'fail', 'restart', 'restart']),
          then=steps)
    def hit_robot(self, name, mishap, then):
        world = self.world
        team = world.controller.state.site.whole.robot
        if name not in team or name not in world.robots or world.robots[name].follower.is_lost:
            return
        follower = world.robots[name].follower
        world.publish()
        if mishap == 'restart':
            world.restart_robot(name)
            latched = world.latched.get(name)
            if name in world.released and latched and latched.command == 'follow' and (
                    (name, latched.dispatch) not in self.finishes_heard):
                self.excused.add(name)  # Nobody can keep it from what is latched.
            if self.is_unsure(name) and not self.words[name].has_errand:
                self.excused.add(name)
        elif mishap == 'lose':
            follower.lose()
        elif follower.report(world.now).state == 'moving':
            getattr(follower, 'block' if name in world.released else mishap)('trouble')
        self.has_cause |= mishap != 'restart'
        self.step(then)

    def is_unsure(self, name):
        """If the planner has not heard that it finished, a resume sends it round again."""
        trip = self.world.controller.state.trips.get(name)
        return trip is not None and trip.has_way_to_go

    @rule(name=robots, link=st.sampled_from(['cut', 'cut', 'slow', 'lossy', 'good']),
          chance=st.integers(0, 2**32), then=st.integers(0, 6))
    def change_link(self, name, link, chance, then):
        world, draw, in_the_air = self.world, random.Random(chance), []

        def relay(report):
            in_the_air.extend([report] * draw.choice([0, 1, 1, 2]))
            draw.shuffle(in_the_air)
            return [in_the_air.pop() for _ in range(len(in_the_air)) if draw.random() < 0.7]

        world.cut_off = world.cut_off | {name} if link == 'cut' else world.cut_off - {name}
        if link == 'slow':
            world.delay[name] = 2 * SECONDS
        if link == 'lossy':
            world.relay, world.drops_order = relay, lambda order: draw.random() < 0.3
        self.step(then)

    @rule(whose=st.sampled_from(['', *TEAM]), seconds=st.sampled_from([-3600, -5, 3600]),
          then=steps)
    def step_clock(self, whose, seconds, then):
        self.world.clock_steps[whose] += seconds
        self.step(then)

    @rule(room=st.sampled_from([None, 0, 100]), then=steps)
    def fill_disk(self, room, then):
        size = self.world.journal.path.stat().st_size if self.world.journal.path else 0
        self.world.disk_limit = None if room is None else size + room
        self.step(then)

    @rule(damage=st.none() | st.none() | st.floats(0, 1), makes_room=st.booleans(), then=steps)
    def restart_planner(self, damage, makes_room, then):
        world = self.world
        world.publish()
        world.save()
        is_whole = not world.controller.recorder.error
        if damage is not None and (path := world.journal.path):
            data = bytearray(path.read_bytes())
            data[int(damage * (len(data) - 2))] ^= 1
            path.write_bytes(data)
            is_whole = False
        elif is_whole:
            self.check_replay()
        world.disk_limit = None if makes_room else world.disk_limit
        world.start_planner()
        self.dispatched = None
        for name in () if is_whole else self.words:
            self.tell(name, aim='doubt', paused=False)
        self.has_cause |= not is_whole
        self.step(then)

    @rule(verb=st.sampled_from(['pause', 'abort']), unheard=st.sets(st.sampled_from(TEAM)),
          then=steps)
    def stop_on_a_full_disk_and_restart(self, verb, unheard, then):
        self.fill_disk(0, 0)
        self.world.cut_off |= unheard
        self.command(verb, [], 1)
        self.restart_planner(None, True, then)

    def check_replay(self):
        controller = self.world.controller
        if controller.recorder.is_current and not controller.recorder.error:
            replayed, live = recover(self.world.journal).state, controller.state
            assert replayed == live
            assert (replayed.site.published, replayed.site.edits) == (
                live.site.published, live.site.edits)

    # Once everything works again.

    @rule()
    def mend_everything(self):
        world = self.world
        world.cut_off.clear()
        world.relay, world.drops_order, world.disk_limit = lambda it: [it], lambda it: False, None
        slowest = int(max(world.delay.values(), default=0) / SECONDS)
        world.delay.clear()
        published = self.published
        self.step(slowest + ROUND_TRIPS)
        assert self.published - published <= 2 * ROUND_TRIPS * len(world.robots)
        snapshot = world.snapshot
        for robot in snapshot.robots:
            if robot.robot in world.robots and robot.state != 'lost':
                self.check_obedience(robot, snapshot)
        self.has_cause = False

    def check_obedience(self, robot, snapshot):
        name, world = robot.robot, self.world
        word, follower = self.words[name], world.robots[name].follower
        report = follower.report(world.now)
        if word.paused or word.aim in ('abort', 'lost', 'doubt'):
            assert name not in self.moved, f'{name} does not obey {word}'
            assert robot.stopped or not robot.command, f'{robot} is not known to obey {word}'
        elif robot.command == 'follow' and robot.acknowledged:
            assert follower.order.on_link_loss == world.policy.on_link_loss
            assert report.node in (robot.node, *follower.order.nodes[:1])
        elif word.aim in ('recall', 'goto') and robot.in_mission and robot.stopped:
            is_told = any(name in it.robots for it in snapshot.alerts if it.level != 'note')
            goal = robot.destination or world.controller.state.site.whole.robot.get(
                name, Robot(name)).end or 'base'
            assert is_told or robot.node == goal or snapshot.phase != 'running', (robot, word)
        if name in self.moved and robot.next_node and name not in self.sent_on:
            assert (robot.node, robot.next_node) not in snapshot.closed_arcs, f'{robot} drives on'

    def teardown(self):
        """Whatever has happened, the operator can bring every robot home and end the mission."""
        if not hasattr(self, 'words'):
            return
        try:
            self.bring_all_home()
        finally:
            self.world.journal.close()
            shutil.rmtree(self.folder)

    def bring_all_home(self):
        world = self.world
        self.mend_everything()
        self.check_replay()
        self.has_cause = True
        world.set_map(SITES[0])
        for step in world.snapshot.closed_arcs:
            world.controller.update_map(Edit(*step, reopen=True))
        for _ in range(3):
            self.command('recall', [], 0)
            for _ in range(20):
                if world.controller.state.run is not None:
                    world.step(6 * SECONDS)
        assert world.controller.state.run is None, world.snapshot
        state = world.controller.state
        for name, robot in world.robots.items():
            if name in state.site.whole.robot and not state.is_lost(name):
                assert math.dist(robot.follower.pose.position, (0, 0, 0)) <= 3, name


def test_the_operators_word_holds_through_any_history():
    run_state_machine_as_test(
        seed(int(os.environ.get('HISTORY_SEED', 0)))(Histories), settings=settings(
            max_examples=int(os.environ.get('HISTORIES', 200)), stateful_step_count=15,
            deadline=None, database=None, report_multiple_bugs=False,
            phases=[Phase.generate, *[Phase.shrink] * ('SHRINK' in os.environ)],
            suppress_health_check=list(HealthCheck)))
