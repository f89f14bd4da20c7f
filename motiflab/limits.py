"""Sizes past which a command is refused before it allocates anything."""

POINTS = 20_000_000
SETUPS = 100_000
"""Families of one sweep. Each is checked on its own before the work, in some milliseconds."""
TRIALS = 10_000_000
NODES = 1_000_000
EDGES = 300_000_000
"""Listed ones. Each takes up to 16 bytes in the network and 60 in the engine: 23 GB in all."""
OBJECT_EDGES = 30_000_000
"""Where each edge is a Python object of some hundred bytes: in networkx, or as a file's row."""
STEPS = 10**11
"""Of one run, the transient included."""
RECORDED_BYTES = 100 * 10**9
"""Of all recorded traces of one command."""
RUN_BYTES = 4 * 10**9
"""Memory for one run: whole traces for metrics that need them, and the history for delays."""
RESULT_BYTES = 16 * 10**9
"""Of one command's metrics and coordinates, which are gathered in memory."""
