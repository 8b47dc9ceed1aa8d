"""What the planner says about itself, as its status and as diagnostics."""
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from botohe_planner.msg import PlannerStatus

from ...execution.desk import Desk
from ...model.errors import MAX_LISTED
from .search_worker import Finding


def status_of(
    desk: Desk, finding: Finding | None, troubles: Sequence[str], *, compiling: bool,
    reading: bool,
) -> PlannerStatus:
    """Describe the planner. ``finding`` is the latest for the request that is on show."""
    posting, site = desk.catalogue.posting, desk.site
    front = posting and posting.front
    status = PlannerStatus(warnings=[*troubles, *filter(None, [desk.supervisor.ledger.trouble])])
    if site is not None:
        status.map_name, status.map_id = site.original.name, site.original.digest
        known = front.mission.warnings if front else ()
        status.warnings += dict.fromkeys([*site.original.notes, *known, *site.warnings])
    if front:
        status.search_seconds, status.iterations = float(front.search_seconds), front.iterations
        status.plans, status.area = len(front), float(front.area)
    problems = desk.map_problems or (finding.problems if finding else ())
    replanning = posting is not None and posting.request.situation is not None
    if reading:
        state, message = PlannerStatus.SEARCHING, 'reading a new map'
    elif desk.map_problems:
        state, message = PlannerStatus.INVALID_MAP, f'the map is invalid: {problems[0]}'
    elif finding and finding.crashed:
        state, message = PlannerStatus.ERROR, problems[0]
    elif problems and replanning:
        state, message = PlannerStatus.READY, f'there is no new plan: {problems[0]}'
        status.warnings += problems[:MAX_LISTED]
        problems = ()
    elif problems:
        state, message = PlannerStatus.INVALID_MAP, f'the mission cannot be met: {problems[0]}'
    elif compiling:
        state, message = PlannerStatus.COMPILING, 'compiling the search, once, for about a minute'
    elif posting is None:
        state, message = PlannerStatus.WAITING_FOR_MAP, 'waiting for a map on topological_map'
    elif not posting.finished:
        state, message = PlannerStatus.SEARCHING, 'replanning' if replanning else 'searching'
    else:
        state, message = PlannerStatus.READY, f'{"proposal: " * replanning}{front}'
    status.state, status.message, status.problems = state, message, list(problems[:MAX_LISTED])
    return status


def diagnosis(
    name: str, status: PlannerStatus, mission_warnings: Sequence[str],
) -> DiagnosticStatus:
    """Sum the planner and its mission up for /diagnostics."""
    warnings = [*status.warnings, *mission_warnings]
    level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
    values = [(key, str(getattr(status, key)))
              for key in ('state', 'map_name', 'plans', 'area', 'iterations')]
    values += [('problem', text) for text in status.problems]
    values += [('warning', text) for text in warnings]
    return DiagnosticStatus(
        name=name, hardware_id='none', level=DiagnosticStatus.ERROR if status.problems else level,
        message=status.message, values=[KeyValue(key=key, value=text) for key, text in values])
