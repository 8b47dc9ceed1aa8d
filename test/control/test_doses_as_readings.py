"""The doses that robots measured in a journal become readings, and no others do."""
from dataclasses import replace
from itertools import pairwise

import pytest

from botohe_planner import (
    Arc,
    InputError,
    load_doses,
    load_mission,
    Mission,
    Node,
    Origin,
    Robot,
    save_mission,
)
from botohe_planner.cli import main
from botohe_planner.control.journal.files import files_in, Journal
from support.flights import flying, wait

NODES = ['n0', 'n1', 'n2', 'n3']
WAY = [*NODES, *NODES[-2::-1]]


def gallery(rates=(10, 20, 40), shift=0.0, **more):
    """Three arcs of 4 m, with 10 s of work at the far end."""
    nodes = [Node(name, 0, (4 * index + shift, 0, 0)) for index, name in enumerate(NODES)]
    nodes[-1] = replace(nodes[-1], reward=1, dwell=10, dose_rate=rates[-1] * 2)
    arcs = [Arc(*step, 1.0, dose_rate=rate)
            for way, rate in zip(pairwise(NODES), rates) for step in (way, way[::-1])]
    return Mission(nodes, arcs, 'n0', [Robot('cart')], **more)


def flown(folder, mission=None, misread=None, **options):
    world = flying(mission or gallery(), {'cart': WAY}, journal=Journal(folder), **options)
    if misread:
        world.relay = lambda report: [replace(misread(report), facts=tuple(
            map(misread, report.facts)))]
    wait(world, 40)
    world.journal.close()
    return files_in(folder)[0]


def rates_by_x(path):
    return {round(it.point.real, 3): round(it.value, 3) for it in load_doses(path).readings}


def test_each_stretch_and_each_stop_gives_the_rate_that_was_measured_there(tmp_path):
    rates = rates_by_x(flown(tmp_path, dose_factor=3))
    assert [rates[x] for x in (1, 3, 5, 7, 9, 11, 12)] == [30, 30, 60, 60, 120, 120, 240]


def test_a_journal_is_given_as_readings_and_a_simulation_is_called_one(tmp_path, capsys):
    journal = flown(tmp_path / 'journals', dose_factor=3)
    save_mission(gallery((0, 0, 0)), bare := tmp_path / 'bare.yaml')
    output = tmp_path / 'surveyed.yaml'
    assert main(['convert', str(bare), '--readings', str(journal), '--output', str(output)]) == 0
    assert 'THIS IS A SIMULATION' in capsys.readouterr().err
    mission = load_mission(output)
    assert 240 <= mission.node['n3'].dose_rate < 480
    assert 30 <= mission.arc['n0', 'n1'].dose_rate < 60


@pytest.mark.parametrize('total', [None, 5.0], ids=['no dosimeter', 'one that sticks'])
def test_doses_that_were_reckoned_from_the_map_are_no_readings(tmp_path, total):
    with pytest.raises(InputError, match='no robot measured a dose'):
        load_doses(flown(tmp_path, misread=lambda it: replace(it, dose=total)))


@pytest.mark.parametrize('misread', [
    lambda it: replace(it, dose=None) if 3 < it.seconds % 28 < 7.5 or it.seconds > 22 else it,
    lambda it: replace(it, dose=None if it.seconds > 22 else it.dose + 9 * (it.seconds < 7.5)),
], ids=['a gap', 'a reset'])
def test_a_stretch_on_which_the_dosimeter_failed_gives_no_reading(tmp_path, misread):
    rates = rates_by_x(flown(tmp_path, misread=misread))
    assert rates[9] == 40
    assert not {5, 7} & rates.keys()


def test_readings_follow_the_origin_to_another_map_and_a_far_map_is_refused(tmp_path):
    doses = load_doses(flown(tmp_path, gallery(origin=Origin(8.5, 47.3))))
    turned = doses.on(gallery(origin=Origin(8.5, 47.3, 1.5707963)))
    assert turned.readings[0].point == pytest.approx(-1j * doses.readings[0].point, abs=1e-3)
    with pytest.raises(InputError, match='flown on another map'):
        doses.on(gallery(shift=5000.0))
