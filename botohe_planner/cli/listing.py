"""Fronts and trails as text."""
from collections.abc import Sequence

from ..analysis.survivors import all_return
from ..model import Front, Plan
from ..model.errors import count
from .terminal import percent, show, show_table

_ROWS = 11
_MOST_NODES = 120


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
    show_table(('plan', 'reward', 'survivors', 'all return', ''), [
        (plan.id, f'{plan.expected_reward:.3f}', f'{plan.expected_survivors:.3f}',
         percent(all_return(plan)), '<- knee' * (plan is front.knee)) for plan in plans], '<>>><')
    show_required(front.knee, 'the knee')


def show_required(plan: Plan, name: str) -> None:
    """Print how likely a plan is to reach each must_visit node."""
    for node, chance in plan.must_visit_chances.items():
        show(f'{name} reaches the must_visit node {node} with {percent(chance)}')


def show_trail(
    robot: str, nodes: Sequence[str], length: float | None, survival: float, *,
    whole: bool = False,
) -> None:
    """Print one robot's trail, leaving out the middle of a very long one."""
    if len(nodes) == 1:
        show(f'{robot}: stays at {nodes[0]}')
        return
    if len(nodes) > _MOST_NODES and not whole:
        half = _MOST_NODES // 2
        nodes = [*nodes[:half], f'({count(len(nodes) - 2 * half, "more node")})', *nodes[-half:]]
    metres = '' if length is None else f', {length:,.0f} m'
    show(f'{robot} (survival {survival:.3f}{metres}): {" > ".join(nodes)}')
