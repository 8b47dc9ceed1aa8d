"""`botohe debrief` and `botohe learn`, as a user runs them."""
import json
import os
from pathlib import Path
import shutil

import pytest

from botohe_planner import load_mission, save_mission
from botohe_planner.study.rehearsal import Rehearsal
from botohe_planner.web.debrief.account import debrief_of
from support.debriefs import over_its_dose
from support.flights import wait
from support.journals import AsIfReal, corridor, journalled, stored
from support.missions import square


def lose_a_robot(folder, kind=AsIfReal):
    wait(world := journalled(Path(folder), corridor(0.99), kind=kind), 15)
    world.robots['robot_1'].follower.lose()
    world.finish()
    return stored(world)


@pytest.fixture
def journal(botohe):
    save_mission(corridor(0.99), 'map.yaml')
    return lose_a_robot('journals').path


def test_the_debrief_is_of_the_latest_mission_by_default(botohe, tmp_path, monkeypatch):
    monkeypatch.setenv('ROS_HOME', str(tmp_path))
    assert 'there is no journal of a mission' in botohe('debrief', '--json', status=2).err
    older, newer = (lose_a_robot(f'botohe_planner/domain_{number}') for number in (7, 3))
    os.utime(older.path, (0, 0))
    head = newer.path.read_text().splitlines(keepends=True)[:3]
    newer.path.with_name('000002.jsonl').write_text(''.join(head))  # It has no mission.
    assert json.loads(botohe('debrief', '--json').out)['mission_id'] == newer.mission_id
    assert older.mission_id in botohe('debrief', older.path.parent, '--output', 'page.html').err
    assert older.mission_id in Path('page.html').read_text()


def test_without_options_the_debrief_is_a_summary_that_leads_with_what_went_wrong(botohe):
    account = debrief_of(run := stored(over_its_dose(Path('journals'), deadline=500)))
    headline, trouble, *rest = botohe('debrief', run.path).out.splitlines()
    assert (headline, account.troubles[0].text in trouble) == (account.headline, True)
    for budget in account.robots[0].budgets[1:]:
        (row,) = (line for line in rest if budget.text in line)
        assert ('BROKEN' in row) == (budget.key == 'max_dose')


def test_the_summary_says_why_targets_were_missed_and_keeps_text_as_text(botohe):
    wait(world := journalled(Path('journals'), corridor()), 15)
    world.controller.command('abort', by='\x1b[2Jann')
    account = debrief_of(run := stored(world))
    out = botohe('debrief', run.path).out
    assert f'  e: {account.targets[1].why_not[0]}' in out
    assert ('\\x1b[2Jann' in out, '\x1b' in out) == (True, False)


@pytest.mark.parametrize(('content', 'words'), [
    (b'', 'empty'), (b'nodes: []', 'not a journal'), (b'{"format": 2, "nodes": []}', 'no mission'),
    (b'{"format": 2}\n\0\0\n\0\0\n', 'not a journal'), (b'{"format": 9}\n', 'upgrade')])
def test_what_is_no_journal_is_refused(botohe, write, content, words):
    assert words in botohe('debrief', write(content), '--json', status=2).err


def test_a_journal_is_never_written_over(botohe, journal):
    for words in ('debrief', journal), ('learn', 'map.yaml', 'journals'):
        assert 'an input too' in botohe(*words, '--output', journal, status=2).err
        assert 'never written over' in botohe(
            *words, '--output', shutil.copy(journal, 'other.jsonl'), status=2).err


def test_a_bad_file_in_a_folder_is_named_and_passed_over(botohe, journal):
    journal.with_name('000002.jsonl').touch()
    for words in ('debrief', 'journals'), ('learn', 'map.yaml', 'journals'):
        assert '000002.jsonl: the file is empty' in botohe(*words, '--output', 'out.yaml').err
    assert load_mission('out.yaml').arc['a', 'b'].survival < 0.95


@pytest.mark.parametrize('encoding', ['utf-8', 'utf-8-sig'])
def test_a_journal_that_windows_has_saved_is_the_same(botohe, journal, encoding):
    expected = botohe('debrief', journal, '--json')
    journal.write_bytes((journal.read_text() + '\n').replace('\n', '\r\n').encode(encoding))
    assert botohe('debrief', journal, '--json') == expected


def test_learn_tells_what_has_changed_and_counts_a_journal_once(botohe, journal):
    out = botohe('learn', 'map.yaml', journal, '--output', 'once.yaml').out
    assert f'{journal}: 1 crossing and 1 loss' in out
    survival = load_mission('once.yaml').arc['a', 'b'].survival
    row = out.splitlines()[3].split()
    assert row[:5] + row[-2:] == ['a', 'b', '0.9900', '0.9900', f'{survival:.4f}', '0', '1']
    shutil.copy(journal, 'copy.jsonl')
    assert 'copy.jsonl: counted already' in botohe(
        'learn', 'map.yaml', journal, 'copy.jsonl', '--output', 'twice.yaml').out
    botohe('convert', 'once.yaml', '--output', 'once.json')
    assert 'no risk has changed' in botohe(
        'learn', 'once.json', 'journals', '--output', 'again.yaml').out
    assert len({Path(f'{name}.yaml').read_text() for name in ('once', 'twice', 'again')}) == 1


def test_simulated_robots_count_only_if_asked(botohe, journal):
    lose_a_robot('simulated', Rehearsal)
    assert 'not counted without --simulated: robot_1' in botohe(
        'learn', 'map.yaml', 'simulated', '--output', 'new.yaml').out
    assert Path('new.yaml').read_text() == Path('map.yaml').read_text()
    botohe('learn', 'map.yaml', 'simulated', '--simulated', '--output', 'new.yaml')
    assert load_mission('new.yaml').arc['a', 'b'].survival < 0.95


def test_a_journal_from_another_map_is_used_where_the_arcs_match(botohe, journal):
    save_mission(square(survival=0.99), 'square.yaml')
    out = botohe('learn', 'square.yaml', journal, '--output', 'new.yaml').out
    assert 'from another map' in out
    assert '1 crossing and 0 losses, of 1 crossing and 1 loss' in out
    assert load_mission('new.yaml').arc['base', 'a'].survival > 0.99


def test_exploring_is_repeatable_and_says_what_it_is(botohe, journal):
    for name, seed in ('one', 0), ('same', 0), ('other', 1):
        assert 'a draw' in botohe(
            'learn', 'map.yaml', journal, '--explore', seed, '--output', f'{name}.yaml').err
    assert load_mission('one.yaml') == load_mission('same.yaml') != load_mission('other.yaml')


def test_nothing_is_written_if_a_journal_cannot_be_read(botohe, journal):
    err = botohe('learn', 'map.yaml', 'typo', journal, 'map.yaml', '--output', 'x', status=2).err
    assert 'typo: cannot read it' in err
    assert 'map.yaml: this is not a journal' in err
    assert not Path('x').exists()
