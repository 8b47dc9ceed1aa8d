"""What a journal shows of the arcs, and what a later planner says of it."""
import dataclasses
import math
from pathlib import Path

import pytest

from botohe_planner import Robot
from botohe_planner.analysis.learning import learn
from botohe_planner.control.evidence.crossings import Crossings, Excuse
from botohe_planner.control.evidence.earlier_losses import EarlierLosses, LossReader
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.site.edits import Edit
from botohe_planner.model.backdrop import Backdrop, FREE, Grid
from botohe_planner.model.evidence import LossEvidence
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import codes, said, wait
from support.journals import (
    arrivals,
    AsIfReal,
    CORRIDOR,
    corridor,
    journalled,
    OUT_AND_BACK,
    stored,
)
from support.lanes import narrowed
from support.missions import square


def evidence(world):
    (trip,) = Crossings.of(stored(world)).trips()
    return trip


def casualty(world):
    (lost,) = Crossings.of(stored(world)).casualties
    return lost


def given_up_after(world, seconds):
    world.cut_off.add('robot_1')
    wait(world, seconds)
    world.controller.command('declare_lost', ['robot_1'])
    return world


@pytest.fixture
def world(tmp_path):
    """robot_1 is half way from a to b."""
    wait(world := journalled(tmp_path, corridor(), kind=AsIfReal), 15)
    return world


def test_a_robot_that_is_destroyed_has_its_crossings_its_loss_and_its_risk_factor(tmp_path):
    wait(world := journalled(tmp_path, corridor(robots=[Robot('robot_1', risk_factor=3)])), 25)
    world.robots['robot_1'].follower.lose()
    world.finish()
    trip = evidence(world)
    assert (trip.risk_factor, trip.crossed, trip.losses) == (
        3, (('base', 'a', 'b'),), (LossEvidence((('b', 'c'),)),))


def test_known_hazards_take_their_part_of_the_blame(tmp_path):
    mission = corridor()
    mission = mission.replace(
        arcs=[dataclasses.replace(arc, risk_per_second=1e-4) for arc in mission.arcs])
    wait(world := journalled(tmp_path, mission), 15)
    world.controller.update_map(Edit('a', 'b', survival=0.5))
    world.robots['robot_1'].follower.lose()
    world.finish()
    assert casualty(world).spared == pytest.approx(0.5 * math.exp(-1e-3))


@pytest.mark.parametrize(('policy', 'seconds', 'nodes'), [
    ('continue', 12, ('a', 'b', 'c', 'd')), ('continue', 200, (*OUT_AND_BACK['robot_1'][1:],)),
    ('hold', 200, ('a', 'b', 'c')), ('return', 200, ('a', 'b', 'c', 'b', 'a', 'base'))])
def test_a_silent_robot_was_lost_as_far_as_it_can_have_got(tmp_path, policy, seconds, nodes):
    wait(world := journalled(tmp_path, corridor(), on_link_loss=policy), 15)
    assert casualty(given_up_after(world, seconds)).nodes == nodes
    assert {node for _, node in arrivals(world)} <= {'a', *nodes}


def test_it_did_not_pass_a_radio_or_a_closed_arc(tmp_path):
    mission = corridor(nodes={'d': {'radio': True}}, delivery='radio')
    wait(world := journalled(tmp_path / 'radio', mission), 15)
    assert casualty(given_up_after(world, 200)).nodes == ('a', 'b', 'c', 'd')
    wait(world := journalled(tmp_path / 'closed', corridor()), 12)
    world.controller.update_map(Edit('c', 'd', close=True))
    wait(world, 3)
    assert casualty(given_up_after(world, 200)).nodes == ('a', 'b', 'c')


def test_it_did_not_enter_a_lane_for_which_it_was_not_cleared(tmp_path):
    wait(world := journalled(tmp_path, narrowed(corridor(robots=2), ('d', 'e')), dict.fromkeys(
        ('robot_1', 'robot_2'), OUT_AND_BACK['robot_1'])), 12)
    assert casualty(given_up_after(world, 200)).nodes == ('a', 'b', 'c', 'd')


def test_a_robot_that_falls_silent_while_paused_was_lost_where_it_stood(world):
    world.controller.command('pause', [])
    wait(world, 2)
    assert casualty(given_up_after(world, 60)).nodes == ('a', 'b')


@pytest.mark.parametrize('excuse', [Excuse.BLOCKED, Excuse.ABORTED])
@pytest.mark.parametrize('silence', [0, 30])
def test_a_robot_that_was_blocked_or_aborted_shows_only_what_it_crossed(world, excuse, silence):
    if excuse is Excuse.BLOCKED:
        world.robots['robot_1'].follower.block('rubble')
    else:
        world.controller.command('abort', [])
    wait(world, 2)
    assert casualty(given_up_after(world, silence)).excuse is excuse
    assert (evidence(world).crossed, evidence(world).losses) == ((('base', 'a'),), ())


def test_an_abort_that_came_too_late_excuses_nothing(world):
    world.cut_off.add('robot_1')
    wait(world, 8)
    world.controller.command('abort', [])
    assert casualty(given_up_after(world, 1)).excuse is None


def test_a_robot_that_is_heard_again_was_not_lost(world):
    early = evidence(given_up_after(world, 8))
    world.cut_off.clear()
    world.latched.clear()
    world.controller.take_orders()
    world.step()
    late = evidence(world)
    assert (len(early.losses), late.losses, casualty(world).excuse) == (1, (), Excuse.HEARD_AGAIN)
    assert learn(learn(corridor(0.9), [early]).mission, [late]).mission == learn(
        corridor(0.9), [late]).mission


def test_a_robot_that_takes_the_halt_before_it_is_heard_again_was_not_lost(world):
    given_up_after(world, 8).cut_off.clear()
    wait(world, 3)
    assert world.controller.state.member('robot_1').report.mission_id == ''
    assert casualty(world).excuse is Excuse.HEARD_AGAIN


@pytest.mark.parametrize('silence', [0, 8])
@pytest.mark.parametrize('is_replaced', [False, True])
def test_a_robot_that_is_brought_back_was_lost_only_if_another_turns_up_at_its_start(
        world, silence, is_replaced):
    given_up_after(world, silence)
    if is_replaced:
        world.robots['robot_1'] = world.new_robot('robot_1')
    world.controller.add_robot('robot_1')
    world.cut_off.clear()
    wait(world, 3)
    assert casualty(world).excuse is (None if is_replaced else Excuse.HEARD_AGAIN)


@pytest.mark.parametrize(('options', 'simulated'), [
    ({'kind': AsIfReal}, set()), ({}, {'robot_1'}),
    ({'kind': AsIfReal, 'use_sim_time': True}, {'robot_1'})])
def test_the_journal_says_who_was_simulated(tmp_path, options, simulated):
    (world := journalled(tmp_path, corridor(), **options)).finish(5)
    assert Crossings.of(stored(world)).simulated == simulated


def test_a_released_journal_has_its_loss_although_a_stop_came_with_it():
    run = read_run(Path(__file__).parents[1] / 'release' / 'journals' / 'loss.jsonl')
    assert [(trip.robot, trip.crossed, trip.losses) for trip in Crossings.of(run).trips()] == [
        ('robot_1', (('base', 'a'),), ()),
        ('robot_2', (('base', 'a'),), (LossEvidence((('a', 'b'),)),))]


def test_what_follows_damage_is_no_evidence(world):
    wait(world, 20)
    path = stored(given_up_after(world, 1)).path
    path.write_text(path.read_text().replace('"node": "b"', '"node": "junk"'))
    run = read_run(path)
    assert 'is damaged at line' in run.gaps[0]
    assert [(trip.crossed, trip.losses) for trip in Crossings.of(run).trips()] == [
        ((('base', 'a'),), ())]


def test_the_floor_plan_is_journalled_even_if_an_earlier_journal_had_none(tmp_path):
    (world := journalled(tmp_path, corridor())).finish(10)
    backdrop = Backdrop(Grid(bytes([FREE] * 4), 2, 1.0, (0.0, 0.0)))
    world.mission = corridor(backdrop=backdrop)
    world.start_planner()
    world.step()
    world.select(world.controller.submit(OUT_AND_BACK).plan.id)
    assert stored(world).last.site.published.backdrop == backdrop


def next_day(folder, mission):
    world = Rehearsal(mission, journal=Journal(folder))
    world.controller.earlier_losses = EarlierLosses(LossReader(folder).read(), folder)
    world.journal.close()
    return world


def preview(world, *nodes):
    plan = world.controller.submit({'robot_1': nodes}).plan
    return said(world.controller.preview(plan.id))


def test_a_later_planner_tells_of_the_loss_until_the_map_is_another(world, tmp_path):
    world.robots['robot_1'].follower.lose()
    world.finish()
    wait(world, 2)
    trip = evidence(world)
    (tmp_path / '000000.jsonl').write_text('"lost", and no journal')

    later = next_day(tmp_path, corridor())
    (alert,) = (it for it in later.snapshot.alerts if it.code == 'odds_unlearned')
    assert (alert.level, "robot_1 on 'a' -> 'b'" in alert.text) == ('warning', True)
    assert f'botohe learn MAP {tmp_path} --output' in later.snapshot.planner.warnings[0]
    passing = preview(later, *CORRIDOR[:3], 'a', 'base')['passes_loss_at_old_odds']['passing']
    assert passing.fields['robots'] == ['robot_1']
    assert 'avoids_losses' in preview(later, 'base', 'a', 'base')

    later = next_day(tmp_path, learn(corridor(), [trip]).mission)
    assert 'odds_changed' in codes(later, level='note')
    assert 'passes_loss' in preview(later, *CORRIDOR[:3], 'a', 'base')
    assert codes(next_day(tmp_path, square())).isdisjoint(
        {'earlier_losses', 'odds_changed', 'odds_unlearned'})
