"""Which of two nodes that want the same job has the better claim, with no clock in common."""
from .running import BaseNode

# Uptimes that differ by less than this may only show how long a message took.
_TIE_SECONDS = 0.5


def is_senior(node: BaseNode, start_id: str, uptime: float) -> bool:
    """Tell whether another node, which has just said its uptime, goes before this one.

    The older does. Of two that started together, it is the one with the lesser id.
    """
    lead = uptime - node.uptime
    return lead > 0 if abs(lead) > _TIE_SECONDS else start_id < node.start_id
