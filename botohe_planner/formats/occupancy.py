"""Nav2's map format: a YAML file that names an image and says where it lies."""
import io
import math
import os
from pathlib import Path
import warnings

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..mapping.raster import Occupancy, WALL
from ..model.errors import InputError
from ..model.limits import MAX_MAGNITUDE
from ..model.phrases import quote
from .faults import Faults
from .files import companion, FilePath, read_bytes, read_text
from .record import Record
from .tree import parse_tree

MAX_PIXELS = 64_000_000
#: Of a map that is to become a graph.
MAX_MAP_PIXELS = 25_000_000

# What Nav2's map saver writes for an unexplored cell, whatever thresholds it writes beside it.
_UNEXPLORED = 205

# Pillow's other readers include some that start programs.
_IMAGE_FORMATS = ('PPM', 'PNG', 'BMP', 'JPEG', 'TIFF')
_MODES = ('trinary', 'scale', 'raw')


def load_occupancy(path: FilePath) -> Occupancy:
    """Read a map's YAML file and its image."""
    faults = Faults(os.fspath(path))
    return read_occupancy(Record(parse_tree(read_text(path), faults), '', faults), Path(path))


def read_occupancy(top: Record, path: Path, most_pixels: int = MAX_PIXELS) -> Occupancy:
    """Read the parsed YAML file that is at ``path``, and its image."""
    for key in ('image', 'resolution', 'origin'):
        top.require(key, 'a Nav2 map gives its image, resolution and origin')
    origin = top.sequence('origin', ('x', 'y', 'yaw'))
    x, y, yaw = (origin.number(key, 0.0) for key in ('x', 'y', 'yaw'))
    notes = []
    if math.isnan(yaw):  # As ROS 1's map saver writes it for a map without an orientation.
        yaw = 0.0
        notes.append(f'the yaw of the origin in {path.name} is not a number, and was taken as 0')
    resolution, mode = top.number('resolution', 1.0), top.text('mode', 'trinary').lower()
    free, occupied = top.number('free_thresh', 0.25), top.number('occupied_thresh', 0.65)
    if not 1e-6 <= resolution <= 1e6:
        top.fault(f'resolution is {resolution:g}; give the metres in a pixel', 'resolution')
    if not abs(x) + abs(y) + abs(yaw) <= MAX_MAGNITUDE:
        top.fault('origin is not finite; give [x, y, yaw]', 'origin')
    if not 0 <= free < occupied <= 1:
        top.fault(f'free_thresh is {free:g} and occupied_thresh {occupied:g}; give two rising '
                  'numbers from 0 to 1', 'free_thresh')
    if mode not in _MODES:
        top.fault(f'mode is {quote(mode)}; give one of {", ".join(_MODES)}', 'mode')
    negate, image = top.flag('negate'), top.text('image')
    top.faults.check()
    file = companion(path, image, top.faults, top.line_of('image'))
    shades = _read_shades(file, top, mode, most_pixels)
    grey = np.arange(256.0)
    darkness = grey / 255 if negate else 1 - grey / 255
    if mode == 'raw':
        levels = np.where(grey <= 100, grey / 100, math.nan)
    else:
        between = (darkness - free) / (occupied - free) if mode == 'scale' else math.nan
        levels = np.where(darkness >= occupied, 1.0, np.where(darkness <= free, 0.0, between))
    if levels[_UNEXPLORED] < WALL and _has_unexplored_grey(shades, mode):
        levels[_UNEXPLORED] = math.nan
        notes.append(f'took the grey {_UNEXPLORED} in {file.name} for unexplored, as the map '
                     f'saver means it, though free_thresh {free:g} would make it free')
    return Occupancy(shades, np.append(levels, math.nan), resolution, (x, y), yaw, tuple(notes))


def _has_unexplored_grey(shades: NDArray[np.uint16], mode: str) -> bool:
    """In an image with a scale of greys, that one is a shade like any other."""
    grey = shades == _UNEXPLORED
    return bool(grey.any() and (
        mode == 'trinary' or (grey | (shades == 0) | (shades >= 254)).all()))


def _read_shades(path: Path, top: Record, mode: str, most_pixels: int) -> NDArray[np.uint16]:
    """Return grey values from 0 to 255, with 256 for a pixel that is not opaque."""
    data, line = read_bytes(path), top.line_of('image')
    too_large = (f'{path.name} has more than the limit of {most_pixels:,} pixels; crop it, or '
                 'scale it down')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')
            image = Image.open(io.BytesIO(data), formats=_IMAGE_FORMATS)
        if image.width * image.height > most_pixels:
            raise Image.DecompressionBombError
        if image.mode == 'F' or (image.mode == 'I' and image.format == 'TIFF'):
            raise top.faults.fatal(f'{path.name} holds measured values, not shades; export 8-bit '
                                   'greys, or a table of points for --readings', line)
        if image.mode.startswith('I'):
            shades = (np.asarray(image) >> 8).astype(np.uint16)
        elif image.mode == 'L':
            shades = np.asarray(image).astype(np.uint16)
        else:
            pixels = np.asarray(image.convert('RGBA'))
            shades = pixels[..., :3].sum(axis=2, dtype=np.uint16) // 3
            shades[(pixels[..., 3] < 255) & (mode != 'raw')] = 256
    except Image.DecompressionBombError:
        raise top.faults.fatal(too_large, line) from None
    except InputError:
        raise
    except (OSError, SyntaxError, TypeError, ValueError):
        raise top.faults.fatal(f'{path.name} is damaged, or is not a PGM, PNG, BMP, JPEG or '
                               'TIFF image', line) from None
    return np.asarray(shades[::-1])
