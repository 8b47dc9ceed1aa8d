import itertools
import math

from matplotlib.collections import PolyCollection
import numpy as np
import pytest

from botohe_planner import load_mission, Mission, Node
from botohe_planner.model.backdrop import Backdrop, FREE, Grid, HazardField, OCCUPIED, Zone
from botohe_planner.plots import figures
from botohe_planner.plots.layout import Layout
from botohe_planner.plots.scenery import Scenery
from support.missions import nasty, square, two_way
from support.survey import survey_front


@pytest.mark.parametrize('mission', [load_mission('power_plant'), nasty()], ids=['plant', 'nasty'])
def test_no_labels_overlap(mission, tmp_path):
    with figures.style():
        figures.save_figure(figure := figures.map_figure(mission), tmp_path / 'map.png')
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > len(mission.nodes) / 2
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_robots_on_one_arc_and_its_two_directions_get_lanes_of_their_own():
    lanes = Layout(square()).lanes({'one': ['base', 'a', 'base'], 'two': ['base', 'a']}, 0.5)
    assert [[ends[0].imag for ends in lane] for lane in lanes.values()] == [[-0.5, 0.5], [-1.0]]


def test_floors_are_drawn_apart_and_robots_with_them():
    mission = square()
    upstairs = [Node(f'{node.id}2', 0, (*node.position[:2], 4.0)) for node in mission.nodes]
    layout = Layout(mission.replace(nodes=[*mission.nodes, *upstairs]))
    assert not layout.floors[0].box.holds(layout.points['a2'])
    assert layout.place((10, 0, 4), 'a', 'a2') == layout.points['a2']


def tunnel(heights, apart):
    nodes = [Node(str(index), 0, (apart * index, 0.0, z)) for index, z in enumerate(heights)]
    return Mission(nodes, two_way(*((one.id, other.id, 0.9)
                                    for one, other in itertools.pairwise(nodes))), '0')


@pytest.mark.parametrize(('heights', 'apart', 'floors'), [
    ([0, 0, 5, 5] * 5, 20, 1), ([0, 0, 5, 5] * 5, 4, 2), ([0] * 8 + [5] * 8, 20, 2),
    ([0.7 * index for index in range(20)], 20, 1)], ids=['dips', 'stairs', 'ramp', 'slope'])
def test_heights_are_floors_only_where_they_form_levels(heights, apart, floors):
    assert len(Layout(tunnel(heights, apart)).floors) == floors


def test_a_plan_shows_budgets_and_times_and_a_front_its_value():
    front = survey_front()
    with figures.style():
        cart, *_, timeline, doses = figures.plan_figure(front.knee).axes
        (chart,) = figures.front_figure(front, front.knee).axes
    assert chart.get_ylabel() == 'expected value kept'
    assert cart.get_title().endswith('7 min 30 s of 12 min 30 s, dose 1.5 of 6')
    assert [text.get_text() for text in cart.texts] == [
        'valve\n2 min', 'mast\nsends at 4 min 30 s']
    assert [text.get_text() for text in timeline.get_legend().texts] == [
        'works', 'waits', 'sends', 'only passes', 'window', 'time limit']
    assert doses.lines[0].get_xydata()[-1].tolist() == [7.5, 1.5]


def test_the_floor_plan_the_field_and_the_zones_are_drawn_where_they_lie():
    # Turned a quarter, so that its one wall covers x from 10 to 20 and y from 10 to 30.
    walls = Grid(bytes([FREE] * 3 + [FREE, OCCUPIED, OCCUPIED] + [FREE] * 6), 3, 10.0, (30, 0),
                 math.pi / 2)
    field = HazardField('dose_rate', Grid(bytes([0, 1]), 2, 5.0, (-10, 20)), (0.0, 50.0), 'mSv/h')
    fire = Zone('fire', (((22, 2), (28, 2), (28, 8), (22, 8)),), (('risk_per_second', 0.01),))
    with figures.style():
        figure = figures.map_figure(square().replace(backdrop=Backdrop(walls, (field,), (fire,))))
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)

    def colour(x, y):
        column, row = figure.axes[0].transData.transform((x, y)).astype(int)
        return pixels[row, column]

    assert colour(15, 25).max() < 130
    assert colour(25, 25).min() == colour(-7, 22).min() == 255
    assert colour(-2, 22)[0] > colour(-2, 22)[2] + 80
    assert colour(25, 5)[0] > colour(25, 5)[1] + 10


def test_a_zone_lies_on_its_own_floor():
    zone = Zone('', (((0, 0), (1, 0), (0, 1)),), (('dose_rate', 5.0),), z=5.0)
    layout = Layout(tunnel([0] * 8 + [5] * 8, 20).replace(backdrop=Backdrop(zones=(zone,))))
    (outline,) = Scenery(layout).outlines
    assert outline.rings[0][0] == layout.floors[1].shift != 0


def test_two_targets_at_one_place_are_both_named():
    site = square()
    twin = Node('twin', reward=9, position=site.node['a'].position)
    mission = site.replace(nodes=[*site.nodes, twin],
                           arcs=[*site.arcs, *two_way(('a', 'twin', 1))])
    texts = {text.get_text() for text in figures.map_figure(mission).axes[0].texts}
    assert {'a', 'twin'} <= texts


def test_on_a_floor_plan_only_arcs_that_differ_from_their_way_back_have_arrows():
    site = square(survival=0.9)
    mission = site.replace(
        arcs=[arc for step, arc in site.arc.items() if step != ('a', 'b')],
        backdrop=Backdrop(Grid(bytes([FREE] * 4), 2, 6.0, (-1, -1))))
    drawn = figures.map_figure(mission).axes[0].collections
    assert sum(len(each.get_paths()) for each in drawn if isinstance(each, PolyCollection)) == 1
