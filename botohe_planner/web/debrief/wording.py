"""The words that the debrief's page and its summary in a terminal share."""
from ...control.state.terms import Limit
from ...control.status.snapshot import SILENT
from ...model.phrases import percent
from .account import Debrief
from .budgets import Budget
from .outcome import Odds
from .robots import AWAY, RobotAccount
from .troubles import FORGOTTEN

_FATES = {'home': 'home', 'lost': 'lost', 'aborted': 'aborted, not home', 'out': 'not home',
          'stayed': 'did not leave', 'found': 'given up, but heard again'}


def fate_in_words(debrief: Debrief, robot: RobotAccount) -> str:
    """Say what became of a robot, or that this is not known."""
    is_forgotten = any(trouble.code == FORGOTTEN for trouble in debrief.troubles)
    if robot.fate in AWAY and (is_forgotten or robot.spans[-1].activity == SILENT):
        return 'aborted, place not known' if robot.fate == 'aborted' else 'not known'
    return _FATES[robot.fate]


def remarks_on(robot: RobotAccount, budget: Budget) -> list[str]:
    """Say how far a robot's figure can be trusted."""
    remarks = ['most on one charge'] if budget.of_a_charge else []
    if budget.used is not None and not budget.is_whole:
        is_running = robot.fate in AWAY and not robot.untold
        remarks.append('so far' if is_running else 'part not known')
    if budget.used is not None and budget.key == Limit.MAX_DOSE:
        measured = 'partly measured' if robot.untold else 'measured'
        remarks.append(measured if robot.dose_is_measured else 'reckoned')
    return remarks


def verdict(debrief: Debrief) -> list[str]:
    """Say how likely the outcome was: in one sentence, and then what that rests on."""
    outcome, odds = debrief.outcome, debrief.outcome.odds
    if odds is None:
        return []
    has_lost_some = odds.survivors_left < len(odds.survivors) - 1
    losses = [_chance_of_the_losses(odds)] if has_lost_some else []
    if odds.so_poor is None or odds.so_little_reward is None:
        why = 'how the mission ended is not known' if debrief.is_final else 'it is not over'
        return [f'There is no verdict on the mission, since {why}.', *losses]
    if odds.so_poor < 1:
        lead = f'The chance of so poor an outcome, or worse, was {_by_runs(odds.so_poor, odds)}.'
    elif debrief.troubles:
        lead = 'The reward is what the first plan was to bring, but see what went wrong.'
    else:
        lead = 'The first plan could have done no better.'
    grounds = [
        f'A lost robot of value 1 weighs as much as a reward of {outcome.robot_cost:.3g}.'
        if outcome.robot_cost else 'The odds weigh reward alone, as the plan did.',
        f'The chance of this reward or less was {_by_runs(odds.so_little_reward, odds)}.', *losses]
    if abs(odds.comparable_reward - outcome.reward) > 0.005 * outcome.reward:
        grounds.append(
            f"At the plan's own times and rewards, it collected {odds.comparable_reward:,.2f}.")
    if any(robot.broken_limits for robot in debrief.robots):
        grounds.append('The odds take no account of broken limits.')
    if any(entry.verb and entry.code != 'mission_began' and entry.mission_id and not entry.refusal
           for entry in debrief.timeline):
        grounds.append(
            'These are the odds of the first plan, without the orders and changes that followed.')
    elif odds.so_poor < 0.05:
        grounds.append('That is rare: the map may be wrong, which "botohe learn" weighs.')
    return [lead, ' '.join(grounds)]


def _chance_of_the_losses(odds: Odds) -> str:
    chance = odds.so_few_survivors
    if not chance:
        return 'The first plan put fewer robots at risk than were lost.'
    return f'The chance of losing this many robots or more was {percent(chance)}.'


def _by_runs(chance: float, odds: Odds) -> str:
    return percent(chance) if chance else f'less than 1 in {odds.runs:,}'
