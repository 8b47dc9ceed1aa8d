"""The console's node: it joins the planner's public topics and services to a web page."""
from .node import Console, main

__all__ = ['Console', 'main']
