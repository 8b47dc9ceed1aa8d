"""Whatever a journal has lost, no resume flies a trail that the operator may have ended."""
import pytest

from botohe_planner.control.journal.files import Journal, record_line
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.journal.mending import mend
from botohe_planner.control.journal.recovery import recover
from support.field import Field
from support.flights import codes, flying, position, progress, RING, said, wait, why_held
from support.missions import square

STOPS = {
    'abort': lambda controller: controller.command('abort'),
    'abort of one': lambda controller: controller.command('abort', ['robot_1']),
    'recall': lambda controller: controller.command('recall'),
    'goto': lambda controller: controller.goto('robot_1', 'a'),
    'declare lost': lambda controller: controller.command('declare_lost', ['robot_1']),
}


@pytest.fixture
def world(tmp_path):
    world = flying(square(), {'robot_1': RING}, journal=Journal(tmp_path), kind=Field,
                   auto_replan=True)
    wait(world, 15)
    yield world
    world.journal.close()


def change_last_order(world, change):
    world.save()
    lines = world.journal.path.read_bytes().splitlines(keepends=True)
    index = max(index for index, line in enumerate(lines) if b'"instructed"' in line)
    world.journal.path.write_bytes(b''.join(change(lines, index)))


def replacing(old, new):
    return lambda lines, index: [
        *lines[:index], lines[index].replace(old, new, 1), *lines[index + 1:]]


def moves_after_restart_and_resume(world):
    world.start_planner()
    world.cut_off.clear()
    wait(world, 3)
    stood = position(world)
    for names in [], ['robot_1']:
        world.controller.command('pause', names)
        world.controller.command('resume', names)
        wait(world, 5)
    return position(world) != stood


def test_any_one_byte_of_a_line_is_restored(world):
    world.controller.command('abort')
    line = record_line(world.controller.recorder.take()[0])
    for after in line, b'':
        whole = b'{"format": 3}\n' + line + after
        for index in range(14, 14 + len(line)):
            for byte in {0, 255, *b'\n"0', whole[index] ^ 1} - {whole[index]}:
                damaged = whole[:index] + bytes([byte]) + whole[index + 1:]
                assert mend(damaged.split(b'\n')) == (whole.split(b'\n'), [2]), (index, byte)


def test_two_bytes_do_not_pass_for_one(world):
    world.controller.command('abort')
    line = record_line(world.controller.recorder.take()[0])
    for index in range(len(line) - 2):
        lines = [b'{"format": 3}', line[:index] + b'##' + line[index + 2:-1], b'']
        assert mend(lines) == (lines, [])


def test_an_abort_with_a_damaged_byte_stands(world):
    world.controller.command('abort')
    wait(world, 2)
    change_last_order(world, replacing(b'abort', b'abolt'))
    damaged = (path := world.journal.path).read_bytes()
    assert not moves_after_restart_and_resume(world)
    assert codes(world) & {'journal_damaged', 'all_count_as_aborted'} == {'journal_damaged'}
    assert path.read_bytes() == damaged
    assert 'its checksum has restored' in read_run(path).gaps[0]


def test_a_mission_goes_on_at_a_resume_when_its_damaged_byte_is_restored(world):
    world.controller.command('pause')
    wait(world, 2)
    change_last_order(world, replacing(b'pause', b'pa\nse'))
    world.start_planner()
    wait(world, 3)
    assert (progress(world).directive, why_held(world)) == ('pause', {'doubt_mended'})
    world.controller.command('resume')
    assert world.finish().reward_collected == 6


@pytest.mark.parametrize('stop', STOPS)
def test_no_trail_is_flown_after_a_stop_whose_line_is_beyond_repair(world, stop):
    world.cut_off.add('robot_1')  # So nothing but the journal could bear the stop out.
    STOPS[stop](world.controller)
    change_last_order(world, replacing(b'robots', b'junk'))
    assert not moves_after_restart_and_resume(world)
    assert 'all_count_as_aborted' in codes(world)
    assert not moves_after_restart_and_resume(world)


@pytest.mark.parametrize('change', [
    lambda lines, index: [*lines[:index], *lines[index + 1:]],
    lambda lines, index: [*lines[:index], lines[index][:80]],
], ids=['missing', 'torn'])
def test_no_trail_is_flown_after_an_abort_whose_line_is_not_all_there(world, change):
    world.cut_off.add('robot_1')
    world.controller.command('abort')
    change_last_order(world, change)
    assert not moves_after_restart_and_resume(world)


@pytest.mark.parametrize('stop', STOPS)
def test_no_trail_is_flown_after_a_stop_that_only_the_robot_has_heard_of(world, stop):
    STOPS[stop](world.controller)
    world.step(0.1)
    change_last_order(world, lambda lines, index: lines[:index])
    assert not moves_after_restart_and_resume(world)


def test_no_trail_is_flown_that_was_recalled_after_the_damage(world):
    world.controller.command('recall')
    change_last_order(world, lambda lines, index: [*lines[:index - 1], b'junk\n', *lines[index:]])
    assert not moves_after_restart_and_resume(world)


def test_no_trail_is_flown_after_an_abort_that_a_full_disk_kept_out(world):
    world.disk_limit = world.journal.path.stat().st_size
    world.controller.command('abort')
    wait(world, 2)
    world.disk_limit = None
    assert not moves_after_restart_and_resume(world)


@pytest.mark.parametrize('is_planned_anew', [False, True], ids=['recall', 'release'])
def test_the_advice_after_a_gap_works(world, is_planned_anew):
    world.controller.command('declare_lost', ['robot_2'])
    world.controller.command('pause', ['robot_1'])
    wait(world, 2)
    change_last_order(world, replacing(b'robots', b'junk'))
    world.start_planner()
    wait(world, 3)
    assert recover(world.journal).state == world.controller.state
    assert progress(world, 'robot_2').directive == 'lost'
    assert 'aborted_without_trail' in said(world.controller.command('resume'))
    if is_planned_anew:
        world.controller.command('release', ['robot_1'])
        wait(world, 2)
        world.select('knee', replace=True)
    else:
        world.controller.command('recall')
    assert (world.finish().reward_collected, position(world)) == (
        6 if is_planned_anew else 3, (0, 0))
