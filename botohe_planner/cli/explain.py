"""botohe explain"""
import json
from typing import Any

from ..analysis.choice import Choice
from ..formats import load_front
from ..model.errors import InputError, some
from .listing import show_trail
from .options import add_choice, add_command, add_front, Arguments, at_least
from .terminal import percent, show, show_table, warn

_MOST_ROWS = 30
_MOST_DRAWS = 200_000_000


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
    facts = explain(front, choice.pick(front), runs=given.runs, seed=given.seed)
    warn(facts['warnings'])
    if given.json:
        print(json.dumps(facts, indent=1))
        return
    show(f'Plan {facts["id"]}: expected reward {facts["expected_reward"]:.3f} of '
         f'{facts["total_reward"]:g}, expected survivors {facts["expected_survivors"]:.3f} of '
         f'{len(facts["trails"])}')
    _heading('Trails')
    for trail in facts['trails']:
        show_trail(**trail, whole=given.all)
    _show_risks(facts)
    _show_nodes(facts, None if given.all else _MOST_ROWS)
    _heading('Neighbours on the front')
    for side in ('safer', 'bolder'):
        show(f'next {side}: {_change(facts[side])}')
    _heading('The model assumes')
    for assumption in facts['assumptions']:
        show(assumption)


def _heading(text: str) -> None:
    show()
    show(text)
    show('-' * len(text))


def _show_risks(facts: dict[str, Any]) -> None:
    _heading('Robots that come back')
    show_table(('robots', 'chance', ''), [
        (str(number), percent(chance), '#' * round(40 * chance))
        for number, chance in reversed(list(enumerate(facts['survivor_distribution'])))], '>><')
    reward, doubled = facts['reward'], facts['double_risk']
    _heading(f'Reward, from {reward["runs"]:,} simulated runs')
    show(f'5th percentile {reward["p5"]:.3f}, median {reward["p50"]:.3f}, 95th percentile '
         f'{reward["p95"]:.3f}; mean of the worst tenth {reward["worst_tenth_mean"]:.3f}')
    _heading('If every risk is twice what the map says (each survival squared)')
    show(f'expected reward {doubled["expected_reward"]:.3f}, '
         f'expected survivors {doubled["expected_survivors"]:.3f}')
    if facts['costliest_arcs']:
        _heading('The arcs that cost most')
        show_table(('arc', 'survival', 'robots lost', 'reward lost'), [
            (f'{arc["from"]} > {arc["to"]}', f'{arc["survival"]:.4g}',
             f'{arc["expected_losses"]:.3f}', f'{arc["reward_lost"] + 1e-12:.3f}')
            for arc in facts['costliest_arcs']], '<>>>')


def _show_nodes(facts: dict[str, Any], most: int | None) -> None:
    visits = [(visit['node'], f'{visit["reward"]:g}', percent(visit['chance']),
               'yes' if visit['backup'] else 'no',
               some(visit['robots']) + ' (must_visit)' * visit['must_visit'])
              for visit in facts['visits']]
    left = [(node['node'], f'{node["reward"]:g}', node['reason'] + (
        '' if node['reason'] == 'not worth the risk' else f': {node["detail"]}'))
        for node in facts['left_out']]
    for title, head, rows, align in (
            ('Rewards visited', ('node', 'reward', 'reached', 'backup', 'by'), visits, '<>><<'),
            ('Rewards left out', ('node', 'reward', 'why'), left, '<><')):
        _heading(f'{title}: {len(rows):,}')
        if rows:
            show_table(head, rows[:most], align)
        if most is not None and len(rows) > most:
            show(f'... and {len(rows) - most:,} more, which --all lists')


def _change(change: dict[str, Any] | None) -> str:
    if change is None:
        return 'there is none'
    parts = [f'{change["id"]}, reward {change["reward_change"]:+.3f}, '
             f'survivors {change["survivors_change"]:+.3f}']
    parts += [f'{verb} {some(change[key])}' for key, verb in (
        ('adds', 'adds'), ('drops', 'drops'), ('robots', 'changes the trail of')) if change[key]]
    return '; '.join(parts)
