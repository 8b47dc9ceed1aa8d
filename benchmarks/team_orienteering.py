"""Chao's instances against their published rewards, and against PyVRP if it is installed."""
from concurrent.futures import ProcessPoolExecutor
import importlib.util
import math
from statistics import fmean

from common import hardware, markdown, parser_for, read_column

from botohe_planner import broken_rules, expected_reward, load_mission, Mission, solve, TimeLimit
from botohe_planner.search.settings import usable_cores

# PyVRP works in whole numbers. A prize must outweigh any distance, which only breaks ties.
_SCALE = 10_000
_PRIZE = 20 * _SCALE


def pyvrp_reward(mission: Mission, seconds: float, seed: int) -> float:
    """Return the reward of PyVRP's plan, as our own model judges it."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model, nodes = pyvrp.Model(), [mission.nodes[0], mission.nodes[-1], *mission.nodes[1:-1]]
    points = [node.position or (0, 0, 0) for node in nodes]
    start, end = (model.add_depot(*point[:2]) for point in points[:2])
    for node, point in zip(nodes[2:], points[2:]):
        model.add_client(*point[:2], prize=round(node.reward * _PRIZE), required=False)
    model.add_vehicle_type(len(mission.robots), start_depot=start, end_depot=end,
                           max_distance=math.floor((mission.robots[0].range or 0) * _SCALE))
    for source, here in zip(model.locations, points):
        for target, there in zip(model.locations, points):
            model.add_edge(source, target, math.ceil(math.dist(here, there) * _SCALE))
    routes = model.solve(MaxRuntime(seconds), seed=seed, display=False).best.routes()
    visits = [[nodes[client].id for client in route] for route in routes]
    trails = {robot: [nodes[0].id, *stops, nodes[1].id]
              for robot, stops in zip(mission.robot, visits + [[]] * len(mission.robots))}
    return 0.0 if broken_rules(mission, trails) else expected_reward(mission, trails)


def main() -> None:
    parser = parser_for(__doc__, "Chao's files and published.csv")
    parser.add_argument('--seconds', type=float, default=3.0)
    given = parser.parse_args()
    published, cores = read_column(given.folder / 'published.csv'), usable_cores()
    rewards: dict[str, list[float]] = {}
    with ProcessPoolExecutor(cores) as pool:
        for name in published:
            mission = load_mission(given.folder / f'{name}.txt')
            rewards[name] = [solve(mission, TimeLimit(given.seconds)).plans[-1].expected_reward]
            if importlib.util.find_spec('pyvrp'):  # It uses one core, so it gets a run on each.
                rewards[name].append(max(pool.map(
                    pyvrp_reward, [mission] * cores, [given.seconds] * cores, range(cores))))
    shares = list(zip(*([reward / published[name] for reward in found]
                        for name, found in rewards.items())))
    print(hardware(), markdown(['Instance', 'Published', 'Ours', 'PyVRP'][:2 + len(shares)], [
        *([name, *(f'{reward:g}' for reward in (published[name], *found))]
          for name, found in rewards.items()),
        *([label, '', *(f'{measure(column):.2%}' for column in shares)]
          for label, measure in (('mean share', fmean), ('worst share', min)))]), sep='\n\n')


if __name__ == '__main__':
    main()
