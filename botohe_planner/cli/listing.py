"""Fronts and trails as text."""
from collections.abc import Callable, Sequence

from ..analysis.bounds import plan_seconds
from ..analysis.budgets import (
    has_cargo,
    has_dose,
    has_sorties,
    has_timetables,
    is_idle,
    sortie_budgets,
    SortieBudget,
    usages,
)
from ..analysis.survivors import all_return
from ..analysis.timetable import doings, spans, Stop, timetable
from ..analysis.trade_off import has_risk, TradeOff
from ..analysis.wording import amount
from ..model import Front, Mission, Plan, Walk
from ..model.durations import duration
from ..model.paths import may_recharge
from ..model.phrases import count, percent
from .terminal import record_lines, show, show_records, show_table

_ROWS = 11
_MOST_NODES = 120
_MOST_STOPS = 40
_MOST_SORTIES = 40

_USAGE_TITLES = {
    'length': 'length', 'seconds': 'duration', 'endurance': 'longest charge',
    'range': 'furthest charge', 'dose': 'dose'}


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
    axis = TradeOff.of(front.mission, front.dose_cost)
    columns = _columns(front.mission, axis)
    show_table(('plan', *columns, ''), [
        (plan.id, *(cell(plan) for cell in columns.values()),
         '<- knee' if plan is front.knee else '')
        for plan in plans], f'<{">" * len(columns)}<')
    if axis.kind == 'priced':
        show(f'safety is the {axis.label} (--dose-cost {front.dose_cost:g})')
    if front.mission.is_timed:
        show()
        _show_team(front.knee, 'at the knee')
    show_sorties(front.knee, whole=whole)
    show_required(front.knee, 'the knee')


def _columns(mission: Mission, axis: TradeOff) -> dict[str, Callable[[Plan], str]]:
    columns: dict[str, Callable[[Plan], str]] = {
        'reward': lambda plan: f'{plan.expected_reward:.3f}'}
    if axis.kind == 'priced':
        columns['safety'] = lambda plan: f'{plan.safety:.3f}'
    if axis.kind == 'kept' or has_risk(mission):
        if mission.has_values:
            columns[f'value kept of {mission.total_value:g}'] = (
                lambda plan: f'{plan.expected_value_kept:.3f}')
        columns['survivors'] = lambda plan: f'{plan.expected_survivors:.3f}'
        columns['all return'] = lambda plan: percent(all_return(plan))
    if has_timetables(mission):
        columns['duration'] = lambda plan: duration(plan_seconds(plan))
    if has_dose(mission):
        columns['team dose'] = lambda plan: amount('dose', plan.dose)
    if has_dose(mission) and len(mission.robots) > 1:
        columns['most dose'] = lambda plan: amount(
            'dose', max(trail.dose or 0.0 for trail in plan.trails))
    if has_sorties(mission):
        columns['sorties'] = lambda plan: str(
            sum(len(sortie_budgets(mission, walk)) for walk in plan.walks))
    return columns


def _show_team(plan: Plan, title: str) -> None:
    """Print a row for each robot, with what it uses against its budgets."""
    mission = plan.mission
    used = [usages(mission, walk) for walk in plan.walks]
    keys = [key for key in _USAGE_TITLES if any(key in each for each in used)]
    rows = [{
        title: walk.robot.name,
        **({'value': f'{walk.robot.value:g}'} if mission.has_values else {}),
        'survival': f'{walk.survival:.3f}', 'targets': str(len(walk.work)),
        **{_USAGE_TITLES[key]: str(each.get(key, '')) for key in keys},
    } for walk, each in zip(plan.walks, used)]
    show_records(rows, left=[title])


def show_sorties(plan: Plan, *, whole: bool = False) -> None:
    """Print a row for each sortie, if a plan has cargo, or some robot fills up."""
    mission = plan.mission
    if not (has_cargo(mission) or any(walk.recharges or walk.reloads for walk in plan.walks)):
        return
    rows = [_sortie_row(mission, walk, budget, stop)
            for walk in plan.walks for budget, stop in _sorties_of(mission, walk)]
    if rows:
        titles = [title for title in rows[0] if any(row[title] for row in rows)]
        lines = record_lines([{title: row[title] for title in titles} for row in rows],
                             left=('sortie', 'then'))
        show()
        for line in lines if whole else _without_middle(lines, _MOST_SORTIES, 'more sortie'):
            show(line)


def _sorties_of(mission: Mission, walk: Walk) -> list[tuple[SortieBudget, Stop]]:
    """Pair each sortie with the stop that ends it."""
    stops = {stop.index: stop for stop in timetable(mission, walk)}
    return [(budget, stops[budget.sortie.last]) for budget in sortie_budgets(mission, walk)]


def _sortie_row(mission: Mission, walk: Walk, budget: SortieBudget, stop: Stop) -> dict[str, str]:
    sortie = budget.sortie
    then = [f'{kind} {duration(seconds)}' if seconds else kind
            for kind, _, seconds in spans(mission, walk, stop)
            if kind != 'works' and (sortie.reloads or sortie.recharges)]
    return {
        'sortie': f'{walk.robot.name} {budget.number}', 'leaves': duration(sortie.leaves),
        'arrives': duration(sortie.arrives), 'targets': str(len(sortie.work)),
        'length': amount('length', sortie.length),
        'battery left': _charge(budget.battery_left),
        'load used': f'{sortie.demand:g} of {budget.load:g}' if has_cargo(mission) else '',
        'dose': amount('dose', budget.dose) if has_dose(mission) else '',
        'then': f'{", ".join(then) or "ends"} at {stop.node}'}


def _charge(share: float | None) -> str:
    return '' if share is None else f'{round(100 * share)}%'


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
    show_sorties(plan, whole=whole)


def _without_middle(items: Sequence[str], most: int, noun: str) -> Sequence[str]:
    if len(items) <= most:
        return items
    half = most // 2
    return [*items[:half], f'({count(len(items) - 2 * half, noun)})', *items[-half:]]


def _timetable_lines(mission: Mission, walk: Walk) -> Sequence[str]:
    has_battery = may_recharge(mission, walk.robot)
    rows = [{
        **({'sortie': str(stop.sortie)} if walk.reloads or walk.recharges else {}),
        'arrives': duration(stop.arrival), 'at': stop.node,
        **({'battery': _charge(stop.battery)} if has_battery else {}),
        **({} if stop.load is None else {'load': f'{round(stop.load, 9) + 0:g}'}),
        **({'dose': amount('dose', stop.dose)} if has_dose(mission) else {}),
        'alive': percent(stop.alive), '': doings(mission, walk, stop),
    } for stop in timetable(mission, walk)]
    return record_lines(rows, left=('at', ''))


def team_dose(plan: Plan) -> str:
    """Write the team's dose as a further clause, or nothing in a mission without dose."""
    return f'; team dose {amount("dose", plan.dose)}' if has_dose(plan.mission) else ''


def expectations(plan: Plan, digits: int) -> str:
    """Write what a plan is expected to keep: its survivors, and their value where that differs."""
    mission = plan.mission
    kept = f'expected value kept {plan.expected_value_kept:.{digits}f} of {mission.total_value:g}'
    survivors = f'expected survivors {plan.expected_survivors:.{digits}f}'
    return f'{kept}, {survivors}' if mission.has_values else survivors
