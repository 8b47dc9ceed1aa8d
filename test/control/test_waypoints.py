"""Trails share their waypoints, and each still gets those that it would have alone."""
import itertools
import random

from botohe_planner import Mission, Node, Robot, Route
from botohe_planner.control.site.site import Site
from botohe_planner.control.site.waypoints import waypoints_of
from support.missions import two_way


def test_shared_waypoints_are_those_that_a_trail_has_alone():
    nodes = [Node('base', 0, (0, 0, 0)), Node('lift', 0, (5, 0, 0)), Node('top', 1, (5, 0, 4)),
             Node('side', 1, (5, 5, 0), dwell=3, yaw=1.0), Node('far', 1, (9, 9, 4))]
    arcs = two_way(('base', 'lift', 0.9), ('lift', 'top', 0.8), ('lift', 'side', 0.7),
                   ('side', 'base', 0.6), ('top', 'far', 0.5))
    robots = [Robot('robot_1'), Robot('robot_2', risk_factor=2)]
    mission = Mission(nodes, arcs, 'base', robots)
    site, draw = Site.of(mission), random.Random(0)
    for length, robot, faces_yaws in itertools.product([*range(20)] * 4, robots, (False, True)):
        trail = [draw.choice(nodes).id]
        for _ in range(length):
            trail.append(draw.choice(site.whole.arcs_from[trail[-1]]).target)
        route = Route(trail, [index for index in range(len(trail)) if draw.random() < 0.2])
        alone = waypoints_of(Site.of(mission), robot, route, faces_yaws=faces_yaws)
        assert waypoints_of(site, robot, route, faces_yaws=faces_yaws) == alone
