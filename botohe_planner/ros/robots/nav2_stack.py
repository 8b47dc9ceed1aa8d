"""All that the bridge hears from one robot's Nav2, and whether that robot can drive."""
from dataclasses import dataclass
from typing import Any

from action_msgs.srv import CancelGoal

from ...model.errors import MissingDependencyError
from ..parameters import Parameters
from ..running import BaseNode
from .caller import Caller
from .nav2_lifecycle import LifecycleWatch, NODES
from .nav2_mask import MaskServer
from .nav2_navigator import Navigator
from .nav2_pose import PoseTracker
from .nav2_settings import Nav2Names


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
    """One robot's navigator, controller, pose and mask. Call `poll` before reading any."""

    def __init__(
        self, node: BaseNode, interfaces: Interfaces, names: Nav2Names, settings: Parameters,
    ) -> None:
        self.names, self._settings = names, settings
        #: The map's frame.
        self.frame_id = 'map'
        self.navigator = Navigator(node, interfaces.action, names)
        self.poses = PoseTracker(node, interfaces.transforms, names, settings)
        self.mask = MaskServer(node, interfaces.filter_info, interfaces.clear_costmap, names)
        #: Cancels what the controller does, for when the navigator cannot.
        self.controller = Caller(node, CancelGoal, names.within('follow_path/_action/cancel_goal'))
        self._watches = [LifecycleWatch(node, names.within(name)) for name in NODES]
        self.is_served = False

    def poll(self, now: float) -> None:
        """Read what has come."""
        self.is_served = self.navigator.is_served
        self.poses.poll(self.navigator.poll(now), self.frame_id.lstrip('/'), now)
        if not self.is_served:
            self.navigator.forget_others()
        for watch in self._watches:
            if self.is_served:
                watch.poll(now)
            else:
                watch.forget()

    @property
    def is_known(self) -> bool:
        """Whether every node that was found has said its state."""
        return self.is_served and not any(watch.awaits_first_answer for watch in self._watches)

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
        self.controller.close()
        for watch in self._watches:
            watch.close()
