"""A program that follows a release's manual keeps working. surface.json is what that shows.

Anything may be added. Each part of the file is named after the function that describes it.
"""
import json
from pathlib import Path

import pytest

from support import surface

RELEASED = json.loads(Path(__file__).with_name('surface.json').read_text())


@pytest.mark.parametrize('part', RELEASED)
def test_all_that_the_manual_showed_is_still_there(part):
    missing = []
    for name, words in RELEASED[part].items():
        today = getattr(surface, part)(name)
        missing += [(name, word) for word in words.split() if word not in today]
    assert missing == []
