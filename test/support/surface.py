"""Describes what programs can be written against today: for each owner, the words that it has."""
import argparse
import dataclasses
import inspect
import pkgutil
import re
import typing

import yaml

from botohe_planner import action, msg, srv
from botohe_planner.cli import build_parser
from botohe_planner.control.status.snapshot import Snapshot
from botohe_planner.control.timeline.pages import Page
from botohe_planner.formats.bundled import config_folder
from botohe_planner.web.debrief.account import Debrief


def interface(name):
    """A message's fields as name:type, with any default that is not empty, and its constants."""
    first, _, part = name.partition('.')
    kind = next(getattr(package, first) for package in (msg, srv, action)
                if hasattr(package, first))
    kind = getattr(kind, part) if part else kind
    words = []
    for field, type_name in kind.get_fields_and_field_types().items():
        word = f'{field}:{type_name}'.replace('botohe_planner/', '')
        default = getattr(kind(), field)
        has_default = isinstance(default, int | float | str) and default
        words.append(f'{word}={default}' if has_default else word)
    return words + [f'{constant}={getattr(kind, constant)}' for constant in dir(kind)
                    if constant.isupper() and isinstance(getattr(kind, constant), str)]


def command(name):
    """A command's flags."""
    parser = build_parser()
    for word in name.split()[1:]:
        parser = next(each.choices[word] for each in parser._actions
                      if isinstance(each, argparse._SubParsersAction))
    return [flag for each in parser._actions for flag in each.option_strings]


def parameters(node):
    """A node's parameters with their defaults."""
    nodes = yaml.safe_load((config_folder() / 'planner.yaml').read_text())
    return [f'{name}={value}' for name, value in nodes[f'/**/{node}']['ros__parameters'].items()]


def python_name(name):
    """Its members, and its parameters as name= and, where they may be given so, as place:name."""
    value = pkgutil.resolve_name(f'botohe_planner.{name}')
    words = dir(value)
    if inspect.isclass(value):  # What its methods assign
        words += re.findall(r'self\.(\w+)(?::[^=\n]+)? = ', inspect.getsource(value))
    if dataclasses.is_dataclass(value):
        words += [field.name for field in dataclasses.fields(value)]
    if callable(value):
        for place, parameter in enumerate(inspect.signature(value).parameters.values()):
            words.append(f'{parameter.name}=')
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                words.append(f'{place}:{parameter.name}')
    return words


def json_keys(path):
    """The keys of the objects at a path such as snapshot.robots.budget."""
    first, *keys = path.split('.')
    kind = {'snapshot': Snapshot, 'debrief': Debrief, 'timeline': Page}[first]
    for key in keys:
        kind = typing.get_type_hints(kind)[key]
        while not dataclasses.is_dataclass(kind):  # A list of them, or one that may be null
            kind = typing.get_args(kind)[0]
    return [field.name for field in dataclasses.fields(kind)]
