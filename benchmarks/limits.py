"""How soon the search has a plan, keeps its limit and hears a cancel on awkward maps."""
import argparse
import dataclasses
import itertools
import math
import random
import time

from common import hardware, markdown
from families import open_ground

from botohe_planner import Arc, IterationLimit, Mission, Node, Progress, Robot, solve
from botohe_planner.search import load_kernels


def scattered_team(side: int, robots: int = 128) -> Mission:
    """Open ground, and robots that each have their own start, end and tight range."""
    draw = random.Random(side)
    mission = open_ground(draw, side, 0.1, 1)
    team = [Robot(f'robot_{number}', start=start.id, end=end.id,
                  range=1.45 * math.dist(start.position or (), end.position or ()) + 30)
            for number in range(robots) for start, end in [draw.sample(mission.nodes, 2)]]
    return mission.replace(robots=team)


def star(nodes: int) -> Mission:
    """Every target is one arc from the base."""
    draw = random.Random(nodes)
    leaves = [Node(f'n{number}', draw.uniform(1, 5)) for number in range(1, nodes)]
    out = [Arc('base', leaf.id, draw.uniform(0.95, 0.999)) for leaf in leaves]
    back = [dataclasses.replace(arc, source=arc.target, target='base') for arc in out]
    return Mission([Node('base'), *leaves], out + back, 'base', 4)


class NeverSet:
    """A cancel that notes when it is asked."""

    def __init__(self) -> None:
        self.asked = [time.perf_counter()]

    def is_set(self) -> bool:
        self.asked.append(time.perf_counter())
        return False


def timeline(mission: Mission, stop: float | IterationLimit) -> tuple[float, float, float]:
    """Return the seconds to the first plan, to the end, and the most between two checks."""
    with_plans, cancel = [], NeverSet()

    def note(progress: Progress) -> None:
        if progress.plans:
            with_plans.append(time.perf_counter())

    solve(mission, stop, progress=note, cancel=cancel)
    return (with_plans[0] - cancel.asked[0], time.perf_counter() - cancel.asked[0],
            max(later - earlier for earlier, later in itertools.pairwise(cancel.asked)))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    load_kernels()
    cases: list[tuple[str, Mission, float | IterationLimit]] = [
        *(('128 scattered robots', mission, seconds) for mission in map(scattered_team, (56, 141))
          for seconds in (0.5, 3.0)),
        *(('star', star(nodes), IterationLimit(1)) for nodes in (2000, 20_000))]
    print(hardware(), markdown(
        ['Map', 'Nodes', 'Stop', 'First plan (s)', 'End (s)', 'Longest deafness to a cancel (s)'],
        ([name, f'{len(mission.nodes):,}',
          f'{stop} s' if isinstance(stop, float) else '1 iteration',
          *(f'{seconds:.2f}' for seconds in timeline(mission.replace(), stop))]
         for name, mission, stop in cases)), sep='\n\n')


if __name__ == '__main__':
    main()
