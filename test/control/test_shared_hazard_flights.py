import dataclasses
import math
import random

import pytest

from botohe_planner import Arc, mission_after, SharedHazard
from botohe_planner.analysis.learning import learn
from botohe_planner.control.evidence.crossings import Crossings
from botohe_planner.control.evidence.earlier_losses import EarlierLosses, LossReader
from botohe_planner.control.evidence.sightings import Sightings
from botohe_planner.control.journal.files import files_in, Journal
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.site.edits import Edit, NewTarget
from botohe_planner.execution.fate import Fate
from botohe_planner.model.shared_hazards import KnownLoss
from support.flights import (
    codes,
    driven,
    entries,
    flying,
    on_show,
    progress,
    quick_search,
    said,
    wait,
)
from support.hazards import draws_of, EAST, seed_where, two_roofs, WEST

HOME = ('base',)
# The arc from base to a takes 23 s, and that from a to far 37 s.
ACROSS = 62


def fly(mission, *trails, holding=(), search=None, **options):
    return flying(mission, dict(zip(mission.robot, trails)), seed=seed_where(mission, *holding),
                  search=search, **options)


def chances(world):
    return [hazard.chance for hazard in world.snapshot.shared_hazards]


def test_the_chances_follow_bayes_rule_where_hazards_overlap():
    for seed in range(60):
        draw = random.Random(seed)
        hazards = [SharedHazard(name, draw.uniform(0.05, 0.6)) for name in 'wxyz']

        def met(draw=draw):
            names = draw.sample('wxyz', draw.randint(1, 3))
            return {name: draw.choice([0, 0.3, 0.8]) for name in names}

        crossed, losses = met(), [KnownLoss(tuple(met().items()), draw.uniform(0.7, 0.99))
                                  for _ in range(draw.randint(1, 3))]
        draws = Sightings().after_crossing(crossed).with_losses(losses).draws(hazards)
        weighed = [(weight * math.prod(crossed.get(name, 1) for name in names), names) for
                   weight, names in draws_of(two_roofs().with_hazards(hazards, losses))]
        total, ahead = sum(weight for weight, _ in weighed), met()
        assert [draws.chance(name) for name in 'wxyz'] == pytest.approx([
            sum(weight for weight, names in weighed if name in names) / total for name in 'wxyz'])
        assert draws.spared(ahead) == pytest.approx(sum(
            weight * math.prod(ahead.get(name, 1) for name in names)
            for weight, names in weighed) / total)


def test_simulated_robots_share_their_fate_as_often_as_the_map_says():
    mission, lost = two_roofs(3, east=0.4, west=0.5), []
    trails = dict(zip(mission.robot, (EAST, EAST, WEST)))
    for seed in range(40):
        world = flying(mission, trails, search=None, seed=seed)
        world.step(200)  # They all get to their ends before the planner hears of any.
        lost.append([robot.follower.is_lost for robot in world.robots.values()])
    assert all(first == second for first, second, _ in lost)
    assert {(east, west) for east, _, west in lost} == {(a, b) for a in (0, 1) for b in (0, 1)}
    fate = Fate(0)
    assert sum(fate.holds(mission, str(number), 'east roof')
               for number in range(2000)) == pytest.approx(800, abs=70)


def test_a_safe_crossing_clears_a_roof_until_the_mission_ends():
    world = fly(two_roofs(), WEST, HOME)
    assert progress(world).survival == pytest.approx(0.7)
    wait(world, ACROSS)
    assert chances(world) == [0.1, 0]
    assert progress(world).survival == 1
    assert len(entries(world, 'hazard_rated')) == 1
    world.finish(10)
    assert chances(world) == [0.1, 0.3]


def test_a_replan_uses_a_way_that_has_proved_sound():
    mission = two_roofs(west=0.6, delivery='radio')
    mission = mission.replace(nodes=[
        dataclasses.replace(node, dwell=30) if node.reward else node for node in mission.nodes])
    world = fly(mission, ('base', 'b', 'far', 'a', 'base'), HOME, search=quick_search)
    wait(world, ACROSS)
    best = on_show(world).front.plans[-1]
    assert best.expected_survivors == 2
    assert 'a' not in best.trails[0].nodes


def test_a_robot_does_not_follow_into_a_roof_that_has_fallen(tmp_path):
    world = fly(two_roofs(own=0.99), EAST, EAST, holding=['east roof'], departure_interval=40,
                journal=Journal(tmp_path))
    wait(world, 100)
    for _ in range(2):
        assert chances(world) == pytest.approx([0.1 / (0.1 + 0.9 * 0.01), 0.3])
        assert driven(world, 'robot_2') == ['base', 'a']
        assert 'hazard_closed' in codes(world)
        assert len(entries(world, 'hazard_closes')) == 1
        world.start_planner()
        wait(world, 5)
    world.controller.update_map(Edit('a', 'far', reopen=True))
    wait(world, 60)
    assert [loss.robot for loss in world.snapshot.losses] == ['robot_1', 'robot_2']
    assert world.controller.state.run is None
    assert not world.snapshot.closed_arcs


def test_auto_replan_sends_the_second_robot_the_other_way():
    # The roof spans the straight way too, on which no robot is lost.
    mission, straight = two_roofs(west=0.02), ('base', 'far')
    east, west = mission.shared_hazards
    mission = mission.replace(
        arcs=[*mission.arcs, Arc(*straight, 1.0), Arc(*straight[::-1], 1.0)],
        shared_hazards=[dataclasses.replace(east, arcs=[*east.arcs, straight]), west])
    world = fly(mission, EAST, HOME, holding=['east roof'], search=quick_search, auto_replan=True)
    assert world.finish(5).reward_collected == 20
    assert tuple(driven(world, 'robot_2')) == WEST


def test_a_loss_in_a_silence_is_shared_out_and_can_be_taken_back():
    world = fly(two_roofs(), ('base', 'a', 'far', 'b', 'base'), ('base', 'a', 'base'),
                on_link_loss='continue')
    world.controller.command('pause', ['robot_2'])
    wait(world, 3)
    world.cut_off.add('robot_1')
    wait(world, 100)
    world.controller.command('declare_lost', ['robot_1'])
    either = 1 - 0.9 * 0.7
    assert chances(world) == pytest.approx([0.1 / either, 0.3 / either])
    assert set(world.snapshot.closed_arcs) == {('b', 'far'), ('far', 'b')}
    world.cut_off.clear()
    wait(world, 3)
    assert chances(world) == [0, 0]
    assert not world.snapshot.closed_arcs


def test_a_slight_change_keeps_the_proposal_on_show():
    world = fly(two_roofs(survival=0.9), EAST, HOME, search=quick_search)
    wait(world, 58)
    shown = on_show(world).front.plans[0].id
    wait(world, 4)
    assert chances(world)[0] == pytest.approx(0.09 / 0.99)
    assert not entries(world, 'hazard_rated')
    world.controller.preview(shown)


def test_an_added_target_and_a_new_map_keep_a_hazard_and_its_chance():
    mission = two_roofs(survival=0.5)
    world = fly(mission, EAST, HOME)
    world.controller.update_map(NewTarget('beside', 12, 27, 1))
    site = world.controller.state.site
    assert math.prod(site.whole.draws.on[piece]['east roof']
                     for piece in site.edits.uncut(('a', 'far'))) == pytest.approx(0.5)
    wait(world, ACROSS)
    world.controller.set_map(mission.replace(repeat_arcs=True))
    assert chances(world) == pytest.approx([0.05 / 0.95, 0.3])
    world.controller.set_map(two_roofs(survival=0.5, east=0.2))
    assert chances(world) == [0.2, 0.3]


def test_the_next_mission_is_warned_of_the_roof_and_its_arc_is_not_blamed(tmp_path):
    mission = two_roofs(own=0.99)
    world = fly(mission, EAST, EAST, holding=['east roof'], journal=Journal(tmp_path))
    world.step(100)
    world.finish()
    trips = Crossings.of(read_run(files_in(tmp_path)[-1])).trips()
    assert sum(len(trip.losses) for trip in trips) == 2
    assert learn(mission, trips).mission.arc['a', 'far'].survival > 0.989
    world.controller.earlier_losses = EarlierLosses(LossReader(tmp_path).read(), tmp_path)
    wait(world, 3)
    assert 'hazard_struck_before' in codes(world)
    assert 'odds_unlearned' not in codes(world)
    for trail, is_warned in ((EAST, True), (WEST, False)):
        plan = world.controller.submit({'robot_1': trail, 'robot_2': HOME}).plan
        assert ('passes_hazard' in said(world.controller.preview(plan.id))) == is_warned


def test_a_mission_after_a_journal_is_warned_of_the_roof_and_of_the_simulation(tmp_path):
    mission = two_roofs()
    world = fly(mission, EAST, HOME, holding=['east roof'], journal=Journal(tmp_path))
    world.finish()
    world.save()
    for journal in (tmp_path, files_in(tmp_path)[-1]):
        notes = mission_after(mission, journal).notes
        assert [sum(word in note for note in notes)
                for word in ('east roof', 'west roof', 'SIMULATION')] == [1, 0, 1]
    assert 'east roof' not in str(mission_after(two_roofs(east=1), tmp_path).notes)


def test_a_hazard_whose_arcs_are_closed_is_not_called_idle():
    mission = two_roofs()
    mission = mission.with_hazards([*mission.shared_hazards, SharedHazard('gas', 0.1)])
    world = fly(mission, EAST, WEST, holding=['east roof'], search=quick_search)
    wait(world, 40)
    assert not world.controller.site.mission.shared_hazards[0].arcs
    assert [it for it in world.snapshot.planner.warnings if 'no arc has' in it] == list(
        mission.idle_hazard_warnings)
