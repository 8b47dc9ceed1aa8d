"""Draws a folder of missions with time, dose, radio and values, one of each kind, from a seed.

Its best_known.csv holds the area that one long run of the default search finds.
"""
from dataclasses import replace
import math
import random

from families import building, Kinds, open_ground, Sketch, write_folder

from botohe_planner import Mission, Robot


def tunnels(draw: random.Random) -> Mission:
    """Branching tunnels with a few loops and shafts, little radio, and finds that fade."""
    sketch, cells = Sketch(draw, 400, 1.3e-4, 5), [(0, 10)]
    sketch.add(cells[0], (0, 200, 0), 0)
    while len(cells) < 200:
        x, y = start = draw.choice(cells[-3:] if draw.random() < 0.85 else cells)
        dx, dy = draw.choice(((1, 0), (1, 0), (-1, 0), (0, 1), (0, -1)))
        if (cell := (x + dx, y + dy)) not in cells and 0 <= min(cell) <= max(cell) <= 20:
            sketch.add(cell, (20 * cell[0], 20 * cell[1], 0),
                       draw.choice((2, 2, 3, 10)) * (draw.random() < 0.2))
            sketch.join(start, cell)
            cells.append(cell)
    plain = sketch.mission(cells[0], 1)
    shafts = {frozenset((arc.source, arc.target)) for arc in plain.arcs if draw.random() < 0.01}
    return plain.replace(
        nodes=[replace(node, radio=node.id == plain.base or draw.random() < 0.035,
                       dwell=30 * bool(node.reward), risk_per_second=1e-4 * bool(node.reward),
                       half_life=1800 if node.reward == 10 else None) for node in plain.nodes],
        arcs=[replace(arc, risk_per_second=1e-5,
                      needs=('fly',) * (frozenset((arc.source, arc.target)) in shafts))
              for arc in plain.arcs],
        robots=[*(Robot(f'cart_{number}', speed=0.6, value=3) for number in (1, 2)),
                Robot('walker', speed=1.2, endurance=3000, risk_factor=0.5, value=10),
                *(Robot(f'drone_{number}', speed=2, endurance=900, risk_factor=2,
                        capabilities=('fly',)) for number in (1, 2))],
        repeat_arcs=True, deadline=3600, delivery='radio')


def hot_plant(draw: random.Random) -> Mission:
    """Two floors with point sources, long work, dose budgets and slow stairs."""
    plain = building(draw, floors=2, doors=12, corridors=4, calm=1e-4, robots=1)
    sources = [(draw.uniform(0, 66), draw.uniform(0, 30), draw.choice((0, 4))) for _ in range(6)]
    rate = {node.id: 8 + sum(150 / (1 + (math.dist(node.position or (), source) / 6) ** 2)
                             for source in sources) for node in plain.nodes}
    stairs = {step for step in plain.arc if step[0][0] != step[1][0]}
    return plain.replace(
        nodes=[replace(node, dose_rate=rate[node.id], risk_per_second=1e-6 * rate[node.id],
                       dwell=draw.choice((30, 60, 120)) * bool(node.reward))
               for node in plain.nodes],
        arcs=[replace(arc, dose_rate=(rate[arc.source] + rate[arc.target]) / 2,
                      needs=('stairs',) * (step in stairs),
                      speed_limit=0.15 if step in stairs else None)
              for step, arc in plain.arc.items()],
        robots=[Robot('tracked', speed=0.4, max_dose=50, value=3, risk_factor=0.5,
                      capabilities=('stairs',)),
                Robot('walker', speed=1.2, endurance=2400, max_dose=18, value=8,
                      capabilities=('stairs',)),
                *(Robot(f'cart_{number}', speed=0.7, max_dose=22) for number in (1, 2))],
        repeat_arcs=True, deadline=3000)


def flooded_town(draw: random.Random) -> Mission:
    """Open ground with a few masts, finds that fade, and places that close."""
    plain = open_ground(draw, size=32, rewarded=0.13, robots=1)
    masts = {plain.base, *draw.sample(sorted(plain.node), 13)}
    return plain.replace(
        nodes=[replace(node, radio=node.id in masts) if not node.reward else replace(
            node, radio=node.id in masts, dwell=draw.choice((10, 30)),
            half_life=draw.choice((300, 600, *[None] * 5)),
            closes=draw.uniform(200, 700) if draw.random() < 0.2 else None)
            for node in plain.nodes],
        robots=[*(Robot(f'rover_{number}', value=4, risk_factor=0.7) for number in range(3)),
                *(Robot(f'drone_{number}', speed=3, endurance=420, risk_factor=1.5)
                  for number in range(5))],
        repeat_arcs=True, deadline=1200, delivery='radio')


KINDS: Kinds = {
    'tunnels': tunnels, 'hot_plant': hot_plant, 'flooded_town': flooded_town}

if __name__ == '__main__':
    write_folder(__doc__, KINDS)
