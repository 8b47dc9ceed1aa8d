"""The debrief's page in a real headless browser: on a screen, on a phone and on paper."""
from itertools import pairwise
import math

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from botohe_planner import Robot, Route
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import AreaEdit, Edit
from botohe_planner.execution.protocol import Outcome
from botohe_planner.web.debrief import debrief_html
from botohe_planner.web.debrief.account import debrief_of
from support.browser import Page
from support.debriefs import hot_corridor, restart_all
from support.flights import wait
from support.journals import CORRIDOR, corridor, journalled, OUT_AND_BACK, stored
from support.missions import NASTY_NAMES
from support.paper import printed
from support.places import in_trouble


def opened(browser, run):
    (path := run.path.with_suffix('.html')).write_text(debrief_html(run))
    browser.get(path.as_uri())
    return Page(browser)


def attributes(page, selector, name):
    return page.browser.execute_script(
        'return [...document.querySelectorAll(arguments[0])].map('
        '(it) => it.getAttribute(arguments[1]))', selector, name)


@pytest.fixture(scope='module')
def bad_day(tmp_path_factory):
    """An outage, a robot found three arcs further on, a long timeline, an abort and a breach."""
    mission = hot_corridor(robots=[Robot('robot_1', max_dose=11)], nodes={'a': {'dwell': 60}})
    world = journalled(tmp_path_factory.mktemp('bad_day'), mission.replace(name='the long hall'),
                       {'robot_1': Route(OUT_AND_BACK['robot_1'], (1,))}, on_limit='continue')
    wait(world, 15)
    restart_all(world, 300, x=40)
    for number in range(70):
        world.controller.command('pause', by=f'operator {number}.')
    world.controller.command('recall')
    wait(world, 15)
    world.controller.command('abort')
    wait(world, 120)
    return stored(world)


def test_the_page_replays_the_mission_and_keeps_text_as_text(browser, tmp_path):
    mission = corridor(nodes={'b': {'task': 'photograph', 'dwell': 10}})
    trail = Route(OUT_AND_BACK['robot_1'], (2,))
    world = journalled(tmp_path, mission.replace(name=NASTY_NAMES[0]), {'robot_1': trail})
    wait(world, 25)
    follower = world.robots['robot_1'].follower
    follower.end_job(follower.running, Outcome.FAILED, NASTY_NAMES[0], '<img src=x>.png')
    wait(world, 15)
    world.controller.update_map(Edit('d', 'e', close=True), by=NASTY_NAMES[0])
    world.robots['robot_1'].follower.lose()
    world.finish()
    page = opened(browser, stored(world))

    def marks():
        return [len(page.all(f'#map {kind}')) for kind in (
            '[data-standing=delivered]', '.loss', '.barrier', '.wreck')]

    assert page.text('#name') == f'Debrief of {NASTY_NAMES[0]}'
    assert page.texts('#tasks td') == ['b', 'robot_1', 'failed', NASTY_NAMES[0], '<img src=x>.png']
    assert f"failed at its task at 'b': {NASTY_NAMES[0]}" in page.text('#targets')
    assert page.text('#entries [data-kind=closure] .by') == f'by {NASTY_NAMES[0]}'
    assert len(page.all('#odds figure')) == 2
    assert marks() == [2, 1, 2, 1]
    page['#time'].send_keys(Keys.HOME)
    assert marks() == [0, 0, 0, 0]
    browser.execute_script('jumpTo(15)')
    x, y = browser.execute_script("""
        const box = document.querySelector('#map .body').getBoundingClientRect();
        return [box.x + box.width / 2, box.y + box.height / 2];""")
    assert math.dist((x, y), page.pixel('a', 'b')) < 2
    assert marks() == [1, 0, 0, 0]
    page['#play'].click()
    WebDriverWait(browser, 10, 0.05).until(
        lambda _: float(page['#time'].get_property('value')) > 15)
    page['#entries [data-kind=loss] button'].click()
    assert (page.text('#now'), page.text('#play')) == ('0:40 / 0:40', 'Play')
    assert "robot_1 was lost on 'c' -> 'd'" in page.text('#place')
    assert not browser.get_log('browser')


def test_the_page_has_the_broken_limit_and_the_areas_of_each_moment(browser, tmp_path):
    world = in_trouble(journal=Journal(tmp_path))
    world.controller.update_map(AreaEdit(name='spill', remove=True))
    world.controller.command('recall')
    world.finish()
    account = debrief_of(run := stored(world))
    assert [robot.broken_limits for robot in account.robots] == [('max_dose',), ()]
    assert [area.name for area in account.areas] == ['<b>fire']
    entry, = (it for it in account.timeline if it.kind == 'limit')
    assert (entry.code, entry.robots) == ('broke_max_dose', ('ada',))
    assert 20 <= entry.seconds == account.troubles[0].seconds <= 22
    page = opened(browser, run)
    assert attributes(page, '#robots .breach', 'data-budget') == ['max_dose']
    for seconds, names in ((5, set()), (20, {'spill', '<b>fire'}), (35, {'<b>fire'})):
        browser.execute_script('jumpTo(arguments[0])', seconds)
        assert {it.text for it in page.all('#map .area-name')} == names


def test_the_page_leads_with_what_went_wrong_and_draws_only_what_is_known(browser, bad_day):
    account, page = debrief_of(bad_day), opened(browser, bad_day)
    assert page.text('main > :first-child h2') == account.headline
    assert attributes(page, '#troubles li', 'data-code') == [
        'broke_max_dose', 'aborted', 'still_out', 'planner_outage', 'not_known']
    assert page.all('#odds figure') == []
    assert attributes(page, '#entries li', 'data-id') == [entry.id for entry in account.timeline]
    trails = [[CORRIDOR[int(node)] for node in trail.split()]
              for trail in attributes(page, '#map [data-trail]', 'data-trail')]
    assert [step for trail in trails for step in pairwise(trail)] == [('base', 'a'), ('d', 'c')]
    outage, unknown = (page[f'#course .strip .{kind}'].rect for kind in ('outage', 'silent'))
    assert (unknown['x'], unknown['width']) == pytest.approx(
        (outage['x'], outage['width']), abs=8)
    assert all(it.rect['width'] < 8 for it in page.all('#course .strip .working'))
    browser.execute_script('jumpTo(200)')
    assert page.all('#map .marker.silent')


def test_the_page_fits_a_phone(browser, bad_day):
    browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride', {
        'width': 360, 'height': 740, 'deviceScaleFactor': 1, 'mobile': False})
    try:
        page = opened(browser, bad_day)
        assert page['#summary'].rect['width'] > 300
        assert browser.execute_script("""
            return [...document.querySelectorAll('html, section')].filter(
                (it) => it.scrollWidth > it.clientWidth).map((it) => it.id || it.tagName)""") == []
    finally:
        browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})


def test_paper_has_the_summary_the_budgets_the_map_and_the_whole_timeline(browser, bad_day):
    account, page = debrief_of(bad_day), opened(browser, bad_day)
    page['#with-targets'].click()
    browser.execute_script('jumpTo(5)')
    sheets = printed(browser)
    for words in (account.headline, *(trouble.text for trouble in account.troubles),
                  *(budget.text for budget in account.robots[0].budgets)):
        assert words in sheets[0].text
    (with_map,) = (sheet.text for sheet in sheets if 'The map as of' in sheet.text)
    assert set(CORRIDOR) <= set(with_map.split())
    rest = ' '.join(sheet.text for sheet in sheets).partition('Timeline')[2]
    for entry in account.timeline:
        _, found, rest = rest.partition(f'{entry.text} by {entry.by}' if entry.by else entry.text)
        assert found, entry
    assert len(sheets) > 2
