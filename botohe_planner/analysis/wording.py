"""Times, lengths and doses as people read them."""
from ..model import Mission, Node
from ..model.paths import Measure


def duration(seconds: float) -> str:
    """Write a time such as 4.5 s, 12 min 30 s or 1 h 5 min."""
    if seconds < 10:
        return f'{round(seconds, 1):g} s'
    minutes, rest = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), rest), ('h', 'min', 's'))
    return ' '.join(f'{number} {unit}' for number, unit in parts if number)


def amount(measure: Measure, value: float) -> str:
    """Write a length, a time or a dose. A dose is in the user's unit, so it has none here."""
    if measure == 'seconds':
        return duration(value)
    if measure == 'length':
        return f'{value:,.0f} m'
    return f'{value:.3g}' if value < 100 else f'{value:,.0f}'


def window(node: Node) -> str:
    """Say when work may begin at a node, or nothing if it always may."""
    if node.closes is None:
        return f'from {duration(node.opens)}' if node.opens else ''
    return (f'{duration(node.opens)} to ' if node.opens else 'until ') + duration(node.closes)


def kept(mission: Mission) -> str:
    """Name what a mission's front trades against reward."""
    return 'value kept' if mission.has_values else 'survivors'
