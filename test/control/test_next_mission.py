"""What is done stays done: the next mission starts from where the earlier ones have left off."""
from dataclasses import replace
from pathlib import Path

import pytest

from botohe_planner import InputError, Mission, mission_after, Node, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.site.edits import Edit, NewTarget, RemoveTarget
from botohe_planner.model.idle_keys import idle_key_notes
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import (
    codes,
    entries,
    flying,
    on_show,
    progress,
    quick_search,
    refused,
    said,
    wait,
)
from support.missions import two_way

# Each trip takes 24 s and 20 m. That to a takes a dose of 1.
TO_A, TO_B = Route(['base', 'a', 'base'], [1]), Route(['base', 'b', 'base'], [1])


def ward(*others, base=None, **keys):
    nodes = [Node('base', 0, (0, 0, 0), **base or {}),
             Node('a', 5, (10, 0, 0), dwell=4, dose_rate=900, must_visit=not others),
             Node('b', 3, (0, 10, 0), dwell=4), Node('c', 2, (-10, 0, 0))]
    team = [Robot('robot_1', **{'endurance': 100, 'max_dose': 2.5} | keys), *others]
    return Mission(nodes, two_way(*(('base', node, 1.0) for node in 'abc')), 'base', team)


def as_real(world):
    world.relay = lambda report: [replace(report, time_scale=0.0)]


def flown(mission=None, *, is_real=False, readings=False, journal=None, steps=None):
    world = Rehearsal(mission or ward(), journal=journal, readings=readings)
    if is_real:
        as_real(world)
    world.step()
    fly(world, TO_A, steps)
    return world


def fly(world, trail, steps=None):
    sent = world.select(world.controller.submit({'robot_1': trail}).plan.id)
    wait(world, steps) if steps else world.finish(most_steps=100)
    return sent


def next_mission(world):
    return on_show(world).request.whole_mission


def start(mission, name='robot_1'):
    robot = mission.robot[name]
    return pytest.approx((robot.start_dose, robot.used_endurance), abs=1e-6)


def test_the_next_mission_leaves_out_what_is_delivered_and_starts_with_dose_and_charge():
    world = flown(ward(range=50))
    mission = next_mission(world)
    assert (mission.targets, mission.doors, start(mission)) == ({'b', 'c'}, {}, (1, 24))
    assert mission.robot['robot_1'].used_range == 20
    assert {'targets_done_before', 'starts_with_dose', 'starts_with_charge'} <= codes(world)
    sent = fly(world, TO_B)
    assert said(sent)['targets_done_before'] == {'number': 1, 'left': 2}
    snapshot = world.snapshot
    assert (snapshot.targets_done_before, snapshot.targets_delivered, snapshot.targets_open) == (
        ('a',), ('b',), ('c',))
    assert (snapshot.reward_collected, start(next_mission(world))) == (3, (1, 48))
    with pytest.raises(InputError):  # 40 of its 50 m are gone.
        world.controller.submit({'robot_1': ['base', 'c', 'base']})
    assert 'needs_recharging' in codes(world, 'robot_1', 'warning')
    world.controller.command('recharged')
    assert start(next_mission(world)) == (1, 0)
    fly(world, ['base', 'c', 'base'])
    assert 'all_done_before' in codes(world)


@pytest.mark.parametrize('left', [0, 9])
def test_the_next_mission_is_planned_once_all_that_can_be_carried_is_delivered(left):
    mission = ward(base={'depot': True}, capacity=2, reload_time=5)
    world = flown(mission.replace(nodes=[
        replace(node, demand={'a': 1, 'b': left}.get(node.id, 0)) for node in mission.nodes]))
    mission = next_mission(world)
    assert len(idle_key_notes(mission)) == bool(left)
    assert quick_search(on_show(world).request).plans[-1].expected_reward == (2 if left else 5)
    fly(world, ['base', 'c', 'base'])
    assert world.snapshot.targets_delivered == ('c',)


def test_reset_begins_afresh_or_forgets_one_robot_and_is_refused_in_a_mission():
    world = flown(steps=5)
    for verb in ('reset', 'recharged'):
        assert 'only_between_missions' in refused(world.controller.command, verb)
    world.finish()
    world.controller.command('reset', ['robot_1'])
    assert (next_mission(world).targets, start(next_mission(world))) == ({'b', 'c'}, (0, 0))
    assert said(world.controller.command('reset'))['site_reset'] == {'number': 1}
    assert (next_mission(world), world.snapshot.phase, codes(world)) == (ward(), 'idle', set())
    assert len(entries(world, 'reset')) == 2


def test_a_plan_from_before_the_last_mission_is_refused():
    world = Rehearsal(ward())
    world.step()
    plan_id = fly(world, TO_A).plan.id
    assert 'plan_from_before' in refused(world.select, plan_id)


@pytest.mark.parametrize('is_real', [True, False])
def test_a_restart_forgets_only_simulated_missions(tmp_path, is_real):
    world = flown(is_real=is_real, journal=Journal(tmp_path))
    expected = next_mission(world) if is_real else ward()
    for _ in range(2):
        world.start_planner()
        assert next_mission(world) == expected
        world.controller.set_map(ward(speed=2))  # This begins another file,
        world.controller.command('pause')  # and this writes it.
        world.save()
    assert progress(world).dose == pytest.approx(1 if is_real else 0)
    world.controller.command('reset')
    world.save()
    world.start_planner()
    assert next_mission(world) == ward()
    world.journal.close()


def test_a_rehearsal_between_real_missions_leaves_the_real_dose():
    world = flown(is_real=True)
    real, world.relay = next_mission(world), lambda report: [report]
    world.step()
    fly(world, TO_B)
    assert next_mission(world).targets == {'c'}
    as_real(world)
    world.step()
    assert next_mission(world) == real


def test_a_battery_s_reading_counts_before_the_reckoning_and_the_operator_s_word():
    world = flown(readings=True, is_real=True)
    for battery, used in ((0.55, 50), (0.57, 50), (0.82, 20), (0.05, 100), (0.97, 0), (0.55, 50)):
        world.relay = lambda report, it=battery: [replace(report, time_scale=0.0, battery=it)]
        world.step()
        assert start(next_mission(world)) == (1, used)
    assert 'battery_says_otherwise' in refused(world.controller.command, 'recharged')


@pytest.mark.parametrize(('base', 'used'), [({'charger': 1}, 0), ({}, 24)])
def test_a_robot_without_readings_is_full_once_it_has_stood_on_a_charger(base, used):
    world = flown(ward(base=base, recharge_time=30))
    world.step(28)
    assert start(next_mission(world)) == (1, 24)
    world.step(3)
    assert start(next_mission(world)) == (1, used)


def test_a_robot_that_has_used_up_its_dose_is_left_out():
    world = flown(ward(Robot('spare')))
    world.controller.set_map(ward(Robot('spare'), max_dose=0.9))
    assert list(next_mission(world).robot) == ['spare']
    assert 'dose_used_up' in codes(world, 'robot_1', 'warning')


@pytest.mark.parametrize(('change', 'is_done'), [
    ({'reward': 9}, True), ({'position': (10.5, 0, 0)}, True), ({'position': (14, 0, 0)}, False),
    ({'position': (10, 0, 4)}, False), ({'task': 'sample'}, False)])
def test_a_new_map_s_target_is_done_if_it_has_the_same_name_place_and_task(change, is_done):
    world, base, a, *others = flown(), *ward().nodes
    world.controller.set_map(ward().replace(nodes=[base, replace(a, **change), *others]))
    assert ('a' not in next_mission(world).targets) is is_done
    assert start(next_mission(world)) == (1, 24)
    world.controller.set_map(ward())
    assert 'a' not in next_mission(world).targets


def test_a_new_reward_or_adding_it_again_opens_a_target():
    world = flown()
    world.controller.update_map(NewTarget('new', 0, 12, 1))
    fly(world, world.controller.site.paths.between(Robot('any'), 'base', 'new') + [
        *world.controller.site.paths.between(Robot('any'), 'new', 'base')[1:]])
    assert {'a', 'new'}.isdisjoint(next_mission(world).targets)
    for edit in (Edit(node='a', reward=5), RemoveTarget('new'), NewTarget('new', 0, 12, 1)):
        world.controller.update_map(edit)
    assert {'a', 'new'} <= next_mission(world).targets
    assert next_mission(world).node['a'] == ward().node['a']


def test_an_aborted_mission_counts_for_the_next():
    world = Rehearsal(ward(), readings=False)
    world.step()
    first = fly(world, Route(['base', 'a', 'base', 'b', 'base'], [1, 3]), steps=24).plan.id
    world.controller.command('abort')
    wait(world, 2)
    assert (world.snapshot.phase, next_mission(world).targets) == ('aborted', {'b', 'c'})
    assert 'plan_from_before' in refused(world.select, first)
    fly(world, TO_B)
    assert (next_mission(world).targets, next_mission(world).robot['robot_1'].start_dose) == (
        {'c'}, pytest.approx(1))


@pytest.mark.parametrize('is_real', [True, False])
def test_a_finding_that_is_lost_with_its_robot_stays_open(is_real):
    world = flown(ward().replace(delivery='radio'), steps=18, is_real=is_real)
    world.robots['robot_1'].follower.lose()
    world.finish()
    wait(world, 2)
    # The simulator replaces a robot. A real one that is brought back has its dose.
    assert 'a' in next_mission(world).required
    assert next_mission(world).robot['robot_1'].start_dose == pytest.approx(1 if is_real else 0)


def test_a_journal_gives_the_planner_s_next_mission_offline(tmp_path):
    world = flown(journal=Journal(tmp_path))
    first, after_first = world.journal.path, next_mission(world)
    fly(world, TO_B)
    world.journal.close()
    assert mission_after(ward(), first) == after_first
    for journals in ([tmp_path], [world.journal.path, first, first]):
        assert mission_after(ward(), *journals) == next_mission(world)
    assert start(mission_after(ward(), tmp_path, recharged=True)) == (1, 0)
    assert mission_after(after_first, first) == after_first
    with pytest.raises(InputError):
        mission_after(ward(max_dose=0.5), first)


def test_the_doses_of_planners_that_knew_nothing_of_each_other_add_up(tmp_path):
    for name in 'xy':
        flown(ward(base={'charger': True}, recharge_time=900),
              journal=Journal(tmp_path / name)).journal.close()
    assert start(mission_after(ward(), tmp_path / 'x', tmp_path / 'y')) == (2, 0)


@pytest.mark.parametrize('name', ['finished', 'format_2/timed_finished', 'format_3/under_way'])
def test_a_journal_of_any_format_says_what_is_delivered(name):
    path = Path(__file__).parents[1] / 'release' / 'journals' / f'{name}.jsonl'
    last = read_run(path).last
    mission, delivered = last.site.published, (last.run or last.last_run).deliveries
    assert delivered
    assert mission_after(mission, path).targets == mission.targets.difference(delivered)


def lose_the_only_moving_robot(endurance=50, **options):
    world = flying(ward(Robot('idle', endurance=endurance)), {'robot_1': TO_A}, **options)
    world.controller.add_robot('spare', like='idle')
    wait(world, 3)
    world.robots['robot_1'].follower.lose()
    wait(world, 8)
    return world


def test_a_waiting_spare_keeps_the_mission_open_until_it_is_sent(tmp_path):
    world = lose_the_only_moving_robot(search=None, journal=Journal(tmp_path))
    mission_id = world.snapshot.mission_id
    world.start_planner()
    wait(world, 8)
    assert (world.snapshot.phase, 'spare_waits' in codes(world, 'spare')) == ('running', True)
    world.select(world.controller.submit({'spare': TO_A}).plan.id)
    end = world.finish(most_steps=100)
    assert (end.mission_id, end.targets_delivered) == (mission_id, ('a',))
    world.journal.close()


@pytest.mark.parametrize('verb', ['recall', 'abort', 'stay'])
def test_the_operator_ends_a_mission_that_waits_for_a_spare(verb):
    world = lose_the_only_moving_robot(search=None)
    if verb == 'stay':
        world.select(world.controller.submit({'spare': ['base']}).plan.id)
    else:
        world.controller.command(verb)
    wait(world, 3)
    assert world.controller.state.run is None


@pytest.mark.parametrize(('endurance', 'phase'), [(5, 'finished'), (50, 'running')])
def test_a_mission_waits_only_for_a_spare_that_can_do_something(endurance, phase):
    assert lose_the_only_moving_robot(endurance).snapshot.phase == phase
