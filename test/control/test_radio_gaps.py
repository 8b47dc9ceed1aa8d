"""What the planner makes of a timed mission while it cannot hear a robot."""

import pytest

from botohe_planner import Route
from botohe_planner.cli.status import _lines, _notes
from botohe_planner.control.journal.files import Journal
from botohe_planner.execution.protocol import Outcome
from support.field import Field
from support.flights import alert, codes, said
from support.journals import corridor, OUT_AND_BACK
from support.survey import TRAILS
from support.timed_flights import cart, delivery, flying, proposal, safe, until


def test_silence_in_a_radio_gap_is_no_alarm_and_what_was_done_there_counts():
    world = until(flying(safe(), TRAILS, radio_range=5), 200)
    assert (cart(world).in_contact, cart(world).silence.until) == (False, 270)
    assert codes(world) == codes(world, 'cart', 'note') == {'out_of_range'}
    lines = _lines(world.snapshot, world.timeline())
    assert any('out of radio range' in line and 'due at 4 min 30 s' in line
               for line in lines)
    assert _notes(world.snapshot)[0].startswith('note: cart: out of radio range as planned')
    assert not any('visited' in line for line in lines)
    end = world.finish(5)
    assert (end.reward_collected, delivery(end, 'valve').time) == (8, pytest.approx(270))
    assert cart(world).dose == pytest.approx(1.5)


def test_work_is_not_credited_by_the_timetable_to_a_robot_that_held_for_its_link():
    trails = {'robot_1': Route(OUT_AND_BACK['robot_1'], (2,))}
    mission = corridor(nodes={'b': {'dwell': 20}}, deadline=600)
    world = until(flying(mission, trails, on_link_loss='hold', contact_timeout=5), 12)
    world.cut_off.add('robot_1')
    until(world, 100).cut_off.clear()
    world.step(5)
    assert (world.snapshot.robots[0].node, 'b' in world.snapshot.targets_delivered) == ('b', False)
    assert 'b' in until(world, 130).snapshot.targets_delivered


@pytest.mark.parametrize(('heard_again', 'done'), [(30, {'a', 'b'}), (36, {'b'})],
                         ids=['at its work, so it goes on', 'on its way home'])
def test_a_robot_that_is_to_go_home_for_its_link_is_credited_the_work_it_did(heard_again, done):
    trails = {'robot_1': Route(['base', 'a', 'b', 'a', 'base'], (2, 3))}
    mission = corridor(nodes={'a': {'dwell': 5}, 'b': {'dwell': 12}}, deadline=600)
    world = flying(mission, trails, kind=Field, on_link_loss='return', contact_timeout=5)
    until(world, 18).cut_off.add('robot_1')
    until(world, heard_again).drops_order = lambda order: True
    world.cut_off.clear()
    assert set(until(world, 60).snapshot.targets_delivered) == done
    record = world.robots['robot_1'].record
    assert {it.fact.place.node for it in record if it.fact.outcome is Outcome.DONE} == done


@pytest.mark.parametrize('restarts', [False, True])
def test_a_robot_that_is_lost_in_a_radio_gap_becomes_overdue(restarts, tmp_path):
    world = until(flying(safe(), TRAILS, radio_range=5, journal=Journal(tmp_path)), 200)
    world.robots['cart'].follower.lose()
    if restarts:
        world.start_planner()
    assert not codes(until(world, 300), level='urgent')
    code = 'overdue_after_restart' if restarts else 'overdue'
    overdue = alert(until(world, 340), code, 'urgent')
    assert (overdue.robots, overdue.fields) == (('cart',), {'node': 'mast', 'seconds': 270})
    assert proposal(world).mission.rewards['valve'] == 8


def test_a_radio_that_is_passed_between_two_steps_still_gets_the_finding():
    world = until(flying(safe(), TRAILS, radio_range=0.1), 280, step=7)
    assert world.snapshot.targets_delivered == ('valve',)


def test_work_that_was_dropped_too_late_for_the_robot_to_hear_still_costs_its_dose():
    mission = corridor(nodes={'b': {'dwell': 20, 'dose_rate': 3600}})
    trails = {'robot_1': Route(OUT_AND_BACK['robot_1'], (2,))}
    world = until(flying(mission, trails, kind=Field), 12)
    world.cut_off.add('robot_1')
    rest = Route(OUT_AND_BACK['robot_1'][1:], ())
    world.select(world.controller.submit({'robot_1': rest}).plan.id, replace=True)
    until(world, 45).cut_off.clear()
    assert until(world, 48).robots['robot_1'].dose == pytest.approx(20)
    assert world.snapshot.robots[0].dose == pytest.approx(20)


def test_a_goto_out_of_radio_range_says_so_and_how_long_the_robot_can_stay():
    world = until(flying(safe(), TRAILS, radio_range=5), 1)
    answer = said(world.controller.goto('cart', 'gauge'))
    assert answer['can_stay']['seconds'] == pytest.approx(180)
    assert 'no_radio_there' in answer
    assert world.finish(most_steps=200).robots[0].at_home
