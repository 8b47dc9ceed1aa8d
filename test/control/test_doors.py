"""An arc's delay, a map's origin and its keep-outs, in a mission."""
from dataclasses import replace
import math

import pytest

from botohe_planner import Arc, IterationLimit, Mission, Node, Origin, Plan, Robot, solve
from botohe_planner.analysis.left_out import beyond_reach
from botohe_planner.control.site.edits import NewTarget
from botohe_planner.execution.limits import Account, Effort
from botohe_planner.execution.protocol import WayHome, Waypoint
from botohe_planner.model.backdrop import Backdrop, Zone
from support.flights import codes, driven, flying, position, progress, refused, RING, said, wait
from support.journals import arrivals, journalled, stored
from support.missions import square, two_way

THERE_AND_BACK = {'cart': ['base', 'hall', 'lab', 'hall', 'base']}


def airlock(deadline=None, **robot):
    """It is 20 m to the hall, and 10 m on to the lab through an airlock of a minute."""
    nodes = [Node('base', 0, (0, 0, 0)), Node('hall', 1, (20, 0, 0)), Node('lab', 5, (30, 0, 0))]
    lock = [replace(arc, delay=60.0, dose_rate=360.0) for arc in two_way(('hall', 'lab', 1.0))]
    return Mission(nodes, [*two_way(('base', 'hall', 1.0)), *lock], 'base',
                   [Robot('cart', **robot)], deadline=deadline)


def fly(mission, trails=THERE_AND_BACK, **options):
    return flying(mission, trails, search=None, **options)


def test_a_delay_takes_time_dose_and_risk_whatever_the_speed():
    mission = airlock(speed=2)
    mission = mission.replace(arcs=[replace(arc, risk_per_second=0.001) for arc in mission.arcs])
    (walk,) = Plan.from_trails(mission, THERE_AND_BACK).walks
    assert walk.arrivals == [0, 10, 75, 140, 150]
    assert (walk.length, walk.dose, walk.survival) == pytest.approx((60, 13, math.exp(-0.15)))


@pytest.mark.parametrize('limit', [{'deadline': 179}, {'endurance': 179}, {'max_dose': 13.9}])
def test_a_place_behind_a_door_is_left_out_for_each_limit_that_the_delay_breaks(limit):
    front = solve(airlock(**limit), IterationLimit(1), threads=1)
    assert front.plans[-1].expected_reward == 1
    (why,) = beyond_reach(front.mission, [front.mission.node['lab']])
    assert ('a dose of 14' if 'max_dose' in limit else '3 min there and back') in why


def test_each_robot_takes_the_way_that_is_quicker_for_it():
    arcs = [Arc('base', 'door', 1.0, 10, delay=30), Arc('base', 'round', 1.0, 40),
            *(Arc(way, 'goal', 1.0, 0) for way in ('door', 'round')), Arc('goal', 'base', 1.0, 0)]
    for order in (1, -1):
        for name, closes, way in (('fast', 25, 'round'), ('slow', 60, 'door')):
            robots = [Robot('fast', speed=2, capabilities=['fast']),
                      Robot('slow', speed=0.5, capabilities=['slow'])][::order]
            nodes = [*map(Node, ('base', 'door', 'round')),
                     Node('goal', 1, closes=closes, needs=[name])]
            plan = solve(Mission(nodes, arcs, 'base', robots), IterationLimit(2), threads=1).knee
            assert plan.nodes_by_robot[name][1] == way


@pytest.mark.parametrize('is_heard', [True, False], ids=['in contact', 'out of contact'])
@pytest.mark.parametrize('speed', [1.0, 0.5])
def test_a_robot_is_not_thought_slower_for_a_door_nor_the_door_for_the_robot(speed, is_heard):
    seconds, dose = 120 + 60 / speed, 12 + 2 / speed
    wait(world := fly(airlock(seconds + 2, max_dose=dose + 0.1), speed=speed), 1)
    world.cut_off |= set() if is_heard else {'cart'}
    wait(world, 100)
    if is_heard:
        assert progress(world, 'cart').budget.seconds == pytest.approx(seconds)
        assert not codes(world, 'cart')
    wait(world, int(seconds) - 100)
    world.cut_off.clear()
    assert world.finish().reward_collected == 6
    assert arrivals(world, 'cart')[-1][0] - arrivals(world, 'cart')[0][0] == pytest.approx(
        seconds - 20 / speed)
    assert world.robots['cart'].dose == pytest.approx(dose)


@pytest.mark.parametrize('is_heard', [True, False], ids=['in contact', 'out of contact'])
def test_a_slow_robot_does_not_enter_a_door_that_it_could_not_come_back_through(is_heard):
    wait(world := fly(airlock(200), speed=0.5), 1)
    world.cut_off |= set() if is_heard else {'cart'}
    wait(world, 90)
    assert position(world, 'cart') == (0, 0)
    assert world.robots['cart'].dose == 0


def test_a_door_that_stood_open_does_not_hide_that_a_robot_is_slow():
    account, door = Account(), Waypoint('lab', seconds=70, delay=60)
    account.note_arc(40, Waypoint('hall', seconds=20))
    account.note_arc(20, door)
    assert account.pace == 2
    way = WayHome(door, seconds=90, dose=7, delay=60, delay_dose=6)
    assert account.after_way(Effort(0), way) == Effort(120, 8)


def test_a_target_that_is_added_beside_a_door_has_all_its_delay_from_either_side():
    wait(world := fly(airlock()), 1)
    world.controller.update_map(NewTarget('v', 24, 2, 1))
    whole = world.controller.state.site.whole
    assert [arc.delay for arc in whole.arcs_along(['hall', 'v_junction', 'lab'])] == [60, 60]
    assert whole.arc['v_junction', 'v'].delay == 0


def test_a_journal_keeps_the_origin_and_the_delays(tmp_path):
    mission = airlock().replace(origin=Origin(8.55, 47.37, 0.5))
    world = journalled(tmp_path, mission, THERE_AND_BACK)
    world.finish(20)
    assert driven(world, 'cart') == THERE_AND_BACK['cart']
    published = stored(world).last.site.published
    assert (published, published.origin) == (mission, mission.origin)


def test_the_same_map_with_an_origin_is_taken():
    world = fly(airlock())
    world.finish(20)
    world.controller.set_map(airlock().replace(origin=Origin(8, 47)))
    assert world.controller.state.site.mission.origin == Origin(8, 47)


def test_a_node_is_a_door_unless_it_is_a_target():
    nodes = [replace(node, dwell=5) for node in square().nodes]
    assert square().replace(nodes=nodes).doors == {'base': 5}


def with_keep_out(ring):
    return square(1, backdrop=Backdrop(zones=(Zone('pit', (ring,), (), keep_out=True),)))


def test_a_target_is_neither_added_in_a_keep_out_nor_joined_through_one():
    world = fly(with_keep_out(((1, 1), (9, 1), (9, 2), (1, 2))), {'robot_1': RING})
    update = world.controller.update_map
    assert refused(update, NewTarget('v', 5, 1.5, 1)) == {
        'target_in_obstacle': {'target': 'v', 'where': "in the keep-out 'pit'"}}
    assert said(update(NewTarget('v', 6, 3, 1)))['target_joined']['metres'] == pytest.approx(4)


def test_a_target_that_keep_outs_surround_is_refused():
    outline, hole = ((2, 2), (8, 2), (8, 8), (2, 8)), ((3, 3), (7, 3), (7, 7), (3, 7))
    moat = Backdrop(zones=(Zone('moat', (outline, hole), (), keep_out=True),))
    update = fly(square(1, backdrop=moat), {'robot_1': RING}).controller.update_map
    assert list(refused(update, NewTarget('v', 5, 5, 1))) == ['target_behind_keep_out']


def test_the_same_map_with_a_new_keep_out_is_taken_in_a_mission():
    world = fly(square(1), {'robot_1': RING})
    world.controller.update_map(NewTarget('v', 5, 1.5, 1))
    world.controller.set_map(with_keep_out(((1, 1), (9, 1), (9, 2), (1, 2))))
    site = world.controller.state.site
    assert (len(site.published.backdrop.keep_outs), site.dropped) == (1, ("the target 'v'",))
