"""Runs a search for a command: its arguments, its progress, and Ctrl-C."""
import argparse
import gc
import signal
import threading

from ..model import Front, Mission
from ..search import ALGORITHMS, Progress, Settings, stop_rule
from ..search.refusals import check_features
from ..search.settings import OPTIONS, type_of
from ..search.stop import StopRule
from ..solving import solve
from .compile import compile_with_progress
from .options import Arguments, Parser
from .terminal import progress_bar, tell, warn

_METAVARS = {'dose_cost': 'SHARE'}


def add_search(parser: Parser) -> None:
    """Add the limits and every setting of a search."""
    common = parser.add_argument_group(
        'the search',
        'Without a limit, it ends when the front stops improving, after 10 s at most.')
    common.add_argument('--time-limit', type=float, metavar='SECONDS', help='stop after this long')
    common.add_argument('--iterations', type=int, metavar='N',
                        help='stop after this many; the same seed then gives the same front')
    common.add_argument('--algorithm', default='aco', metavar='NAME',
                        help=f'one of {", ".join(ALGORITHMS)} (default: aco)')
    groups = {ALGORITHMS: common}
    for option in OPTIONS:
        algorithms, flag = option.metadata['algorithms'], f'--{option.name.replace("_", "-")}'
        if algorithms not in groups:
            groups[algorithms] = parser.add_argument_group(f'settings of {", ".join(algorithms)}')
        if option.type is bool:
            groups[algorithms].add_argument(flag, action=argparse.BooleanOptionalAction,
                                            default=option.default, help=option.metadata['help'])
        else:
            groups[algorithms].add_argument(
                flag, type=type_of(option), default=option.default,
                metavar=_METAVARS.get(option.name, 'N' if option.type is int else 'X'),
                help=f'{option.metadata["help"]} (default: {option.default})')


def search_of(given: Arguments) -> tuple[Settings, StopRule]:
    """Check the arguments that `add_search` added."""
    settings = Settings(
        given.algorithm, **{each.name: getattr(given, each.name) for each in OPTIONS})
    return settings, stop_rule(given.time_limit, given.iterations, given.algorithm)


def run_search(mission: Mission, given: Arguments) -> Front:
    """Search. Ctrl-C ends it with the best front so far."""
    (settings, stop), cancel = search_of(given), threading.Event()
    check_features(mission, settings.algorithm)
    compile_with_progress(settings.algorithm)
    # A full collection would walk all of numba's objects, for longer than a short search takes.
    gc.freeze()
    usual = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        with progress_bar() as bar:
            task = bar.add_task('', total=1.0 if given.time_limit or given.iterations else None)

            def advance(now: Progress) -> None:
                shares = [done / limit for done, limit in (
                    (now.seconds, given.time_limit), (now.iterations, given.iterations)) if limit]
                bar.update(task, completed=max(shares, default=0), description=(
                    f'area {now.area:.5f}, {now.plans:,} plans, {now.iterations:,} iterations'))

            front = solve(mission, stop, cancel=cancel, progress=None if bar.disable else advance,
                          **settings.in_force())
    finally:
        signal.signal(signal.SIGINT, usual)
    if front.cancelled:
        tell('interrupted; this is the best front so far')
    warn(front.warnings)
    return front
