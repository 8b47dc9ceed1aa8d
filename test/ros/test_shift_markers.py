"""RViz shows sorties, stations, shared hazards and open ground."""
import math

import pytest
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from botohe_planner import msg, SharedHazard
from botohe_planner.control.status.hazards import HazardSnapshot
from botohe_planner.control.status.snapshot import Snapshot
from botohe_planner.ros.convert.plans import trail_message
from botohe_planner.ros.display.markers.mission import draw_mission
from botohe_planner.ros.display.markers.plans import draw_plan
from botohe_planner.ros.display.markers.scene import Scene
from botohe_planner.ros.display.markers.site import draw_site
from support.deliveries import deliveries, delivery_plan, in_the_open, TRAIL
from support.flights import flying, wait


def drawn(draw, mission, *what):
    """Return the markers by namespace."""
    scene, found = Scene(mission), {}
    draw(canvas := scene.canvas(Header()), scene, *what)
    for marker in canvas.markers:
        found.setdefault(marker.ns, []).append(marker)
    return found


def text(markers):
    return ' '.join(marker.text for marker in markers if marker.text)


def middle(marker):
    return sum(complex(point.x, point.y) for point in marker.points) / len(marker.points)


def test_each_sortie_has_a_number_and_a_shade():
    plan = delivery_plan()
    shown = msg.TeamPlan(id=plan.id, trails=[trail_message(plan.trails[0])])
    markers = drawn(draw_plan, plan.mission, shown, 'PREVIEW', plan)
    assert text(markers['sorties/cart']) == '1 2 3'
    assert len({marker.color.b for marker in markers['trails/cart']}) == 3
    assert 'waits 45 s, 2 reloads, 1 recharge' in text(markers['times/cart'])


def test_a_label_follows_a_robot_through_its_sorties():
    def label():
        return text(drawn(draw_mission, deliveries(), world.snapshot)['labels'])

    wait(world := flying(deliveries(), {'cart': TRAIL}, search=None), 82)
    assert 'sortie 2 of 3, load 1 of 2 recharges next at dock' in label()
    wait(world, 70)
    assert label().startswith('cart recharging at dock')
    assert 'goes on in' in label()


def test_stations_demands_and_a_shared_hazard_with_its_present_chance_are_drawn():
    mission = deliveries(shared_hazards=[SharedHazard('roof', 0.1, [('dock', 'a')])])
    site = drawn(draw_site, mission)
    assert [middle(*site[name]) for name in ('chargers', 'depots', 'shared_hazards')] == (
        pytest.approx([0, 0, 5], abs=1e-9))
    assert 'a [2]' in text(site['names'])
    seen = Snapshot(shared_hazards=(HazardSnapshot('roof', 0.8, 0.1, 0.0, False),))
    assert [text(drawn(draw_mission, mission, snapshot)['shared_hazards'])
            for snapshot in (Snapshot(), seen)] == ['roof: 10.0%', 'roof: 80.0%']


def test_open_ground_is_flat_and_has_its_bearings():
    site = drawn(draw_site, in_the_open(yaw=math.pi / 2))
    assert {marker.type for markers in site.values() for marker in markers} == {
        Marker.TRIANGLE_LIST, Marker.TEXT_VIEW_FACING}
    assert {'area', 'scale', 'degrees'} < site.keys()
    assert 'corner' not in text([*site['names'], *site.get('more_names', ())])
    arrows = [middle(head) - middle(shaft) for shaft, head, *_ in (site['north'], site['wind'])]
    assert [arrow / abs(arrow) for arrow in arrows] == pytest.approx([1, -1j])
