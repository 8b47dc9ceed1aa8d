"""How good the graph of an area is, and how long it takes to make."""
import json
from pathlib import Path
import tempfile
import time
from typing import Any

from common import hardware, markdown, parser_for
import numpy as np
import shapely
import shapely.geometry

from botohe_planner import InputFile, load_mission, Mission, save_mission, solve

BASE = -121.596497, 39.7618013
PLACES, CORNERS = 500, 5_000


def timed_load(area: Path, **options: Any) -> tuple[Mission, float]:
    """Return a mission, and the processor seconds from its files to its graph with hazards."""
    start = time.process_time()
    mission = load_mission(area, **options)
    return mission, time.process_time() - start


def ragged_perimeter(random: np.random.Generator) -> shapely.Polygon:
    """Return an outline about 30 km across, with bays and spikes of every size."""
    waves = np.arange(2, CORNERS // 4)
    spectrum = np.zeros(CORNERS // 2 + 1, complex)
    spectrum[waves] = np.exp(2j * np.pi * random.random(len(waves))) / waves
    noise = np.fft.irfft(spectrum, CORNERS)
    ring = 0.12 * np.exp(0.3 * noise / noise.std() + 2j * np.pi * np.arange(CORNERS) / CORNERS)
    return shapely.Polygon(np.column_stack((BASE[0] + 1.3 * ring.real, BASE[1] + ring.imag)))


def perimeter_in(path: Path) -> shapely.Geometry:
    """Read the polygons of a GeoJSON file in degrees."""
    return shapely.union_all(shapely.make_valid(shapely.get_parts(
        shapely.from_geojson(path.read_text()))))


def written(path: Path, shapes: list[shapely.Geometry]) -> Path:
    path.write_text(json.dumps({'type': 'FeatureCollection', 'features': [
        {'type': 'Feature', 'properties': {'name': f'{path.stem}_{number}'},
         'geometry': shapely.geometry.mapping(shape)} for number, shape in enumerate(shapes)]}))
    return path


def large_cases(perimeter: shapely.Geometry, folder: Path) -> dict[str, dict[str, Any]]:
    """Return the arguments for a perimeter as the area, as a keep-out and as a hazard."""
    random, box = np.random.default_rng(1), perimeter.envelope.buffer(0.02).envelope
    spots = shapely.points(random.uniform(box.bounds[:2], box.bounds[2:], (20 * PLACES, 2)))
    largest = max(shapely.get_parts(perimeter), key=lambda part: part.area)
    fire, around = written(folder / 'fire.json', [perimeter]), written(folder / 'box.json', [box])
    shapely.prepare([largest, perimeter])

    def places(name: str, chosen: np.ndarray) -> dict[str, Any]:
        return {'targets': written(folder / f'{name}.json', chosen[:PLACES]), 'base': f'{name}_0'}

    return {
        'as the area': {'area': fire, **places('inside', spots[largest.contains(spots)])},
        'as a keep-out': {'area': around, 'keep_out': fire,
                          **places('outside', spots[~perimeter.contains(spots)])},
        'as a hazard': {'area': around, **places('anywhere', spots),
                        'hazards': InputFile(fire, rates={'risk_per_metre': '0.00001'})},
    }


def main() -> None:
    parser = parser_for(__doc__, 'team.yaml, and area, nofly, fire and poi as .geojson')
    parser.add_argument('--perimeter', type=Path, metavar='FILE',
                        help='a real outline, as GeoJSON in degrees (default: a ragged one)')
    parser.add_argument('--seeds', type=int, default=5, help='how many searches (default: 5)')
    parser.add_argument('--save', type=Path, metavar='FOLDER', help='keep the missions, to plot')
    given = parser.parse_args()
    files = {name: given.folder / f'{name}.geojson' for name in ('area', 'nofly', 'fire', 'poi')}
    mission, seconds = timed_load(
        files['area'], keep_out=files['nofly'], hazards=files['fire'], targets=files['poi'],
        team=given.folder / 'team.yaml', base_at=BASE)
    made = {'wildfire': (mission, seconds)}
    print(f'{hardware()}\n')
    if areas := [solve(mission, 5.0, seed=seed).area for seed in range(given.seeds)]:
        print(f'Area of the front on wildfire in 5 s: {min(areas):.5f} to {max(areas):.5f}\n')

    perimeter = (perimeter_in(given.perimeter) if given.perimeter
                 else ragged_perimeter(np.random.default_rng(0)))
    corners = shapely.get_num_coordinates(perimeter)
    with tempfile.TemporaryDirectory() as folder:
        for name, options in large_cases(perimeter, Path(folder)).items():
            made[f'{corners:,} corners {name}'] = timed_load(**options)
    print(markdown(['Map', 'Targets', 'Out of reach', 'Nodes', 'Arcs', 'Seconds'], (
        [name, len(mission.rewards), len(mission.unreachable), len(mission.nodes),
         len(mission.arcs), f'{seconds:.1f}'] for name, (mission, seconds) in made.items())))
    for name, (mission, _) in made.items() if given.save else ():
        save_mission(mission, given.save / f'{name.split()[-1]}.json')


if __name__ == '__main__':
    main()
