"""How kernels are compiled.

Kernels release the GIL and cannot allocate: numba's runtime is off, so no reference is counted in
an inner loop. Set NUMBA_BOUNDSCHECK=1 to have every index checked.
"""
from collections.abc import Callable
from typing import Any, cast, TypeVar

import numba
from numba import types

from ..cache import KernelCache
from .compiler import KernelCompiler

Function = TypeVar('Function', bound=Callable[..., Any])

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
    dispatcher = _compiled(function)
    cast(Any, dispatcher)._cache = KernelCache(function)
    return dispatcher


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
