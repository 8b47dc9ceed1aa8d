"""What the operator sets while the planner runs outlasts a restart."""
from dataclasses import replace

import pytest

from botohe_planner.control.controller import MissionController
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.state import Policy
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import alert, codes, flying, position, RING, wait
from support.missions import square


@pytest.fixture(params=['in a mission', 'between missions'])
def world(request, tmp_path):
    if request.param == 'in a mission':
        world = flying(square(), {'robot_1': RING}, journal=Journal(tmp_path))
    else:
        world = Rehearsal(square(), journal=Journal(tmp_path))
    yield world
    world.journal.close()


def choose(world, **choices):
    world.controller.set_policy(replace(world.controller.state.policy, **choices))
    world.step()


def policy_after_restart(world, **launch):
    world.policy = replace(world.policy, **launch)
    world.start_planner()
    return world.controller.state.policy


def test_choices_outlast_restarts_with_the_same_launch(world):
    choices = {'on_link_loss': 'hold', 'on_limit': 'continue', 'auto_replan': True,
               'min_battery': 0.3, 'contact_timeout': 2.0}
    choose(world, **choices, use_sim_time=True)
    for _ in range(2):
        assert policy_after_restart(world) == replace(world.policy, **choices)
    assert 'policy_reset' not in codes(world)


def test_a_robot_still_holds_for_a_lost_link_after_a_restart(tmp_path):
    world = flying(square(), {'robot_1': RING}, journal=Journal(tmp_path))
    choose(world, on_link_loss='hold')
    world.start_planner()
    wait(world, 2)
    world.cut_off.add('robot_1')
    wait(world, 20)
    assert position(world) < (10, 0)
    world.journal.close()


def test_the_status_names_a_kept_choice_until_it_is_set_back_for_good(world):
    choose(world, on_link_loss='hold')
    world.start_planner()
    assert alert(world, 'policy_kept').fields == {
        'name': 'on_link_loss', 'value': 'hold', 'launched': 'continue'}
    world.controller.set_map(square(survival=0.999))
    choose(world, on_link_loss='continue')
    assert 'policy_kept' not in codes(world)
    assert policy_after_restart(world).on_link_loss == 'continue'


def test_a_launch_with_another_value_is_the_later_word_on_that_parameter(world):
    choose(world, on_link_loss='hold', min_battery=0.3)
    policy = policy_after_restart(world, on_link_loss='return')
    assert (policy.on_link_loss, policy.min_battery) == ('return', 0.3)
    assert policy_after_restart(world, on_link_loss='continue').on_link_loss == 'continue'


def test_a_launch_that_newly_names_the_default_is_the_later_word_too(world):
    choose(world, auto_replan=True)
    controller = MissionController(
        Policy(), world.clocks(), recover(world.journal), named=['auto_replan'])
    assert not controller.state.policy.auto_replan


def test_a_choice_is_salvaged_from_beyond_damage(world):
    choose(world, on_link_loss='hold')
    lines = world.journal.path.read_text().split('\n')
    world.journal.path.write_text('\n'.join([*lines[:2], 'junk', *lines[3:]]))
    assert policy_after_restart(world).on_link_loss == 'hold'
