"""Ends a move: if it looks good, builds the real trails, and keeps or undoes it."""
from ..core.archive import Archive, welcomes
from ..core.jit import inlined, kernel
from .realize import realize
from .survey import take_turns
from .team import deposit, recount, rescore, save, spare_row, withdraw
from .workspace import estimate, Workspace

# Estimates that differ by no more than this are of the same plan.
_ROUNDING = 1e-7


@kernel
def _gain(space: Workspace, reward: float, survivors: float, effort: float) -> float:
    before = space.before
    return (reward - before.reward + space.price * (survivors - before.survivors)
            - space.effort_price * (effort - before.effort))


@kernel
def _looks_good(space: Workspace, least_gain: float) -> bool:
    reward, survivors, effort, missing = estimate(space)
    reward, survivors = reward + space.bias.reward, survivors + space.bias.survivors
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
    rescore(space.team, exactly=True)
    space.work += 6 * space.graph.targets
    if _is_news(space, finds):
        save(space.team, finds)
        space.work += 200 + 50 * len(space.graph.robots)
    rescore(space.team, exactly=False)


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
        rescore(space.team, exactly=False)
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
    space.work, team.claims.work = space.work + team.claims.work, 0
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
