# What a robot must be home within. It turns home by itself to keep these. -1 means no limit.

float64 deadline -1     # A time of the mission.
float64 endurance -1    # Seconds for one charge. For a robot that has set off and never recharges,
                        # they are part of the deadline.
float64 max_dose -1
float64 min_battery -1
float64 dose            # The dose that it has, by the planner's account.
float64 drain           # The share of its battery that it should use a second. 0 means unknown.
float64 spent           # The endurance that it has used of this charge, by the planner's account.
float64 recharge_time -1  # Seconds. -1 means that it never recharges.
