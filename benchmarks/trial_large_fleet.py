"""Flies 50 simulated robots with auto_replan, and checks the state that the mission ends in."""
import contextlib
import math
import tempfile
import time

from common import mission_in, parser_for, path_in
from nodes import dispatch, PlannerClient, running

from botohe_planner.execution.protocol import LOST

ROBOTS = 50


def main() -> None:
    folder = parser_for(__doc__).parse_args().folder
    with (tempfile.TemporaryDirectory() as journal,
          running('planner', time_limit=3, require_robots=True, auto_replan=True,
                  journal_dir=journal),
          running('map_publisher', map=path_in(folder, 'office'), robots=ROBOTS),
          running('fleet_simulator', time_scale=40),
          contextlib.closing(PlannerClient()) as planner):
        dispatch(planner, 'robot_cost=0')
        started, state, silent = time.monotonic(), planner.snapshot(), set()
        while state.phase != 'finished':
            if time.monotonic() > started + 600:
                raise SystemExit(f'FAILED: the mission has not finished: {state}')
            state = planner.next_snapshot(2) or state
            silent |= {robot.robot for robot in state.robots if not robot.in_contact}
    office = mission_in(folder, 'office')
    alive = [robot for robot in state.robots if robot.state != LOST]
    print(f'{sum(robot.arcs_done > 0 for robot in state.robots)} of {len(state.robots)} robots '
          f'went out, {len(alive)} came home, reward {state.reward_collected:.1f}, in '
          f'{time.monotonic() - started:.0f} s; {len(silent)} were ever out of contact')
    if not (all(robot.node == office.base for robot in alive) and math.isclose(
            state.reward_collected, sum(office.node[node].reward for node in state.visited))):
        raise SystemExit('FAILED: the final state is wrong')


if __name__ == '__main__':
    main()
