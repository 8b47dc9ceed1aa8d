"""A planner's closed areas reach a bridge, which masks them for Nav2 and keeps its robot out."""
import dataclasses
import math

from nav_msgs.msg import OccupancyGrid
import pytest
from std_msgs.msg import Header

from botohe_planner import Arc, msg, Node, srv
from botohe_planner.control.site.site import Site
from botohe_planner.execution.follower import Leg
from botohe_planner.execution.protocol import Pose, Waypoint
from botohe_planner.model.backdrop import Backdrop, Zone
from botohe_planner.ros.convert.closed_areas import (
    closed_areas_from,
    closed_areas_message,
    ClosedArea,
)
from botohe_planner.ros.convert.masks import mask_message
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fence import Fence
from botohe_planner.ros.topics import REPORTS
from support.missions import square
from support.nav2 import nav2_environment, StandIn
from support.nodes import until

LETHAL, UNKNOWN = 100, -1
SPUR = {('c', 'side'), ('side', 'c')}


def cost_at(mask, x, y):
    """Look a point up as Nav2's KeepoutFilter does."""
    info = mask.info
    column = math.floor((x - info.origin.position.x) / info.resolution)
    row = math.floor((y - info.origin.position.y) / info.resolution)
    is_inside = 0 <= column < info.width and 0 <= row < info.height
    return mask.data[row * info.width + column] if is_inside else UNKNOWN


def box(left, bottom, right, top):
    return (left, bottom), (right, bottom), (right, top), (left, top)


def with_keep_out(mission, *rings, **storey):
    return mission.replace(
        backdrop=Backdrop(zones=(Zone('racks', rings, (), keep_out=True, **storey),)))


def heard(mission):
    """Return what a bridge hears of a map's keep-outs."""
    return closed_areas_from(closed_areas_message(Site.of(mission)))


def square_with_a_spur():
    """The spur runs from c to (5, 2), near the first arc."""
    mission = square(1)
    return mission.replace(nodes=[*mission.nodes, Node('side', 0, (5, 2, 0))],
                           arcs=[*mission.arcs, Arc('c', 'side', 1), Arc('side', 'c', 1)])


class Flight:
    """One robot on the square, whose first arc runs from (0, 0) to (10, 0)."""

    def __init__(self, ros, mission=None, **conditions):
        self.ros, self.nav2 = ros, StandIn(ros)
        ros.start('nav2_bridge', nav2_environment(), retry_delay=0, max_deviation=4.0)
        ros.publish_map(mission or square_with_a_spur())
        ros.embed(Planner, iterations=2, require_robots=True, replan_time_limit=0.05)
        self.reports = ros.listen(msg.RobotState, 'robot_1/robot_state', REPORTS)
        self.set(**conditions)
        ros.status('ready')

    def set(self, **conditions):
        self.nav2.set('robot_1', **conditions)

    def events(self, *kinds):
        return self.nav2.events('robot_1', *kinds)

    def edit(self, **fields):
        answer = self.ros.call(srv.UpdateArea, 'update_area', **fields)
        assert answer.success, answer.message

    def close(self, name, x, y, radius, floor=''):
        self.edit(name=name, x=float(x), y=float(y), radius=float(radius), floor=floor, close=True)

    def order(self, verb):
        answer = self.ros.call(srv.CommandRobots, verb)
        assert answer.success, answer.message

    def mask(self, lethal=(), free=()):
        return self.ros.latest(OccupancyGrid, 'robot_1/closed_areas/mask', lambda mask: (
            all(cost_at(mask, *point) == LETHAL for point in lethal)
            and all(cost_at(mask, *point) == UNKNOWN for point in free)))

    def robot(self, state, reason=None):
        return self.ros.snapshot(lambda it: it.robots and it.robots[0].state == state and (
            reason in (None, it.robots[0].reason))).robots[0]

    @property
    def closed_arcs(self):
        state = self.ros.mission(lambda it: it.robots[0].state == 'holding')
        return {(arc.source, arc.target) for arc in state.closed_arcs}

    @property
    def way(self):
        return [(it.pose.position.x, it.pose.position.y) for it in self.reports if it.has_pose]


def test_the_mask_follows_each_edit_and_new_map_and_shows_the_robots_own_floor(ros):
    def with_upper(*names):
        return square(1).replace(nodes=[
            dataclasses.replace(node, floor='upper' if node.id in names else 'ground')
            for node in square(1).nodes])

    flight = Flight(ros, with_upper('b', 'c'), has_filter=True)
    info = until(lambda: flight.events('filter'), 'the filter info')[0]
    assert (info['type'], info['base'], info['multiplier'], info['topic']) == (
        0, 0, 1, f'{ros.namespace}/robot_1/closed_areas/mask')
    until(lambda: flight.events('cleared'), 'the first redrawing')
    flight.close('above', 5, 10, 1, 'upper')
    flight.edit(name='smoke', x=10.0, y=5.0, radius=1.0, risk_per_metre=0.1)
    flight.close('fire', 5, 0, 1)
    assert flight.mask(lethal=[(5, 0)], free=[(5, 10), (10, 5)]).header.frame_id == 'map'
    until(lambda: flight.events('cleared')[1:], 'a redrawing')
    ros.publish_map(with_upper('base', 'b', 'c'))
    flight.mask(lethal=[(5, 0), (5, 10)])
    flight.edit(name='fire', reopen=True)
    flight.mask(lethal=[(5, 10)], free=[(5, 0)])
    ros.publish_map(with_keep_out(with_upper('base', 'b', 'c'), box(3, 3, 7, 6)))
    flight.mask(lethal=[(5, 10), (3, 3), (5, 5)], free=[(5, 0)])


def test_a_robot_is_stopped_before_an_area_beside_its_arc_and_no_arc_closes(ros):
    flight = Flight(ros, speed=1.0, detour=(5, 3))
    flight.close('fire', 5, 3, 2)
    flight.mask(lethal=[(5, 3)])
    ros.fly(robot_1=['base', 'a', 'base'])
    assert "closed area 'fire'" in flight.robot('holding', 'fault').detail
    assert flight.closed_arcs == SPUR
    flight.set(detour=None)
    flight.order('recall')
    ros.snapshot(lambda it: it.phase == 'finished')
    assert min(math.dist(point, (5, 3)) for point in flight.way) > 2


@pytest.mark.parametrize(('centre', 'verb', 'furthest'), [
    (3, 'recall', 3), (3, 'resume', 10), (6, 'recall', 3), (6, 'resume', 10)])
def test_a_robot_backs_out_of_an_arc_that_an_area_has_closed_or_is_sent_on(
    ros, centre, verb, furthest,
):
    flight = Flight(ros, stalls_after=3)
    ros.fly(robot_1=['base', 'a', 'b', 'c', 'base'])
    until(lambda: flight.events('stands'), 'the robot to be inside its arc')
    flight.close('fire', centre, 0, 1.5)
    flight.close('elsewhere', 2.5, 6, 0.5)
    flight.robot('holding')
    if centre == 3:
        flight.mask(lethal=[(2.5, 6)], free=[(3, 0)])
    else:
        flight.mask(lethal=[(2.5, 6), (6, 0)])
    flight.order(verb)
    flight.mask(free=[(centre if verb == 'resume' else 3, 0)])
    flight.set(stalls_after=math.inf)
    ros.snapshot(lambda it: it.phase == 'finished')
    assert max(x for x, _ in flight.way) == pytest.approx(furthest, abs=0.5)
    flight.mask(lethal=[(centre, 0)])


def test_a_way_that_the_filter_may_have_shut_closes_no_arc(ros):
    flight = Flight(ros, has_filter=True, script=[208] * 3)
    flight.close('fire', 5, 1.2, 1)
    flight.mask(lethal=[(5, 1.2)])
    until(lambda: flight.events('cleared'), 'the filter to be known')
    ros.fly(robot_1=['base', 'a', 'base'])
    assert "'fire' may be in its way" in flight.robot('holding', 'fault').detail
    assert flight.closed_arcs == SPUR


@pytest.mark.parametrize('apart', [5, 5000])
def test_all_of_each_area_is_lethal_on_a_mask_of_a_bounded_size(apart):
    areas = [ClosedArea('small', -3.03, 7.01, 0.02), ClosedArea('large', apart, apart, 2.5)]
    mask = mask_message(areas, Header())
    assert len(mask.data) == mask.info.width * mask.info.height < 4_100_000
    assert 0 not in mask.data
    assert {cost_at(mask, area.x + reach * math.cos(angle), area.y + reach * math.sin(angle))
            for area in areas for reach in (0, area.radius) for angle in range(40)} == {LETHAL}


def test_the_rim_of_an_area_is_dear_but_open():
    mask = mask_message([ClosedArea('fire', 0, 0, 2)], Header())
    assert LETHAL > cost_at(mask, 2.2, 0) > cost_at(mask, 2.8, 0) > 0
    assert cost_at(mask, 2.9, 2.9) == UNKNOWN


def leg_along_x(start, end):
    source, goal = Pose((start, 0, 0)), Pose((end, 0, 0))
    return Leg(Waypoint(f'at {start}', source), Waypoint(f'at {end}', goal), goal)


def stopped_at(fence, area, leg, start, end, speed=0.5):
    """Drive along x, and return where the fence calls for a stop, if it does."""
    fence.forget_motion()
    for tick in range(round(abs(end - start) / speed * 10) + 1):
        x = start + math.copysign(tick * speed / 10, end - start)
        fence.note((area,), Pose((x, 0, 0)), tick / 10)
        if not tick:
            fence.forget_motion()
        if fence.threat(leg, leg.goal):
            return x
    return None


@pytest.mark.parametrize('speed', [0.1, 0.5, 2.0])
def test_a_robot_on_an_order_from_before_a_closure_gets_a_second_to_stop(speed):
    fence, leg = Fence(), leg_along_x(0, 20)
    fence.admit(leg)
    stop = stopped_at(fence, ClosedArea('fire', 11, 0, 1), leg, 0, 20, speed)
    assert speed < 10 - stop < speed + 0.4


@pytest.mark.parametrize('area', [
    ClosedArea('beside', 5, 1.05, 1), ClosedArea('past', 11, 0, 0.9)])
def test_an_open_arc_that_comes_close_to_an_area_is_driven(area):
    assert stopped_at(Fence(), area, leg_along_x(0, 10), 0, 10) is None


def test_trying_again_takes_a_robot_no_further_in_but_it_may_go_back():
    fence, area, leg = Fence(), ClosedArea('fire', 6, 0, 1), leg_along_x(0, 10)
    x = 0
    for _ in range(10):
        stop = stopped_at(fence, area, leg, x, 10)
        x = stop if stop == x else stop + 0.15  # It brakes, if it has set off.
    assert x < 5
    assert stopped_at(fence, area, leg_along_x(10, 0), x, 0) is None


def test_a_keep_out_is_lethal_to_its_edges_but_for_its_holes():
    sliver = (1, 1), (9, 1.3), (9, 1.31)
    mask = mask_message(heard(with_keep_out(square(), sliver)).areas, Header())
    assert {cost_at(mask, 1 + step / 25, 1 + step * 0.0015) for step in range(201)} == {LETHAL}
    ring = with_keep_out(square(), box(2, 2, 8, 8), box(3, 3, 7, 7))
    mask = mask_message(heard(ring).areas, Header())
    assert {cost_at(mask, *corner) for corner in box(2, 2, 8, 8) + box(3, 3, 7, 7)} == {LETHAL}
    assert LETHAL > cost_at(mask, 3.25, 5) > cost_at(mask, 3.8, 5) > 0
    assert cost_at(mask, 5, 5) == UNKNOWN


def test_the_ground_beside_an_area_and_in_its_holes_is_lethal():
    rings = tuple(box(-5, -5, 15, 15)), tuple(box(3, 3, 7, 7))
    field = square().replace(backdrop=Backdrop(area=(rings,)))
    mask = mask_message(heard(field).areas, Header())
    assert [cost_at(mask, x, 5) for x in (-6, 0, 5, 10, 16)] == [
        LETHAL, UNKNOWN, LETHAL, UNKNOWN, LETHAL]


def test_a_vast_keep_out_leaves_the_mask_fine():
    mask = mask_message(heard(with_keep_out(square(), box(10.5, 0, 9e4, 9e4))).areas, Header())
    assert cost_at(mask, 10.5, 5) == LETHAL > cost_at(mask, 10.2, 5)


@pytest.mark.parametrize('storey', [{'floor': 'upper'}, {'z': 4.0}])
def test_a_keep_out_bars_only_its_own_floor(storey):
    tower = square().replace(nodes=[*square().nodes, Node('up', 0, (0, 0, 4), floor='upper')])
    closed = heard(with_keep_out(tower, box(3, 3, 7, 7), **storey))
    assert [len(closed.on_floors_of([node])) for node in ('base', 'up')] == [0, 1]


def test_a_robot_is_stopped_before_a_keep_out_and_may_pass_it_or_leave_it():
    racks = with_keep_out(square(), box(6, -1, 8, 1))
    (ahead,), (again,) = heard(racks).areas, heard(racks).areas
    assert ahead == again, 'an edit of the map would let a robot that has strayed in go on'
    assert 5 < stopped_at(Fence(), ahead, leg_along_x(0, 10), 0, 10) < 5.5
    assert stopped_at(Fence(), ahead, leg_along_x(6.5, 10), 6.5, 10) is None
    (beside,) = heard(with_keep_out(square(), box(2, 0.05, 8, 1))).areas
    assert stopped_at(fence := Fence(), beside, leg_along_x(0, 10), 0, 10) is None
    assert fence.beside(leg_along_x(0, 10), 2.0) is None  # So an obstacle there closes the arc.


def test_a_robot_that_has_strayed_into_a_keep_out_may_only_go_outwards():
    (racks,) = heard(with_keep_out(square(), box(6, -5, 16, 5))).areas
    for end, is_stopped in ((20, True), (0, False)):
        fence = Fence()
        fence.note((racks,), Pose((0, 0, 0)), -10)
        assert (stopped_at(fence, racks, leg_along_x(7, end), 7, end) is not None) == is_stopped
