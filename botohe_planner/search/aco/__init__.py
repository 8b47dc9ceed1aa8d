"""The default search: an ant colony with local search over stops. See docs/method.md.

The life of a move, which `walks` drives on one thread's `Workspace`:

1. `workspace.begin_move` notes the team's totals.
2. The move opens up to three robots' trails. `workspace.open_tour` withdraws each from the `Team`
   and gives it as a `Tour`: stops, joined by legs that are either the old arcs or an estimate
   from the `Links`.
3. It edits the tours (`moves`, `ants`, `learning`, `crossing`), and mostly ends with `refill`.
   `scoring` tells it what each edit gains and uses. A reload or a recharge is a stop too:
   `sorties` counts what they reset, and `stations` adds and drops them.
4. `settle` estimates the whole. If that looks good, `realize` builds real trails in the team's
   spare rows, `survey` walks them exactly, and they are deposited and offered to the archive.
   Waits follow from the trails: `queueing` gives the turns at chargers, and `waiting` the places.
5. The Metropolis rule keeps them, or the old trails are deposited again.

Two kinds of mission also have an annealer of their own, whose results go through step 4: `rounds`
edits a `Ring`, and `shifts` edits a `Rota`.
"""
