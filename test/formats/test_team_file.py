import datetime
import math
import zipfile

import openpyxl
import pytest

from botohe_planner import load_mission, Robot, save_mission
from support.checks import refusal
from support.missions import square
from support.spreadsheets import write_workbook

TEAM = (Robot('spot', speed=1.5, endurance=1200, max_dose=0.5, capabilities=('legs', 'camera')),
        Robot('rover', start='a', value=3, min_survival=0.9, park=(1, 2, math.pi / 2)))


@pytest.fixture
def with_team(tmp_path):
    save_mission(square(), path := tmp_path / 'square.yaml')
    return lambda team=None, **options: load_mission(path, team=team, **options)


@pytest.mark.parametrize('text', [
    """deadline: 1h
robots:
  - {name: spot, speed: 1.5, endurance: 20 min, max_dose: 0.5, capabilities: [legs, camera]}
  - {name: rover, start: a, value: 3, min_survival: 90%,
     park: {x: 1, y: 2, yaw: 1.5707963267949}}""",
    'Robot\nName;Speed (km/h);endurance_min;Max dose [µSv];Capabilities;Start;Value;'
    'Min survival (%);park_x;park_y;park_yaw_deg;Deadline\n'
    'spot;5,4;20;500;legs, camera;;;;;;;1h\nrover;;;;;a;3;90;1;2;90;'])
def test_a_team_replaces_the_maps_own(with_team, write, text):
    mission = with_team(write(text))
    assert (mission.robots[0], mission.deadline) == (TEAM[0], 3600)
    assert mission.robots[1].park == pytest.approx(TEAM[1].park)
    assert (mission.robots[1].start, mission.robots[1].min_survival) == ('a', 0.9)


@pytest.mark.parametrize('text', [
    '[one, two]', 'name\none\ntwo', 'one: {speed: 1}\ntwo: {}', 'robots: {one: {}, two: {}}'])
def test_short_forms(with_team, write, text):
    assert with_team(write(text)).robots == (Robot('one'), Robot('two'))


def test_options_beat_the_files_terms(with_team, write):
    mission = with_team(write('deadline: 5\ndelivery: radio'), deadline='2 min', robots=3)
    assert (mission.deadline, mission.delivery, len(mission.robots)) == (120, 'radio', 3)
    assert "did you mean 'radio'" in refusal(with_team, delivery='raido')


@pytest.mark.parametrize(('text', 'reason'), [
    ('name,speed\nok,1\nbad,-1', "line 3: robot 'bad': speed is -1"),
    ('name,start\nspot,bse', "line 2: robot 'spot': start 'bse' is not a node; did you mean"),
    ('name,endurance (weeks)\nspot,1', 'unknown unit'),
    ('name,deadline\none,1h\ntwo,2h', 'give it once'),
    ('- {name: spot, sped: 1}', "did you mean 'speed'"), ('spot', 'holds no team')])
def test_a_bad_team_is_refused_with_its_place(with_team, write, text, reason):
    assert reason in refusal(with_team, write(text))


def test_a_workbook_is_read_as_it_is_shown(with_team, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(['Read me first'])
    sheet = book.create_sheet('Fleet')
    for row in (['The fleet'], [], [None, 'Name', 'Min survival (%)', 'Endurance', 'Speed'],
                [None, 'spot', 0.9, datetime.time(0, 20), 1.125]):
        sheet.append(row)
    sheet['C4'].number_format = '0%'
    book.save(tmp_path / 'team.xlsx')
    mission = with_team(tmp_path / 'team.xlsx')
    assert mission.robots == (Robot('spot', min_survival=0.9, endurance=1200, speed=1.125),)
    assert "team.xlsx: did not read the sheets 'Sheet'" in mission.notes


def test_text_in_a_workbook_has_a_decimal_mark_of_its_own(with_team, tmp_path):
    path = write_workbook(tmp_path / 'team.xlsx', ['name', 'range', 'value', 'speed'],
                          ['spot', '1,250', '2,5', 1.125])
    assert with_team(path).robots == (Robot('spot', range=1.25, value=2.5, speed=1.125),)


def test_a_workbook_that_would_be_misread_or_is_too_large_is_refused(with_team, tmp_path, write):
    path = write_workbook(tmp_path / 'team.xlsx', ['name', 'range'], ['spot', '=2*50'])
    assert "cell 'B2' was never calculated" in refusal(with_team, path)
    whole = write_workbook(path, ['name'], ['spot']).read_bytes()
    assert 'damaged' in refusal(with_team, write(whole[:-30]))
    with zipfile.ZipFile(path, 'a', zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr('xl/worksheets/sheet2.xml', bytes(33 * 2**20))
    assert 'unpacks to 33 MB' in refusal(with_team, path)


@pytest.mark.parametrize(('value', 'shape', 'seconds'), [
    (datetime.time(1, 30), 'h:mm', None), (datetime.timedelta(minutes=90), '[h]:mm', None),
    (datetime.time(1, 30), 'mm:ss', None), (datetime.time(1, 30), 'h:mm:ss', 5400),
    (datetime.time(0, 1, 30), 'mm:ss', 90), (datetime.timedelta(minutes=90), '[mm]:ss', 5400)])
def test_a_cell_typed_as_1_30_is_refused_as_it_is_in_csv(
        with_team, write, tmp_path, value, shape, seconds):
    book = openpyxl.Workbook()
    book.active.append(['name', 'endurance'])
    book.active.append(['spot', value])
    book.active['B2'].number_format = shape
    book.save(path := tmp_path / 'team.xlsx')
    if seconds:
        assert with_team(path).robots[0].endurance == seconds
    else:
        for team in (path, write('name,endurance\nspot,1:30')):
            assert "endurance is '1:30'; that can be read two ways" in refusal(with_team, team)
