"""Choosing a proposal on the console while the planner keeps searching, in a rehearsed mission."""
import dataclasses

import pytest
from selenium.webdriver import Keys

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.control.site.edits import Edit
from support.console import rehearsed
from support.flights import flying, on_show, wait


def comb():
    """A safe spine with eight risky teeth. The robot sets off along the spine alone."""
    spine = [Node(f's{index}', 0, (4 * index, 0, 0)) for index in range(9)]
    teeth = [Node(f't{index}', index * index, (4 * index, 9, 0), half_life=3000)
             for index in range(1, 9)]
    teeth[0] = dataclasses.replace(teeth[0], task='look')
    passages = [*((one.id, other.id, 0.9999) for one, other in zip(spine, spine[1:])),
                *((root.id, tooth.id, 0.98) for root, tooth in zip(spine[1:], teeth))]
    arcs = [Arc(*ends, survival) for one, other, survival in passages
            for ends in ((one, other), (other, one))]
    way = [node.id for node in spine]
    mission = Mission([*spine, *teeth], arcs, 's0', [Robot('ada')])
    world = flying(mission, {'ada': way + way[-2::-1]})
    wait(world, 1)
    world.controller.update_map(Edit(node='t1', reward=2))
    wait(world, 1)
    return world


def previewed(world):
    return world.controller.searches.catalogue.previewed.plan


@pytest.fixture
def page(browser):
    with rehearsed(browser, comb()) as page:
        yield page


def test_the_proposal_on_show_stays_when_the_front_is_refreshed(page):
    def refresh():
        wait(world, 6)
        page.has(f'#chart [data-id="{on_show(world).front.knee.id}"]')

    world = page.world
    page.click('#tabs', 'Proposals')
    read, view = previewed(world), world.controller.searches.catalogue
    page.shows('#review', read.id)
    page.until(lambda: view.previewed is view.previewed, 'the planner to keep the proposal')
    refresh()
    assert read.id not in {plan.id for plan in on_show(world).front}
    assert (previewed(world).id, read.id in page.text('#review')) == (read.id, True)
    page.has('#chart .chosen')

    page.click('#front-panel', 'Bolder')
    page.until(lambda: previewed(world).id != read.id)
    bolder = previewed(world)
    assert bolder == next(
        plan for plan in on_show(world).front if plan.expected_reward > read.expected_reward)
    page.shows('#review', bolder.id)
    assert page['#replaced'].get_property('hidden')

    other = world.controller.preview('robot_cost=1e9').plan  # As from another screen
    page.shows('#replaced', bolder.id)
    page.click('#plan-orders', f'Review and dispatch {other.id}')
    page.shows('#sheet [data-code=replaced]', bolder.id)


def test_a_proposal_that_has_lost_reward_since_its_review_is_shown_again(page):
    world = page.world
    boldest = world.controller.preview('robot_cost=0').plan
    page.click('#tabs', 'Proposals')
    page.shows('#caption', boldest.id)
    page.click('#plan-orders', f'Review and dispatch {boldest.id}')
    page.shows('#sheet', 'Replace')
    world.search = None
    world.controller.command('pause')
    wait(world, 300)  # The rewards fade by 7%.
    page.shows('#totals', '5:02')
    page.click('#sheet', 'Dispatch')
    page.has('#sheet [data-code=changed]')
    assert world.snapshot.plan_id != boldest.id
    page.confirm('Dispatch')
    assert world.snapshot.plan_id == boldest.id


def test_the_keyboard_reaches_the_review_and_changes_no_choice_by_accident(page):
    def focused():
        return page.browser.switch_to.active_element.get_attribute('id')

    world = page.world
    chosen = previewed(world).id
    page.press(Keys.TAB)
    assert focused() == 'pause-all'
    page.press(Keys.TAB, Keys.ENTER)
    assert focused() == 'review'
    page.press(Keys.END, Keys.HOME, Keys.ARROW_RIGHT, Keys.ENTER)
    page.shows('#sheet', chosen)
    assert (focused(), previewed(world).id) == ('sheet-title', chosen)
    page.press(Keys.ESCAPE)
    assert focused() == 'review'

    page['#chart'].send_keys(Keys.END, Keys.ARROW_LEFT)
    page.until(lambda: previewed(world).id != chosen)
    plans = [plan.id for plan in on_show(world).front]
    assert plans.index(previewed(world).id) == plans.index(chosen) - 1

    page.browser.execute_script('document.getElementById("pause-all").focus()')
    presses = next(count for count in range(1, 100)
                   if page.is_live() or page.press(Keys.TAB) or focused() == 'review')
    assert presses < 20


def test_the_tabs_hold_their_labels_at_1280_pixels(page):
    page.browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride', {
        'width': 1280, 'height': 720, 'deviceScaleFactor': 1, 'mobile': False})
    try:
        page.shows('#tab-plan', 'reward +')
        assert page.browser.execute_script("""
            return [...document.querySelectorAll('#tabs, #tabs *')].map((it) =>
              it.scrollWidth <= it.clientWidth && it.scrollHeight <= it.clientHeight + 1);
            """) == [True] * 5
    finally:
        page.browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})
