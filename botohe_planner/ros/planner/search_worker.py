"""The planner's worker thread, which searches one request at a time."""
from collections.abc import Callable
from dataclasses import dataclass
import functools
import gc
import os
import threading
import time
import traceback

from ...execution.catalogue import Posting
from ...execution.replanning import Request
from ...model import Front, InfeasibleError, InputError, Mission
from ...search import load_kernels, needs_compiling, Progress, Settings, solve, stop_rule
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


@dataclass(frozen=True)
class Finding:
    """A front so far or at the end, or else the ``problems`` that ended the search."""

    posting: Posting
    problems: tuple[str, ...] = ()
    crashed: bool = False


class SearchWorker:
    """``deliver`` is called on the worker's thread. ``compiling`` may be read from any."""

    def __init__(
        self, algorithm: str, deliver: Callable[[Finding], None], complain: Callable[[str], None],
    ) -> None:
        self.compiling = any(map(needs_compiling, {algorithm, 'aco'}))
        self._deliver, self._complain = deliver, complain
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

    def search(self, request: Request | None, options: SearchOptions) -> None:
        """Cancel the search that is running, and start another if there is a request."""
        self._cancel.set()
        self._cancel = threading.Event()
        if request is not None:
            self._thread.post(
                'search', functools.partial(self._search, request, options, self._cancel))

    def close(self) -> None:
        """Cancel, and end the thread."""
        self._cancel.set()
        self._thread.close()

    def _search(self, request: Request, options: SearchOptions, cancel: threading.Event) -> None:
        if cancel.is_set():
            return
        failed = Posting(request, None, finished=True)
        try:
            self._load(options.settings.algorithm)
            front = request.answer(functools.partial(self._solve, request, options, cancel))
            if not cancel.is_set():
                self._post(request, front, finished=True)
        except InfeasibleError as error:
            self._deliver(Finding(failed, error.problems))
        except InputError as error:
            self._deliver(Finding(failed, error.problems, crashed=True))
        except Exception as error:  # Whatever went wrong, the node must live to report it.
            self._complain(traceback.format_exc())
            self._deliver(Finding(failed, (f'the search failed: {error!r}',), crashed=True))

    def _solve(
        self, request: Request, options: SearchOptions, cancel: threading.Event, mission: Mission,
    ) -> Front:
        due = _FIRST_FRONT_SECONDS

        def show(progress: Progress) -> None:
            nonlocal due
            if progress.seconds >= due and progress.iterations and not cancel.is_set():
                started = time.perf_counter()
                if (front := progress.front()) is not None:
                    self._post(request, front, finished=False)
                cost = time.perf_counter() - started
                due = progress.seconds + max(_FRONT_SECONDS, cost / _FRONT_SHARE)

        settings = options.settings
        stop = stop_rule(
            options.time_limit or None, options.iterations or None, settings.algorithm)
        if request.situation is not None:
            stop = stop_rule(options.replan_time_limit)
        if request.situation is not None and settings.algorithm != 'aco':
            settings = Settings('aco', settings.seed, settings.threads, settings.max_plans)
        earlier = request.warm_start(mission) if settings.algorithm == 'aco' else None
        return solve(
            mission, stop, progress=show, cancel=cancel, warm_start=earlier, **settings.in_force())

    def _post(self, request: Request, front: Front, *, finished: bool) -> None:
        # These are slow on a large map and are kept once known, so they are worked out here.
        _ = [plan.id for plan in front], front.mission.warnings
        self._deliver(Finding(Posting(request, front, finished)))
