"""botohe compile"""
from pathlib import Path
from typing import Any

from ..search import ALGORITHMS, compile_kernels, needs_compiling, Settings
from .options import add_command, Arguments
from .terminal import progress_bar, show, tell

# Where there is no terminal for a bar, as in a log, a line is printed at each of so many steps.
_LOGGED_STEPS = 10


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'compile', run)
    parser.add_argument('algorithms', nargs='*', default=['aco'], metavar='ALGORITHM',
                        help=f'any of {", ".join(ALGORITHMS)} (default: aco, which missions use)')


def run(given: Arguments) -> None:
    """Compile the search after installing, so that no plan has to wait for that."""
    for settings in [Settings(algorithm) for algorithm in given.algorithms]:
        folders = compile_with_progress(settings.algorithm)
        if not folders:
            raise OSError(
                'the compiled search could not be stored; set NUMBA_CACHE_DIR to a folder that '
                'can be written, here and for the planner')
        show(f'{settings.algorithm} is compiled, in {folders[0].parent}')


def compile_with_progress(algorithm: str) -> list[Path]:
    """Load an algorithm, with progress if it must be compiled. Return where it is stored."""
    if not needs_compiling(algorithm):
        return compile_kernels(algorithm, lambda _: None)
    tell(f'compiling {algorithm}, once, which takes a minute or two')
    with progress_bar() as bar:
        task, logged = bar.add_task('', total=1.0), 0

        def advance(share: float) -> None:
            nonlocal logged
            bar.update(task, completed=share, description=f'{share:.0%}')
            if bar.disable and int(share * _LOGGED_STEPS) > logged:
                logged = int(share * _LOGGED_STEPS)
                tell(f'compiling {algorithm}: {share:.0%}')

        return compile_kernels(algorithm, advance)
