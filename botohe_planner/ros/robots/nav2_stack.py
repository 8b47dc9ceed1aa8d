"""All that the bridge hears from one robot's Nav2, and whether that robot can drive."""
from dataclasses import dataclass
import math
from typing import Any

from action_msgs.srv import CancelGoal

from ...execution.protocol import Pose
from ...model.errors import MissingDependencyError
from ..convert.geometry import header, stamped_pose
from ..parameters import Parameters
from ..running import BaseNode
from .caller import Caller
from .nav2_costmap import CostmapWatch
from .nav2_dock_server import docking_actions, docking_package, DockServer
from .nav2_failures import failure_of
from .nav2_goals import Goal, Goals
from .nav2_lifecycle import LifecycleWatch, NODES
from .nav2_mask import MaskServer
from .nav2_pose import PoseTracker
from .nav2_settings import Nav2Names

# How often a docking server is looked for, until there is one.
_LOOKING_SECONDS = 0.5


@dataclass(frozen=True)
class Interfaces:
    """The types from nav2_msgs, and TFMessage, which the bridge can do without."""

    action: Any
    filter_info: Any
    clear_costmap: Any
    transforms: type | None

    @classmethod
    def load(cls) -> 'Interfaces':
        """Import them, or raise `MissingDependencyError`."""
        try:
            from nav2_msgs.action import NavigateToPose
            from nav2_msgs.msg import CostmapFilterInfo
            from nav2_msgs.srv import ClearEntireCostmap
        except ImportError as error:
            raise MissingDependencyError(
                f'nav2_bridge needs nav2_msgs ({error}). Install it with '
                '"sudo apt install ros-$ROS_DISTRO-nav2-msgs"') from None
        try:
            from tf2_msgs.msg import TFMessage  # type: ignore
        except ImportError:
            return cls(NavigateToPose, CostmapFilterInfo, ClearEntireCostmap, None)
        return cls(NavigateToPose, CostmapFilterInfo, ClearEntireCostmap, TFMessage)


class Nav2Stack:
    """One robot's servers, pose and mask. Call `poll` before reading any."""

    def __init__(
        self, node: BaseNode, interfaces: Interfaces, names: Nav2Names, settings: Parameters,
    ) -> None:
        self._node, self.names, self._settings = node, names, settings
        #: The map's frame.
        self.frame_id = 'map'
        self.navigator = Goals(node, interfaces.action, names.within(names.action), failure_of)
        self.costmap = CostmapWatch(node, names)
        #: This is None until one is found, which spares most fleets its endpoints.
        self.dock_server: DockServer | None = None
        self._look_at = -math.inf
        self.poses = PoseTracker(node, interfaces.transforms, names, settings)
        self.mask = MaskServer(node, interfaces.filter_info, interfaces.clear_costmap, names)
        #: Cancels what the controller does, for when the navigator cannot.
        self.controller = Caller(node, CancelGoal, names.within('follow_path/_action/cancel_goal'))
        self._watches = [LifecycleWatch(node, names.within(name)) for name in NODES]
        self.is_served = False
        # A node that never tells its parameters must not keep the robot from driving.
        self._served_at, self._is_patient = math.inf, True

    def poll(self, now: float) -> None:
        """Read what has come."""
        self.is_served = self.navigator.is_served
        self._served_at = min(self._served_at, now) if self.is_served else math.inf
        self._is_patient = now - self._served_at < self._settings['timeout'] / 2
        self.navigator.is_lent = self.dock_server is not None and self.dock_server.is_staging
        feedback = self.navigator.poll(now)
        self.poses.poll(feedback and feedback.current_pose, self.frame_id.lstrip('/'), now)
        if not self.is_served:
            self.navigator.forget_others()
        for watch in self._watches:
            if self.is_served:
                watch.poll(now)
            else:
                watch.forget()
        if not (self.is_served and self._watches[0].is_active):
            self.costmap.forget()
        if self.is_served:
            self.costmap.poll(now)
        if self.dock_server is not None:
            self.dock_server.poll(self.frame_id, now)
        elif now >= self._look_at:
            self._look_for_dock_server(now)

    def _look_for_dock_server(self, now: float) -> None:
        self._look_at = now + _LOOKING_SECONDS
        if not (package := docking_package(self._node, self.names)):
            return
        if actions := docking_actions(package):
            self.dock_server = DockServer(self._node, actions, self.names)
        else:
            self._look_at = math.inf
            self._node.warn(f'{self.names.within("docking_server")} is not used, since no '
                            f'{package} with DockRobot is installed beside the bridge')

    def navigate_to(self, pose: Pose, now: float) -> Goal:
        """Send the navigator a goal."""
        return self.navigator.send(
            now, pose=stamped_pose(pose, header(self._node.now(), self.frame_id)),
            behavior_tree=self.names.behavior_tree)

    @property
    def actions(self) -> tuple[Goals, ...]:
        """Each action that can move the robot."""
        server = self.dock_server
        return (self.navigator, server.docking, server.undocking) if server else (self.navigator,)

    @property
    def has_own_goal(self) -> bool:
        """Whether any of them may still be at a goal that is this bridge's to cancel."""
        return any(action.has_own_goal for action in self.actions)

    @property
    def has_goal_by_hand(self) -> bool:
        """Whether any is at a goal that no bridge has sent."""
        return any(action.has_goal_by_hand for action in self.actions)

    @property
    def is_free(self) -> bool:
        """Whether none has a goal."""
        return all(action.is_free for action in self.actions)

    def cancel_goals_by_hand(self) -> None:
        """Ask them to drop the goals that were sent by hand."""
        for action in self.actions:
            action.cancel_goals_by_hand()

    @property
    def is_known(self) -> bool:
        """Whether every node that was found has said its state, its size or its docks."""
        return self.is_served and not (
            any(watch.awaits_first_answer for watch in self._watches)
            or self.costmap.awaits_first_answer and self._is_patient
            or self.dock_server and not self.dock_server.is_known and self._is_patient)

    def breakdown(self, now: float) -> str:
        """Say why the robot cannot go on, even with a goal that it already has."""
        troubles = (watch.trouble(now, self._settings['timeout']) for watch in self._watches)
        return next(filter(None, troubles), '') or self.poses.loss(now)

    def not_ready(self, now: float) -> str:
        """Say why the robot cannot be given a goal."""
        if not self.is_served:
            return (f'there is no action server at {self.navigator.name}; start Nav2, or set the '
                    "robot's namespace or action in the bridge's parameters")
        if self.poses.pose is None and not self._settings['assume_at_start']:
            return self.poses.absence()
        return self.breakdown(now)

    def close(self) -> None:
        """Give its topics and services up."""
        self.navigator.close()
        self.poses.close()
        self.mask.close()
        self.costmap.close()
        if self.dock_server is not None:
            self.dock_server.close()
        self.controller.close()
        for watch in self._watches:
            watch.close()
