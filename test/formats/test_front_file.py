import csv
import io
import json
from pathlib import Path

import pytest

from botohe_planner import IterationLimit, load_front, load_mission, Plan, save_front, solve
from botohe_planner.formats.exports.geojson import plan_geojson
from botohe_planner.formats.exports.table import plan_csv
from support.checks import assert_sound, refusal
from support.missions import nasty, square


def test_a_front_comes_back_whole(front_file, museum_front):
    assert load_front(front_file) == museum_front
    assert load_mission(front_file) == museum_front.mission
    document = json.loads(front_file.read_text())
    assert (document['format'], document['area']) == (3, museum_front.area)
    assert document['mission']['format'] == 3
    assert document['plans'][0]['expected_value_kept'] == 3
    assert document['plans'][0]['trails'][0] == {
        'robot': 'robot_1', 'nodes': ['entrance'], 'survival': 1, 'work': [], 'seconds': 0,
        'dose': 0}


def test_a_front_of_format_1_opens_and_keeps_its_ids_when_saved(tmp_path):
    front = load_front(Path(__file__).with_name('fixtures') / 'front_format_1.json')
    assert front.mission == load_mission(Path(__file__).with_name('fixtures') / 'mission.yaml')
    assert_sound(front)
    save_front(front, tmp_path / 'again.json')
    again = load_front(tmp_path / 'again.json')
    assert (again, again.knee.id) == (front, 'pc90b643e1a')


def test_a_mission_and_a_front_of_format_2_open():
    fixtures = Path(__file__).with_name('fixtures')
    front = load_front(fixtures / 'front_format_2.json')
    assert front.mission == load_mission(fixtures / 'mission_format_2.yaml')
    assert front.mission.node['leak'].task == 'photograph'
    assert front.mission.arc['airlock', 'lobby'].single_lane
    assert any(trail.work and trail.dose for plan in front for trail in plan.trails)
    assert_sound(front)


@pytest.mark.parametrize(('damage', 'reason'), [
    (lambda text: text[:len(text) // 2], 'not valid JSON'),
    (lambda text: '[]', 'not a front file'),
    (lambda text: text.replace('"format": 3', '"format": 4', 1), 'upgrade'),
    (lambda text: text.replace('"main_hall", ', '', 1), 'no arc'),
    (lambda text: text.replace('"expected_reward": 0.0', '"expected_reward": 9', 1),
     'do not match'),
    (lambda text: text.replace('"expected_value_kept": 3.0', '"expected_value_kept": 9', 1),
     'do not match')])
def test_a_damaged_or_newer_front_is_refused(front_file, write, damage, reason):
    assert reason in refusal(load_front, write(damage(front_file.read_text())))


def test_names_stay_text_in_a_spreadsheet():
    plan = solve(nasty(), IterationLimit(3)).plans[-1]
    rows = csv.DictReader(io.StringIO(plan_csv(plan, plan.walks)))
    assert {"'=1+1", "'007", "'1.10", 'two\nlines', '[red]x'} <= {row['node'] for row in rows}


def test_geojson_has_a_feature_for_each_robot():
    plan = Plan.from_trails(square(), {'robot_1': ['base', 'a', 'base'], 'robot_2': ['base']})
    features = json.loads(plan_geojson(plan, plan.walks))['features']
    assert [feature['geometry'] for feature in features] == [
        {'type': 'LineString', 'coordinates': [[0, 0, 0], [10, 0, 0], [0, 0, 0]]},
        {'type': 'Point', 'coordinates': [0, 0, 0]}]
