"""Drives any algorithm: keeps the time, asks the stop rule, and builds the front."""
from collections.abc import Callable
import contextlib
import dataclasses
import math
import time

from ..model import Front, InfeasibleError, Milestone, Mission, Plan
from ..model.bulk import without_garbage_collection
from ..model.feasibility import safest_trails
from ..model.paths import Forbidden
from ..model.phrases import quote, some
from .core.archive import covered_area
from .core.decode import decode_plans, Timetable
from .core.encoding import Encoding
from .core.protocol import Search
from .core.workers import Workers
from .history import next_milestone
from .settings import Settings
from .stop import CancelSignal, limits_of, Progress, stop_rule, StopRule

# The area has improved once it has grown by this factor.
_IMPROVEMENT = 1 + 1e-4

# So has a shift whose effort has fallen by this factor.
_SOONER = 1 + 2e-3

# About how long one trail of a plan takes to build, and how much of that may go unaccounted for.
_TRAIL_SECONDS = 6e-6
_GRACE_SECONDS = 0.04

# A cancel ends the preparation once it has taken this long. Before, the first plan is near.
_PROMPT_SECONDS = 0.03
_CANCELLED_EARLY = 'the search was cancelled before every robot had a trail'


def _start(
    encoding: Encoding, settings: Settings, stop: StopRule, warm_start: Front | None,
) -> Search:
    # Imported on demand, because loading one algorithm's kernels should not wait for another's.
    if settings.algorithm == 'aco':
        from .aco.colony import Colony
        return Colony(encoding, settings, warm_start)
    from .paper import start_paper_search
    return start_paper_search(encoding, settings, limits_of(stop))


def _timetable(encoding: Encoding, search: Search) -> Timetable | None:
    if not encoding.may_wait:
        return None
    from .aco.timetable import new_timetable
    return new_timetable(encoding.graph, search.archive)


def run(
    mission: Mission, settings: Settings, stop: StopRule | None,
    report: Callable[[Progress], object] | None = None, cancel: CancelSignal | None = None,
    warm_start: Front | None = None, forbidden: Forbidden | None = None,
) -> Front:
    """Search until ``stop`` or ``cancel`` says so."""
    started = time.perf_counter()
    if stop is None:
        stop = stop_rule(algorithm=settings.algorithm)
    recorded = settings.in_force() | limits_of(stop)

    def gives_up() -> bool:
        is_slow = time.perf_counter() - started > _PROMPT_SECONDS
        return cancel is not None and cancel.is_set() and is_slow

    _ = mission.is_timed  # On a large map, this and each of the next two steps take a while.
    dose_cost = recorded.get('dose_cost', 0.0)
    encoding = None if gives_up() else Encoding(mission, forbidden, dose_cost)
    if encoding is None or gives_up():
        return Front(mission, (_staying_put(mission, dose_cost),), recorded,
                     time.perf_counter() - started, cancelled=True)
    search = _start(encoding, settings, stop, warm_start)
    timetable = _timetable(encoding, search)
    scale = len(mission.robots) * mission.total_reward or math.inf
    history: list[Milestone] = []
    iterations, improved_at, improved_to, cancelled = 0, 0, -1.0, False
    least_effort = 0.0

    def front(*, final: bool = False) -> Front | None:
        if search.archive.count == 0:
            return None
        with without_garbage_collection():
            plans = decode_plans(encoding, search.archive, settings.max_plans, timetable)
            pheromone = search.pheromone() if final else None
        return Front(mission, plans, recorded, time.perf_counter() - started, iterations,
                     cancelled, tuple(history), pheromone)

    with contextlib.closing(Workers(settings.threads)) as workers:
        for iterations in search.run(workers):
            area = covered_area(search.archive) / scale
            effort = _boldest_effort(encoding, search)
            if search.archive.count and (area > improved_to * _IMPROVEMENT
                                         or effort < least_effort / _SOONER):
                improved_at, improved_to, least_effort = iterations, area, effort
            progress = Progress(iterations, time.perf_counter() - started, area,
                                search.archive.count, improved_at, front)
            if report is not None:
                report(progress)
            cancelled = cancel is not None and cancel.is_set()
            is_due = stop(_after_decoding(progress, mission, settings))
            ending = cancelled or (is_due and search.has_begun)
            last = history[-1].iterations if history else 0
            if iterations >= (last + 1 if ending else next_milestone(last)):
                history.append(Milestone(iterations, progress.seconds, area))
            if ending:
                break
    if (found := front(final=True)) is None:
        raise InfeasibleError(_why_none(encoding, search, iterations), proved=False)
    return found


def _boldest_effort(encoding: Encoding, search: Search) -> float:
    """Return the effort of the boldest plan of a mission with stations, and otherwise 0."""
    archive = search.archive
    if archive.count == 0 or len(encoding.graph.stations) == 0:
        return 0.0
    return float(archive.points['effort'][archive.count - 1])


def _staying_put(mission: Mission, dose_cost: float) -> Plan:
    """Return the plan that needs no search, if there is one."""
    if mission.required or any(
            mission.end_of(robot) not in (None, mission.start_of(robot))
            for robot in mission.robots):
        raise InfeasibleError(_CANCELLED_EARLY, proved=False)
    return Plan.from_trails(mission, safest_trails(mission), dose_cost)


def _why_none(encoding: Encoding, search: Search, iterations: int) -> str:
    if not search.has_begun:
        return _CANCELLED_EARLY
    required = some(map(quote, encoding.mission.required))
    cap = (f'. On a mission of this size a trail has at most {encoding.graph.max_trail:,} arcs'
           if encoding.is_capped else '')
    return (f'each must_visit node ({required}) may be within reach, but {iterations:,} '
            f'iterations found no plan that visits them all; search for longer, or relax a limit'
            f'{cap}')


def _after_decoding(progress: Progress, mission: Mission, settings: Settings) -> Progress:
    """Count in the time that building a large front will take, so that a time limit is kept."""
    trails = len(mission.robots) * min(progress.plans, settings.max_plans or progress.plans)
    return dataclasses.replace(
        progress, seconds=progress.seconds + max(0.0, trails * _TRAIL_SECONDS - _GRACE_SECONDS))
