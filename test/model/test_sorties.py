import pickle

import pytest

from botohe_planner import Arc, broken_rules, Mission, Node, Plan, Robot, Route, Start, Wind
from botohe_planner.model.sorties import charges_of, loads_of, sorties_of

BOTH = ('dock', 'a', 'dock', 'b', 'dock')


def dock_and_two(*robots, charger=True, demand=0, **more):
    nodes = [Node('dock', position=(0, 0, 0), charger=charger, depot=True, dose_rate=3600),
             Node('a', 1, (10, 0, 0), demand=demand), Node('b', 1, (0, 10, 0), demand=demand)]
    arcs = [Arc(*ends, 1.0) for far in 'ab' for ends in (('dock', far), (far, 'dock'))]
    return Mission(nodes, arcs, 'dock', robots, **more)


def test_a_recharge_renews_the_endurance():
    mission = dock_and_two(Robot('r', endurance=25, recharge_time=100))
    trails = {'r': Route(BOTH, recharges=[2])}
    plan = Plan.from_trails(mission, trails)
    assert broken_rules(mission, trails) == []
    assert (plan.expected_reward, plan.trails[0].seconds) == (2, 140)
    assert [charge.seconds for charge in charges_of(plan.walks[0])] == [20, 20]
    assert [each.work for each in sorties_of(mission, plan.walks[0])] == [(1,), (3,)]
    assert 'endurance' in broken_rules(mission, {'r': BOTH})[0]
    assert plan.id != Plan.from_trails(mission, {'r': BOTH}).id
    assert pickle.loads(pickle.dumps(trails['r'])).recharges == (2,)


def test_only_the_wait_before_setting_off_is_free_of_dose():
    mission = dock_and_two(Robot('r', endurance=20, recharge_time=100))
    trails = {'r': Route(BOTH, waits=[(0, 50), (2, 7)], recharges=[2])}
    assert broken_rules(mission, trails) == []
    assert Plan.from_trails(mission, trails).dose == 107
    later = mission.started_from({'r': Start('dock', time=20, distance=20)})
    assert Plan.from_trails(later, trails).dose == 157
    assert 'endurance' in broken_rules(later, trails)[0]


def test_work_needs_its_demand_on_board():
    mission = dock_and_two(Robot('r', capacity=3, reload_time=5), demand=2)
    assert Plan.from_trails(mission, {'r': BOTH}).expected_reward == 1
    assert 'on board' in broken_rules(mission, {'r': Route(BOTH, [1, 3])})[0]
    plan = Plan.from_trails(mission, {'r': Route(BOTH, reloads=[2])})
    assert loads_of(mission, plan.walks[0]) == [3, 1, 3, 1, 1]


@pytest.mark.parametrize(('charger', 'wait', 'is_crowded'), [
    (True, 0, False), (2, 0, False), (1, 99, True), (1, 100, False)])
def test_a_charger_has_only_so_much_room(charger, wait, is_crowded):
    mission = dock_and_two(*(Robot(name, recharge_time=100) for name in 'pq'), charger=charger)
    trails = {'p': Route(BOTH, recharges=[2]), 'q': Route(BOTH, waits=[(2, wait)], recharges=[2])}
    assert bool(broken_rules(mission, trails)) == is_crowded


def test_an_arc_may_be_used_again_in_the_next_sortie():
    mission, twice = dock_and_two(Robot('r')), ('dock', 'a', 'dock', 'a', 'dock')
    assert broken_rules(mission, {'r': twice})
    assert broken_rules(mission, {'r': Route(twice, reloads=[2])}) == []


def test_a_plan_leaves_the_reserve_unused():
    assert 'reserve' in broken_rules(
        dock_and_two(Robot('r', range=45, reserve=0.2)), {'r': BOTH})[0]


def test_only_a_flying_robot_feels_the_wind():
    mission = dock_and_two(Robot('drone', speed=5, altitude=30), Robot('rover', speed=5),
                           Robot('moth', speed=2, altitude=1), wind=Wind(3, 270))
    drone, rover, _ = mission.robots
    speeds = [mission.speed(drone, arc) for arc in mission.arcs]
    assert speeds == pytest.approx([8, 2, 4, 4])
    assert mission.speed(rover, mission.arcs[0]) == 5
    assert len(broken_rules(mission, dict.fromkeys(mission.robot, BOTH))) == 3
