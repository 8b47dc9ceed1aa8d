"""The nav2_bridge node: drives each robot's own Nav2 stack along its trail."""
import time
from typing import Any

from ...model.errors import MissingDependencyError
from ..parameters import Parameters, ROBOTS, Setting, START_TOLERANCE
from ..running import BaseNode, run_node
from .fleet import Fleet, ONLY
from .nav2_driver import Nav2Driver

SETTINGS = (
    ROBOTS, ONLY, START_TOLERANCE,
    Setting('max_deviation', 2.0, 'How many metres a robot may stray from its arc.', (0.01, 1e9)),
    Setting('retries', 2, 'How often a failed goal is sent again before the robot is blocked.',
            (0, 1000)),
    Setting('retry_delay', 1.0, 'Seconds to wait before sending a failed goal again.'),
    Setting('timeout', 10.0, "Seconds to wait for Nav2's action server, its answer, its next "
            'feedback, a cancellation or a first pose.', (0.05, 1e9)),
    Setting('goal_timeout', 600.0, 'Seconds that one goal may take.', (0.05, 1e9)),
    Setting('pose_topic', 'amcl_pose', "A PoseWithCovarianceStamped topic in each robot's "
            "namespace, with its pose in the map's frame.", fixed=True),
    Setting('assume_at_start', False, "Let a robot without a pose set off. Nav2's first feedback "
            'still stops it if it is further than max_deviation from its arc.'),
)

_TICK_SECONDS = 0.05

# ros2 launch follows SIGINT with SIGTERM after five seconds.
_SHUTDOWN_SECONDS = 3.0


def _navigate_to_pose() -> Any:
    try:
        from nav2_msgs.action import NavigateToPose
    except ImportError as error:
        raise MissingDependencyError(
            f'nav2_bridge needs nav2_msgs ({error}). Install it with '
            '"sudo apt install ros-$ROS_DISTRO-nav2-msgs"') from None
    return NavigateToPose


class Nav2Bridge(BaseNode):
    """Has one `Nav2Driver` for each robot of the map that it hears."""

    def __init__(self, **options: Any) -> None:
        self._action = _navigate_to_pose()
        super().__init__('nav2_bridge', **options)
        self._settings = Parameters(self, SETTINGS)
        self._exit_at: float | None = None
        self._fleet = Fleet(
            self, self._settings,
            lambda name: Nav2Driver(self, name, self._action, self._settings))
        self._drivers = self._fleet.drivers
        self.every(_TICK_SECONDS, self._tick)

    def _tick(self) -> None:
        for driver in self._drivers.values():
            driver.tick()

    def wind_down(self) -> bool:
        """Cancel every goal, and wait a little for Nav2 to confirm."""
        if self._exit_at is None:
            self._exit_at = time.monotonic() + _SHUTDOWN_SECONDS
            self._fleet.leave()
            for driver in self._drivers.values():
                driver.stop()
        moving = [name for name, driver in self._drivers.items() if not driver.is_still()]
        if moving and time.monotonic() > self._exit_at:
            self.complain(f'Nav2 has not confirmed the cancellation for {", ".join(moving)}')
            return True
        return not moving

    def destroy_node(self) -> None:
        self._fleet.close()
        super().destroy_node()


def main() -> int:
    """Run the node."""
    return run_node(Nav2Bridge)
