"""Team orienteering with time windows, against published rewards and PyVRP 0.14 if installed."""
from concurrent.futures import ProcessPoolExecutor
import importlib.util
import math
from pathlib import Path
from statistics import fmean

from common import hardware, markdown, parser_for, published_for

from botohe_planner import (
    Arc,
    broken_rules,
    expected_reward,
    Mission,
    Node,
    Route,
    solve,
    TimeLimit,
)
from botohe_planner.search import load_kernels
from botohe_planner.search.settings import usable_cores

# PyVRP works in whole numbers, and weighs prizes against distance.
_TENTHS = 10
PRIZE = 100


def read_instance(path: Path, robots: int) -> Mission:
    """Join all pairs of points, with the lengths rounded down to 0.1 as is usual."""
    rows = [[*map(float, line.split())] for line in path.read_text().splitlines()[2:]
            if line.strip()]
    nodes = [Node(f'{row[0]:g}', row[4], (row[1], row[2], 0.0), dwell=row[3], opens=row[-2],
                  closes=row[-1]) for row in rows]
    arcs = [Arc(one.id, other.id, 1.0, math.floor(_TENTHS * math.dist(here[1:3], there[1:3]))
                / _TENTHS)
            for one, here in zip(nodes, rows) for other, there in zip(nodes, rows) if one != other]
    return Mission(nodes, arcs, nodes[0].id, robots, name=path.stem, deadline=rows[0][-1])


def pyvrp_reward(mission: Mission, seconds: float, seed: int, prize: int = PRIZE) -> float:
    """Return the reward of PyVRP's plan, as our own model judges it."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    def tenths(amount: float | None) -> int:
        return round((amount or 0) * _TENTHS)

    model, nodes = pyvrp.Model(), mission.nodes
    places = {node.id: model.add_location(*(node.position or (0, 0))[:2]) for node in nodes}
    model.add_depot(places[mission.base], tw_late=tenths(mission.deadline))
    for node in nodes[1:]:
        model.add_client(
            places[node.id], prize=round(node.reward * prize), required=False,
            service_duration=tenths(node.dwell), tw_early=tenths(node.opens),
            tw_late=tenths(node.closes))
    model.add_vehicle_type(len(mission.robots), tw_late=tenths(mission.deadline))
    for arc in mission.arcs:
        model.add_edge(places[arc.source], places[arc.target], *[tenths(arc.length)] * 2)
    routes = model.solve(MaxRuntime(seconds), seed=seed, display=False).best.routes()
    visits = [[nodes[stop.idx + 1].id for stop in route if stop.is_client()] for route in routes]
    trails = {
        robot: Route([mission.base, *stops, *[mission.base] * bool(stops)],
                     range(1, len(stops) + 1))
        for robot, stops in zip(mission.robot, visits + [[]] * len(mission.robots))}
    return 0.0 if broken_rules(mission, trails) else expected_reward(mission, trails)


def main() -> None:
    parser = parser_for(__doc__, "Solomon's files with rewards")
    parser.add_argument('--seconds', type=float, default=3.0)
    parser.add_argument('--robots', type=int, nargs='+', default=[1, 2, 3, 4])
    given = parser.parse_args()
    published, cores = published_for(given.folder, 'toptw', '.txt'), usable_cores()
    load_kernels()
    rows = []
    with ProcessPoolExecutor(cores) as pool:
        for robots in given.robots:
            ours, theirs = [], []
            for name in published:
                mission = read_instance(given.folder / f'{name}.txt', robots)
                ours.append(solve(mission, TimeLimit(given.seconds)).plans[-1].expected_reward)
                if robots == 1:
                    theirs.append(published[name])
                elif importlib.util.find_spec('pyvrp'):  # It uses one core, so it runs on each.
                    theirs.append(max(pool.map(
                        pyvrp_reward, [mission] * cores, [given.seconds] * cores, range(cores))))
            shares = [own / other for own, other in zip(ours, theirs) if other] or [math.nan]
            rows.append([
                robots, 'published' if robots == 1 else 'PyVRP', f'{fmean(shares):.2%}',
                f'{min(shares):.2%}', ' '.join(f'{reward:g}' for reward in ours),
                ' '.join(f'{reward:g}' for reward in theirs)])
    print(hardware(), f'Instances: {", ".join(published)}', markdown(
        ['Robots', 'Against', 'Mean share', 'Worst share', 'Ours', 'Theirs'], rows), sep='\n\n')


if __name__ == '__main__':
    main()
