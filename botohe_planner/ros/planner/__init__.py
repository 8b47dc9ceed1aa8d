"""The planner's side: its node, services and topics."""
from .node import main, Planner

__all__ = ['Planner', 'main']
