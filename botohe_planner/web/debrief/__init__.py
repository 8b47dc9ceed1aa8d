"""The debrief of one mission: one HTML file that needs nothing else."""
from typing import Any

from ...control.codec import to_data
from ...control.evidence.crossings import Excuse
from ...control.journal.history import StoredRun
from ..page import page_html
from ..site_map import rounded, SiteMap
from .account import debrief_of
from .playback import Playback


def debrief_html(stored: StoredRun) -> str:
    """Write the page."""
    played = Playback(stored)
    debrief, site = debrief_of(stored, played), played.state.known_site
    drawn = site.whole.replace(
        nodes=site.terrain.node.values(),
        arcs=map(site.arc, (*site.whole.arc, *site.former_arcs)))
    data: dict[str, Any] = to_data(debrief)
    for described, robot in zip(data['robots'], debrief.robots):  # Most of the page's size
        described['track'] = [[round(fix.seconds, 2), fix.node, fix.heading, rounded(fix.share, 3)]
                              for fix in robot.track]
    losses = [loss for loss in debrief.losses if loss.excuse is not Excuse.HEARD_AGAIN]
    site_map = SiteMap(drawn)
    return page_html(
        __name__, ['outcome.js', 'tables.js', 'timeline.js', 'replay.js', 'main.js'],
        f'{debrief.map_name or "mission"}: debrief', {
            'site': site_map.data(), 'debrief': data, 'routes': played.routes,
            'closures': to_data(played.closures), 'expectations': played.expectations,
            'areas': [[seconds, site_map.areas(areas)] for seconds, areas in played.areas],
            'carryings': to_data(played.targets.carryings),
            'losses': to_data(losses)})
