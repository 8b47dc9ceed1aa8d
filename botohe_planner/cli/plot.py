"""botohe plot"""
from typing import Any, TYPE_CHECKING

from ..analysis.choice import choose
from ..formats import load_front
from ..model import Mission
from .options import (
    add_choice,
    add_command,
    add_front,
    add_mission,
    Arguments,
    check_output,
    mission_of,
)
from .terminal import tell, warn

if TYPE_CHECKING:
    from ..mapping.raster import Occupancy

_KINDS = {
    'map': 'the map, by reward and survival', 'front': 'a front, with one plan marked',
    'plan': 'one plan, robot by robot', 'progress': 'area against iterations and time',
    'pheromone': 'the final pheromone, with histograms',
}


def add_commands(commands: Any) -> None:
    """Add the command."""
    kinds = add_command(commands, 'plot', run).add_subparsers(
        dest='kind', metavar='KIND', required=True)
    for kind, text in _KINDS.items():
        parser = kinds.add_parser(kind, help=text, description=f'Draw {text}.')
        if kind == 'map':
            add_mission(parser, 'MAP')
        elif kind == 'progress':
            parser.add_argument('fronts', metavar='FRONT.json', nargs='+')
        else:
            add_front(parser)
        if kind in ('front', 'plan'):
            add_choice(parser)
        if kind in ('map', 'plan'):
            parser.add_argument('--underlay', metavar='MAP.yaml',
                                help='a Nav2 occupancy map to draw underneath')
        parser.add_argument('--output', required=True, metavar='FILE',
                            help='ends in .png, .svg or .pdf')


def run(given: Arguments) -> None:
    """Draw a map, a front, a plan, a search's progress or its pheromone."""
    from ..formats.occupancy import load_occupancy
    from ..plots import figures

    figures.image_format(given.output)
    check_output(given)
    underlay = load_occupancy(given.underlay) if getattr(given, 'underlay', None) else None
    with figures.style():
        if given.kind == 'map':
            figure = figures.map_figure(mission := mission_of(given), underlay)
        elif given.kind == 'progress':
            figure = figures.progress_figure({path: load_front(path) for path in given.fronts})
        elif given.kind == 'pheromone':
            figure = figures.pheromone_figure(load_front(given.front))
        else:
            plan = choose(front := load_front(given.front), given.choice)
            mission = front.mission
            figure = (figures.plan_figure(plan, underlay) if given.kind == 'plan'
                      else figures.front_figure(front, plan))
        figures.save_figure(figure, given.output)
    if underlay is not None and not _lies_on(mission, underlay):
        warn([f'no node lies on the underlay {given.underlay}; check its origin and resolution, '
              'and that it is in the frame of the map'])
    tell(f'wrote {given.output}')


def _lies_on(mission: Mission, underlay: 'Occupancy') -> bool:
    """Tell whether any node is within the edges of an occupancy map."""
    import numpy as np

    points = np.array([complex(*node.position[:2]) for node in mission.nodes if node.position])
    return mission.has_positions and bool(underlay.covers(points).any())
