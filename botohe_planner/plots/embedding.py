"""Positions for a map that has none, such that distance on paper follows the number of arcs."""
from collections import deque

import numpy as np
from numpy.typing import NDArray

from ..model import Mission

# Up to this many nodes every pair's distance is refined; beyond, only those to a few pivots.
_SMALL = 400
_PIVOTS = 30
_ROUNDS = 150

#: The length of a typical arc.
SPACING = 10.0


def embed(mission: Mission) -> NDArray[np.float64]:
    """Return x and y for each node, by pivot MDS (Brandes and Pich) and stress majorization."""
    number = {node: index for index, node in enumerate(mission.node)}
    neighbours: list[list[int]] = [[] for _ in number]
    for source, target in mission.arc:
        neighbours[number[source]].append(number[target])
        neighbours[number[target]].append(number[source])
    size = len(number)
    if size <= _SMALL:
        hops = np.array([_hops(neighbours, node) for node in range(size)])
    else:
        rows = [_hops(neighbours, number[mission.base])]
        while len(rows) < _PIVOTS:
            rows.append(_hops(neighbours, int(np.min(rows, axis=0).argmax())))
        hops = np.array(rows)
    squares = hops.T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((size, 2))
    points[:, :min(2, size)] = (vectors * np.sqrt(weights))[:, :2]
    points *= hops.max() / (np.ptp(points, axis=0).max() or 1.0)
    # Nodes with the same neighbours would lie on one spot.
    points += np.random.default_rng(0).normal(0, 0.15, points.shape)
    if 1 < size <= _SMALL:
        points = _relaxed(points, hops)
    points -= points[number[mission.base]]
    return SPACING * points


def _hops(neighbours: list[list[int]], root: int) -> NDArray[np.float64]:
    """Count the arcs to every node. One that is cut off counts as just beyond the furthest."""
    hops, queue = [-1] * len(neighbours), deque([root])
    hops[root] = 0
    while queue:
        node = queue.popleft()
        for other in neighbours[node]:
            if hops[other] < 0:
                hops[other] = hops[node] + 1
                queue.append(other)
    return np.where(np.array(hops) < 0, max(hops) + 2.0, hops)


def _relaxed(points: NDArray[np.float64], hops: NDArray[np.float64]) -> NDArray[np.float64]:
    weights = np.divide(1.0, hops ** 2, out=np.zeros_like(hops), where=hops > 0)
    spots = points[:, 0] + 1j * points[:, 1]
    for _ in range(_ROUNDS):
        apart = spots[:, None] - spots
        wished = spots + hops * apart / np.maximum(np.abs(apart), 1e-9)
        spots = 0.2 * spots + 0.8 * (weights * wished).sum(axis=1) / weights.sum(axis=1)
    return np.column_stack((spots.real, spots.imag))
