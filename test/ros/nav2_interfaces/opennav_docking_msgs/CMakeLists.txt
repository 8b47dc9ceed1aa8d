# The docking actions as Humble has them, outside nav2_msgs, with the fields that the bridge uses.
cmake_minimum_required(VERSION 3.21)
project(opennav_docking_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces(opennav_docking_msgs action/DockRobot.action action/UndockRobot.action)
include("${REPOSITORY}/cmake/wheel_includes.cmake")
ament_package()
