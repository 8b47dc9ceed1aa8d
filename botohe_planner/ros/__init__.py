"""Thin nodes, message conversion and markers: the only place that imports rclpy."""

#: The module of each node, by the name of its executable.
NODES = {
    'planner': f'{__name__}.planner.node',
    'map_publisher': f'{__name__}.map_publisher',
    'visualizer': f'{__name__}.display.visualizer',
    'console': f'{__name__}.console.node',
    'fleet_simulator': f'{__name__}.robots.fleet_simulator',
    'nav2_bridge': f'{__name__}.robots.nav2_bridge',
}
