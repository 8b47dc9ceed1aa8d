"""The few machine operations that numba does not offer."""
from typing import Any, TYPE_CHECKING

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .structs import Array

if TYPE_CHECKING:
    def fetch_add(counters: Array, index: int, amount: int) -> int:
        """Add to a 64-bit counter atomically, and return what it held before."""

    def fetch(counters: Array, index: int) -> int:
        """Read a counter that other threads write, and with it all that they wrote before."""

    def copy(target: Array, to: int, source: Array, start: int, count: int) -> None:
        """Copy ``count`` elements from ``source[start]`` to ``target[to]``. They may overlap."""

    def assume(fact: bool) -> None:
        """Tell the compiler something that is true, so that it drops the code for other cases."""

    def lowest_bit(word: int) -> int:
        """Return the number of the lowest bit that is set."""

    def count_bits(word: int) -> int:
        """Count the bits that are set."""

    def give_way() -> int:
        """Let another thread have this core, if any is waiting for it."""

else:
    give_way = types.ExternalFunction('sched_yield', types.int32())

    def _element(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
        return builder.gep(context.make_array(kind)(context, builder, array).data, [index])

    @intrinsic
    def assume(_, fact):
        def generate(context, builder, signature, args):
            builder.assume(args[0])
        return types.void(types.boolean), generate

    @intrinsic
    def lowest_bit(_, word):
        def generate(context, builder, signature, args):
            return builder.cttz(args[0], cgutils.false_bit)
        return types.int64(types.int64), generate

    @intrinsic
    def count_bits(_, word):
        def generate(context, builder, signature, args):
            return builder.ctpop(args[0])
        return types.int64(types.int64), generate

    @intrinsic
    def fetch_add(_, counters, index, amount):
        def generate(context, builder, signature, args):
            counter = _element(context, builder, counters, args[0], args[1])
            return builder.atomic_rmw('add', counter, args[2], 'seq_cst')
        return types.int64(counters, types.int64, types.int64), generate

    @intrinsic
    def fetch(_, counters, index):
        def generate(context, builder, signature, args):
            counter = _element(context, builder, counters, args[0], args[1])
            return builder.load_atomic(counter, 'acquire', 8)
        return types.int64(counters, types.int64), generate

    @intrinsic
    def copy(_, target, to, source, start, count):
        def generate(context, builder, signature, args):
            if context.enable_boundscheck:
                for kind, array, first in ((target, args[0], args[1]), (source, args[2], args[3])):
                    size = context.make_array(kind)(context, builder, array).nitems
                    for index in (first, builder.add(first, args[4])):
                        cgutils.do_boundscheck(
                            context, builder, index, builder.add(size, size.type(1)))
            cgutils.raw_memmove(
                builder, _element(context, builder, target, args[0], args[1]),
                _element(context, builder, source, args[2], args[3]), args[4],
                context.get_abi_sizeof(context.get_data_type(source.dtype)))
        if target.dtype == source.dtype:
            return types.void(target, types.int64, source, types.int64, types.int64), generate
        return None
