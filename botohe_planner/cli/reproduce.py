"""botohe reproduce"""
from pathlib import Path
from typing import Any

from ..formats.files import check_writable, write_text
from ..model import InputError
from .compile import compile_with_progress
from .options import add_command, Arguments, at_least
from .terminal import progress_bar, tell

_QUICK_ITERATIONS = 1000


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'reproduce', run)
    parser.add_argument('--output', required=True, metavar='DIR', help='where the results go')
    parser.add_argument('--quick', action='store_true',
                        help=f'stop at {_QUICK_ITERATIONS} iterations, to finish within a minute')
    parser.add_argument('--seeds', type=at_least(1), default=4, metavar='N', help='(default: 4)')
    parser.add_argument('--threads', type=at_least(0), default=0, metavar='N',
                        help='0 means one for each core')


def run(given: Arguments) -> None:
    """Run the paper's three case studies, and write their figures and a table."""
    from ..plots.figures import save_figure, style
    from ..study.case_study import run_case_study, runs_of
    from ..study.published import AREAS, BUDGETS
    from ..study.write_up import case_figure, results_markdown

    folder, most = Path(given.output), _QUICK_ITERATIONS if given.quick else BUDGETS[-1]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f'{folder}: cannot make this folder: {error.strerror}') from None
    check_writable(folder / 'results.md')
    for algorithm in ('aco', 'paper-aco', 'annealing'):
        compile_with_progress(algorithm)
    studies = []
    with progress_bar() as bar, style():
        task = bar.add_task('', total=given.seeds * sum(
            iterations for name in AREAS for _, iterations in runs_of(name, most)))
        for name in AREAS:
            bar.update(task, description=name)
            studies.append(run_case_study(name, given.seeds, most, given.threads,
                                          lambda iterations: bar.advance(task, iterations)))
            save_figure(case_figure(studies[-1]), folder / f'{name}.png')
            tell(f'wrote {folder / name}.png')
    write_text(folder / 'results.md', text := results_markdown(studies))
    tell(f'wrote {folder / "results.md"}')
    print(text, end='')
