"""Figures and the HTML report. `layout` and `palette` need no matplotlib, and serve RViz too."""
