import json
import os
import pty
import select
import signal
import subprocess
import sys

import pytest

from botohe_planner import load_front, load_mission, save_mission
from botohe_planner.formats.bundled import config_folder
from support.missions import nasty

EXAMPLE = config_folder() / 'warehouse'


def test_plan_prints_a_short_table_and_writes_the_front(botohe):
    out, err = botohe('plan', 'art_museum', '--iterations', 3, '--robots', 2, '--output', 'f.json')
    front = load_front('f.json')
    assert len(out.splitlines()) <= 13
    assert [line.split()[0] for line in out.splitlines() if 'knee' in line] == [front.knee.id]
    assert (err, len(front.mission.robots), front.settings['iterations']) == (
        'wrote f.json\n', 2, 3)


def test_a_time_limit_that_leaves_no_search_is_named(botohe):
    assert 'before the search had begun' in botohe('plan', 'art_museum', '--time-limit', 1e-9).err


def test_on_a_terminal_there_is_progress_and_ctrl_c_keeps_the_front(tmp_path):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
            [sys.executable, '-m', 'botohe_planner.cli', 'plan', 'art_museum', '--time-limit',
             '600',
             '--output', tmp_path / 'f.json'], stdout=theirs, stderr=theirs,
            env=os.environ | {'TERM': 'xterm', 'COLUMNS': '120'}) as process:
        shown = b''
        while b'area 0.5' not in shown and select.select([ours], [], [], 60)[0]:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    os.close(theirs)
    front = load_front(tmp_path / 'f.json')
    assert (process.returncode, front.cancelled, front.area > 0.5) == (0, True, True)


@pytest.mark.parametrize(('words', 'reason'), [
    ('plan nowhere.yaml', 'no such file'), ('plan art_museum --robots 0', 'robots is 0'),
    ('plan art_museum --time-limit nan', 'time limit is nan'),
    ('plan art_museum --base lobby', "'lobby' is not a node"),
    ('plan art_museum --ants 5', 'a setting of paper-aco'),
    ('plan art_museum --output no/f.json', 'no folder'),
    ('plot map art_museum --output m.bmp', '.png, .svg or .pdf'),
    ('explain f.json', 'cannot read')])
def test_bad_input_has_status_2(botohe, words, reason):
    assert reason in botohe(*words.split(), status=2).err


def test_an_input_is_never_overwritten(botohe):
    save_mission(nasty(), 'm.yaml')
    assert 'is an input too' in botohe('plan', 'm.yaml', '--output', './m.yaml', status=2).err
    assert load_mission('m.yaml') == nasty()


def test_names_stay_text_in_the_terminal(botohe):
    save_mission(nasty(), 'm.yaml')
    botohe('plan', 'm.yaml', '--iterations', 3, '--output', 'f.json')
    out = botohe('explain', 'f.json', 'robot_cost=0').out
    assert all(name in out for name in ('</script><b>x', '[red]x', r'\x1b[31m', r'two\nlines'))
    assert '\x1b' not in out


def test_explain_gives_programs_the_same(botohe, front_file, museum_front):
    facts = json.loads(botohe('explain', front_file, '--json').out)
    text = botohe('explain', front_file, 'knee').out
    assert facts['id'] == museum_front.knee.id
    assert f'{facts["reward"]["worst_tenth_mean"]:.3f}' in text
    assert all(assumption in text for assumption in facts['assumptions'])


def test_evaluate_scores_trails_names_broken_rules_and_compares(botohe, write, front_file):
    wasteful = write('robot_1: [entrance, main_hall, entrance]', 'plan.yaml')
    out = botohe('evaluate', 'art_museum', wasteful, '--front', front_file).out
    assert 'expected survivors 2.810000' in out
    assert 'dominated' in out
    assert 'on the front' in botohe('evaluate', 'art_museum', front_file, 'reward>=5').out
    stranded = write('{"robot_1": ["entrance", "main_hall"]}', 'plan.json')
    assert 'must end at' in botohe('evaluate', 'art_museum', stranded, status=2).err


def test_the_worked_example_goes_from_a_route_graph_to_an_export(botohe, tmp_path):
    given = [EXAMPLE / 'route_graph.geojson', '--hazards', EXAMPLE / 'hazards.yaml',
             '--rewards', EXAMPLE / 'rewards.csv', '--base', '0', '--robots', 2]
    assert 'NO RISK' in botohe('check', given[0]).err
    assert 'NO R' not in botohe('check', *given).err
    botohe('convert', *given, '--output', 'm.yaml')
    botohe('plan', *given, '--iterations', 3, '--output', 'f.json')
    assert load_front('f.json').mission == load_mission('m.yaml')
    botohe('plot', 'plan', 'f.json', '--underlay', EXAMPLE / 'floor.yaml', '--output', 'p.png')
    botohe('export', 'f.json', '--output', 'p.csv')
    botohe('export', 'f.json', '--output', 'p.geojson')
    assert (tmp_path / 'p.csv').read_text().startswith('"robot","step","node"')


@pytest.mark.parametrize(('kind', 'suffix', 'signature'), [
    ('map', 'png', b'\x89PNG'), ('front', 'svg', b'<?xml'), ('plan', 'pdf', b'%PDF'),
    ('progress', 'png', b'\x89PNG'), ('pheromone', 'png', b'\x89PNG')])
def test_plot_draws_each_kind(botohe, front_file, tmp_path, kind, suffix, signature):
    botohe('plot', kind, front_file, '--output', f'figure.{suffix}')
    assert (tmp_path / f'figure.{suffix}').read_bytes().startswith(signature)


def test_generate_is_settled_by_its_seed(botohe):
    for name, seed in (('one', 1), ('same', 1), ('other', 2)):
        botohe('generate', '--seed', seed, '--output', name)
    assert load_mission('one') == load_mission('same') != load_mission('other')


def test_reproduce_writes_the_figures_and_the_table(botohe, tmp_path):
    out = botohe('reproduce', '--quick', '--seeds', 1, '--output', 'study').out
    assert sorted(os.listdir('study')) == [
        'art_museum.png', 'power_plant.png', 'results.md', 'two_communities.png']
    assert out == (tmp_path / 'study/results.md').read_text()
    assert '(0.5245)' in out
