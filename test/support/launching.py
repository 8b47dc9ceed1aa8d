"""The launch file's decisions, on an installation that the test lays out."""
import importlib.util
from pathlib import Path

ROOT = Path(__file__).parents[2]

_spec = importlib.util.spec_from_file_location('launch_file', ROOT / 'launch/planner.launch.py')
launch_file = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(launch_file)


def nodes_for(**arguments):
    """Return what the launch file starts, by executable."""
    defaults = {name: default for name, (default, _) in launch_file.ARGUMENTS.items()}
    return {node['executable']: node for node in launch_file.nodes_to_start(defaults | arguments)}
