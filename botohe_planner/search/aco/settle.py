"""Ends a move: if it looks good, builds the real trails, and keeps or undoes it."""
from ..core.archive import Archive, welcomes
from ..core.jit import kernel
from .bench import Bench
from .realize import realize
from .team import deposit, recount, save, unclaimed, withdraw
from .tour import holds


@kernel
def estimate(bench: Bench) -> tuple[float, float, float, int]:
    """Estimate the reward, survivors, effort and missing nodes of the team with its tours."""
    team = bench.team
    reward, survivors, effort, missing = team.reward, team.survivors, team.effort, team.missing
    for index in range(bench.open):
        tour = bench.tours[index]
        survivors += tour.stops[tour.size - 1].alive * bench.graph.robots[tour.robot].value
        reward += tour.brought
        effort += tour.effort
        for at in range(tour.size - 1):
            stop = tour.stops[at]
            if stop.collects:
                worth, first = unclaimed(team, stop.node), team.cover[stop.node].visitors == 0
                for earlier in range(index):
                    if holds(bench.tours[earlier], stop.node):
                        worth *= 1 - bench.tours[earlier].marks[stop.node].alive
                        first = False
                reward += worth * stop.alive * tour.shares[at]
                missing -= first and bench.graph.required[stop.node]
                tour.marks[stop.node].alive = stop.alive
        bench.work += 4 * tour.size
    return reward, survivors, effort, missing


@kernel
def _gain(bench: Bench, reward: float, survivors: float, effort: float) -> float:
    before = bench.before[0]
    return (reward - before.reward + bench.price * (survivors - before.survivors)
            - bench.effort_price * (effort - before.effort))


@kernel
def _looks_good(bench: Bench, least_gain: float) -> bool:
    reward, survivors, effort, missing = estimate(bench)
    before = bench.before[0]
    if missing != before.missing:
        return missing < before.missing
    if (abs(reward - before.reward) <= 1e-7 * reward and abs(survivors - before.survivors) <= 1e-7
            and abs(effort - before.effort) <= 1e-7 * effort):
        return False
    hoped = reward + bench.recipe.slack * bench.recipe.unit
    return (_gain(bench, hoped, survivors, effort) > least_gain
            or missing == 0 and welcomes(bench.archive, reward, survivors, effort))


@kernel
def offer(bench: Bench, finds: Archive) -> None:
    """Add the team's plan to a task's finds, if it would improve the front."""
    team = bench.team
    for exact in range(2):
        if (team.missing or not welcomes(bench.archive, team.reward, team.survivors, team.effort)
                or not welcomes(finds, team.reward, team.survivors, team.effort)):
            return
        if not exact:
            recount(team)
            bench.work += 6 * bench.graph.targets
    save(team, finds)
    bench.work += 200 + 50 * len(bench.graph.robots)


@kernel
def _trade_rows(bench: Bench) -> None:
    """Swap the open robots' rows with the spare ones."""
    row_of, spare = bench.team.row_of, len(bench.graph.robots)
    for index in range(bench.open):
        robot = bench.tours[index].robot
        row_of[robot], row_of[spare + index] = row_of[spare + index], row_of[robot]


@kernel
def _deposit_open(bench: Bench) -> None:
    for index in range(bench.open):
        robot = bench.tours[index].robot
        deposit(bench.team, bench.team.row_of[robot], robot)


@kernel
def settle(bench: Bench, finds: Archive, least_gain: float, trust_estimate: bool) -> bool:
    """End the move. It is kept if E[R] + μ · E[S] gains more than ``least_gain``.

    Visiting more of the required nodes comes before any gain.
    """
    team, before = bench.team, bench.before[0]
    built = bench.open > 0 and (not trust_estimate or _looks_good(bench, least_gain))
    for index in range(bench.open):
        spare = team.row_of[len(bench.graph.robots) + index]
        built = built and realize(bench, bench.tours[index], spare)
    if built:
        _trade_rows(bench)
        _deposit_open(bench)
        offer(bench, finds)
        if team.missing < before.missing or (
                team.missing == before.missing
                and _gain(bench, team.reward, team.survivors, team.effort) > least_gain):
            return True
        for index in range(bench.open):
            withdraw(team, team.row_of[bench.tours[index].robot])
        _trade_rows(bench)
    _deposit_open(bench)
    team.reward, team.survivors, team.effort = before.reward, before.survivors, before.effort
    return False
