"""How often a proposal can still be dispatched after the operator has thought for a minute."""
from collections import Counter
import itertools
import random
from statistics import fmean

from common import hardware, markdown, mission_in, parser_for
from replanning import COSTS, dispatched, replan

from botohe_planner import choose, Front, InputError, IterationLimit, solve
from botohe_planner.control.site.edits import Edit

THINKING_SECONDS = 60


def trial(front: Front, seed: int) -> tuple[str, float]:
    """Upset a mission at a random time. Returns what became of the proposal, and what it kept.

    The upset is a robot declared lost, an arc ahead of one closed, or a reward raised. Robots go
    on driving, and being lost, while the operator thinks.
    """
    draw, cost = random.Random(seed), COSTS['office']
    world = dispatched(front, cost, seed, auto_replan=False)
    for _ in range(draw.randint(20, 300)):
        world.step()
    if not (moving := [robot for robot in world.snapshot.robots if robot.state == 'moving']):
        return 'no proposal', 0.0
    robot = draw.choice(moving)
    if seed % 3 == 0:
        world.controller.command('declare_lost', [robot.robot])
    elif seed % 3 == 1:
        ahead = draw.randrange(len(robot.remaining) - 1)
        world.controller.update_map(Edit(*robot.remaining[ahead:ahead + 2], close=True))
    else:
        world.controller.update_map(Edit(node=draw.choice(front.mission.nodes).id, reward=20))
    world.search = replan
    world.think()
    world.search, result = None, world.controller.searches.catalogue.result
    if result is None or result.front is None:
        return 'no proposal', 0.0
    plan = choose(result.front, draw.choice(['knee', f'robot_cost={cost}']))
    for _ in range(THINKING_SECONDS):
        world.step()
    try:
        world.select(plan.id, replace=True)
    except InputError:
        return 'refused', 0.0
    now = {robot.robot: robot.survival for robot in world.snapshot.robots if robot.state != 'lost'}
    return 'dispatched', min((now[trail.robot] / trail.survival for trail in plan.trails
                              if trail.robot in now), default=1.0)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument('--trials', type=int, default=100)
    parser.add_argument('--first-seed', type=int, default=0)
    given = parser.parse_args()
    front = solve(mission_in(given.folder, 'office'), IterationLimit(150))
    trials = (trial(front, seed) for seed in itertools.count(given.first_seed))
    results = list(itertools.islice(
        (result for result in trials if result[0] != 'no proposal'), given.trials))
    kept = [share for outcome, share in results if outcome == 'dispatched']
    print(hardware(), markdown(['Outcome', 'Trials'], Counter(
        outcome for outcome, _ in results).most_common()),
        f'The worst-off robot keeps {fmean(kept):.1%} of the survival that was shown on average, '
        f'and {min(kept):.1%} at least.', sep='\n\n')


if __name__ == '__main__':
    main()
