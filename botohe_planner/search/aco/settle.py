"""Ends a move: if it looks good, builds the real trails, and keeps or undoes it."""
from ..core.archive import Archive, welcomes
from ..core.jit import inlined, kernel
from .realize import realize
from .survey import take_turns
from .team import deposit, recount, save, spare_row, unclaimed, withdraw
from .tour import holds
from .workspace import Workspace

# Estimates that differ by no more than this are of the same plan.
_ROUNDING = 1e-7


@kernel
def estimate(space: Workspace) -> tuple[float, float, float, int]:
    """Estimate the reward, survivors, effort and missing nodes of the team with its tours."""
    team = space.team
    reward, survivors, effort, missing = team.reward, team.survivors, team.effort, team.missing
    for index in range(space.open):
        tour = space.tours[index]
        who = space.graph.robots[tour.robot]
        survivors += tour.stops[tour.size - 1].alive * who.value - who.dose_price * tour.dose
        reward += tour.brought
        effort += tour.effort
        for at in range(tour.size - 1):
            stop = tour.stops[at]
            if stop.collects:
                worth, first = unclaimed(team, stop.node), team.cover[stop.node].visitors == 0
                for earlier in range(index):
                    if holds(space.tours[earlier], stop.node):
                        worth *= 1 - space.tours[earlier].marks[stop.node].alive
                        first = False
                reward += worth * stop.alive * tour.shares[at]
                missing -= first and space.graph.required[stop.node]
                tour.marks[stop.node].alive = stop.alive
        space.work += 4 * tour.size
    return reward, survivors, effort, missing


@kernel
def _gain(space: Workspace, reward: float, survivors: float, effort: float) -> float:
    before = space.before
    return (reward - before.reward + space.price * (survivors - before.survivors)
            - space.effort_price * (effort - before.effort))


@kernel
def _looks_good(space: Workspace, least_gain: float) -> bool:
    reward, survivors, effort, missing = estimate(space)
    before = space.before
    if missing != before.missing:
        return missing < before.missing
    if (abs(reward - before.reward) <= _ROUNDING * reward
            and abs(survivors - before.survivors) <= _ROUNDING
            and abs(effort - before.effort) <= _ROUNDING * effort):
        return False
    hoped = reward + space.tuning.slack * space.tuning.unit
    return (_gain(space, hoped, survivors, effort) > least_gain
            or missing == 0 and welcomes(space.archive, reward, survivors, effort))


@inlined
def _is_news(space: Workspace, finds: Archive) -> bool:
    team = space.team
    return (team.missing == 0 and welcomes(space.archive, team.reward, team.survivors, team.effort)
            and welcomes(finds, team.reward, team.survivors, team.effort))


@kernel
def offer(space: Workspace, finds: Archive) -> None:
    """Add the team's plan to a task's finds, if it would improve the front."""
    if not _is_news(space, finds):
        return
    recount(space.team)  # It may be news only by the rounding that moves have piled up.
    space.work += 6 * space.graph.targets
    if _is_news(space, finds):
        save(space.team, finds)
        space.work += 200 + 50 * len(space.graph.robots)


@kernel
def trade_rows(space: Workspace) -> None:
    """Swap the open robots' rows with the spare ones."""
    row_of, spare = space.team.row_of, len(space.graph.robots)
    for index in range(space.open):
        robot = space.tours[index].robot
        row_of[robot], row_of[spare + index] = row_of[spare + index], row_of[robot]


@kernel
def _deposit_open(space: Workspace) -> None:
    for index in range(space.open):
        robot = space.tours[index].robot
        deposit(space.team, space.team.row_of[robot], robot)


@kernel
def _can_queue(space: Workspace) -> bool:
    """Give the robots their turns at the chargers, and tell whether all keep their limits."""
    if not space.graph.has_queues:
        return True
    for robot in range(len(space.graph.robots)):
        space.work += 3 * space.team.rows[space.team.row_of[robot]].size
    return take_turns(space.team)


@kernel
def settle(space: Workspace, finds: Archive, least_gain: float, trust_estimate: bool) -> bool:
    """End the move. It is kept if E[R] + μ · E[S] gains more than ``least_gain``.

    Visiting more of the required nodes comes before any gain.
    """
    team, before = space.team, space.before
    built = space.open > 0 and (not trust_estimate or _looks_good(space, least_gain))
    for index in range(space.open):
        built = built and realize(space, space.tours[index], spare_row(team, index))
    if built:
        trade_rows(space)
        _deposit_open(space)
        if _can_queue(space):
            offer(space, finds)
            if team.missing < before.missing or (
                    team.missing == before.missing
                    and _gain(space, team.reward, team.survivors, team.effort) > least_gain):
                return True
        for index in range(space.open):
            withdraw(team, team.row_of[space.tours[index].robot])
        trade_rows(space)
    _deposit_open(space)
    if built:
        _can_queue(space)
    team.reward, team.survivors, team.effort = before.reward, before.survivors, before.effort
    return False
