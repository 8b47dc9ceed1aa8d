"""The debrief of one mission: one HTML file that needs nothing else."""
from dataclasses import replace
from typing import Any

from ...control.codec import to_data
from ...control.evidence.crossings import Excuse
from ...control.journal.history import StoredRun
from ..page import page_html
from ..site_map import rounded, SiteMap
from .account import debrief_of
from .playback import Playback
from .wording import fate_in_words, remarks_on, verdict

_ENTRY_KEYS = ('id', 'kind', 'code', 'text', 'robots', 'nodes', 'by', 'is_estimated', 'until',
               'status', 'result', 'mission_id')


def debrief_html(stored: StoredRun) -> str:
    """Write the page. types.d.ts describes what its scripts are given."""
    played = Playback(stored)
    debrief, site = debrief_of(stored, played), played.state.known_site
    drawn = site.whole.replace(
        nodes=site.terrain.node.values(),
        arcs=map(site.arc, (*site.whole.arc, *site.former_arcs)))
    # The tracks and the timeline are most of the page's size, so they go in shorter forms.
    data: dict[str, Any] = to_data(replace(
        debrief, timeline=(), robots=tuple(replace(robot, track=()) for robot in debrief.robots)))
    for described, robot in zip(data['robots'], debrief.robots):
        described['fate_in_words'] = fate_in_words(debrief, robot)
        for listed, budget in zip(described['budgets'], robot.budgets):
            listed['remarks'] = remarks_on(robot, budget)
        described['track'] = [
            [round(fix.seconds, 2), fix.node, fix.heading, rounded(fix.share, 3), int(fix.is_jump)]
            for fix in robot.track]
    data['timeline'] = [{key: value for key in _ENTRY_KEYS if (value := getattr(entry, key))}
                        | {'seconds': entry.seconds} for entry in debrief.timeline]
    losses = [loss for loss in debrief.losses if loss.excuse is not Excuse.HEARD_AGAIN]
    site_map = SiteMap(drawn)
    return page_html(
        __name__, ['main.js'], f'{debrief.map_name or "mission"}: debrief', {
            'site': site_map.data(), 'debrief': data, 'verdict': verdict(debrief),
            'routes': played.routes, 'closures': to_data(played.closures),
            'chances': played.chances, 'expectations': played.expectations.rewards,
            'areas': [[seconds, site_map.areas(areas)] for seconds, areas in played.areas],
            'carryings': to_data(played.targets.carryings), 'losses': to_data(losses)})
