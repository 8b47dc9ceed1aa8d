"""Open ground as a graph of straight legs. Points are x + iy.

`allowed` knows where a robot may be. `pockets` cuts off what no shortest way enters, `sight` and
`ways` find the shortest ways in the rest, and `legs` keeps a few of them. `graph` does that once
for the ground as it is, and once for each way of going round hazards that `detours` names.
"""
