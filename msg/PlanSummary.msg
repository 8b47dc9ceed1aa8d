# One plan of a front, without its trails.

string id
float64 expected_reward
float64 expected_survivors
float64 all_return  # The chance that no robot is lost.
float64 safety      # The value kept, less the price of the dose. The front trades reward against this.
float64 dose        # The team's, if every robot finishes.
