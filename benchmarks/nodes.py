"""Runs the real nodes for the trials and the benchmark over ROS."""
from collections.abc import Iterator, Sequence
import contextlib
import os
import signal
import subprocess
import sys
import time

os.environ.setdefault('ROS_AUTOMATIC_DISCOVERY_RANGE', 'LOCALHOST')
os.environ['ROS_DOMAIN_ID'] = str(60 + os.getpid() % 40)

from botohe_planner.model import InputError
from botohe_planner.ros import NODES
from botohe_planner.ros.client import PlannerClient


@contextlib.contextmanager
def running(
    name: str, inside: Sequence[str] = (), prelude: str = '', **parameters: object,
) -> Iterator[int]:
    """Run a node, with ``inside`` before its command, and see that it ends cleanly.

    ``prelude`` is Python that runs before it. Gives the id of its process.
    """
    node = subprocess.Popen([
        *inside, sys.executable, '-c',
        f'{prelude}\nimport sys; from {NODES[name]} import main; sys.exit(main())',
        '--ros-args', '--log-level', 'error',
        *(part for key, value in parameters.items() for part in ('-p', f'{key}:={value}'))])
    try:
        yield node.pid
    finally:
        node.send_signal(signal.SIGINT)
        if node.wait() != 0:
            raise RuntimeError(f'{name} ended with status {node.returncode}')


def dispatch(planner: PlannerClient, choice: str, seconds: float = 60.0) -> None:
    """Select a plan as soon as the planner has heard from every robot."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            planner.select(choice)
            return
        except InputError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)
