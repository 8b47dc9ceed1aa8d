"""Cuts and restores the link between a planner and its robots in mid-mission. It needs root.

Each side has a network namespace and shared memory of its own, and one cable joins the two.
"""
from collections.abc import Callable, Sequence
import contextlib
import os
from pathlib import Path
import subprocess
import sys
import tempfile
import time

from nodes import dispatch, PlannerClient, running

from botohe_planner import load_mission, save_mission
from botohe_planner.control.status.snapshot import Snapshot

ISOLATED = ['unshare', '--net', '--mount', 'sh', '-c',
            'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"', 'sh']


def shell(commands: str, inside: Sequence[str] = ()) -> None:
    """Run some commands."""
    subprocess.run([*inside, 'sh', '-ec', commands], check=True)


def wait_for(planner: PlannerClient, what: str, fits: Callable[[Snapshot], bool]) -> Snapshot:
    """Wait for a state of the mission, and print it."""
    deadline, state = time.monotonic() + 120, planner.snapshot()
    while not fits(state):
        if time.monotonic() > deadline:
            raise SystemExit(f'FAILED to see that {what}: {state}')
        state = planner.next_snapshot(2) or state
    print(f'{what}: reward {state.reward_collected:.2f}, arcs driven '
          f'{[robot.arcs_done for robot in state.robots]}', flush=True)
    return state


def fly(folder: Path, robots_side: list[str]) -> None:
    """Fly the museum with risks so slight that every reward must come in."""
    museum = load_mission('art_museum')
    save_mission(museum.replace(arcs=[
        type(arc)(arc.source, arc.target, 1 - 1e-6) for arc in museum.arcs]), folder / 'map.yaml')
    with (running('planner', time_limit=1, require_robots=True, contact_timeout=2,
                  journal_dir=folder),
          running('map_publisher', map=folder / 'map.yaml'),
          running('fleet_simulator', robots_side, time_scale=6),
          contextlib.closing(PlannerClient()) as planner):
        dispatch(planner, 'robot_cost=0')
        wait_for(planner, 'the robots are under way', lambda state: len(state.visited) > 3)
        shell('tc qdisc add dev planner root pfifo limit 0')
        shell('tc qdisc add dev robots root pfifo limit 0', robots_side)
        cut = wait_for(planner, 'all are out of contact',
                       lambda state: not any(robot.in_contact for robot in state.robots))
        time.sleep(22)  # Long enough for DDS to give the other side up
        shell('tc qdisc del dev planner root')
        shell('tc qdisc del dev robots root', robots_side)
        back = wait_for(planner, 'all are back in contact',
                        lambda state: all(robot.in_contact for robot in state.robots))
        end = wait_for(planner, 'the mission is over', lambda state: state.phase == 'finished')
    if not (len(cut.visited) < len(back.visited) and end.expected_survivors == 3
            and abs(end.reward_collected - museum.total_reward) < 1e-9):
        raise SystemExit(f'FAILED: the final state is wrong: {end}')
    print('passed')


def main() -> None:
    if sys.argv[1:] != ['--isolated']:
        # Discovery may use the whole subnet, since in here that is only the cable.
        os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'SUBNET'
        os.execvp(ISOLATED[0], [*ISOLATED, sys.executable, __file__, '--isolated'])
    with (subprocess.Popen([*ISOLATED, 'sh', '-c', 'echo && cat'], stdin=subprocess.PIPE,
                           stdout=subprocess.PIPE) as holder,
          tempfile.TemporaryDirectory() as folder):
        if holder.stdout is not None:
            holder.stdout.readline()
        robots_side = ['nsenter', f'--target={holder.pid}', '--net', '--mount']
        shell(f'ip link add planner type veth peer name robots netns {holder.pid}; '
              'ip address add 10.0.0.1/24 dev planner; ip link set planner up')
        shell('ip address add 10.0.0.2/24 dev robots; ip link set robots up', robots_side)
        time.sleep(1)  # DDS only uses interfaces that already have a carrier.
        fly(Path(folder), robots_side)


if __name__ == '__main__':
    main()
