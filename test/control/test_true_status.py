"""What the status says of flat, late and resting robots is true, and its advice works."""
import dataclasses

import pytest

from botohe_planner import Route
from botohe_planner.control.evidence.crossings import Excuse
from botohe_planner.control.evidence.earlier_losses import LossReader
from botohe_planner.control.forecast.changes import changes_of
from botohe_planner.control.forecast.past_remarks import notes_on_the_past
from botohe_planner.control.journal.files import Journal
from botohe_planner.execution.protocol import Reason
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import codes, entries, progress, refused, said, wait
from support.hazards import EAST as UNDER_ROOF
from support.hazards import seed_where, two_roofs
from support.shifts import corridor, ROUND
from support.timed_flights import cart, flying, until

TO_A, TO_C = Route(('dock', 'a', 'dock'), (1,)), Route(('dock', 'c', 'dock'), (1,))


def flat_near_its_charger(**options):
    world = flying(corridor(), {'cart': ROUND}, **options)
    until(world, 2, step=1).controller.command('pause')
    return until(world, 80)


def hear_late(world, seconds):
    """Let the cart's reports arrive that much later from now on."""
    on_the_way = []

    def relay(report):
        on_the_way.append((world.now + seconds, report))
        return [on_the_way.pop(0)[1]] if on_the_way[0][0] <= world.now else []

    world.relay = relay


def test_a_flat_robot_has_no_chance_and_brings_nothing_whatever_it_is_told():
    world = flat_near_its_charger()
    for verb in ('pause', 'resume', 'resume', 'abort', 'recall'):
        world.controller.command(verb)
        for _ in range(3):
            world.step()
            robot, snapshot = cart(world), world.snapshot
            assert (robot.battery, robot.survival, robot.charge_left) == (0, 0, 0)
            assert robot.budget.battery <= 0
            assert (robot.seconds_to_spare or 0) <= 0
            assert (snapshot.expected_survivors, snapshot.expected_reward) == (0, 0)
            assert 'will_not_get_home' in codes(world, level='urgent')
        change, = changes_of(world.controller.state, '', {'cart': Route(('dock',), ())}, {}).robots
        assert change.survival_now == change.survival == 0


def test_the_advice_for_a_flat_robot_ends_its_mission_and_blames_no_arc(tmp_path):
    world = flat_near_its_charger(journal=Journal(tmp_path))
    controller = world.controller
    assert said(controller.command('recall'))['cannot_set_off']['robot'] == 'cart'
    wait(world, 2)
    assert refused(controller.command, 'reset')['keeps_mission_open']['robots'] == ['cart']
    controller.command('declare_lost', ['cart'])
    wait(world, 2)
    assert notes_on_the_past(controller.state, controller.state.site) == []
    assert 'site_reset' in said(controller.command('reset'))
    assert [it.excuse for it in controller.timeline.fold.crossings.casualties] == [Excuse.FLAT]
    assert LossReader(tmp_path).read() == []


def test_a_flat_robot_that_gets_a_new_battery_comes_home():
    world = flat_near_its_charger()
    world.controller.command('recall')
    wait(world, 2)
    world.robots['cart'].battery = 1.0
    wait(world, 2)
    world.controller.command('resume')
    assert world.finish(most_steps=200).expected_survivors == 1


@pytest.mark.parametrize(('speed', 'is_shortened'), [(1, False), (0.6, True)])
def test_a_clock_that_a_late_order_has_set_is_not_taken_for_slow_driving(
        monkeypatch, speed, is_shortened):
    mission = corridor(cart={'speed': 0.25, 'endurance': 95})
    world = flying(mission, {'cart': TO_A}, speed=speed, contact_timeout=30)
    world.cut_off = {'cart'}
    wait(world, 6)
    world.cut_off.clear()
    with monkeypatch.context() as without_beacon:
        without_beacon.setattr(world.controller, 'receipts', list)
        world.step()
    wait(world, 30)
    assert bool(cart(world).given_up or entries(world, 'shortened_for_battery')) == is_shortened
    assert is_shortened or not [it for it in entries(world) if it.verb == 'shorten']


@pytest.mark.parametrize('overruns', [False, True])
def test_a_recharge_overruns_only_by_its_robots_own_word(overruns):
    world = until(flying(corridor(), {'cart': ROUND}, contact_timeout=60), 140)
    if overruns:
        report = world.robots['cart'].report(world.now)
        world.relay = lambda new: [
            dataclasses.replace(report, number=new.number, seconds=new.seconds)]
    else:
        hear_late(world, 30)
    assert ('refill_overruns' in codes(until(world, 170))) == overruns


def test_the_figures_of_a_robot_at_home_agree_with_its_battery():
    mission = corridor(('cart', 'mule'), nodes={'c': {'dwell': 30}})
    world = flying(mission, {'cart': TO_A, 'mule': TO_C}, contact_timeout=60)
    until(world, 30).cut_off = {'cart'}
    for seconds in (31, 45):
        robot = cart(until(world, seconds))
        assert robot.battery == robot.budget.battery == pytest.approx(0.625)
        assert robot.charge_left == pytest.approx(35)
    world.cut_off.clear()
    world.finish()
    world.step()
    world.step(200)
    robot = cart(world)
    assert (robot.battery, robot.budget.battery, robot.charge_left) == (1, 1, 60)


def test_a_robot_that_is_aborted_at_home_need_not_set_off():
    world = until(flying(corridor(deadline=220), {'cart': ROUND}), 60)
    world.controller.command('abort')
    for _ in range(4):
        world.step(20)
        robot = cart(world)
        assert (robot.seconds_to_spare, codes(world, level='urgent')) == (None, set())
        assert robot.budget.battery == robot.battery


@pytest.mark.parametrize(('room', 'gains'), [(1, [0.4, 0.2]), (2, [0.4, 0.4])])
def test_between_missions_simulated_robots_take_turns_at_a_charger(room, gains):
    world = Rehearsal(corridor(('cart', 'mule'), nodes={'dock': {'charger': room}}))
    for robot in world.robots.values():
        robot.battery = 0.6
    for _ in range(4):
        world.step(15)
    assert [it.battery - 0.6 for it in world.robots.values()] == pytest.approx(gains)


def test_a_recharge_before_setting_off_is_no_sortie():
    world = Rehearsal(corridor())
    world.step()
    trail = Route(ROUND, ROUND.work, recharges=(0, 4))
    told = said(world.select(world.controller.submit({'cart': trail}).plan.id))['trail_sorties']
    assert (told['sorties'], told['recharges']) == (cart(world).sorties, 1) == (2, 1)


@pytest.mark.parametrize(('survival', 'is_low'), [(1 - 0.9, False), (0.099, True)])
def test_a_tenth_is_not_less_than_a_tenth(survival, is_low):
    mission = corridor()
    mission = mission.replace(arcs=[
        dataclasses.replace(arc, survival=survival if arc.source == 'a' else 1.0)
        for arc in mission.arcs])
    assert ('low_survival' in codes(flying(mission, {'cart': TO_A}))) == is_low


def test_resume_names_the_limit_for_which_targets_are_given_up():
    world = flying(corridor(cart={'recharge_time': None, 'endurance': 200}),
                   {'cart': Route(ROUND, ROUND.work)}, drain_factor=1.5)
    until(world, 10).controller.command('pause')
    told = said(until(world, 70).controller.command('resume'))['gives_up_targets']
    assert told['short_of'] == cart(world).trimmed_for == Reason.BATTERY.value


def test_the_last_loss_closes_its_arcs_before_the_mission_is_finished():
    mission = two_roofs()
    name = mission.robots[0].name
    world = flying(mission, {name: UNDER_ROOF}, seed=seed_where(mission, 'east roof'))
    world.finish(100)
    assert progress(world, name).state == 'lost'
    told = [it.code for it in entries(world)]
    assert told[told.index('was_lost'):] == [
        'was_lost', 'hazard_rated', 'hazard_closes', 'mission_finished']
