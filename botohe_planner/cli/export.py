"""botohe export"""
import os
from typing import Any

from ..analysis.choice import choose
from ..formats import load_front
from ..formats.files import write_text
from ..formats.plan_export import plan_csv, plan_geojson
from ..model import InputError
from .options import add_choice, add_command, add_front, Arguments, check_output
from .terminal import tell

_WRITERS = {'.csv': plan_csv, '.geojson': plan_geojson}


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'export', run)
    add_front(parser)
    add_choice(parser)
    parser.add_argument('--output', required=True, metavar='FILE', help='ends in .csv or .geojson')


def run(given: Arguments) -> None:
    """Write one plan as CSV or GeoJSON."""
    suffix = os.path.splitext(given.output)[1].lower()
    if suffix not in _WRITERS:
        raise InputError(f'{given.output}: end the name with {" or ".join(_WRITERS)}')
    check_output(given)
    plan = choose(load_front(given.front), given.choice)
    text = _WRITERS[suffix](plan)
    if suffix == '.csv' and not text.isascii():
        text = '\ufeff' + text  # Without the mark, Excel reads UTF-8 as an old code page.
    write_text(given.output, text)
    tell(f'wrote {plan} to {given.output}')
