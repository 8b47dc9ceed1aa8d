"""botohe generate"""
from typing import Any

from ..formats import save_mission
from .options import add_command, Arguments, at_least
from .terminal import show


def add_commands(commands: Any) -> None:
    """Add the command."""
    parser = add_command(commands, 'generate', run)
    parser.add_argument('--output', required=True, metavar='MISSION.yaml')
    parser.add_argument('--seed', type=at_least(0), default=0, metavar='N')
    parser.add_argument('--robots', type=int, default=2, metavar='K')


def run(given: Arguments) -> None:
    """Draw a random mission from the paper's block model."""
    from ..study.block_model import block_model_mission

    save_mission(mission := block_model_mission(given.seed, given.robots), given.output)
    show(f'wrote {given.output} ({mission})')
