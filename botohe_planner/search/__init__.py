"""The algorithms behind one `solve`. numba is imported here alone, and only once it is needed."""
from .settings import ALGORITHMS, Settings
from .solver import compile_kernels, load_kernels, needs_compiling, solve
from .stop import AnyOf, IterationLimit, NoImprovement, Progress, stop_rule, StopRule, TimeLimit

__all__ = [
    'ALGORITHMS', 'AnyOf', 'IterationLimit', 'NoImprovement', 'Progress', 'Settings', 'StopRule',
    'TimeLimit', 'compile_kernels', 'load_kernels', 'needs_compiling', 'solve', 'stop_rule',
]
