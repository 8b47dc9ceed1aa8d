"""numba's compiler, with one change: a computed index never counts from an array's end.

Allowing for negative indices at every access costs the search a fifth of its speed. Constants such
as -1, and slices, work as usual.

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


class KernelCompiler(CompilerBase):
    """Compiles kernels."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, NopythonRewrites)
        passes.finalize()
        return [passes]
