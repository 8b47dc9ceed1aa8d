"""Stops, alerts and the header of the console, in a rehearsed mission."""
import dataclasses
import re

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.control.controller import MissionController
from botohe_planner.control.site.edits import Edit
from support.console import rehearsed
from support.flights import flying, RING, wait
from support.missions import square
from support.nodes import until

OUT_AND_BACK = ['base', 'n10_0', 'n20_0', 'valve', 'n20_0', 'n10_0', 'base']


def corridor():
    """A way to a valve, whose other nodes have ids as `botohe build` makes them."""
    nodes = [Node(name, 22 * (name == 'valve'), (10 * index, 0, 0))
             for index, name in enumerate(OUT_AND_BACK[:4])]
    arcs = [Arc(*ends, 0.99995) for ends in zip(OUT_AND_BACK, OUT_AND_BACK[1:])]
    return Mission(nodes, arcs, 'base', [Robot('ada'), Robot('bob')], name='corridor')


def boxes(browser, selector, *widths):
    """Return where some elements are, in windows of some widths."""
    found = {}
    for width in widths:
        browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride', {
            'width': width, 'height': 800, 'deviceScaleFactor': 1, 'mobile': width < 500})
        found[width] = browser.execute_script(
            'scrollTo(0, 0); return [...document.querySelectorAll(arguments[0])]'
            '.map((it) => it.getBoundingClientRect().toJSON())', selector)
    browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})
    return found


def test_a_pause_is_green_only_once_robots_stand_and_its_button_never_moves(browser):
    def places():
        return (boxes(browser, '#pause-all, #fleet-orders button', 1280, 1920, 1024),
                boxes(browser, '#pause-all', 390))

    mission = square(deadline=3600).replace(name='the pump house of the northern site')
    wait(world := flying(mission, {'robot_1': RING, 'robot_2': RING}, search=None), 3)
    with rehearsed(browser, world) as page:
        page.has('#phase.good')
        before = places()
        world.cut_off.add('robot_2')
        page['#pause-all'].click()
        page.shows('#answer [data-code=not_stopped]', 'robot_1, robot_2')
        wait(world, 10)
        page.lacks('#answer [data-code=not_stopped]', 'robot_1')
        page.has('#events [data-status=pending]')
        page.shows('#phase.bad', 'pause not confirmed')
        assert page.all('header .good, #answer.good, [data-status=pending] .good') == []
        assert ['paused' in page.card(name) for name in mission.robot] == [True, False]
        assert places() == before
        world.cut_off.clear()
        wait(world, 2)
        page.has('#answer.good [data-code=stopped]')
        page.has('#events [data-status=stopped] .good')

        world.cut_off.add('robot_2')
        wait(world, 10)
        page.has('[data-key=robot_2].silent')
        page.click('header', 'Resume all')
        page.confirm('Resume all')
        page.has('#answer.bad [data-code=not_acknowledged]')
        assert re.fullmatch(r'\d\d:\d\d:\d\d', page.text('#answer time'))
        world.cut_off.clear()
        wait(world, 2)
        page.until(lambda: not page.all('#answer.bad, #answer [data-code=acts_when_heard]'))


def test_new_alerts_come_first_lead_to_their_place_and_end_with_their_mission(browser):
    def alerts():
        return page.values('#alerts .alert:not(.pending)', 'data-code', 'class')

    trails = {'ada': OUT_AND_BACK, 'bob': ['base', 'n10_0', 'base']}
    wait(world := flying(corridor().replace(deadline=3600), trails, search=None), 2)
    with rehearsed(browser, world) as page:
        world.cut_off.add('bob')
        world.controller.command('pause', ['bob'])
        wait(world, 1)
        world.controller.command('pause', ['ada'])
        wait(world, 10)
        page.has('#alerts .urgent[data-code=stop_unheard]')
        page.click('#alerts-panel', 'All seen')
        page.shows('#alerts-title', 'No new')
        world.controller.command('resume', ['ada'])
        world.controller.update_map(Edit('n20_0', 'valve', close=True))
        wait(world, 1)
        page.has('#alerts [data-code=closed_arc_ahead]')
        assert alerts()[0] == ('closed_arc_ahead', 'alert warning')
        assert ('stop_unheard', 'alert urgent seen') in alerts()
        words = page.text('#alerts li:first-child')
        assert 'valve' in words
        assert not re.search(r'n\d+_0', words)
        page['#alerts li:first-child .words'].click()
        page.shows('#place h2', 'n20_0')
        page['#alerts [data-code=stop_unheard] .words'].click()
        page.has('.robot-card[data-key=bob][aria-current=true]')

        world.cut_off.clear()
        wait(world, 2)
        world.controller.command('declare_lost', ['bob'])
        wait(world, 5)
        page.order('bob', 'Bring back')
        page.lacks('[data-key=bob] .tag', 'lost')
        wait(world, 5)
        page.shows('#totals', '0:26')
        assert page.all('#alerts .urgent:not(.seen)') == []

        world.controller.command('recall')
        world.finish()
        page.has('#alerts .over')
        page.order('bob', 'Resume')  # It has nothing to resume.
        page.has('#answer.bad')
        world.controller.update_map(Edit('n20_0', 'valve', reopen=True))
        world.select(world.controller.submit(trails).plan.id)
        wait(world, 1)
        page.until(lambda: alerts() == [], 'the alerts of the last mission to go')
        page.has('#answer[hidden]')

        page.has('#phase.good')
        world.controller.update_map(Edit('n10_0', 'n20_0', close=True))
        wait(world, 20)
        page.click('#alerts', '✓')
        page.shows('#alerts-title', 'No new')
        page.shows('#phase.warn', '1 stopped')

        world.controller.command('abort')
        wait(world, 2)
        page.shows('#phase', 'aborted')
        assert page.texts('.robot-card .tag:last-child') == ['aborted', 'home']
        assert 'aborted' not in page.card('bob')
        assert ['time left' in page.card(name) for name in trails] == [True, False]


def test_a_lost_robot_is_urgent_and_figures_have_the_same_decimals(browser):
    mission = corridor()
    deadly = dataclasses.replace(mission.arc['n20_0', 'valve'], survival=1e-9)
    world = flying(mission, dict.fromkeys(mission.robot, OUT_AND_BACK), search=None)
    with rehearsed(browser, world) as page:
        page.shows('#totals', '0.00 / 21.99\n')
        world.mission = mission.replace(arcs=[*mission.arcs[:2], deadly, *mission.arcs[3:]])
        world.controller.set_map(world.mission)
        page.click('header', 'Abort all')
        before = boxes(browser, '#sheet button', 1280, 800)
        world.controller.command('pause', ['bob'])
        wait(world, 40)
        page.has('#alerts .urgent[data-code=lost]')
        assert boxes(browser, '#sheet button', 1280, 800) == before
        assert browser.title.startswith('URGENT')


def test_a_page_shows_no_old_map_or_plan_to_a_planner_without_a_map(browser):
    world = flying(square(), {'robot_1': RING, 'robot_2': RING})
    world.finish()
    with rehearsed(browser, world) as page:
        page.click('#tabs', 'Plans')
        page.click('#plan-orders', 'Review and dispatch')
        page.shows('#sheet', 'Dispatch')
        with_map = world.controller
        for restart in (lambda: None, page.restart_server):
            page.until(lambda: page['#map'].is_displayed())
            restart()
            world.controller = MissionController(world.policy, world.clocks(), None)
            page.shows('#no-map', 'no map')
            page.is_live()
            assert not page['#map'].is_displayed()
            assert page.all('#review:enabled, #sheet button, #front-panel:not([hidden])') == []
            world.controller = with_map

        page.until(lambda: page['#map'].is_displayed())
        feed = page.restart_server()
        until(lambda: 'looking for the planner' in page.text('#stale'))  # No snapshot comes.
        assert len(page.all('.robot-card')) == 2
        feed.looks_until = 0.0
        until(lambda: 'no planner' in page.text('#stale'))
        assert page.all('.robot-card') == []
