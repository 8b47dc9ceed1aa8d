"""Graphs of occupancy maps, judged by plain geometry."""
import networkx
import numpy as np
from PIL import Image
import pytest
from scipy import ndimage

from botohe_planner import load_mission
from support.checks import refusal

CELL = 0.05


@pytest.fixture
def mapped(tmp_path, write):
    def load(grey, origin=(0, 0, 0), targets=None, **options):
        Image.fromarray(grey[::-1]).save(tmp_path / 'floor.pgm')
        path = write(f'image: floor.pgm\nresolution: {CELL}\norigin: {list(origin)}', 'floor.yaml')
        return load_mission(path, targets=targets and write(f'name,x,y\n{targets}', 'v.csv'),
                            **{'robot_radius': 0.3, **options})
    return load


def hall_and_corridors():
    """A hall of 8 m, from which corridors of 1 m and 2.4 m lead east, at y = 1.5 and y = 6.2."""
    grey = np.zeros((164, 330), np.uint8)
    grey[2:162, 2:162] = grey[20:40, 160:328] = grey[100:148, 160:328] = 254
    grey[60:80, 200:220] = 254  # A room without a door
    grey[140:162, 2:22] = 205
    return grey


def points(mission, arc):
    return np.linspace(*(mission.node[end].position[:2] for end in (arc.source, arc.target)), 100)


def least_clearance(mission, grey):
    clearance = ndimage.distance_transform_edt(np.pad(grey == 254, 1))[1:-1, 1:-1] * CELL
    columns, rows = np.vstack([points(mission, arc) for arc in mission.arcs]).T // CELL
    return clearance[rows.astype(int), columns.astype(int)].min()


def test_corridors_are_followed_down_the_middle_and_a_hall_has_several_ways(mapped):
    mission = mapped(grey := hall_and_corridors())
    assert (mission.unreachable, mission.is_timed) == ((), False)
    assert least_clearance(mission, grey) >= 0.3
    east = [arc for arc in mission.arcs if all(9 < x < 15 for x, _ in points(mission, arc))]
    assert {(round(y, 1), arc.single_lane) for arc in east
            for y in points(mission, arc)[:, 1]} == {(1.5, True), (6.2, False)}
    crossing = mapped(grey, targets='one,1,4\nother,7,4')
    assert networkx.node_connectivity(networkx.Graph(list(crossing.arc)), 'one', 'other') > 1
    assert mapped(grey).digest == mission.digest


@pytest.mark.parametrize('seed', range(4))
def test_random_clutter_is_covered_and_kept_clear_of(mapped, seed):
    random, grey = np.random.default_rng(seed), np.full((200, 200), 254, np.uint8)
    for row, column, height, width in random.integers((0, 0, 3, 1), (200, 200, 40, 12), (25, 4)):
        grey[row:row + height, column:column + width] = random.choice([0, 205])
    grey = ndimage.rotate(grey, 20 * seed, order=0)
    mission = mapped(grey)
    assert not mission.unreachable
    assert least_clearance(mission, grey) >= 0.3 - CELL
    parts, _ = ndimage.label(ndimage.distance_transform_edt(np.pad(grey == 254, 1)) >= 7)
    rows, columns = np.nonzero(parts == 1 + np.bincount(parts.ravel())[1:].argmax())
    nodes = np.array([complex(*node.position[:2]) for node in mission.nodes])
    assert (np.abs((columns + 1j * rows)[::20, None] * CELL - nodes).min(axis=1) < 2).mean() > 0.99


def test_a_lone_post_is_avoided_but_a_blizzard_of_specks_is_noise(mapped):
    grey = hall_and_corridors()
    grey[80, 80] = 0
    assert least_clearance(clean := mapped(grey), grey) >= 0.3
    grey[np.random.default_rng(0).random(grey.shape) < 0.005] = 0
    noisy = mapped(grey)
    assert any('for noise' in note for note in noisy.notes)
    assert len(noisy.nodes) < 1.5 * len(clean.nodes)
    assert max(node.position[0] for node in noisy.nodes) > 14


def test_targets_keep_their_place_unless_the_robot_does_not_fit(mapped):
    mission = mapped(grey := hall_and_corridors(), targets='V-1,4.01,4\nV-2,4.01,4\nV-3,12,1.1',
                     base_at=(1, 1))
    assert [mission.node[node].position for node in ('V-1', 'V-2', mission.base)] == [
        (4.01, 4, 0), (4.01, 4, 0), (1, 1, 0)]
    assert mission.node['V-3'].position == pytest.approx((12, 1.325, 0), abs=0.03)
    assert any("'V-3' by 0.23 m" in note for note in mission.notes)
    assert (mission.unreachable, least_clearance(mission, grey) >= 0.3) == ((), True)


def test_targets_where_no_robot_can_be_are_each_named(mapped):
    message = refusal(mapped, hall_and_corridors(), base_at=(1, 1),
                      targets='wall,9,3\nfog,0.5,7.5\nout,250,1\nshut,10.5,3.5')
    for part in ("'wall': (9, 3) is in a wall", "'fog': (0.5, 7.5) is in unexplored",
                 "'out': (250, 1) is outside", "line 5: target 'shut': (10.5, 3.5) cannot be"):
        assert part in message


def test_a_turned_map(mapped):
    mission = mapped(hall_and_corridors(), origin=(100, 50, np.pi / 2), targets='end,98.5,65')
    assert not mission.unreachable
    assert all(91.9 < x < 100 and 50 < y < 66.5 for x, y, _ in
               (node.position for node in mission.nodes))


def test_maps_that_make_no_graph(mapped, write, tmp_path):
    assert 'fits nowhere' in refusal(mapped, hall_and_corridors(), robot_radius=5)
    assert 'radius is -1' in refusal(mapped, hall_and_corridors(), robot_radius=-1)
    assert 'no cell' in refusal(mapped, np.zeros((9, 9), np.uint8))
    assert len(mapped(np.full((20, 20), 254, np.uint8)).nodes) == 1
    write(b'P5 5001 5000 255\n', 'floor.pgm')
    assert 'limit of 25,000,000 pixels' in refusal(load_mission, tmp_path / 'floor.yaml')
