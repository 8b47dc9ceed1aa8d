"""Joins a page's ES modules into one script, which a content policy can name by its hash.

A browser would fetch each import, which a single file cannot serve. So each module becomes a
function that runs after those it imports, and returns its exports. That is the same as long as no
imports form a cycle and no export is assigned again, and both are refused. A file without
`import` or `export` is a plain script, whose names are global.
"""
from collections.abc import Callable, Iterable
import json
import posixpath
import re

_IMPORT = re.compile(
    r"^import (?:\{(?P<names>[\w$\s,]*)\} from )?'(?P<path>\.\.?/[\w./-]+\.js)';", re.MULTILINE)
_EXPORT = re.compile(
    r'^export (?=(?:const|class|function|async function) (?P<name>[\w$]+))', re.MULTILINE)
_EITHER = re.compile(r'^(?:import|export)\b', re.MULTILINE)


class LinkError(Exception):
    """A script of the package is not written as `link` needs it."""


def link(paths: Iterable[str], read: Callable[[str], str]) -> str:
    """Return some scripts and all that they import, as one. ``read`` gives the text at a path.

    What the modules among ``paths`` export is global, for plain scripts to use.
    """
    linker = _Linker(read)
    for path in paths:
        linker.add(path, ())
        if names := linker.exports[path]:
            linker.parts.append(f'const {{ {", ".join(names)} }} = {_module(path)};')
    return '\n'.join(linker.parts)


def _module(path: str) -> str:
    return f'$modules[{json.dumps(path)}]'


class _Linker:
    def __init__(self, read: Callable[[str], str]) -> None:
        self.parts = ["'use strict';", 'const $modules = {};']
        #: By path, for each script that has been added. A plain script has None.
        self.exports: dict[str, list[str] | None] = {}
        self._read = read

    def add(self, path: str, importers: tuple[str, ...]) -> None:
        if path in importers:
            raise LinkError(f'imports form a cycle: {" -> ".join([*importers, path])}')
        if path in self.exports:
            return
        text = self._read(path)
        if not _EITHER.search(text):
            self.exports[path] = None
            self.parts.append(text)
            return
        names = _EXPORT.findall(text)
        body = _EXPORT.sub('', _IMPORT.sub(
            lambda found: self._bind(found, (*importers, path)), text))
        if unknown := _EITHER.search(body):
            line = body.count('\n', 0, unknown.start()) + 1
            raise LinkError(f"{path}, line {line}: write import {{ a, b }} from './file.js'; "
                            'or export before const, function or class')
        self.exports[path] = names
        self.parts.append(
            f'{_module(path)} = (() => {{\n{body}\nreturn {{ {", ".join(names)} }};\n}})();')

    def _bind(self, statement: re.Match[str], importers: tuple[str, ...]) -> str:
        """Add what a statement imports, and return as many lines to stand in its place."""
        importer = importers[-1]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(importer), statement['path']))
        self.add(path, importers)
        exported, bindings = self.exports[path], []
        for entry in filter(str.strip, (statement['names'] or '').split(',')):
            words = entry.split()  # A name, or `name as alias`
            name, alias = words[0], words[-1]
            if exported is None:
                if alias != name:
                    bindings.append(f'const {alias} = {name};')
            elif name in exported:
                bindings.append(f'const {alias} = {_module(path)}.{name};')
            else:
                raise LinkError(f'{importer} imports {name}, which {path} does not export')
        return ' '.join(bindings) + '\n' * statement[0].count('\n')
