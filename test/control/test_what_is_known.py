"""The snapshot tells what is known from what is forecast, and an order can be tried first."""
import pytest

from botohe_planner import Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import Edit
from botohe_planner.control.wording import gravest_first, level_of
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import codes, progress, refused, RING, said, wait
from support.missions import square
from support.survey import TRAILS
from support.timed_flights import cart, flying, safe, until


def test_a_silent_robot_has_when_it_was_heard_and_a_forecast_of_its_dose():
    world = until(flying(safe(), TRAILS), 100)
    assert (cart(world).is_forecast, cart(world).heard_at, cart(world).activity) == (
        False, None, 'moving')
    heard_at = world.now
    world.cut_off.add('cart')
    robot = cart(until(world, 200))
    assert (robot.is_forecast, robot.activity, robot.heard_at, robot.last_heard) == (
        True, 'silent', heard_at, 100)
    assert robot.dose < robot.dose_by_now == pytest.approx(world.robots['cart'].dose)
    assert robot.gets_home == robot.survival


def test_an_overdue_robot_keeps_neither_its_chance_nor_its_allowance():
    world = until(flying(safe(), TRAILS), 100)
    world.cut_off.add('cart')
    planned = cart(until(world, 200)).budget
    robot = cart(until(world, 1300, 50))
    assert ('overdue' in robot.concerns, robot.gets_home) == (True, None)
    assert robot.budget.dose == robot.dose_by_now > robot.budget.max_dose > planned.dose
    assert robot.budget.seconds == 1300


def test_a_silent_robot_is_not_forecast_by_an_order_that_it_has_not_heard():
    world = until(flying(safe(), TRAILS), 20)
    world.cut_off.add('cart')
    until(world, 30).controller.update_map(Edit(*cart(world).remaining[1:3], close=True))
    robot = cart(until(world, 200))
    assert (robot.gets_home, robot.budget.seconds >= 200) == (None, True)
    assert robot.budget.dose >= robot.dose_by_now == pytest.approx(world.robots['cart'].dose)
    assert codes(world) & {'closure_unheard', 'closed_arc_ahead'} == {'closure_unheard'}


def test_when_a_robot_was_last_heard_outlasts_a_restart(tmp_path):
    world = until(flying(safe(), TRAILS, journal=Journal(tmp_path)), 100)
    world.cut_off.add('cart')
    before = cart(until(world, 120))
    world.start_planner()
    assert (cart(world).heard_at, cart(world).last_heard) == (before.heard_at, 100)


def test_a_robot_whose_battery_will_not_last_does_not_get_home():
    wait(world := flying(square([Robot('robot_1', endurance=300)]), {'robot_1': RING}), 15)
    assert progress(world).gets_home == 1
    world.robots['robot_1'].battery = 0.0
    wait(world, 7)
    assert (progress(world).gets_home, world.snapshot.expected_survivors) == (0, 0)
    assert 'will_not_get_home' in codes(world, 'robot_1', 'urgent')


def test_a_robot_that_is_early_waits_for_its_window_and_is_not_at_work():
    robot = cart(world := until(flying(safe(), TRAILS), 135))
    assert (robot.activity, robot.waits_until, robot.works_until) == ('waiting', 150, None)
    robot = cart(until(world, 160))
    assert (robot.activity, robot.waits_until, robot.works_until) == ('working', None, 210)


def test_the_snapshot_tells_a_new_start_and_a_planner_without_a_valid_map():
    first = (world := Rehearsal(square())).snapshot
    world.start_planner()
    world.controller.reject_map(['it has no base'])
    assert (first.has_map, world.snapshot.has_map) == (True, False)
    assert '' != first.planner_id != world.snapshot.planner_id != ''


@pytest.mark.parametrize(('verb', 'paused_until', 'code', 'level'), [
    ('recall', 20, 'leaves_undone', 'warning'), ('resume', 600, 'gives_up_targets', 'warning'),
    ('recall', 900, 'will_be_late', 'urgent'), ('resume', 900, 'will_be_late', 'urgent')])
def test_a_preview_says_what_the_order_then_says_and_changes_nothing(
    tmp_path, verb, paused_until, code, level,
):
    world = until(flying(safe(), TRAILS, journal=Journal(tmp_path)), 15)
    control = world.controller
    control.command('pause')
    until(world, paused_until, 50)
    control.take_orders()
    before = control.state, control.recorder.serial, control.view().stops
    preview = control.preview_command(verb)
    assert (control.state, control.recorder.serial, control.view().stops) == before
    assert control.take_orders() == []
    gravest = gravest_first(preview.notes)[0]
    assert (gravest.code, level_of(gravest)) == (code, level)
    assert control.command(verb).notes == preview.notes


def test_a_goto_says_what_it_leaves_undone_and_a_plan_who_is_not_heard():
    world = Rehearsal(square(1))
    plan_id = world.controller.submit({'robot_1': RING}).plan.id
    assert 'not_heard_from' in said(world.controller.preview(plan_id))
    wait(world := flying(square(1), {'robot_1': RING}), 3)
    preview = world.controller.goto('robot_1', 'a', preview=True)
    assert said(preview)['leaves_undone']['nodes'] == ['b', 'c']
    assert list(refused(world.controller.preview_command, 'dance')) == ['not_a_verb']
