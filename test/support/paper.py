"""What a browser prints, read back from the PDF. A point is x + iy in points, with y up."""
import base64
import ctypes
from dataclasses import dataclass
import itertools

import pypdfium2
from pypdfium2 import raw

A4, LETTER = (8.27, 11.69), (8.5, 11)


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @property
    def centre(self):
        return complex(self.left + self.right, self.bottom + self.top) / 2

    @property
    def width(self):
        return self.right - self.left

    def gap_to(self, point):
        return abs(complex(max(self.left - point.real, 0, point.real - self.right),
                           max(self.bottom - point.imag, 0, point.imag - self.top)))


@dataclass(frozen=True)
class Shape:
    """A path. Its colours are as #rrggbb, or None where it is not filled or not stroked."""

    box: Box
    fill: str | None
    stroke: str | None
    is_round: bool


class Sheet:
    """One page of a PDF."""

    def __init__(self, page):
        self._page, self._letters = page, page.get_textpage()
        self.text = ' '.join(self._letters.get_text_range().split())

    def shapes(self):
        return list(map(_shape, self._page.get_objects([raw.FPDF_PAGEOBJ_PATH], max_depth=1)))

    def boxes_of(self, words):
        """Return where some words are written."""
        search, found = self._letters.search(words, match_case=True), []
        while hit := search.get_next():
            boxes = [self._letters.get_charbox(hit[0] + index) for index in range(hit[1])]
            left, bottom, right, top = zip(*boxes)
            found.append(Box(min(left), min(bottom), max(right), max(top)))
        return found

    def in_grey(self):
        """Return a picture with a pixel for each point."""
        return self._page.render(grayscale=True).to_pil().convert('L')


def printed(browser, paper=A4):
    """Print the page that a browser is on, with backgrounds left off as they are by default."""
    answer = browser.execute_cdp_cmd(
        'Page.printToPDF', {'paperWidth': paper[0], 'paperHeight': paper[1]})
    return list(map(Sheet, pypdfium2.PdfDocument(base64.b64decode(answer['data']))))


def _shape(path):
    fills, strokes = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(path, fills, strokes)
    kinds = (raw.FPDFPathSegment_GetType(raw.FPDFPath_GetPathSegment(path, index))
             for index in range(raw.FPDFPath_CountSegments(path)))
    return Shape(Box(*path.get_bounds()),
                 _colour(raw.FPDFPageObj_GetFillColor, path) if fills.value else None,
                 _colour(raw.FPDFPageObj_GetStrokeColor, path) if strokes.value else None,
                 raw.FPDF_SEGMENT_BEZIERTO in itertools.islice(kinds, 3))


def _colour(read, path):
    channels = [ctypes.c_uint() for _ in 'rgba']
    read(path, *channels)
    return '#' + ''.join(f'{channel.value:02x}' for channel in channels[:3])
