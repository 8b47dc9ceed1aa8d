"""Areas, broken limits and shortened trails, on the console's page and in the debrief."""
import contextlib
import json

from botohe_planner import Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget, RemoveTarget
from botohe_planner.web.console.access import Role
from botohe_planner.web.console.board import Board
from botohe_planner.web.console.feed import Feed
from botohe_planner.web.console.server import ConsoleServer
from botohe_planner.web.debrief import debrief_html
from botohe_planner.web.debrief.account import debrief_json, debrief_of
from botohe_planner.web.site_map import SiteMap
from support.browser import Page
from support.flights import flying, RING, wait
from support.journals import stored
from support.missions import square
from support.nodes import until
from support.places import in_trouble


def boarded(world):
    board = Board(feed := Feed())
    board.take_site(site := SiteMap(world.mission), site.data())
    board.take_snapshot(world.snapshot)
    return board, feed


def part(feed, name):
    return json.loads(feed.frame({}))['parts'][name]


def test_the_console_shows_areas_a_broken_limit_and_a_running_countdown(browser):
    board, feed = boarded(world := in_trouble())
    page = Page(browser)
    with contextlib.closing(ConsoleServer(feed, print, print, host='127.0.0.1', port=0)) as server:
        browser.get(server.address(Role.VIEWER))
        until(lambda: 'broke max_dose' in page.text('[data-key=ada]'), 'the breach')
        for _ in range(2):
            spare = int(world.snapshot.robots[1].seconds_to_spare)
            until(lambda spare=spare: f'may stand 0:{spare}' in page.text('[data-key=bob]'), spare)
            wait(world, 3)
            board.take_snapshot(world.snapshot)
        assert [len(page.all(f'#map .{kind}-area')) for kind in ('closed', 'hazard')] == [1, 1]
        assert {it.text for it in page.all('#map .area-name')} == {'spill', '<b>fire'}
        page.tap('a', 'b')
        assert 'In the area <b>fire: closed' in page.text('#place')
        browser.get('about:blank')


def test_an_alert_whose_figure_runs_is_acknowledged_once():
    board, feed = boarded(world := in_trouble())
    before = part(feed, 'alerts')
    board.acknowledge([number for alert in before for number in alert['ids']])
    wait(world, 3)
    board.take_snapshot(world.snapshot)
    after = part(feed, 'alerts')
    assert [(it['ids'], it['isAcknowledged']) for it in after] == [
        (it['ids'], True) for it in before]
    assert [it['text'] for it in after] != [it['text'] for it in before]


def test_a_shortened_trail_is_told_in_the_timeline_and_the_debrief(tmp_path):
    world = flying(square([Robot('ada', max_dose=5)]), {'ada': RING}, journal=Journal(tmp_path),
                   readings=False, search=None)
    board, feed = boarded(world)
    world.controller.update_map(AreaEdit(Circle(10, 10, 4), dose_rate=9000, name='spill'))
    wait(world, 3)
    board.take_snapshot(world.snapshot)
    events = '\n'.join(event['text'] for event in part(feed, 'events'))
    for words in ('ada gave up b', 'ada: its trail is shortened', 'The area spill: an added 9000'):
        assert words in events
    world.controller.update_map(AreaEdit(name='spill', remove=True))
    wait(world, 3)
    board.take_snapshot(world.snapshot)
    assert any('ada goes to b' in event['text'] for event in part(feed, 'events'))
    world.finish()
    debrief = debrief_of(stored(world))
    assert any("ada goes to 'b'" in it.text for it in debrief.timeline)
    entry, = (it for it in debrief.timeline if it.code == 'shortened_for_dose')
    assert (entry.robots, "gives up 'b'" in entry.text) == (('ada',), True)
    assert (debrief.has_dose, debrief.robots[0].broken_limits) == (True, ())
    world.journal.close()


def test_the_debrief_has_the_broken_limit_and_the_areas_of_each_moment(browser, tmp_path):
    world = in_trouble(journal=Journal(tmp_path))
    for edit in (Edit('a', 'b', close=True), Edit('a', 'b', reopen=True), NewTarget('v', 5, 2, 1),
                 RemoveTarget('v'), AreaEdit(name='spill', remove=True)):
        world.controller.update_map(edit)
    world.controller.command('recall')
    world.finish()
    data = json.loads(debrief_json(debrief_of(stored(world))))
    assert [robot['broken_limits'] for robot in data['robots']] == [['max_dose'], []]
    assert [area['name'] for area in data['areas']] == ['<b>fire']
    entry, = (it for it in data['timeline'] if it['kind'] == 'limit')
    assert (entry['code'], entry['robots']) == ('broke_max_dose', ['ada'])
    assert 20 <= entry['seconds'] <= 22
    assert 'still_closed' in {it['code'] for it in data['timeline']}
    (path := tmp_path / 'debrief.html').write_text(debrief_html(stored(world)))
    browser.get(path.as_uri())
    page = Page(browser)
    assert 'ada BROKE its max_dose' in page.text('#notes')
    assert page.texts('#robots .breach') == ['max_dose', '']
    for seconds, names in ((5, set()), (20, {'spill', '<b>fire'}), (35, {'<b>fire'})):
        browser.execute_script('jumpTo(arguments[0])', seconds)
        assert {it.text for it in page.all('#map .area-name')} == names
    world.journal.close()
