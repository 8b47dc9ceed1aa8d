"""A planner serves its timeline and alerts, and the command line and a late node get the same."""
import json

from std_msgs.msg import String

from botohe_planner import srv
from botohe_planner.control.codec import to_data
from botohe_planner.control.status.snapshot import parse_snapshot
from botohe_planner.control.timeline import pages
from botohe_planner.ros import topics
from botohe_planner.ros.planner import Planner
from botohe_planner.ros.robots.fleet_simulator import FleetSimulator
from botohe_planner.ros.running import BaseNode
from botohe_planner.ros.timeline_watch import TimelineWatch
from support.flights import RING
from support.missions import square
from support.nodes import until


class Screen(BaseNode):

    def __init__(self, **options):
        super().__init__('screen', **options)
        self.entries = []
        watch = TimelineWatch(self, lambda copy: setattr(self, 'entries', to_data(copy.entries)))
        self.create_subscription(String, topics.SNAPSHOT,
                                 lambda it: watch.notice(parse_snapshot(it.data)), topics.LATCHED)


def test_orders_refusals_and_alerts_reach_every_reader(ros, botohe, monkeypatch):
    def status(*flags):
        return json.loads(botohe('status', '--json', *flags)[1])

    monkeypatch.setattr(pages, 'PAGE_SIZE', 9)
    ros.publish_map(square(1))
    ros.embed(Planner, iterations=1, threads=1, require_robots=True)
    ros.embed(FleetSimulator, speed=0.05)
    ros.fly(robot_1=RING)
    ros.snapshot(lambda it: it.robots[0].state == 'moving')
    preview = ros.call(srv.PreviewCommand, 'preview_command', verb='recall')
    assert [(note.code, note.level) for note in preview.notes] == [
        ('would_do', 'note'), ('leaves_undone', 'warning')]
    assert 'warning: robot_1 leaves' in botohe('recall', '--preview')[1]
    for _ in range(8):
        ros.call(srv.CommandRobots, 'resume', ticket='void', sender='console west')
    assert botohe('abort', '--wait', 30)[0] == 0

    unseen = until(lambda: [it for it in status()['alerts_on_show']
                            if it['code'] == 'aborted_away' and not it['is_seen']])
    told = status('--all')['timeline']
    assert [(it['verb'], it['by'], it['status']) for it in told if it['verb']] == [
        ('dispatch', 'a service call', 'acknowledged'),
        *[('resume', 'console west', 'refused')] * 8, ('abort', 'command line', 'stopped')]
    assert status()['timeline'] == told[-8:]
    screen = ros.embed(Screen)
    until(lambda: screen.entries == told)

    assert f'[unseen: {unseen[0]["ids"][0]}]' in botohe('seen')[1]
    text = botohe('status')[1]
    assert ('[seen by command line]' in text, '(by command line) [stopped' in text) == (True, True)
    assert botohe('seen', 10**30)[0] == 2
