"""The report in a real headless browser."""
import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from botohe_planner import choose, IterationLimit, load_mission, solve
from botohe_planner.analysis.survivors import all_return
from botohe_planner.model.backdrop import Backdrop, FREE, Grid, OCCUPIED, Zone
from botohe_planner.plots.report import report_html
from support.missions import nasty, square
from support.survey import survey_front


@pytest.fixture(scope='module')
def browser():
    binary = next(
        filter(None, map(shutil.which, ('chromium', 'chromium-browser', 'google-chrome'))), None)
    driver = shutil.which('chromedriver')
    if not (binary and driver):
        (pytest.fail if os.environ.get('REQUIRE_BROWSER') else pytest.skip)(
            'the browser tests were skipped: install chromium and chromium-driver')
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in ('--headless=new', '--window-size=1366,900', '--disable-dev-shm-usage',
                 '--disable-background-networking', '--disable-component-update',
                 '--host-resolver-rules=MAP * ~NOTFOUND', *['--no-sandbox'] * (os.getuid() == 0)):
        options.add_argument(flag)
    options.set_capability('goog:loggingPrefs', {'browser': 'ALL', 'performance': 'ALL'})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:

    def __init__(self, browser, front):
        self.browser, self._front = browser, front

    def __getitem__(self, selector):
        return self.browser.find_element('css selector', selector)

    def all(self, selector):
        return self.browser.find_elements('css selector', selector)

    def press(self, key):
        ActionChains(self.browser).send_keys(key).perform()

    def assert_shows(self, plan):
        ids = list(self._front.mission.node)
        assert [tuple(ids[int(number)] for number in group.get_attribute('data-trail').split())
                for group in self.all('[data-trail]')] == [trail.nodes for trail in plan.trails]
        assert [cell.text for cell in self.all('#numbers td:nth-child(2)')[:3]] == [
            f'{plan.expected_reward:.2f}', f'{plan.expected_survivors:.2f}',
            f'{all_return(plan):.1%}']
        assert self['#command'].get_attribute('textContent') == (
            f"botohe select {plan.id} --from '/my site/front.json'")


@pytest.fixture
def visit(browser, tmp_path):
    """Open a front's report. Afterwards the console must be clean, and the network untouched."""
    path = tmp_path / 'report.html'

    def open_report(front):
        path.write_text(report_html(front, '/my site/front.json'), encoding='utf-8')
        browser.get_log('performance')
        browser.get(path.as_uri())
        return Page(browser, front)

    yield open_report
    assert browser.get_log('browser') == []
    events = [json.loads(entry['message'])['message'] for entry in browser.get_log('performance')]
    asked = {event['params']['request']['url'] for event in events
             if event['method'] == 'Network.requestWillBeSent'}
    assert {url for url in asked if not url.startswith('data:')} == {path.as_uri()}


def test_pointing_and_the_arrow_keys_change_the_trails_and_the_numbers(visit, museum_front):
    page, plans = visit(museum_front), museum_front.plans
    page.assert_shows(museum_front.knee)
    page.press(Keys.ARROW_RIGHT)
    page.assert_shows(plans[plans.index(museum_front.knee) + 1])
    ActionChains(page.browser).move_to_element(page[f'.plan[data-id="{plans[1].id}"]']).perform()
    page.assert_shows(plans[1])


def test_the_slider_finds_the_best_plan_for_what_a_robot_is_worth(visit, museum_front):
    page = visit(museum_front)
    for key in (Keys.PAGE_DOWN, Keys.PAGE_DOWN, Keys.END):
        page['#cost'].send_keys(key)
        best = choose(museum_front, f'robot_cost={page["#cost-value"].text}')
        assert page['#best'].get_attribute('data-id') == best.id
        page.assert_shows(best)
    assert best is museum_front.plans[0]


def test_two_plans_are_compared(visit, museum_front):
    page = visit(museum_front)
    page['#compare'].click()
    page.press(Keys.HOME)
    reward = f'{museum_front.knee.expected_reward:.2f}'
    assert [cell.text for cell in page.all('#numbers tr:nth-child(2) td')[1:]] == [
        '0.00', reward, f'−{reward}']
    assert page['.pinned'].get_attribute('d')


def test_the_map_pans_zooms_and_shows_one_robot_or_one_floor(visit, request):
    tower = request.path.parents[1] / 'formats/fixtures/nav_graph.yaml'
    page = visit(solve(load_mission(tower, robots=2), IterationLimit(2)))

    def view():
        return [float(part) for part in page['#map'].get_dom_attribute('viewBox').split()]

    whole = view()
    page['#zoom-in'].click()
    zoomed = view()
    ActionChains(page.browser).drag_and_drop_by_offset(page['#map'], 50, 0).perform()
    assert zoomed[2] < whole[2]
    assert view()[0] < zoomed[0]
    Select(page['#robot']).select_by_visible_text('robot_2')
    Select(page['#floor']).select_by_visible_text('L2')
    assert (len(page.all('[data-trail]')), len(page.all('.node'))) == (1, 2)
    assert 'assumed' in page['#warnings'].text


def test_one_click_copies_the_command(visit, museum_front):
    page = visit(museum_front)
    page['#copy'].click()
    WebDriverWait(page.browser, 30).until(lambda _: page['#copy'].text == 'Copied')
    page.browser.execute_script('document.body.append(document.createElement("textarea"))')
    page['textarea'].send_keys(Keys.CONTROL, 'v')
    assert page['textarea'].get_property('value').startswith(
        f'botohe select {museum_front.knee.id}')


def test_names_stay_text(visit):
    page = visit(solve(nasty(), IterationLimit(3)))
    assert page['h1'].text == '</title><b>x'
    assert '</script><b>x' in page['#risks'].text
    assert page.all('b') == []


def test_times_dose_and_value_are_shown(visit):
    page = visit(front := survey_front())
    assert 'expected value kept' in page['#chart'].text
    assert page['#best'].get_attribute('data-id') == front.knee.id
    assert '7 min 30 s of 12 min 30 s 1.5 of 6' in page['#robots'].text
    assert '4 min 30 s 1.5 mast sends valve' in page['#timetable'].text
    assert 'work at valve' in page['#risks'].text
    assert ['visited' in dot.get_attribute('class') for dot in page.all('.node')] == [
        True, False, True, True]
    assert len(page.all('.radio')) == 2


def test_the_floor_plan_and_the_zones_lie_under_the_map(visit):
    # Both reach from the base at (0, 0) to b at (10, 10).
    zone = Zone('<b>fire', (((0, 0), (10, 0), (10, 10)),), (('risk_per_metre', 0.1),))
    backdrop = Backdrop(Grid(bytes([FREE, OCCUPIED] * 2), 2, 5.0, (0, 0)), zones=(zone,))
    page = visit(solve(square().replace(backdrop=backdrop), IterationLimit(1)))
    base, _, b, _ = ((box['x'] + box['width'] / 2, box['y'] + box['height'] / 2)
                     for box in (dot.rect for dot in page.all('.node')))
    for box in (page['#map image'].rect, page['.zone'].rect):
        assert (box['x'], box['y'] + box['height'], box['x'] + box['width'], box['y']) == (
            pytest.approx((*base, *b), abs=3))
    assert page['.zone'].get_attribute('textContent') == '<b>fire: risk per metre 0.1'
