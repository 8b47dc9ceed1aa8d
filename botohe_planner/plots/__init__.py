"""Figures. `layout`, `palette` and `scenery` need no matplotlib, so others use them too."""
