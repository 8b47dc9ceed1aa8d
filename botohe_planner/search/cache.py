"""Keeps compiled kernels on disk, by what they are made from.

They are stored twice. Every user of an installation finds the copy beside the sources, even one
who may not write there. The copy in the user's own cache outlives a reinstallation.
NUMBA_CACHE_DIR names one folder in place of both.
"""
import ast
from collections.abc import Callable, Sequence
import contextlib
import enum
import functools
import hashlib
import importlib.util
import os
from pathlib import Path
import re
import shutil
import sys
from types import ModuleType
from typing import Any

import numba
from numba.core import caching, compiler, registry
import numpy as np

_CORE = Path(__file__).with_name('core')
_SEARCH = __name__.rpartition('.')[0]

# Parsing whole files would add a tenth of a second to every start.
_RELATIVE_IMPORT = re.compile(r'^from (\.\S*) import (\([^)]*\)|.*)', re.MULTILINE)

# Several workspaces may share a user's cache, each with its own version of the sources.
_VERSIONS_KEPT = 4

_unwritable: set[Path] = set()


class KernelCache(caching.NullCache):
    """Stands in for numba's cache, which needs a writable folder and goes by a file's path."""

    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(function.__code__.co_filename)
        self._name = f'{source.stem}.{function.__name__}-{function.__code__.co_firstlineno}'
        self._folders = cache_folders(source.parent)

    def load_overload(self, signature: Any, target: Any) -> Any:
        """Return the stored code, if any, and copy it to the folders that were tried in vain."""
        target.refresh()
        for tried, folder in enumerate(self._folders):
            with contextlib.suppress(OSError):
                if (code := self._file(folder).load(signature)) is not None:
                    self._store(signature, code, self._folders[:tried])
                    return compiler.CompileResult._rebuild(target, *code)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store new code in every folder that can be written."""
        if compiled.library.has_dynamic_globals:
            if numba.config.OPT == 0:  # Unoptimised code keeps its callees' addresses.
                return
            raise TypeError(f'{self._name} holds an address of this process, so it cannot be '
                            'cached; pass large arrays as arguments')
        self._store(signature, compiled._reduce(), self._folders)

    def _file(self, folder: Path) -> Any:
        return caching.IndexDataCacheFile(str(folder), self._name, folder.name)

    def _store(self, signature: Any, code: Any, folders: Sequence[Path]) -> None:
        for folder in folders:
            try:
                _make(folder)
                self._file(folder).save(signature, code)
            except OSError:
                _unwritable.add(folder)


def _make(folder: Path) -> None:
    """Make a folder unless it exists, and delete the oldest ones that it follows."""
    if not folder.is_dir():
        older = sorted(folder.parent.glob(f'{folder.name.rpartition("-")[0]}-*'),
                       key=os.path.getmtime, reverse=True)
        folder.mkdir(parents=True, exist_ok=True)
        for stale in older[_VERSIONS_KEPT - 1:]:
            shutil.rmtree(stale, ignore_errors=True)


def folders_of(family: str) -> tuple[Path, ...]:
    """Return the `cache_folders` of a family of algorithms."""
    return cache_folders(_CORE.with_name('aco' if family == 'aco' else 'paper'))


def stored_in(family: str) -> list[Path]:
    """Return the folders that hold all the kernels of a family of algorithms."""
    return [folder for folder in folders_of(family) if os.access(folder / family, os.R_OK)]


def mark_stored(family: str) -> None:
    """Record that a family's kernels have all been loaded, in the folders that now hold them."""
    for folder in folders_of(family):
        if folder in stored_in(family):
            return  # The kernels came from here, and were copied only to the folders before.
        if folder not in _unwritable:
            with contextlib.suppress(OSError):
                (folder / family).touch()


@functools.cache
def cache_folders(sources: Path) -> tuple[Path, ...]:
    """Return the folders for the compiled kernels of one source folder, in the order of reading.

    numba's own cache misses edits to callees and constants in other files, so the name is a hash
    of the kernels' sources and of the constants that they import from the rest of the package.
    """
    digest = hashlib.sha256()
    for path in sorted({*sources.glob('*.py'), *_CORE.glob('*.py')}):
        digest.update(path.read_bytes())
        digest.update(_imported_constants(path).encode())
    processor = repr(registry.cpu_target.target_context.codegen().magic_tuple())
    name = (f'{sources.name}-{sys.implementation.cache_tag}-{numba.__version__}-'
            f'{numba.config.BOUNDSCHECK or 0}-O{int(numba.config.OPT)}-'
            f'{hashlib.sha256(processor.encode()).hexdigest()[:8]}-{digest.hexdigest()[:16]}')
    if numba.config.CACHE_DIR:
        return (Path(numba.config.CACHE_DIR, name),)
    beside = sources / '__pycache__' / name
    user = Path(os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache'))
    return (beside, user / 'botohe_planner' / name) if user.is_absolute() else (beside,)


@functools.cache
def _imported_constants(source: Path) -> str:
    """Spell out the values that a file of kernels imports from files that are not hashed."""
    package = f'{_SEARCH}.{source.parent.name}'
    values = []
    for relative, listed in _RELATIVE_IMPORT.findall(source.read_text('utf-8')):
        origin = importlib.util.resolve_name(relative, package)
        if not f'{origin}.'.startswith((f'{package}.', f'{_SEARCH}.{_CORE.name}.')):
            names = [alias.name for alias in ast.walk(ast.parse(f'from . import {listed}'))
                     if isinstance(alias, ast.alias)]
            module = __import__(origin, fromlist=names)
            values += [_constant(getattr(module, name)) for name in names]
    return repr(values)


def _constant(value: object) -> object:
    """Return what numba would freeze into a kernel, in a form whose repr never varies."""
    if isinstance(value, ModuleType):
        return [_constant(member) for name, member in vars(value).items() if name.isupper()]
    if isinstance(value, tuple | enum.EnumMeta):
        return [_constant(part) for part in value]
    if isinstance(value, np.ndarray | np.generic):
        return str(value.dtype), value.tolist()
    return value if isinstance(value, int | float | complex | str | enum.Enum) else None
