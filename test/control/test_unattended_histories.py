"""Random histories on a site that is worse than its map, in which the operator stops no robot.

HISTORIES sets how many are run, and HISTORY_SEED which.
"""
import contextlib
from dataclasses import replace
import math
import os
import random

import pytest

from botohe_planner import broken_rules, InputError, Mission, Node, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import AreaEdit, Circle
from botohe_planner.control.site.refilling import refilled
from botohe_planner.control.site.site import Site
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.protocol import FactKind, Reason
from botohe_planner.execution.readings import MIN_BATTERY, planned_drain
from botohe_planner.model.walk import walk
from support.field import Field
from support.lanes import narrowed
from support.missions import two_way
from support.shifts import check_chargers, check_load

PLACES = {f'n{x}{y}': (15 * x, 15 * y, 0) for x in range(3) for y in range(3)}
PASSAGES = [(f'n{x}{y}', other) for x in range(3) for y in range(3)
            for other in (f'n{x + 1}{y}', f'n{x}{y + 1}') if other in PLACES]
BASE = 'n00'
TEAM = ['robot_1', 'robot_2']
SECONDS = 1.0
OVERRUN = 1.02

_FIRST = 10_000 * int(os.environ.get('HISTORY_SEED', 0))
SEEDS = range(_FIRST, _FIRST + int(os.environ.get('HISTORIES', 60)))
ONCE_FAILED = [10284]
ONCE_FAILED_WITH_SORTIES = [47, 214]


def random_trail(draw):
    nodes = [BASE]
    for _ in range(draw.randint(2, 6)):
        nodes.append(draw.choice([other for ends in PASSAGES if nodes[-1] in ends
                                  for other in ends if other != nodes[-1]]))
    return nodes + nodes[-2::-1]


def random_site(draw, trails):
    """A grid with dose everywhere, and limits that the trails only just keep by the map."""
    nodes = [Node(name, draw.randint(1, 9), at, radio=draw.random() < 0.3,
                  dwell=draw.choice([0, 10]), dose_rate=draw.choice([20, 20, 200]))
             for name, at in PLACES.items()]
    arcs = [replace(arc, dose_rate=rate) for ends in PASSAGES
            for rate in [draw.choice([20, 60])] for arc in two_way((*ends, 1.0))]
    mission = Mission([replace(nodes[0], reward=0, dwell=0, dose_rate=0), *nodes[1:]], arcs, BASE,
                      list(map(Robot, TEAM)), repeat_arcs=True,
                      delivery=draw.choice(['arrival', 'radio']))
    walks = [walk(mission, mission.robot[name], trails[name]) for name in TEAM]
    return mission.replace(
        deadline=draw.uniform(1.1, 2) * max(it.seconds for it in walks),
        robots=[replace(it.robot, max_dose=draw.uniform(1.1, 2) * it.dose,
                        endurance=draw.uniform(1.1, 3) * it.seconds) for it in walks])


def with_sorties(draw, mission, trails):
    """Return the site with cargo and chargers for one robot, and trails that keep its rules."""
    chargers = {draw.choice(list(PLACES)), draw.choice([BASE, 'n11'])}
    depots = {BASE, draw.choice(list(PLACES))}
    mission = mission.replace(
        nodes=[replace(node, charger=1 if node.id in chargers else False, depot=node.id in depots,
                       demand=draw.choice([0, 1]) if node.reward else 0)
               for node in mission.nodes],
        robots=[Robot(name, endurance=draw.uniform(90, 200), capacity=2, reload_time=4,
                      recharge_time=draw.choice([10, 60]), reserve=draw.choice([0, 0.1]))
                for name in TEAM], deadline=None)
    routes = {}
    for robot in mission.robots:
        nodes = trails[robot.name]
        work = sorted({nodes.index(node) for node in nodes if node != BASE})
        routes[robot.name] = refilled(Site.of(mission), robot, Route(nodes, work))
    for delay in range(0, 1000, 20):
        last = routes['robot_2']
        routes['robot_2'] = Route(last, last.work, [(0, delay)], last.reloads, last.recharges)
        if not broken_rules(mission, routes):
            break
    walks = [walk(mission, mission.robot[name], routes[name]) for name in TEAM]
    return mission.replace(
        deadline=draw.uniform(1.1, 4) * max(it.seconds for it in walks),
        robots=[replace(it.robot, max_dose=draw.uniform(1.3, 8) * it.dose)
                for it in walks]), routes


class History:

    def __init__(self, seed, folder, has_sorties=False):
        self.draw = draw = random.Random(seed)
        trails = {name: random_trail(draw) for name in TEAM}
        self.lanes = [ends for ends in PASSAGES if seed % 3 == 0 and draw.random() < 0.3]
        self.mission = narrowed(random_site(draw, trails), *self.lanes)
        if has_sorties:
            self.mission, trails = with_sorties(draw, self.mission, trails)
        self.world = world = Field(
            self.mission, journal=Journal(folder), policy=Policy(), radio_range=5,
            speed=draw.uniform(0.7, 1), dose_factor=draw.uniform(1, 3),
            drain_factor=draw.uniform(1, 1.8 if has_sorties else 3))
        #: The circles that are closed, each with the first order that knows of it.
        self.closed = {}
        #: The robots that have lost a way home, or been kept from it.
        self.excused = set()
        #: By its own clock, when each robot that is cut off can first tell.
        self.cut_at = {}
        world.step()
        try:
            world.select(world.controller.submit(trails).plan.id)
        except InputError:  # Waiting for each other, they would not keep their limits.
            world.select(world.controller.submit({'robot_1': trails['robot_1']}).plan.id)

    def step(self, count):
        world = self.world
        for _ in range(count):
            if world.controller.state.run is None:
                return
            before = {name: it.follower.pose.position[:2] for name, it in world.robots.items()}
            world.step(SECONDS)
            check_chargers(world)
            for name, robot in world.robots.items():
                self.check_areas(name, before[name])
                reason = robot.follower.report(robot.clock).reason
                if reason in (Reason.UNRELEASED, Reason.CHARGER):
                    assert robot.in_contact, f'{name} waits where it cannot be heard'
                    if robot.follower.trail.order.nodes[-1:] == (BASE,) and self.lanes:
                        self.note_waiting(name)
                    if name in world.cut_off and self.mission.chargers and (
                            not self.could_have_turned_home(name)):
                        self.excused.add(name)

    def could_have_turned_home(self, name):
        """Tell whether a robot had the charge to get home where it knew that its link was cut."""
        true, mission = self.world.robots[name], self.mission
        ways, conditions = true.follower.trail.order.ways_home, true.conditions
        drain = planned_drain(mission.robot[name].endurance, MIN_BATTERY) * conditions.drain_factor
        moments = [(it.fact.place.node, it.fact.battery) for it in true.record
                   if it.clock > self.cut_at[name] and it.fact.kind is FactKind.DEPARTED]
        return any(
            node == BASE or ways[node].may_wait and (
                battery - drain * ways[node].seconds / conditions.speed >= MIN_BATTERY)
            for node, battery in (*moments, (true.follower.trail.place.node, true.battery)))

    def note_waiting(self, name):
        """Where a lane is the way home, a robot cannot help waiting for it."""
        follower = self.world.robots[name].follower
        ways = follower.trail.order.ways_home
        if follower.has_set_off and not all(way.released for way in ways.values()):
            self.excused.add(name)

    def check_areas(self, name, before):
        follower = self.world.robots[name].follower
        for circle, first_order in self.closed.values():
            centre = circle.x, circle.y
            enters = math.dist(centre, follower.pose.position[:2]) < circle.radius <= (
                math.dist(centre, before))
            assert not (enters and follower.order.dispatch >= first_order), (name, circle)

    def close_an_area(self):
        """Areas lie on few spots, so that they overlap."""
        draw, world = self.draw, self.world
        x, y = draw.choice([(30, 22), (22, 30), (30, 30), (15, 22)])
        circle = Circle(x + draw.uniform(-2, 2), y + draw.uniform(-2, 2), draw.uniform(3, 5))
        name, first_order = f'area_{world.now:.0f}', world.controller.state.dispatch + 1
        world.controller.update_map(AreaEdit(circle, close=True, name=name))
        self.closed[name] = circle, first_order
        closed = set(world.snapshot.closed_arcs)
        for name, robot in world.robots.items():
            order = robot.follower.trail.order
            ways = (way.waypoint for each in (order.ways_home, order.ways_to_charger,
                                              *order.other_ways) for way in each.values())
            place = robot.follower.trail.place
            if place.ends in closed or any((it.source, it.node) in closed for it in ways):
                self.excused.add(name)

    def remove_an_area(self):
        if self.closed:
            name = self.draw.choice(sorted(self.closed))
            self.world.controller.update_map(AreaEdit(name=name, remove=True))
            del self.closed[name]

    def publish_a_new_map(self):
        self.world.set_map(self.mission.replace(nodes=[
            replace(node, reward=node.reward and self.draw.randint(1, 9))
            for node in self.mission.nodes]))

    def cut_a_link(self):
        name = self.draw.choice(TEAM)
        self.world.cut_off ^= {name}
        self.cut_at[name] = self.world.robots[name].clock + Policy().contact_timeout

    def restart_the_planner(self):
        world = self.world
        world.publish()
        world.save()
        world.go_without_planner(self.draw.choice([0, 20]))
        world.start_planner()

    def run(self):
        mishaps = [self.close_an_area, self.close_an_area, self.remove_an_area,
                   self.publish_a_new_map, self.cut_a_link, self.restart_the_planner]
        for mishap in self.draw.choices(mishaps, k=self.draw.randint(0, 6)):
            self.step(self.draw.randint(1, 25))
            with contextlib.suppress(InputError):
                mishap()
        self.step(self.draw.choice([0, 200]))
        self.world.cut_off.clear()
        self.step(1500 if self.mission.chargers else 300)
        if self.world.controller.state.run is not None:
            self.bring_the_excused_home()
        assert self.world.controller.state.run is None, self.world.snapshot.alerts
        assert not self.world.controller.timeline.error
        for name in TEAM:
            check_load(self.world, name)
        for name in set(TEAM) - self.excused:
            self.check_limits(name)

    def bring_the_excused_home(self):
        """Only a robot that the status asks the operator about may be out for so long."""
        snapshot = self.world.snapshot
        for robot in snapshot.robots:
            if not robot.at_home:
                assert robot.holds or robot.waits_for or robot.robot in self.excused, robot
                self.excused.add(robot.robot)
        while self.closed:
            self.remove_an_area()
        for _ in range(3):
            for robot in self.world.robots.values():
                robot.conditions, robot.battery = replace(robot.conditions, drain_factor=0), 1.0
            self.step(2)
            self.world.controller.command('recall')
            self.step(400 if self.mission.chargers else 150)

    def check_limits(self, name):
        true, robot = self.world.robots[name], self.mission.robot[name]
        moves = [it for it in true.record if it.fact.kind in (FactKind.DEPARTED, FactKind.ARRIVED)]
        if moves:
            assert moves[-1].fact.seconds <= OVERRUN * self.mission.deadline, name
            assert robot.recharge_time or (
                moves[-1].clock - moves[0].clock <= OVERRUN * robot.endurance), name
            assert moves[-1].dose <= OVERRUN * robot.max_dose, name
            assert 1 - min(it.fact.battery for it in moves) <= OVERRUN * (1 - MIN_BATTERY), name


@pytest.mark.parametrize('seed', [*SEEDS, *ONCE_FAILED])
def test_limits_and_closed_areas_hold_and_the_mission_ends(seed, tmp_path):
    history = History(seed, tmp_path)
    with contextlib.closing(history.world.journal):
        history.run()


@pytest.mark.parametrize('seed', [*SEEDS[:len(SEEDS) // 4], *ONCE_FAILED_WITH_SORTIES])
def test_they_hold_with_sorties_and_no_charger_is_over_its_room(seed, tmp_path):
    history = History(seed, tmp_path, has_sorties=True)
    with contextlib.closing(history.world.journal):
        history.run()
