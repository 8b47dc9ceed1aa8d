"""Mutable structures that kernels take by pointer.

numba's own choices cost too much here: a named tuple is copied at every call, a StructRef counts
references atomically, and a jitclass cannot be cached. A `Struct` is a block of 64-bit words that
Python owns. A number takes one word, another struct its address, and an array its address and its
shape. Kernels may assign to the numbers; the other fields are fixed once built.
"""
import functools
import hashlib
import inspect
import mmap
from typing import Any, TYPE_CHECKING

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, models, NativeValue, register_model, unbox
from numba.np.arrayobj import populate_array
import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

#: One element of an array of records. In a kernel, its fields are attributes.
Element = Any

#: Spare elements at the end of what one thread writes, which keep other threads' cache lines away.
PADDING = 16

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64}


def record(**fields: DTypeLike) -> np.dtype[Any]:
    """Describe the elements of an array of records."""
    return np.dtype(list(fields.items()), align=True)


def sparse_zeros(shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
    """Make an array sized for the worst case, which takes memory only where it is written."""
    size = int(np.prod(shape))
    memory = mmap.mmap(-1, max(1, size * np.dtype(dtype).itemsize), flags=mmap.MAP_PRIVATE)
    return np.frombuffer(memory, dtype, size).reshape(shape)


class Struct:
    """Base of a class whose annotations are its fields. Numbers that are not given start at 0."""

    def __init__(self, **values: Any) -> None:
        words: list[int] = []
        layout = []
        numbers = {}
        for name, annotation in inspect.get_annotations(type(self)).items():
            if annotation in _NUMBERS:
                layout.append((name, _NUMBERS[annotation], len(words)))
                numbers[name] = len(words), np.dtype(annotation)
                words.append(0)
            else:
                value = vars(self)[name] = values.pop(name)
                kind = (_array_type(value.dtype, value.ndim) if isinstance(value, np.ndarray)
                        else typeof(value))
                layout.append((name, kind, len(words)))
                words += _words_of(value)
        block = np.array(words + [0] * PADDING, np.int64)
        vars(self).update(
            _cells={name: block[at:at + 1].view(dtype) for name, (at, dtype) in numbers.items()},
            _block=block, _address=block.ctypes.data,
            _numba_type_=_struct_type(type(self).__name__, tuple(layout)))
        for name, value in values.items():
            setattr(self, name, value)

    if not TYPE_CHECKING:
        def __getattr__(self, name):
            if name not in vars(self).get('_cells', ()):
                raise AttributeError(name)
            return self._cells[name].item()

        def __setattr__(self, name, value):
            self._cells[name][0] = value


def _words_of(value: Any) -> list[int]:
    if isinstance(value, Struct):
        return [vars(value)['_address']]
    if isinstance(value, tuple):
        return [word for part in value for word in _words_of(part)]
    if not value.flags.c_contiguous:
        raise ValueError('the arrays of a struct must be contiguous')
    return [value.ctypes.data, *value.shape]


class _StructType(types.Type):

    def __init__(self, name: str, layout: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {field: (kind, offset) for field, kind, offset in layout}
        super().__init__(f'{name}_{hashlib.sha256(str(layout).encode()).hexdigest()[:8]}')


# Making numba's types anew for each struct would take longer than a short search.
_struct_type = functools.cache(_StructType)


@functools.cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return typeof(np.zeros((1,) * dimensions, dtype))


register_model(_StructType)(models.OpaqueModel)


@unbox(_StructType)
def _unbox(kind: Any, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, '_address')
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:
        return struct.fields[name][0] if name in struct.fields else None


def _word(builder: Any, pointer: Any, offset: int, kind: Any) -> Any:
    words = builder.bitcast(pointer, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(offset)], inbounds=True), kind.as_pointer())


def _load_fixed(builder: Any, pointer: Any, offset: int, kind: Any) -> Any:
    """Load a word that never changes, so that LLVM may lift the load out of a loop."""
    value = builder.load(_word(builder, pointer, offset, kind))
    value.set_metadata('invariant.load', builder.module.add_metadata([]))
    return value


@imputils.lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct: Any, pointer: Any, name: str) -> Any:
    kind, offset = struct.fields[name]
    if isinstance(kind, types.Number):
        return builder.load(_word(builder, pointer, offset, context.get_value_type(kind)))
    if isinstance(kind, _StructType):
        return _load_fixed(builder, pointer, offset, cgutils.voidptr_t)
    if isinstance(kind, types.UniTuple):
        return context.make_tuple(builder, kind, [
            _load_fixed(builder, pointer, offset + part, cgutils.voidptr_t)
            for part in range(kind.count)])
    array = context.make_array(kind)(context, builder)
    shape = [_load_fixed(builder, pointer, offset + 1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    populate_array(array, data=_load_fixed(builder, pointer, offset, array.data.type), shape=shape,
                   strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@imputils.lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    struct, given = signature.args
    kind, offset = struct.fields[name]
    if not isinstance(kind, types.Number):
        raise TypeError(f'{name} is not a number, so a kernel cannot assign to it')
    builder.store(context.cast(builder, args[1], given, kind),
                  _word(builder, args[0], offset, context.get_value_type(kind)))
