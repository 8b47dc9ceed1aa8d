"""Keeps a robot's successes on its own disk, for a restart before the planner has heard them."""
from collections.abc import Sequence
from dataclasses import dataclass
import json
import os
from pathlib import Path

from ...control.codec import from_data, to_data
from ...execution.protocol import Fact
from ..running import BaseNode


@dataclass(frozen=True)
class Success:
    """The end of a task that has succeeded."""

    mission_id: str
    fact: Fact


class ResultFile:
    """A file that cannot be read or written is a warning, and never stops the robot."""

    def __init__(self, node: BaseNode, robot: str) -> None:
        self._node = node
        home = Path(os.environ.get('ROS_HOME') or '~/.ros').expanduser()
        self._path = home.joinpath(
            'botohe_planner', 'done_tasks', f'domain_{node.context.get_domain_id()}',
            node.get_namespace().strip('/'), f'{robot}.json')

    def read(self) -> list[Success]:
        """Return what was last written."""
        try:
            return [from_data(Success, row) for row in json.loads(self._path.read_bytes())]
        except FileNotFoundError:
            return []
        except (LookupError, OSError, OverflowError, TypeError, ValueError) as error:
            self._node.warn(f'{self._path} cannot be read, so a task whose result the planner '
                            f'has not heard may be done again: {error!r}')
            return []

    def write(self, successes: Sequence[Success]) -> None:
        """Replace the file, without waiting for the disk, since this thread drives the robots."""
        draft = self._path.with_suffix('.part')
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps(to_data(successes)))
            draft.replace(self._path)
        except OSError as error:
            self._node.warn(f'{self._path} cannot be written, so a restart would forget the '
                            f'results that the planner has not heard: {error}')
