"""numba's compiler, with one change: a computed index never counts from an array's end.

Allowing for negative indices at every access costs the search a fifth of its speed. Constants such
as -1, and slices, work as usual.
"""
from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites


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
