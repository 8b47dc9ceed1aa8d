<?xml version="1.0" encoding="UTF-8"?>
<!-- Who may do what on the ROS domain. docs/security.md tells how to use and adapt this file. -->
<!DOCTYPE policy [

<!-- The namespace that the planner is launched in, with a slash at both ends. -->
<!ENTITY site "/">

<!-- What every node opens by itself. -->
<!ENTITY any_node '
  <topics publish="ALLOW">
    <topic>/rosout</topic>
    <topic>/parameter_events</topic>
  </topics>
  <topics subscribe="ALLOW">
    <topic>/clock</topic>
    <topic>/parameter_events</topic>
  </topics>
  <services reply="ALLOW">
    <service>~/describe_parameters</service>
    <service>~/get_parameter_types</service>
    <service>~/get_parameters</service>
    <service>~/get_type_description</service>
    <service>~/list_parameters</service>
    <service>~/set_parameters</service>
    <service>~/set_parameters_atomically</service>
  </services>
'>

<!ENTITY map '
  <topic>&site;topological_map</topic>
'>

<!-- What the planner tells people. -->
<!ENTITY results '
  <topic>pareto_front</topic>
  <topic>previewed_plan</topic>
  <topic>dispatched_plan</topic>
  <topic>planner_status</topic>
  <topic>mission_state</topic>
  <topic>mission_snapshot</topic>
  <topic>robot_poses</topic>
  <topic>*/planned_path</topic>
  <topic>/diagnostics</topic>
'>

<!-- What the planner tells every driver of robots. -->
<!ENTITY announcements '
  <topic>&site;planner_beacon</topic>
  <topic>&site;planner_team</topic>
  <topic>&site;closed_areas</topic>
'>

<!ENTITY commands '
  <service>select_plan</service>
  <service>get_front</service>
  <service>get_ticket</service>
  <service>get_timeline</service>
  <service>mark_seen</service>
  <service>submit_plan</service>
  <service>pause</service>
  <service>resume</service>
  <service>abort</service>
  <service>recall</service>
  <service>declare_lost</service>
  <service>swapped</service>
  <service>reset</service>
  <service>recharged</service>
  <service>goto</service>
  <service>preview_goto</service>
  <service>preview_command</service>
  <service>release</service>
  <service>add_robot</service>
  <service>update_map</service>
  <service>add_target</service>
  <service>update_area</service>
'>

<!-- What a bridge or a simulator needs, whichever robots it drives. -->
<!ENTITY driver '
  &any_node;
  <topics subscribe="ALLOW">&map; &announcements;</topics>
  <topics publish="ALLOW" subscribe="ALLOW">
    <topic>&site;driver_status</topic>
  </topics>
'>

<!-- For a profile whose ns is a robot's own: its orders, reports and tasks. -->
<!ENTITY robot '
  <topics subscribe="ALLOW"><topic>trail_plan</topic></topics>
  <topics publish="ALLOW"><topic>robot_state</topic></topics>
  <actions call="ALLOW"><action>perform_task</action></actions>
'>

<!-- For a profile whose ns is that of a Nav2 stack. -->
<!ENTITY nav2 '
  <actions call="ALLOW">
    <action>navigate_to_pose</action>
    <action>dock_robot</action>
    <action>undock_robot</action>
  </actions>
  <services request="ALLOW">
    <service>bt_navigator/get_state</service>
    <service>controller_server/get_state</service>
    <service>planner_server/get_state</service>
    <service>docking_server/get_state</service>
    <service>docking_server/get_parameters</service>
    <service>global_costmap/global_costmap/get_parameters</service>
    <service>follow_path/_action/cancel_goal</service>
    <service>global_costmap/clear_entirely_global_costmap</service>
  </services>
  <topics publish="ALLOW">
    <topic>closed_areas/mask</topic>
    <topic>closed_areas/filter_info</topic>
  </topics>
  <topics subscribe="ALLOW">
    <topic>amcl_pose</topic>
    <topic>battery_state</topic>
    <topic>dose_rate</topic>
    <topic>tf</topic>
    <topic>tf_static</topic>
  </topics>
'>
]>

<!-- sros2 takes a comment between two enclaves for an enclave, so comments go inside them. -->
<policy version="0.2.0">
  <enclaves>

    <enclave path="/botohe/planner">
      <profiles>
        <profile ns="&site;" node="planner">
          &any_node;
          <services reply="ALLOW">&commands;</services>
          <topics publish="ALLOW">
            &results; &announcements;
            <topic>*/trail_plan</topic>
          </topics>
          <topics subscribe="ALLOW">
            &map;
            <topic>*/robot_state</topic>
            <topic>driver_status</topic>
            <!-- This tells it of a second planner. -->
            <topic>planner_beacon</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/botohe/operator">
      <!-- Profiles add up: each process in the enclave may do what any of them allows. -->
      <profiles>
        <profile ns="&site;" node="botohe_*">
          &any_node;
          <services request="ALLOW">&commands;</services>
          <topics subscribe="ALLOW">&results;</topics>
        </profile>
        <profile ns="&site;" node="map_publisher">
          &any_node;
          <topics publish="ALLOW">&map;</topics>
          <!-- For map_topic:=map. -->
          <topics subscribe="ALLOW"><topic>map</topic></topics>
        </profile>
        <profile ns="&site;" node="visualizer">
          &any_node;
          <services request="ALLOW"><service>select_plan</service><service>get_front</service></services>
          <topics subscribe="ALLOW">
            &map; &results;
            <topic>clicked_point</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>markers</topic>
            <topic>mission_markers</topic>
          </topics>
        </profile>
        <profile ns="&site;" node="console">
          &any_node;
          <services request="ALLOW">&commands;</services>
          <topics subscribe="ALLOW">&map; &results;</topics>
        </profile>
        <profile ns="&site;" node="rviz*">
          &any_node;
          <topics publish="ALLOW"><topic>clicked_point</topic></topics>
          <topics subscribe="ALLOW">
            <topic>markers</topic>
            <topic>mission_markers</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
        </profile>
        <profile ns="&site;" node="transform_listener_impl_*">&any_node;</profile>
        <!-- ros2 param, ros2 service and ros2 topic -->
        <profile ns="/" node="_ros2cli_*">
          &any_node;
          <services request="ALLOW">
            <service>&site;planner/*</service>
            <service>&site;map_publisher/*</service>
            <service>&site;visualizer/*</service>
            <service>&site;fleet_simulator/*</service>
            <service>&site;nav2_bridge/*</service>
          </services>
          <topics subscribe="ALLOW">
            &announcements;
            <topic>&site;driver_status</topic>
            <topic>&site;*/trail_plan</topic>
            <topic>&site;*/robot_state</topic>
            <topic>/rosout</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/botohe/fleet">
      <!-- One process that drives every robot, as the launch file starts it. -->
      <profiles>
        <profile ns="&site;" node="fleet_simulator">
          &driver;
          <topics subscribe="ALLOW"><topic>mission_snapshot</topic></topics>
        </profile>
        <profile ns="&site;" node="nav2_bridge">&driver;</profile>
        <profile ns="&site;*" node="nav2_bridge">&robot;</profile>
        <profile ns="/*" node="nav2_bridge">&nav2;</profile>
        <profile ns="/" node="nav2_bridge">&nav2;</profile>
      </profiles>
    </enclave>

    <enclave path="/botohe/robots/robot_1">
      <!-- A bridge on one robot, which can speak for no other. Copy this for each such robot. -->
      <profiles>
        <profile ns="&site;" node="nav2_bridge">&driver;</profile>
        <profile ns="&site;robot_1" node="nav2_bridge">&robot; &nav2;</profile>
        <profile ns="&site;robot_1" node="task_server">
          &any_node;
          <actions execute="ALLOW"><action>perform_task</action></actions>
        </profile>
      </profiles>
    </enclave>

  </enclaves>
</policy>
