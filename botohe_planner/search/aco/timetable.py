"""The waits of an archive's plans, for decoding."""
from typing import Any

import numpy as np

from ...model.objectives import TOLERANCE
from ..core.archive import Archive
from ..core.decode import Timetable
from ..core.graph import Graph
from ..core.jit import entry
from .survey import load
from .team import new_team, rescore, Team


def new_timetable(graph: Graph, archive: Archive) -> Timetable:
    """Return what tells the waits of a plan, and the figures of the trails that have any."""
    team = new_team(graph)

    def changes(row: int) -> dict[str, Any]:
        totals, first = team.rows[row], row * graph.max_trail
        if not totals['retimed']:
            return {}
        seconds = team.waits[first:first + totals['visits']]
        waits = [(index, _rounded(seconds[index])) for index in np.flatnonzero(seconds).tolist()]
        return {'waits': tuple(waits), 'survival': float(totals['alive']),
                'seconds': float(totals['seconds']), 'dose': float(totals['dose'])}

    def timetable(plan: int) -> list[dict[str, Any]]:
        _load_tidily(team, archive, plan)
        return list(map(changes, range(len(graph.robots))))

    return timetable


def _rounded(seconds: float) -> float:
    """Drop the last digits if they are only the clock's rounding."""
    rounded = round(float(seconds), 3)
    return rounded if abs(rounded - seconds) < 1e-10 else float(seconds)


@entry
def _load_tidily(team: Team, archive: Archive, plan: int) -> None:
    """Become a plan, with waits of whole seconds if that keeps its limits and its objectives."""
    point = archive.points[plan]
    for tidy in (1, 0):
        team.tidy = tidy
        is_valid = load(team, archive, plan)
        rescore(team, exactly=True)
        if (is_valid and abs(team.reward - point.reward) <= archive.tolerance
                and abs(team.survivors - point.survivors) <= TOLERANCE):
            return
