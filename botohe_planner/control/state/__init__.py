"""Events, the state, and `apply`, which takes one into the other."""
