"""botohe console"""
from typing import Any

from ..model.errors import MissingDependencyError
from .options import add_command, Arguments, at_least


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'console', run)
    parser.add_argument('--port', type=at_least(0), metavar='N',
                        help='the port; 0 takes any that is free (default: 8642)')
    parser.add_argument('--host', metavar='ADDRESS',
                        help='the address to listen on (default: 127.0.0.1, this machine only)')
    parser.add_argument('--token-file', metavar='FILE',
                        help='keep the token in this file, so that the address outlasts a restart')
    parser.add_argument('--namespace', default='', help="the planner's ROS namespace")


def run(given: Arguments) -> None:
    """Serve a live page that shows a running planner and gives it orders."""
    try:
        from ..ros.console.node import serve
    except ImportError as error:
        raise MissingDependencyError(
            f'this command needs ROS 2 and the built messages ({error}); source the workspace, '
            'or run scripts/setup') from None
    values = {name: value for name in ('port', 'host', 'token_file')
              if (value := getattr(given, name)) is not None}
    if status := serve(given.namespace, **values):
        raise SystemExit(status)
