"""A robot that stands, for a late order or on an arc, still gets home within its limits."""
from collections import deque

import pytest

from botohe_planner import Mission, Node, Robot, Route
from botohe_planner.control.site.edits import Edit
from botohe_planner.execution.protocol import ActionKind, FactKind, Reason
from botohe_planner.execution.readings import MIN_BATTERY
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import alert, codes, position, said
from support.missions import two_way
from support.shifts import corridor, done, lowest_battery
from support.timed_flights import cart, flying, until

THERE = {'cart': Route(('dock', 'far', 'dock'), (1,))}


class LateOrders(Rehearsal):
    """Orders and receipts take ``lag`` seconds. Reports arrive at once."""

    lag = 0.0

    def new_robot(self, name):
        robot = super().new_robot(name)
        robot.take, robot.hear = self._delayed(robot.take), self._delayed(robot.hear)
        return robot

    def _delayed(self, deliver):
        on_the_way = deque()

        def send(message, now):
            on_the_way.append((now + self.lag, message))
            while on_the_way and on_the_way[0][0] <= now:
                deliver(on_the_way.popleft()[1], now)

        return send


def spur(deadline=None, **robot):
    """The only target is 60 m from the dock, and takes 100 s."""
    nodes = [Node('dock', 0, (0, 0, 0), charger=1), Node('far', 5, (60, 0, 0), dwell=100)]
    return Mission(nodes, two_way(('dock', 'far', 1.0)), 'dock', [Robot('cart', **robot)],
                   deadline=deadline, repeat_arcs=True)


def last_order_arrives_late(world, give, at):
    """The robot hears one more order, at a time, and nothing after that."""
    world.cut_off.add('cart')
    give()
    world.step()
    order = world.latched['cart']
    until(world, at, step=1).robots['cart'].take(order, world.now)
    assert world.robots['cart'].follower.report(world.robots['cart'].clock).reason is (
        Reason.OUTDATED)
    return world.robots['cart']


@pytest.mark.parametrize(('deadline', 'endurance', 'recharge_time'), [
    (300, None, None), (None, 300, None), (None, 300, 200)])
def test_a_robot_that_has_overtaken_its_order_goes_home_by_its_own_clock(
    deadline, endurance, recharge_time,
):
    mission = corridor(cart={'endurance': endurance, 'recharge_time': recharge_time},
                       deadline=deadline)
    world = until(flying(mission, {'cart': ['dock', 'a', 'b', 'a', 'dock']}), 3)
    robot = last_order_arrives_late(world, lambda: world.controller.command('recall'), at=20)
    assert position(until(world, 270), 'cart') == (15, 0)
    assert position(until(world, 301), 'cart') == (0, 0)
    assert done(world, ActionKind.WORK) == ['a']
    assert robot.record[-1].fact.seconds <= 300
    world.cut_off.clear()
    assert not world.finish(most_steps=20).robots[0].broken_limits


def test_an_outdated_order_does_not_stop_a_robot_on_its_way_to_a_charger():
    mission = corridor(nodes={'a': {'dwell': 10}, 'b': {'dwell': 10}})
    world = flying(mission, {'cart': ['dock', 'a', 'b', 'a', 'dock']}, drain_factor=1.3)
    until(world, 3).cut_off.add('cart')
    record = world.robots['cart'].record
    while not any(it.fact.kind in (FactKind.DIVERTED, FactKind.TURNED_HOME) for it in record):
        world.step()
    robot = last_order_arrives_late(world, lambda: world.controller.command('recall'),
                                    at=world.controller.state.seconds + 2)
    assert position(until(world, 60), 'cart') == (0, 0)
    assert robot.battery >= MIN_BATTERY - 0.01


def test_a_pause_outranks_the_limits_of_a_robot_that_has_overtaken_its_order():
    world = until(flying(corridor(deadline=100), {'cart': ['dock', 'a', 'b', 'a', 'dock']}), 3)
    last_order_arrives_late(world, lambda: world.controller.command('recall'), at=20)
    world.cut_off.clear()
    world.controller.command('pause')
    assert position(until(world, 120), 'cart') == (15, 0)


def test_the_battery_lasts_as_orders_come_later_and_later():
    world = flying(spur(2400, endurance=300, recharge_time=200), THERE, kind=LateOrders,
                   drain_factor=1.4)
    until(world, 2).lag = 70
    until(world, 50, step=2).lag = 240
    assert until(world, 100, step=2).controller.state.members['cart'].report.refuses
    assert position(until(world, 220), 'cart') == (0, 0)
    assert lowest_battery(world) >= MIN_BATTERY - 0.01


def held_on_a_closed_arc(**options):
    world = until(flying(spur(300), THERE, **options), 17)
    world.controller.update_map(Edit('dock', 'far', close=True))
    return until(world, 20)


def test_a_robot_on_a_closed_arc_is_sent_home_early_enough_for_a_slow_link():
    world = held_on_a_closed_arc(kind=LateOrders, contact_timeout=30)
    world.lag = 25
    end = world.finish(most_steps=400).robots[0]
    assert (end.at_home, end.broken_limits) == (True, ())


def test_the_status_says_that_a_held_robot_out_of_contact_cannot_be_sent_home():
    world = until(held_on_a_closed_arc(), 200)
    assert alert(world, 'must_set_off').fields['advice'].code == 'goes_home_itself'
    world.cut_off.add('cart')
    assert alert(until(world, 220), 'must_set_off').fields['advice'].code == 'stands_until_heard'


def paused_near_the_dock(seconds, verb='pause', **robot):
    world = until(flying(spur(endurance=300, **robot), THERE), 12)
    world.controller.command(verb)
    return until(world, seconds)


@pytest.mark.parametrize('robot', [{}, {'recharge_time': 200}])
@pytest.mark.parametrize('verb', ['pause', 'abort'])
def test_forecasts_and_recall_know_the_way_back_along_an_arc(verb, robot):
    world = paused_near_the_dock(270, verb, **robot)
    assert cart(world).seconds_to_spare == pytest.approx(300 - 270 - 12, abs=1)
    assert cart(world).survival == 1
    assert codes(world, level='urgent') <= {'must_set_off', 'runs_low', 'runs_late'}
    assert said(world.controller.command('recall')).keys() <= {'recalled', 'leaves_undone'}
    end = world.finish(most_steps=15).robots[0]
    assert (end.at_home, end.broken_limits) == (True, ())


def test_a_resumed_robot_turns_back_as_forecast():
    world = paused_near_the_dock(270)
    assert not said(world.controller.command('resume')).keys() & {'will_be_late', 'will_be_flat'}
    end = world.finish(most_steps=15).robots[0]
    assert (end.at_home, end.broken_limits) == (True, ())


def test_a_recalled_robot_with_time_enough_ends_its_arc():
    world = paused_near_the_dock(20)
    world.controller.command('recall')
    assert position(until(world, 40), 'cart') == (32, 0)
