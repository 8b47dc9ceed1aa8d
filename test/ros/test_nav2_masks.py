"""The mask of a robot whose costmap rolls with it."""
import numpy as np
import shapely
from std_msgs.msg import Header

from botohe_planner.ros.convert.closed_areas import ClosedArea
from botohe_planner.ros.convert.keep_outs import KeepOut
from botohe_planner.ros.convert.masks import mask_message, window_round

SIGHT = 25.0


def test_a_window_stays_fine_and_covers_the_costmap_all_the_way_across_a_vast_area():
    outside = shapely.box(-9060, -9060, 9060, 9060) - shapely.box(-9000, -9000, 9000, 9000)
    barriers = KeepOut('outside', outside), ClosedArea('far', 0, 0, 5)
    windows = [None]
    for x in range(8900, 8999):
        if (window := window_round((x, 0, 0), SIGHT, windows[-1])) != windows[-1]:
            windows.append(window)
        assert window[0] + SIGHT < x < window[2] - SIGHT
    assert len(windows) < 8
    assert set(mask_message(barriers, Header(), windows[1]).data) == {-1}
    mask = mask_message(barriers, Header(), windows[-1])
    row = np.array(mask.data[:mask.info.width])
    first_lethal = mask.info.origin.position.x + mask.info.resolution * np.argmax(row == 100)
    assert 8999.5 < first_lethal <= 9000
    assert len(mask.data) < 300_000
