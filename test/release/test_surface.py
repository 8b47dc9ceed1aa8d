"""A program that was written against a release keeps working. surface.json is what it may use."""
import json
from pathlib import Path

import pytest

from support import surface

RELEASED = json.loads(Path(__file__).with_name('surface.json').read_text())


def test_no_message_or_service_has_gained_lost_or_changed_a_field():
    now = surface.interfaces()
    assert {name: now.get(name) for name in RELEASED['interfaces']} == RELEASED['interfaces']


@pytest.mark.parametrize('part', ['commands', 'parameters'])
def test_every_flag_and_every_default_is_still_there(part):
    now = getattr(surface, part)()
    assert [(name, entry) for name, entries in RELEASED[part].items() for entry in entries
            if entry not in now.get(name, ())] == []


def test_python_names_keep_their_parameters_and_gain_others_only_at_the_end():
    now = surface.python_names()
    assert {name: now[name][:len(taken)] for name, taken in RELEASED['python_names'].items()
            } == RELEASED['python_names']
