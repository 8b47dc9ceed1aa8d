"""numba's compiler, with two changes.

A computed index never counts from an array's end. Allowing for negative indices at every access
costs the search a fifth of its speed. Constants such as -1, and slices, work as usual.

A kernel that only kernels call gets no machine code of its own. numba would optimise it, with all
that it calls, once more at every level above it, which takes most of the time of a compilation.

This and the structs are built on parts of numba that any release may change. So only the releases
that the tests have passed on are accepted, here and in requirements/python.txt.
"""
from typing import Any

import numba

from ...model.errors import MissingDependencyError

_OLDEST, _NEWEST = (0, 60), (0, 68)

if _OLDEST <= tuple(map(int, numba.__version__.split('.')[:2])) <= _NEWEST:
    from numba import types
    from numba.core import ir
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import CompilerBase, DefaultPassBuilder
    from numba.core.compiler_machinery import FunctionPass, register_pass
    from numba.core.typed_passes import NopythonRewrites
else:
    raise MissingDependencyError(
        f'the search needs numba {_OLDEST[0]}.{_OLDEST[1]} to {_NEWEST[0]}.{_NEWEST[1]}, and this '
        f'Python has {numba.__version__}; docs/install.md tells how to install one that fits')


def _unsigned(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in kind])
    computed = isinstance(kind, types.Integer) and not isinstance(kind, types.Literal)
    return types.uintp if computed else kind


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = 'botohe_unsigned_indices'

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for access, signature in list(state.calltypes.items()):
            indexing = isinstance(access, ir.SetItem) or getattr(access, 'op', '') == 'getitem'
            if indexing and signature and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[access]
                state.calltypes[access] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class _LinkOnlyLibrary(JITCodeLibrary):
    """The code of an inner kernel, which runs only as a part of the entries that link it in."""

    @property
    def codegen(self) -> Any:
        return self if self._finalized else self._codegen

    def set_env(self, name: str, environment: object) -> None:
        """Stand in for the code generator, which would store a pointer in the machine code."""

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        """Leave that to the entry."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class KernelCompiler(CompilerBase):
    """Compiles kernels."""

    def define_pipelines(self) -> list[Any]:
        if self.state.flags.no_cpython_wrapper:
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), 'kernel')
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, NopythonRewrites)
        passes.finalize()
        return [passes]
