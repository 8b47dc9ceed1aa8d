"""Options that describe the file before them."""
import pytest

from botohe_planner import InputFile, load_mission
from support.checks import refusal

MAP = 'A,B,Metres,x1,y1,x2,y2\ndock,far,100,0,0,100,0'
ZONE = 'x,y,radius\n50,0,200'


@pytest.fixture
def convert(botohe, write):
    """Convert a map whose columns need naming, and return what was said."""
    def convert(*words, **options):
        return botohe('convert', write(MAP, 'map.csv'), '--column', 'from=A', '--column', 'to=B',
                      '--column', 'length=Metres', *words, '--output', 'out.yaml', **options).err
    return convert


def test_each_option_goes_with_the_file_just_before_it(convert, write):
    convert('--hazards', write(ZONE, 'one.csv'), '--rate', 'dose_rate=500uSv/h',
            '--hazards', write('x,y,radius,CPM\n50,0,200,100', 'two.csv'), '--factor', '0,02',
            '--team', write('name,speed\ncart,36', 'team.csv'), '--unit', 'speed=km/h',
            '--origin', '-70.5', '-33', '90deg')
    mission = load_mission('out.yaml')
    assert (mission.arcs[0].dose_rate, mission.robots[0].speed) == (2.5, 10)
    origin = mission.origin
    assert (origin.lon, origin.lat, origin.yaw) == pytest.approx((-70.5, -33, 1.5707963))


@pytest.mark.parametrize(('words', 'reason'), [
    (['--readings', 'log.csv', '--rate', 'dose_rate=1'], 'log.csv: --rate dose_rate has no eff'),
    (['--readings', 'log.csv', '--column', 'dose_rate=Dose rat'], "did you mean 'dose_rate'?"),
    (['--team', 'team.csv', '--crs', 'degrees'], 'team.csv: --crs has no effect'),
    (['--hazards', 'zone.csv', '--rate', 'risk=1'], "'risk' is no rate"),
    (['--hazards', 'zone.csv', '--rate', 'dose_rate=-1'], 'is not from 0'),
    (['--factor', '2'], 'map.csv: --factor has no effect'), (['--factor', '0'], 'above 0'),
    (['--column', 'to=A'], 'given twice'), (['--unit', 'km'], 'give KEY=UNIT')])
def test_an_option_that_cannot_be_followed_is_an_error(convert, write, words, reason):
    write('x,y,dose_rate\n0,0,1', 'log.csv')
    write('name\ncart', 'team.csv')
    write(ZONE, 'zone.csv')
    assert reason in convert(*words, status=2)


@pytest.mark.parametrize(('words', 'reason'), [
    (['--unit', 'x=ft', 'art_museum'], 'just after the file'),
    (['--origin', '8', '47', 'art_museum'], 'name the map first')])
def test_an_option_out_of_place_says_where_it_belongs(botohe, capsys, words, reason):
    with pytest.raises(SystemExit):
        botohe('check', *words)
    assert reason in capsys.readouterr().err


def test_options_may_follow_a_path_in_one_text():
    assert InputFile.parse("my 'log -- 1.csv --column 'dose_rate=Dose 1' --factor=2") == InputFile(
        "my 'log -- 1.csv", columns={'dose_rate': 'Dose 1'}, factor=2)
    assert 'put quotes round' in refusal(InputFile.parse, 'log.csv --column x=Dose 1')
    assert 'not closed' in refusal(InputFile.parse, 'log.csv --column "x=Dose 1')
