"""What the operator says of a place: areas, closed passages and added targets."""
import dataclasses
import math
from pathlib import Path
import random
import shutil

import pytest

from botohe_planner import InputError, Mission, Node, Robot
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.control.site.edits import AreaEdit, Circle, Edit, NewTarget, RemoveTarget
from botohe_planner.control.site.overlay import inside
from botohe_planner.control.status.snapshot import parse_snapshot, snapshot_json
from botohe_planner.mapping.joining import Joining
from botohe_planner.model.backdrop import Backdrop, FREE, Grid, OCCUPIED, ring_round, UNKNOWN, Zone
from botohe_planner.study.rehearsal import Rehearsal
from support.flights import (
    alerts,
    driven,
    flying,
    on_show,
    position,
    progress,
    quick_search,
    refused,
    RING,
    said,
    wait,
)
from support.lanes import narrowed
from support.missions import square, two_way

WEST, EAST = Circle(10, 3, 1), Circle(10, 7, 1)  # Both on the arc from a to b


def both(*passages):
    return {step for passage in passages for step in (tuple(passage), tuple(passage)[::-1])}


def edited(*edits, mission=None, **options):
    world = Rehearsal(mission or square(1), **options)
    for edit in edits:
        world.controller.update_map(edit)
    return world


def site_of(world):
    return world.controller.state.site


def closed(world):
    return set(world.snapshot.closed_arcs)


def names(world):
    return [area.name for area in world.snapshot.areas]


def moved(mission, **places):
    return mission.replace(nodes=[
        dataclasses.replace(node, position=(*places[node.id], 0)) if node.id in places else node
        for node in mission.nodes])


def renamed(mission, **ids):
    return mission.replace(
        nodes=[dataclasses.replace(node, id=ids.get(node.id, node.id)) for node in mission.nodes],
        arcs=[dataclasses.replace(arc, source=ids.get(arc.source, arc.source),
                                  target=ids.get(arc.target, arc.target)) for arc in mission.arcs])


def without_ab(mission):
    return mission.replace(arcs=[arc for arc in mission.arcs
                                 if {arc.source, arc.target} != {'a', 'b'}])


def split(mission, place):
    """Put the node m between a and b."""
    arcs = [*without_ab(mission).arcs, *two_way(('a', 'm', 1), ('m', 'b', 1))]
    return mission.replace(nodes=[*mission.nodes, Node('m', 0, place)], arcs=arcs)


def unplaced(mission):
    return mission.replace(nodes=[dataclasses.replace(it, position=None) for it in mission.nodes])


# Areas.


def test_an_arc_in_two_closed_areas_stays_closed_until_both_are_reopened():
    world = flying(square(1), {'robot_1': RING})
    update = world.controller.update_map
    update(AreaEdit(WEST, close=True))
    update(AreaEdit(EAST, close=True))
    assert said(update(AreaEdit(WEST, reopen=True)))['partly_closed'] == {
        'number': 2, 'causes': ["the area 'area_2'"]}
    wait(world, 30)
    assert (position(world), names(world), closed(world)) == ((10, 0), ['area_2'], both('ab'))
    assert 'partly_closed' not in said(update(AreaEdit(name='area_2', reopen=True)))
    assert world.finish().reward_collected == 6


@pytest.mark.parametrize('order', [1, -1])
def test_a_passage_and_an_area_each_close_an_arc_by_themselves(order):
    edits = [Edit('a', 'b', close=True), AreaEdit(WEST, close=True, name='fire')][::order]
    world = edited(*edits)
    world.controller.update_map(AreaEdit(WEST, reopen=True))
    assert closed(world) == both('ab')
    update = (world := edited(*edits)).controller.update_map
    assert said(update(Edit('a', 'b', reopen=True)))['still_closed']['areas'] == ['fire']
    assert refused(update, Edit('a', 'b', reopen=True))['closed_by_area']['areas'] == ['fire']
    assert closed(world) == both('ab')
    update(AreaEdit(name='fire', remove=True))
    assert closed(world) == set()


@pytest.mark.parametrize(('pointer', 'left'), [
    (Circle(10.2, 3.1, 2), ['small', 'far']), (Circle(10, 3, 0.3), ['large', 'far']),
    (Circle(11.5, 3, 0), ['small', 'far']), (Circle(11.9, 3, 2), ['small', 'far']),
    (Circle(10, 4, 5), ['far']), (Circle(5, 5, 50), [])])
def test_a_circle_reopens_the_area_that_it_points_at_or_those_that_it_covers(pointer, left):
    world = edited(AreaEdit(Circle(10, 3, 2), close=True, name='large'),
                   AreaEdit(Circle(10, 3, 0.3), close=True, name='small'),
                   AreaEdit(Circle(0, 5, 1), close=True, name='far'))
    world.controller.update_map(AreaEdit(pointer, reopen=True))
    assert names(world) == left


def test_an_area_just_beside_an_arc_can_be_closed_for_robots_that_pick_their_own_way():
    world = edited(AreaEdit(Circle(11.2, 5, 1), close=True))
    assert (names(world), closed(world)) == (['area_1'], set())
    for edit in (AreaEdit(Circle(15, 5, 1), close=True), AreaEdit(Circle(8, 5, 1), dose_rate=1)):
        assert list(refused(world.controller.update_map, edit)) == ['empty_area']


def test_a_circle_without_an_area_reopens_the_passages_through_it():
    world = edited(Edit('a', 'b', close=True), Edit('b', 'c', close=True))
    world.controller.update_map(AreaEdit(WEST, reopen=True))
    assert closed(world) == both('bc')


@pytest.mark.parametrize(('edit', 'code'), [
    (AreaEdit(Circle(10, 9, 1), reopen=True), 'nothing_to_reopen'),
    (AreaEdit(Circle(5, 0, 1), reopen=True), 'nothing_to_reopen'),
    (AreaEdit(Circle(0, 5, 0), remove=True), 'no_area_there'),
    (AreaEdit(Circle(0, 5, 1), risk_per_metre=0), 'no_area_there'),
    (AreaEdit(Circle(10, 3.5, 0), remove=True), 'several_areas'),
    (AreaEdit(name='fier', reopen=True), 'not_an_area'),
    (AreaEdit(WEST, name='fier', remove=True), 'not_an_area'),
    (AreaEdit(close=True), 'no_area_meant'),
    (AreaEdit(name='smoke', reopen=True), 'area_not_closed'),
    (AreaEdit(EAST, close=True, name='fire'), 'area_elsewhere'),
    (AreaEdit(EAST, close=True, name='two\nlines'), 'bad_area_name'),
    (AreaEdit(EAST, close=True, name='\ud83d'), 'bad_area_name'),
    (AreaEdit(EAST, dose_rate=math.nan), 'bad_amount'),
    (AreaEdit(EAST, remove=True, dose_rate=1), 'one_change_to_area'),
    (AreaEdit(Circle(math.inf, 0, 0), remove=True), 'bad_position'),
    (RemoveTarget('a'), 'not_an_added_target')])
def test_a_request_that_would_do_nothing_or_is_unclear_is_refused(edit, code):
    controller = edited(AreaEdit(WEST, close=True, name='fire'),
                        AreaEdit(Circle(10, 4, 1), close=True),
                        AreaEdit(Circle(5, 0, 1), risk_per_metre=0.1, name='smoke')).controller
    before = controller.state.site
    assert list(refused(controller.update_map, edit)) == [code]
    assert controller.state.site is before


def test_an_area_keeps_its_name_and_its_rates_until_it_is_removed():
    world = edited(AreaEdit(WEST, risk_per_metre=0.1), AreaEdit(WEST, close=True),
                   AreaEdit(name='area_1', dose_rate=5), AreaEdit(WEST, reopen=True))
    assert parse_snapshot(snapshot_json(world.snapshot)).areas == world.snapshot.areas
    assert [vars(area) for area in world.snapshot.areas] == [{
        'name': 'area_1', 'x': 10, 'y': 3, 'radius': 1, 'floor': '', 'closed': False,
        'risk_per_metre': 0.1, 'dose_rate': 5}]
    update = world.controller.update_map
    assert 'edit_changes_nothing' in said(update(AreaEdit(WEST, dose_rate=5)))
    update(AreaEdit(Circle(10, 3.5, 0), remove=True))
    assert site_of(world).mission == square(1)
    assert said(update(AreaEdit(EAST, close=True)))['edited']['areas'] == ['area_2']


def test_risks_add_up_and_come_on_top_of_a_survival_that_is_set():
    world = edited(AreaEdit(WEST, risk_per_metre=0.1), AreaEdit(EAST, risk_per_metre=0.2))
    note = said(world.controller.update_map(Edit('a', 'b', survival=0.5)))['area_adds_risk']
    assert note['survival'] == pytest.approx(0.5 * math.exp(-0.6))
    world.controller.update_map(AreaEdit(Circle(10, 5, 9), remove=True))
    assert site_of(world).arc(('b', 'a')).survival == 0.5


def test_the_dose_of_an_area_reaches_the_search_the_forecast_and_the_waypoints():
    world = Rehearsal(square([Robot('robot_1', max_dose=5)]), quick_search, readings=False)
    update = world.controller.update_map
    update(AreaEdit(Circle(10, 10, 4), dose_rate=3600, name='spill'))
    world.step()
    assert not any('b' in plan.nodes_by_robot['robot_1'] for plan in on_show(world).front.plans)
    update(AreaEdit(name='spill', dose_rate=360))
    world.select(world.controller.submit({'robot_1': RING}).plan.id)
    wait(world, 2)
    assert progress(world).budget.dose == pytest.approx(0.8)
    update(AreaEdit(name='spill', dose_rate=720))
    world.step()
    at_b = next(it for it in world.latched['robot_1'].waypoints if it.node == 'b')
    assert (at_b.dose_rate, at_b.arc_dose_rate) == pytest.approx((720, 288))
    world.finish()
    assert progress(world).dose == pytest.approx(1.6)


def test_a_dose_rate_counts_only_while_its_area_is_there_also_on_a_plain_map():
    wait(world := flying(square(1), {'robot_1': RING}, auto_replan=True), 2)
    world.controller.goto('robot_1', 'a')
    wait(world, 30)
    world.controller.update_map(AreaEdit(Circle(10, 0, 1), dose_rate=3600, name='spill'))
    wait(world, 5)
    assert world.snapshot.is_timed
    world.controller.update_map(AreaEdit(name='spill', remove=True))
    wait(world, 5)
    assert progress(world).dose == pytest.approx(5)


def test_a_plain_mission_is_replanned_with_an_area_of_dose():
    wait(world := flying(square(1), {'robot_1': ['base', 'a', 'base']}), 2)
    world.controller.update_map(AreaEdit(Circle(10, 10, 4), dose_rate=360))
    world.step()
    world.select('knee', replace=True)
    assert (world.finish().reward_collected, progress(world).dose) == pytest.approx((6, 0.8))


# New maps.


def test_a_new_map_is_closed_wherever_it_passes_through_a_closed_area():
    world = edited(AreaEdit(Circle(12, 12, 3), close=True))
    world.controller.set_map(moved(square(1), b=(8, 8)))
    assert closed(world) == set()
    assert "no arc of this map passes through the area 'area_1'" in alerts(world, 'warning')
    world.controller.set_map(moved(square(1), b=(8, 8), c=(11, 12)))
    assert closed(world) == both('bc', ('c', 'base'))


def test_a_new_reward_does_not_send_a_robot_through_a_fire():
    world = flying(square(1), {'robot_1': ['base', 'a', 'base']}, auto_replan=True)
    world.controller.update_map(AreaEdit(Circle(10, 10, 4), risk_per_metre=5, dose_rate=1))
    before = site_of(world).edits
    world.controller.set_map(square(1).replace(nodes=[
        dataclasses.replace(node, reward=node.reward * 2) for node in square().nodes]))
    assert site_of(world).edits == before
    world.finish()
    assert 'b' not in driven(world)


@pytest.mark.parametrize(('new_map', 'passages'), [
    (moved(square(1), b=(14, 16)), ['ab']),
    (renamed(square(1), a='x', b='y'), ['xy']),
    (renamed(moved(square(1), a=(10.4, -0.3), b=(9.5, 10.5)), a='x', b='y'), ['xy']),
    (renamed(square(1), b='c', c='b'), ['ac']),
    (split(square(1), (10, 4, 0)), ['am', 'mb']),
    (split(square(1), (12, 5, 0)), ['am', 'mb']),
    (split(moved(square(1), b=(20, 10)), (15, 5, 0)), ['am', 'mb']),
    (renamed(split(square(1), (10, 4, 0)), a='x', b='y'), ['xm', 'my']),
    (unplaced(split(square(1), (10, 4, 0))), ['am', 'mb'])],
    ids=['moved', 'renamed', 'drawn anew', 'names swapped', 'split', 'bent', 'moved and split',
         'renamed and split', 'split without positions'])
def test_a_closed_passage_is_found_on_a_new_map(new_map, passages):
    world = edited(Edit('a', 'b', close=True))
    world.controller.set_map(new_map)
    assert closed(world) == both(*passages)
    assert ('is closed as' in alerts(world, 'warning')) == (passages != ['ab'])
    for passage in passages:
        world.controller.update_map(Edit(*passage, reopen=True))
    assert (closed(world), alerts(world, 'warning')) == (set(), '')


def test_a_closure_keeps_its_direction_and_spares_the_next_aisle_and_the_floor_above():
    def aisles(*ids):
        places = [(10, 0, 0), (10, 10, 0), (10.5, 0, 0), (10.5, 10, 0), (10, 0, 4), (10, 10, 4)]
        return Mission([Node(name, 1, place) for name, place in zip(ids, places)],
                       two_way(*((*ids[index:index + 2], 1) for index in (0, 2, 4)),
                               (ids[0], ids[4], 1), (ids[1], ids[5], 1)), ids[0])

    world = edited(Edit('a', 'b', one_way=True, close=True),
                   Edit('a', 'e', one_way=True, close=True), mission=aisles(*'abcdef'))
    world.controller.set_map(aisles(*'ABCDEF'))
    assert closed(world) == {('A', 'B'), ('A', 'E')}


def test_a_closed_passage_waits_through_maps_that_lack_it_and_can_be_reopened_meanwhile():
    world = edited(Edit('a', 'b', close=True))
    world.controller.set_map(without_ab(square(1)))
    assert "'a' <-> 'b' cannot be found" in alerts(world, 'warning')
    world.controller.set_map(renamed(square(1), a='x'))
    assert closed(world) == both('xb')
    world.controller.set_map(without_ab(square(1)))
    world.controller.update_map(Edit('x', 'b', reopen=True))
    world.controller.set_map(square(1))
    assert closed(world) == set()


def test_a_survival_that_was_set_outlasts_a_new_map_unless_that_is_worse():
    world = edited(Edit('a', 'b', survival=0.25), Edit('b', 'c', survival=0.95),
                   mission=square(1, 0.9))
    world.controller.set_map(split(square(1, 0.8), (10, 5, 0)))
    assert site_of(world).edits.survivals == pytest.approx(dict.fromkeys(both('am', 'mb'), 0.5))
    assert "dropped 'b' <-> 'c': survival 0.95" in alerts(world, 'warning')


def test_an_area_holds_on_a_map_that_lacks_its_floor_or_any_position():
    def on_floor(floor):
        return square(1).replace(
            nodes=[dataclasses.replace(node, floor=floor) for node in square().nodes])

    world = edited(AreaEdit(Circle(10, 3, 1, 'ground'), close=True), mission=on_floor('ground'))
    world.controller.set_map(on_floor('level 0'))
    assert (closed(world), world.snapshot.areas[0].floor) == (both('ab'), '')
    world.controller.set_map(unplaced(square(1)))
    assert (closed(world), names(world)) == (both('ab'), ['area_1'])
    world.controller.update_map(AreaEdit(name='area_1', remove=True))
    assert names(world) == []


# Added targets.


def building(mission=None):
    """The square in a hall from -5 to 20 m, with a wall at x = 14, a tank and a hot corner."""
    def cell(x, y):
        if x == 14 or (max(abs(x - 5), abs(y - 5)) == 2):
            return OCCUPIED
        return UNKNOWN if max(abs(x - 5), abs(y - 5)) < 2 else FREE

    plan = Grid(bytes(cell(x, y) for y in range(-5, 20) for x in range(-5, 20)), 25, 1.0, (-5, -5))
    zone = Zone('leak', (ring_round(5, 14, 2),), (('risk_per_metre', 0.1), ('dose_rate', 50.0)))
    return (mission or square(1)).replace(backdrop=Backdrop(plan, zones=(zone,)))


@pytest.mark.parametrize(('place', 'code'), [
    ((16, 5), 'target_behind_wall'), ((14.5, 5), 'target_in_obstacle'),
    ((5.5, 5.5), 'target_in_obstacle'), ((-7, 5), 'target_in_obstacle')],
    ids=['behind a wall', 'in a wall', 'in a tank', 'outside'])
def test_a_target_that_no_robot_can_drive_to_is_refused(place, code):
    update = edited(mission=building()).controller.update_map
    assert list(refused(update, NewTarget('v', *place, 1))) == [code]


def test_a_target_is_joined_as_in_a_file_and_takes_the_hazard_of_its_zone():
    mission = building(square(1, 0.99))
    joining = Joining(mission, {'v'})
    joining.add_place(Node('v', 9), 5 + 14j, None)
    wanted, world = joining.finish(), edited(mission=mission)
    notes = said(world.controller.update_map(NewTarget('v', 5, 14, 9)))
    whole = site_of(world).whole
    assert (whole.node, whole.arc) == (wanted.node, {**mission.arc, **wanted.arc})
    assert whole == whole.replace()
    assert (notes['target_dose']['dose_rate'], 'walls_unknown' in notes) == (50, False)
    assert notes['target_joined']['survival'] == pytest.approx(math.exp(-0.2), rel=0.01)


def test_a_robot_drives_on_along_the_arc_that_a_new_target_is_joined_to():
    wait(world := flying(square(1), {'robot_1': RING}, auto_replan=True), 12)
    world.controller.update_map(NewTarget('v', 12, 5, 20))
    assert (world.finish().reward_collected, progress(world).holds) == (26, ())


def test_a_junction_is_no_way_round_what_has_been_said_of_its_arc():
    world = edited(Edit('a', 'b', close=True, survival=0.25))
    update = world.controller.update_map
    assert 'target_on_closed_passage' in said(update(NewTarget('v', 12, 5, 1)))
    pieces = both(('a', 'v_junction'), ('v_junction', 'b'))
    assert closed(world) == both('ab') | pieces
    assert [site_of(world).arc(step).survival for step in pieces] == pytest.approx([0.5] * 4)
    update(Edit('a', 'b', reopen=True))
    assert closed(world) == set()
    update(Edit('v_junction', 'b', close=True))
    assert closed(world) == both('ab', ('v_junction', 'b'))
    assert site_of(world).edits.overlapping(both(('v_junction', 'b'))) == closed(world)
    assert site_of(world).edits.overlapping(both('ab')) == both('ab') | pieces
    update(RemoveTarget('v'))
    assert (closed(world), site_of(world).arc(('a', 'b')).survival) == (both('ab'), 0.25)


def test_a_junction_in_a_single_lane_is_part_of_it():
    lanes = site_of(edited(NewTarget('v', 12, 5, 1), mission=narrowed(square(), ('a', 'b')))).lanes
    trail = ('a', 'v_junction', 'v', 'v_junction', 'b')
    assert [(it.section, it.first, it.last) for it in lanes.crossings(trail)] == [
        (lanes.of_arc['a', 'b'], 0, 4)]


def test_a_target_is_removed_once_no_robot_is_on_its_way_there():
    world = edited(NewTarget('v', 5, -2, 7), search=quick_search)
    update = world.controller.update_map
    world.step()
    trail = ['base', 'v_junction', 'v', 'v_junction', 'a', 'b', 'c', 'base']
    world.select(world.controller.submit({'robot_1': trail}).plan.id)
    for _ in range(12):
        assert refused(update, RemoveTarget('v'))['target_on_trail']['robots'] == ['robot_1']
        world.step()
    wait(world, 5)
    update(RemoveTarget('v'))
    assert site_of(world).whole == square(1)
    assert list(refused(update, NewTarget('v', 5, -3, 7))) == ['name_in_use']
    assert world.finish().reward_collected == 13
    update(NewTarget('v', 5, -3, 7))
    assert world.snapshot.added_targets == ('v',)


def test_a_plan_for_a_target_that_has_been_removed_is_not_dispatched():
    world = edited(NewTarget('v', 10, 13, 7))
    world.step()
    plan = world.controller.submit({'robot_1': ['base', 'a', 'b', 'v', 'b', 'c', 'base']}).plan
    world.controller.update_map(RemoveTarget('v'))
    with pytest.raises(InputError):
        world.select(plan.id)


def test_a_new_map_joins_a_target_again_or_drops_it():
    world = flying(square(1), {'robot_1': RING})
    for target in (NewTarget('v', 5, 14, 1), NewTarget('w', 16, 5, 1)):
        world.controller.update_map(target)
    world.controller.set_map(building(square(1, 0.9999)))
    assert (world.snapshot.added_targets, site_of(world).node('v').dose_rate) == (('v',), 50)
    assert "dropped the target 'w'" in alerts(world, 'warning')


# All together, and after a restart.


@pytest.mark.parametrize('seed', range(8))
def test_after_any_edits_an_arc_is_as_the_geometry_says_and_a_restart_agrees(seed, tmp_path):
    draw, world = random.Random(seed), Rehearsal(square(1, 0.9), journal=Journal(tmp_path))
    for number in range(60):
        site = site_of(world)
        x, y, step = draw.uniform(-2, 12), draw.uniform(-2, 12), draw.choice(list(site.whole.arc))
        circle = Circle(x, y, draw.uniform(1, 5))
        edit = draw.choice([
            AreaEdit(circle, close=True), AreaEdit(circle, risk_per_metre=0.01, dose_rate=2),
            AreaEdit(circle, reopen=True), AreaEdit(circle, remove=True),
            Edit(*step, close=True), Edit(*step, reopen=True), Edit(*step, survival=0.7),
            NewTarget(f't{number}', x, y, 1), NewTarget(f't{number}', x, y, 1),
            RemoveTarget(draw.choice([*site.edits.anchors, 'none']))])
        try:
            world.controller.update_map(edit)
        except InputError:
            continue
        site = site_of(world)
        edits, covered = site.edits, {area: inside(site, area.circle) for area in site.areas}
        assert site.whole == site.published.replace(
            nodes=(*site.published.nodes, *edits.nodes), arcs=(*site.published.arcs, *edits.arcs))
        assert {*edits.closed, *edits.survivals, *edits.arc_doses} <= set(site.whole.arc)
        for step in site.whole.arc:
            here, pieces = [it for it in site.areas if step in covered[it]], edits.uncut(step)
            assert (step in edits.closed) == (
                any(it.closed for it in here) or any(it in edits.closed_passages for it in pieces))
            assert site.arc(step).dose_rate == pytest.approx(
                sum(area.dose_rate * covered[area][step] for area in here))
            assert site.arc(step).survival == pytest.approx(
                math.prod(site.arc(piece).survival for piece in pieces), rel=1e-5)
    world.save()
    world.start_planner()
    assert site_of(world).edits == site.edits
    for name in site.edits.anchors:
        world.controller.update_map(RemoveTarget(name))
    assert site_of(world).whole == site.published
    world.journal.close()


def test_a_journal_with_unnamed_areas_and_targets_on_nodes_opens_as_it_was_left(tmp_path):
    shutil.copy(Path(__file__).with_name('samples') / 'unnamed_areas.jsonl',
                tmp_path / '000001.jsonl')
    recovery = recover(journal := Journal(tmp_path))
    journal.close()
    site, trip = recovery.state.site, recovery.state.trips['robot_1']
    assert (recovery.trouble, trip.path) == (None, ('base', 'a', 'valve'))
    assert [(area.circle, area.closed, area.risk_per_metre) for area in site.areas] == [
        (Circle(0, 5, 1), True, 0), (Circle(5, 10, 2), False, 0.01)]
    assert site.edits.closed == {('c', 'b'), *both(('c', 'base'))}
    assert site.arc(('b', 'c')).survival == pytest.approx(0.5)
    assert site.edits.anchors == {'valve': 'a', 'pump': 'b'}
