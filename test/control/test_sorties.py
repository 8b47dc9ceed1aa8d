"""Reloads, recharges and planned waits in a mission."""
import dataclasses

import pytest

from botohe_planner import Plan, Route, Wind
from botohe_planner.analysis.choice import Choice
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.planning.fitting import fit
from botohe_planner.control.planning.replanning import situation_of
from botohe_planner.control.site.edits import Edit
from botohe_planner.execution.follower import Follower
from botohe_planner.execution.protocol import ActionKind, FactKind, Outcome, Reason
from botohe_planner.execution.readings import MIN_BATTERY
from botohe_planner.model.dose_price import DEFAULT_DOSE_COST
from support.deliveries import deliveries, delivery_plan, TRAIL
from support.field import Field
from support.flights import check_odds, codes, entries, quick_search, refused, said
from support.journals import replayed
from support.shifts import check_load, corridor, done, lowest_battery, ROUND
from support.timed_flights import cart, delivery, flying, until

RECHARGE, RELOAD = ActionKind.RECHARGE, ActionKind.RELOAD
ONE_GO = Route(ROUND, ROUND.work)


def test_a_flight_has_the_times_the_dose_and_the_sorties_of_its_plan():
    plan = delivery_plan()
    world = flying(plan.mission, {'cart': TRAIL})
    while world.controller.state.run:
        world.step(3)
        assert not codes(world, level='urgent')
    walked = plan.walks[0]
    assert {it.node: it.time for it in world.snapshot.deliveries} == pytest.approx(
        {node: finding.time for node, finding in walked.findings.items()})
    assert world.robots['cart'].dose == pytest.approx(walked.dose)
    assert (done(world, RELOAD), done(world, RECHARGE)) == (['dock', 'dock'], ['dock'])
    assert [it.code for it in entries(world) if it.kind == 'sortie'] == [
        'waits_as_planned', 'reloaded', 'waits_as_planned', 'reloaded', 'recharged']
    assert {'reloading', 'recharging'} < {it.activity for it in world.timeline().spans['cart']}
    assert not cart(world).broken_limits


def test_the_simulators_odds_agree_with_the_objectives_of_sorties():
    mission = deliveries(others=['mule'], nodes={
        'dock': {'charger': True, 'risk_per_second': 0.002}, 'c': {'half_life': 200}})
    mission = mission.replace(arcs=[dataclasses.replace(it, survival=0.95) for it in mission.arcs])
    mule = Route(('dock', 'c', 'dock', 'd', 'dock'), (1, 3), reloads=(2,), recharges=(2,))
    check_odds(Plan.from_trails(mission, {'cart': TRAIL, 'mule': mule}))


def test_the_snapshot_has_the_sortie_the_load_and_the_charge():
    world = flying(deliveries(), {'cart': TRAIL})
    robot = cart(until(world, 10))
    assert (robot.activity, robot.waits_until, robot.charge_left) == ('waiting', 30, 80)
    robot = cart(until(world, 50))
    assert (robot.sortie, robot.sorties, robot.load, robot.capacity) == (1, 3, 0, 2)
    assert (robot.next_recharge, robot.next_recharge_at) == ('dock', pytest.approx(88))
    assert robot.charge_left == pytest.approx(60)
    robot = cart(until(world, 150))
    assert (robot.activity, robot.refills_until, robot.load) == ('recharging', 211, 2)
    assert (robot.sortie, robot.sorties) == (2, 3)
    robot = cart(until(world, 220))
    assert (robot.sortie, robot.sorties, robot.next_recharge) == (3, 3, '')
    assert robot.charge_left == pytest.approx(71)


def test_a_late_robot_does_not_wait_as_well():
    mission = corridor(cart={'endurance': None})
    world = flying(mission, {'cart': Route(ROUND, ROUND.work, waits=((4, 40.0),))})
    until(world, 5).controller.command('pause')
    until(world, 30).controller.command('resume')
    assert delivery(world.finish(), 'c').time == pytest.approx(50 + 40 + 15)


def test_a_wait_before_setting_off_uses_no_endurance_and_no_dose():
    mission = corridor(cart={'recharge_time': None}, nodes={'dock': {'dose_rate': 360}})
    world = flying(mission, {'cart': Route(ROUND[:5], (1, 2), waits=((0, 500.0),))})
    assert not codes(until(world, 490, step=70), level='urgent')
    assert world.finish().reward_collected == 7
    assert (cart(world).dose, cart(world).broken_limits) == (0, ())


@pytest.mark.parametrize('is_heard', [True, False])
@pytest.mark.parametrize('conditions', [
    {'drain_factor': 1.15}, {'speed': 0.85, 'readings': False}])
def test_a_robot_that_runs_low_recharges_and_carries_on(is_heard, conditions):
    world = flying(corridor(cart={'endurance': 100}), {'cart': ONE_GO}, **conditions)
    world.step()
    world.cut_off = set() if is_heard else {'cart'}
    until(world, 500, step=2).cut_off.clear()
    assert world.finish().reward_collected == 10
    assert (done(world, RECHARGE), cart(world).broken_limits) == (['dock'], ())
    assert len(entries(world, 'goes_to_recharge')) >= 1
    assert (cart(world).given_up, codes(world, level='urgent')) == ((), set())


@pytest.mark.parametrize('task', ['', 'look'])
def test_a_robot_that_runs_low_at_work_on_a_charger_recharges_first(task):
    mission = corridor(nodes={'dock': {'charger': False},
                              'b': {'charger': True, 'dwell': 30, 'task': task}},
                       cart={'endurance': 75})
    world = flying(mission, {'cart': Route(ROUND[:5], (2,))})
    until(world, 22, step=1).cut_off = {'cart'}
    world.robots['cart'].battery = 0.42
    until(world, 300).cut_off.clear()
    assert until(world, 400).snapshot.targets_delivered == ('b',)
    assert set(done(world, RECHARGE)) == {'b'}
    assert lowest_battery(world) >= MIN_BATTERY


def test_a_robot_with_no_time_to_recharge_gives_up_its_poorest_target():
    world = flying(corridor(cart={'endurance': 100}, deadline=150), {'cart': ONE_GO},
                   drain_factor=1.15)
    assert world.finish().targets_open == ('d',)
    assert (done(world, RECHARGE), cart(world).broken_limits) == ([], ())


def test_the_reserve_is_used_in_flight_and_fails_no_replan():
    mission = corridor(cart={'reserve': 0.15, 'recharge_time': None})
    world = until(flying(mission, {'cart': Route(ROUND[:5], (1, 2))}), 5)
    world.controller.command('pause')
    until(world, 11).controller.command('resume')
    until(world, 45).controller.update_map(Edit(node='c', reward=9))
    problem = world.controller.searches.request.problem()
    assert len(problem.mission.notes) == 1
    assert (world.finish().reward_collected, cart(world).broken_limits) == (7, ())


def far_charger(**cart):
    """Home is at a's side, and the only charger is at c."""
    return corridor(cart={'start': 'd', 'end': 'b', 'endurance': 45} | cart,
                    nodes={'dock': {'charger': False}, 'c': {'charger': True}})


def test_a_recall_with_too_little_charge_goes_by_a_charger():
    trail = Route(('d', 'c', 'dock', 'a', 'b'), (0, 1, 3), recharges=(1,))
    world = until(flying(far_charger(endurance=42), {'cart': trail}), 10)
    assert said(world.controller.command('recall'))['goes_by_charger']['nodes'] == ['c']
    world.finish()
    assert (done(world, RECHARGE), cart(world).at_home) == (['c'], True)
    assert lowest_battery(world) >= MIN_BATTERY


def test_a_goto_ends_a_recharge_only_if_the_charge_will_do():
    world = until(flying(corridor(), {'cart': ROUND}), 60)
    world.controller.goto('cart', 'b')
    assert cart(until(world, 140)).activity == 'recharging'
    assert cart(until(world, 175)).node == 'b'
    world = until(flying(corridor(cart={'endurance': 200}), {'cart': ROUND}), 60)
    world.controller.goto('cart', 'b')
    assert (cart(until(world, 85)).node, done(world, RECHARGE)) == ('b', [])


def test_a_recharge_goes_on_through_a_pause_a_new_plan_and_a_restart(tmp_path):
    world = until(flying(corridor(), {'cart': ROUND}, journal=Journal(tmp_path), kind=Field), 60)
    world.controller.command('pause')
    until(world, 80).controller.command('resume')
    world.select(world.controller.submit({'cart': ['dock', 'c', 'dock']}).plan.id, replace=True)
    until(world, 100)
    assert recover(world.journal).state == world.controller.state
    assert replayed(world.journal).entries == world.timeline().entries
    world.start_planner()
    assert delivery(world.finish(), 'c').time == pytest.approx(165)
    world.journal.close()


def test_a_replan_knows_the_charge_the_load_and_a_recharge_in_progress():
    def robot_at(seconds):
        state = until(world, seconds, step=1).controller.state
        return situation_of(state, ['cart']).robots[0]

    world = flying(deliveries(), {'cart': TRAIL}, drain_factor=1.2)
    robot = robot_at(50)
    assert (robot.start, robot.used_capacity, robot.reserve) == ('dock', 2, 0.1)
    assert (robot.endurance, robot.used_endurance) == pytest.approx((80 / 1.2, 25))
    robot = robot_at(150)
    assert (robot.start_time, robot.used_endurance, robot.used_capacity) == pytest.approx(
        (211, 0, 0), abs=0.01)


def test_a_trail_that_is_joined_gets_the_reload_that_it_needs():
    world = until(flying(deliveries(), {'cart': Route(('dock', 'a', 'dock'), (1,))}), 17)
    trail = Route(('a', 'dock', 'b', 'dock'), (2,))
    world.select(world.controller.submit({'cart': trail}).plan.id, replace=True)
    assert (world.finish().reward_collected, done(world, RELOAD)) == (7, ['dock'])
    check_load(world, 'cart')


def test_a_shortened_trail_still_waits_for_a_window_where_that_is_cheap():
    hot = {'opens': 200, 'dose_rate': 3600}
    mission = corridor(cart={'endurance': None, 'max_dose': 12},
                       nodes={'c': hot, 'b': {'dose_rate': 3600, 'reward': 0.1}})
    trail = Route(ROUND[:6] + ('dock',), (1, 2, 5), waits=((3, 150.0),))
    world = flying(mission, {'cart': trail})
    world.step()
    world.controller.set_map(mission.replace(robots=[
        dataclasses.replace(mission.robots[0], max_dose=7)]))
    assert world.finish().targets_delivered == ('a', 'c')
    assert world.robots['cart'].dose == pytest.approx(5)


def test_a_new_map_without_the_charger_sends_the_robot_to_another():
    world = until(flying(corridor(), {'cart': ROUND}), 12)
    world.controller.set_map(corridor(nodes={'dock': {'charger': False}, 'a': {'charger': True}}))
    assert until(world, 900).snapshot.phase == 'finished'
    assert set(done(world, RECHARGE)) == {'a'}
    assert not cart(world).broken_limits


def test_a_real_search_replans_a_shift_after_a_loss():
    mission = deliveries(others=['mule'], nodes={'dock': {'charger': True}})
    mule = Route(('dock', 'd', 'dock'), (1,))
    world = flying(mission, {'cart': TRAIL, 'mule': mule}, search=quick_search, auto_replan=True)
    until(world, 20).robots['cart'].follower.lose()
    assert until(world, 900).snapshot.reward_collected == 10
    assert done(world, RECHARGE, 'mule')
    check_load(world, 'mule')


def test_a_drone_in_a_wind_flies_as_planned_and_backs_out_in_time():
    line = corridor(cart={'altitude': 30, 'speed': 2, 'recharge_time': None, 'endurance': 45},
                    wind=Wind(1, 270))
    trail = Route(ROUND[:5], (1, 2))
    assert flying(line, {'cart': trail}).finish().deliveries[-1].time == pytest.approx(10 + 20 / 3)
    world = flying(line, {'cart': trail}, drain_factor=2.2)
    world.step()
    world.cut_off = {'cart'}
    until(world, 100)
    assert world.robots['cart'].follower.trail.place.ends == ('dock',)
    assert lowest_battery(world) >= MIN_BATTERY - 0.01


def test_the_price_of_dose_reaches_submitted_trails_and_what_they_would_change():
    world = until(flying(deliveries({'max_dose': 10}), {'cart': TRAIL}, search=quick_search), 20)
    cool = world.controller.submit({'cart': ['dock']}).plan
    assert cool.dose_cost == world.controller.state.run.dose_cost == DEFAULT_DOSE_COST
    entry = world.controller.searches.catalogue.find(Choice.parse(cool.id), to_dispatch=False)
    assert fit(world.controller.state, entry).changes.dose_price == pytest.approx(-0.05 * 1 / 10)


class RealRobot:
    """A follower that nobody recharges: it gets to its waypoints at once."""

    def __init__(self, trail=ROUND, mission=None):
        self.world = world = flying(mission or corridor(), {'cart': trail})
        world.cut_off = {'cart'}
        self.follower = Follower('cart', start_tolerance=3, node='dock')
        self.follower.battery = 0.95
        self.step(3)
        world.controller.command('resume')

    def step(self, seconds):
        world, follower = self.world, self.follower
        for _ in range(seconds):
            world.controller.hear(follower.report(world.now))
            world.step()
            follower.take(world.latched['cart'], world.now)
            follower.hear(world.controller.receipts()[0], world.now)
            if follower.leg(world.now):
                follower.arrive(world.now)
        return self

    @property
    def reason(self):
        return self.follower.report(self.world.now).reason


def test_a_real_robot_stands_until_its_battery_reads_full():
    robot = RealRobot().step(60)
    assert (robot.reason, codes(robot.world) & {'swap_awaited'}) == (
        Reason.RECHARGING, {'swap_awaited'})
    assert 'refill_overruns' in codes(robot.step(90).world, level='warning')
    robot.follower.battery = 0.99
    assert robot.step(40).world.snapshot.reward_collected == 10


def test_the_operator_confirms_a_reload_and_a_swap_even_in_a_pause():
    trail = Route(('dock', 'a', 'dock', 'b', 'dock'), (1, 3), reloads=(2,), recharges=(2,))
    robot = RealRobot(trail, deliveries())
    controller = robot.world.controller
    assert 'not_at_a_refill' in refused(controller.command, 'swapped', ['cart'])
    assert robot.step(30).reason is Reason.RELOADING
    assert 'recharges_next' in said(controller.command('swapped', ['cart']))
    assert robot.step(5).reason is Reason.RECHARGING
    controller.command('pause')
    controller.command('swapped', ['cart'])
    assert robot.step(5).follower.running is None
    controller.command('resume')
    assert robot.step(20).world.snapshot.reward_collected == 7
    assert [it.status for it in entries(robot.world, 'swapped')] == ['acknowledged'] * 2


def test_a_robot_whose_recharge_fails_is_held_and_tries_again():
    robot = RealRobot().step(40)
    follower, world = robot.follower, robot.world
    follower.end_job(follower.job(world.now), Outcome.FAILED, 'no dock in sight')
    assert cart(robot.step(10).world).holds == ('fault',)
    world.controller.command('resume')
    assert robot.step(5).reason is Reason.RECHARGING
    follower.end_job(follower.job(world.now), Outcome.DONE)
    assert robot.step(40).world.snapshot.reward_collected == 10


def test_a_robot_does_no_work_that_it_has_no_load_for():
    world = flying(deliveries(), {'cart': TRAIL})
    order = world.controller.take_orders()[0].order
    robot = world.robots['cart']
    robot.take(dataclasses.replace(order, load=1.0), world.now)
    robot.advance(world.now + 60)
    assert [it.fact.outcome for it in robot.record if it.fact.kind is FactKind.ENDED
            and it.fact.place.node == 'a'] == [Outcome.MISSED]


def test_a_plan_on_show_has_its_waits_reloads_and_recharges():
    world = flying(deliveries(), {'cart': TRAIL})
    order, = world.controller.dispatched.orders
    again = Route(order.nodes, TRAIL.work, order.waits, order.reloads, order.recharges)
    assert Plan.from_trails(deliveries(), {'cart': again}).id == delivery_plan().id
    assert said(world.controller.dispatched)['trail_sorties']['sorties'] == 3
