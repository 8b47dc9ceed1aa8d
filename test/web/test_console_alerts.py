"""Stops, alerts and the header of the console, in a rehearsed mission."""
import dataclasses
import re

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.control.controller import MissionController
from botohe_planner.control.site.edits import Edit
from support.console import rehearsed
from support.flights import flying, RING, wait
from support.missions import square

OUT_AND_BACK = ['base', 'n10_0', 'n20_0', 'valve', 'n20_0', 'n10_0', 'base']


def corridor():
    """A way to a valve, whose other nodes have ids as `botohe build` makes them."""
    nodes = [Node(name, 22 * (name == 'valve'), (10 * index, 0, 0))
             for index, name in enumerate(OUT_AND_BACK[:4])]
    arcs = [Arc(*ends, 0.99995) for ends in zip(OUT_AND_BACK, OUT_AND_BACK[1:])]
    return Mission(nodes, arcs, 'base', [Robot('ada'), Robot('bob')], name='corridor')


def test_a_pause_is_green_only_once_robots_stand_and_its_button_never_moves(browser):
    def buttons():
        return browser.execute_script(
            'return [...document.querySelectorAll("#pause-all, #fleet-orders button")]'
            '.map((it) => it.getBoundingClientRect().toJSON())')

    def places():
        found = {}
        for width in (1280, 1920, 1024, 390):
            browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride', {
                'width': width, 'height': 800, 'deviceScaleFactor': 1, 'mobile': width < 500})
            found[width] = buttons()[:1 if width < 500 else None]
        browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})
        return found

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


def test_new_alerts_come_first_lead_to_their_place_and_end_with_their_mission(browser):
    def alerts():
        return page.values('#alerts .alert:not(.pending)', 'data-code', 'class')

    trails = {'ada': OUT_AND_BACK, 'bob': ['base', 'n10_0', 'base']}
    wait(world := flying(corridor(), trails, search=None), 2)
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
        world.select(world.controller.submit(dict.fromkeys(trails, trails['bob'])).plan.id)
        wait(world, 1)
        page.until(lambda: alerts() == [], 'the alerts of the last mission to go')


def test_a_lost_robot_is_urgent_and_figures_have_the_same_decimals(browser):
    mission = corridor()
    deadly = dataclasses.replace(mission.arc['n20_0', 'valve'], survival=1e-9)
    world = flying(mission, dict.fromkeys(mission.robot, OUT_AND_BACK), search=None)
    with rehearsed(browser, world) as page:
        page.shows('#totals', '0.00 / 21.99\n')
        world.mission = mission.replace(arcs=[*mission.arcs[:2], deadly, *mission.arcs[3:]])
        world.controller.set_map(world.mission)
        world.controller.command('pause', ['bob'])
        wait(world, 40)
        page.has('#alerts .urgent[data-code=lost]')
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
