"""Chao's instances against their published rewards, and against PyVRP 0.14 if it is installed."""
from concurrent.futures import ProcessPoolExecutor
import importlib.util
import math
from statistics import fmean

from common import hardware, markdown, parser_for, published_for

from botohe_planner import broken_rules, expected_reward, load_mission, Mission, solve, TimeLimit
from botohe_planner.search.settings import usable_cores

# PyVRP works in whole numbers, and weighs prizes against distance. Of 1, 3, 20 and 200 metres for
# a unit of reward, it does best with 1.
_SCALE = _PRIZE = 10_000


def pyvrp_reward(mission: Mission, seconds: float, seed: int) -> float:
    """Return the reward of PyVRP's plan, as our own model judges it."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model, nodes = pyvrp.Model(), mission.nodes
    points = [(node.position or (0, 0, 0))[:2] for node in nodes]
    places = [model.add_location(*point) for point in points]
    start, end = model.add_depot(places[0]), model.add_depot(places[-1])
    for node, place in zip(nodes[1:-1], places[1:-1]):
        model.add_client(place, prize=round(node.reward * _PRIZE), required=False)
    model.add_vehicle_type(len(mission.robots), start_depot=start, end_depot=end,
                           max_distance=math.floor((mission.robots[0].range or 0) * _SCALE))
    for source, here in zip(places, points):
        for target, there in zip(places, points):
            model.add_edge(source, target, math.ceil(math.dist(here, there) * _SCALE))
    routes = model.solve(MaxRuntime(seconds), seed=seed, display=False).best.routes()
    visits = [[nodes[stop.idx + 1].id for stop in route if stop.is_client()] for route in routes]
    trails = {robot: [nodes[0].id, *stops, nodes[-1].id]
              for robot, stops in zip(mission.robot, visits + [[]] * len(mission.robots))}
    return 0.0 if broken_rules(mission, trails) else expected_reward(mission, trails)


def main() -> None:
    parser = parser_for(__doc__, "Chao's files")
    parser.add_argument('--seconds', type=float, default=3.0)
    given = parser.parse_args()
    published, cores = published_for(given.folder, 'chao', '.txt'), usable_cores()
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
