"""How kernels are compiled and cached.

Kernels release the GIL and cannot allocate: numba's runtime is off, so no reference is counted in
an inner loop. Set NUMBA_BOUNDSCHECK=1 to have every index checked.
"""
import ast
from collections.abc import Callable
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
from typing import Any, TypeVar

import numba
from numba import types
import numpy as np

from .compiler import KernelCompiler

Function = TypeVar('Function', bound=Callable[..., Any])

_CORE = Path(__file__).parent
_SEARCH = __name__.rsplit('.', 2)[0]

# Parsing whole files would add a tenth of a second to every start.
_RELATIVE_IMPORT = re.compile(r'^from (\.\S*) import (\([^)]*\)|.*)', re.MULTILINE)

_OPTIONS = {'nogil': True, '_nrt': False, 'error_model': 'numpy', 'no_cfunc_wrapper': True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a function that is too hot to be called, even where LLVM thinks it too long."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def folded(function: Function) -> Function:
    """Like `inlined`, for arithmetic on finite numbers alone, so that x · 0 and x + 0 vanish."""
    return _compiled(
        function, no_cpython_wrapper=True, forceinline=True, fastmath={'nnan', 'ninf', 'nsz'})


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it with all the kernels below it."""
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    if folder is None:
        return _compiled(function)
    users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return _compiled(function, cache=True)
    finally:
        numba.config.CACHE_DIR = users_own


def _compiled(function: Function, **options: object) -> Function:
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template
    # Left alone, numba compiles a kernel again for each width and each literal of an argument.
    dispatcher.get_call_template = lambda args, named: resolve(
        tuple(map(_widened, args)), {name: _widened(kind) for name, kind in named.items()})
    return dispatcher


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.Integer) and kind != types.uint64:
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else kind


@functools.cache
def cache_folder(sources: Path) -> Path | None:
    """Return a writable folder for the compiled kernels of one source folder, if there is any.

    numba's own cache misses edits to callees and constants in other files, so the name is a hash
    of the kernels' sources and of the constants that they import from the rest of the package.
    """
    digest = hashlib.sha256()
    for path in sorted({*sources.glob('*.py'), *_CORE.glob('*.py')}):
        digest.update(path.read_bytes())
        digest.update(_imported_constants(path).encode())
    family = (f'{sources.name}-{sys.implementation.cache_tag}-{numba.__version__}-'
              f'{numba.config.BOUNDSCHECK or 0}-O{int(numba.config.OPT)}')
    beside = sources / '__pycache__'
    user = Path(os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache'))
    chosen = numba.config.CACHE_DIR
    for parent in [Path(chosen)] if chosen else [beside, user / 'botohe_planner']:
        folder = parent / f'{family}-{digest.hexdigest()[:16]}'
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            if parent == beside:
                for stale in set(parent.glob(f'{family}-*')) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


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
