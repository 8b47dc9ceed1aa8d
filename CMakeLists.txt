cmake_minimum_required(VERSION 3.21)
project(botohe_planner)

# Prefer the active virtual environment, which is where numba lives on a stock ROS 2.
if(NOT Python3_EXECUTABLE AND EXISTS "$ENV{VIRTUAL_ENV}/bin/python3")
  set(Python3_EXECUTABLE "$ENV{VIRTUAL_ENV}/bin/python3")
endif()

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs geometry_msgs std_msgs)

include(cmake/wheel_includes.cmake)
include(cmake/unity.cmake)

install(DIRECTORY launch config resource DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

function(install_executable name MODULE destination PREFIX_FROM_HERE INTERRUPTED)
  set(script "${CMAKE_CURRENT_BINARY_DIR}/executables/${destination}/${name}")
  configure_file(cmake/executable.py.in "${script}" @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${script}" DESTINATION ${destination})
endfunction()

foreach(module planner map_publisher display.visualizer console
    robots.fleet_simulator robots.nav2_bridge)
  string(REGEX REPLACE ".*\\." "" node ${module})
  install_executable(${node} ros.${module} lib/${PROJECT_NAME} ../.. 0)
endforeach()
install_executable(botohe cli bin .. 130)

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# rosidl installs a Python package of the same name, with an empty __init__.py, and before Lyrical
# ament_python_install_package cannot be called twice. So our modules are laid over that package.
# This must come last, because Lyrical installs the generated package inside ament_package().
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE PATTERN "*.d.ts" EXCLUDE)
