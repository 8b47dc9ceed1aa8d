"""Sorties, earlier missions, shared hazards and degrees in the console, in rehearsed missions."""
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from botohe_planner import choose, Robot
from botohe_planner.formats.geodesy import to_degrees
from botohe_planner.model.backdrop import Backdrop
from support import timed_flights
from support.console import rehearsed
from support.deliveries import deliveries, TRAIL
from support.flights import flying, on_show, wait
from support.hazards import EAST, seed_where, two_roofs
from support.sky import ORIGIN


def card_shows(page, robot, words):
    page.until(lambda: words in page.card(robot), words)


def test_a_swap_is_confirmed_and_the_next_mission_can_begin_afresh(browser):
    mission = deliveries(cart={'max_dose': 5})
    world = timed_flights.until(timed_flights.flying(mission, {'cart': TRAIL}), 10)
    with rehearsed(browser, world) as page:
        card_shows(page, 'cart', 'waits as planned sortie 1 of 3 · at dock · goes on at 0:30')
        timed_flights.until(world, 105)
        card_shows(page, 'cart', 'reloading should end at 1:51')
        page.order('cart', 'Confirm swap')
        # The recharge that follows is not what the operator was asked about.
        timed_flights.until(world, 120)
        card_shows(page, 'cart', 'recharging should end at 3:31')
        assert 'load 2 of 2' in page.card('cart')
        page.click('#sheet', 'The reload is done')
        page.shows('#answer', 'withdrawn')
        page.order('cart', 'Confirm swap')
        page.confirm('The battery swap is done')
        wait(world, 3)
        card_shows(page, 'cart', 'moving sortie 3 of 3')

        world.finish()
        page['#tab-plan'].click()
        page.has('#past [data-code=starts_with_dose]')
        page.has('#past [data-code=targets_done_before]')
        page.click('#past', 'Begin afresh')
        page.has('#sheet [data-code=dose_forgotten]')
        assert world.controller.state.site.edits.past
        page.confirm('Begin afresh')
        assert not world.controller.state.site.edits.past


def test_a_loss_changes_a_hazards_chance_and_a_spare_is_sent_by_a_rule(browser):
    mission = two_roofs([Robot('scout')], origin=ORIGIN, backdrop=Backdrop(in_degrees=True))
    world = flying(mission, {'scout': EAST}, seed=seed_where(mission, 'east roof'))
    world.controller.add_robot('spare', 'base')
    wait(world, 70)
    with rehearsed(browser, world) as page:
        page.shows('#hazards', 'east roof 100.0% map 10.0% closed')
        page.until(lambda: 'east roof 100.0%' in page['#map'].get_property('textContent'))
        card_shows(page, 'spare', 'spare, waits for a plan')

        page['#tab-plan'].click()
        Select(page['#measure']).select_by_value('rule')
        page['#limit'].send_keys('reward>=1, safest, knee', Keys.ENTER)
        page.shows('#choice-hint', 'keep one')
        for rule in ('each_returns>=0.9, boldest', 'reward>=1, each_returns>=0.5'):
            page['#limit'].send_keys(Keys.CONTROL, 'a', Keys.NULL, rule, Keys.ENTER)
            page.shows('#review', choose(on_show(world).front, rule).id)

        page.tap('far')
        page.click('#place', 'Close around')
        far = to_degrees(ORIGIN, 40j)[0]
        page.shows('#sheet-title', f'(lon {far.real:.6f}, lat {far.imag:.6f})')
