"""The floor plan, the fields and the zones, as the page's SVG takes them."""
import base64
from collections.abc import Iterable
import io
from typing import Any

from PIL import Image

from ..plots.scenery import Mark, Picture, Scenery


def scenery_data(scenery: Scenery, origin: complex) -> dict[str, Any]:
    """Describe all that lies beneath the map. ``origin`` is at the page's (0, 0)."""
    def flipped(point: complex) -> list[float]:
        return [round(point.real - origin.real, 3), round(origin.imag - point.imag, 3)]

    def path(rings: Iterable[list[complex]]) -> str:
        return ''.join('M' + 'L'.join('{} {}'.format(*flipped(corner)) for corner in ring) + 'Z'
                       for ring in rings)

    def placing(picture: Picture) -> list[float]:
        """Return the matrix from columns and rows to the page, whose y points down."""
        step = picture.step
        return [step.real, -step.imag, -step.imag, -step.real, *flipped(picture.corner)]

    def marks(placed: Iterable[Mark]) -> list[dict[str, Any]]:
        return [{'label': mark.label, 'at': flipped(mark.point), 'floor': mark.floor}
                for mark in placed]

    return {
        'pictures': [{'png': _png(picture), 'size': picture.pixels.shape[1::-1],
                      'matrix': placing(picture), 'floor': picture.floor}
                     for picture in scenery.pictures],
        'zones': [{'label': zone.label, 'path': path(zone.rings), 'colour': zone.colour,
                   'floor': zone.floor, 'keepOut': zone.keep_out} for zone in scenery.outlines],
        'area': path(scenery.area),
        'sources': marks(scenery.sources), 'doubts': marks(scenery.doubts),
        'readings': [[*flipped(point), floor] for point, floor in scenery.readings],
        'scales': [{'title': scenery.titles[key], 'range': [scale.low, scale.high],
                    'ramp': scale.ramp} for key, scale in scenery.scales.items()],
    }


def _png(picture: Picture) -> str:
    file = io.BytesIO()
    Image.fromarray(picture.pixels).save(file, 'PNG')
    return 'data:image/png;base64,' + base64.b64encode(file.getvalue()).decode()
