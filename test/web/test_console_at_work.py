"""Tasks and single lanes on the console's page, which a rehearsal feeds in place of ROS."""
import contextlib
import dataclasses

from botohe_planner import Route
from botohe_planner.execution.protocol import Outcome
from botohe_planner.web.console.access import Role
from botohe_planner.web.console.board import Board
from botohe_planner.web.console.feed import Feed
from botohe_planner.web.console.server import ConsoleServer
from botohe_planner.web.site_map import SiteMap
from support.browser import Page
from support.flights import flying, RING, wait
from support.lanes import dead_end, TO_THE_END
from support.missions import square
from support.nodes import until, with_readings
from support.survey import survey, TRAILS


def end_task(robot, *result):
    robot.follower.end_job(robot.follower.job(robot.clock), *result)


def test_waits_work_and_results_are_shown_as_text(browser):
    mission = dead_end(2)
    mission = mission.replace(nodes=[
        *mission.nodes[:3], dataclasses.replace(mission.node['end'], task='<i>sample', dwell=50)])
    world = flying(mission, dict.fromkeys(mission.robot, Route(TO_THE_END, [3])), search=None)
    page, feed = Page(browser), Feed()
    board = Board(feed)
    board.take_site(site := SiteMap(mission), site.data())

    def after(seconds, wanted):
        for _ in range(seconds):
            world.step()
            board.take_snapshot(world.snapshot)
        for selector, words in wanted.items():
            until(lambda selector=selector, words=words: words in ' '.join(
                it.get_attribute('textContent') for it in page.all(selector)), words)

    with contextlib.closing(ConsoleServer(feed, print, print, host='127.0.0.1', port=0)) as server:
        browser.get(server.address(Role.VIEWER))
        after(35, {'[data-robot=robot_1]': 'at work', '[data-robot=robot_2]': 'waits for robot_1',
                   '#robot-list': 'waits for robot_1', '#legend': 'single lane'})
        assert page['#map .waits'].get_attribute('d')
        assert page['#map .walls'].get_attribute('d').count('M') == 4
        end_task(world.robots['robot_1'], Outcome.FAILED, '<b>jammed')
        page['#tab-tasks'].click()
        after(1, {'#tasks-tab': 'robot_1 failed: <b>jammed', '#tabs': 'Tasks: 1 failed',
                  '#alerts': '<b>jammed', '#legend': 'task failed'})
        after(50, {'#tasks-tab': '<i>samplerobot_2 at work'})
        end_task(world.robots['robot_2'], Outcome.DONE, '<b>dry', 'well.jpg')
        page.tap('end')
        page.tap('end')  # The first was on the robot.
        after(1, {'#place': 'robot_2 done: <b>dry, file well.jpg',
                  '#events': 'robot_2 did its task at end: <b>dry, well.jpg'})
        assert page.all('#map .failed, b:not(:empty), i:not(:empty)') == []
        browser.get('about:blank')


@contextlib.contextmanager
def showing(browser, world):
    """Give a function that shows the world as it is, and returns the first robot's card."""
    page, feed = Page(browser), Feed()
    board = Board(feed)
    board.take_site(site := SiteMap(world.mission), site.data())

    def card(awaited):
        def words():
            board.take_snapshot(world.snapshot)
            text = ' '.join(page.text('.robot-card:first-child').split())
            return awaited in text and text
        return until(words, awaited)

    with contextlib.closing(ConsoleServer(feed, print, print, host='127.0.0.1', port=0)) as server:
        browser.get(server.address(Role.VIEWER))
        yield card
        browser.get('about:blank')


def test_a_card_tells_readings_from_reckonings_and_forecasts(browser):
    wait(world := flying(survey(), TRAILS), 180)
    with showing(browser, world) as card:
        measured = card('dose left 5 of 6 battery 78% forecast: ends at 7:30 · dose 1.5 · battery')
        assert 'reckoned' not in measured
        world.relay = with_readings(None)
        wait(world, 2)
        card('of 6 reckoned battery 78% reckoned forecast:')
        world.cut_off.add('cart')
        wait(world, 10)
        card('last heard 3:02')


def test_a_battery_is_shown_in_a_mission_without_times_or_doses(browser):
    world = flying(square(1), {'robot_1': RING})
    world.relay = with_readings(0.62)
    wait(world, 3)
    with showing(browser, world) as card:
        assert 'dose' not in card('battery 62% forecast: ends at 0:40 · battery 62%')
