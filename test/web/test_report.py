"""The report in a real headless browser."""
import functools
import json

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from botohe_planner import choose, IterationLimit, load_mission, solve
from botohe_planner.analysis.explanation import explain
from botohe_planner.analysis.survivors import all_return
from botohe_planner.model.backdrop import Backdrop, FREE, Grid, OCCUPIED, Zone
from botohe_planner.model.phrases import percent
from botohe_planner.web.report import report_html
from support.browser import Page
from support.missions import nasty, square
from support.survey import survey_front
from support.surveyed import surveyed_square

CELLAR = """
base: dock
robots: [{name: spot, capabilities: [legs]}, {name: rover}]
nodes:
  - {id: dock, x: 0, y: 0}
  - {id: vault, x: 10, y: 0, reward: 50, needs: [camera]}
  - {id: lab, x: 20, y: 0, reward: 5, needs: [legs]}
edges: [{from: dock, to: vault, survival: 0.95}, {from: vault, to: lab, survival: 0.9}]
"""


class Report(Page):

    def __init__(self, browser, front):
        super().__init__(browser)
        self._front = front

    @property
    def command(self):
        return self['#command'].get_attribute('textContent')

    def standings(self):
        ids = list(self._front.mission.node)
        return {ids[int(dot.get_attribute('data-node'))]: dot.get_attribute('data-standing')
                for dot in self.all('.target')}

    def view(self):
        return [float(part) for part in self['#map svg'].get_dom_attribute('viewBox').split()]

    def enter(self, field, text):
        self[field].send_keys(Keys.CONTROL, 'a', Keys.NULL, text, Keys.ENTER)

    def assert_shows(self, plan, chosen=None):
        ids = list(self._front.mission.node)
        assert [tuple(ids[int(number)] for number in group.get_attribute('data-trail').split())
                for group in self.all('[data-trail]')] == [trail.nodes for trail in plan.trails]
        reward, survivors, all_back = self.texts('#numbers td:nth-child(2)')[:3]
        assert (float(reward), float(survivors)) == pytest.approx(plan.objectives, abs=0.005)
        assert all_back == percent(all_return(plan))
        assert self.command == f"botohe select {(chosen or plan).id} --from '/my site/front.json'"


@pytest.fixture(scope='module')
def html_of(museum_front):
    write = functools.partial(report_html, front_path='/my site/front.json')
    museum = write(museum_front)
    return lambda front: museum if front is museum_front else write(front)


@pytest.fixture
def visit(browser, html_of, tmp_path):
    """Open a front's report. Afterwards the console must be clean, and the network untouched."""
    path = tmp_path / 'report.html'

    def open_report(front):
        path.write_text(html_of(front), encoding='utf-8')
        browser.get('about:blank')
        for log in ('browser', 'performance'):
            browser.get_log(log)
        browser.get(path.as_uri())
        return Report(browser, front)

    yield open_report
    assert browser.get_log('browser') == []
    events = [json.loads(entry['message'])['message'] for entry in browser.get_log('performance')]
    asked = {event['params']['request']['url'] for event in events
             if event['method'] == 'Network.requestWillBeSent'}
    assert {url for url in asked if not url.startswith(('data:', 'about:'))} == {path.as_uri()}


def test_pointing_and_the_arrow_keys_change_the_trails_and_the_numbers(visit, museum_front):
    page, plans = visit(museum_front), museum_front.plans
    page.assert_shows(museum_front.knee)
    page.press(Keys.ARROW_RIGHT)
    page.assert_shows(plans[plans.index(museum_front.knee) + 1])
    ActionChains(page.browser).move_to_element(page[f'.plan[data-id="{plans[1].id}"]']).perform()
    page.assert_shows(plans[1], chosen=plans[plans.index(museum_front.knee) + 1])
    assert 'Not chosen until you click' in page.text('#choice-hint')
    ActionChains(page.browser).click().move_to_element(page['#copy']).perform()
    page.assert_shows(plans[1])


def test_the_slider_finds_the_best_plan_for_what_a_robot_is_worth(visit, museum_front):
    page = visit(museum_front)
    for key in (Keys.PAGE_DOWN, Keys.PAGE_DOWN, Keys.END):
        page['#cost'].send_keys(key)
        best = choose(museum_front, f'robot_cost={page["#worth"].get_property("value")}')
        assert page['#best'].get_attribute('data-id') == best.id
        page.assert_shows(best)
    assert best is museum_front.plans[0]


def test_two_plans_are_compared(visit, museum_front):
    page = visit(museum_front)
    page['#compare'].click()
    page['#chart'].send_keys(Keys.HOME)
    reward = f'{museum_front.knee.expected_reward:.2f}'
    assert [cell.text for cell in page.all('#numbers tbody tr:first-child td')[1:]] == [
        '0.00', reward, f'−{reward}']
    assert any(band.get_attribute('d') for band in page.all('#map .beneath'))
    dropped = {visit['node'] for visit in explain(museum_front, museum_front.knee)['visits']}
    assert set(page.texts('#differences .link')) == dropped
    assert len(page.all('#map .dropped')) == len(dropped)
    for node in list(museum_front.mission.node)[::9]:
        page.tap(node)
        assert page.text('#place h2') == node
        page['#map'].send_keys(Keys.ESCAPE)


def test_the_map_pans_zooms_and_shows_one_robot_or_one_floor(visit, request):
    tower = request.path.parents[1] / 'formats/fixtures/nav_graph.yaml'
    page = visit(solve(load_mission(tower, robots=2), IterationLimit(2)))
    whole = page.view()
    page['#zoom-in'].click()
    zoomed = page.view()
    ActionChains(page.browser).drag_and_drop_by_offset(page['#map'], 50, 0).perform()
    assert zoomed[2] < whole[2]
    assert page.view()[0] < zoomed[0]
    Select(page['#robot']).select_by_visible_text('robot_2')
    Select(page['#floor']).select_by_visible_text('L2')
    assert len(page.all('[data-trail]')) == 1
    assert '↓L1' in page['#map'].text
    assert 'assumed' in page['#warnings'].text


def test_one_click_copies_the_command(visit, museum_front):
    page = visit(museum_front)
    page['#copy'].click()
    WebDriverWait(page.browser, 30).until(lambda _: page['#copy'].text == (
        f'Copied {museum_front.knee.id}'))
    page.browser.execute_script('document.body.append(document.createElement("textarea"))')
    page['textarea'].send_keys(Keys.CONTROL, 'v')
    assert page['textarea'].get_property('value').startswith(
        f'botohe select {museum_front.knee.id}')


def test_names_stay_text(visit):
    page = visit(solve(nasty(), IterationLimit(3)))
    assert page['h1'].text == '</title><b>x'
    assert '</script><b>x' in page['#risks'].text
    assert page.all('b') == []
    assert page.browser.execute_async_script("""
        const refused = [];
        document.addEventListener('securitypolicyviolation', ({ blockedURI }) =>
            refused.push(blockedURI) === 2 && arguments[0](refused.sort()));
        document.body.append(html('script', {}, '0'),
            html('script', { type: 'module', src: 'data:text/javascript,0' }));
        """) == ['data', 'inline']
    page.browser.get_log('browser')


def test_times_dose_and_value_are_shown(visit):
    page = visit(front := survey_front())
    assert 'expected value kept' in page['#chart'].text
    assert page['#best'].get_attribute('data-id') == front.knee.id
    assert '7 min 30 s of 12 min 30 s 1.5 of 6' in page['#robots'].text
    assert '4 min 30 s 1.5 mast sends valve' in page['#timetable'].text
    assert 'work at valve' in page['#risks'].text
    assert page.standings() == {
        node: 'collected' if node in front.knee.walks[0].findings else 'open'
        for node in front.mission.targets}
    assert len(page.all('#map .radio')) == 2
    assert page.texts('#timetable th')[2] == 'total dose on leaving'

    bolder = front.plans[-1]
    page.browser.execute_script(
        'location.hash = arguments[0]', f'plan={bolder.id}&compare={front.knee.id}')
    WebDriverWait(page.browser, 30).until(lambda _: page.all('#robots .change'))
    legged = bolder.walks[1]
    assert page.texts('#robots .change') == [
        '−180 m', '−7 min 30 s', '−1.50',
        f'+{100 - 100 * front.knee.walks[0].survival:.1f}%',
        '+180 m', '+5 min 30 s', '+2.50', f'−{100 - 100 * legged.survival:.1f}%']


def test_the_floor_plan_and_the_zones_lie_under_the_map(visit):
    # Both reach from the base at (0, 0) to b at (10, 10).
    zone = Zone('<b>fire', (((0, 0), (10, 0), (10, 10)),), (('risk_per_metre', 0.1),))
    backdrop = Backdrop(Grid(bytes([FREE, OCCUPIED] * 2), 2, 5.0, (0, 0)), zones=(zone,))
    page = visit(solve(square().replace(backdrop=backdrop), IterationLimit(1)))
    base, b = page.pixel('base'), page.pixel('b')
    for box in (page['#map image'].rect, page['.zone'].rect):
        assert (box['x'], box['y'] + box['height'], box['x'] + box['width'], box['y']) == (
            pytest.approx((*base, *b), abs=3))
    assert page['.zone'].get_attribute('textContent') == '<b>fire: risk per metre 0.1'


def test_keep_outs_likely_sources_and_places_to_measure_are_marked(visit):
    page = visit(solve(surveyed_square(), IterationLimit(1)))
    (left, low), (right, high), star = page.pixel('base'), page.pixel('b'), page['.map .source']
    middle = star.rect['x'] + star.rect['width'] / 2, star.rect['y'] + 0.55 * star.rect['height']
    assert middle == pytest.approx(((left + right) / 2, (low + high) / 2), abs=4)
    assert [page[f'.map .{kind}'].get_attribute('textContent')
            for kind in ('source', 'doubt', 'keep-out')] == [
        'likely source: 120 mSv/h at 1 m', 'the dose rate is least known here: measure next',
        '<b>pit: keep out']


def test_routes_chances_reasons_and_percentiles_are_those_of_explain(visit, museum_front):
    page, facts = visit(museum_front), explain(museum_front, museum_front.knee)
    for more in page.all('.more'):
        more.click()
    assert page.texts('#routes .link') == [
        node for trail in facts['trails'] if len(trail['nodes']) > 1 for node in trail['nodes']]
    assert dict(zip(page.texts('#visits .link'), page.texts('#visits td:nth-child(3)'))) == {
        visit['node']: f'{visit["chance"]:.1%}' for visit in facts['visits']}
    assert page.texts('#left-out td:last-child') == [
        f'{target["reason"]}: {target["detail"]}' for target in facts['left_out']]
    assert list(map(float, page.texts('#numbers td:nth-child(2)')[4:8])) == pytest.approx(
        [facts['reward'][key] for key in ('p5', 'p50', 'p95', 'worst_tenth_mean')], abs=0.005)


def test_a_target_is_drawn_as_what_becomes_of_it_and_is_inspected_by_keyboard(visit, write):
    page = visit(solve(load_mission(write(CELLAR)), IterationLimit(2)))
    page['#chart'].send_keys(Keys.END)
    Select(page['#robot']).select_by_visible_text('rover')
    assert page.standings() == {'vault': 'open', 'lab': 'by-others'}
    page.enter('#find', 'VAU')
    assert 'Left out, no capable robot' in page.text('#place')
    page['#place li:last-child .link'].send_keys(Keys.ENTER)
    assert page.texts('#place h2, #place .hint') == ['vault → lab', 'risk 10.0%']


def test_a_typed_worth_or_limit_chooses_and_the_choice_outlasts_reload(visit, museum_front):
    page = visit(museum_front)
    page.enter('#worth', '0.5')
    page.assert_shows(choose(museum_front, 'robot_cost=0.5'))
    page.enter('#limit', '2.6')
    page.assert_shows(chosen := choose(museum_front, 'survivors>=2.6'))
    assert chosen is not museum_front.knee
    page.enter('#limit', '4')
    assert 'No plan reaches that; the most is 3.00' in page.text('#choice-hint')
    page.browser.refresh()
    page.assert_shows(chosen)
    page.browser.get('about:blank')
    page.browser.back()
    page.assert_shows(chosen)
    page.browser.execute_script('location.hash = "plan=p0123456789"')
    WebDriverWait(page.browser, 30).until(lambda _: 'p0123456789' in page.text('#warnings'))


def test_no_figure_is_rounded_up_to_a_whole(visit):
    page = visit(solve(square(), IterationLimit(1)))
    assert page.browser.execute_script(
        'return [...[1.996, 1.99999, 1.99999999, 2, 1.5, 2345678.9].map(amount), percent(0.9996)]'
    ) == ['1.996', '1.99999', '<2', '2.00', '1.50', '2,345,678', '>99.9%']
    pairs = [[5, 21.996], [6.004, 6], [5.999, 6], [0.1 + 0.2, 0.3], [0, 0.004], [12.3, 20000]]
    assert page.browser.execute_script(
        'return arguments[0].map((pair) => ofBudget(...pair))', pairs) == [
        '5.00 / 21.99', '6.004 / 6.000', '5.99 / 6.00', '0.30 / 0.30', '0.0000 / 0.0040',
        '12 / 20,000']


def test_the_zoom_outlasts_a_resize_even_to_no_size(visit, museum_front):
    page = visit(museum_front)
    page['#zoom-in'].click()
    zoomed = page.view()
    for style in ('display: none', 'width: 300px', ''):
        page.browser.execute_async_script(
            'document.querySelector("main").style = arguments[0];'
            'requestAnimationFrame(() => requestAnimationFrame(arguments[1]))', style)
        assert (page.view() == zoomed) == (not style)


def test_a_step_goes_on_from_a_choice_that_a_new_front_no_longer_has(visit, museum_front):
    page = visit(museum_front)
    assert page.browser.execute_script("""
        const chosen = [];
        const panel = new FrontPanel(html('div'), { choose: (id) => chosen.push(id) });
        const front = (...rewards) => ({ axis: { kind: 'kept' }, plans: rewards.map(
            (reward) => ({ id: `p${reward}`, reward, safety: 9 - reward / 100 })) });
        panel.setFront(front(25, 132, 150));
        panel.mark({ chosen: 'p132' });
        panel.setFront(front(25, 120, 140, 160));
        panel.step(1);
        panel.step(-1);
        return chosen;""") == ['p140', 'p120']


def test_end_scrolls_and_the_tables_are_one_stop_for_tab(visit, museum_front):
    page = visit(museum_front)
    page.press(Keys.END)
    page.assert_shows(museum_front.knee)
    links = page.all('#details button')
    assert page.all('#details button:not([tabindex="-1"])') == links[:1]
    links[0].send_keys(Keys.ARROW_DOWN)
    assert page.browser.switch_to.active_element == links[1]
