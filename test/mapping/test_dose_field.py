"""The dose field is safe beside sources that nobody measured, and on awkward surveys."""
import cmath
import math

import numpy as np
import pytest

from botohe_planner.mapping.dose.advice import doubts, likely_sources
from botohe_planner.mapping.dose.field import DoseField
from botohe_planner.mapping.dose.fitting import fitted_model
from botohe_planner.mapping.dose.walls import thickness_from, Views, Walls
from botohe_planner.model.backdrop import (
    DoseModel,
    FREE,
    Grid,
    OCCUPIED,
    PointSource,
    SourceFit,
    UNKNOWN,
)

GRID = np.array([(x, y) for x in range(0, 13, 3) for y in range(0, 10, 3)], float)
SOURCE = np.array([7.5, 4.5])


def rate(points, source=SOURCE, strength=100.0, height=0.6):
    return 0.02 + strength / (((np.array(points) - source) ** 2).sum(axis=1) + height ** 2)


def noisy(values):
    return values * np.random.RandomState(1).lognormal(0, 0.05, len(values))


def surveyed(points, values, walls=None):
    points, values = np.array(points, float), np.array(values, float)
    return DoseField(fitted_model(points, values, walls), points, values, walls)


def hall(cell=OCCUPIED, yaw=0.0):
    """15 by 10 m, with a wall from x = 4.4 to 4.8."""
    cells = np.full((100, 150), FREE, np.uint8)
    cells[:, 44:48] = cell
    return Walls(Grid(cells.tobytes(), 150, 0.1, (0.0, 0.0), yaw))


@pytest.fixture(scope='module')
def field():
    return surveyed(GRID, noisy(rate(GRID)))


def test_beside_a_source_the_field_is_far_above_every_reading_and_elsewhere_it_is_close(field):
    near, far = SOURCE + [(0.8, 0), (0, -0.8), (-1, 1)], np.array([(1.5, 1.5), (11, 8), (2, 7)])
    assert rate(near)[0] > 4 * field.readings.values.max()
    assert (field.at(near) >= rate(near)).all()
    assert field.at(far) / rate(far) == pytest.approx(1.15, abs=0.15)


def test_the_source_is_named_and_the_doubt_is_beside_it(field):
    (source,) = likely_sources(field)
    assert math.dist(source.position, SOURCE) < min(source.spread, 0.5)
    assert source.strength == pytest.approx(100, rel=0.25)
    starts = np.array([(0, y) for y in np.arange(0, 9, 0.5)])
    doubt = doubts(field, starts, starts + (12, 0))[0]
    assert math.dist(doubt.position, SOURCE) < 1
    assert doubt.low < rate([doubt.position])[0] < doubt.high


def test_neither_the_order_of_the_readings_nor_their_unit_nor_the_origin_matters(field):
    shift, places = np.array([500_000.0, 5_000_000.0]), SOURCE + [(0.5, 0), (3, 3)]
    moved = surveyed(GRID[::-1] + shift, 1000 * noisy(rate(GRID))[::-1])
    assert moved.at(places + shift) == pytest.approx(1000 * field.at(places), rel=0.01)


def test_where_nobody_measured_the_rate_is_not_taken_to_fall(field):
    assert field.at(np.array([(60.0, 4.5)]))[0] > rate(GRID[-4:]).min()


def test_a_wall_shields_what_is_behind_it_and_hides_no_source():
    def shielded(points):
        behind = np.array(points)[:, 0] < 4.4
        slant = np.linalg.norm(points - SOURCE, axis=1) / np.abs(points[:, 0] - SOURCE[0])
        return 0.02 + (rate(points) - 0.02) * np.exp(-8 * 0.4 * slant * behind)

    points, places = GRID + 0.2, np.array([(4.1, 4.5), (5.1, 4.5), (6.7, 4.5)])
    ratios = surveyed(points, noisy(shielded(points)), hall()).at(places) / shielded(places)
    assert (ratios >= 1).all()
    assert ratios[0] < 2  # Without the wall, that would be 25.


def test_a_survey_along_two_walls_finds_a_weak_source_between_them_beside_a_strong_one():
    def both(points):
        return rate(points, (4, 6), 120, 0.3) + rate(points, (14, 5), 30, 0.3)

    cells = np.pad(np.full((116, 186), FREE, np.uint8), 2, constant_values=OCCUPIED)
    points = np.array([(x, y) for x in np.arange(1, 19, 1.5) for y in (1, 11)])
    found = surveyed(points, noisy(both(points)), Walls(Grid(cells.tobytes(), 190, 0.1, (0, 0))))
    beside = np.array([(14, 4), (14, 6), (13, 5), (15, 5), (4, 5), (5, 6)])
    assert (found.at(beside) >= both(beside)).all()
    assert (found.at(points + (0.5, 0)) < 1.4 * both(points + (0.5, 0))).all()
    assert any(math.dist(each.position, (14, 5)) < 2 for each in likely_sources(found))


def test_a_reading_whose_position_is_in_a_wall_was_taken_beside_it():
    offsets, metres = np.array([[[-3.0], [3.0]], [[0.0], [0.0]]]), np.full((2, 1), 3.0)
    thickness = Views(hall(), np.array([(4.55, 5.0)])).thickness(offsets, metres)
    assert thickness[:, 0] == pytest.approx([0, 0.4])


@pytest.mark.parametrize(('cell', 'yaw', 'expected'), [
    (OCCUPIED, 0.0, [0, 0.4, 0.5, 0.4]), (OCCUPIED, 2.0, [0, 0.4, 0.5, 0.4]),
    (UNKNOWN, 0.0, [0, 0, 0, 0])])
def test_a_wall_is_as_thick_as_the_way_through_it(cell, yaw, expected):
    def turned(*points):
        points = np.array(points) * cmath.rect(1, yaw)
        return np.column_stack((points.real, points.imag))

    walls, eye = hall(cell, yaw), turned(2 + 5j)
    offsets = (turned(4 + 5j, 8 + 5j, 6 + 8j, 900 + 5j) - eye).T
    metres = np.linalg.norm(offsets, axis=0)
    thickness = thickness_from(walls, eye[0], offsets, metres)
    assert thickness == pytest.approx(expected, abs=0.05)
    assert (Views(walls, eye).thickness(offsets[..., None], metres[:, None])[:, 0]
            == thickness).all()


FEW, SPIKE = GRID[8:16], np.array([1.0, 0, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(('points', 'values', 'far_off'), [
    ([(0, 0)], [3], (3, 3)), (FEW, 0 * SPIKE, (0, 0)), (FEW, 0.1 + 0 * SPIKE, (0.1, 0.1)),
    ([(0, 0), (0, 0), (0.02, 0)], [1, 5, 2], (5, 10)), ([(0, 0), (9, 0)], [0, 5], (1, 10)),
    (FEW, SPIKE, (0, 0.1)), (FEW, noisy(0.1 + 100 * SPIKE), (0.1, 0.5)),
], ids=['one', 'zeros', 'flat', 'duplicates', 'two', 'one above zero', 'outlier'])
def test_no_reading_is_averaged_away_and_none_spreads_over_the_site(points, values, far_off):
    found = surveyed(points, values)
    assert (found.at(np.array(points, float)) >= np.array(values) * (1 - 1e-9)).all()
    assert far_off[0] - 1e-9 <= found.at(np.array([(15.0, 12.0)]))[0] <= far_off[1] + 1e-9


def test_a_few_readings_hold_at_their_places_and_the_field_is_higher_beside_the_hottest():
    found = surveyed([(0, 0), (20, 0)], [1, 40])
    at_low, at_high, beside = found.at(np.array([(0, 0), (20, 0), (20, 2.0)]))
    assert (at_low, at_high) == pytest.approx((1, 40))
    assert beside > 44
    assert not likely_sources(found)


def test_a_log_along_a_line_is_safe_on_both_sides_of_it():
    line, source = np.column_stack((np.linspace(0, 16, 3000), np.zeros(3000))), np.array([8, 3.0])
    values = noisy(rate(line, source))
    found = surveyed(line, values)
    assert (found.at(line[::7]) >= values[::7] * (1 - 1e-9)).all()
    assert (found.at(np.array([(8, 1.5), (8, -1.5)])) >= rate([(8, 1.5)], source)).all()


def test_a_source_is_found_in_a_survey_over_kilometres():
    points, source = 300 * GRID, 300 * SOURCE + (100, 40)
    found = surveyed(points, noisy(rate(points, source, 1e6, 2.0)))
    likely = likely_sources(found)[0]
    assert math.dist(likely.position, source) < likely.spread < 300
    assert found.at(source[None] + (200, 0)) > rate([source + (200, 0)], source, 1e6, 2.0)


def test_the_mean_on_a_long_line_has_the_peak_that_it_passes():
    source = PointSource(1234.0, 0.3, 0.0, 100.0, 0.4, 0.0, 0.0)
    model = DoseModel((SourceFit(0.0, 0.0, (source,)),), 5000.0)
    points = np.array([(0.0, y) for y in range(6)])
    found = DoseField(model, points, np.zeros(6), None)
    ends = np.array([(0.0, 0.0), (5000.0, 0.0)])
    there, back = found.along(ends, ends[::-1])
    assert there == back == pytest.approx(100 * math.pi / 0.5 / 5000, rel=0.02)
