"""The planner's worker thread, which searches one request at a time."""
from collections.abc import Callable
from dataclasses import dataclass
import functools
import gc
import os
import threading
import time
import traceback

from ...control.planning.catalogue import SearchResult
from ...control.planning.replanning import Problem, Request
from ...model import Front, InfeasibleError, InputError
from ...search import (
    load_kernels,
    needs_compiling,
    Progress,
    Settings,
    solve,
    stop_rule,
    TimeLimit,
)
from ..background import JobThread

_FIRST_FRONT_SECONDS = 0.05
_FRONT_SECONDS = 0.3

# The search takes every core, and must give way to the services. On Linux this is per thread.
_NICENESS = 5

# The share of a search that may go into building fronts on the way.
_FRONT_SHARE = 0.1


@dataclass(frozen=True)
class SearchOptions:
    """How to search. A limit of 0 is none."""

    settings: Settings
    time_limit: float
    iterations: int
    replan_time_limit: float


class _ReplanLimit(TimeLimit):
    """Waits for the first iteration. Before it, the only plan may be to give up and go home."""

    def __call__(self, progress: Progress) -> bool:
        return progress.iterations > 0 and super().__call__(progress)


@dataclass(frozen=True)
class _Job:
    request: Request
    options: SearchOptions
    deliver: Callable[[SearchResult], None]
    cancel: threading.Event


class SearchWorker:
    """Loads the kernels as soon as it is made. ``compiling`` may be read from any thread."""

    def __init__(self, algorithm: str, complain: Callable[[str], None]) -> None:
        self.compiling = any(map(needs_compiling, {algorithm, 'aco'}))
        self._complain = complain
        self._cancel = threading.Event()
        self._thread = JobThread(complain)
        self._thread.post('load', functools.partial(self._start_up, algorithm))

    def _start_up(self, algorithm: str) -> None:
        os.nice(_NICENESS)
        self._load(algorithm)
        # numba leaves so many objects that each full collection would stall the services.
        gc.freeze()

    def _load(self, algorithm: str) -> None:
        """Load the kernels, with those of the default search, which does all replanning."""
        self.compiling = any(map(needs_compiling, {algorithm, 'aco'}))
        try:
            load_kernels(algorithm)
            load_kernels('aco')
        finally:
            self.compiling = False

    def search(
        self, request: Request | None, options: SearchOptions,
        deliver: Callable[[SearchResult], None],
    ) -> None:
        """Cancel the search that is running, and start another if there is a request.

        ``deliver`` is called on the worker's thread, with each front and with how it ended.
        """
        self._cancel.set()
        self._cancel = threading.Event()
        if request is not None:
            self._thread.post('search', functools.partial(
                self._search, _Job(request, options, deliver, self._cancel)))

    def close(self) -> None:
        """Cancel, and end the thread."""
        self._cancel.set()
        self._thread.close()

    def _search(self, job: _Job) -> None:
        if job.cancel.is_set():
            return
        failed = functools.partial(SearchResult, job.request, None, True)
        try:
            self._load(job.options.settings.algorithm)
            front = job.request.answer(functools.partial(_solve, job))
            if not job.cancel.is_set():
                _post(job, front, finished=True)
        except InputError as error:
            job.deliver(failed(error.problems, crashed=not isinstance(error, InfeasibleError)))
        except Exception as error:  # Whatever went wrong, the node must live to report it.
            self._complain(traceback.format_exc())
            job.deliver(failed((f'the search failed: {error!r}',), crashed=True))


def _solve(job: _Job, problem: Problem) -> Front:
    request, options, due = job.request, job.options, _FIRST_FRONT_SECONDS

    def show(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due and progress.iterations and not job.cancel.is_set():
            started = time.perf_counter()
            if (front := progress.front()) is not None:
                _post(job, front, finished=False)
            cost = time.perf_counter() - started
            due = progress.seconds + max(_FRONT_SECONDS, cost / _FRONT_SHARE)

    settings = options.settings
    stop = stop_rule(options.time_limit or None, options.iterations or None, settings.algorithm)
    if request.situation is not None:
        stop = _ReplanLimit(options.replan_time_limit)
    if request.situation is not None and settings.algorithm != 'aco':
        settings = Settings('aco', settings.seed, settings.threads, settings.max_plans,
                            dose_cost=settings.dose_cost)
    earlier = problem.warm_start if settings.algorithm == 'aco' else None
    return solve(problem.mission, stop, progress=show, cancel=job.cancel, warm_start=earlier,
                 forbidden=problem.forbidden, **settings.in_force())


def _post(job: _Job, front: Front, *, finished: bool) -> None:
    front = job.request.offer(front)
    # These are slow on a large map and are kept once known, so they are worked out here.
    result = SearchResult(job.request, front, finished)
    _ = [plan.id for plan in front], result.warnings
    job.deliver(result)
