"""Shifts with recharges and reloads, against PyVRP 0.14 if installed; and a hospital's rounds."""
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
import importlib.util
from pathlib import Path
from statistics import fmean

from common import hardware, markdown, parser_for
from shift_families import kits, rounds

from botohe_planner import (
    broken_rules,
    expected_reward,
    load_mission,
    Mission,
    Plan,
    Robot,
    Route,
    solve,
    TimeLimit,
)
from botohe_planner.model.durations import duration
from botohe_planner.model.paths import Paths
from botohe_planner.search import load_kernels
from botohe_planner.search.settings import usable_cores

# PyVRP weighs prizes against distance.
_PRIZE = 1000

# The hospital's base, its eight hours, and the seconds of a swap and of a slow charge.
_BASE, _DAY = (0.0, 12.0), 8 * 3600
_RECHARGES = {'swaps of 5 min': 300, 'a charger of 40 min': 2400}

#: A robot's stops in order: a node, and whether it works there and does not refill.
Stops = list[tuple[str, bool]]


def pyvrp_reward(mission: Mission, seconds: float, seed: int) -> float:
    """Return the reward of PyVRP's plan, as our own model judges it.

    The robots must be alike, and times whole seconds. PyVRP has no battery, so each full charge
    that a robot has time for is a vehicle of its own.
    """
    import pyvrp
    from pyvrp.stop import MaxRuntime

    robot, paths, model = mission.robots[0], Paths(mission), pyvrp.Model()
    places = {node.id: model.add_location(*(node.position or (0, 0))[:2])
              for node in mission.nodes}
    home = model.add_depot(places[mission.base])
    depots = [model.add_depot(places[name], service_duration=round(robot.reload_time))
              for name in mission.depots]
    targets = [node for node in mission.nodes if node.reward]
    for node in targets:
        model.add_client(places[node.id], delivery=round(node.demand), required=False,
                         prize=round(node.reward * _PRIZE), service_duration=round(node.dwell))
    deadline, swap = mission.deadline or 0.0, robot.recharge_time or 0.0
    charges = int((deadline + swap) // (robot.endurance + swap)) if robot.endurance else 1
    model.add_vehicle_type(
        len(mission.robots) * charges, capacity=round(robot.capacity), start_depot=home,
        end_depot=home, tw_late=round(robot.endurance or deadline), reload_depots=depots)
    for goal in places:
        for source, reach in paths.tree(robot, goal, least='seconds').reach.items():
            model.add_edge(places[source], places[goal], *[round(reach.seconds)] * 2)
    stations = [mission.base, *mission.depots]
    team: dict[str, Stops] = {name: [] for name in mission.robot}
    best = model.solve(MaxRuntime(seconds), seed=seed, display=False).best
    for number, route in enumerate(best.routes()):
        team[mission.robots[number // charges].name] += [
            (targets[stop.idx].id, True) if stop.is_client() else (stations[stop.idx], False)
            for stop in list(route)[1:]]
    trails = {name: _route(paths, robot, stops) for name, stops in team.items()}
    return 0.0 if broken_rules(mission, trails) else expected_reward(mission, trails)


def _route(paths: Paths, robot: Robot, stops: Stops) -> Route:
    nodes, work, refills = [paths.mission.base], [], []
    for node, works in stops:
        nodes += paths.tree(robot, node, least='seconds').path(nodes[-1])[1:]
        (work if works else refills).append(len(nodes) - 1)
    if robot.endurance:
        return Route(nodes, work, recharges=refills[:-1])
    return Route(nodes, work, reloads=refills[:-1])


def boldest_plans(mission: Mission, seconds: float, seeds: int) -> list[Plan]:
    """Return the plan with most reward of each seed's search."""
    plans = [solve(mission, TimeLimit(seconds), seed=seed).plans[-1] for seed in range(seeds)]
    if broken := [rule for plan in plans for rule in broken_rules(mission, plan.nodes_by_robot)]:
        raise SystemExit(broken[0])
    return plans


def _mean_and_worst(rewards: list[float]) -> str:
    return f'{fmean(rewards):.1f} ({min(rewards):g})'


def compared(missions: list[Mission], limits: list[float], seeds: int) -> str:
    """Set our rewards against PyVRP's in the first limit. It uses one core, so it runs on each."""
    cores, rows = usable_cores(), []
    with ProcessPoolExecutor(cores) as pool:
        for mission in missions:
            ours = [_mean_and_worst([plan.expected_reward
                                     for plan in boldest_plans(mission, seconds, seeds)])
                    for seconds in limits]
            theirs = ''
            if importlib.util.find_spec('pyvrp'):
                runs = pool.map(pyvrp_reward, [mission] * cores, [limits[0]] * cores, range(cores))
                theirs = f'{max(runs):g}'
            rows.append([mission.name, *ours, theirs])
    return markdown(['Mission', *(f'Ours, {seconds:g} s' for seconds in limits),
                     f'PyVRP, {limits[0]:g} s'], rows)


def hospital(floor: Path, points: Path, seconds: float, seeds: int) -> Iterator[list[str]]:
    """Yield what three robots of 20 min do in eight hours, with room for one at the charger."""
    site = load_mission(floor, targets=points, base_at=_BASE)
    nodes = [replace(node, charger=1) if node.id == site.base else node for node in site.nodes]
    for name, recharge_time in _RECHARGES.items():
        robots = [Robot(f'robot_{number}', speed=0.5, endurance=1200, recharge_time=recharge_time)
                  for number in (1, 2, 3)]
        mission = site.replace(nodes=nodes, robots=robots, deadline=_DAY)
        plans = boldest_plans(mission, seconds, seeds)
        yield [name, _mean_and_worst([plan.expected_reward for plan in plans]),
               duration(max(walk.seconds for plan in plans for walk in plan.walks))]


def main() -> None:
    parser = parser_for(__doc__, 'rounds.yaml, kits.yaml and hospital_points.csv')
    parser.add_argument('--hospital', type=Path, help="the hospital's occupancy map")
    parser.add_argument('--seconds', type=float, nargs='+', default=[3.0, 10.0])
    parser.add_argument('--seeds', type=int, default=3)
    parser.add_argument('--generated', type=int, nargs='*', default=[7, 8],
                        help='the seeds of generated missions; the search was tuned on 1 to 3')
    given = parser.parse_args()
    load_kernels()
    missions = [load_mission(given.folder / f'{name}.yaml').replace(name=name)
                for name in ('rounds', 'kits')]
    missions += [kind(seed) for kind in (rounds, kits) for seed in given.generated]
    print(hardware(), compared(missions, given.seconds, given.seeds), sep='\n\n')
    if given.hospital:
        print(markdown(['One robot at a time', 'Inspections of 120', 'Latest end'], hospital(
            given.hospital, given.folder / 'hospital_points.csv', given.seconds[0], given.seeds)))


if __name__ == '__main__':
    main()
