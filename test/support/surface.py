"""Describes all that programs can be written against, as plain data."""
import argparse
import dataclasses
import inspect

import yaml

import botohe_planner
from botohe_planner import msg, srv
from botohe_planner.cli import build_parser
from botohe_planner.execution import follower, protocol
from botohe_planner.formats.bundled import config_folder


def _message(kind):
    fields = []
    for name, type_name in kind.get_fields_and_field_types().items():
        default = getattr(kind(), name)
        plain = isinstance(default, int | float | str)
        fields.append(f'{type_name} {name}' + f' {default!r}' * plain)
    constants = [f'{name}={getattr(kind, name)!r}' for name in dir(kind)
                 if name.isupper() and isinstance(getattr(kind, name), str)]
    return fields + constants


def interfaces():
    """Each message's fields in order, with their types and defaults, and its constants."""
    found = {name: _message(kind) for name, kind in vars(msg).items() if isinstance(kind, type)}
    for name, kind in vars(srv).items():
        if hasattr(kind, 'Request'):
            found |= {f'{name}.{half}': _message(getattr(kind, half))
                      for half in ('Request', 'Response')}
    return found


def commands(parser=None, words='botohe'):
    """Each command's flags."""
    actions = (parser or build_parser())._actions
    found = {words: [flag for action in actions for flag in action.option_strings]}
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, child in action.choices.items():
                found |= commands(child, f'{words} {name}')
    return found


def parameters():
    """Each node's parameters with their defaults."""
    nodes = yaml.safe_load((config_folder() / 'planner.yaml').read_text())
    return {node: [f'{name}={value!r}' for name, value in listed['ros__parameters'].items()]
            for node, listed in nodes.items()}


def python_names():
    """The public names, each with the parameters that it takes, in order."""
    found = {f'botohe_planner.{name}': [] for name in botohe_planner.__all__}
    for module in (follower, protocol):
        for name, value in vars(module).items():
            own = getattr(value, '__module__', None) == module.__name__
            if name.isupper() and module is protocol:
                found[f'{module.__name__}.{name}'] = [repr(value)]
            elif own and not name.startswith('_'):
                found[f'{module.__name__}.{name}'] = _parameters(value)
                found |= {f'{module.__name__}.{name}.{member}': _parameters(part)
                          for member, part in vars(value).items()
                          if not member.startswith('_') and not dataclasses.is_dataclass(value)}
    return found


def _parameters(value):
    return list(inspect.signature(value).parameters) if callable(value) else []
