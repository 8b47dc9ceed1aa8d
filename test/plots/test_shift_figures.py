"""Figures of sorties, of dose, of open ground and of shared hazards."""
import math

from matplotlib.text import Annotation
import pytest

from botohe_planner import Front, Plan, Route, SharedHazard
from botohe_planner.formats.geodesy import to_degrees
from botohe_planner.plots import figures
from botohe_planner.plots.layout import Layout
from support.deliveries import deliveries, in_the_open, TRAIL
from support.hazards import two_roofs, WEST


def test_a_plan_numbers_its_sorties_and_charts_its_battery_and_load():
    mission = deliveries(shared_hazards=[SharedHazard('roof', 0.1, [('dock', 'a')])])
    site, timeline, battery, load, _ = figures.plan_figure(
        Plan.from_trails(mission, {'cart': TRAIL})).axes
    assert {'1', '2', '3', 'a [2]\n40 s', 'roof: 10.0%'} < {text.get_text() for text in site.texts}
    assert {'waits', 'reloads', 'recharges'} < {
        text.get_text() for text in timeline.get_legend().texts}
    assert [60 * line.get_xdata()[0] for line in timeline.lines if line.get_marker() == 'x'] == [
        pytest.approx(30 + 80)]
    levels = {round(60 * minutes): level for minutes, level in battery.lines[0].get_xydata()}
    assert [80 * levels[second] for second in (30, 88, 103, 111, 211, 236)] == pytest.approx(
        [80, 22, 22, 14, 80, 55])
    assert load.lines[0].get_ydata().tolist() == [2, 0, 2, 1, 2, 0, 0]


@pytest.mark.parametrize(('chance', 'label', 'heights'), [
    (None, 'team dose', [0, 1]),
    (0.1, 'expected survivors, less the price of dose', [1, 0.9 - 0.05 / 2])])
def test_a_front_is_drawn_against_what_it_trades(chance, label, heights):
    hazards = [SharedHazard('roof', chance, [('dock', 'a')])] if chance else []
    mission = deliveries(cart={'max_dose': 2}, shared_hazards=hazards)
    front = Front(mission, tuple(Plan.from_trails(mission, {'cart': trail}, 0.05)
                                 for trail in (Route(['dock'], ()), TRAIL)))
    (chart,) = figures.front_figure(front, front.knee).axes
    points = chart.collections[-1].get_offsets() if chance else chart.lines[0].get_xydata()
    assert (chart.get_ylabel(), points[:, 1].tolist()) == (label, pytest.approx(heights))


def test_open_ground_is_all_in_view_without_its_corners():
    layout = Layout(in_the_open())
    assert [node.id for node in layout.places] == ['base', 'mast']
    assert layout.box.holds(-1000 - 1000j)


def test_north_and_the_wind_turn_with_the_origin():
    axes = figures.map_figure(in_the_open(yaw=math.pi / 2)).axes[0]
    arrows = [complex(*text.xy) - complex(*text.xyann) for text in axes.texts
              if isinstance(text, Annotation) and text.arrow_patch]
    # The x axis points north, and the wind blows from the west.
    assert [arrow / abs(arrow) for arrow in arrows] == pytest.approx([1, -1j])


def test_a_map_across_the_date_line_has_its_longitudes_where_they_are():
    mission = in_the_open(lon=179.999)
    axes = figures.map_figure(mission).axes[0]
    labels = [label.get_text().split('°') for label in axes.get_xticklabels()]
    true = to_degrees(mission.origin, axes.get_xticks() + 1j * axes.get_ylim()[0]).real
    assert {side for _, side in labels} == {'E', 'W'}
    for (number, side), degrees in zip(labels, true):
        written = float(number) * (1 if side == 'E' else -1)
        assert math.remainder(written - degrees, 360) == pytest.approx(0, abs=1e-5)


def test_only_robots_that_go_get_a_map_and_it_names_their_targets():
    trails = {'robot_1': ['base'], 'robot_2': WEST, 'robot_3': ['base']}
    figure = figures.plan_figure(Plan.from_trails(two_roofs(3), trails))
    (site,) = figure.axes
    assert site.get_title().startswith('robot_2')
    assert {'base', 'far'} < {text.get_text() for text in site.texts}
    assert any('robot_1, robot_3' in text.get_text() for text in figure.texts)
