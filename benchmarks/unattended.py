"""Missions on a site that is worse than its map, with nobody at the console: limits and reward."""
import argparse
from dataclasses import dataclass, replace
import random
from statistics import fmean

from common import hardware, markdown, mission_in, parser_for

from botohe_planner import Front, IterationLimit, Mission, Plan, solve
from botohe_planner.control.planning.replanning import Request
from botohe_planner.control.state.policy import Policy
from botohe_planner.execution.protocol import FactKind, FINISHED
from botohe_planner.execution.readings import MIN_BATTERY
from botohe_planner.execution.simulation import SimulatedRobot
from botohe_planner.model import Robot
from botohe_planner.model.walk import walk
from botohe_planner.study.rehearsal import Rehearsal

STEP_SECONDS = 8.0
ITERATIONS = 20

# The search for one who knew the truth takes longer than a mission, so missions share a truth.
MISSIONS_A_TRUTH = 5


@dataclass(frozen=True)
class Truth:
    speed: float
    dose_factor: float
    drain_factor: float

    @classmethod
    def drawn(cls, seed: int) -> 'Truth':
        draw = random.Random(seed)
        return cls(draw.uniform(0.7, 1), draw.uniform(1, 3), draw.uniform(1, 3))

    def known(self, mission: Mission) -> Mission:
        """Return the mission as one who knew the truth would pose it."""
        return mission.replace(robots=[replace(
            robot, speed=robot.speed * self.speed,
            max_dose=robot.max_dose and robot.max_dose / self.dose_factor,
            endurance=robot.endurance and robot.endurance / self.drain_factor)
            for robot in mission.robots])


def boldest(mission: Mission) -> Plan:
    return solve(mission, IterationLimit(ITERATIONS), threads=1).plans[-1]


def replan(request: Request) -> Front:
    return request.answer(lambda problem: solve(
        problem.mission, IterationLimit(3), threads=1, warm_start=problem.warm_start,
        forbidden=problem.forbidden))


def share_if_driving_on(known: Mission, plan: Plan) -> float:
    """Return the greatest share of a limit that the whole trails would take."""
    shares = [0.0]
    for trail in plan.trails:
        walked = walk(known, robot := known.robot[trail.robot], trail.route)
        shares += [used / limit for used, limit in (
            (walked.seconds, known.time_limit(robot)), (walked.dose, robot.max_dose)) if limit]
    return max(shares)


def share_used(mission: Mission, robot: Robot, true: SimulatedRobot) -> float:
    """Return the greatest share of a limit that a robot has used, by the simulator's record."""
    if not true.record:
        return 0.0
    first, last = true.record[0], true.record[-1]
    set_off = next((it for it in true.record if it.fact.kind is FactKind.DEPARTED), last)
    uses = ((last.fact.seconds, mission.deadline), (last.clock - set_off.clock, robot.endurance),
            (true.dose - first.dose, robot.max_dose), (1 - true.battery, 1 - MIN_BATTERY))
    return max(used / limit for used, limit in uses if limit)


def fly(
    plan: Plan, truth: Truth, seed: int, auto_replan: bool, radio_range: float = 0.0,
) -> tuple[float, float]:
    """Return the reward, and the greatest share of a limit. One who is lost may stay silent."""
    mission = plan.mission
    world = Rehearsal(mission, policy=Policy(auto_replan=auto_replan), seed=seed,
                      radio_range=radio_range, **vars(truth))
    world.step()
    world.select(world.controller.submit(plan.nodes_by_robot).plan.id)
    robots, steps_at_rest = dict(world.robots), 0
    while world.controller.state.run is not None and steps_at_rest < 5:
        world.search = replan if auto_replan and world.controller.searches.is_automatic else None
        world.step(STEP_SECONDS)
        is_over = all(it.follower.is_lost or it.report(world.now).state == FINISHED
                      for it in robots.values())
        steps_at_rest = steps_at_rest + 1 if is_over else 0
        if world.now > 3 * (mission.deadline or 0.0):
            raise SystemExit(f'mission {seed} on {mission.name} does not end')
    return world.snapshot.reward_collected, max(
        share_used(mission, mission.robot[name], true) for name, true in robots.items())


def overruns(shares: list[float]) -> list[object]:
    return [sum(share > 1.02 for share in shares), f'{max(shares):.1%}']


def rows(mission: Mission, given: argparse.Namespace) -> list[list[object]]:
    plan = boldest(mission)
    truths = [Truth.drawn(seed // MISSIONS_A_TRUTH) for seed in range(given.missions)]
    best = {truth: boldest(truth.known(mission)).expected_reward for truth in set(truths)}
    rewards, shares = zip(*(fly(plan, truth, seed, given.auto_replan, given.radio_range)
                            for seed, truth in enumerate(truths)))
    driving_on = [share_if_driving_on(truth.known(mission), plan) for truth in truths]
    return [[mission.name, 'driving on', *overruns(driving_on), ''],
            [mission.name, 'keeping limits', *overruns(list(shares)),
             f'{fmean(rewards) / fmean(map(best.__getitem__, truths)):.1%}']]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--maps', nargs='+', default=['pump_house', 'reactor'])
    parser.add_argument('--missions', type=int, default=250, help='on each map')
    parser.add_argument('--auto-replan', action='store_true', help='which the defaults leave off')
    parser.add_argument('--radio-range', type=float, default=0.0, help="the simulator's")
    given = parser.parse_args()
    print(hardware())
    print(markdown(
        ['Map', 'Robots', 'Missions over a limit by 2%', 'Most used of a limit', 'Reward'],
        [row for name in given.maps for row in rows(mission_in(given.folder, name), given)]))


if __name__ == '__main__':
    main()
