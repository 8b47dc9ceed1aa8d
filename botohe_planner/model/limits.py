"""The largest input that is accepted, from files and messages alike."""

MAX_NODES = 20_000
MAX_ARCS = 250_000
MAX_ROBOTS = 128
MAX_SHARED_HAZARDS = 12
MAX_FILE_BYTES = 32 * 2**20
MAX_DEPTH = 64

#: No quantity may exceed this, so that sums and squares of quantities stay finite.
MAX_MAGNITUDE = 1e15
