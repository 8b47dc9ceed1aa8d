"""The names and the quality of service of every topic. All names are relative."""
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

MAP = 'topological_map'
FRONT = 'pareto_front'
PREVIEWED = 'previewed_plan'
DISPATCHED = 'dispatched_plan'
STATUS = 'planner_status'
MISSION = 'mission_state'
SNAPSHOT = 'mission_snapshot'
POSES = 'robot_poses'
BEACON = 'planner_beacon'
DRIVERS = 'driver_status'
TEAM = 'planner_team'
CLOSED_AREAS = 'closed_areas'

#: In the namespace of each robot's Nav2. Nav2's usual names are left to the site's own mask.
KEEP_OUT_MASK = 'closed_areas/mask'
KEEP_OUT_INFO = 'closed_areas/filter_info'

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATEST = QoSProfile(depth=1)
#: To hear the latched message of each of many publishers.
EVERY_LATCHED = QoSProfile(depth=256, durability=DurabilityPolicy.TRANSIENT_LOCAL)
REPORTS = QoSProfile(depth=10)


def trail_topic(robot: str) -> str:
    """Return where a robot hears its orders."""
    return f'{robot}/trail_plan'


def state_topic(robot: str) -> str:
    """Return where a robot reports."""
    return f'{robot}/robot_state'


def task_action(robot: str) -> str:
    """Return the action that does a robot's tasks."""
    return f'{robot}/perform_task'


def unwatched() -> Any:
    """Return the event callbacks for a publisher that is not to warn of unfit subscribers."""
    return PublisherEventCallbacks(use_default_callbacks=False)


def subscribe_to_any(
    node: Node, kind: type, topic: str, callback: Callable[[Any], None], *, raw: bool = False,
) -> list[Any]:
    """Hear latched and volatile publishers alike. A latched message may be heard twice.

    A transient-local subscription never hears a volatile publisher, and a volatile one misses
    what was latched before it came, so there is one of each.
    """
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    return [node.create_subscription(kind, topic, callback, qos, raw=raw, event_callbacks=quiet)
            for qos in (LATCHED, LATEST)]
