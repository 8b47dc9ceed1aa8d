import pytest

from botohe_planner import choose, Front, Plan, Route
from botohe_planner.analysis.choice import best_at_cost, implied_robot_cost
from botohe_planner.analysis.survivors import all_return
from support.checks import refusal
from support.deliveries import deliveries
from support.survey import survey_front


def test_rules_pick_what_they_say(museum_front):
    plans = museum_front.plans

    def reward(plan):
        return plan.expected_reward

    expected = {
        'knee': museum_front.knee, plans[7].id: plans[7],
        'survivors>=1.5': max((p for p in plans if p.expected_survivors >= 1.5), key=reward),
        ' Reward >= 8 ': min((p for p in plans if p.expected_reward >= 8), key=reward),
        'all_return>=0.3': max((p for p in plans if all_return(p) >= 0.3), key=reward),
        'safest': plans[0], 'boldest': plans[-1],
        'each_returns>=60%': max(
            (p for p in plans if all(t.survival >= 0.6 for t in p.trails)), key=reward),
        'robot_cost=2': max(plans, key=lambda p: p.expected_reward + 2 * p.expected_survivors),
    }
    assert {words: choose(museum_front, words) for words in expected} == expected


@pytest.mark.parametrize(('words', 'reason'), [
    ('', 'empty'), ('kne', "did you mean 'knee'?"), ('reward>=99', 'no plan meets'),
    ('survivors', 'with the quotes in a shell'), ('reward>=nan', 'give a number'),
    ('p0000000000', 'no plan p0000000000'), ('knee,safest', 'keep one'), (' , ', 'empty'),
    ('p0000000000,knee', 'give it alone'), ('dose>=2', 'dose<=NUMBER'), ('dose<=2h', 'unit'),
    ('duration<=2 mSv', 'unit'), ('each_returns>=90', '90%'), ('dose<=-1', '0 or more')])
def test_a_bad_choice_is_refused_with_the_reason(museum_front, words, reason):
    assert reason in refusal(choose, museum_front, words)


@pytest.mark.parametrize('cost', [0.1, 1, 2, 4, 100])
def test_the_implied_cost_leads_back_to_the_plan(museum_front, cost):
    plan = best_at_cost(museum_front, cost)
    assert best_at_cost(museum_front, implied_robot_cost(museum_front, plan)) is plan


def test_costs_price_value_and_the_other_rules_count_robots():
    front = survey_front()
    home, cheap, precious = front
    assert precious.expected_survivors > 1.6 > cheap.expected_survivors
    expected = {'knee': cheap, 'survivors>=1.6': precious, 'all_return>=0.6': precious,
                'value_kept>=5': cheap, 'robot_cost=0.5': precious, 'robot_cost=3': cheap,
                'robot_cost=20': home}
    assert {words: choose(front, words) for words in expected} == expected
    assert [best_at_cost(front, implied_robot_cost(front, plan)) for plan in front] == list(front)


def test_a_front_of_one_plan_implies_that_a_robot_is_worth_its_share(museum):
    home = Plan.from_trails(museum, {robot: ['entrance'] for robot in museum.robot})
    assert implied_robot_cost(Front(museum, (home,)), home) == museum.total_reward / 3


def dose_front():
    """No risk. Rewards of 0, 4, 7 and 9 take doses of 0, 0.1, 0.3 and 1.3, and 25 s each."""
    mission = deliveries(cart={'capacity': 9, 'endurance': None, 'max_dose': 2},
                         nodes={'a': {'dose_rate': 72}, 'b': {'dose_rate': 144}})
    nodes = 'dock', 'a', 'dock', 'b', 'dock', 'c', 'dock'
    return Front(mission, tuple(
        Plan.from_trails(mission, {'cart': Route(nodes[:size], range(1, size, 2))}, 0.05)
        for size in (1, 3, 5, 7)))


@pytest.mark.parametrize(('words', 'reward'), [
    ('dose<=300uSv', 7), ('dose <= 299 µSv', 4), ('dose≤0,3', 7), ('dose<=1 MGy', 9),
    ('duration<=1 min', 7), ('duration<=0:00:25', 4), ('duration<=1min, dose<=0.1', 4),
    ('reward>=1,dose<=1', 4), ('reward>=1,dose<=1,boldest', 7), ('knee', 7),
    ('dose<=1,knee', 4), ('robot_cost=50', 9), ('robot_cost=100', 7),
    ('robot_cost=100,duration<=30', 4), ('safest', 0)])
def test_rules_combine_take_units_and_price_the_dose(words, reward):
    assert choose(dose_front(), words).expected_reward == reward


def test_the_implied_cost_counts_the_price_of_dose():
    front = dose_front()
    assert [best_at_cost(front, implied_robot_cost(front, plan)) for plan in front] == list(front)


@pytest.mark.parametrize(('words', 'offers'), [
    ('reward>=10,dose<=5', ['reward>=9']),
    ('reward>=8,dose<=1', ['reward>=7,dose<=1', 'reward>=8,dose<=1.3']),
    ('duration<=30,survivors>=1,reward>=5',
     ['duration<=50 s,survivors>=1,reward>=5', 'duration<=30 s,survivors>=1,reward>=4'])])
def test_bounds_that_no_plan_meets_are_refused_with_the_nearest_that_one_does(words, offers):
    front = dose_front()
    nearest = refusal(choose, front, words).partition('on this front is ')[2]
    assert [offer.strip("'") for offer in nearest.split(' or ')] == offers
    for offer in offers:
        choose(front, offer)
