"""Finds many sets of sources, each as often as it is likely to have given a survey."""
import numpy as np

from ...model.backdrop import DoseModel, MAX_FITS, SourceFit
from ..interpolation import Interpolation
from ..raster import Numbers
from .chains import Chains
from .evidence import Evidence
from .representatives import representatives
from .walls import Walls

_MOST_FITTED = 300
# The work is counted in rounds, never in seconds, so a survey always gives the same field.
# These many readings get these many rounds. With fewer, a source that is far from all is missed.
_READINGS, _ROUNDS = (4, 30), (120, 900)


def fitted_model(points: Numbers, values: Numbers, walls: Walls | None) -> DoseModel:
    """Fit sources to readings. Each row of ``points`` is a position, with a z if that matters."""
    places = Interpolation(points, values)
    if values.min() == values.max():  # Nothing points to a source, or to any scatter.
        return DoseModel((SourceFit(float(values[0]), 0.0, ()),), places.reach)
    evidence = Evidence(*representatives(places.points, places.values, _MOST_FITTED), walls)
    chains = Chains(evidence, MAX_FITS)
    rounds = round(np.interp(len(evidence.points), _READINGS, _ROUNDS))
    # The last quarter lets the chains that began again part from those that they copied.
    for _ in range(6):
        _run(chains, rounds // 8)
        chains.replace_the_stuck()
    _run(chains, rounds // 4)
    return DoseModel(tuple(chains.fits()), places.reach)


def _run(chains: Chains, rounds: int) -> None:
    for _ in range(rounds):
        chains.add_or_remove_a_source()
        for _ in range(4):
            chains.move_a_source()
        chains.swing_a_source()
        chains.trade_shares()
        chains.change_the_site()
