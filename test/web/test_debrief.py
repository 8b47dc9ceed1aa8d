"""The debrief against the simulator's own record."""
import dataclasses
from pathlib import Path

import pytest

from botohe_planner import choose, load_mission, Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.site.edits import Edit
from botohe_planner.study.rehearsal import Rehearsal
from botohe_planner.web.debrief.account import debrief_of
from support.debriefs import causes, debrief, hot_corridor
from support.flights import quick_search, RING, wait
from support.journals import arrivals, corridor, journalled, loss, OUT_AND_BACK
from support.lanes import dead_end, TO_THE_END
from support.missions import square

RELEASED = Path(__file__).parents[1] / 'release' / 'journals'

# The mission begins one step after the simulator's clock, and a report comes within a step.
BEGAN = STEP = 1.0


def lines(account, *kinds):
    return [entry.text for entry in account.timeline if entry.kind in kinds]


def why_not(account):
    return {target.node: '; '.join(target.why_not) for target in account.targets if target.why_not}


def spans(robot):
    return [(pytest.approx(span.seconds), span.activity) for span in robot.spans]


def losses(world):
    return {name: entry for name in world.robots if (entry := loss(world, name))}


def assert_as_witnessed(account, world):
    mission = world.mission
    for robot in account.robots:
        path = (robot.path[0], *(node for _, node in arrivals(world, robot.robot)))
        assert robot.path == path
        assert robot.distance == pytest.approx(sum(map(mission.length, mission.arcs_along(path))))
        assert (robot.fate == 'lost') == (robot.robot in losses(world))
        for time, node in arrivals(world, robot.robot):
            assert any(fix.node == node and fix.seconds + BEGAN == pytest.approx(time)
                       for fix in robot.track)
        assert not any(fix.is_estimated for fix in robot.track)
    assert {lost.robot: (lost.nodes, lost.seconds + BEGAN) for lost in account.losses} == {
        name: (entry.fact.place.ends, pytest.approx(entry.clock))
        for name, entry in losses(world).items()}


@pytest.mark.parametrize('seed', range(3))
def test_a_mission_with_losses_and_replans_is_told_as_it_happened(
        seed, tmp_path, museum, museum_front):
    plan = choose(museum_front, 'reward>=9')
    world = journalled(tmp_path, museum, plan.nodes_by_robot, search=quick_search, seed=seed,
                       auto_replan=True)
    world.finish()
    assert_as_witnessed(account := debrief(world), world)
    first = {}
    for time, name, node in sorted((time, robot, node) for robot in world.robots
                                   for time, node in arrivals(world, robot)):
        first.setdefault(node, {}).setdefault(name, time - BEGAN)
    assert {target.node for target in account.targets} == museum.targets
    for target in account.targets:
        assert (target.node in first) == (not target.why_not)
        if visits := first.get(target.node):
            assert visits[target.robot] == pytest.approx(min(visits.values()), abs=1e-6)
            assert target.reached == pytest.approx(visits[target.robot], abs=1e-6)
    outcome = account.outcome
    assert outcome.reward == pytest.approx(sum(museum.node[node].reward for node in first))
    assert (outcome.survivors, outcome.plan_id, outcome.planned_reward, account.ending) == (
        3 - len(losses(world)), plan.id, plan.expected_reward, 'finished')
    assert len(lines(account, 'loss')) == len(losses(world)) > 0


@pytest.mark.parametrize('readings', [False, True])
def test_times_and_doses_are_the_simulators_also_through_radio_gaps(tmp_path, readings):
    mission = load_mission('pump_house')
    mission = mission.replace(
        nodes=[dataclasses.replace(node, risk_per_second=0) for node in mission.nodes],
        arcs=[dataclasses.replace(arc, survival=1, risk_per_second=0) for arc in mission.arcs])
    world = Rehearsal(
        mission, quick_search, journal=Journal(tmp_path), radio_range=3, readings=readings)
    world.step()
    world.select('robot_cost=0')
    world.finish()
    account = debrief(world)
    for robot in account.robots:
        assert robot.path[1:] == tuple(node for _, node in arrivals(world, robot.robot))
        assert robot.dose == pytest.approx(world.robots[robot.robot].dose)
        assert robot.dose_is_measured == readings
        assert robot.seconds == pytest.approx(robot.planned_seconds, abs=3 * STEP)
    delivered = [target for target in account.targets if target.robot]
    assert any(robot.silences for robot in account.robots)
    assert not any(target.is_estimated for target in delivered)
    for target in delivered:
        times = [time for time, node in arrivals(world, target.robot) if node == target.node]
        assert min(abs(time - BEGAN - target.reached) for time in times) < 1e-6
    assert account.outcome.odds.so_poor == 1  # Without risk, though some reward fades by a delay


def sit_out(world, seconds, outage):
    """Nobody hears the robot for a while: it is out of range, or the planner is down."""
    if outage:
        world.save()
        world.now += seconds
        world.start_planner()
    else:
        world.cut_off.add('robot_1')
        wait(world, seconds)
        world.cut_off.clear()


@pytest.mark.parametrize('outage', [False, True])
def test_a_robot_that_came_home_unheard_is_told_as_home_when_it_was(tmp_path, outage):
    wait(world := journalled(tmp_path, hot_corridor(nodes={'e': {'dwell': 20}})), 15)
    sit_out(world, 1200, outage)
    world.finish()
    assert_as_witnessed(account := debrief(world), world)
    (robot,) = account.robots
    assert (account.seconds, robot.seconds, robot.dose) == pytest.approx((120, 120, 10))
    assert spans(robot) == [(0, 'moving'), (50, 'working'), (70, 'moving'), (120, 'finished')]
    assert [entry.text for entry in account.timeline if entry.seconds == pytest.approx(120)] == [
        'robot_1 is home', 'The mission is finished']
    assert robot.silences[0].until > 1200
    assert (account.targets[-1].reached, account.targets[-1].delivered) == pytest.approx((50, 70))


@pytest.mark.parametrize('outage', [False, True])
@pytest.mark.parametrize('readings', [False, True])
def test_a_robot_that_was_lost_unheard_is_told_as_lost_when_it_was(tmp_path, outage, readings):
    wait(world := journalled(tmp_path, hot_corridor(), readings=readings), 15)
    world.robots['robot_1'].report(BEGAN + 46)
    world.robots['robot_1'].follower.lose()
    world.now = BEGAN + 46
    sit_out(world, 120, outage)
    world.finish()
    assert_as_witnessed(account := debrief(world), world)
    (robot,), (line,) = account.robots, (it for it in account.timeline if it.kind == 'loss')
    assert (account.seconds, line.seconds, robot.dose) == pytest.approx((46, 46, 4.6))
    assert spans(robot) == [(0, 'moving'), (46, 'lost')]
    assert dataclasses.astuple(robot.track[-1])[:5] == pytest.approx((46, 'd', 'e', 0.6, False))
    assert robot.dose_is_measured == readings


def test_a_robot_that_turns_home_by_itself_is_told_with_its_reason(tmp_path):
    mission = hot_corridor(robots=[Robot('robot_1', max_dose=11)])
    wait(world := journalled(tmp_path, mission, dose_factor=2), 2)
    sit_out(world, 200, outage=False)
    world.finish()
    account = debrief(world)
    (turn,) = (entry for entry in account.timeline if entry.code == 'turned_home_dose')
    assert (turn.seconds, turn.robots, turn.nodes) == (pytest.approx(20), ('robot_1',), ('b',))
    assert 'to keep within its dose' in why_not(account)['e']


def test_the_timeline_is_the_one_that_the_planner_serves_also_after_a_restart(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 15)
    world.cut_off.add('robot_1')
    world.controller.command('pause', by='console north')
    wait(world, 8)
    world.controller.command('resume', by='command line')
    world.cut_off.clear()
    sit_out(world, 20, outage=True)
    world.finish()
    world.controller.command('pause')
    wait(world, 2)
    served = world.timeline().entries
    assert {'pause', 'planner_outage', 'mission_finished'} < {entry.code for entry in served}
    assert list(debrief(world).timeline) == served


def test_each_order_says_who_gave_it(tmp_path):
    world = Rehearsal(corridor(), journal=Journal(tmp_path))
    world.step()
    controller = world.controller
    controller.select(controller.submit(OUT_AND_BACK).plan.id, by='ann')
    for act in (lambda: controller.command('pause', by='bob'),
                lambda: controller.command('resume'),
                lambda: controller.update_map(Edit(node='e', reward=9), by='cy'),
                lambda: controller.command('declare_lost', ['robot_1'], by='di')):
        wait(world, 2)
        act()
    timeline = debrief(world).timeline
    assert [(entry.kind, entry.by) for entry in timeline if entry.by or entry.kind == 'order'] == [
        ('mission', 'ann'), ('order', 'bob'), ('order', ''), ('map', 'cy'), ('loss', 'di')]


def test_the_chance_of_so_poor_an_outcome_is_the_plans(tmp_path):
    world = journalled(tmp_path, square(1, 0.9), {'robot_1': RING}, seed=1)
    wait(world, 25)
    world.robots['robot_1'].follower.lose()
    unfinished = debrief(world)
    assert (unfinished.ending, unfinished.outcome.odds.so_poor) == ('unfinished', None)
    assert why_not(unfinished) == {'c': 'it is still on the trail of robot_1'}
    world.finish()
    odds = (account := debrief(world)).outcome.odds
    assert (account.outcome.reward, odds.so_few_survivors) == (3, pytest.approx(1 - 0.9**4))
    assert odds.so_poor == odds.so_little_reward == pytest.approx(1 - 0.9**3, abs=0.005)
    assert why_not(account) == {'c': 'robot_1 was lost at 25 s, before it got there'}


def test_orders_closures_and_replans_are_in_the_timeline_and_explain_the_targets(tmp_path):
    world = journalled(tmp_path, square(), {'robot_1': RING}, search=quick_search)
    for act in (lambda it: it.command('pause', []), lambda it: it.command('resume', ['robot_1']),
                lambda it: it.update_map(Edit('b', 'c', close=True)),
                lambda it: it.select(it.submit({'robot_1': ['a', 'b', 'a', 'base']}).plan.id,
                                     replace=True),
                lambda it: it.command('recall', ['robot_1'])):
        wait(world, 2)
        act(world.controller)
    world.step()
    world.start_planner()
    world.finish()
    account = debrief(world)
    told = [(entry.seconds, entry.kind, entry.text) for entry in account.timeline
            if entry.kind in ('order', 'closure', 'replan')]
    assert [line[:2] for line in told] == [
        (2, 'order'), (4, 'order'), (6, 'closure'), (8, 'replan'), (10, 'order')]
    assert told[0][2] == 'Order to robot_1, robot_2: pause'
    assert told[3][2].startswith('The operator dispatched p')
    assert 'planner_outage' in {entry.code for entry in account.timeline}
    assert causes(account) == {'b': ('recalled',), 'c': ('way_closed',)}


def test_an_aborted_mission_ends_with_the_abort_however_late_the_journal_does(tmp_path):
    world = journalled(tmp_path, corridor(), {'robot_1': ['base', 'a', 'b', 'a', 'base']})
    wait(world, 15)
    world.controller.command('abort', [])
    wait(world, 2)
    world.now += 86_400
    world.start_planner()
    account = debrief(world)
    assert (account.ending, account.seconds, account.robots[0].fate) == ('aborted', 15, 'aborted')
    assert why_not(account)['b'] == 'robot_1 was aborted at 15 s, before it got there'
    assert why_not(account)['e'].startswith('the first plan left it out, not worth the risk')


def test_a_target_stays_delivered_when_its_reward_is_taken_away(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 15)
    world.controller.update_map(Edit(node='a', reward=0))
    first = debrief(world).targets[0]
    assert (first.node, first.collected, first.reached) == ('a', 1, 10)


def test_a_finding_that_is_lost_with_its_robot(tmp_path):
    wait(world := journalled(tmp_path, corridor(delivery='radio')), 15)
    assert why_not(debrief(world))['a'] == 'robot_1 has the finding, and has not sent it'
    world.robots['robot_1'].follower.lose()
    world.finish()
    assert 'was lost with the finding at 15 s' in why_not(debrief(world))['a']


def test_nothing_is_claimed_of_a_robot_that_was_given_up_in_silence(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 15)
    world.cut_off.add('robot_1')
    wait(world, 12)
    world.controller.command('declare_lost', ['robot_1'])
    account = debrief(world)
    assert why_not(account)['b'].endswith('declared lost at 27 s, with no word of its finding')
    assert spans(account.robots[0]) == [(0, 'moving'), (15, 'silent'), (27, 'lost')]
    assert lines(account, 'loss') == ["robot_1 was declared lost on one of 3 arcs from 'a' to 'd'"]


def test_a_robot_that_is_heard_after_the_end_is_a_survivor(tmp_path):
    wait(world := journalled(tmp_path, corridor()), 15)
    world.cut_off.add('robot_1')
    wait(world, 12)
    world.controller.command('declare_lost', ['robot_1'])
    world.cut_off.clear()
    wait(world, 3)
    account = debrief(world)
    assert (account.outcome.survivors, account.robots[0].fate) == (1, 'found')


def test_a_target_that_was_left_for_the_way_back_is_not_called_unreached(tmp_path):
    world = journalled(tmp_path, corridor(nodes={'a': {'dwell': 10}}, deadline=600),
                       {'robot_1': Route(OUT_AND_BACK['robot_1'], (9,))})
    wait(world, 25)
    world.robots['robot_1'].follower.lose()
    world.finish()
    assert why_not(debrief(world))['a'].endswith('it had been there at 10 s, without finishing')


def test_a_pause_from_before_the_mission_is_in_its_timeline(tmp_path):
    world = Rehearsal(corridor(), journal=Journal(tmp_path))
    world.step()
    world.controller.command('pause', [])
    world.select(world.controller.submit(OUT_AND_BACK).plan.id)
    assert lines(debrief(world), 'order') == ['Order to robot_1: pause, from before the mission']


def test_a_run_that_auto_replan_keeps_open_finishes_once(tmp_path):
    world = journalled(
        tmp_path, square(), {'robot_1': RING}, search=quick_search, auto_replan=True)
    wait(world, 15)
    world.robots['robot_1'].follower.lose()
    world.finish()
    account = debrief(world)
    assert [entry.by for entry in account.timeline if entry.kind == 'replan'] == ['auto_replan']
    assert lines(account, 'mission')[1:] == ['The mission is finished']


def test_direct_orders_without_a_plan(tmp_path):
    world = Rehearsal(corridor(), journal=Journal(tmp_path))
    world.step()
    world.controller.goto('robot_1', 'b')
    wait(world, 25)
    assert_as_witnessed(account := debrief(world), world)
    assert (account.outcome.odds, account.outcome.reward) == (None, 3)
    assert lines(account, 'order') == ["Order to robot_1: goto 'b'"]


def test_waiting_at_a_single_lane(tmp_path):
    world = journalled(tmp_path, dead_end(2), dict.fromkeys(('robot_1', 'robot_2'), TO_THE_END))
    world.finish()
    account = debrief(world)
    stood = arrivals(world, 'robot_2')[1][0] - arrivals(world, 'robot_2')[0][0] - 10
    assert [robot.waited for robot in account.robots] == [0, pytest.approx(stood, abs=2 * STEP)]
    (line,) = lines(account, 'lane')
    assert line.startswith("robot_2 waits for robot_1 before the single lane from 'mouth'")
    assert stood > 30
    assert line.endswith(' s')


@pytest.mark.parametrize(('name', 'ending', 'reward', 'told'), [
    ('finished', 'finished', 6, 'robot_1 is home'),
    ('loss', 'unfinished', 1, "robot_2 was declared lost on 'a' -> 'b'"),
    ('replanned', 'unfinished', 4, 'The plan is now p72c238ba1e'),
    ('commands', 'unfinished', 4, 'Order to robot_3: recall')])
def test_a_released_journal(name, ending, reward, told):
    account = debrief_of(read_run(RELEASED / f'{name}.jsonl'))
    assert (account.ending, account.outcome.reward) == (ending, reward)
    assert told in [entry.text for entry in account.timeline]
    assert (name == 'commands') == any('abort' in text for text in lines(account, 'order'))
    assert 'format 1' in account.notes[-1]
    assert account.outcome.odds is not None
