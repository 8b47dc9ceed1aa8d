"""Limits hold with nobody at the console, and one that is broken is never kept quiet."""
from dataclasses import replace

import pytest

from botohe_planner import Arc, Mission, Node, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit
from botohe_planner.execution.protocol import Reason
from support.flights import alert, codes, driven, flying, orders, position, progress, said, wait
from support.missions import two_way

PLACES = {'poor': (0, 20), 'rich': (20, 0), 'fair': (0, -20)}
TOUR = {'cart': ['base', 'fair', 'base', 'poor', 'base', 'rich', 'base']}


def star(rate=0, deadline=None, **robot):
    """Each of three targets takes 50 s: 20 m out, 10 s of work and 20 m back."""
    rewards = {'poor': 1, 'fair': 5, 'rich': 9}
    nodes = [Node(name, rewards[name], (*at, 0), dwell=10, dose_rate=rate)
             for name, at in PLACES.items()]
    arcs = [replace(arc, dose_rate=rate) for arc in two_way(*(('base', it, 1.0) for it in PLACES))]
    return Mission([Node('base', position=(0, 0, 0)), *nodes], arcs, 'base',
                   [Robot('cart', **robot)], deadline=deadline)


def fly(mission, trails=TOUR, **options):
    return flying(mission, trails, search=None, **options)


def cart(world):
    return progress(world, 'cart')


def true_dose(world):
    return world.robots['cart'].dose


@pytest.mark.parametrize(('mission', 'truth', 'code'), [
    (star(deadline=155), {'speed': 0.7}, 'shortened_for_time'),
    (star(360, max_dose=15), {'dose_factor': 1.4}, 'shortened_for_dose'),
    (star(endurance=300), {'drain_factor': 2.5}, 'shortened_for_battery')])
def test_a_robot_gives_up_its_poorest_target_and_keeps_the_richer_one_behind_it(
    mission, truth, code,
):
    wait(world := fly(mission, **truth), 45)
    assert code in codes(world, 'cart', 'warning')
    assert alert(world, 'has_given_up').fields['nodes'] == ('poor',)
    end = world.finish()
    assert (end.reward_collected, end.robots[0].broken_limits) == (14, ())


@pytest.mark.parametrize(('mission', 'truth', 'code'), [
    (star(deadline=155), {'speed': 0.7}, 'shortened_for_time'),
    (star(360, max_dose=15), {'dose_factor': 1.4}, 'shortened_for_dose'),
    (star(endurance=300), {'drain_factor': 2.5}, 'shortened_for_battery')])
def test_out_of_contact_a_robot_gives_up_its_poorest_target_by_itself(mission, truth, code):
    wait(world := fly(mission, **truth), 1)
    world.cut_off.add('cart')
    wait(world, 90)
    world.cut_off.clear()
    wait(world, 2)
    assert (code in codes(world, 'cart', 'warning'), cart(world).given_up) == (True, ('poor',))
    end = world.finish()
    assert (end.reward_collected, end.robots[0].broken_limits) == (14, ())
    assert 'poor' not in driven(world, 'cart')


def test_out_of_contact_a_robot_passes_poor_work_on_its_way_and_still_calls_at_a_radio():
    places = {'base': (0, 0), 'poor': (20, 0), 'relay': (20, 10), 'rich': (40, 0)}
    rewards = {'poor': 1, 'rich': 9}
    nodes = [Node(name, rewards.get(name, 0), (*at, 0), dwell=40 * (name in rewards),
                  radio=name == 'relay') for name, at in places.items()]
    arcs = two_way(('base', 'poor', 1.0), ('poor', 'relay', 1.0), ('poor', 'rich', 1.0))
    mission = Mission(nodes, arcs, 'base', [Robot('cart')], deadline=190, delivery='radio')
    trail = ['base', 'poor', 'relay', 'poor', 'rich', 'poor', 'base']
    wait(world := fly(mission, {'cart': trail}, speed=0.7), 1)
    world.cut_off.add('cart')
    wait(world, 200)
    world.cut_off.clear()
    end = world.finish(most_steps=5)
    assert (end.reward_collected, end.robots[0].broken_limits) == (9, ())
    assert driven(world, 'cart') == trail


def test_a_robot_that_was_slow_only_at_first_gets_its_targets_back():
    wait(world := fly(mission := star(deadline=190), speed=0.5), 12)
    assert cart(world).work != ('fair', 'poor', 'rich')
    world.robots['cart'].conditions = replace(world.conditions, speed=1)
    world.robots['cart'].station(mission, mission.robots[0])
    assert (world.finish().reward_collected, codes(world)) == (15, {'all_done_before'})


def test_a_rest_at_home_does_not_make_a_battery_seem_to_last_longer():
    mission = star(endurance=240)
    mission = mission.replace(robots=[*mission.robots, Robot('mate', speed=0.02)])
    slow = {'mate': ['base', 'poor', 'base']}
    wait(world := fly(mission, {'cart': ['base', 'fair', 'base']} | slow, drain_factor=3), 500)
    world.controller.goto('cart', 'rich')
    world.step()
    assert cart(world).budget.battery == pytest.approx(1 - 90 * 3 * 0.9 / 240, abs=0.02)


def test_a_required_stop_is_given_up_last():
    mission = star(deadline=155)
    mission = mission.replace(
        nodes=[replace(node, must_visit=node.id == 'poor') for node in mission.nodes])
    assert fly(mission, speed=0.7).finish().targets_delivered == ('fair', 'poor')


def test_a_target_that_a_team_mate_brings_is_given_up_before_a_poorer_one():
    mission = star(endurance=155)
    mission = mission.replace(robots=[*mission.robots, Robot('mate', speed=0.3)])
    world = fly(mission, TOUR | {'mate': ['base', 'rich', 'base']}, speed=0.7)
    assert world.finish().reward_collected == 15


def test_a_robot_that_may_end_anywhere_stops_within_its_limits():
    world = fly(star(deadline=135, end_anywhere=True), {'cart': TOUR['cart'][:-1]}, speed=0.7)
    end = world.finish()
    assert (end.mission_seconds <= 135, end.reward_collected) == (True, 14)


@pytest.mark.parametrize('is_heard', [True, False], ids=['in contact', 'out of contact'])
@pytest.mark.parametrize('truth', [{'speed': 0.5}, {'dose_factor': 3}, {'drain_factor': 3}])
def test_a_robot_turns_back_in_the_middle_of_an_arc(truth, is_heard):
    arcs = [Arc('base', 'far', 1.0, dose_rate=36), Arc('far', 'base', 1.0, dose_rate=36)]
    mission = Mission([Node('base', position=(0, 0, 0)), Node('far', 1, (100, 0, 0))], arcs,
                      'base', [Robot('cart', max_dose=2.1, endurance=210)])
    wait(world := fly(mission, {'cart': ['base', 'far', 'base']}, **truth), 1)
    world.cut_off |= set() if is_heard else {'cart'}
    wait(world, 210)
    assert position(world, 'cart') == (0, 0)
    assert (true_dose(world) <= 2.1, world.robots['cart'].battery >= 0.1) == (True, True)
    world.cut_off.clear()
    end = world.finish(most_steps=5)
    assert (end.reward_collected, end.robots[0].broken_limits) == (0, ())
    assert end.robots[0].dose == pytest.approx(true_dose(world))


def test_out_of_contact_a_robot_takes_the_cooler_way_home_if_the_safest_has_become_too_hot():
    places = {'base': (0, 0), 'cool': (0, 40), 'far': (40, 0), 'hall': (20, 0)}
    hot = two_way(('far', 'hall', 1.0), ('hall', 'base', 1.0))
    arcs = [*two_way(('base', 'cool', 0.99999), ('cool', 'far', 1.0)),
            *(replace(arc, dose_rate=180) for arc in hot)]
    mission = Mission([Node(name, 1, (*at, 0)) for name, at in places.items()], arcs, 'base',
                      [Robot('cart', max_dose=3)])
    wait(world := fly(mission, {'cart': [*places, 'base']}, dose_factor=3), 1)
    world.cut_off.add('cart')
    wait(world, 250)
    assert (position(world, 'cart'), true_dose(world) <= 3) == ((0, 0), True)


def test_a_robot_keeps_out_of_hot_ground_that_a_team_mate_has_found_hotter_than_its_map():
    places = {'base': (0, 0), 'cool': (0, 40), 'far': (40, 0), 'hall': (20, 0), 'spot': (-5, 0)}
    hot = two_way(('far', 'hall', 1.0), ('hall', 'base', 1.0), ('base', 'spot', 1.0))
    arcs = [*two_way(('base', 'cool', 1.0), ('cool', 'far', 1.0)),
            *(replace(arc, dose_rate=180) for arc in hot)]
    mission = Mission([Node(name, 1, (*at, 0)) for name, at in places.items()], arcs, 'base',
                      [Robot('cart', max_dose=3), Robot('mate', max_dose=9)])
    trails = {'cart': ['base', 'cool', 'far', 'hall', 'base'], 'mate': ['base', 'spot', 'base']}
    wait(world := fly(mission, trails, dose_factor=2), 30)
    world.cut_off.add('cart')
    wait(world, 250)
    assert (position(world, 'cart'), true_dose(world)) == ((0, 0), 0)


def corridor(hot_reward=0, **robot):
    """base, cool, hot and far, 10 m apart. A second at `hot` costs a dose of 0.1."""
    nodes = [Node('base', position=(0, 0, 0)), Node('cool', position=(10, 0, 0)),
             Node('hot', hot_reward, (20, 0, 0), dose_rate=360), Node('far', 1, (30, 0, 0))]
    arcs = two_way(('base', 'cool', 1.0), ('cool', 'hot', 1.0), ('hot', 'far', 1.0))
    return Mission(nodes, arcs, 'base', [Robot('cart', max_dose=10, **robot)])


THROUGH = {'cart': ['base', 'cool', 'hot', 'far', 'hot', 'cool', 'base']}


def test_a_robot_waits_for_a_closed_arc_where_that_is_cheap_and_goes_on_when_it_opens():
    wait(world := fly(corridor(), THROUGH), 3)
    world.controller.update_map(Edit('hot', 'far', close=True))
    wait(world, 200)
    assert (position(world, 'cart'), true_dose(world)) == ((10, 0), 0)
    world.controller.update_map(Edit('hot', 'far', reopen=True))
    assert world.finish().reward_collected == 1


def test_after_its_work_at_a_hot_node_a_robot_steps_back_to_wait_for_a_closed_arc():
    wait(world := fly(corridor(hot_reward=1), THROUGH), 3)
    world.controller.update_map(Edit('hot', 'far', close=True))
    wait(world, 200)
    assert (position(world, 'cart'), true_dose(world) < 0.2) == ((10, 0), True)
    world.controller.update_map(Edit('hot', 'far', reopen=True))
    assert world.finish().reward_collected == 2


def test_out_of_contact_a_robot_that_waits_at_a_hot_node_leaves_in_time():
    wait(world := fly(corridor(hot_reward=1), THROUGH), 3)
    world.controller.update_map(Edit('hot', 'far', close=True))
    wait(world, 2)
    world.cut_off.add('cart')
    wait(world, 180)
    assert (position(world, 'cart'), 9 < true_dose(world) <= 10) == ((0, 0), True)


def ring(**robot):
    """A triangle, whose first side is 100 m long."""
    places = {'base': (0, 0), 'far': (100, 0), 'side': (50, 30)}
    arcs = two_way(('base', 'far', 1.0), ('far', 'side', 1.0), ('side', 'base', 1.0))
    return Mission([Node(name, 1, (*at, 0)) for name, at in places.items()], arcs, 'base',
                   [Robot('cart', **robot)])


ROUND = {'cart': ['base', 'far', 'side', 'base']}
BEHIND = AreaEdit(Circle(10, 0, 3), close=True, name='fire')


@pytest.mark.parametrize('verb', [None, 'recall'])
def test_a_robot_that_has_passed_an_area_when_it_is_closed_drives_on(verb):
    wait(world := fly(ring(endurance=230), ROUND), 20)
    world.controller.update_map(BEHIND)
    if verb:
        world.controller.command(verb)
    assert world.finish(most_steps=230).robots[0].broken_limits == ()
    assert driven(world, 'cart') == ROUND['cart']


def test_out_of_contact_a_robot_does_not_back_into_a_closed_area_for_a_limit():
    wait(world := fly(mission := ring(endurance=230), ROUND), 20)
    world.controller.update_map(BEHIND)
    wait(world, 2)
    world.cut_off.add('cart')
    world.robots['cart'].conditions = replace(world.conditions, speed=0.5)
    world.robots['cart'].station(mission, mission.robots[0])
    wait(world, 170)
    assert position(world, 'cart')[1] > 0


@pytest.mark.parametrize('is_backing', [False, True])
def test_a_robot_that_is_shut_in_enters_no_closed_area_until_it_is_resumed(is_backing):
    wait(world := fly(ring(endurance=230), ROUND), 20)
    world.controller.update_map(Edit('base', 'far', close=True))
    if is_backing:
        world.controller.command('recall')
        wait(world, 2)
    world.controller.update_map(BEHIND)
    wait(world, 150)
    assert alert(world, 'must_set_off').fields['advice'].code == 'shut_in'
    assert 'stays_shut_in' in said(world.controller.command('recall'))
    wait(world, 20)
    assert position(world, 'cart')[0] >= 18
    assert said(world.controller.command('resume'))['drives_over_closed_arc']['node'] == 'base'
    assert world.finish(most_steps=30).robots[0].at_home


def test_a_robot_that_is_sent_over_a_closed_arc_stops_for_an_area_that_is_closed_there_later():
    wait(world := fly(ring(), ROUND), 20)
    world.controller.update_map(Edit('base', 'far', close=True))
    wait(world, 2)
    world.controller.command('resume')
    wait(world, 10)
    world.controller.update_map(AreaEdit(Circle(60, 0, 3), close=True))
    wait(world, 100)
    assert position(world, 'cart') == (30, 0)


def test_a_shorter_trail_that_its_robot_has_not_heard_is_not_told_as_a_fact():
    world = fly(star(deadline=155), speed=0.7)
    while not cart(world).giving_up:
        world.step()
    world.cut_off.add('cart')
    for seconds in 0, 10:  # Also before its silence has been noticed
        wait(world, seconds)
        assert codes(world) & {'shortening_unheard', 'has_given_up', 'shortened_for_time'} == {
            'shortening_unheard'}
        assert (cart(world).giving_up, cart(world).given_up) == (('poor',), ())
        assert orders(world)[-1] == ('shorten', 'time limit', {'cart': 'pending'})
    world.cut_off.clear()
    wait(world, 3)
    assert (cart(world).giving_up, cart(world).given_up) == ((), ('poor',))
    assert ('shorten', 'time limit', {'cart': 'acknowledged'}) in orders(world)


@pytest.mark.parametrize('mishap', ['blocked', 'closed under it', 'released'])
def test_a_robot_that_stands_for_want_of_a_route_goes_home_at_the_last_moment(mishap):
    wait(world := fly(star(360, max_dose=15)), 10)
    if mishap == 'blocked':
        world.robots['cart'].follower.block('rubble')
    elif mishap == 'closed under it':
        world.controller.update_map(Edit('base', 'fair', close=True))
    else:
        world.controller.command('abort')
        world.controller.command('release', ['cart'])
    wait(world, 70)
    assert position(world, 'cart') == (0, -10)
    assert alert(world, 'must_set_off').fields['advice'].code == 'goes_home_itself'
    end = world.finish(most_steps=100)
    assert (end.robots[0].at_home, 14 < true_dose(world) <= 15) == (True, True)


def paused_at_work(**options):
    wait(world := fly(star(360, deadline=200, max_dose=15), **options), 25)
    world.controller.command('pause')
    return world


@pytest.mark.parametrize('advice', ['resume', 'recall'])
def test_a_paused_robot_has_a_true_countdown_and_the_advice_works_until_its_end(advice):
    wait(world := paused_at_work(), 50)
    first = alert(world, 'must_set_off', 'urgent')
    wait(world, first.fields['seconds'] - 3)
    last = alert(world, 'must_set_off', 'urgent')
    assert (last.fields['seconds'], last.fields['advice'].code) == (3, 'resume_shortens')
    assert (last.gist, last.text != first.text) == (first.gist, True)
    answer = said(world.controller.command(advice))
    assert 'will_be_over_dose' not in answer
    if advice == 'resume':
        assert answer['gives_up_targets']['nodes'] == ('poor', 'rich')
    assert world.finish().robots[0].broken_limits == ()
    assert 14 < true_dose(world) <= 15


def test_a_pause_takes_no_target_away_until_the_robot_is_resumed():
    wait(world := paused_at_work(), 40)
    assert cart(world).work == ('poor', 'rich')
    assert world.snapshot.expected_reward == 14
    assert said(world.controller.command('resume'))['gives_up_targets']['nodes'] == ('poor',)


def test_a_breach_is_urgent_and_outlasts_a_restart_and_the_mission(tmp_path):
    wait(world := paused_at_work(journal=Journal(tmp_path)), 115)
    assert codes(world, 'cart', 'urgent') >= {'too_late_to_set_off'}
    assert cart(world).broken_limits == ()
    wait(world, 270)
    assert position(world, 'cart') == (0, -20)
    assert cart(world).broken_limits == ('max_dose', 'deadline')
    breach = alert(world, 'broke_max_dose', 'urgent').fields
    assert (breach['used'], breach['limit']) == pytest.approx((41, 15))
    assert not {'runs_hot', 'runs_late'} & codes(world)
    world.start_planner()
    wait(world, 2)
    world.controller.command('recall')
    assert world.finish().robots[0].broken_limits == ('max_dose', 'deadline')
    assert codes(world, 'cart', 'urgent') == {'broke_max_dose', 'broke_deadline'}


def test_a_breach_out_of_contact_is_told_with_the_robots_first_report():
    wait(world := fly(star(endurance=200), speed=0.65, on_limit='continue'), 1)
    world.cut_off.add('cart')
    wait(world, 400)
    assert cart(world).broken_limits == ()
    world.cut_off.clear()
    assert world.finish(most_steps=5).robots[0].broken_limits == ('endurance', 'min_battery')


def test_a_robot_that_was_home_in_time_unheard_has_broken_nothing():
    wait(world := fly(star(deadline=160)), 1)
    world.cut_off.add('cart')
    wait(world, 400)
    world.cut_off.clear()
    assert world.finish().robots[0].broken_limits == ()


def test_a_recalled_robot_that_is_slow_changes_to_the_quicker_way():
    places = {'base': (0, 0), 'a': (60, 0), 'b': (40, 0), 'round': (20, 30)}
    arcs = two_way(('base', 'a', 1.0), ('a', 'b', 1.0), ('b', 'base', 0.999), ('b', 'round', 1.0),
                   ('round', 'base', 1.0))
    mission = Mission([Node(name, 1, (*at, 0)) for name, at in places.items()],
                      [arc for arc in arcs if (arc.source, arc.target) != ('a', 'base')], 'base',
                      [Robot('cart')], deadline=163)
    wait(world := fly(mission, {'cart': Route(['base', 'a', 'b', 'base'], (1,))}), 59)
    world.controller.command('recall')
    assert 'round' in cart(world).remaining
    world.robots['cart'].conditions = replace(world.conditions, speed=0.6)
    world.robots['cart'].station(mission, mission.robots[0])
    assert world.finish().mission_seconds <= 163
    assert driven(world, 'cart') == ['base', 'a', 'b', 'base']
    assert world.controller.state.last_run.trips['cart'].trimmed_for is Reason.TIME
