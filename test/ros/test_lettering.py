"""rviz2 draws printable ASCII alone, so every name and sign is spelt in that."""
import pytest
from std_msgs.msg import Header

from botohe_planner.ros.display.markers.canvas import Canvas, line_width, shortened

# Names of one row have the same transliteration, or none.
NAMES = ['Kuche', 'Küche', 'Kûche',
         '東京', '冬景',
         '🔥', '🚪', '\x1b',
         'склад 1', 'Склад 1', 'склад 2',
         '東' * 30, '冬' * 30]


def drawn(text):
    canvas = Canvas(Header(), 1.0)
    canvas.text('names', text, 0j, '#000000', 1.0)
    return ' '.join(marker.text for marker in canvas.markers)


def test_different_names_are_drawn_differently_and_in_printable_ascii():
    texts = [drawn(shortened(name)) for name in NAMES]
    assert len(set(texts)) == len(NAMES)
    assert all(text.isascii() and text.isprintable() and 0 < len(text) <= 20 for text in texts)


@pytest.mark.parametrize(('name', 'readable'), [
    ('Küche', 'Kuche'), ('Ku\u0308che', 'Kuche'), ('склад', 'sklad'), ('東京', 'DongJing')])
def test_a_name_can_be_read_and_looks_the_same_in_every_line(name, readable):
    alone = drawn(name)
    assert alone.startswith(f'{readable}~')
    assert drawn(f'{name}: at ({name}), {shortened(name)}') == f'{alone}: at ({alone}), {alone}'
    assert line_width(name, 1.0) == line_width(alone, 1.0)


def test_the_signs_of_figures_are_spelt_out():
    assert drawn('a → b · 270° · ≤5 µSv') == 'a -> b - 270deg - <=5 uSv'
