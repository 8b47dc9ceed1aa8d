"""Random streams. Each task has its own, so that results do not depend on the threads."""
import math

import numpy as np

from .jit import kernel
from .structs import Struct

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Stream(Struct):
    """A SplitMix64 generator (Steele, Lea and Flood, 2014)."""

    state: int


@kernel
def scramble(word: int) -> int:
    """Mix 64 bits so that each bit of the result depends on all of them."""
    mixed = np.uint64(word)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(mixed ^ (mixed >> np.uint64(31))))


@kernel
def reseed(stream: Stream, seed: int, iteration: int, task: int) -> None:
    """Start the stream that belongs to one task of one iteration."""
    stream.state = scramble(scramble(scramble(~seed) ^ iteration) ^ task)


@kernel
def bits(stream: Stream) -> int:
    """Draw 53 random bits."""
    stream.state = int(np.int64(np.uint64(stream.state) + _GOLDEN))
    return scramble(stream.state) & (2**53 - 1)


@kernel
def uniform(stream: Stream) -> float:
    """Draw from [0, 1)."""
    return bits(stream) * 2.0**-53


@kernel
def below(stream: Stream, bound: int) -> int:
    """Draw a whole number from 0 to ``bound`` - 1."""
    return int(uniform(stream) * bound)


@kernel
def happens(stream: Stream, chance: float) -> bool:
    """Return true with the given chance."""
    return uniform(stream) < chance


@kernel
def log_uniform(stream: Stream, low: float, high: float) -> float:
    """Draw from [low, high) with every order of magnitude equally likely."""
    return low * math.exp(uniform(stream) * math.log(high / low))
