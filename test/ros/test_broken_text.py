"""No text of a map, a robot or an operator keeps a topic, an answer or the journal silent."""
import json
import os

from rclpy.serialization import serialize_message

from botohe_planner import load_mission, msg, save_mission, srv
from botohe_planner.control.journal.files import Journal
from botohe_planner.control.journal.recovery import recover
from botohe_planner.execution.protocol import Fact, FactKind, Place, Report
from botohe_planner.formats.mission_writing import mission_document
from botohe_planner.ros.convert.geometry import header
from botohe_planner.ros.convert.robots import report_message
from botohe_planner.ros.map_publisher import MapPublisher
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.topics import REPORTS
from support.flights import RING
from support.missions import square
from support.nodes import until

BROKEN, ESCAPED = 'a\ud83d b\0 \U0001f6a7', 'a\\ud83d b\\x00 \U0001f6a7'
STRAY_BYTE = os.fsdecode(b'caf\xe9')


def map_file(path, **keys):
    path.write_text(json.dumps(mission_document(square(1)) | keys))
    return path


def test_a_map_with_half_a_surrogate_pair_in_its_notes_is_shown_flown_and_stored(ros, tmp_path):
    path = map_file(tmp_path / 'map.json', notes=[BROKEN])
    planner = ros.embed(Planner, iterations=2, journal_dir=str(tmp_path / 'journal'))
    ros.embed(MapPublisher, map=str(path))
    assert ESCAPED in ros.status('ready').warnings
    ros.fly(robot_1=RING)
    ros.snapshot(lambda it: any(alert.text == ESCAPED for alert in it.alerts))
    assert ros.call(srv.GetFront, 'get_front').success
    assert not planner.last_error

    (tmp_path / 'copy').mkdir()
    (tmp_path / 'copy' / '000001.jsonl').write_bytes(
        (tmp_path / 'journal' / '000001.jsonl').read_bytes())
    assert ESCAPED in recover(journal := Journal(tmp_path / 'copy')).state.site.published.notes
    journal.close()
    for name in 'saved.json', 'saved.yaml':
        save_mission(load_mission(path), tmp_path / name)


def test_a_robot_reports_whatever_its_own_words_hold():
    fact = Fact(1, FactKind.FAILED, 0.0, 1, Place(), detail=BROKEN, file=STRAY_BYTE)
    report = Report('cart', detail=BROKEN, not_ready=BROKEN, unconfirmed_stop=BROKEN,
                    driver=BROKEN, facts=(fact,))
    message = report_message(report, header(0.0))
    assert (message.not_ready, message.facts[0].file) == (ESCAPED, 'caf\\udce9')
    assert serialize_message(message)


def test_a_report_that_is_not_utf_8_is_heard(ros):
    planner = ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    report = msg.RobotState(robot='robot_1', state='idle', start_id='a', not_ready='caf#')
    data = serialize_message(report).replace(b'caf#', b'caf\xe9')
    publisher = ros.node.create_publisher(msg.RobotState, 'robot_1/robot_state', REPORTS)

    def is_heard():
        publisher.publish(data)
        return any(alert.code == 'not_ready' for alert in ros.snapshot(lambda it: True).alerts)

    until(is_heard)
    assert not planner.last_error


def test_a_folder_whose_name_is_not_utf_8_silences_no_answer(ros, tmp_path, monkeypatch):
    (tmp_path / STRAY_BYTE).touch()  # So no journal can be written in it.
    monkeypatch.setenv('ROS_HOME', str(tmp_path / STRAY_BYTE))
    ros.embed(Planner, iterations=2)
    ros.publish_map(square(1))
    ros.status('ready')
    assert ros.select('knee').code == 'plan_not_stored'
    ros.mission(lambda it: any('caf\\udce9' in text for text in it.warnings))


def test_a_command_refuses_an_argument_that_is_not_utf_8(ros, botohe):
    ros.embed(Planner)
    for words in ['pause', STRAY_BYTE], ['goto', 'robot_1', STRAY_BYTE], ['add-robot', BROKEN]:
        status, output = botohe(*words)
        assert (status, 'give text that is valid Unicode' in output) == (2, True)
