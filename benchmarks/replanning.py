"""What replanning gains over flying the first plan, and what its warm start gains."""
from concurrent.futures import ProcessPoolExecutor
import functools
import math
from statistics import fmean, stdev
import time

from common import hardware, markdown, mission_in, parser_for

from botohe_planner import choose, Front, IterationLimit, solve, TimeLimit
from botohe_planner.control.planning.catalogue import SearchResult
from botohe_planner.control.planning.replanning import Request
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.protocol import LOST
from botohe_planner.search.settings import usable_cores
from botohe_planner.study.rehearsal import Rehearsal

# The robot_cost for each mission: one at which the best plan sends several robots out.
COSTS = {'art_museum': 2.0, 'power_plant': 1.0, 'office': 20.0}
_STEP_SECONDS = 5.0


def replan(request: Request) -> Front:
    """Search briefly, and the same on every machine."""
    return request.answer(lambda problem: solve(
        problem.mission, IterationLimit(3), threads=1, warm_start=problem.warm_start,
        forbidden=problem.forbidden))


def dispatched(front: Front, cost: float, seed: int, auto_replan: bool) -> Rehearsal:
    """Begin a mission."""
    world = Rehearsal(front.mission, policy=Policy(auto_replan=auto_replan), seed=seed)
    if request := world.controller.searches.request:
        world.controller.found(SearchResult(request, front, finished=True))
    world.select(f'robot_cost={cost}')
    return world


def values(front: Front, cost: float, seed: int) -> list[float]:
    """Return the reward less the cost of the losses, without and with replanning."""
    found = []
    for auto_replan in (False, True):
        world = dispatched(front, cost, seed, auto_replan)
        world.search = replan if auto_replan else None
        end = world.finish(_STEP_SECONDS)
        found.append(
            end.reward_collected - cost * sum(robot.state == LOST for robot in end.robots))
    return found


def interval(samples: list[float], digits: int = 2) -> str:
    """Write a mean with its 95% confidence interval."""
    margin = 1.96 * stdev(samples) / math.sqrt(len(samples))
    return f'{fmean(samples):.{digits}f} ± {margin:.{digits}f}'


def first_losses(front: Front, cost: float, wanted: int) -> list[Request]:
    """Return the searches that the first loss of some missions asks for."""
    requests, seed = [], 0
    while len(requests) < wanted:
        world, seed = dispatched(front, cost, seed, False), seed + 1
        while world.controller.state.run:
            if request := world.controller.searches.request:
                requests.append(request)
                break
            world.step(_STEP_SECONDS)
    return requests


def warm_against_cold(requests: list[Request]) -> str:
    """Compare with the area that two seconds find, counting the time from the loss."""
    limits = (0.05, 0.15)
    shares: dict[tuple[float, bool], list[float]] = {}
    slowest = dict.fromkeys(limits, 0.0)
    for request in requests:
        rest = request.problem()
        best = solve(rest.mission, TimeLimit(2.0), warm_start=rest.warm_start).area
        for limit in limits:
            for warm in (False, True):
                started = time.perf_counter()
                rest = request.problem()
                front = solve(rest.mission, TimeLimit(limit),
                              warm_start=rest.warm_start if warm else None)
                slowest[limit] = max(slowest[limit], time.perf_counter() - started)
                shares.setdefault((limit, warm), []).append(100 * front.area / best)
    return markdown(['Search (ms)', 'Slowest from the loss (ms)', 'Cold (%)', 'Warm (%)'], (
        [f'{1000 * limit:.0f}', f'{1000 * slowest[limit]:.0f}', interval(shares[limit, False], 1),
         interval(shares[limit, True], 1)] for limit in limits))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--runs', type=int, default=500)
    given = parser.parse_args()
    fronts = {name: solve(mission_in(given.folder, name), IterationLimit(150)) for name in COSTS}
    rows = []
    with ProcessPoolExecutor(usable_cores()) as pool:
        for name, cost in COSTS.items():
            plan = choose(fronts[name], f'robot_cost={cost}')
            first, again = zip(*pool.map(
                functools.partial(values, fronts[name], cost), range(given.runs), chunksize=25))
            rows.append([name, f'{cost:g}', sum(len(trail.nodes) > 1 for trail in plan.trails),
                         interval(list(first)), interval(list(again)),
                         interval([new - old for old, new in zip(first, again)])])
    print(hardware(), markdown(['Mission', 'robot_cost', 'Robots sent', 'First plan', 'Replanning',
                                'Gain'], rows),
          warm_against_cold(first_losses(fronts['office'], COSTS['office'], 12)), sep='\n\n')


if __name__ == '__main__':
    main()
