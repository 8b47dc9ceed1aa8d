"""Figures show keep-outs, delays, likely sources and where to measure next."""
import dataclasses

from botohe_planner.plots import figures
from support.missions import square
from support.surveyed import surveyed_square


def test_a_figure_has_each_sign_at_its_place_and_in_its_key():
    with figures.style():
        axes = figures.map_figure(surveyed_square()).axes[0]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert (marks['*'], marks['o']) == ([[5, 5]], [[10, 5]])
    assert [patch.get_hatch() for patch in axes.patches if patch.get_hatch()] == ['////']
    for words in ('keep out', 'likely source', 'measure next'):
        assert words in axes.get_title('right')


def test_a_passage_with_a_delay_has_one_mark_with_its_longest():
    delays = {('base', 'a'): 5, ('a', 'base'): 12.5}
    mission = square().replace(arcs=[dataclasses.replace(arc, delay=delays.get(step, 0))
                                     for step, arc in square().arc.items()])
    with figures.style():
        axes = figures.map_figure(mission).axes[0]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert marks['D'] == [[5, 0]]
    assert '12.5 s' in [text.get_text() for text in axes.texts]
    assert 'delay' in axes.get_title('right')
