"""Fronts and trails as text."""
from collections.abc import Callable, Sequence

from ..analysis.budgets import has_dose, has_timetables, is_idle, usages
from ..analysis.survivors import all_return
from ..analysis.timetable import doings, timetable
from ..analysis.wording import amount
from ..model import Front, Mission, Plan, Walk
from ..model.durations import duration
from ..model.phrases import count, percent
from .terminal import record_lines, show, show_records, show_table

_ROWS = 11
_MOST_NODES = 120
_MOST_STOPS = 40


def show_front(front: Front, *, whole: bool = False) -> None:
    """Print a front: all of it, or a few plans spread across it, with the knee marked."""
    plans = list(front)
    if not whole and len(plans) > _ROWS:
        low, high = plans[0].expected_reward, plans[-1].expected_reward
        wanted = [low + (high - low) * step / (_ROWS - 2) for step in range(_ROWS - 1)]
        ids = {min(plans, key=lambda plan: abs(plan.expected_reward - reward)).id
               for reward in wanted}
        plans = [plan for plan in plans if plan.id in ids or plan is front.knee]
    show(f'{front.mission}; {front}')
    columns = _columns(front.mission)
    show_table(('plan', *columns, ''), [
        (plan.id, *(cell(plan) for cell in columns.values()),
         '<- knee' if plan is front.knee else '')
        for plan in plans], f'<{">" * len(columns)}<')
    if front.mission.is_timed:
        show()
        _show_team(front.knee, 'at the knee')
    show_required(front.knee, 'the knee')


def _columns(mission: Mission) -> dict[str, Callable[[Plan], str]]:
    columns: dict[str, Callable[[Plan], str]] = {
        'reward': lambda plan: f'{plan.expected_reward:.3f}'}
    if mission.has_values:
        columns[f'value kept of {mission.total_value:g}'] = (
            lambda plan: f'{plan.expected_value_kept:.3f}')
    columns['survivors'] = lambda plan: f'{plan.expected_survivors:.3f}'
    columns['all return'] = lambda plan: percent(all_return(plan))
    if has_timetables(mission):
        columns['duration'] = lambda plan: duration(
            max(trail.seconds or 0.0 for trail in plan.trails))
    if has_dose(mission):
        columns['most dose'] = lambda plan: amount(
            'dose', max(trail.dose or 0.0 for trail in plan.trails))
    return columns


def _show_team(plan: Plan, title: str) -> None:
    """Print a row for each robot, with what it uses against its budgets."""
    mission = plan.mission
    rows = [{
        title: walk.robot.name,
        **({'value': f'{walk.robot.value:g}'} if mission.has_values else {}),
        'survival': f'{walk.survival:.3f}', 'targets': str(len(walk.work)),
        **{'duration' if measure == 'seconds' else measure: str(usage)
           for measure, usage in usages(mission, walk).items()},
    } for walk in plan.walks]
    show_records(rows, left=[title])


def show_required(plan: Plan, name: str) -> None:
    """Print how likely a plan is to reach each must_visit node."""
    verb = 'does the work at' if has_timetables(plan.mission) else 'reaches'
    for node, chance in plan.must_visit_chances.items():
        show(f'{name} {verb} the must_visit node {node} with {percent(chance)}')


def show_trail(robot: str, nodes: Sequence[str], length: float | None, survival: float) -> None:
    """Print a trail of which no more is known."""
    if len(nodes) == 1:
        show(f'{robot}: stays at {nodes[0]}')
    else:
        metres = [] if length is None else [amount('length', length)]
        _show_nodes(robot, [f'survival {survival:.3f}', *metres], nodes, whole=False)


def _show_nodes(robot: str, figures: Sequence[str], nodes: Sequence[str], whole: bool) -> None:
    shown = nodes if whole else _without_middle(nodes, _MOST_NODES, 'more node')
    show(f'{robot} ({", ".join(figures)}): {" > ".join(shown)}')


def show_trails(plan: Plan, *, whole: bool = False) -> None:
    """Print each robot's trail, and where time matters, what it does when."""
    mission = plan.mission
    for walk in plan.walks:
        name = walk.robot.name
        if is_idle(walk) or (len(walk.nodes) == 1 and not has_timetables(mission)):
            show_trail(name, walk.nodes, None, walk.survival)
            continue
        figures = [f'value {walk.robot.value:g}'] if mission.has_values else []
        figures += [f'survival {walk.survival:.3f}',
                    *(usage.labelled for usage in usages(mission, walk).values())]
        _show_nodes(name, figures, walk.nodes, whole)
        if has_timetables(mission):
            lines = _timetable_lines(mission, walk)
            if not whole:
                lines = _without_middle(lines, _MOST_STOPS, 'more stop')
            for line in lines:
                show(f'    {line}')


def _without_middle(items: Sequence[str], most: int, noun: str) -> Sequence[str]:
    if len(items) <= most:
        return items
    half = most // 2
    return [*items[:half], f'({count(len(items) - 2 * half, noun)})', *items[-half:]]


def _timetable_lines(mission: Mission, walk: Walk) -> Sequence[str]:
    rows = [{
        'arrives': duration(stop.arrival), 'at': stop.node,
        **({'dose': amount('dose', stop.dose)} if has_dose(mission) else {}),
        'alive': percent(stop.alive), '': doings(mission, walk, stop),
    } for stop in timetable(mission, walk)]
    return record_lines(rows, left=('at', ''))


def expectations(plan: Plan, digits: int) -> str:
    """Write what a plan is expected to keep: its survivors, and their value where that differs."""
    mission = plan.mission
    kept = f'expected value kept {plan.expected_value_kept:.{digits}f} of {mission.total_value:g}'
    survivors = f'expected survivors {plan.expected_survivors:.{digits}f}'
    return f'{kept}, {survivors}' if mission.has_values else survivors
