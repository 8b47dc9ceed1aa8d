"""Files that ship with the package, in a checkout and in an installation alike."""
from pathlib import Path
import sys


def config_folder() -> Path:
    """Return the folder with the package's parameters and missions."""
    package = Path(__file__).absolute().parents[1]
    shared = Path('share', package.name, 'config')
    folders = [package.parent / 'config', package.resolve().parent / 'config',
               *(parent / shared for parent in package.parents)]
    return next((folder for folder in folders if (folder / 'missions').is_dir()),
                sys.prefix / shared)


def bundled_missions() -> dict[str, Path]:
    """Return the bundled mission files by name."""
    return {path.stem: path for path in sorted(config_folder().glob('missions/*.yaml'))}
