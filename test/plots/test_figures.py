import itertools

import pytest

from botohe_planner import load_mission, Node
from botohe_planner.plots import figures
from botohe_planner.plots.layout import Layout
from support.missions import nasty, square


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
