import math

import numpy as np
from PIL import Image
import pytest

from botohe_planner import load_mission, save_mission
from botohe_planner.mapping.exposure import Segments
from support.checks import refusal
from support.missions import square

RASTER = 'image: {}\nresolution: 1\norigin: [-0.5, -0.5, 0]\nfree_thresh: 0.2\n'


@pytest.fixture
def overlaid(write, tmp_path):
    save_mission(square(), tmp_path / 'square.yaml')
    return lambda **texts: load_mission(tmp_path / 'square.yaml', **{
        kind: write(text, f'{kind}.txt') for kind, text in texts.items()})


def risk(mission, source, target):
    assert mission.arc[source, target].survival == mission.arc[target, source].survival
    return -math.log(mission.arc[source, target].survival)


def test_risks_are_integrated_along_each_arc_and_add_up(overlaid):
    mission = overlaid(hazards="""
background: 1e-3
zones:
  - {circle: {x: 5, y: 3, radius: 5}, risk_per_metre: 1%}
  - {polygon: [[9, 2], [11, 2], [11, 3], [9.5, 3], [9.5, 6], [11, 6], [11, 8], [9, 8]],
     Risk per meter: 0.1}
""")
    assert risk(mission, 'base', 'a') == pytest.approx(0.01 + 8 * 0.01)
    assert risk(mission, 'a', 'b') == pytest.approx(0.01 + 3 * 0.1)
    assert risk(mission, 'b', 'c') == pytest.approx(0.01)


def test_polygon_shares_agree_with_sampling():
    from matplotlib.path import Path

    random = np.random.default_rng(0)
    starts, ends = random.random((2, 50)) + 1j * random.random((2, 50))
    corners = 0.5 + 0.5j + random.uniform(0.1, 0.5, 9) * np.exp(2j * np.pi * np.arange(9) / 9)
    samples = starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, 2000)
    inside = Path(np.c_[corners.real, corners.imag]).contains_points(
        np.c_[samples.real.ravel(), samples.imag.ravel()])
    assert Segments(starts, ends).in_polygon(corners) == pytest.approx(
        inside.reshape(50, -1).mean(axis=1), abs=0.003)


def test_a_raster_adds_risk_on_its_dark_and_its_unknown_cells(overlaid, write, tmp_path):
    pixels = np.full((11, 11), 255, np.uint8)
    pixels[-1, 2:5], pixels[0, 3] = 0, 150  # The image's last row is the map's bottom.
    Image.fromarray(pixels).save(tmp_path / 'heat.pgm')
    write(RASTER.format('heat.pgm'), 'heat.yaml')
    mission = overlaid(hazards='raster: {map: heat.yaml, risk_per_metre: 0.1, unknown: 0.5}')
    assert [risk(mission, *step) for step in (('base', 'a'), 'ab', 'bc')] == pytest.approx(
        [0.3, 0, 0.05])


def test_an_overlay_reads_nothing_outside_its_folder(overlaid, tmp_path, tmp_path_factory):
    Image.new('L', (2, 2)).save(outside := tmp_path_factory.mktemp('elsewhere') / 'private.png')
    (tmp_path / 'link.png').symlink_to(outside)
    for name in (outside, f'../{outside.parent.name}/private.png', 'link.png'):
        assert 'no other is read' in refusal(overlaid, hazards=RASTER.format(name))


@pytest.mark.parametrize('text', [
    'background: 0.1\narcs: [{from: a, to: b, survival: 50%}]', 'From;To;Survival\nb;a;0,5'])
def test_a_named_arc_takes_its_value_in_both_directions(overlaid, text):
    assert risk(overlaid(hazards=text), 'a', 'b') == math.log(2)


@pytest.mark.parametrize('text', [
    'a: 7', 'Rewards: {a: "7"}', '- {node: a, reward: 7}', 'Name;Reward\na;7,0',
    'place,x,y,value\npump,9,1,3\nvalve,11,0,4'])
def test_rewards_by_name_or_by_nearest_position(overlaid, text):
    assert [node.reward for node in overlaid(rewards=text).nodes] == [0, 7, 2, 3]


def test_a_row_of_totals_is_not_taken_for_a_place(overlaid):
    assert 'row of totals' in refusal(overlaid, rewards='place,x,y,reward\np,1,1,2\nTotal,1,1,2')


def test_faults_of_both_overlays_come_together_with_suggestions(overlaid):
    message = refusal(overlaid, rewards='bse: 1\na: -1', hazards="""backgrund: 1
arcs: [{from: a, to: c, survival: 2}]
zones: [{polygon: [[0, 0]], risk_per_metre: -1}]""")
    for part in ("line 1: reward #1: 'bse' is not a node; did you mean 'base'?", 'reward is -1',
                 "did you mean 'background'?", 'there is no arc', 'survival is 2', '1 corner',
                 'risk_per_metre is -1'):
        assert part in message


def test_floors_keep_hazards_and_rewards_apart(write, request):
    tower = request.path.with_name('fixtures') / 'nav_graph.yaml'
    mission = load_mission(tower, hazards=write(
        'zones: [{circle: {x: 6, y: 0, radius: 1}, risk_per_metre: 0.1, floor: L2}]'))
    assert [risk(mission, *step) for step in (('dock', 'L1_2'), ('L1_2', 'L2_0'), ('L2_0', '007'))
            ] == pytest.approx([0, 0.2, 0.1])
    assert 'add z or floor' in refusal(load_mission, tower, rewards=write('x,y,reward\n6,0,1'))
