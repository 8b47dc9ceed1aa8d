"""What is left out of a flight, so that an autopilot can store it."""
import itertools
import random

import numpy as np
import pytest
import shapely

from botohe_planner.formats.exports.cautions import fence_cautions
from botohe_planner.formats.exports.fence import Fence, fence_of
from botohe_planner.formats.exports.flights import flights_of
from botohe_planner.formats.exports.mavlink import Command, items_of
from botohe_planner.formats.exports.plainer_fence import fitted, MAX_CORNERS
from botohe_planner.model import Arc, Mission, Node, Plan, Robot
from botohe_planner.model.backdrop import Backdrop, Zone
from support.sky import ORIGIN, sky_plan, square


def blob(chance, centre, radius, corners):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    waves = sum(np.sin(wave * angles + chance.uniform(0, 7)) / (3 + wave)
                for wave in (2, 5, 11, 47, 301))
    points = centre + radius * (1 + waves) * np.exp(1j * angles)
    return shapely.Polygon(np.column_stack((points.real, points.imag)))


def random_fence(seed):
    """Return a ragged area with ragged keep-outs, and a tour that passes some of them closely."""
    chance = random.Random(seed)
    area = blob(chance, 0, 3000, (5000, 90, 300)[seed % 3])
    turns = sorted(chance.uniform(0, 2 * np.pi) for _ in range(12))
    tour = [chance.uniform(300, 1500) * np.exp(1j * turn) for turn in turns]
    legs = shapely.LineString([(point.real, point.imag) for point in (0j, *tour, 0j)])
    keep_outs = shapely.union_all([
        blob(chance, complex(chance.uniform(-2500, 2500), chance.uniform(-2500, 2500)),
             chance.uniform(30, 200), chance.choice((5, 40, 500)))
        for _ in range((3, 40, 8)[seed % 3])]) - legs.buffer(5)
    return Fence(legs, area, tuple(
        shapely.Polygon(part.exterior) for part in shapely.get_parts(keep_outs)))


def allowed(fence):
    return fence.inside - shapely.union_all(fence.outside)


@pytest.mark.parametrize('seed', range(6))
def test_a_plainer_fence_allows_no_more_and_holds_every_leg(seed):
    exact = random_fence(seed)
    plain = fitted(exact)
    assert plain.corners <= MAX_CORNERS < exact.corners
    assert all(polygon.is_valid for polygon in plain.polygons)
    assert (allowed(plain) - allowed(exact)).area < 1e-3
    assert allowed(plain).covers(exact.legs.buffer(3.9))
    assert allowed(plain).area > 0.1 * allowed(exact).area


@pytest.mark.parametrize(('radius', 'least'), [(5, 4), (12, 6)])
def test_the_fence_of_a_winding_corridor_keeps_its_distance_and_more_corners(radius, least):
    along = np.arange(0, 2400, 40)
    middle = shapely.LineString(np.column_stack((along, 100 * np.sin(along / 100))))
    exact = Fence(middle, middle.buffer(radius + 0.2, join_style='mitre'), ())
    plain = fitted(exact, radius)
    assert MAX_CORNERS < plain.corners < exact.corners
    assert plain.clearance >= least


def test_a_fence_that_cannot_fit_keeps_every_keep_out_and_is_warned_of():
    legs = shapely.LineString([(100 * (step // 2), 1000 * ((step + 1) // 2 % 2))
                               for step in range(52)])
    between = [shapely.Polygon(square(50 + 100 * step, 500, 20)) for step in range(25)]
    plain, plan = fitted(Fence(legs, None, tuple(between))), sky_plan()
    assert all(shapely.union_all(plain.outside).covers(between))
    assert not plain.is_crossed_by(legs)
    assert len(fence_cautions(flights_of(plan.mission, plan.walks)[0], plain)) == 1


def test_only_the_part_of_the_area_and_the_clearing_that_hold_the_flight_are_included():
    plan = sky_plan(backdrop=Backdrop(
        area=((square(20_000, 0, 100),), (square(0, 0, 9000),)),
        zones=(Zone('ring', (square(0, 0, 5000), square(0, 0, 3000)), (), keep_out=True),)))
    fence = fence_of(flights_of(plan.mission, plan.walks)[0])
    assert fence.inside.equals(shapely.Polygon(square(0, 0, 3000)))
    assert not fence.outside


def test_a_long_trail_keeps_only_its_turns_and_stays():
    nodes = [Node(str(step), float(step == 100), (min(step, 400), max(0, step - 400), 0))
             for step in range(600)]
    names = [node.id for node in nodes]
    mission = Mission(nodes, [Arc(*pair, 1) for pair in itertools.pairwise(names)], '0',
                      [Robot('rover', end='599')], origin=ORIGIN)
    flight, = flights_of(mission, Plan.from_trails(mission, {'rover': names}).walks)
    assert [item.place[:2] for item in items_of(flight) if item.command == Command.WAYPOINT] == [
        (flight.waypoints[step].lat, flight.waypoints[step].lon) for step in (0, 100, 400, 599)]
