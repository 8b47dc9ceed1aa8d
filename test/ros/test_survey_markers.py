"""RViz shows keep-outs, likely sources and where to measure next."""
import pytest
from std_msgs.msg import Header

from botohe_planner.ros.display.markers.scene import Scene
from botohe_planner.ros.display.markers.site import draw_site
from support.surveyed import surveyed_square


@pytest.mark.parametrize(('name', 'middle', 'word'), [
    ('keep_out', (3, 2), 'keep'), ('likely_sources', (5, 5), 'source'),
    ('measure_next', (10, 5), 'measure')])
def test_each_sign_is_at_its_place_and_in_the_legend(name, middle, word):
    scene = Scene(surveyed_square())
    draw_site(canvas := scene.canvas(Header()), scene)
    points = [point for marker in canvas.markers if marker.ns == name for point in marker.points]
    assert [sum(getattr(point, axis) for point in points) / len(points)
            for axis in 'xy'] == pytest.approx(middle)
    assert word in [marker.text for marker in canvas.markers if marker.ns == 'legend']
