"""What the console says of robots at work and out of contact, in a rehearsed mission."""
import dataclasses

from botohe_planner import Route
from botohe_planner.control.site.edits import Edit
from botohe_planner.execution.protocol import Outcome
from support.console import rehearsed
from support.flights import flying, RING, wait
from support.lanes import dead_end, TO_THE_END
from support.missions import square
from support.nodes import with_readings
from support.survey import survey, TRAILS


def end_task(robot, *result):
    robot.follower.end_job(robot.follower.job(robot.clock), *result)


def test_waits_work_and_results_are_shown_as_text(browser):
    mission = dead_end(2)
    mission = mission.replace(nodes=[
        *mission.nodes[:3], dataclasses.replace(mission.node['end'], task='<i>sample', dwell=50)])
    world = flying(mission, dict.fromkeys(mission.robot, Route(TO_THE_END, [3])), search=None)

    def after(seconds, wanted):
        wait(world, seconds)
        for selector, words in wanted.items():
            page.until(lambda selector=selector, words=words: words in ' '.join(
                page.browser.execute_script('return [...document.querySelectorAll(arguments[0])]'
                                            '.map((it) => it.textContent)', selector)), words)

    with rehearsed(browser, world) as page:
        after(35, {'[data-robot=robot_1]': 'at work', '[data-robot=robot_2]': 'waits for robot_1',
                   '#robot-list': 'waits for robot_1', '#legend': 'single lane'})
        page.until(lambda: page.values('#map [data-trail]', 'data-trail')[0] == '3 2 1 0')
        assert page['#map .waits'].get_attribute('d')
        assert page['#map .walls'].get_attribute('d').count('M') == 4
        end_task(world.robots['robot_1'], Outcome.FAILED, '<b>jammed')
        page['#tab-tasks'].click()
        after(1, {'#tasks-tab': 'robot_1 failed: <b>jammed', '#tab-tasks': '1 failed',
                  '#alerts': '<b>jammed', '#legend': 'task failed'})
        after(50, {'#tasks-tab': '<i>samplerobot_2 at work'})
        end_task(world.robots['robot_2'], Outcome.DONE, '<b>dry', 'well.jpg')
        page.tap('end')
        page.tap('end')  # The first was on the robot.
        after(1, {'#place': 'robot_2 done: <b>dry, file well.jpg',
                  '#events [data-kind=task]': 'well.jpg'})
        assert page.all('#map .failed, b:not(:empty), i:not(:empty)') == []


def test_a_card_tells_readings_from_reckonings_and_forecasts(browser):
    def card_shows(words):
        page.until(lambda: words in page.card('cart'), words)

    wait(world := flying(survey(), TRAILS, search=None), 130)
    with rehearsed(browser, world) as page:
        card_shows('waits for its window at valve · opens at 2:30')
        assert 'at work' not in page.card('cart') + page['#map'].get_property('textContent')
        wait(world, 50)
        card_shows('dose left 5.00 of 6 battery 78% forecast: ends at 7:30 · dose 1.50 · battery')
        assert page.texts('[data-key=cart] .basis') == ['forecast']
        assert page.texts('[data-key=cart] .good, header .good') == ['running', 'at work']
        world.relay = with_readings(None)
        wait(world, 2)
        card_shows('of 6 reckoned battery 78% reckoned forecast:')


def test_nothing_about_a_silent_robot_is_green_and_an_overdue_one_is_not_known(browser):
    wait(world := flying(survey(), TRAILS, search=None), 30)
    with rehearsed(browser, world) as page:
        page.has('[data-key=cart] .good')
        world.cut_off.update(world.robots)
        wait(world, 60)
        page.shows('[data-key=cart]', 'last heard at 0:30')
        assert 'for 1:00' in page.text('[data-key=cart] .tag')
        assert page.texts('[data-key=cart] .basis') == ['forecast'] * 3
        assert page.all('.tag.good:not(#events *), [data-key=cart] :has(> .basis) .gauge') == []
        assert page.text('#contact').startswith('2 of 2')
        page.until(lambda: 'last heard 0:30' in page['[data-robot=cart]'].text)
        wait(world, 20 * 60)
        page.shows('[data-key=cart] .tag.bad', 'overdue')
        assert page.card('cart').count('not known') == 3
        assert '%' not in page.card('cart')
        assert page.all('.tag.good:not(#events *), [data-key=cart] .forecast') == []
        page.has('#contact.bad')
        page.has('#lanes .lane .silent')


def test_a_silent_robot_has_no_forecast_while_it_may_not_know_its_order(browser):
    wait(world := flying(survey(), TRAILS, search=None), 30)
    world.cut_off.add('cart')
    wait(world, 20)
    world.controller.update_map(Edit('gauge', 'valve', close=True))
    with rehearsed(browser, world) as page:
        page.shows('[data-key=cart]', 'order pending')
        assert page.card('cart').count('not known') == 3
        assert 'ends at' not in page.card('cart')


def test_a_battery_is_shown_in_a_mission_without_times_or_doses(browser):
    world = flying(square(1), {'robot_1': RING}, search=None)
    world.relay = with_readings(0.62)
    wait(world, 3)
    with rehearsed(browser, world) as page:
        page.until(lambda: 'battery 62% forecast: ends at 0:40 · battery' in page.card('robot_1'))
        assert 'dose' not in page.card('robot_1')
