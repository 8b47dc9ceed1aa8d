"""What the report and the debrief put on paper, as read back from a PDF."""
import itertools
import re

import pytest
from selenium.webdriver import ActionChains

from botohe_planner import Front, load_mission, Mission, Node, Plan, Robot, Route
from botohe_planner.analysis.timetable import timetable
from botohe_planner.analysis.wording import amount
from botohe_planner.model.durations import duration
from botohe_planner.web.debrief import debrief_html
from botohe_planner.web.report import report_html
from support.browser import Page
from support.journals import journalled, stored
from support.missions import two_way
from support.paper import A4, LETTER, printed

# In metres. The rows are uneven, so that no map fits them that is flipped or stretched.
SPOTS = {'dock': 0j, 'V-101': 10 + 0j, 'V-102': 20 + 0j, 'V-103': 36 + 0j,
         'V-201': 8j, 'V-202': 10 + 8j, 'V-203': 20 + 8j, 'V-204': 36 + 8j,
         'V-301': 20j, 'V-302': 10 + 20j}
PASSAGES = ['dock V-101 V-102 V-103 V-204 V-203 V-202 V-201 dock', 'V-101 V-202 V-302 V-301']
TRAILS = {'crawler': ['dock', 'V-101', 'V-102', 'V-103', 'V-102', 'V-101', 'dock'],
          'scout': ['dock', 'V-201', 'V-202', 'V-201', 'dock']}
COLLECTED = {'V-101', 'V-102', 'V-103', 'V-201', 'V-202'}
REWARD_RAMP = {'#a99cd6', '#9483cb', '#7d69bc', '#5d45a0', '#35206e'}
BLACK, WHITE = '#000000', '#ffffff'
WINDOWS = [(1280, 720, 'light', A4), (1920, 1080, 'dark', A4),
           (1280, 720, 'dark', LETTER), (1920, 1080, 'light', LETTER)]


def hall():
    nodes = [Node(name, number, (spot.real, spot.imag, 0))
             for number, (name, spot) in enumerate(SPOTS.items())]
    steps = [step for line in PASSAGES for step in itertools.pairwise(line.split())]
    return Mission(nodes, two_way(*((*step, 1 - 1e-9) for step in steps)), 'dock',
                   list(map(Robot, TRAILS)), name='hall')


def front_of(mission, *trails):
    return Front(mission, tuple(Plan.from_trails(mission, each) for each in trails))


def report_of_the_hall(_):
    return report_html(front_of(hall(), TRAILS))


def debrief_of_the_hall(folder):
    world = journalled(folder, hall(), TRAILS)
    world.finish()
    return debrief_html(stored(world))


@pytest.fixture
def open_page(browser, write):
    """Open a page. Afterwards the browser is as it was, and has had nothing to complain of."""
    def open_page(text, fragment=''):
        browser.get('about:blank')
        browser.get_log('browser')
        browser.get(write(text, 'page.html').as_uri() + fragment)
        return Page(browser)

    yield open_page
    browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})
    browser.execute_cdp_cmd('Emulation.setEmulatedMedia', {'features': []})
    assert browser.get_log('browser') == []


def use_window(browser, width, height, theme):
    browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride', {
        'width': width, 'height': height, 'deviceScaleFactor': 1, 'mobile': False})
    browser.execute_cdp_cmd('Emulation.setEmulatedMedia', {
        'features': [{'name': 'prefers-color-scheme', 'value': theme}]})
    assert browser.execute_async_script("""
        requestAnimationFrame(() => requestAnimationFrame(() => arguments[0](
            [innerWidth, document.documentElement.matches('.dark')])));
        """) == [width, theme == 'dark']


def nodes_on(sheet):
    """Return where the hall's nodes are drawn, going by the circles alone, and the scale."""
    legend = sheet.boxes_of('arc risk')[0].top + 20
    circles = [shape.box.centre for shape in sheet.shapes() if shape.is_round
               and shape.stroke not in (None, BLACK, WHITE) and shape.box.bottom > legend]
    origin = complex(min(it.real for it in circles), min(it.imag for it in circles))
    scale = (max(it.real for it in circles) - origin.real) / 36
    drawn = {name: origin + scale * spot for name, spot in SPOTS.items()}
    for name, point in drawn.items():
        assert min(abs(point - circle) for circle in circles) < 1, name
    return drawn, scale


@pytest.mark.parametrize('page_of', [report_of_the_hall, debrief_of_the_hall])
def test_paper_has_each_name_at_its_node_from_any_window_and_theme(page_of, open_page, tmp_path):
    page = open_page(page_of(tmp_path / 'journal'))
    # What the screen shows must not matter.
    page['#zoom-in'].click()
    for *window, paper in WINDOWS:
        use_window(page.browser, *window)
        sheets = printed(page.browser, paper)
        assert sum('Signature' in it.text for it in sheets) == 1
        sheet = next(it for it in sheets if 'arc risk' in it.text)
        (drawn, scale), grey, shapes = nodes_on(sheet), sheet.in_grey(), sheet.shapes()
        for name, point in drawn.items():
            label = min(sheet.boxes_of(name), key=lambda box: box.gap_to(point))
            assert label.gap_to(point) < 25, (name, window)
            assert min(drawn, key=lambda other: label.gap_to(drawn[other])) == name, window
        inked = {name for name, point in drawn.items()
                 if grey.getpixel((round(point.real), round(grey.height - point.imag))) < 200}
        assert inked - {'dock'} == COLLECTED, window
        assert {shape.fill for shape in shapes if not shape.is_round} >= REWARD_RAMP, window

        ten_metres = min(sheet.boxes_of('10 m'), key=lambda box: abs(box.centre - drawn['dock']))
        bar = [shape.box for shape in shapes
               if shape.fill == BLACK and abs(shape.box.bottom - ten_metres.bottom) < 5]
        assert max(box.width for box in bar) == pytest.approx(10 * scale, abs=1.5)


def test_the_briefing_has_every_stop_and_step_of_the_chosen_plan(open_page):
    names = ['dock', *(f'v{number:02}' for number in range(1, 71))]
    mission = Mission(
        [Node(name, min(1, number), (5 * (number % 9), 5 * (number // 9), 0),
              dwell=20 * min(1, number), dose_rate=9) for number, name in enumerate(names)],
        two_way(*((*step, 0.999) for step in itertools.pairwise(names))), 'dock',
        [Robot('crawler', max_dose=6, endurance=7200), Robot('spare')], name='gallery')
    there_and_back = [*names, *names[-2::-1]]
    front = front_of(mission, {'crawler': ['dock'], 'spare': ['dock']},
                     {'crawler': Route(there_and_back, range(1, 71)), 'spare': ['dock']})
    safest, chosen = front.plans
    page = open_page(report_html(front), f'#plan={chosen.id}&robot=spare&compare={safest.id}')
    ActionChains(page.browser, duration=0).move_to_element(
        page[f'.plan[data-id="{safest.id}"]']).perform()
    sheets = printed(page.browser)
    text, walk = ' '.join(sheet.text for sheet in sheets), chosen.walks[0]

    assert safest.id not in text
    for number, sheet in enumerate(sheets, 1):
        assert f'gallery, plan {chosen.id}' in sheet.text
        assert f'Page {number} of {len(sheets)}' in sheet.text
    assert f'{amount("dose", walk.dose)} of 6' in sheets[0].text
    assert f'{duration(walk.seconds)} of 2 h' in sheets[0].text
    with_rows = set()
    for row, stop in enumerate(timetable(mission, walk), 1):
        line = ' '.join([str(row), stop.node, duration(stop.arrival), duration(stop.departure),
                         amount('length', walk.distances[stop.index]), amount('dose', stop.dose)])
        [sheet] = [sheet for sheet in sheets if f' {line} ' in sheet.text]
        with_rows.add(sheet)
    assert len(with_rows) > 1
    assert all('crawler' in it.text and 'limit 6 mSv' in it.text for it in with_rows)
    assert re.findall(r'→ (dock|v\d\d)', text)[-140:] == there_and_back[1:]
    [signed] = [sheet.text for sheet in sheets if 'Signature' in sheet.text]
    budgets = {'Dose (mSv)': (walk.dose / 6, amount('dose', walk.dose)),
               'Time (battery)': (walk.seconds / 7200, duration(walk.seconds))}
    places = [signed.index(f'crawler {title} {budgets[title][1]}')
              for title in sorted(budgets, key=budgets.get, reverse=True)]
    assert places == sorted(places)


def test_the_briefing_has_the_warnings_and_a_map_of_each_floor(open_page, request):
    tower = load_mission(request.path.parents[1] / 'formats/fixtures/tower.building.yaml')
    trail = ['dock', 'L1_1', 'L2_0', '101', 'L2_0', 'L1_1', 'dock']
    page = open_page(report_html(front_of(tower, {'robot_1': trail})), '#plan=p0123456789')
    text = ' '.join(sheet.text for sheet in printed(page.browser))
    assert tower.warnings
    for words in ('p0123456789', *(warning[:40] for warning in tower.warnings),
                  'Floor L1', 'L1_1 ↑L2', 'Floor L2', 'L2_0 ↓L1', '101 (L2)'):
        assert words in text


def test_names_that_have_no_room_get_a_closer_map(open_page):
    crowd = {f'valve-{x}{y}': (100 + x, y, 0) for x in range(3) for y in range(3)}
    mission = Mission(
        [Node('dock', 0, (0, 0, 0)), *(Node(name, 1, spot) for name, spot in crowd.items())],
        two_way(*((*step, 0.99) for step in itertools.pairwise(['dock', *crowd]))), 'dock', 1)
    page = open_page(report_html(front_of(mission, {'robot_1': ['dock']})))
    page.browser.execute_script('dispatchEvent(new Event("beforeprint"))')
    whole, *closer = page.browser.execute_script("""
        return [...document.querySelectorAll('.paper-map')].map(
            (map) => [...map.querySelectorAll('text')].map((text) => text.textContent));""")
    assert not set(whole) >= crowd.keys()
    assert set(whole).union(*closer) >= crowd.keys()
