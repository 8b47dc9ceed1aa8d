"""The interactive report: one HTML file that needs nothing else."""
import shlex

from ...analysis.explanation import assumptions
from ...model import Front
from ..page import page_html
from ..plans import plans_data
from ..site_map import SiteMap


def report_html(front: Front, front_path: str = '') -> str:
    """Write the page. ``front_path`` goes into the command that dispatches a plan."""
    mission, site = front.mission, SiteMap(front.mission)
    return page_html(__name__, ['main.js'], f'{mission.name or "mission"}: plans', {
        'site': site.data(), 'front': plans_data(front.plans, site.number),
        'knee': front.knee.id, 'summary': f'{str(mission).rpartition(": ")[2]}; {front}',
        'warnings': mission.warnings, 'assumptions': assumptions(mission),
        'source': f' --from {shlex.quote(front_path)}' if front_path else '',
    })
