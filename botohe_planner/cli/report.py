"""botohe report"""
import os
from typing import Any

from ..formats import load_front
from ..formats.files import write_text
from .options import add_command, add_front, Arguments, check_output
from .terminal import tell


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'report', run)
    add_front(parser)
    parser.add_argument('--output', required=True, metavar='REPORT.html')


def run(given: Arguments) -> None:
    """Write an interactive page for choosing a plan, which works offline."""
    from ..web.report import report_html

    check_output(given)
    write_text(given.output, report_html(load_front(given.front), os.path.abspath(given.front)))
    tell(f'wrote {given.output}')
