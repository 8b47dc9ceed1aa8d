"""OPLib's instances against their published scores, and against PyVRP 0.14 if it is installed."""
from concurrent.futures import ProcessPoolExecutor
import importlib.util
from pathlib import Path
from statistics import fmean

from common import hardware, markdown, parser_for, published_for
import numpy as np
from numpy.typing import NDArray

from botohe_planner import Arc, broken_rules, Mission, Node, Robot, solve
from botohe_planner.search import load_kernels
from botohe_planner.search.settings import usable_cores

_NEAREST, _SECTORS, _IN_EACH_SECTOR = 12, 8, 2


def read_instance(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """Return the points, their scores and the range."""
    sections: dict[str, list[list[str]]] = {'': []}
    rows = sections['']
    for words in map(str.split, path.read_text().replace(':', ' ').splitlines()):
        if words and words[0].endswith('_SECTION'):
            rows = sections[words[0]] = []
        elif words:
            rows.append(words)
    limit = next(float(words[1]) for words in sections[''] if words[0] == 'COST_LIMIT')
    return (np.array(sections['NODE_COORD_SECTION'], float)[:, 1:],
            np.array(sections['NODE_SCORE_SECTION'], float)[:, 1], limit)


def as_mission(points: NDArray[np.float64], scores: NDArray[np.float64], limit: float) -> Mission:
    """Join each point both ways to its nearest, and to the nearest in each compass sector."""
    lengths = {}
    for one, point in enumerate(points):
        away = points - point
        distances = np.hypot(*away.T)
        order = np.argsort(distances, kind='stable')
        order = order[order != one]
        sectors = (np.arctan2(away[order, 1], away[order, 0]) // (2 * np.pi / _SECTORS)) % _SECTORS
        around = (order[sectors == sector][:_IN_EACH_SECTOR] for sector in range(_SECTORS))
        for other in np.concatenate((order[:_NEAREST], *around)).tolist():
            lengths[one, other] = lengths[other, one] = float(np.floor(distances[other] + 0.5))
    return Mission(
        [Node(str(index), float(score)) for index, score in enumerate(scores)],
        [Arc(str(one), str(other), 1.0, length) for (one, other), length in lengths.items()],
        '0', [Robot('robot', range=limit)])


def pyvrp_score(path: Path, seconds: float, seed: int) -> float:
    """Return PyVRP's score on the complete graph, or 0 if its route is too long."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    points, scores, limit = read_instance(path)
    lengths = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)
    # A unit of score is worth twice the metres that the range leaves for it, with half collected.
    prizes = np.rint(scores * 4 * limit / scores.sum()).astype(int)
    data = pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in points],
        [pyvrp.Client(index, prize=prizes[index], required=False)
         for index in range(1, len(points))],
        [pyvrp.Depot(0)], [pyvrp.VehicleType(1, max_distance=int(limit))], [lengths],
        [np.zeros_like(lengths)])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, display=False).best
    stops = [0, *(stop.idx + 1 for route in best.routes() for stop in route if stop.is_client())]
    return float(scores[stops].sum()) if lengths[stops, np.roll(stops, 1)].sum() <= limit else 0.0


def main() -> None:
    parser = parser_for(__doc__, "OPLib's files")
    parser.add_argument('--seconds', type=float, default=10.0)
    parser.add_argument('--seed', type=int, default=0)
    given = parser.parse_args()
    published, cores = published_for(given.folder, 'oplib', '.oplib'), usable_cores()
    load_kernels()
    shares: dict[str, list[float]] = {}
    with ProcessPoolExecutor(cores) as pool:
        for name, best in published.items():
            path = given.folder / f'{name}.oplib'
            mission = as_mission(*read_instance(path))
            plans = [solve(mission, given.seconds, seed=given.seed, use_pheromone=lays).plans[-1]
                     for lays in (True, False)]
            scores = [0.0 if broken_rules(mission, plan.nodes_by_robot) else plan.expected_reward
                      for plan in plans]
            if importlib.util.find_spec('pyvrp'):  # It uses one core, so it gets a run on each.
                scores.append(max(pool.map(
                    pyvrp_score, [path] * cores, [given.seconds] * cores, range(cores))))
            shares[name] = [score / best for score in scores]
    columns = list(zip(*shares.values()))
    rows = shares | {'mean': list(map(fmean, columns)), 'worst': list(map(min, columns))}
    print(hardware(), markdown(
        ['Instance', 'Ours', 'Without pheromone', 'PyVRP'][:1 + len(columns)],
        ([name, *(f'{share:.2%}' for share in row)] for name, row in rows.items())), sep='\n\n')


if __name__ == '__main__':
    main()
