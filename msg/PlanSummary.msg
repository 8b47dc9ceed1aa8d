# One plan of a front, without its trails.

string id
float64 expected_reward
float64 expected_survivors
float64 all_return  # The chance that no robot is lost.
