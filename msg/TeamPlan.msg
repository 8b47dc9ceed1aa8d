# A trail for every robot. With an empty id, there is no plan.

std_msgs/Header header
string id
float64 expected_reward
float64 expected_survivors
TrailPlan[] trails  # With more than 300 nodes in all, their waypoints are left out here.

float64[] survivor_distribution  # Element n is the chance that exactly n robots survive.
string[] must_visit              # The nodes that every plan includes,
float64[] must_visit_chances     # and the chance that this plan reaches each.
string map_id                    # The hash of the mission that the plan is for.
