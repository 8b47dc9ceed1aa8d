"""One robot's docking server: its two actions, and the docks that it knows."""
from collections.abc import Sequence
import functools
import importlib
from typing import Any

from ..running import BaseNode
from .docks import Dock, dock_of, docks_in_file
from .nav2_failures import docking_failure_of, undocking_failure_of
from .nav2_goals import Goals
from .nav2_lifecycle import LifecycleWatch
from .nav2_settings import Nav2Names
from .remote_parameters import RemoteParameters

# The actions are Nav2's own from Jazzy on. Humble's docking server brings them along.
_PACKAGES = 'nav2_msgs', 'opennav_docking_msgs'

# Up to this state in DockRobot's feedback, the server has Nav2 drive the robot to the dock.
_STAGING = 1


def docking_package(node: BaseNode, names: Nav2Names) -> str:
    """Return the package that has the actions of a robot's docking server, if one runs."""
    topic = node.resolve_topic_name(names.within('dock_robot/_action/feedback'))
    packages = (it.topic_type.partition('/')[0] for it in node.get_publishers_info_by_topic(topic))
    return next((package for package in packages if package in _PACKAGES), '')


def docking_actions(package: str) -> tuple[Any, Any] | None:
    """Return the types DockRobot and UndockRobot, if they are installed."""
    try:
        actions = importlib.import_module(f'{package}.action')
        return actions.DockRobot, actions.UndockRobot
    except (ImportError, AttributeError):
        return None


class DockServer:
    """Call `poll` before reading anything else.

    Nav2's usual launch file starts a docking server whether or not there is a dock, and Lyrical's
    does not survive a goal for a dock that it lacks. So the bridge reads which docks there are.
    """

    def __init__(self, node: BaseNode, actions: tuple[Any, Any], names: Nav2Names) -> None:
        self.docking = Goals(node, actions[0], names.within('dock_robot'), docking_failure_of)
        self.undocking = Goals(
            node, actions[1], names.within('undock_robot'), undocking_failure_of)
        self._watch = LifecycleWatch(node, names.within('docking_server'))
        self._parameters = RemoteParameters(node, names.within('docking_server'))
        #: Its docks, as they were last heard.
        self.docks: list[Dock] = []
        #: The file that has its docks, if the bridge cannot read that.
        self.unread_file = ''
        #: Whether it has said which docks it has.
        self.is_known = False
        self._map_frame, self._is_current, self._state = '', False, 0

    @property
    def is_served(self) -> bool:
        """Whether both actions are known."""
        return self.docking.is_served and self.undocking.is_served

    @property
    def is_staging(self) -> bool:
        """Whether it may send a goal to the navigator, for a goal of the bridge's."""
        return self.docking.has_own_goal and self._state <= _STAGING

    def poll(self, map_frame: str, now: float) -> None:
        """Read what has come, and ask for the docks each time that the server has started."""
        feedback = self.docking.poll(now)
        self.undocking.poll(now)
        if not self.docking.has_own_goal:
            self._state = 0
        elif feedback is not None:
            self._state = feedback.state
        if not self.is_served:
            self._is_current = False
            self._watch.forget()
            for goals in self.docking, self.undocking:
                goals.forget_others()
                goals.forget_own()
            return
        self._watch.poll(now)
        self._is_current &= self._watch.is_active and map_frame == self._map_frame
        self._map_frame = map_frame
        if not self._is_current and self._parameters.is_time_to_ask(now):
            self._parameters.ask(['dock_database'], self._hear_file)

    def _hear_file(self, path: str | None) -> None:
        if not path:
            self._parameters.ask(['docks'], self._hear_names)
        elif (docks := docks_in_file(path, self._map_frame)) is not None:
            self._learn(docks)
        else:
            self._learn([], path)

    def _hear_names(self, names: Sequence[str] | None) -> None:
        self._parameters.ask(
            [f'{name}.{key}' for name in names or () for key in ('type', 'frame', 'pose')],
            functools.partial(self._hear_entries, names or ()))

    def _hear_entries(self, names: Sequence[str], *values: Any) -> None:
        self._learn([
            dock_of(name, kind, frame, place, self._map_frame) for name, kind, frame, place
            in zip(names, values[::3], values[1::3], values[2::3])])

    def _learn(self, docks: list[Dock], unread_file: str = '') -> None:
        self.docks, self.unread_file = docks, unread_file
        self.is_known = self._is_current = True

    def trouble(self, now: float, timeout: float) -> str:
        """Say why it cannot dock or undock the robot, if that is known."""
        if not self.is_served:
            return f'there is no action server at {self.docking.name}; start its docking server'
        return self._watch.trouble(now, timeout)

    def close(self) -> None:
        """Give its actions and services up."""
        for part in self.docking, self.undocking, self._watch, self._parameters:
            part.close()
