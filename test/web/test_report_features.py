"""Sorties, open ground and shared hazards in the report, on the screen and on paper."""
import cmath
import dataclasses

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from botohe_planner import choose, Front, Node, Origin, Plan, Robot, Route
from botohe_planner.formats.geodesy import to_degrees
from botohe_planner.web.report import report_html
from support.browser import Page
from support.deliveries import deliveries, TRAIL
from support.hazards import EAST, two_roofs, WEST
from support.sky import NODES, ORIGIN, sky_plan


@pytest.fixture
def visit(browser, write):
    """Open a front's report at its boldest plan."""
    def open_report(front):
        browser.get('about:blank')
        browser.get_log('browser')
        browser.get(f'{write(report_html(front), "page.html").as_uri()}#plan={front.plans[-1].id}')
        return Page(browser)

    yield open_report
    assert browser.get_log('browser') == []


def front_of(mission, *trails, dose_cost=0.0):
    plans = tuple(Plan.from_trails(mission, each, dose_cost) for each in trails)
    return Front(mission, plans, {'dose_cost': dose_cost})


def rows(page, selector):
    return page.browser.execute_script("""
        return [...document.querySelectorAll(`${arguments[0]} tbody tr`)].map(
            (row) => [...row.cells].map((cell) => cell.textContent));""", selector)


def begin_printing(page):
    page.browser.execute_script('dispatchEvent(new Event("beforeprint"))')


def test_a_shift_shows_its_sorties_waits_and_budgets_per_charge(visit):
    # The robots are of one kind, and their trails differ only in what they do on the way.
    mission = deliveries(others=['twin'])
    page = visit(front_of(mission, {'cart': TRAIL, 'twin': Route(TRAIL, [1])}))
    assert rows(page, '#sorties') == [
        ['cart', '1 of 3', '30 s', '55 s', '1', '20 m', '33 s of 1 min 20 s', '2 of 2', '0',
         'reloads at dock'],
        ['', '2 of 3', '1 min 3 s', '1 min 28 s', '1', '20 m', '1 min 6 s of 1 min 20 s', '1 of 2',
         '0', 'reloads and recharges at dock'],
        ['', '3 of 3', '3 min 31 s', '3 min 56 s', '1', '20 m', '25 s of 1 min 20 s', '2 of 2',
         '1', 'ends at dock'],
        ['twin', '1 of 1', '0 s', '1 min 5 s', '1', '60 m', '1 min 5 s of 1 min 20 s', '2 of 2',
         '0', 'ends at dock']]
    assert rows(page, '#timetable')[4][2:] == [
        '1 min 28 s', '0', '18%', '2', 'dock', 'waits 15 s; reloads 8 s; recharges 1 min 40 s']
    assert [len(page.all(f'#map .{sign}')) for sign in ('charger', 'depot')] == [1, 1]
    assert 'a [2]' in page['#map'].text

    Select(page['#robot']).select_by_value('cart')
    Select(page['#sortie']).select_by_value('2')
    assert [it.get_attribute('data-trail') for it in page.all('[data-trail]:not([opacity])')] == [
        '0 2 0']

    begin_printing(page)
    assert ['cart', 'Most time on a charge', '1 min 6 s', '1 min 20 s', '8 s', '6 s', '82.5%'] in (
        rows(page, '.tightest'))
    assert [row[0] for row in rows(page, '.stops')[:10]] == [
        'Sortie 1 of 3', '', '1', '2', '3', 'Sortie 2 of 3', '4', '5', 'Sortie 3 of 3', '6']


def test_a_target_is_bold_only_in_the_sortie_that_works_there(visit):
    again = Route(['dock', 'a', 'dock', 'a', 'dock'], [1], reloads=[2])
    page = visit(front_of(deliveries(repeat_arcs=True), {'cart': again}))
    assert [len(page.all(f'#routes p:nth-child({line}) .strong')) for line in (1, 2)] == [1, 0]


def test_without_risk_the_chart_is_of_dose_and_limits_combine_as_rules_do(visit):
    mission = deliveries(nodes={'b': {'dose_rate': 360}})
    front = front_of(mission, *({'cart': trail} for trail in (
        Route(['dock', 'a', 'dock'], [1]),
        Route(['dock', 'a', 'dock', 'b', 'dock'], [1, 3], reloads=[2]), TRAIL)), dose_cost=0.05)
    page = visit(front)
    assert 'team dose' in page['#chart'].text
    heights = [float(dot.get_attribute('cy')) for dot in page.all('#chart .plan')]
    assert (heights[0] - heights[1]) / (heights[0] - heights[2]) == pytest.approx(0.5 / 1.5)

    page['#limit'].send_keys('0.6', Keys.ENTER)
    assert choose(front, 'dose<=0.6').id in page['#command'].text
    page['#and'].click()
    Select(page['#measure']).select_by_value('reward')
    page['#limit'].send_keys('8', Keys.ENTER)
    assert 'within the other limits; the most is 7.00' in page.text('#choice-hint')
    page['#limits button'].click()
    assert choose(front, 'reward>=8').id in page['#command'].text


def test_what_a_robot_is_worth_counts_the_price_of_dose(visit):
    mission = deliveries(cart={'max_dose': 2}, nodes={'a': {'risk_per_second': 1e-4}})
    front = front_of(mission, {'cart': ['dock']}, {'cart': TRAIL}, dose_cost=0.5)
    page = visit(front)
    page['#worth'].send_keys(Keys.CONTROL, 'a', Keys.NULL, '50', Keys.ENTER)
    assert choose(front, 'robot_cost=50') is front.plans[0]
    assert front.plans[0].id in page['#command'].text


def test_a_second_robot_under_the_same_roof_is_no_backup(visit):
    mission = two_roofs(3)
    idle = {'robot_3': ['base']}
    page = visit(front_of(mission, {'robot_1': EAST, 'robot_2': EAST, **idle},
                          {'robot_1': EAST, 'robot_2': WEST, **idle}))
    assert rows(page, '#visits')[0][2] == '97.0%'
    assert dict(rows(page, '#numbers'))['All that are sent are lost'] == '3.0%'
    page['#safer'].click()
    assert rows(page, '#visits')[0][2] == '90.0%'
    assert dict(rows(page, '#numbers'))['All that are sent are lost'] == '10.0%'
    assert [row[:2] for row in rows(page, '#details .by-risk')] == [
        ['a third', f'{20 * 0.9 ** (1 / 3):.2f}'], ['as mapped', '18.00'],
        ['three times', '14.58']]
    assert 'west roof 30.0%' in page['#map'].text
    band, ends = page['#map [data-hazard="east roof"]'].rect, page.pixel('a', 'far')
    assert band['x'] + band['width'] / 2 == pytest.approx(ends[0], abs=2)
    begin_printing(page)
    for part in ('#details', '#briefing'):
        assert rows(page, f'{part} [data-hazard="east roof"]') == [
            ['if it strikes', '0.00', '1.00', '0.0%', '100.0%'],
            ['if not', '20.00', '3.00', '100.0%', '0.0%']]
        assert 'robot_1, robot_2' in page[f'{part} .dependence'].get_attribute('textContent')


def test_open_ground_has_bearings_degrees_and_warnings_but_no_names_for_corners(visit):
    way = Route(['base', 'corner_1', 'mast', 'base'], [2])
    plan = sky_plan(
        {'one': way, 'two': way}, nodes=(*NODES[:2], Node('corner_1', 0, (1500, 600, 0))),
        robots=[Robot(name, speed=10, altitude=40) for name in ('one', 'two')])
    mission = plan.mission.replace(
        backdrop=dataclasses.replace(plan.mission.backdrop, in_degrees=True))
    page = visit(front_of(mission, plan.nodes_by_robot))
    assert page.all('#map .encounter')
    assert 'one and two' in page.text('.plan-warnings')

    (west, _), (east, _) = page.pixel('base'), page.pixel('mast')
    assert page['#map .open-ground'].rect['width'] == pytest.approx((east - west) * 2.5, abs=4)
    length, unit = page['#map .scale'].text.split()
    assert page['#map .scale path'].rect['width'] == pytest.approx(
        (east - west) * float(length) * {'m': 1, 'km': 1000}[unit] / 2000, abs=2)
    # The map's x axis is turned anticlockwise from east, and the wind is from the west.
    for kind, towards in (('north', 1j), ('wind', 1)):
        matrix = page[f'#map .{kind} path'].get_dom_attribute('transform')
        right, down = map(float, matrix.removeprefix('matrix(').split()[:2])
        assert complex(right, -down) == pytest.approx(
            towards * cmath.rect(1, -ORIGIN.yaw), abs=1e-5)

    page.tap('mast')
    mast = to_degrees(ORIGIN, 2000)[0]
    assert f'lon {mast.real:.6f}, lat {mast.imag:.6f}' in page.text('#place')
    for origin in (ORIGIN, Origin(179.9, -70, 2), Origin(10, 0)):
        for point in (0j, 90_000 - 40_000j, -500 + 300_000j):
            found = page.browser.execute_script(
                'return degreesOf(...arguments)', dataclasses.asdict(origin),
                {'x': point.real, 'y': point.imag})
            assert complex(found['lon'], found['lat']) == pytest.approx(
                to_degrees(origin, point)[0], abs=1e-7)

    begin_printing(page)
    assert 'one and two' in page['#briefing .warnings'].get_attribute('textContent')
    for part in ('main', '#briefing'):
        assert 'corner_1' not in page[part].get_attribute('textContent')
