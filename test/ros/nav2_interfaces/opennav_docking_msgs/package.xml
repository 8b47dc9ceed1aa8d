<?xml version="1.0"?>
<package format="3">
  <name>opennav_docking_msgs</name>
  <version>0.0.0</version>
  <description>A stand-in for the tests of botohe_planner.</description>
  <maintainer email="maintainers@example.org">The botohe_planner maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
