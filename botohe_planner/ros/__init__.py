"""Thin nodes, message conversion and markers: the only place that imports rclpy."""
from typing import Any, TYPE_CHECKING

if TYPE_CHECKING:
    from .convert.maps import map_message

__all__ = ['NODES', 'map_message']

#: The module of each node, by the name of its executable.
NODES = {
    'planner': f'{__name__}.planner.node',
    'map_publisher': f'{__name__}.map_publisher',
    'visualizer': f'{__name__}.display.visualizer',
    'console': f'{__name__}.console.node',
    'fleet_simulator': f'{__name__}.robots.fleet_simulator',
    'nav2_bridge': f'{__name__}.robots.nav2_bridge',
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, since the command line imports this package where there is no ROS.
    if name == 'map_message':
        from .convert.maps import map_message
        return map_message
    raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
