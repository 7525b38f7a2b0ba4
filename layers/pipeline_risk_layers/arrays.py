"""Array types, and the two ragged-array moves that stand in for loops."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of the given sizes: each member's group, and its place in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def divide(lengths: Floats, longest: Floats | float) -> tuple[Ints, Floats]:
    """Split each length into the fewest equal parts: each part's owner, and its offset in the owner.

    Equal parts fall in the same places whichever end one starts from.
    """
    # The allowance keeps rounding noise from turning exactly four parts into five.
    counts = np.maximum(np.ceil(lengths / longest - 1e-6), 1).astype(np.int64)
    owner, place = expand(counts)
    return owner, lengths[owner] * place / counts[owner]
