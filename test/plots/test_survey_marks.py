"""Figures show keep-outs, likely sources and where to measure next."""
from botohe_planner.plots import figures
from support.surveyed import surveyed_square


def test_a_figure_has_each_sign_at_its_place_and_in_its_key():
    with figures.style():
        axes = figures.map_figure(surveyed_square()).axes[0]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert (marks['*'], marks['o']) == ([[5, 5]], [[10, 5]])
    assert [patch.get_hatch() for patch in axes.patches if patch.get_hatch()] == ['////']
    for words in ('keep out', 'likely source', 'measure next'):
        assert words in axes.get_title('right')
