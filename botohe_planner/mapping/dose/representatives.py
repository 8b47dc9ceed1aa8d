"""Picks the readings to which sources are fitted, since a robot's log has too many."""
import numpy as np
from scipy.spatial import cKDTree

from ..raster import Numbers

# Readings that are nearer to each other than this, in metres, say the same of the sources.
_LEAST_GAP = 0.4
_MOST_AVERAGED = 8
_IN_A_LINE = 12


def representatives(points: Numbers, values: Numbers, most: int) -> tuple[Numbers, Numbers]:
    """Return the points and values of readings that cover a survey, closest where it is hottest.

    Each value is the mean of the readings right beside it. Some value must be above 0.
    """
    heat = np.sqrt(values + np.median(values[values > 0]))
    squares, chosen = np.full(len(values), np.inf), [int(values.argmax())]
    axes = np.ascontiguousarray(points.T)
    while len(chosen) < most:
        squares = np.minimum(squares, ((axes - points[chosen[-1], :, None]) ** 2).sum(axis=0))
        needs = squares * heat * (squares >= _LEAST_GAP ** 2)
        if not needs.any():
            break
        chosen.append(int(needs.argmax()))
    distances, near = cKDTree(points).query(points[chosen], _MOST_AVERAGED)
    is_beside = distances < gaps_between(points[chosen])[:, None] / 3
    sums = (np.append(values, 0.0)[near] * is_beside).sum(axis=1)
    return points[chosen], sums / is_beside.sum(axis=1)


def gaps_between(points: Numbers) -> Numbers:
    """Return the distance from each point to the next."""
    if len(points) < 2:
        return np.array([_LEAST_GAP])
    return np.asarray(cKDTree(points).query(points, 2)[0][:, 1])


def across(points: Numbers) -> Numbers:
    """Return, for each point, the level direction across the line that best fits those near it."""
    near = cKDTree(points).query(points, range(1, min(_IN_A_LINE, len(points)) + 1))[1]
    offsets = (points[near, 0] + 1j * points[near, 1]) - (points[:, :1] + 1j * points[:, 1:2])
    angles = np.angle(((offsets - offsets.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)) / 2
    return np.column_stack((-np.sin(angles), np.cos(angles)))
