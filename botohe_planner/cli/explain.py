"""botohe explain"""
import json
from typing import Any

from ..analysis.budgets import has_dose, has_timetables
from ..analysis.choice import Choice
from ..analysis.trade_off import has_risk
from ..formats import load_front
from ..model import Mission
from ..model.durations import duration
from ..model.elements import RADIO
from ..model.errors import InputError
from ..model.feasibility import Reason
from ..model.phrases import percent, some
from .listing import expectations, show_trails, team_dose
from .options import add_choice, add_command, add_front, Arguments, at_least
from .terminal import show, show_records, show_table, warn
from .what_if import show_hazards, show_sensitivity

_MOST_ROWS = 30
_MOST_DRAWS = 200_000_000

# The columns that hold words, and so are set to the left.
_WORDS = ('arc', 'place', 'node', 'unsent findings', 'backup', 'by', 'why')


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'explain', run)
    add_front(parser)
    add_choice(parser)
    parser.add_argument('--json', action='store_true', help='print JSON, for programs')
    parser.add_argument('--all', action='store_true', help='cut no list short')
    parser.add_argument('--runs', type=at_least(10), default=100_000, metavar='N',
                        help='simulated runs (default: 100000)')
    parser.add_argument('--seed', type=at_least(0), default=0, metavar='N', help='their seed')


def run(given: Arguments) -> None:
    """Show one plan's trails, its risks beyond the mean, and what it leaves out."""
    from ..analysis.explanation import explain

    choice, front = Choice.parse(given.choice), load_front(given.front)
    if given.runs > (most := _MOST_DRAWS // max(10, len(front.mission.robots))):
        raise InputError(f'--runs is {given.runs}; give at most {most} for this team')
    mission, plan = front.mission, choice.pick(front)
    facts = explain(front, plan, runs=given.runs, seed=given.seed)
    warn(facts['warnings'])
    if given.json:
        print(json.dumps(facts, indent=1))
        return
    show(f'Plan {plan.id}: expected reward {plan.expected_reward:.3f} of '
         f'{mission.total_reward:g}, {expectations(plan, 3)} of {len(plan.trails)}'
         + team_dose(plan))
    if meaning := choice.meaning(front):
        show(f'It is {meaning}.')
    _heading('Trails')
    show_trails(plan, whole=given.all)
    if is_risky := has_risk(mission):
        _show_risks(mission, facts)
    if facts['shared_hazards']:
        _heading('Shared hazards')
        show_hazards(mission, facts['shared_hazards'], whole=given.all)
    if is_risky or facts['sensitivity']['dose']:
        _heading('If the map is wrong')
        show_sensitivity(mission, facts['sensitivity'])
    _show_loss_sites(mission, facts)
    rows = None if given.all else _MOST_ROWS
    _show_list('Rewards visited', [_visit(mission, visit) for visit in facts['visits']], rows)
    _show_list('Rewards left out', [_omission(mission, node) for node in facts['left_out']],
               rows)
    _heading('Neighbours on the front')
    for side in ('safer', 'bolder'):
        show(f'next {side}: {_change(mission, facts[side])}')
    _heading('The model assumes')
    for assumption in facts['assumptions']:
        show(assumption)


def _heading(text: str) -> None:
    show()
    show(text)
    show('-' * len(text))


def _show_risks(mission: Mission, facts: dict[str, Any]) -> None:
    _heading('Robots that come back')
    show_table(('robots', 'chance', ''), [
        (str(number), percent(chance), '#' * round(40 * chance))
        for number, chance in reversed(list(enumerate(facts['survivor_distribution'])))], '>><')
    show(f'Every robot that is sent is lost with {percent(facts["all_lost"])}.')
    reward = facts['reward']
    _heading(f'Reward, from {reward["runs"]:,} simulated runs')
    show(f'5th percentile {reward["p5"]:.3f}, median {reward["p50"]:.3f}, 95th percentile '
         f'{reward["p95"]:.3f}; mean of the worst tenth {reward["worst_tenth_mean"]:.3f}')


def _objectives(mission: Mission) -> dict[str, str]:
    """Return the objectives that are worth showing, as their keys and in words."""
    keys = ['reward', 'value_kept', 'survivors'] if mission.has_values else ['reward', 'survivors']
    return {key: key.replace('_', ' ') for key in keys}


def _show_list(title: str, rows: list[dict[str, str]], most: int | None) -> None:
    _heading(f'{title}: {len(rows):,}')
    if rows:
        show_records(rows[:most], _WORDS)
    if most is not None and len(rows) > most:
        show(f'... and {len(rows) - most:,} more, which --all lists')


def _show_loss_sites(mission: Mission, facts: dict[str, Any]) -> None:
    sites = [*facts['costliest_arcs'], *facts['costliest_work']]
    if sites:
        _heading('The places that cost most' if mission.is_timed else 'The arcs that cost most')
        sites.sort(key=lambda site: -site['value_lost'])
        show_records([_loss_site(mission, site) for site in sites], _WORDS)


def _loss_site(mission: Mission, site: dict[str, Any]) -> dict[str, str]:
    place = f'work at {site["node"]}' if 'node' in site else f'{site["from"]} > {site["to"]}'
    if mission.is_timed:
        row = {'place': place, 'survival': f'{1 - site["loss_chance"]:.4g}'}
    else:
        survival = 1 - site['loss_chance'] if mission.shared_hazards else site['survival']
        row = {'arc': place, 'survival': f'{survival:.4g}'}
    row['robots lost'] = f'{site["expected_losses"]:.3f}'
    if mission.has_values:
        row['value lost'] = f'{site["value_lost"]:.3f}'
    row['reward lost'] = f'{site["reward_lost"] + 1e-12:.3f}'
    if mission.delivery == RADIO:
        row['unsent findings'] = some(site['carried'], 3)
    return row


def _visit(mission: Mission, visit: dict[str, Any]) -> dict[str, str]:
    row = {'node': visit['node'], 'reward': f'{visit["reward"]:g}'}
    if has_timetables(mission):
        when = 'never' if visit['counts_at'] is None else duration(visit['counts_at'])
        row |= {'sent at' if mission.delivery == RADIO else 'done at': when,
                'chance': percent(visit['chance']), 'expected': f'{visit["expected_reward"]:.3f}'}
    else:
        row['reached'] = percent(visit['chance'])
    robots = some(visit['robots'])
    return row | {'backup': 'yes' if visit['backup'] else 'no',
                  'by': f'{robots} (must_visit)' if visit['must_visit'] else robots}


def _omission(mission: Mission, node: dict[str, Any]) -> dict[str, str]:
    why = node['reason']
    if mission.is_timed or why != Reason.NOT_WORTH_THE_RISK.value:
        why += f': {node["detail"]}'
    if node['passed_by']:
        why = f'passed by {some(node["passed_by"], 3)}, but not worked; {why}'
    return {'node': node['node'], 'reward': f'{node["reward"]:g}', 'why': why}


def _signed(change: float) -> str:
    return f'{change:+.1g}' if 0 < abs(change) < 0.0005 else f'{change:+.3f}'


def _change(mission: Mission, change: dict[str, Any] | None) -> str:
    if change is None:
        return 'there is none'
    changes = (f'{name} {_signed(change[f"{key}_change"])}'
               for key, name in _objectives(mission).items())
    dose = [f'team dose {change["dose_change"]:+.3g}'] if has_dose(mission) else []
    parts = [', '.join([change['id'], *changes, *dose])]
    parts += [f'{verb} {some(change[key])}' for key, verb in (
        ('adds', 'adds'), ('drops', 'drops'), ('robots', 'changes the trail of')) if change[key]]
    return '; '.join(parts)
