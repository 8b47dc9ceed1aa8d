"""Windows, lengths and doses as people read them."""
from collections.abc import Iterable

from ..model import Mission, Node
from ..model.durations import duration
from ..model.paths import Measure


def amount(measure: Measure, value: float) -> str:
    """Write a length, a time or a dose. A dose is in the user's unit, so it has none here."""
    if measure == 'seconds':
        return duration(value)
    if measure == 'length':
        return f'{value:,.0f} m'
    return f'{value:.3g}' if value < 100 else f'{value:,.0f}'


def in_lines(parts: Iterable[str], letters: int) -> list[str]:
    """Join some parts with commas into lines of about so many letters, breaking none."""
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) < letters:
            lines[-1] += f', {part}'
        else:
            lines.append(part)
    return lines


def window(node: Node) -> str:
    """Say when work may begin at a node, or nothing if it always may."""
    if node.closes is None:
        return f'from {duration(node.opens)}' if node.opens else ''
    return (f'{duration(node.opens)} to ' if node.opens else 'until ') + duration(node.closes)


def kept(mission: Mission) -> str:
    """Name what a mission's plans keep. `TradeOff` names what a front trades."""
    return 'value kept' if mission.has_values else 'survivors'
