"""The planner's processor time for a mission through single lanes, with ten times the robots."""
import argparse
from collections.abc import Callable
import functools
import time
from typing import Any

from common import hardware, markdown

from botohe_planner import Arc, Mission, Node, Robot
from botohe_planner.control.state.policy import Policy
from botohe_planner.study.rehearsal import Rehearsal

_PLANNERS_PART = 'hear', 'tick', 'take_orders', 'receipts'


def comb(aisles: int, robots: int) -> Mission:
    """A hall, off which lead aisles that are single lanes, 20 m long."""
    nodes, arcs = [Node('hall', position=(0, 0, 0))], []
    for aisle in range(aisles):
        names = 'hall', f'mouth_{aisle}', f'middle_{aisle}', f'end_{aisle}'
        nodes += [Node(name, float(step == 3), (10 * step, aisle / aisles, 0))
                  for step, name in enumerate(names) if step]
        arcs += [Arc(*ends, 1.0, single_lane=step > 0) for step in range(3)
                 for ends in (names[step:step + 2], names[step:step + 2][::-1])]
    return Mission(nodes, arcs, 'hall', [Robot(f'robot_{it}') for it in range(robots)],
                   repeat_arcs=True, deadline=3600)


def trail(aisles: list[int]) -> list[str]:
    nodes = ['hall']
    for it in aisles:
        nodes += [f'{part}_{it}' for part in ('mouth', 'middle', 'end', 'middle', 'mouth')]
        nodes.append('hall')
    return nodes


def planner_seconds(robots: int, per_aisle: int) -> float:
    """Each robot visits two aisles, and so many want each aisle at once."""
    aisles = max(3, -(-robots // per_aisle))
    world = Rehearsal(comb(aisles, robots), policy=Policy(departure_interval=0))
    world.step()
    world.select(world.controller.submit({
        f'robot_{number}': trail([(number // per_aisle + turn) % aisles for turn in range(2)])
        for number in range(robots)}).plan.id)
    spent = 0.0

    def timed(call: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal spent
        began = time.process_time()
        answer = call(*arguments)
        spent += time.process_time() - began
        return answer

    for name in _PLANNERS_PART:
        setattr(world.controller, name, functools.partial(timed, getattr(world.controller, name)))
    world.finish()
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--repeats', type=int, default=3)
    given, rows = parser.parse_args(), []
    for per_aisle in (1, 4):
        rounds = [[planner_seconds(robots, per_aisle) for robots in (13, 128)]
                  for _ in range(given.repeats)]
        few, many = map(min, zip(*rounds))
        rows.append([per_aisle, f'{few:.2f} s', f'{many:.2f} s', f'{many / few:.1f}'])
    print(hardware())
    print(markdown(['Robots to an aisle', '13 robots', '128 robots', 'Ratio'], rows))


if __name__ == '__main__':
    main()
