"""A robot's own battery and dose replace the reckoning, and bring it home in time."""
from dataclasses import replace
from itertools import pairwise
import math

import pytest

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import latest_run
from botohe_planner.control.state.events import Measured
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import codes, flying, on_show, position, progress, said, wait

NODES = [f'n{index}' for index in range(11)]
OUT = {'cart': [*NODES, *NODES[-2::-1]]}


def gallery(rate=36, **robot):
    """200 s there and back, with a dose of 2 by the map."""
    nodes = [Node(name, 1, (10 * index, 0, 0), dose_rate=rate) for index, name in enumerate(NODES)]
    arcs = [Arc(*step, 1.0, dose_rate=rate) for step in pairwise(OUT['cart'])]
    return Mission([Node('n0', position=(0, 0, 0)), *nodes[1:]], arcs, 'n0',
                   [Robot('cart', **robot)])


def cart(world):
    return progress(world, 'cart')


def misread(world, **readings):
    world.relay = lambda report: [replace(report, **readings, facts=tuple(
        replace(fact, **readings) for fact in report.facts))]


def test_a_measured_dose_replaces_the_maps_and_corrects_the_forecast():
    wait(world := flying(gallery(max_dose=10), OUT, dose_factor=3), 55)
    assert (cart(world).dose, cart(world).dose_is_measured) == (pytest.approx(1.65), True)
    assert cart(world).budget.dose == pytest.approx(6)
    assert world.finish().robots[0].dose == pytest.approx(6)


def test_a_low_reading_does_not_lower_the_forecast_of_what_is_ahead():
    wait(world := flying(gallery(max_dose=10), OUT, dose_factor=0), 50)
    assert (cart(world).dose, cart(world).budget.dose) == pytest.approx((0, 1.5))


def test_only_the_rise_of_a_dosimeter_counts():
    world = flying(gallery(), OUT)
    world.robots['cart'].dose = world.robots['cart'].follower.dose = 250.0
    assert world.finish().robots[0].dose == pytest.approx(2)


def test_a_measured_drain_corrects_the_forecast_of_the_battery():
    wait(world := flying(gallery(endurance=900), OUT, drain_factor=2), 50)
    assert (cart(world).battery, cart(world).budget.battery) == pytest.approx((0.9, 0.6))


@pytest.mark.parametrize('is_heard', [True, False], ids=['in contact', 'out of contact'])
@pytest.mark.parametrize(('robot', 'truth', 'limit'), [
    ({'max_dose': 2.5}, {'dose_factor': 3}, 'dose'),
    ({'endurance': 250}, {'drain_factor': 3}, 'battery'),
    ({'endurance': 210}, {'speed': 0.5}, 'time')], ids=['dose', 'battery', 'time'])
def test_a_robot_comes_home_in_time_without_an_order(robot, truth, limit, is_heard):
    wait(world := flying(gallery(**robot), OUT, search=None, **truth), 1)
    world.cut_off |= set() if is_heard else {'cart'}
    seen, furthest, true = set(), 0, world.robots['cart']
    while position(world, 'cart') != (0, 0):
        seen, furthest = seen | codes(world), max(furthest, position(world, 'cart')[0])
        world.step()
    assert furthest >= 40
    assert true.dose <= robot.get('max_dose', math.inf)
    assert true.battery >= 0.1
    assert (f'shortened_for_{limit}' in seen) == is_heard
    world.cut_off.clear()
    assert world.finish(most_steps=5).reward_collected == furthest // 10
    trip = world.controller.state.last_run.trips['cart']
    assert (trip.trimmed_for if is_heard else trip.turned_home) == limit
    assert not trip.breaches


def test_a_robot_gives_up_work_that_its_dose_no_longer_allows():
    nodes = [Node('n0', position=(0, 0, 0)), Node('n1', 1, (10, 0, 0), dwell=100, dose_rate=36)]
    mission = Mission(nodes, [Arc('n0', 'n1', 1.0), Arc('n1', 'n0', 1.0)], 'n0',
                      [Robot('cart', max_dose=1.5)])
    end = flying(mission, {'cart': ['n0', 'n1', 'n0']}, dose_factor=3).finish()
    assert (end.reward_collected, end.robots[0].at_home) == (0, True)
    assert 0 < end.robots[0].dose <= 1.5


def test_a_robot_that_sets_off_with_a_low_battery_comes_home_in_time():
    wait(world := flying(gallery(endurance=900), OUT), 1)
    world.robots['cart'].battery = 0.2
    lowest = 1
    while position(world, 'cart') != (0, 0):
        world.step()
        lowest = min(lowest, world.robots['cart'].battery)
    assert lowest >= 0.09


def test_a_battery_is_kept_in_a_mission_that_has_no_limit():
    wait(world := flying(gallery(rate=0), OUT), 1)
    follower = world.robots['cart'].follower
    world.robots['cart'].conditions = replace(world.conditions, readings=False)
    follower.battery = 0.5
    while position(world, 'cart') != (0, 0):
        follower.battery -= 0.005
        world.step()
    assert 0.09 <= follower.battery <= 0.25


def test_a_plan_that_uses_all_of_its_limits_is_flown_whole():
    world = flying(gallery(endurance=200, max_dose=2), OUT)
    seen = set()
    while world.controller.state.run:
        seen |= codes(world, level='urgent')
        world.step()
    assert (world.snapshot.reward_collected, seen) == (10, set())


def test_a_proposal_keeps_the_limits_as_they_have_been_measured():
    wait(world := flying(gallery(max_dose=2.5), OUT, dose_factor=3, on_limit='continue'), 12)
    assert 'runs_hot' in codes(world, 'cart', 'urgent')
    world.select(max(on_show(world).front, key=lambda plan: plan.expected_reward).id, replace=True)
    end = world.finish()
    assert (end.reward_collected, end.robots[0].dose) == pytest.approx((4, 2.4))
    assert not world.controller.state.last_run.trips['cart'].turned_home


def test_with_on_limit_continue_a_battery_runs_flat():
    wait(world := flying(gallery(endurance=270), OUT, drain_factor=2, on_limit='continue'), 170)
    assert (*position(world, 'cart'), cart(world).battery) == pytest.approx((50, 0, 0))
    assert {'cannot_drive', 'broke_min_battery'} <= codes(world, 'cart', 'urgent')


@pytest.mark.parametrize(('readings', 'expected'), [
    ({'dose': None, 'battery': None}, {'dose_unmeasured', 'battery_unmeasured'}),
    ({'dose': -2, 'battery': 85}, {'dose_absurd', 'battery_absurd'}),
    ({'dose': 1e12, 'battery': -0.5}, {'dose_absurd', 'battery_absurd'})])
def test_a_reading_that_stops_or_is_absurd_falls_back_to_the_map(readings, expected):
    wait(world := flying(gallery(max_dose=10, endurance=900), OUT), 30)
    misread(world, **readings)
    wait(world, 30)
    robot = cart(world)
    assert codes(world, 'cart') == expected
    assert (robot.dose_is_measured, robot.battery_is_measured) == (False, False)
    assert (robot.dose, robot.battery) == pytest.approx((0.6, 0.94))


@pytest.mark.parametrize('jump', [-0.3, 90_000], ids=['reset', 'leap'])
def test_a_dosimeter_that_jumps_costs_and_gains_nothing(jump):
    wait(world := flying(gallery(max_dose=10), OUT), 32)
    world.robots['cart'].dose += jump
    wait(world, 20)
    assert codes(world, 'cart') == {'dose_jumped'}
    assert world.finish().robots[0].dose == pytest.approx(2, abs=0.35)


def test_a_noisy_battery_that_drains_takes_few_lines_of_the_journal(tmp_path):
    world = flying(gallery(endurance=400), OUT, journal=Journal(tmp_path), speed=0.6, search=None)
    world.relay = lambda it: [replace(it, battery=it.battery - 0.01 * (it.number % 3))]
    world.finish(0.1)
    world.journal.close()
    assert sum(isinstance(it.event, Measured) for it in latest_run(tmp_path).records) <= 45


def test_what_a_dosimeter_counts_after_its_robot_has_finished_is_no_part_of_the_mission():
    mission = gallery(max_dose=1).replace(robots=[Robot('cart', max_dose=1), Robot('mate')])
    wait(world := flying(mission, {'cart': ['n0', 'n1', 'n0'], 'mate': OUT['cart']}), 30)
    world.robots['cart'].follower.dose += 5
    wait(world, 10)
    assert (cart(world).dose, codes(world, 'cart')) == (pytest.approx(0.2), set())


def test_a_dispatch_says_whose_battery_is_too_low_to_set_off():
    world = Rehearsal(gallery(endurance=900))
    world.robots['cart'].follower.battery = 0.05
    world.step()
    assert said(world.select(world.controller.submit(OUT).plan.id))['is_flat']['battery'] == 0.05
