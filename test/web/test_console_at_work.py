"""Tasks and single lanes on the console's page, which a rehearsal feeds in place of ROS."""
import contextlib
import dataclasses

from botohe_planner import Route
from botohe_planner.web.console.access import Role
from botohe_planner.web.console.board import Board
from botohe_planner.web.console.feed import Feed
from botohe_planner.web.console.server import ConsoleServer
from botohe_planner.web.site_map import SiteMap
from support.browser import Page
from support.flights import flying
from support.lanes import dead_end, TO_THE_END
from support.nodes import until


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
        world.robots['robot_1'].follower.end_task(False, '<b>jammed')
        page['#tab-tasks'].click()
        after(1, {'#tasks-tab': 'robot_1 failed: <b>jammed', '#tabs': 'Tasks: 1 failed',
                  '#alerts': '<b>jammed', '#legend': 'task failed'})
        after(50, {'#tasks-tab': '<i>samplerobot_2 at work'})
        world.robots['robot_2'].follower.end_task(True, '<b>dry', 'well.jpg')
        page.tap('end')
        page.tap('end')  # The first was on the robot.
        after(1, {'#place': 'robot_2 done: <b>dry, file well.jpg',
                  '#events': 'robot_2 did its task at end: <b>dry, well.jpg'})
        assert page.all('#map .failed, b:not(:empty), i:not(:empty)') == []
        browser.get('about:blank')
