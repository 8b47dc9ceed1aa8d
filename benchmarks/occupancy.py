"""How good the graph of an occupancy map is, and how long it takes to make."""
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
import tempfile
import time

from common import hardware, markdown, parser_for
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
import numpy as np
from PIL import Image
from refusals import timed_check
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
import yaml

from botohe_planner import load_mission, Mission

SOURCES = 60
STEPS = (0, 1), (1, 0), (1, 1), (1, -1)


class Floor:
    """A map as the measures see it. It shares no code with what it judges."""

    def __init__(self, path: Path, radius: float) -> None:
        top = yaml.safe_load(path.read_text())
        self.cell, self.origin = top['resolution'], np.array(top['origin'][:2])
        self.grey = np.asarray(Image.open(path.parent / top['image']).convert('L'))[::-1]
        darkness = self.grey / 255 if top.get('negate') else 1 - self.grey / 255
        free = np.pad((darkness < top['free_thresh']) & (self.grey != 205), 1)
        self.clearance = ndimage.distance_transform_edt(free)[1:-1, 1:-1] * self.cell
        parts, _ = ndimage.label(self.clearance >= radius + self.cell - 1e-9, np.ones((3, 3)))
        self.region = parts == 1 + np.bincount(parts.ravel())[1:].argmax()

    def cells(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        columns, rows = ((points - self.origin) // self.cell).astype(int).T
        return rows, columns

    def steps(self) -> tuple[np.ndarray, sparse.csr_matrix]:
        """Number the region's cells, and join each to its eight neighbours."""
        numbers = np.full(self.region.shape, -1)
        numbers[self.region] = np.arange(size := self.region.sum())
        padded, links = np.pad(numbers, 1, constant_values=-1), sparse.csr_matrix((size, size))
        for step in STEPS:
            others = np.roll(padded, step, (0, 1))[1:-1, 1:-1]
            both = (numbers >= 0) & (others >= 0)
            lengths = np.full(both.sum(), np.hypot(*step) * self.cell)
            links += sparse.csr_matrix((lengths, (numbers[both], others[both])), (size, size))
        return numbers, links


def measures(mission: Mission, floor: Floor) -> list[object]:
    points = np.array([node.position[:2] for node in mission.nodes])
    index = {node: place for place, node in enumerate(mission.node)}
    ends = np.array([(index[arc.source], index[arc.target]) for arc in mission.arcs])
    least = min(floor.clearance[floor.cells(np.linspace(*points[pair], 400))].min()
                for pair in ends)
    numbers, steps = floor.steps()
    cells = numbers[floor.cells(points)]
    assert cells.min() >= 0, 'a node is outside the region'
    near = dijkstra(steps, directed=False, indices=cells, min_only=True) <= 2
    sources = np.random.default_rng(0).permutation(len(points))[:SOURCES]
    direct = np.array([dijkstra(steps, directed=False, indices=cells[source])[cells]
                       for source in sources])
    graph = sparse.csr_matrix((list(map(mission.length, mission.arcs)), ends.T))
    ratios = dijkstra(graph, indices=sources)[direct >= 5] / direct[direct >= 5]
    ratios = ratios if len(ratios) else np.array([np.nan])
    return [len(points), len(ends), f'{len(points) / (len(near) * floor.cell ** 2):.2f}',
            f'{least:.2f}', f'{near.mean():.1%}', f'{ratios.mean():.3f}',
            f'{np.percentile(ratios, 99):.2f}']


def draw(mission: Mission, floor: Floor, path: Path) -> None:
    """Draw the graph on the image, with single lanes in red."""
    figure = Figure((14, 14))
    axes, (x, y) = figure.add_subplot(), floor.origin
    height, width = np.array(floor.grey.shape) * floor.cell
    axes.imshow(floor.grey, 'gray', origin='lower', extent=(x, x + width, y, y + height))
    axes.add_collection(LineCollection(
        [[mission.node[end].position[:2] for end in step] for step in mission.arc], linewidths=0.7,
        colors=['red' if arc.single_lane else 'royalblue' for arc in mission.arcs]))
    axes.plot(*np.array([node.position[:2] for node in mission.nodes]).T, 'k.', markersize=3)
    figure.savefig(path, dpi=110, bbox_inches='tight')


def large_map(path: Path, side: int, furnished: bool) -> None:
    """Write a square map: one hall, or rooms with doors, furniture and specks."""
    grey = np.full((side, side), 254, np.uint8)
    if furnished:
        walls, doors = np.arange(side) % 160 < 3, abs(np.arange(side) % 160 - 80) < 10
        grey[np.outer(walls, ~doors) | np.outer(~doors, walls)] = 0
        random = np.random.default_rng(0)
        for row, column, size in random.integers((0, 0, 1), (side, side, 25), (side, 3)):
            grey[row:row + size, column:column + size] = 0
    Image.fromarray(grey).save(path.with_suffix('.pgm'))
    path.write_text(f'image: {path.stem}.pgm\nresolution: 0.05\norigin: [0, 0, 0]\n')


def large_maps() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, 'large.yaml')
        for side, furnished in ((4000, False), (4000, True), (5000, True), (5001, False)):
            with ProcessPoolExecutor(1) as pool:  # A child's peak counts what its parent held.
                pool.submit(large_map, path, side, furnished).result()
            status, said, *cost = timed_check(path)
            rows.append([f'{side} by {side}, {"rooms" if furnished else "one hall"}',
                         'refused' if status else said.partition(': ')[2].partition(', 1 r')[0],
                         *cost])
    return markdown(['Map', 'Result', 'Seconds', 'Peak MB'], rows)


def main() -> None:
    parser = parser_for(__doc__, "maps in Nav2's format")
    parser.add_argument('--radius', type=float, default=0.3)
    parser.add_argument('--pictures', type=Path, help='a folder to draw each graph in')
    parser.add_argument('--large', action='store_true', help='also time the largest maps')
    given, rows = parser.parse_args(), []
    print(hardware(), large_maps() if given.large else '', sep='\n\n')
    for path in sorted(given.folder.glob('*.yaml')):
        started = time.perf_counter()
        mission = load_mission(path, robot_radius=given.radius)
        seconds, floor = time.perf_counter() - started, Floor(path, given.radius)
        rows.append([path.stem, *measures(mission, floor), f'{seconds:.1f}'])
        if given.pictures:
            draw(mission, floor, given.pictures / f'{path.stem}.png')
    print(markdown(['Map', 'Nodes', 'Arcs', 'Nodes a m²', 'Least clearance', 'Within 2 m',
                    'Mean detour', '99th percentile', 'Seconds'], rows))


if __name__ == '__main__':
    main()
