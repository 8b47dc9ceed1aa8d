# The defaults of every node. To change some, copy those lines into a file of your own and give it
# as params_file:=FILE. "ros2 param describe NODE NAME" shows a parameter's range.

/**/planner:
  ros__parameters:
    # The number of robots, for a map message that lists none.
    robots: 1
    # A file of robots that replace the map's own.
    team: ''
    # When every robot has finished, such as 20 min; empty keeps the map's own.
    deadline: ''
    # When a finding counts, arrival or radio; empty keeps the map's own.
    delivery: ''
    # The search. Replanning always uses aco. One of aco, paper-aco, paper-aco-no-heuristic, paper-
    # aco-no-pheromone, paper-aco-per-robot, random, annealing.
    algorithm: aco
    # Seconds to search. With 0 and no limit on iterations, the search ends when the front stops
    # improving, after 10 s at most.
    time_limit: 0.0
    # Iterations to search; 0 sets no limit.
    iterations: 0
    # The seed of the random streams.
    seed: 0
    # Threads to search on; 0 means one for each core.
    threads: 0
    # The most plans on the front; 0 keeps all.
    max_plans: 100
    # Improve what the ants build.
    local_search: true
    # Let the front lay pheromone.
    use_pheromone: true
    # The share of a robot's value that its whole dose budget costs.
    dose_cost: 0.05
    # Plans built in each iteration.
    ants: 100
    # The share of the pheromone lost in each iteration.
    evaporation: 0.1
    # What is added to the reward heuristic.
    reward_epsilon: 0.05
    # What is added to the survival heuristic.
    survival_epsilon: 0.01
    # The temperature at the start of each weight.
    temperature: 0.2
    # Its factor at each step.
    cooling: 0.95
    # The chance of going back to the best plan after a refusal.
    restart_chance: 0.05
    # Seconds to search during a mission.
    replan_time_limit: 0.5
    # After a loss, a blockage, or a change of the map or the team, dispatch the best new plan at
    # the robot_cost that the operator's choice implied, if it beats carrying on.
    auto_replan: false
    # Refuse to dispatch while a robot has not been heard from.
    require_robots: false
    # Seconds between one robot setting off and the next.
    departure_interval: 2.0
    # How many metres from its trail's first node a robot may set off.
    start_tolerance: 3.0
    # How many metres from its node or its arc a robot may be before it is held.
    stray_tolerance: 5.0
    # Seconds of silence after which a robot and the planner are out of contact.
    contact_timeout: 5.0
    # What a robot does while it is out of contact. One of continue, hold, return.
    on_link_loss: continue
    # What a robot does when its trail would break its time, dose or battery. One of return,
    # continue.
    on_limit: return
    # The share of its battery with which a robot that reports it is to be home.
    min_battery: 0.1
    # Keep a journal, so that a mission outlasts a restart.
    journal: true
    # The journal's folder. Empty means one under ROS_HOME, named after the domain and the
    # namespace.
    journal_dir: ''

/**/map_publisher:
  ros__parameters:
    # A map file of any known format, or a bundled mission.
    map: ''
    # An OccupancyGrid topic to take the map from instead.
    map_topic: ''
    # Make a new graph whenever that grid changes.
    follow_map: false
    # How many metres ways keep from walls and keep-outs; 0 assumes 0.3 with a floor plan.
    robot_radius: 0.0
    # The node where robots start; empty keeps the map's own.
    base: ''
    # The position of a new base, as "X Y".
    base_at: ''
    # Makes the base a charger: true, or for how many robots at once.
    base_charger: ''
    # Make the base a depot.
    base_depot: false
    # Where (0, 0) is on the earth, as "LON LAT" or "LON LAT YAW".
    origin: ''
    # The number of robots; 0 keeps the map's own.
    robots: 0
    # A file of robots that replace the map's own.
    team: ''
    # When every robot has finished, such as 20 min; empty keeps the map's own.
    deadline: ''
    # When a finding counts, arrival or radio; empty keeps the map's own.
    delivery: ''
    # A file of places that each get a node of their own.
    targets: ''
    # A file of hazards to lay over the map.
    hazards: ''
    # A file of point measurements of dose rate or risk, or a journal.
    readings: ''
    # A file of rewards to lay over the map.
    rewards: ''
    # A Nav2 mask or a file of polygons that no arc may enter.
    keep_out: ''
    # Journals whose missions this one follows, with : between them.
    after: ''
    # Every battery is full again since those missions.
    recharged: false
    # Which graph of an Open-RMF building to read; -1 takes the first.
    graph: -1
    # The time that each door takes, such as 15 s; empty assumes 8 s.
    door_delay: ''
    # The time that a ride in a lift takes; empty assumes 60 s.
    lift_delay: ''
    # Let a robot use an arc more than once.
    repeat_arcs: false

/**/visualizer:
  ros__parameters:
    # The number of robots, for a map message that lists none.
    robots: 1
    # A file of robots that replace the map's own.
    team: ''
    # When every robot has finished, such as 20 min; empty keeps the map's own.
    deadline: ''
    # When a finding counts, arrival or radio; empty keeps the map's own.
    delivery: ''
    # Draw floors side by side, and not on top of each other.
    unfold_floors: true

/**/console:
  ros__parameters:
    # The number of robots, for a map message that lists none.
    robots: 1
    # A file of robots that replace the map's own.
    team: ''
    # When every robot has finished, such as 20 min; empty keeps the map's own.
    deadline: ''
    # When a finding counts, arrival or radio; empty keeps the map's own.
    delivery: ''
    # The address to listen on. Read docs/security.md before you change it.
    host: 127.0.0.1
    # The port to listen on; 0 takes any that is free.
    port: 8642
    # A file that keeps the token, so that the address outlasts a restart; empty makes a new token
    # each time.
    token_file: ''

/**/fleet_simulator:
  ros__parameters:
    # The robots to drive, with commas between; empty means the planner's whole team.
    only: ''
    # How many metres from its trail's first node a robot may set off.
    start_tolerance: 3.0
    # Metres a second, or a factor on a robot's own speed where it has one.
    speed: 1.0
    # How many times faster than the clock robots drive and wait.
    time_scale: 1.0
    # The seed of the losses.
    seed: 0
    # With delivery by radio, how many metres from a radio node or its home a robot is in contact; 0
    # means everywhere.
    radio_range: 0.0
    # The chance that a task fails.
    task_failure: 0.0
    # The true dose rate over the map's.
    dose_factor: 1.0
    # How many times faster a battery drains than its robot's endurance implies.
    drain_factor: 1.0
    # Report the dose on a map with dose rates, and the battery of a robot with an endurance.
    readings: true

/**/nav2_bridge:
  ros__parameters:
    # The robots to drive, with commas between; empty means the planner's whole team.
    only: ''
    # How many metres from its trail's first node a robot may set off.
    start_tolerance: 3.0
    # How many seconds longer than its node's dwell a task may take.
    task_timeout: 60.0
    # Seconds after which a reading of battery or dose that has not been renewed no longer counts.
    reading_timeout: 10.0
    # How many metres a robot may stray from its arc.
    max_deviation: 2.0
    # How often a failed goal is sent again.
    retries: 2
    # Seconds to wait before sending a failed goal again.
    retry_delay: 1.0
    # Seconds to wait for Nav2's action server, its answer, its next feedback, a cancellation or a
    # pose.
    timeout: 10.0
    # Seconds that one goal may take.
    goal_timeout: 600.0
    # Seconds without getting nearer to the waypoint, after which the way is blocked.
    progress_timeout: 40.0
    # Within how many metres a robot must pass a waypoint that it drives through; 0 stops at every
    # waypoint.
    pass_radius: 0.5
    # Within how many metres of a waypoint a robot must be when Nav2 reports success.
    arrival_radius: 0.5
    # How many metres before such a waypoint the next goal may be sent.
    lookahead: 2.0
    # By how many metres the pose of a standing robot may wander.
    pose_noise: 0.1
    # Let a robot without a pose set off. Nav2's first feedback still stops it if it is further
    # than max_deviation from its arc.
    assume_at_start: false
    # A robot can have its own value for each of the rest, and a namespace other than its name:
    #   robot_1: {namespace: /robot1, base_frame: base_footprint}
    # The NavigateToPose action in each robot's namespace.
    action: navigate_to_pose
    # The behaviour tree's file on the robot; empty means Nav2's default.
    behavior_tree: ''
    # A PoseWithCovarianceStamped topic in each robot's namespace, with its pose in the map's
    # frame.
    pose_topic: amcl_pose
    # The TF topic in each robot's namespace; empty does without TF.
    tf_topic: tf
    # The robot's frame in TF.
    base_frame: base_link
    # A BatteryState topic in each robot's namespace; empty does without.
    battery_topic: battery_state
    # A Float64 topic in each robot's namespace, with its dose rate in mSv/h; empty does without.
    dose_topic: dose_rate
    # NODE=DOCK pairs with commas between, for a dock that neither has its node's name nor is near
    # it; NODE= means no dock.
    docks: ''
