"""A plan as CSV, with a row for each node of each trail."""
from collections.abc import Sequence
import csv
import io
import re

from ...model import Plan, Walk
from .steps import steps_of

_COLUMNS = ('robot', 'step', 'node', 'x', 'y', 'z', 'floor', 'reward', 'distance', 'alive')

# A mission with time, dose, radio, values or single lanes has these too.
_TIMED_COLUMNS = ('arrival', 'departure', 'time_limit', 'work', 'sent', 'dose', 'max_dose',
                  'radio', 'opens', 'closes', 'sortie', 'wait', 'reload', 'recharge', 'load')

_EARTH_COLUMNS = ('lon', 'lat', 'altitude')

# What a spreadsheet would take for a formula, a number or a truth value.
_NOT_TEXT = re.compile(r"[\s=+\-@'.\d]|(true|false)$", re.IGNORECASE)


def _text_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would not leave as it is."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def plan_csv(plan: Plan, walks: Sequence[Walk]) -> str:
    """Write some of a plan's trails, with the metres and the survival up to each node."""
    mission, columns = plan.mission, list(_COLUMNS)
    if mission.later_keys or any(walk.waits for walk in plan.walks):
        columns += _TIMED_COLUMNS
    if mission.origin and mission.has_positions:
        columns += _EARTH_COLUMNS
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    for walk in walks:
        for step in steps_of(mission, walk):
            writer.writerow([_text_cell(cell) if isinstance(cell, str) else cell
                             for cell in map(step.get, columns)])
    text = buffer.getvalue()
    # Without the mark, Excel reads UTF-8 as an old code page.
    return text if text.isascii() else '\ufeff' + text
