"""The `botohe` command.

Exit status 0 is success, 2 bad input, 3 a stop that is not confirmed, and 1 anything else.
"""
import argparse
from collections.abc import Sequence
import importlib
import io
import os
import signal
import sys
import time

from ..model.errors import InputError, MissingDependencyError
from ..version import __version__
from .terminal import tell

# Each module has `add_commands`, and imports what is slow only when it runs.
_MODULES = ('plan', 'explain', 'report', 'evaluate', 'export', 'plot', 'check', 'convert', 'front',
            'select', 'status', 'seen', 'command', 'goto', 'add_robot', 'update_map', 'console',
            'debrief', 'learn', 'generate', 'reproduce', 'compile')


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of every command."""
    parser = argparse.ArgumentParser(
        prog='botohe', description='Plans trails for a team of robots in a hazardous place.')
    parser.add_argument('--version', action='version', version=__version__)
    commands = parser.add_subparsers(title='commands', metavar='COMMAND', required=True)
    for name in _MODULES:
        importlib.import_module(f'.{name}', __name__).add_commands(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    began = time.monotonic()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors='backslashreplace')
    try:
        given = build_parser().parse_args(arguments, argparse.Namespace(began=began))
        status = given.run(given) or 0
        sys.stdout.flush()
    except InputError as error:
        for line in str(error).split('\n'):
            tell(f'error: {line}')
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (MissingDependencyError, OSError) as error:
        tell(f'error: {error}')
        return 1
    except KeyboardInterrupt:
        tell('interrupted')
        return 1
    return status
