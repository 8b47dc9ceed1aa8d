"""Random histories of commands and mishaps, judged by `OperatorModel` and `AccountCheck`.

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

from botohe_planner import Front, InfeasibleError, InputError, Mission, Node, Plan, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget
from botohe_planner.control.state.policy import Policy
from botohe_planner.control.traffic.claims import is_alive_after_all, occupied
from botohe_planner.execution.protocol import LINK_LOSS_POLICIES
from botohe_planner.model.paths import Paths
from support.account import AccountCheck
from support.field import Field
from support.journals import replayed as replayed_timeline
from support.lanes import is_between, narrowed
from support.missions import two_way
from support.operator_model import OperatorModel
from support.shifts import check_chargers

# A ring with a chord and a dead end. Arcs take 3 steps or more, and are further apart than the
# start tolerance, so that a pose tells them apart.
NODES = {'base': (0, 0), 'a': (9, 0), 'b': (9, 9), 'c': (0, 9), 'd': (18, 9)}
PASSAGES = [('base', 'a'), ('a', 'b'), ('b', 'c'), ('c', 'base'), ('a', 'c'), ('b', 'd')]
TRAILS = [['base'], ['base', 'a', 'base'], ['base', 'a', 'b', 'c', 'base'],
          ['base', 'c', 'b', 'd', 'b', 'a', 'base']]
TARGET = NewTarget('new', 9, 15, 5)
TEAM = ['robot_1', 'robot_2']
SECONDS = 3.0

#: With a working link, a robot obeys after this many orders and reports each way, at the most.
ROUND_TRIPS = 6

robots = st.sampled_from([*TEAM, 'spare'])
some_robots = st.sampled_from([[], [], ['robot_1'], ['robot_2'], ['spare']])
stops = st.sampled_from(['pause', 'abort'])
steps = st.integers(0, 3)


def site(variant=0):
    nodes = [Node(name, index + variant, (*place, 0)) for index, (name, place) in
             enumerate(NODES.items())]
    passages = PASSAGES[:4] + PASSAGES[5:] if variant == 1 else PASSAGES
    team = [Robot('robot_1'), Robot('robot_2', end='c' if variant == 2 else None)]
    return Mission(nodes, two_way(*((*ends, 1.0) for ends in passages)), 'base', team,
                   repeat_arcs=True)


def timed(mission):
    """Work, windows, a radio gap, a hot dead end, and limits that a history can use up."""
    keys = {'base': {'radio': True}, 'a': {'dwell': 12, 'opens': 18}, 'b': {'radio': True},
            'c': {'dwell': 12, 'closes': 60, 'half_life': 100},
            'd': {'dwell': 12, 'dose_rate': 360}}
    first, second = mission.robots
    return mission.replace(
        nodes=[dataclasses.replace(node, **keys[node.id]) for node in mission.nodes],
        robots=[dataclasses.replace(first, endurance=120, max_dose=2),
                dataclasses.replace(second, speed=0.9, value=3)], delivery='radio', deadline=200)


def with_tasks(mission):
    return mission.replace(nodes=[
        dataclasses.replace(node, task='look' * (node.id in ('a', 'b', 'd')))
        for node in mission.nodes])


def with_sorties(mission, charger):
    """Cargo for two targets, batteries that a history can use up, and chargers for one robot."""
    keys = {'base': {'depot': True, 'charger': 1}, charger: {'charger': 1}}
    return mission.replace(
        nodes=[dataclasses.replace(node, demand=float(node.id != 'base'), **keys.get(node.id, {}))
               for node in mission.nodes],
        robots=[dataclasses.replace(robot, endurance=90 if mission.deadline else 60, capacity=2,
                                    recharge_time=15, reload_time=3) for robot in mission.robots],
        deadline=mission.deadline and 2 * mission.deadline)


def in_sorties(name, nodes):
    """Return a trail twice over, with a refill between. The second robot sets off later."""
    last = len(nodes) - 1
    return Route([*nodes, *nodes[1:]], None, [(0, 20.0)] if name == 'robot_2' else [], [last],
                 [last]) if last else nodes


PLAIN = [site(variant) for variant in range(3)]
TIMED = list(map(timed, PLAIN))
SITES = {'plain': PLAIN, 'timed': TIMED, 'tasks': list(map(with_tasks, PLAIN)),
         'timed tasks': list(map(with_tasks, TIMED)),
         'sorties': list(map(with_sorties, PLAIN, 'bcb')),
         'timed sorties': list(map(with_sorties, TIMED, 'dbd'))}

# The dead end, and two passages that robots cross in both directions.
NARROW = [('b', 'd'), ('a', 'b'), ('c', 'base')]


def tour(request):
    """Stand in for the search with one plan that is eager: every robot fetches a reward."""
    mission = request.problem().mission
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


class Histories(RuleBasedStateMachine):

    @initialize(readings=st.booleans(), dose_factor=st.sampled_from([1, 1, 3]),
                speed=st.sampled_from([1, 1, 0.7]),
                auto_replan=st.booleans(), on_link_loss=st.sampled_from(LINK_LOSS_POLICIES),
                trails=st.tuples(*[st.sampled_from(TRAILS)] * 2), first_steps=st.integers(0, 8),
                sites=st.sampled_from(['plain', *SITES]), has_lanes=st.booleans())
    def dispatch(self, readings, dose_factor, auto_replan, on_link_loss, trails, first_steps,
                 sites, has_lanes, speed=1):
        self.sites = [narrowed(it, *NARROW) if has_lanes else it for it in SITES[sites]]
        self.narrow, self.unaccounted, self.unplaced = NARROW * has_lanes, set(), set()
        self.found = set()
        self.folder = tempfile.mkdtemp(dir='/dev/shm' if os.path.isdir('/dev/shm') else None)
        policy = Policy(auto_replan=auto_replan, on_link_loss=on_link_loss,
                        contact_timeout=2.5 * SECONDS, departure_interval=SECONDS)
        journal = Journal(Path(self.folder))
        self.world = world = Field(
            self.sites[0], tour, journal=journal, policy=policy, task_failure=0.4,
            speed=speed, readings=readings, dose_factor=dose_factor if readings else 1)
        self.account = AccountCheck(world)
        self.model = OperatorModel(world, (*TEAM, 'spare'))
        self.may_lack_target = False
        self.step(1)
        self.submit(dict(zip(TEAM, trails)), first_steps)

    def step(self, count):
        self.model.step(count, SECONDS, self.check)

    def check(self):
        self.check_sections()
        check_chargers(self.world, self.unaccounted)
        self.account.check()
        assert not self.world.controller.timeline.error

    def check_sections(self):
        """No two robots are in one section, unless the planner was told to disregard one."""
        world = self.world
        self.unplaced -= {name for name, it in self.model.state.members.items() if it.in_contact}
        self.unaccounted |= self.model.excused | self.unplaced & world.cut_off | {
            name for name, word in self.model.words.items() if word.aim == 'lost'}
        positions = {name: robot.follower.pose.position for name, robot in world.robots.items()}
        # docs/lanes.md: one that is found by its pose within 1 m of a mouth counts as at it.
        self.found |= {(name, positions.get(name)) for name, it in self.model.state.trips.items()
                       if not it.place.heading and name in world.robots
                       and it.place != world.robots[name].follower.trail.place
                       and it.place.sequence > world.robots[name].follower.trail.place.sequence}
        for passage in self.narrow:
            ends = [(*NODES[node], 0) for node in passage]
            mouths = [end for end, node in zip(ends, passage) if node != 'd']
            inside = [name for name, at in positions.items() if name not in self.unaccounted
                      and is_between(at, ends, mouths, 1 if (name, at) in self.found else 1e-3)]
            assert len(inside) <= 1, f'{inside} are both in {passage}'

    # What the operator does.

    @contextlib.contextmanager
    def attempt(self, then):
        """Run a command. The rest of the block is reached only if it is accepted."""
        self.world.publish()
        with contextlib.suppress(InputError):
            yield
        self.step(then)

    @rule(verb=st.sampled_from(['pause', 'abort', 'recall', 'resume', 'resume']),
          names=some_robots, then=steps)
    def command(self, verb, names, then):
        with self.attempt(then):
            self.world.controller.command(verb, names)
            self.model.commanded(verb, names)

    @rule(name=robots, node=st.sampled_from(list(NODES)), then=steps)
    def goto(self, name, node, then):
        with self.attempt(then):
            self.world.controller.goto(name, node)
            self.model.sent_to_a_node(name)

    @rule(verb=st.sampled_from(['release', 'declare_lost', 'add_robot']), name=robots, then=steps)
    def change_team(self, verb, name, then):
        controller = self.world.controller
        with self.attempt(then):
            if verb == 'add_robot':
                controller.add_robot(name)
            else:
                controller.command(verb, [name])
            self.model.team_changed(verb, name)
            if verb == 'add_robot':
                self.account.forgive(name)
            if verb == 'declare_lost':  # That frees its section, even if it is back at once.
                self.unaccounted.add(name)

    @rule(verb=st.sampled_from(['reset', 'recharged']), names=some_robots, then=steps)
    def begin_afresh(self, verb, names, then):
        """Neither changes who may move, so the model is not told."""
        with self.attempt(then):
            self.world.controller.command(verb, names)

    def select(self, choice):
        self.model.selected(self.world.select(choice, replace=True))

    @rule(trails=st.dictionaries(robots, st.sampled_from(TRAILS), min_size=1), then=steps)
    def submit(self, trails, then):
        if self.sites[0].chargers:
            trails = {name: in_sorties(name, it) if name in TEAM else it
                      for name, it in trails.items()}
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
                 AreaEdit(Circle(*NODES[passage[1]], 1), close=True), TARGET]
        with self.attempt(then):
            if kind < len(edits):
                self.world.controller.update_map(edits[kind])
            else:
                self.world.set_map(self.sites[kind - len(edits)])
            self.model.has_cause = True

    @rule(name=robots, then=steps)
    def close_the_arc_under(self, name, then):
        trip = self.world.controller.state.trips.get(name)
        if trip is not None and trip.arc:
            with self.attempt(then):
                self.world.controller.update_map(Edit(*trip.arc, close=True))
                self.model.has_cause = True

    @rule(change=st.sampled_from([
        {'on_link_loss': 'continue'}, {'on_link_loss': 'hold'}, {'on_link_loss': 'return'},
        {'auto_replan': True}, {'auto_replan': False}]), then=steps)
    def change_parameter(self, change, then):
        self.world.set_policy(**change)
        self.step(then)

    @rule(then=steps)
    def change_search_parameter(self, then):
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
            self.model.robot_restarted(name)
            self.account.forgive(name)
        elif mishap == 'lose':
            follower.lose()
        elif follower.report(world.now).state == 'moving':
            getattr(follower, mishap)('trouble')
        self.step(then)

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

    @rule(seconds=st.sampled_from([-3600, -5, 3600]), then=steps)
    def step_clock(self, seconds, then):
        self.world.clock_step += seconds
        self.world.controller.tick()
        self.step(then)

    @rule(room=st.sampled_from([None, 0, 100]), then=steps)
    def fill_disk(self, room, then):
        size = self.world.journal.path.stat().st_size if self.world.journal.path else 0
        self.world.disk_limit = None if room is None else size + room
        self.step(then)

    @rule(damage=st.none() | st.none() | st.floats(0, 1), makes_room=st.booleans(), then=steps,
          outage=st.sampled_from([0, 0, 30]), bytes_hit=st.sampled_from([1, 2]))
    def restart_planner(self, damage, makes_room, then, outage=0, bytes_hit=2):
        world = self.world
        world.publish()
        world.save()
        is_whole = not world.controller.recorder.error
        if damage is not None and (path := world.journal.path):
            data = bytearray(path.read_bytes())
            for offset in range(bytes_hit):  # The checksum restores one byte, and not two.
                data[int(damage * (len(data) - 3)) + offset] += 1
            path.write_bytes(data)
            is_whole = False
        elif is_whole:
            self.check_replay()
        world.disk_limit = None if makes_room else world.disk_limit
        nodes = world.controller.state.site.whole.node
        if outage:
            world.go_without_planner(outage)
        world.start_planner()
        self.model.planner_restarted(is_whole)
        if not is_whole:
            self.account.forgive(*world.robots)
        if not is_whole:  # Until such a robot is heard, nothing says where it is.
            self.unplaced |= world.robots.keys() - world.controller.state.trips.keys()
            self.unaccounted |= self.unplaced & world.cut_off
        self.may_lack_target |= not is_whole and 'new' in nodes
        self.step(then)

    def check_replay(self):
        controller = self.world.controller
        if controller.recorder.is_writing and not controller.recorder.error:
            replayed, live = recover(self.world.journal).state, controller.state
            assert replayed == live
            assert (replayed.site.published, replayed.site.edits) == (
                live.site.published, live.site.edits)
            told, retold = self.world.timeline(), replayed_timeline(self.world.journal)
            if not controller.recorder.error:  # The disk may be too full for the latest alerts.
                assert (told.entries, told.spans) == (retold.entries, retold.spans)
                assert controller.timeline.fold.alerts == retold.alerts

    # Sequences that chance would seldom put together.

    @rule(verb=stops, unheard=st.sets(st.sampled_from(TEAM)), then=steps)
    def stop_on_a_full_disk_and_restart(self, verb, unheard, then):
        self.fill_disk(0, 0)
        self.world.cut_off |= unheard
        self.command(verb, [], 1)
        self.restart_planner(None, True, then)

    @rule(verb=stops, unheard=st.sets(st.sampled_from(TEAM)), then=steps)
    def stop_in_a_line_that_gets_damaged_and_restart(self, verb, unheard, then):
        self.world.cut_off |= unheard
        self.command(verb, [], 1)
        data = self.world.journal.path.read_bytes() if self.world.journal.path else b''
        if (at := data.rfind(b'"instructed"')) > 0:
            self.restart_planner(at / len(data), True, then)

    @rule(verb=st.sampled_from(['recall', 'recall', 'abort']), given_up=some_robots, then=steps,
          is_afresh=st.booleans())
    def begin_the_next_mission(self, verb, given_up, then, is_afresh=False):
        for name in given_up:
            self.change_team('declare_lost', name, 0)
        self.command(verb, [], 1)
        for _ in range(12 if verb == 'recall' else 0):
            if self.model.state.run is not None:
                self.step(1)
        if is_afresh:
            self.begin_afresh('reset', [], 1)
        self.select_the_knee(then)

    # Once everything works again.

    @rule()
    def mend_everything(self):
        world = self.world
        world.cut_off.clear()
        world.relay, world.drops_order, world.disk_limit = lambda it: [it], lambda it: False, None
        slowest = int(max(world.delay.values(), default=0) / SECONDS)
        world.delay.clear()
        published = self.model.published
        self.step(slowest + ROUND_TRIPS - 1)
        so_far = None
        # Time, a team mate's finding or the end of the mission may bring an order at any step.
        while so_far != self.model.published:
            so_far = self.model.published
            self.step(1)
            assert self.model.published - published <= 2 * ROUND_TRIPS * len(world.robots)
        snapshot = world.snapshot
        for robot in snapshot.robots:
            if robot.robot in world.robots and robot.state != 'lost':
                self.model.check_obedience(robot, snapshot)
        heard = {it.robot for it in snapshot.robots if it.in_contact and it.acknowledged}
        for order in world.timeline().open_orders:
            assert all(order.outcomes.get(name) != 'pending' for name in heard), order
        self.account.check_nothing_is_missing()

    def teardown(self):
        """Whatever has happened, the operator can bring every robot home and end the mission."""
        if not hasattr(self, 'model'):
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
        self.model.has_cause = True
        world.set_map(self.sites[0])
        if self.may_lack_target and 'new' not in world.controller.state.site.whole.node:
            world.controller.update_map(TARGET)  # A robot may be there, and so off the map.
        for area in world.snapshot.areas:
            world.controller.update_map(AreaEdit(name=area.name, remove=True))
        for step in world.snapshot.closed_arcs:
            world.controller.update_map(Edit(*step, reopen=True))
        for name in list(world.controller.state.trips) if (
                self.narrow or world.mission.chargers) else ():
            state = world.controller.state
            if is_alive_after_all(state, name) and (
                    occupied(state, name) or state.trips[name].supplies.charger):
                self.change_team('add_robot', name, ROUND_TRIPS)  # Only so does it leave its lane.
            elif state.is_lost(name):
                self.change_team('declare_lost', name, 0)  # A wreck keeps its section until then.
        for _ in range(3):
            self.command('recall', [], 0)
            for _ in range(20):
                if world.controller.state.run is not None:
                    for robot in world.robots.values():
                        robot.battery = 1.0  # Somebody has brought a fresh one.
                    world.step(6 * SECONDS)
                    self.check()
        assert world.controller.state.run is None, world.snapshot
        assert world.snapshot.targets_carried == ()
        state = world.controller.state
        for name, robot in world.robots.items():
            if name in state.site.whole.robot and not state.is_lost(name):
                assert math.dist(robot.follower.pose.position, (0, 0, 0)) <= 3, name


def test_auto_replan_copes_with_a_robot_that_is_on_an_arc_beyond_its_route():
    history = Histories()
    history.dispatch(readings=True, dose_factor=1, auto_replan=True, on_link_loss='return',
                     has_lanes=True, trails=[TRAILS[1]] * 2, first_steps=5, sites='timed tasks')
    history.change_link(name='robot_2', link='cut', chance=4170480, then=6)
    history.change_link(name='robot_1', link='slow', chance=22686, then=3)
    history.change_link(name='robot_1', link='lossy', chance=256, then=3)
    history.teardown()
    assert history.world.snapshot.phase == 'finished'


def test_a_stop_that_a_full_disk_keeps_out_of_the_first_journal_holds_the_robots():
    history = Histories()
    history.dispatch(readings=True, dose_factor=1, auto_replan=True, on_link_loss='hold',
                     has_lanes=True, trails=[TRAILS[2]] * 2, first_steps=0, sites='timed')
    assert history.world.journal.path is None
    history.stop_on_a_full_disk_and_restart(verb='pause', unheard={'robot_1'}, then=0)
    history.select_the_knee(then=3)
    history.teardown()


def test_the_operators_word_holds_through_any_history():
    run_state_machine_as_test(
        seed(int(os.environ.get('HISTORY_SEED', 0)))(Histories), settings=settings(
            max_examples=int(os.environ.get('HISTORIES', 150)), stateful_step_count=15,
            deadline=None, database=None, report_multiple_bugs=False,
            phases=[Phase.generate, *[Phase.shrink] * ('SHRINK' in os.environ)],
            suppress_health_check=list(HealthCheck)))
