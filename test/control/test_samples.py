"""Stored files that every later version must open whole. Never write them anew."""
from pathlib import Path

from botohe_planner import load_mission
from botohe_planner.control.journal.history import read_run
from botohe_planner.control.state.terms import Directive

SAMPLES = Path(__file__).parent / 'samples'


def test_a_journal_of_format_2_with_a_task_a_lane_an_edit_and_a_pause():
    stored = read_run(SAMPLES / 'journal_format_2.jsonl')
    state = stored.last
    assert (stored.format, stored.gaps, state.run.plan_id) == (2, (), 'p6c9012c95c')
    assert {name: (trip.place.node, trip.place.heading) for name, trip in state.trips.items()} == {
        'robot_1': ('inner', 'end'), 'robot_2': ('mouth', '')}
    assert [(it.node, it.succeeded) for it in state.trips['robot_1'].results] == [('inner', True)]
    assert set(state.run.deliveries) == {'mouth', 'inner'}
    assert state.site.whole.arc['mouth', 'inner'].single_lane
    assert state.site.edits.rewards == {'end': 7}
    assert state.members['robot_2'].directive is Directive.PAUSE


def test_a_learned_mission_with_its_evidence():
    mission = load_mission(SAMPLES / 'learned_mission.yaml')
    assert mission.arc['base', 'mouth'].survival == 0.9991453
    assert {trip.robot: trip.crossed for trip in mission.evidence.trips} == {
        'robot_1': (('base', 'mouth', 'inner'),), 'robot_2': (('base', 'mouth'),)}
