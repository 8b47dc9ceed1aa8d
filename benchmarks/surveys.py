"""Do plans on a surveyed dose field keep their budgets, and what reward does that cost?

Each survey is made up on an occupancy map, so its true field is known. The richest plan on the
surveyed field is judged by the true one, and its reward is compared with that of a plan on the
true field.
"""
import argparse
from collections.abc import Iterable, Sequence
import dataclasses
from pathlib import Path
import tempfile
import time

from common import hardware, markdown
import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
import yaml

from botohe_planner import (
    InputError,
    IterationLimit,
    load_mission,
    Mission,
    Plan,
    save_mission,
    solve,
)

Numbers = NDArray[np.float64]

#: Bare point sources; the same, with walls that shield; and contaminated patches.
KINDS = ('points', 'shielded', 'spill')
#: Shielded points that are measured only from the edge of the floor. They are reported apart.
PERIMETER = 'perimeter'

_DWELL, _SPEED = 60, 0.5
_BACKGROUND, _NOISE = 0.02, 0.08
_ITERATIONS = 20


class Floor:
    """An occupancy map's walls, the clear cells of its largest space, and those at its edge."""

    def __init__(self, path: Path) -> None:
        meta = yaml.safe_load(path.read_text())
        grey = np.asarray(Image.open(path.parent / meta['image']).convert('L'))[::-1]
        self.path, self.is_wall = path, grey < 100
        self.cell, self.origin = meta['resolution'], np.array(meta['origin'][:2])
        clearance = ndimage.distance_transform_edt(np.pad(grey > 250, 1))[1:-1, 1:-1] * self.cell
        labels, _ = ndimage.label(clearance > 0.5)
        largest = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
        self.free = self._centres(largest)
        self.edge = self._centres(
            largest & ~ndimage.binary_erosion(ndimage.binary_fill_holes(largest)))

    def _centres(self, cells: NDArray[np.bool_]) -> Numbers:
        return np.asarray((np.argwhere(cells)[:, ::-1] + 0.5) * self.cell + self.origin)


class Survey:
    """One to four sources, readings 2 to 2.5 m apart but none beside a source, and 15 valves."""

    def __init__(self, floor: Floor, kind: str, seed: int) -> None:
        self.floor, random = floor, np.random.default_rng([seed, sum(map(ord, kind))])

        def drawn(count: int) -> Numbers:
            return floor.free[random.integers(len(floor.free), size=count)]

        def away(points: Numbers) -> Numbers:
            return np.asarray(np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1))

        centres = drawn(int(random.integers(1, 5)))
        #: Each row has x, y, height, and the mSv/h at 1 m.
        self.sources = np.column_stack((centres, random.uniform(0.3, 1.2, len(centres)),
                                        random.uniform(30, 150, len(centres))))
        if kind == 'spill':
            self.sources = np.repeat(self.sources, 25, axis=0) / [1, 1, 1, 25]
            self.sources[:, :2] += random.normal(0, 1.2, (len(self.sources), 2))
        self._attenuation = 5.0 if kind in ('shielded', PERIMETER) else 0.0
        spots = (_spread(random.permutation(floor.edge), 1.5) if kind == PERIMETER
                 else _spread(drawn(3000), 2.2))
        self.spots = spots[away(spots) > random.uniform(1, 2.5)]
        self.readings = self.rate(self.spots) * random.lognormal(0, _NOISE, len(self.spots))
        places = drawn(3000)
        hot = places[(away(places) > 0.8) & (away(places) < 2.5)][:3]
        self.valves = _spread(np.vstack((hot, places)), 1.0, most=15)
        self.base = [round(float(part), 2) for part in self.spots[self.readings.argmin()]]
        self.budget = round(0.3 * float(self.rate(self.valves).sum()) * _DWELL / 3600, 3)

    def rate(self, points: Numbers) -> Numbers:
        """Return the true dose rate in mSv/h."""
        floor, total = self.floor, np.full(len(points), _BACKGROUND)
        for x, y, height, strength in self.sources:
            metres, walls = np.hypot(*(points - (x, y)).T), 0.0
            if self._attenuation:
                way = np.linspace(0, 1, 400)[:, None] * ((x, y) - points[:, None])
                cells = ((points[:, None] + way - floor.origin) / floor.cell).astype(int)
                walls = floor.is_wall[cells[..., 1], cells[..., 0]].mean(axis=1) * metres
            total += strength / (metres ** 2 + height ** 2) * np.exp(-self._attenuation * walls)
        return total

    def mean_rate(self, start: Numbers, end: Numbers) -> float:
        """Return the true mean on a straight line."""
        return float(self.rate(start + (np.arange(40)[:, None] + 0.5) / 40 * (end - start)).mean())

    def write(self, folder: Path) -> None:
        """Write dose.csv, valves.csv and team.yaml."""
        _write_readings(folder / 'dose.csv', self.spots, self.readings)
        (folder / 'valves.csv').write_text('name,x,y,dwell\n' + ''.join(
            f'V{index},{x:.2f},{y:.2f},{_DWELL} s\n' for index, (x, y) in enumerate(self.valves)))
        (folder / 'team.yaml').write_text(yaml.safe_dump({'robots': [
            {'name': name, 'speed': _SPEED, 'max_dose': self.budget}
            for name in ('alpha', 'bravo')]}))

    def mission(self, folder: Path, *, surveyed: bool) -> Mission:
        """Load what was written, with or without the readings."""
        return load_mission(
            self.floor.path, targets=folder / 'valves.csv', team=folder / 'team.yaml',
            base_at=self.base, readings=folder / 'dose.csv' if surveyed else None)

    def with_true_field(self, mission: Mission) -> Mission:
        """Put the true dose rates in place of a mission's."""
        at = _positions(mission)
        edges = {tuple(sorted(step)) for step in mission.arc}
        means = {frozenset(edge): self.mean_rate(at[edge[0]], at[edge[1]]) for edge in edges}
        rates = self.rate(np.array(list(at.values()))).tolist()
        return mission.replace(
            nodes=[dataclasses.replace(node, dose_rate=rate)
                   for node, rate in zip(mission.nodes, rates)],
            arcs=[dataclasses.replace(arc, dose_rate=means[frozenset(step)])
                  for step, arc in mission.arc.items()])

    def worst_dose(self, mission: Mission, plan: Plan) -> float:
        """Return the highest true dose of a plan's robots, over their budget."""
        at, doses = _positions(mission), []
        for trail in plan.trails:
            points = np.array([at[node] for node in trail.nodes])
            driving = sum(self.mean_rate(start, end) * np.linalg.norm(end - start) / _SPEED
                          for start, end in zip(points, points[1:]))
            doses.append((driving + _DWELL * self.rate(points[list(trail.work)]).sum()) / 3600)
        return float(max(doses)) / self.budget


def _spread(points: Numbers, gap: float, most: int | None = None) -> Numbers:
    """Keep each point that is this far from all earlier ones that were kept."""
    kept = points[:1]
    for point in points:
        if len(kept) != most and np.linalg.norm(kept - point, axis=1).min() > gap:
            kept = np.vstack((kept, point))
    return kept


def _write_readings(path: Path, points: Numbers, rates: Numbers) -> None:
    path.write_text('x,y,dose_rate_mSv_h\n' + ''.join(
        f'{x:.2f},{y:.2f},{rate:.4g}\n' for (x, y), rate in zip(points, rates)))


def _positions(mission: Mission) -> dict[str, Numbers]:
    return {node.id: np.array(node.position)[:2] for node in mission.nodes}


def richest(mission: Mission) -> Plan:
    """Return the plan with the most reward."""
    front = solve(mission, IterationLimit(_ITERATIONS), threads=1)
    return max(front.plans, key=lambda plan: plan.expected_reward)


def _budgets(
    floor: Floor, kinds: Sequence[str], seeds: Sequence[int], folder: Path,
) -> Iterable[list[object]]:
    for kind in kinds:
        doses, reward, known = [], 0.0, 0.0
        for seed in seeds:
            survey = Survey(floor, kind, seed)
            survey.write(folder)
            try:
                mission = survey.mission(folder, surveyed=True)
            except InputError as error:
                print(f'{kind} {seed} was refused: {error}')
                continue
            plan = richest(mission)
            doses.append(survey.worst_dose(mission, plan))
            reward += plan.expected_reward
            known += richest(survey.with_true_field(mission)).expected_reward
        yield [kind, f'{sum(dose > 1 for dose in doses)} of {len(doses)}', f'{max(doses):.2f}',
               f'{reward:.0f} of {known:.0f}', f'{reward / known:.1%}']


def _times(floor: Floor, folder: Path) -> Iterable[list[object]]:
    """Time the laying of readings over a saved mission, from reading the files to the notes."""
    survey, random = Survey(floor, 'shielded', 0), np.random.default_rng(0)
    survey.write(folder)
    save_mission(survey.mission(folder, surveyed=False), folder / 'bare.yaml')
    for count in (60, 1000, 50_000):
        points = floor.free[random.integers(len(floor.free), size=count)]
        rates = np.concatenate([survey.rate(part) for part in np.array_split(points, 20)])
        _write_readings(folder / 'log.csv', points, rates * random.lognormal(0, _NOISE, count))
        began = time.process_time()
        load_mission(folder / 'bare.yaml', readings=folder / 'log.csv')
        yield [f'{count:,}', f'{time.process_time() - began:.1f}']


def main() -> None:
    """Print a table for one floor."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('floor', type=Path, help="an occupancy map's YAML file")
    parser.add_argument('--seeds', type=int, default=20, help='surveys of each kind (default: 20)')
    parser.add_argument('--first', type=int, default=0, help='the first seed (default: 0)')
    parser.add_argument('--perimeter', action='store_true',
                        help='survey only from the edge of the floor instead')
    parser.add_argument('--times', action='store_true', help='time large surveys instead')
    options = parser.parse_args()
    floor, seeds = Floor(options.floor), range(options.first, options.first + options.seeds)
    with tempfile.TemporaryDirectory() as folder:
        if options.times:
            print(markdown(['Readings', 'Processor seconds'], _times(floor, Path(folder))))
        else:
            kinds = [PERIMETER] if options.perimeter else KINDS
            print(markdown(['Kind', 'Over budget', 'Worst dose / budget', 'Reward', 'Share'],
                           _budgets(floor, kinds, seeds, Path(folder))))
    print(hardware())


if __name__ == '__main__':
    main()
