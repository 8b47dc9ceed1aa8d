"""The console in a real browser, against the real planner and simulator."""
import contextlib
import json
import re
import shlex
import signal

import pytest
from selenium.webdriver import Keys

from botohe_planner.cli import main
from botohe_planner.msg import ParetoFront
from botohe_planner.srv import CommandRobots
from support.console import Console
from support.nodes import Bench, risky_work, until

VAULT = '<b>vault'

YARD = f"""
name: <i>yard
base: gate
robots: [{{name: ada}}, {{name: bob}}]
nodes:
  - {{id: gate, x: 0, y: 0}}
  - {{id: hall, x: 40, y: 0}}
  - {{id: shed, x: 0, y: 40, reward: 1}}
  - {{id: tank, x: 40, y: 40}}
  - {{id: pit, x: 80, y: 40}}
  - {{id: "{VAULT}", x: 280, y: 40, reward: 9}}
edges:
  - {{from: gate, to: hall, survival: 0.99999}}
  - {{from: gate, to: shed, survival: 0.99999}}
  - {{from: hall, to: tank, survival: 0.99999}}
  - {{from: shed, to: tank, survival: 0.99999}}
  - {{from: tank, to: pit, survival: 0.99999}}
  - {{from: pit, to: "{VAULT}", survival: 0.99999}}
"""


class Site(Bench):
    """The nodes of one mission, each in its process."""

    def __init__(self, folder):
        super().__init__(folder)
        (folder / 'yard.yaml').write_text(YARD)
        self.start_planner()
        self.start('map_publisher', map=str(folder / 'yard.yaml'))
        self.simulator = self.start('fleet_simulator', time_scale=20.0)
        self.start_console(port=0)

    def start_planner(self):
        self.planner = self.start(
            'planner', iterations=3, threads=1, replan_time_limit=1.0, departure_interval=0.0,
            require_robots=True, contact_timeout=60.0)

    def start_console(self, port):
        self.console = self.start('console', port=port, token_file=str(self._folder / 'token'))
        self.address, self.viewer = until(
            lambda: len(found := re.findall(r'http://\S+\n', self.console.output)) == 2 and found)

    def robot(self, name, **wanted):
        self.snapshot(lambda it: any(robot.robot == name and wanted.items() <= vars(robot).items()
                                     for robot in it.robots))


@contextlib.contextmanager
def frozen(process):
    process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)


@pytest.fixture(scope='module')
def site(tmp_path_factory):
    with contextlib.closing(Site(tmp_path_factory.mktemp('console'))) as site:
        site.status('ready')
        for name in ('ada', 'bob'):
            site.robot(name, in_contact=True)
        yield site


@pytest.fixture
def page(browser, site):
    browser.get_log('browser')
    browser.get(site.address)
    (page := Console(browser)).is_live()
    yield page
    print(page.text('body'))  # For a test that has failed
    browser.get('about:blank')
    assert [entry for entry in browser.get_log('browser') if entry['source'] != 'network'] == []


def test_the_reports_copied_command_dispatches_the_chosen_plan(page, site, tmp_path):
    front, report = tmp_path / "ada's front.json", tmp_path / 'report.html'
    assert main(['front', '--output', str(front), '--namespace', site.namespace]) == 0
    assert main(['report', str(front), '--output', str(report)]) == 0
    page.browser.get(report.as_uri())
    page.press(Keys.HOME, Keys.ARROW_RIGHT)
    chosen = page.text('#numbers th:last-child')
    page['#copy'].click()
    page.shows('#copy', 'Copied')
    page['#find'].send_keys(Keys.CONTROL, 'v')
    program, *words = shlex.split(page['#find'].get_property('value'))
    assert (program, main([*words, '--namespace', site.namespace])) == ('botohe', 0)
    assert site.snapshot(lambda it: it.phase == 'finished').plan_id == chosen
    # The next mission on this planner would leave out what this one has delivered.
    until(lambda: site.call(CommandRobots, 'reset').success)


def test_a_mission_from_choosing_to_its_end(page, site):
    name_the_screen(page, '<b>desk')
    for stage in (choose_and_dispatch, pause_until_acknowledged, withdraw_a_question,
                  close_and_reopen, mark_and_remove_an_area, add_and_remove_a_target,
                  add_and_take_a_proposal):
        stage(page, site)
    with second_screen(page, site) as on_second:
        with on_second():
            name_the_screen(page, 'gate')
            page.order('bob', 'Pause')
            page.has('#answer.good')
        lift_a_pause_that_nobody_has_heard(page, site)
        lose_the_planner_and_the_connection(page, site)
        bring_all_home(page, site)
        with on_second():
            page.has('#events [data-code=mission_finished]')
            page.until(lambda: not page.all('#alerts .pending'))
            told = timeline(page, '#events')
        page.until(lambda: timeline(page, '#events') == told, 'the same timeline on both screens')
    assert set(page.texts('#events .by')) >= {
        'by console <b>desk', 'by console gate', 'by command line'}
    assert page.text('h1') == '<i>yard'
    assert page.all('b:not(:empty), i:not(:empty)') == []
    page.browser.get(page['#debrief'].get_property('href'))
    assert site.snapshot(lambda it: True).mission_id in page.text('#summary')
    assert timeline(page, '#entries') == told[::-1]


def timeline(page, selector):
    """Return the id, the code, the words and the giver of each entry, and what became of it."""
    return page.browser.execute_script("""
        return [...document.querySelectorAll(`${arguments[0]} li[data-id]`)].map((it) => [
          it.dataset.id, it.dataset.code, it.dataset.status ?? '',
          ...['.text', '.by'].map((part) => it.querySelector(part)?.textContent.trim() ?? '')]);
        """, selector)


def name_the_screen(page, name):
    page.click('#timeline-tools', 'You:')
    page.browser.switch_to.active_element.send_keys(name, Keys.ENTER)
    page.until(lambda: page.text('#screen') == f'You: {name}')


@contextlib.contextmanager
def second_screen(page, site):
    """Open the console in another window. Gives a context in which ``page`` is that window."""
    browser, first = page.browser, page.browser.current_window_handle
    browser.switch_to.new_window('window')
    second = browser.current_window_handle
    browser.get(site.address)
    browser.switch_to.window(first)

    @contextlib.contextmanager
    def on_second():
        browser.switch_to.window(second)
        try:
            page.is_live()
            yield
        finally:
            browser.switch_to.window(first)

    try:
        yield on_second
    finally:
        browser.switch_to.window(second)
        browser.close()
        browser.switch_to.window(first)


def choose_and_dispatch(page, site):
    before = site.snapshot(lambda it: not it.is_under_way).mission_id
    page.click('#tabs', 'Plans')
    until(lambda: page.all('#chart .plan'))
    page['#measure'].send_keys('reward')
    page['#limit'].send_keys('99', Keys.ENTER)
    page.click('#tabs', 'Plans')
    assert 'No plan reaches that' in page.text('#choice-hint')
    page.shows('#routes', 'gate')
    page['#limit'].send_keys(Keys.CONTROL, 'a', Keys.NULL, '0', Keys.ENTER)
    page.lacks('#routes', 'gate')
    page['#limit'].send_keys(Keys.CONTROL, 'a', Keys.NULL, '9.5')
    # Like a tap, this leaves the focus in the field. A second one must find Dispatch unarmed.
    assert page.browser.execute_async_script("""
        const sheet = document.getElementById('sheet');
        new MutationObserver(() => arguments[0](sheet.querySelector('.primary')?.disabled))
          .observe(sheet, { childList: true });
        document.getElementById('review').click();""")
    page.shows('#sheet', f'pit → {VAULT} → pit')
    page.click('#sheet', 'Cancel')
    page.shows('#visits', 'shed')
    page.shows('#routes', VAULT)
    chosen = page.text('#numbers th:last-child')
    page.click('#plan-orders', f'Review and dispatch {chosen}')
    page.shows('#sheet', f'pit → {VAULT} → pit')
    assert site.snapshot(lambda it: True).mission_id == before
    standing = [mark.get_attribute('transform') for mark in page.all('[data-robot]')]
    page.confirm('Dispatch')
    assert site.snapshot(lambda it: it.mission_id != before).plan_id == chosen
    until(lambda: [mark.get_attribute('transform') for mark in page.all('[data-robot]')]
          != standing, 'a robot to move')


def pause_until_acknowledged(page, site):
    with frozen(site.simulator):
        page['#pause-all'].click()
        page.has('#answer [data-code=not_stopped]')
        page.has('#alerts .pending')
        page.has('#alerts .urgent[data-code=stop_unconfirmed]')
        page.has('#events [data-status=pending]')
        assert 'order pending' in page.text('#robot-list')
    page.has('#answer.good')
    page.has('#events [data-status=stopped]')
    page.browser.refresh()
    page.click('#alerts .urgent.over', '✓')
    page.until(lambda: not page.all('#alerts [data-code=stop_unconfirmed]'))


def withdraw_a_question(page, site):
    for pause_again in (lambda: site.call(CommandRobots, 'pause'), page['#pause-all'].click):
        page.click('header', 'Resume all')
        page.shows('#sheet', 'Resume all?')
        pause_again()
        until(lambda: page['#sheet'].get_property('hidden'), 'the question to be withdrawn')


def close_and_reopen(page, site):
    page.tap('pit', VAULT)
    page.click('#place', 'Close this arc')
    site.snapshot(lambda it: set(it.closed_arcs) == {('pit', VAULT), (VAULT, 'pit')})
    page.shows('#place', 'CLOSED')
    page.click('#place', 'Reopen')
    site.snapshot(lambda it: not it.closed_arcs)
    page.click('#place', '×')
    for verb, closed in (('Close', 2), ('Reopen', 0)):
        page.click('#map-panel', 'Close an area')
        page.tap('pit', VAULT)
        page.confirm(verb)
        site.snapshot(lambda it, closed=closed: len(it.closed_arcs) == closed)


def mark_and_remove_an_area(page, site):
    page.click('#map-panel', 'Close an area')
    page.tap('pit', VAULT)
    page['#sheet [name=name]'].send_keys('<b>smoke')
    page['#sheet [name=risk_per_metre]'].send_keys('0.001')
    page.confirm('Only add')
    area, = site.snapshot(lambda it: it.areas).areas
    assert (area.name, area.closed, area.risk_per_metre) == ('<b>smoke', False, 0.001)
    page.shows('#legend', 'added risk or dose')
    page.tap('pit', VAULT, VAULT, 'pit', 'pit', VAULT, VAULT, 'hall')  # In it, beside the arc
    page.shows('#sheet', 'The area <b>smoke')
    page.confirm('Remove')
    site.snapshot(lambda it: not it.areas and not it.edited_survivals)


def add_and_remove_a_target(page, site):
    page.click('#map-panel', 'Add a target')
    page.tap('gate', 'tank')
    page.confirm('Add')
    page.shows('#map', 'target_1')
    page.tap('target_1')
    page.click('#place', 'Remove')
    page.confirm('Remove')
    site.snapshot(lambda it: not it.added_nodes)
    page.lacks('#map', 'target_1')


def add_and_take_a_proposal(page, site):
    page.click('#map-panel', 'Add a target')
    page.tap('hall', 'pit')
    page['#sheet [name=name]'].send_keys(Keys.CONTROL, 'a', Keys.NULL, '<b>well')
    page.confirm('Add')
    added = site.snapshot(lambda it: it.added_nodes).added_nodes[-1]
    assert (added.id, added.position) == ('<b>well', pytest.approx((60, 20, 0), abs=1))
    page.shows('#map', '<b>well')
    page.click('#tabs', 'Proposals')
    page.shows('#search', 'from where the robots are')
    site.status('ready')
    page.lacks('#search', 'searching')
    page['#worth'].send_keys(Keys.CONTROL, 'a', Keys.NULL, '0', Keys.ENTER)
    # What a search finds in its time depends on the machine, so the page is held to the planner.
    boldest = site.latest(ParetoFront, 'pareto_front', lambda it: it.finished).plans[-1].id
    changes = site.snapshot(lambda it: it.proposal and it.proposal.plan_id == boldest).proposal
    page.shows('#caption', f'Proposal {boldest}')
    page.shows('#changes', f'Gains {", ".join(changes.targets_added) or "no target"}')
    assert len(page.all('#map .gained')) == len(changes.targets_added)
    assert any(band.get_attribute('d') for band in page.all('#map .beneath'))
    page.click('#plan-orders', f'Review and dispatch {boldest}')
    page.shows('#sheet', 'Replace')
    page.confirm('Dispatch')
    site.snapshot(lambda it: it.plan_id == boldest)
    page['#find'].send_keys('shed', Keys.ENTER)
    page.click('#place', 'Add a robot')
    page.confirm('Add')
    assert site.snapshot(lambda it: it.added_robots).added_robots[0].start == 'shed'
    page.click('#place', '×')
    page.order('spare_1', 'Declare lost')
    page.confirm('Declare spare_1 lost')
    page.shows('#events [data-code=was_declared_lost] .by', '<b>desk')
    site.robot('spare_1', directive='lost')
    page['#find'].send_keys(Keys.CONTROL, 'a', Keys.NULL, 'hall', Keys.ENTER)
    page.shows('#place button:disabled', 'Send spare_1 here')
    page.click('#place', '×')


def lift_a_pause_that_nobody_has_heard(page, site):
    def command(*words):
        return main([*words, '--namespace', site.namespace])

    assert command('resume', 'ada') == 0
    site.robot('ada', state='moving')
    with frozen(site.simulator):
        page.order('ada', 'Pause')
        page.has('#alerts .urgent[data-code=stop_unconfirmed]')
        unheard = page.values('#events [data-status=pending]', 'data-id')[0]
        assert command('resume', 'ada') == 0
        page.has(f'#events [data-id="{unheard}"][data-status=overruled]')
    assert command('pause') == 0
    assert command('release', 'ada') != 0
    page.shows('#events [data-status=refused] .by', 'command line')
    assert page.all(f'#events [data-id="{unheard}"] .good') == []


def lose_the_planner_and_the_connection(page, site):
    def is_as_before():
        page.until(lambda: timeline(page, '#events')[-len(before):] == before, 'the same entries')
        page.has('#alerts .urgent:not(.seen)[data-code=stop_unconfirmed]')

    page.until(lambda: not page.all('#alerts .pending'))
    before = timeline(page, '#events')
    site.planner.kill()
    page['#pause-all'].click()
    page.shows('#answer', 'ROBOTS MAY STILL BE MOVING')
    site.start_planner()
    page.shows('#stale', 'planner')
    page.has('#events [data-code=planner_outage]')
    page.is_live()
    is_as_before()
    with frozen(site.console):
        page.shows('#stale', 'no connection')
        assert page.texts('header button:disabled') == ['Resume all', 'Recall all']
    page.is_live()
    site.console.kill()
    page.shows('#stale', 'no connection')
    site.start_console(port=int(re.search(r':(\d+)/', site.address)[1]))
    page.is_live()
    page.shows('#phase', 'paused')
    is_as_before()


def bring_all_home(page, site):
    page.click('header', 'Resume all')
    page.confirm('Resume all')
    site.robot('ada', directive='fly')
    page.order('ada', 'Send to')
    page.tap('hall')
    page.has('#sheet [data-code=would_go]')
    page.confirm('Send ada')
    site.robot('ada', directive='goto', destination='hall')
    page.order('bob', 'Abort')
    page.confirm('Abort bob')
    site.robot('bob', directive='abort')
    page.order('ada', 'Release')
    site.robot('ada', directive='fly')
    page.click('header', 'Recall all')
    page.confirm('Recall all')
    page.shows('#phase', 'finished')
    page.shows('#totals', '0 / 2 / ')


def test_the_dispatch_sheet_counts_the_risk_of_working_and_the_console_signs(browser, tmp_path):
    with contextlib.closing(Bench(tmp_path)) as bench:
        planner = bench.start('planner', iterations=2)
        console = bench.start('console', port=0)
        bench.publish_map(risky_work('valve; east (old)'))
        bench.status('ready')
        assert bench.select('robot_cost=0', preview=True).success
        browser.get(until(lambda: re.findall(r'http://\S+\n', console.output))[0])
        (page := Console(browser)).is_live()
        page.shows('#routes', 'valve')
        page.click('#plan-orders', 'Review and dispatch')
        page.shows('#sheet', 'cart, survival 53.8%')
        assert page.texts('#sheet .said.note') == [
            'expected reward 2.72, expected survivors 0.54 of 1',
            "cart: time 1 min 20 s, for 'valve; east (old)'"]
        page.confirm('Dispatch')
        name = page.text('#screen').removeprefix('You: ')
        browser.get('about:blank')
        assert planner.interrupt() == 0
    (journal,) = tmp_path.rglob('*.jsonl')
    assert f'console {name}' in {
        json.loads(line).get('by') for line in journal.read_text().splitlines()}


def test_a_viewer_sees_the_same_and_has_no_controls(page, site):
    until(lambda: page.all('[data-robot=bob]'))
    events = page.until(lambda: page.text('#events'))
    page.browser.get(site.viewer)
    page.shows('#link', 'view only')
    page.shows('#events', events)
    page['#find'].send_keys('hall', Keys.ENTER)
    page.shows('#place', 'hall')
    controls = page.text('button:not(.words)')
    assert not re.search('Pause|Recall|Abort|Send|Add|Close|Review|seen|✓', controls)
