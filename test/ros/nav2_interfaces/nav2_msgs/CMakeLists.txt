# Interfaces with the names and the fields that the bridge uses, for where Nav2 is not installed.
cmake_minimum_required(VERSION 3.21)
project(nav2_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)
rosidl_generate_interfaces(nav2_msgs
  action/NavigateToPose.action msg/CostmapFilterInfo.msg srv/ClearEntireCostmap.srv
  DEPENDENCIES geometry_msgs std_msgs)
include("${REPOSITORY}/cmake/wheel_includes.cmake")
ament_package()
