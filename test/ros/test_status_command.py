"""What `botohe status` makes of a snapshot's readings."""
import re

import pytest
from std_msgs.msg import String

from botohe_planner.control.site.edits import Edit
from botohe_planner.control.status.snapshot import snapshot_json
from botohe_planner.control.timeline.pages import page_json
from botohe_planner.srv import GetTimeline
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import flying, on_show, RING, wait
from support.missions import square
from support.nodes import with_readings
from support.places import in_trouble
from support.survey import survey, TRAILS


@pytest.fixture
def status(ros, botohe):
    """Return the status of a rehearsal, with | between the columns."""
    def answer(request, response):
        response.document = page_json(worlds[-1].controller.timeline.page(
            request.timeline_id, request.revision, request.latest))
        return response

    worlds = []
    ros.node.create_service(GetTimeline, 'get_timeline', answer)

    def show(world):
        worlds.append(world)
        world.timeline()
        ros.publish('mission_snapshot', String(data=snapshot_json(world.snapshot)))
        exit_status, text = botohe('status')
        assert exit_status == 0
        return re.sub(' {2,}', '|', text)
    return show


def test_readings_reckonings_and_forecasts_are_told_apart(status):
    wait(world := flying(survey(), TRAILS), 180)
    text = status(world)
    assert 'so far|battery|dose\ncart|78% measured|1 measured\n' in text
    assert ('forecast|home at|time limit|dose at home|dose limit|battery at home|battery limit\n'
            'cart|7 min 30 s|12 min 30 s|1.5|6|46%|10%\n') in text
    world.relay = with_readings(None)
    wait(world, 2)
    assert 'cart|78% reckoned|1.03 reckoned\n' in status(world)
    world.cut_off.add('cart')
    wait(world, 10)
    assert 'last heard at 3 min 2 s' in status(world)
    wait(world, 200)
    assert re.search(r'\ncart\|fly\|was holding.*NOT KNOWN.*OVERDUE', text := status(world))
    assert re.search(r'when heard, up to [\d.]+ now', text)


def test_a_mission_without_times_or_doses_has_readings_only_if_robots_give_them(status):
    wait(world := flying(square(1), {'robot_1': RING}), 3)
    assert not re.search('battery|dose|forecast', status(world))
    world.relay = with_readings(0.62, 0.0)
    wait(world, 3)
    assert 'so far|battery|dose\nrobot_1|62% measured|0 measured\n' in status(world)


def test_a_battery_is_shown_before_any_mission(status):
    world = Rehearsal(square(1))
    world.relay = with_readings(0.2)
    wait(world, 1)
    assert 'so far|battery\nrobot_1|20% measured\n' in status(world)


def test_a_proposal_is_shown_with_what_it_changes(status):
    world = flying(square(1), {'robot_1': ['base', 'a', 'base']})
    world.controller.update_map(Edit(node='c', reward=9))
    wait(world, 1)
    world.controller.preview(plan_id := on_show(world).front.plans[-1].id)
    assert re.search(f"proposal {plan_id}: .*adds 'c'", status(world))


def test_areas_broken_limits_and_the_countdown_are_shown(status):
    text = status(world := in_trouble())
    spare = int(world.snapshot.robots[1].seconds_to_spare)
    assert re.search(f'\nada.*BROKE dose limit.*\nbob.*may stand for {spare} s', text)
    assert ('area spill: 2 m round (10, 0), an added 9000 mSv/h\n'
            'area <b>fire: 2.5 m round (10, 10), closed\n') in text
