# What a robot must be home within. It turns home by itself to keep these. -1 means no limit.

float64 deadline -1     # A time of the mission.
float64 endurance -1    # Seconds from when it sets off. Once it has, they are part of the deadline.
float64 max_dose -1
float64 min_battery -1
float64 dose            # The dose that it has, by the planner's account.
float64 drain           # The share of its battery that it should use a second. 0 means unknown.
