"""The planner believes what a robot reports and it can check, and guesses nothing."""
from dataclasses import replace
from pathlib import Path

import pytest

from botohe_planner import load_mission, Mission, Node, Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import latest_run
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit
from botohe_planner.control.state import events
from botohe_planner.execution.protocol import (
    Action,
    ActionKind,
    Fact,
    FactKind,
    Outcome,
    Place,
    Pose,
)
from support.field import Field
from support.flights import codes, flying, position, progress, wait
from support.missions import two_way

OUT = {'cart': ['dock', 'valve', 'dock']}


def spur(metres=60, survival=1.0, arc=None, robot=None, **valve):
    """A valve along the x axis, which takes 60 s of work."""
    nodes = [Node('dock', position=(0, 0, 0)),
             Node('valve', 5, (metres, 0, 0), **{'dwell': 60} | valve)]
    arcs = [replace(each, **arc or {}) for each in two_way(('dock', 'valve', survival))]
    return Mission(nodes, arcs, 'dock', [Robot('cart', **robot or {})])


def tell(world, *facts, **changes):
    """Have the cart, whose real reports no longer arrive, say something else."""
    world.cut_off.add('cart')
    last = world.controller.state.newest['cart']
    taken = world.controller.state.members['cart'].facts_taken
    facts = tuple(replace(fact, number=taken + 1 + index) for index, fact in enumerate(facts))
    world.controller.hear(replace(last, **{
        'number': last.number + 1, 'seconds': world.controller.state.seconds, 'facts': facts,
    } | changes))


def fact(world, kind, seconds, place, x=None, **fields):
    dispatch = world.controller.state.members['cart'].order.sent.dispatch
    return Fact(0, kind, seconds, **{'dispatch': dispatch} | fields, place=place,
                pose=None if x is None else Pose((x, 0, 0)))


def success(world, x, **fields):
    return fact(world, FactKind.ENDED, 5, Place('valve', sequence=2), x, outcome=Outcome.DONE,
                action=Action('task 1 at valve', ActionKind.TASK), **fields)


def test_a_robot_that_only_says_that_it_has_finished_is_credited_nothing():
    wait(world := flying(spur(), OUT), 1)
    world.cut_off.add('cart')
    wait(world, 60)
    tell(world, state='finished', place=Place('dock', sequence=3), pose=Pose())
    assert (world.snapshot.reward_collected, progress(world, 'cart').distance) == (0, 0)
    assert 'doubt' in progress(world, 'cart').holds


@pytest.mark.parametrize(('seconds', 'reward'), [(0, 0), (30, 0), (60, 5)])
def test_work_counts_only_if_it_has_taken_its_time(seconds, reward):
    wait(world := flying(spur(), OUT), 1)
    world.cut_off.add('cart')
    wait(world, 60 + seconds)
    there = Place('valve', sequence=2)
    tell(world, fact(world, FactKind.ARRIVED, 60, there, 60),
         fact(world, FactKind.ENDED, 60 + seconds, there, 60, began=60, outcome=Outcome.DONE,
              action=Action('work 1 at valve', ActionKind.WORK)),
         place=there, pose=Pose((60, 0, 0)))
    assert world.snapshot.reward_collected == reward


@pytest.mark.parametrize(('x', 'fields', 'reward'), [
    (300, {}, 5), (0, {}, 0), (300, {'dispatch': 999}, 0), (300, {'dispatch': 0}, 0)],
    ids=['sound', 'from afar', 'under no such order', 'under no order'])
def test_a_task_counts_only_from_its_place_and_under_an_order(x, fields, reward):
    wait(world := flying(spur(300, task='look'), OUT), 301)
    tell(world, success(world, x, **fields))
    assert world.snapshot.reward_collected == reward


@pytest.mark.parametrize('x', [None, 300])
def test_a_task_does_not_count_before_its_robot_has_got_there(x):
    wait(world := flying(spur(300, task='look'), OUT), 1)
    tell(world, success(world, x))
    assert world.snapshot.reward_collected == 0


def test_a_robot_far_off_its_arc_is_held_and_does_not_count_as_home():
    mission = spur(100)
    shed = Node('shed', position=(50, 60, 0))
    world = flying(mission.replace(nodes=[*mission.nodes, shed],
                                   arcs=[*mission.arcs, *two_way(('shed', 'valve', 1.0))]), OUT)
    world.controller.update_map(AreaEdit(Circle(50, 60, 10), close=True))
    wait(world, 50)
    tell(world, pose=Pose((50, 60, 0)))
    cart = progress(world, 'cart')
    assert (cart.holds, cart.command, codes(world, 'cart', 'urgent')) == (
        ('stray',), 'hold', {'held'})
    order = world.controller.state.members['cart'].order.sent
    tell(world, state='finished', dispatch=order.dispatch, place=Place('dock', sequence=3))
    assert (progress(world, 'cart').at_home, world.snapshot.is_under_way) == (False, True)


def test_an_arrival_is_not_believed_from_a_pose_that_is_elsewhere():
    wait(world := flying(spur(78, dwell=0), OUT), 100)
    home = Place('dock', sequence=3)
    tell(world, fact(world, FactKind.ARRIVED, 100, home), state='finished', place=home,
         pose=Pose((78, 0, 0)))
    assert (progress(world, 'cart').at_home, progress(world, 'cart').holds) == (False, ('stray',))


def test_a_robot_may_be_as_far_from_the_straight_line_as_its_arc_can_bend():
    wait(world := flying(spur(60, arc={'length': 100}), OUT), 50)
    tell(world, pose=Pose((30, 39, 0)))
    assert progress(world, 'cart').holds == ()
    tell(world, pose=Pose((30, 50, 0)))
    assert progress(world, 'cart').holds == ('stray',)


def test_after_an_outage_a_robot_was_home_when_it_was(tmp_path):
    world = flying(spur(half_life=120), OUT, kind=Field, journal=Journal(tmp_path))
    wait(world, 10)
    world.go_without_planner(1200)
    world.start_planner()
    end = world.finish(most_steps=3)
    assert end.robots[0].budget.seconds == pytest.approx(180)
    assert (end.deliveries[0].time, end.reward_collected) == pytest.approx((120, 2.5))
    world.journal.close()


@pytest.mark.parametrize('readings', [True, False])
def test_after_an_outage_a_robot_was_lost_when_and_where_it_was(tmp_path, readings):
    mission = spur(100, survival=1e-9, arc={'dose_rate': 360})
    world = flying(mission, OUT, kind=Field, journal=Journal(tmp_path), readings=readings)
    wait(world, 10)
    world.go_without_planner(1200)
    world.start_planner()
    world.controller.hear(world.robots['cart'].report(world.now))
    true = world.robots['cart'].record[-1]
    log = world.controller.state.last_run.trips['cart'].log
    assert (log.last.seconds, log.last.dose) == pytest.approx((true.clock - 1, true.dose))
    assert 2 <= progress(world, 'cart').dose <= 8
    assert [(loss.node, loss.heading) for loss in world.snapshot.losses] == [('dock', 'valve')]
    world.journal.close()


def test_work_done_unheard_before_an_abort_counts():
    wait(world := flying(spur(), OUT, kind=Field), 1)
    world.cut_off.add('cart')
    wait(world, 130)
    world.controller.command('abort')
    world.cut_off.clear()
    wait(world, 2)
    assert (world.snapshot.phase, world.snapshot.reward_collected) == ('aborted', 5)


def test_a_robot_keeps_its_facts_until_they_are_on_disk(tmp_path):
    world = flying(spur(), OUT, kind=Field, journal=Journal(tmp_path))
    wait(world, 10)
    assert world.robots['cart'].follower.facts == []
    world.disk_limit = world.journal.path.stat().st_size
    wait(world, 115)
    assert world.snapshot.reward_collected == 5
    world.disk_limit = None
    world.start_planner()
    assert world.snapshot.reward_collected == 0
    wait(world, 3)
    assert world.snapshot.deliveries[0].time == pytest.approx(120)
    assert world.robots['cart'].follower.facts == []
    world.journal.close()


def test_a_robots_survival_includes_the_risk_of_its_work():
    mission = load_mission(Path(__file__).with_name('samples') / 'risky_work.yaml')
    world = flying(mission, OUT)
    world.step()
    shown = world.controller.preview(world.snapshot.plan_id), world.controller.dispatched
    survivals = [world.latched['cart'].survival, *(it.orders[0].survival for it in shown)]
    assert survivals == pytest.approx([0.538] * 3, abs=5e-4)


@pytest.mark.parametrize('value', [1, 2], ids=['plain', 'timed'])
def test_a_door_is_waited_at_on_each_pass_whatever_else_the_mission_has(value):
    nodes = [Node('dock', position=(0, 0, 0)), Node('door', 0, (10, 0, 0), dwell=7),
             Node('valve', 5, (20, 0, 0))]
    mission = Mission(nodes, two_way(('dock', 'door', 1.0), ('door', 'valve', 1.0)), 'dock',
                      [Robot('cart', value=value)])
    world = flying(mission, {'cart': ['dock', 'door', 'valve', 'door', 'dock']})
    wait(world, 16)
    assert position(world, 'cart') == (10, 0)
    assert world.finish().mission_seconds == 54


def test_the_journal_says_who_gave_each_order(tmp_path):
    world = flying(spur(), OUT, journal=Journal(tmp_path), auto_replan=True)
    world.controller.command('pause', by='north screen')
    world.controller.update_map(Edit(node='valve', reward=9), by='command line')
    world.save()
    world.journal.close()
    given = {(type(it.event), it.by) for it in latest_run(tmp_path).records if it.by}
    assert given == {(events.Instructed, 'north screen'), (events.MapEdited, 'command line')}


def test_a_second_process_that_reports_on_a_robot_has_it_held():
    wait(world := flying(spur(), OUT), 2)
    twin = replace(world.controller.state.newest['cart'], start_id='twin')
    for _ in range(25):
        world.controller.hear(twin)
        world.step()
    assert world.controller.state.members['cart'].holds['fault'].code == 'two_drivers'


def test_a_straggler_from_a_dead_start_does_not_oust_the_living_one_for_good():
    wait(world := flying(spur(), OUT), 2)
    living = world.controller.state.newest['cart']
    world.controller.hear(replace(living, start_id='dead'))
    wait(world, 30)
    state = world.controller.state
    assert state.newest['cart'].start_id == living.start_id
    assert 'two_drivers' not in {it.code for it in state.members['cart'].holds.values()}


def test_a_first_order_that_is_heard_late_shortens_no_work_and_falsifies_no_time():
    world = flying(spur(10), OUT)
    order, robot = world.controller.take_orders()[0].order, world.robots['cart']
    world.now += 100
    robot.take(order, world.now)
    world.now += 30
    assert world.finish().deliveries[0].time == pytest.approx(170)
