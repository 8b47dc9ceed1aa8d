"""Columns and units are never guessed, in any reader of tables."""
import csv
import datetime
import io
import json
from pathlib import Path
import random

import networkx
import openpyxl
import pytest

from botohe_planner import InputError, InputFile, load_mission
from support.checks import refusal

INPUTS = Path(__file__).with_name('inputs')
LINE, SITE = INPUTS / 'line.yaml', INPUTS / 'site_degrees.geojson'

#: For each reader of dose rates, the columns that say where, and their cells.
WHERE = {
    'readings': ('x,y', '100,0'), 'targets': ('name', 'far'), 'rewards': ('node,reward', 'far,1'),
    'hazards': ('from,to', 'dock,far'), 'edges': ('from,to', 'dock,far'),
    'circles': ('x,y,radius', '50,0,200'), 'geojson targets': ('name', 'far'),
    'geojson zones': ('radius', '200'),
}
TABLES = [reader for reader in WHERE if not reader.startswith('geojson')]


@pytest.fixture
def load(write):
    """Load a table with some options after it. For GeoJSON, its row becomes a point's."""
    def load(reader, text, options='', onto=LINE):
        if reader.startswith('geojson'):
            text = json.dumps({'features': [
                {'properties': row, 'geometry': {'type': 'Point', 'coordinates': [100, 0]}}
                for row in csv.DictReader(io.StringIO(text))]})
        file = InputFile.parse(f'{write(text, "my table.txt")} {options}'.strip())
        if reader == 'edges':
            return load_mission(file)
        keyword = {'circles': 'hazards', 'geojson zones': 'hazards', 'geojson targets': 'targets'}
        return load_mission(onto, **{keyword.get(reader, reader): file})
    return load


@pytest.fixture(params=WHERE)
def dose_rate(request, load):
    """Return the dose rate that a reader makes of some headers and their cells."""
    def dose_rate(headers, cells, options='', title='', units=''):
        header, row = WHERE[request.param]
        units = units and ',' * len(header.split(',')) + f'{units}\n'
        mission = load(request.param, f'{title}{header},{headers}\n{units}{row},{cells}', options)
        return max(each.dose_rate for each in (*mission.nodes, *mission.arcs))
    return dose_rate


def says(mission, words):
    return any(words in note for note in mission.notes)


def readings_of(mission):
    return sorted(mission.backdrop.fields[0].readings)


@pytest.mark.parametrize(('name', 'options', 'values'), [
    ('inches', '', [1, 1, 400]), ('rate_and_dose', '', [50, 50]),
    ('total_dose', '--unit dose_rate=mSv/h', [360, 360]), ('unit_column', '', [1200, 1200]),
    ('gamma_neutron', '--column dose_rate=Gamma+Neutron', [10, 10]),
    ('unit_in_title', '--unit dose_rate=Sv/h', [360, 360]), ('mR', '', [0.05, 0.05]),
    ('near_zero', '', [4e-5, 0, 1e-5, 5e-5]), ('units_row', '', [0.005, 0.005])])
def test_each_kind_of_readings_gives_its_true_values(name, options, values):
    file = InputFile.parse(f'{INPUTS}/readings_{name}.csv {options}'.strip())
    readings = readings_of(load_mission(LINE, readings=file))
    assert [value for *_, value in readings] == pytest.approx(values)
    assert readings[-1][0] == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize(('name', 'values'), [
    ('instrument_header', [0.00012, 0.00015]), ('value_unit', [0.00012, 0.0003])])
def test_an_instruments_log_is_read_as_it_is(name, values):
    readings = readings_of(load_mission(SITE, readings=INPUTS / f'readings_{name}.csv'))
    assert sorted(value for *_, value in readings) == pytest.approx(values)
    assert sorted(y for _, y, _ in readings) == pytest.approx([0, 222], abs=1)


@pytest.mark.parametrize(('keyword', 'name', 'reason'), [
    ('readings', 'total_dose', '--column dose_rate='), ('targets', 'cp1251', 'save it as UTF-8'),
    ('readings', 'gamma_neutron', "any of 'Gamma (mSv/h)', 'Neutron (mSv/h)'"),
    ('readings', 'unit_in_title', '--unit dose_rate='),
    ('targets', 'clock_window', 'time of day')])
def test_each_kind_that_is_in_doubt_is_refused(keyword, name, reason):
    assert reason in refusal(load_mission, LINE, **{keyword: INPUTS / f'{keyword}_{name}.csv'})


@pytest.mark.parametrize(('keyword', 'name', 'notes'), [
    ('readings', 'mR', ['1 R or 1 rad as 10 mSv']),
    ('readings', 'near_zero', ['without a reading (line 4)', 'bound (line 5)', 'as 0 (line 3)']),
    ('team', 'blank_cells', ["speed is blank for 'crawler'", "no max_dose for 'crawler'"])])
def test_what_was_assumed_is_said(keyword, name, notes):
    mission = load_mission(LINE, **{keyword: INPUTS / f'{keyword}_{name}.csv'})
    assert [note for note in notes if not says(mission, note)] == []


def test_a_dose_rate_is_read_wherever_its_unit_stands(dose_rate):
    for headers, cells in [
            ('dose_rate （µSv/h）', '5'), ('DoseRate [μSv·h⁻¹]', '5'), ('Dose1_uGyph', '5'),
            ('H*(10) (nSv/h)', '5000'), ('dose_rate (mR/h)', '0.5'), ('uSv/h,CPM', '5,900'),
            ('Level (uSv/h)', '5'), ('Rate (uSv/h),Dose', '5,77'), ('dose_rate', '5 uSv/h'),
            ('Dose rate,Dose rate unit', '5,uSv/h'), ('dose_rate,Units', '5,uSv/h'),
            ('dose_rate_uSv_h,Total (mSv),Error (uSv/h)', '5,77,1'),
            ('dose_rate,Einheit', '5,µSv/h'), ('dose_rate_uSv_h,Unit', '5,Reactor A'),
            ('Reading,Unit,Radiation', '5,uSv/h,')]:
        assert dose_rate(headers, cells) == pytest.approx(0.005), headers


def test_what_could_be_the_dose_rate_is_asked_about_and_the_answer_is_taken(dose_rate):
    for headers, cells, question, answer in [
            ('Gamma (mSv/h),Neutron (uSv/h)', '1,9000', 'any of',
             "--column 'dose_rate=Gamma (mSv/h) + Neutron'"),
            ('dose_rate,neutron_cps', '10,3', 'any of', '--column dose_rate=dose_rate'),
            ('dose_rate,Neutron', '1,9 mSv/h', 'any of', '--column dose_rate=dose_rate+neutron'),
            ('dose_rate,N (mR/min)', '10,3', 'any of', '--column dose_rate=dose_rate'),
            ('dose_rate,Фон (мкЗв/ч)', '10,3', 'any of', '--column dose_rate=dose_rate'),
            ('Alarm (Sv/h)', '0.01', 'could be dose_rate', '--column dose_rate=Alarm'),
            ('Dose,Dose rate avg', '3,1000', 'names no unit', '--unit dose_rate=mR/h'),
            ('dose_rate (uSv)', '10000', 'each unit of time', '--unit dose_rate=uSv/h'),
            ('dose_rate (ÂµSv/h)', '10000', 'known unit', '--unit dose_rate=µSv/h'),
            ('dose_rate_bananas', '10', 'could be dose_rate',
             '--column dose_rate=dose_rate_bananas --unit dose_rate=mSv/h'),
            ('CPM', '2000', '--factor', '--factor 5 --unit dose_rate=uSv/h'),
            ('dose_rate,unit', '20,cps', '--factor', '--factor 0.5')]:
        assert question in refusal(dose_rate, headers, cells), headers
        assert dose_rate(headers, cells, answer) == pytest.approx(10), headers


@pytest.mark.parametrize('dose_rate', TABLES, indirect=True)
def test_a_unit_above_or_below_the_header_is_not_passed_over(dose_rate):
    assert dose_rate('dose_rate', '5', units='[uSv/h]') == pytest.approx(0.005)
    for title, cells in [('All dose rates in Sv/h\n', '1'), ('', '1\n# The rates are in rem/h')]:
        assert 'may give it one' in refusal(dose_rate, 'dose_rate', cells, title=title)
        assert dose_rate('dose_rate', cells, '--unit dose_rate=Sv/h', title=title) == 1000
    assert dose_rate('dose_rate', '1', title='Day 2, in mSv/h at 30 cm\n') == 1


def test_an_option_that_has_no_effect_or_contradicts_the_file_is_refused(dose_rate):
    for options, reason in [
            ('--column dose_rate=Dsoe', '--column'), ('--column colour=dose_rate', 'not a key'),
            ('--unit speed=km/h', '--unit speed has no effect'),
            ('--factor 0.003 --unit dose_rate=mSv/h', '--factor has no effect'),
            ('--unit dose_rate=uSv/h', 'names its unit'), ('--unit dose_rate=lux', 'known unit'),
            ('--rate dose_rate=1', '--rate dose_rate')]:
        assert reason in refusal(dose_rate, 'dose_rate (mSv/h)', '5', options), options


@pytest.mark.parametrize('reader', ['readings', 'targets', 'rewards', 'circles'])
def test_a_position_is_converted_or_refused(load, reader):
    def far(headers, cells, options='', title=''):
        more = {'rewards': ('reward', 1), 'circles': ('radius_cm', 100)}.get(reader, ('note', 'a'))
        text = f'{title}{headers},dose_rate,{more[0]}\n{cells},7,{more[1]}'
        mission = load(reader, text, options)
        if reader == 'readings':
            return readings_of(mission)[0][0]
        return max(mission.nodes, key=lambda node: node.dose_rate).position[0]

    for arguments in [
            ('x (inches),y (inches)', '3937,0'), ('X_ft,Y_ft', '328.084,0'),
            ('y (ft),x', '0,328.084'), ('x,y,unit', '0.1,0,km'),
            ('"x (east, cm)",y (north)', '10000,0'),
            ('E,N', '100000,0', '--column x=E --column y=N --unit x=mm')]:
        assert far(*arguments) == pytest.approx(100, abs=1e-3), arguments
    assert 'no known unit of length' in refusal(far, 'x (cubits),y', '100,0')
    assert 'may give it one' in refusal(far, 'x,y', '100,0', title='Positions in feet\n')
    assert 'any of' in refusal(far, 'easting,pos_x,y', '100,3,0')


@pytest.mark.parametrize(('headers', 'cells'), [
    ('x (deg),y', '8.5,47.302'), ('Longitude (°E),Latitude (°N)', '8.5,47.302'),
    ('lon,lat', '8.5 E,47.302° N'), ('lon,E/W,lat,N/S', '8.5,E,47.302,N'),
    ('lon_e7,lat_e7', '85000000,473020000'), ('lon,lat', '"8,500","47,302"'),
    ('lon,lat', "8°30'0″E,47°18'7.2″N"), ('lon,lat', "E 008° 30.000',N 47° 18.120'")])
def test_degrees_as_receivers_write_them(load, headers, cells):
    mission = load('readings', f'{headers},dose_rate\n{cells},1', onto=SITE)
    assert readings_of(mission)[0][:2] == pytest.approx((0, 222), abs=1)


def test_a_hemisphere_gives_the_sign(load):
    mission = load('edges', 'from,to,lon1,lat1,lon2,lat2\na,b,70 W,33 S,-70°0′3″,33°0′3″S')
    assert (mission.origin.lon, mission.origin.lat) == pytest.approx((-70, -33), abs=0.002)


def test_a_header_in_full_width_characters_keeps_its_limit():
    assert load_mission(LINE, team=INPUTS / 'team_fullwidth.csv').robots[0].endurance == 120


@pytest.mark.parametrize(('reader', 'header', 'key', 'value'), [
    ('team', 'Battery life (h)', 'endurance', 7200),
    ('team', 'Top speed (km/h)', 'speed', 2 / 3.6),
    ('team', 'Limit (rem)', 'max_dose', 20), ('team', 'Tether_ft', 'range', 0.6096),
    ('targets', 'Work (min)', 'dwell', 120), ('rewards', 'Due (h)', 'closes', 7200),
    ('geojson targets', 'work_min', 'dwell', 120), ('edges', 'Path (km)', 'length', 2000),
    ('edges', 'Limit (mph)', 'speed_limit', 0.89408),
    ('rewards', 'risk_per_hour', 'risk_per_second', 2 / 3600)])
def test_what_could_be_a_limit_is_asked_about(load, reader, header, key, value):
    def read(options=''):
        where, row = WHERE.get(reader, ('name', 'spot'))
        mission = load(reader, f'{where},{header}\n{row},2', options)
        part = {'team': mission.robots, 'edges': mission.arcs}.get(reader, mission.nodes)
        return getattr(part[-1], key)

    assert 'could be' in (message := refusal(read))
    assert key in message
    assert read(f"--column '{key}={header}'") == pytest.approx(value)
    assert read(f'--column {key}=') in (None, 0, 1)


@pytest.mark.parametrize(('text', 'reason'), [
    ('name,endurance_weeks\nspot,1', 'could be endurance'),
    ('name,max_dose,dose_limit\nspot,1,2', "any of 'max_dose', 'dose_limit'"),
    ('name,max_dose,Dose so far (mSv)\nspot,9,2', "--column 'start_dose=Dose so far"),
    ('name,Budget (mR)\nspot,1', 'could be max_dose'),
    ('name,Max range\nspot,unknown\nrover,900', 'could be range'),
    ('name,max_dose (mSv/h)\nspot,1', 'unknown unit'),
    ('name,max_dose\nspot,500 uSv\nrover,900', 'some have none'),
    ('Budgets in µSv\nname,max_dose\nspot,500', 'may give it one'),
    ('Times in minutes\nname,endurance\nspot,50', 'may give it one'),
    ('Robot,spot,rover\nSpeed (m/s),0.3,0.5', 'stand in columns'),
    ('name,endurance (min)\nspot,45:00:00', 'is hours'),
    ('name,endurance (hh:mm)\nspot,1.30', 'is not hh:mm'),
    ('name,endurance (hh:mm:ss)\nspot,1:30', 'two ways'),
    ('name,start_time (hh:mm)\nspot,08:00', 'time of day'),
    ('name,start_time\nspot,08:00:00', 'time of day'), ('deadline: 17:30:00', 'time of day')])
def test_a_teams_limit_is_not_guessed(load, text, reason):
    assert reason in refusal(load, 'team', text)


def test_a_speed_limit_needs_its_unit(load):
    text = 'from,to,speed_limit\ndock,far,36'
    for reader in ('edges', 'hazards'):
        assert 'speed_limit has no unit' in refusal(load, reader, text)
        assert load(reader, text, '--unit speed_limit=km/h').arcs[0].speed_limit == 10


@pytest.mark.parametrize(('name', 'key'), [
    ('dose_rate_uSv_h', 'dose_rate'), ('risk_per_km', 'risk_per_metre')])
def test_a_graphs_hazard_with_a_unit_is_not_passed_over(tmp_path, name, key):
    networkx.write_graphml(networkx.Graph([('a', 'b', {name: 5.0})]), path := tmp_path / 'site')
    assert f'--column {key}=' in refusal(load_mission, path)
    assert load_mission(InputFile(path, columns={key: ''})).arcs[0].survival == 1


def test_columns_that_limit_nothing_are_only_named(load):
    mission = load('team', 'name,endurance,Width (m),Mass (kg),Unit,Speed notes\n'
                           ',min,,,,\n---,-,,,,\nspot,2,0.5,30,2,slow on stairs')
    assert mission.robots[0].endurance == 120
    assert says(mission, "columns 'Width (m)', 'Mass (kg)', 'Unit', 'Speed notes'")


def test_a_missing_limit_or_hazard_is_said_in_every_form(load):
    assert says(load('team', '[{name: a, range: 900}, {name: b}]'), "no range for 'b'")
    assert says(load('edges', 'from,to,dose_rate\na,b,1\nb,c,'), 'blank (line 3)')


@pytest.mark.parametrize('reader', ['targets', 'rewards', 'geojson targets'])
def test_a_window_is_no_time_of_day(load, reader):
    where, row = WHERE[reader]
    for cell in ('08:00:00', '8:00:00', '0800'):
        assert 'time of day' in refusal(load, reader, f'{where},closes\n{row},{cell}')
    far = load(reader, f'{where},dwell,closes\n{row},1:30:00,0:20:00').node['far']
    assert (far.dwell, far.closes) == (5400, 1200)


@pytest.mark.parametrize('dose_rate', TABLES, indirect=True)
def test_no_other_cell_makes_a_thousand_of_1_250(dose_rate):
    for remark in ('', '"valves 3,4"', '"2,5"', '2.5'):
        assert dose_rate('dose_rate,remark', f'1.250,{remark}') == 1.25
        assert 'two ways' in refusal(dose_rate, 'dose_rate,remark', f'"1,250",{remark}')
    beside_a_comma = 'dose_rate,risk_per_second', '{},"0,001"'
    assert dose_rate(beside_a_comma[0], beside_a_comma[1].format('"1,250"')) == 1.25
    assert 'two ways' in refusal(dose_rate, beside_a_comma[0], beside_a_comma[1].format('1.250'))


@pytest.mark.parametrize(('rows', 'reason'), [
    ('5,0,>100', "beyond the instrument's range"), ('5,0,OVER', "beyond the instrument's range"),
    ('5,0,,off scale', "beyond the instrument's range"),
    ('5,0,-1', 'dose_rate is -1'), ('5,0,-30.5', 'dose_rate is -30.5'),
    ('All in Sv/h', 'may give it one'), (',,900', 'above all that have a position'),
    ('5,0,0,5', 'put quotes')])
def test_a_reading_that_may_hide_a_hot_spot_is_refused(load, rows, reason):
    assert reason in refusal(load, 'readings', f'x,y,dose_rate,\n0,0,50\n{rows}')


def test_rows_without_a_fix_are_left_out(load):
    mission = load('readings', 'lon,lat,dose_rate\n0,0,1\n,,1\n8.5,47.3,2', onto=SITE)
    assert len(readings_of(mission)) == 1
    assert says(mission, '2 rows without a position (line 2, 3)')


def test_one_factor_serves_one_kind_of_counts_and_no_dose_rate(load):
    text, options = 'x,y,Value,Unit\n0,0,300,cpm\n100,0,2,', '--factor 0.01 --unit dose_rate=uSv/h'
    mission = load('readings', text + 'uSv/h', options)
    assert [value for *_, value in readings_of(mission)] == pytest.approx([0.003, 0.002])
    assert says(mission, 'took 1 cpm as 0.01 uSv/h')
    assert 'another factor' in refusal(load, 'readings', text + 'cps', options)


def test_a_unit_that_a_workbook_only_shows_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(['name', 'max_dose', 'endurance'])
    book.active.append(['spot', 1.125, 2])
    book.active['B2'].number_format = '0.000 "Sv"'
    book.active['C2'].number_format = r'0\ \h'
    book.save(path := tmp_path / 'team.xlsx')
    (robot,) = load_mission(LINE, team=path).robots
    assert (robot.max_dose, robot.endurance) == (1125, 7200)


def test_a_multiplier_is_asked_about_and_the_answer_is_applied(dose_rate):
    for headers, cells, question, answer in [
            ('Dose rate (x10 mSv/h)', '5', '--factor', '--factor 10 --unit dose_rate=mSv/h'),
            ('Dose rate (10^-3 Sv/h)', '50', '--factor', '--factor 0.001 --unit dose_rate=Sv/h'),
            ('dose_rate (mR/h),Multiplier', '50,100', 'may multiply',
             '--column multiplier=Multiplier'),
            ('dose_rate (mR/h),Switch', '50,×100', 'may multiply', '--column multiplier=Switch'),
            ('dose_rate,Range', '50,x1000', 'may multiply', '--column multiplier=')]:
        assert question in refusal(dose_rate, headers, cells), headers
        assert dose_rate(headers, cells, answer) == pytest.approx(50), headers
    assert dose_rate('H*(10) (uSv/h),Note', '5,a bay of 3 x 10 m', '--factor 1000') == 5


def test_no_advice_drops_a_multiplier(load):
    def read(text, options=''):
        return readings_of(load('readings', f'{text}\n0,0,5', options))[0][2]

    for text, options in [('x,y,Dose x1000 (uSv/h)', "--column 'dose_rate=Dose x1000 (uSv/h)'"),
                          ('x,y,dose_rate (k uSv/h)', '--unit dose_rate=uSv/h'),
                          ('All readings x1000\nx,y,dose_rate (uSv/h)', '')]:
        assert 'may give a multiplier' in refusal(read, text, options), text
        assert read(text, f'{options} --factor 1000') == 5
    for text, options, reason in [
            ('x,y,dose_rate (x1000 cpm)', '--factor 2', "detector's --factor"),
            ('Readings x1000\nx,y,CPM', '--factor 2', "detector's --factor"),
            ('In Sv/h x10\nx,y,dose_rate', '--factor 10', 'may give it one'),
            ('x,y,risk_per_metre (x10)', '--unit risk_per_metre=1/m', 'in full')]:
        assert reason in refusal(read, text, options), text
    assert 'multiplier is empty' in refusal(
        load, 'readings', 'x,y,dose_rate,Scale\n0,0,5,x10\n9,0,5,', '--column multiplier=Scale')
    assert 'any of' in refusal(load, 'readings', 'x,y,uSv/h,CPM\n0,0,1,334', '--factor 0.003')


def test_an_overload_beside_a_dose_rate_is_refused(dose_rate):
    for header, cells in [('Status', '9999,OVERLOAD'), ('Comment', '9,meter off scale'),
                          ('Overrange', '9999,1')]:
        assert "beyond the instrument's" in refusal(dose_rate, f'dose_rate,{header}', cells)
    assert dose_rate('dose_rate,Overload,Comment', '5,0,over the saturated steam line') == 5


def test_other_sensors_rows_are_left_out_and_unknown_units_are_not(load):
    text = 'x,y,value,unit\n1,0,2,usv\n2,0,20,celcius\n3,0,9,PM2.5 ug/m3\n4,0,300,cpm\n'
    options = '--factor 0.01 --unit dose_rate=uSv/h'
    mission = load('readings', text, options)
    assert readings_of(mission) == [(1, 0, 0.002), (4, 0, 0.003)]
    assert says(mission, "2 rows of other sensors: 'celcius', 'PM2.5 ug/m3'")
    assert says(mission, "rows in 'usv' as uSv/h")
    for unit in ('Bq/m3', 'мкЗв/ч', 'status cpm', 'mSv'):
        assert 'remove such rows' in refusal(load, 'readings', f'{text}5,0,1,{unit}', options)


@pytest.mark.parametrize(('unit', 'rate'), [
    ('cGy/h', 10), ('kGy/h', 1e6), ('rads/hr', 10), ('krad/h', 1e4), ('MGy/h', 1e9), ('mGy/h', 1)])
def test_dose_rates_of_hot_cells(load, unit, rate):
    assert readings_of(load('readings', f'x,y,dose_rate ({unit})\n0,0,1'))[0][2] == rate


@pytest.mark.parametrize(('header', 'cell', 'key', 'value'), [
    ('max_dose (rad)', '10', 'max_dose', 100), ('max_dose', '10 krad', 'max_dose', 1e5),
    ('Endurance (hh:mm)', '01:30', 'endurance', 5400), ('endurance', '1h30', 'endurance', 5400),
    ('endurance (mm:ss)', '45:30', 'endurance', 2730),
    ('endurance (min)', '0:45:00', 'endurance', 2700)])
def test_a_limit_as_data_sheets_write_it(load, header, cell, key, value):
    assert getattr(load('team', f'name,{header}\nspot,{cell}').robots[0], key) == value


@pytest.mark.parametrize(('reader', 'text', 'answer'), [
    ('team', 'name,Battery life\nspot,90', "--column 'endurance=Battery life'"),
    ('team', 'name,TID (krad)\nspot,10', "--column 'max_dose=TID (krad)'"),
    ('team', 'name,v_max\nspot,0.5', '--column speed=v_max'),
    ('team', 'name,Max accumulated dose (Sv)\nspot,1',
     "--column 'max_dose=Max accumulated dose (Sv)'"),
    ('targets', 'name,deadline\nfar,10min', '--column closes=deadline'),
    ('targets', 'name,Due (min)\nfar,10', "--column 'closes=Due (min)'")])
def test_the_advice_names_the_likeliest_key_and_works(load, reader, text, answer):
    assert f'read it by {answer}' in refusal(load, reader, text)
    assert not says(load(reader, text, answer), 'did not read')


def test_a_bare_number_beside_another_unit_is_asked_about(load):
    team = 'name,max_dose (Sv),start_dose\nspot,5,2'
    assert '--unit start_dose=' in refusal(load, 'team', team)
    assert load('team', team, '--unit start_dose=Sv').robots[0].start_dose == 2000
    circle = 'x (km),y (km),radius,dose_rate\n0.05,0,0.2,7'
    for reader in ('circles', 'keep_out'):
        assert '--unit radius=' in refusal(load, reader, circle)
    assert load('circles', circle, '--unit radius=km').arcs[0].dose_rate == 7
    edge = 'from,to,x1_km,y1,x2,y2,length\na,b,0,0,2,0,2'
    assert '--unit length=' in refusal(load, 'edges', edge)


def saved(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_minutes_that_a_workbook_made_hours_are_refused(tmp_path):
    path, span = tmp_path / 'book.xlsx', datetime.timedelta(hours=45)
    team = saved(path, Team=[['name', 'endurance (min)'], ['spot', span]])
    assert 'write 45min 0s' in refusal(load_mission, LINE, team=team)
    team = saved(path, Team=[['name', 'endurance (h)', 'start_time'], ['spot', span, span / 15]])
    (robot,) = load_mission(LINE, team=team).robots
    assert (robot.endurance, robot.start_time) == (45 * 3600, 3 * 3600)


def test_a_second_sheet_of_hazards_is_not_passed_over(tmp_path):
    path, first = tmp_path / 'book.xlsx', [['x', 'y', 'dose_rate (mSv/h)'], [0, 0, 1]]
    book = saved(path, Monday=first, Tuesday=[['Day 2'], ['x', 'y', 'Gamma (Sv/h)'], [9, 0, 5]])
    assert "sheet 'Tuesday' also has" in refusal(load_mission, LINE, readings=book)
    book = saved(path, Monday=first, Targets=[['name', 'x', 'y'], ['pump', 9, 0]])
    assert readings_of(load_mission(LINE, readings=book)) == [(0, 0, 1)]


def test_any_header_gives_a_mission_or_a_refusal(load):
    draw = random.Random(27)
    words = ['x', 'y', 'dose', 'rate', 'unit', '(', ')', 'uSv/h', 'cpm', 'in', 'ft', 'deg', '%',
             'max', 'min', 'speed', 'per', 'risk', '+', 'lat', 'N/S', 'value', '']
    outcomes = set()
    for _ in range(150):
        reader = draw.choice([*WHERE, 'team'])
        where, row = WHERE.get(reader, ('name', 'spot'))
        headers = [' '.join(draw.choices(words, k=draw.randint(1, 3))) for _ in range(2)]
        cells = draw.choices(['1', '', '-2', 'N/A', '3 uSv/h', 'cpm', 'm', '<1', 'inf'], k=2)
        options = draw.choice(['', '', '--factor 2', f"--column 'dose_rate={'+'.join(headers)}'"])
        try:
            load(reader, f'{where},{",".join(headers)}\n{row},{",".join(cells)}', options)
            outcomes.add('mission')
        except InputError as error:
            outcomes.add('refusal' if 'my table.txt' in str(error) else str(error))
    assert outcomes == {'mission', 'refusal'}
