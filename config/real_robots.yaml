# What fleet:=nav2 changes in planner.yaml.

/**/planner:
  ros__parameters:
    require_robots: true
