"""One reader or writer for each file format."""
from .bundled import bundled_missions
from .front_file import load_front, save_front
from .hints import InputFile
from .loader import load_mission
from .mission_writing import save_mission
from .networkx_graph import from_networkx

__all__ = [
    'InputFile', 'bundled_missions', 'from_networkx', 'load_front', 'load_mission', 'save_front',
    'save_mission',
]
