"""Sorties and shared hazards in the debrief."""
import dataclasses

import pytest

from botohe_planner import Route
from botohe_planner.cli import main
from botohe_planner.control.state.events import Routed
from botohe_planner.execution.protocol import Reason
from botohe_planner.web.debrief import debrief_html
from support import shifts
from support.browser import Page
from support.debriefs import budgets, causes, debrief, troubles
from support.deliveries import deliveries, TRAIL
from support.flights import wait
from support.hazards import EAST, seed_where, two_roofs, WEST
from support.journals import journalled, stored


def flown(folder, mission, trails, **options):
    world = journalled(folder, mission, trails, **options)
    world.finish()
    return world


def test_a_shift_that_goes_as_planned_has_the_plans_sorties_and_breaks_no_budget(tmp_path, capsys):
    account = debrief(flown(tmp_path, deliveries(cart={'range': 45}), {'cart': TRAIL}))
    [cart] = account.robots
    assert [(it.left, it.arrived, it.targets, it.charge_used, it.reloads, it.recharges)
            for it in cart.planned_sorties] == [
        (30, 55, ('a',), 33, True, False), (63, 88, ('b',), 66, True, True),
        (211, 236, ('c',), 25, False, False)]
    assert cart.sorties == cart.planned_sorties
    assert (cart.seconds, cart.planned_seconds) == pytest.approx((206, 206))
    used = budgets(cart)
    assert (used['endurance'].used, used['range'].used) == pytest.approx((66, 40))
    assert troubles(account) == []
    main(['debrief', account.journal])
    assert '3 sorties (planned 3), 2 reloads, 1 recharge' in capsys.readouterr().out


def test_a_robot_that_runs_low_has_a_sortie_more_than_planned(tmp_path):
    mission, one_go = shifts.corridor(cart={'endurance': 100}), Route(shifts.ROUND, (1, 2, 5, 6))
    account = debrief(flown(tmp_path, mission, {'cart': one_go}, drain_factor=1.15))
    [cart] = account.robots
    assert ([it.recharges for it in cart.sorties], len(cart.planned_sorties)) == ([True, False], 1)
    assert (causes(account), cart.broken_limits) == ({}, ())


def test_a_target_that_only_the_reserve_kept_out_says_so(tmp_path):
    mission = shifts.corridor(cart={'recharge_time': None, 'reserve': 0.4})
    account = debrief(flown(tmp_path, mission, {'cart': Route(['dock', 'a', 'dock'], [1])}))
    assert 'reserve' in next(it for it in account.targets if it.node == 'b').why_not[0]


def test_a_wait_for_a_charger_is_not_told_as_one_at_a_lane(browser, tmp_path, write):
    mission = shifts.corridor(('cart', 'mule'))
    late = Route(shifts.WEST, shifts.WEST.work, waits=((0, 100.0),), recharges=(2,))
    world = journalled(tmp_path / 'journal', mission, {'cart': shifts.EAST, 'mule': late})
    world.step(5)
    world.controller.command('pause', ['cart'])
    for _ in range(20):
        world.step()
    world.controller.command('resume', ['cart'])
    world.finish()
    run = stored(world)
    browser.get(write(debrief_html(run), 'page.html').as_uri())
    page = Page(browser)
    assert {it.get_attribute('class') for it in page.all('#course [data-robot=mule] i')} >= {
        'planned-wait', 'queueing', 'recharging'}
    assert page.all('#course .waiting') == []
    assert len(page.all('#flown tbody tr')) == 4
    browser.execute_script('jumpTo(140)')
    assert page.texts('#robots [data-title="waited for chargers"]')[0] == '0 s'
    assert 'cart recharging' in page['#map'].get_property('textContent')


def test_each_hazard_has_what_was_expected_and_what_became_of_it(tmp_path):
    mission = two_roofs(3)
    trails = {'robot_1': EAST, 'robot_2': EAST, 'robot_3': WEST}
    world = journalled(tmp_path, mission, trails, seed=seed_where(mission, 'east roof'),
                       departure_interval=40)
    wait(world, 210)
    world.controller.command('recall')
    wait(world, 30)
    account = debrief(world)
    east, west = account.shared_hazards
    assert (east.standing, east.chance) == ('struck', 1)
    assert east.planned_robots == ('robot_1', 'robot_2')
    assert (east.if_strikes.reward, east.if_not.reward) == pytest.approx((14, 20))
    assert (east.lost, east.crossed_by) == (('robot_1',), ())
    assert (west.standing, west.chance, west.crossed_by) == ('clear', 0, ('robot_3',))
    # The two under the east roof go together, so just one robot is lost only in the west.
    assert account.outcome.odds.survivors == pytest.approx((0.03, 0.07, 0.27, 0.63))
    assert account.outcome.odds.all_lost == pytest.approx(0.03)


def test_a_wait_for_leave_to_use_a_free_charger_counts_as_one_for_chargers(tmp_path):
    mission = shifts.corridor(('cart', 'mule'), cart={'endurance': 200})
    world = journalled(tmp_path, mission, {'cart': shifts.ROUND, 'mule': Route(['dock'], ())})
    world.step()
    cart = world.robots['cart']
    take, cart.take = cart.take, lambda *_: None  # It is heard, but gets no orders.
    wait(world, 89)
    assert world.controller.state.members['cart'].report.reason is Reason.CHARGER
    cart.take = take
    world.finish()
    assert debrief(world).robots[0].waited_for_chargers == pytest.approx(40, abs=2)


def reroute(world, route, **why):
    trip = world.controller.state.trips['cart']
    world.controller.add(dataclasses.replace(Routed.along('cart', trip.place, route), **why))


def test_a_shortening_that_is_taken_back_too_late_is_not_called_unconfirmed(tmp_path):
    whole = Route(['dock', 'a', 'b', 'a', 'dock'], [1, 2])
    world = journalled(tmp_path, shifts.corridor(), {'cart': whole})
    wait(world, 2)
    order = world.latched['cart']
    reroute(world, Route(whole, [2]), trimmed_for=Reason.BATTERY, given_up=('a',))
    reroute(world, whole, taken_back=('a',))
    first, skipped, *rest = order.waypoints
    world.cut_off.add('cart')
    world.robots['cart'].take(dataclasses.replace(order, dispatch=order.dispatch + 1, waypoints=(
        first, dataclasses.replace(skipped, actions=()), *rest)), world.now)
    wait(world, 12)
    world.cut_off.clear()
    world.finish()
    assert causes(debrief(world))['a'] == ('not_done',)


def test_a_target_for_which_a_robot_has_no_load_says_so(tmp_path):
    twice = Route(['dock', 'a', 'dock', 'b', 'dock'], [1, 3], reloads=[2])
    world = journalled(tmp_path, deliveries(), {'cart': twice})
    world.step()
    world.cut_off.add('cart')
    world.controller.set_map(deliveries(nodes={'dock': {'depot': False}}))
    world.cut_off.clear()
    world.finish()
    assert causes(debrief(world))['b'] == ('no_load',)


def test_a_target_that_the_way_by_a_charger_leaves_out_says_so(tmp_path):
    mission = shifts.corridor(nodes={'c': {'dwell': 0}})
    by_c = Route(['dock', 'a', 'dock', 'c', 'dock'], [1])
    world = journalled(tmp_path, mission, {'cart': by_c})
    wait(world, 2)
    reroute(world, Route(['dock', 'a', 'dock'], [1], recharges=[2]), diverts=True)
    world.finish()
    assert causes(debrief(world))['c'] == ('went_to_recharge',)
