"""The bridge's parameters, and the names of each robot's Nav2 stack."""
from dataclasses import dataclass, replace
import difflib

from rclpy.exceptions import NameValidationException
from rclpy.expand_topic_name import expand_topic_name
from rclpy.node import Node
from rclpy.validate_full_topic_name import validate_full_topic_name

from ...model.errors import InputError
from ...model.phrases import quote
from ..parameters import Parameters, Setting, START_TOLERANCE
from .docks import named_docks
from .fleet import ONLY
from .gauges import READING_TIMEOUT
from .task_caller import TASK_TIMEOUT

# A robot's own value for one of these is the parameter ROBOT.NAME.
_OF_EACH_ROBOT = (
    Setting('action', 'navigate_to_pose', "The NavigateToPose action in each robot's namespace.",
            fixed=True),
    Setting('behavior_tree', '', "The behaviour tree's file on the robot; empty means Nav2's "
            'default.', fixed=True),
    Setting('pose_topic', 'amcl_pose', "A PoseWithCovarianceStamped topic in each robot's "
            "namespace, with its pose in the map's frame.", fixed=True),
    Setting('tf_topic', 'tf', "The TF topic in each robot's namespace; empty does without TF.",
            fixed=True),
    Setting('base_frame', 'base_link', "The robot's frame in TF.", fixed=True),
    Setting('battery_topic', 'battery_state', "A BatteryState topic in each robot's namespace; "
            'empty does without.', fixed=True),
    Setting('dose_topic', 'dose_rate', "A Float64 topic in each robot's namespace, with its dose "
            'rate in mSv/h; empty does without.', fixed=True),
    Setting('docks', '', 'NODE=DOCK pairs with commas between, for a dock that neither has its '
            "node's name nor is near it; NODE= means no dock.", fixed=True),
)
_NAMESPACE = Setting(
    'namespace', '', "The namespace of the robot's Nav2; empty means the robot's name.",
    fixed=True)

SETTINGS = (
    ONLY, START_TOLERANCE, TASK_TIMEOUT, READING_TIMEOUT,
    Setting('max_deviation', 2.0, 'How many metres a robot may stray from its arc.', (0.01, 1e9)),
    Setting('retries', 2, 'How often a failed goal is sent again.', (0, 1000)),
    Setting('retry_delay', 1.0, 'Seconds to wait before sending a failed goal again.'),
    Setting('timeout', 10.0, "Seconds to wait for Nav2's action server, its answer, its next "
            'feedback, a cancellation or a pose.', (0.05, 1e9)),
    Setting('goal_timeout', 600.0, 'Seconds that one goal may take.', (0.05, 1e9)),
    Setting('progress_timeout', 40.0, 'Seconds without getting nearer to the waypoint, after '
            'which the way is blocked.', (0.05, 1e9)),
    Setting('pass_radius', 0.5, 'Within how many metres a robot must pass a waypoint that it '
            'drives through; 0 stops at every waypoint.'),
    Setting('arrival_radius', 0.5, 'Within how many metres of a waypoint a robot must be when '
            'Nav2 reports success.', (0.01, 1e9)),
    Setting('lookahead', 2.0, 'How many metres before such a waypoint the next goal may be sent.'),
    Setting('pose_noise', 0.1, 'By how many metres the pose of a standing robot may wander.',
            (0.001, 1e9)),
    Setting('assume_at_start', False, "Let a robot without a pose set off. Nav2's first feedback "
            'still stops it if it is further than max_deviation from its arc.'),
    *_OF_EACH_ROBOT,
)


@dataclass(frozen=True)
class Nav2Names:
    """What one robot's Nav2 calls things. An empty ``namespace`` is the bridge's own."""

    namespace: str
    action: str
    behavior_tree: str
    pose_topic: str
    tf_topic: str
    base_frame: str
    battery_topic: str
    dose_topic: str
    docks: str

    def within(self, name: str) -> str:
        """Put a name into the namespace, unless it is absolute."""
        if name.startswith('/') or not self.namespace:
            return name
        return f'{self.namespace.removesuffix("/")}/{name}'


class FleetNames:
    """Reads the parameters that name each robot's stack, and raises `InputError` for bad ones."""

    def __init__(self, node: Node, settings: Parameters) -> None:
        self._common = Nav2Names(
            '', **{setting.name: settings[setting.name] for setting in _OF_EACH_ROBOT})
        _check(self._common, '')
        self._own: dict[str, Nav2Names] = {}
        for robot in _robots_with_parameters(node):
            values = Parameters(node, [
                replace(setting, name=f'{robot}.{setting.name}',
                        default=getattr(self._common, setting.name))
                for setting in (_NAMESPACE, *_OF_EACH_ROBOT)]).values()
            self._own[robot] = Nav2Names(
                **{name.removeprefix(f'{robot}.'): value for name, value in values.items()})
            _check(self._own[robot], f'{robot}.')

    def given_for(self, robot: str) -> Nav2Names:
        """Return a robot's names. The namespace is empty unless a parameter gives it."""
        return self._own.get(robot, self._common)


def _robots_with_parameters(node: Node) -> list[str]:
    known = [setting.name for setting in (_NAMESPACE, *_OF_EACH_ROBOT)]
    robots = set()
    # rclpy has no public list of the values that were given for undeclared parameters.
    for given in node._parameter_overrides:
        robot, _, name = given.partition('.')
        if name in known:
            robots.add(robot)
        elif meant := difflib.get_close_matches(name, known, 1, cutoff=0.8):
            raise InputError(
                f'there is no parameter {quote(given)}; did you mean {robot}.{meant[0]}?')
    return sorted(robots)


def _check(names: Nav2Names, prefix: str) -> None:
    named_docks(names.docks, f'{prefix}docks')
    topics = {
        'namespace': names.within('x'), 'action': names.action,
        'pose_topic': names.pose_topic or 'x', 'tf_topic': names.tf_topic or 'x',
        'battery_topic': names.battery_topic or 'x', 'dose_topic': names.dose_topic or 'x'}
    for key, topic in topics.items():
        try:
            validate_full_topic_name(expand_topic_name(topic, 'nav2_bridge', '/'))
        except (NameValidationException, ValueError):
            raise InputError(
                f'the parameter {prefix}{key} is {quote(getattr(names, key))}; give a ROS name, '
                'made of letters, digits, underscores and single slashes') from None
