import pytest

from botohe_planner import choose, Front, Plan
from botohe_planner.analysis.choice import best_at_cost, implied_robot_cost
from botohe_planner.analysis.survivors import all_return
from support.checks import refusal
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
        'robot_cost=2': max(plans, key=lambda p: p.expected_reward + 2 * p.expected_survivors),
    }
    assert {words: choose(museum_front, words) for words in expected} == expected


@pytest.mark.parametrize(('words', 'reason'), [
    ('', 'empty'), ('kne', "did you mean 'knee'?"), ('reward>=99', 'no plan meets'),
    ('survivors', 'with the quotes in a shell'), ('reward>=nan', 'give a number'),
    ('p0000000000', 'no plan p0000000000')])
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
