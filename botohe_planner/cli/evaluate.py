"""botohe evaluate"""
from typing import Any

from ..analysis.choice import choose
from ..analysis.evaluation import compare, complete_trails
from ..analysis.survivors import all_return
from ..analysis.trade_off import has_risk, TradeOff
from ..analysis.wording import amount
from ..formats import load_front
from ..formats.trails_file import load_trails
from ..model import broken_rules, Front, InputError, Plan
from ..model.phrases import percent
from ..model.rules import unwalkable
from .listing import expectations, show_required, show_trails, team_dose
from .options import add_choice, add_command, add_mission, Arguments, mission_of
from .searching import add_search, run_search, search_of
from .terminal import show, warn


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'evaluate', run)
    add_mission(parser)
    parser.add_argument('plan', metavar='PLAN',
                        help='a YAML or JSON mapping of robots to lists of nodes (or to '
                             '{nodes, work, waits, reloads, recharges}), or a front file, from '
                             'which CHOICE picks a plan')
    add_choice(parser)
    parser.add_argument('--front', metavar='FRONT.json',
                        help='compare with this front instead of searching for one')
    add_search(parser)


def run(given: Arguments) -> None:
    """Score your own trails, name the rules that they break, and compare them with the front."""
    search_of(given)
    mission, written = mission_of(given), load_trails(given.plan)
    front = load_front(given.front) if given.front else None
    if front is not None and front.mission != mission:
        raise InputError(f'{given.front}: this front is for another mission; leave --front out')
    if isinstance(written, Front):
        front = front or (written if written.mission == mission else None)
        written = choose(written, given.choice).nodes_by_robot
    trails = complete_trails(mission, written)
    warn(f'{robot} has no trail, so it takes its safest'
         for robot in trails if robot not in written)
    broken = [f'{given.plan}: {rule}' for rule in broken_rules(mission, trails)]
    if unwalkable(mission, trails):
        raise InputError(*broken)
    plan = Plan.from_trails(mission, trails)
    show(f'plan {plan.id}: expected reward {plan.expected_reward:.6f}, {expectations(plan, 6)}; '
         f'all return with {percent(all_return(plan))}{team_dose(plan)}')
    show_trails(plan)
    show_required(plan, 'it')
    if broken:
        raise InputError(*broken)
    _show_comparison(plan, front or run_search(mission, given))


def _show_comparison(plan: Plan, front: Front) -> None:
    standing = compare(plan, front)
    axis = TradeOff.of(plan.mission, front.dose_cost)
    if axis.kind == 'kept':
        cost = 'risk'
    else:
        cost = 'risk and dose together' if has_risk(plan.mission) else 'dose'
    if richer := standing.more_reward:
        show(f'dominated: for no more {cost}, {richer} brings '
             f'{richer.expected_reward - plan.expected_reward:.4g} more reward')
    if standing.safer:
        show(f'dominated: for no less reward, {standing.safer} '
             f'{_savings(plan, standing.safer, with_dose=axis.kind != "kept")}')
    if not (standing.more_reward or standing.safer):
        show('it is on the front' if standing.on_front
             else 'no plan of the front beats it, so it would join the front')


def _savings(plan: Plan, safer: Plan, *, with_dose: bool) -> str:
    """Say how a safer plan differs. Where dose has a price, one of the two may be worse."""
    gain, parts = safer.expected_value_kept - plan.expected_value_kept, []
    if gain > 0:
        parts.append(f'keeps {gain:.4g} more value' if plan.mission.has_values
                     else f'saves {gain:.4g} robots')
    elif gain < 0:
        parts.append(f'loses {-gain:.4g} more {"value" if plan.mission.has_values else "robots"}')
    if with_dose:
        parts.append(f'takes a team dose of {amount("dose", safer.dose)}, against '
                     f'{amount("dose", plan.dose)}')
    return ' and '.join(parts)
