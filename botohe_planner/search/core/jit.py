"""How kernels are compiled and cached.

Kernels release the GIL and cannot allocate: numba's runtime is off, so no reference is counted in
an inner loop. Set NUMBA_BOUNDSCHECK=1 to have every index checked.
"""
from collections.abc import Callable
import functools
import hashlib
import os
from pathlib import Path
import shutil
import sys
from typing import Any, TypeVar

import numba
from numba import types

from .compiler import KernelCompiler

Function = TypeVar('Function', bound=Callable[..., Any])

_OPTIONS = {'nogil': True, '_nrt': False, 'error_model': 'numpy', 'no_cfunc_wrapper': True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a function that is too hot to be called, even where LLVM thinks it too long."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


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


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template
    # Left alone, numba compiles a kernel again for each width and each literal of an argument.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return dispatcher


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.Integer) and kind != types.uint64:
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else kind


@functools.cache
def cache_folder(sources: Path) -> Path | None:
    """Return a writable folder for the compiled kernels of one source folder, if there is any.

    numba's own cache misses edits to callees in other files, so the name is a hash of them all.
    """
    digest = hashlib.sha256()
    for path in sorted({*sources.glob('*.py'), *Path(__file__).parent.glob('*.py')}):
        digest.update(path.read_bytes())
    family = f'{sources.name}-{sys.implementation.cache_tag}-{numba.config.BOUNDSCHECK or 0}'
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
