"""Occupancy maps as SLAM leaves them."""
from nav_msgs.msg import OccupancyGrid
import numpy as np
from PIL import Image
import pytest

from botohe_planner import load_mission
from botohe_planner.model.backdrop import FREE, OCCUPIED, UNKNOWN
from botohe_planner.ros.convert.grids import occupancy_from
from support.geodata import INPUTS, says


def test_floor_that_was_seen_thinly_is_free_on_a_topic():
    grid = OccupancyGrid(data=[0, 26, 49, 50, 100, -1])
    grid.info.width, grid.info.height, grid.info.resolution = 6, 1, 0.05
    assert occupancy_from(grid).states().tolist() == [[FREE] * 3 + [OCCUPIED] * 2 + [UNKNOWN]]


@pytest.mark.parametrize(('mode', 'floor', 'shade', 'is_open'), [
    ('raw', 0, 49, True), ('raw', 0, 50, False), ('scale', 255, 170, True),
    ('scale', 255, 120, False), ('scale', 255, 205, False)])
def test_thinly_seen_floor_is_free_in_an_image(write, tmp_path, mode, floor, shade, is_open):
    pixels = np.full((20, 60), floor, np.uint8)
    pixels[:, 28:32] = shade
    Image.fromarray(pixels).save(tmp_path / 'floor.png')
    mission = load_mission(write('image: floor.png\nresolution: 0.1\norigin: [0, 0, 0]\n'
                                 f'free_thresh: 0.196\nmode: {mode}'))
    assert says(mission, 'cannot reach') != is_open


def test_an_image_that_was_saved_with_its_folder_is_found_beside_the_map():
    assert load_mission(INPUTS / 'room_saved_in_maps.yaml') == load_mission(INPUTS / 'room.yaml')


def test_a_turned_map_says_that_nav2_ignores_the_turn():
    assert says(load_mission(INPUTS / 'room_turned.yaml'), 'Nav2 ignores')
    assert not says(load_mission(INPUTS / 'room.yaml'), 'Nav2 ignores')
