"""What the commands show of sorties, and of the price of dose."""
import pytest

from botohe_planner import Front, Plan, Route, save_front, save_mission
from botohe_planner.cli.listing import show_front
from support.deliveries import deliveries, TRAIL

MISSION = deliveries(cart={'max_dose': 3}, nodes={'dock': {'dose_rate': 36}})
PROMPT = Route(TRAIL, TRAIL.work, TRAIL.waits[:1], TRAIL.reloads, TRAIL.recharges)


def front_of(dose_cost):
    return Front(MISSION, tuple(Plan.from_trails(MISSION, {'cart': trail}, dose_cost)
                                for trail in (Route(['dock'], ()), PROMPT)),
                 {'dose_cost': dose_cost})


def rows(text):
    return [' '.join(line.split()) for line in text.splitlines()]


def test_a_front_of_dose_without_risk_lists_no_survivors_but_the_knee_s_sorties(capsys):
    show_front(front_of(0.05))
    shown = rows(capsys.readouterr().out)
    assert shown[1] == 'plan reward duration team dose sorties'
    assert [row.split()[:2] for row in shown[-3:]] == [['cart', number] for number in '123']
    assert '1 min 3 s 1 min 28 s 1 20 m 18% 1 of 2' in shown[-2]


@pytest.mark.parametrize(('dose_cost', 'is_dominated'), [(0.0, False), (0.05, True)])
def test_written_sorties_are_compared_at_the_front_s_price_of_dose(
    botohe, write, dose_cost, is_dominated,
):
    """The written trail waits in the dock's dose for longer than the front's."""
    save_mission(MISSION, 'm.yaml')
    save_front(front_of(dose_cost), 'f.json')
    mine = write('cart: {nodes: [dock, a, dock, b, dock, c, dock], waits: [[4, 15 s]], '
                 'reloads: [2, 4], recharges: [4]}')
    shown = botohe('evaluate', 'm.yaml', mine, '--front', 'f.json').out
    assert 'waits 15 s; reloads 8 s; recharges 1 min 40 s' in shown
    assert ('dominated' in shown) == is_dominated
