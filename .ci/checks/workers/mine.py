"""Well-behaved code of a user's."""

from typing import Any

import numpy as np

from algebra import divide


def least_squares(Y: Any, P: Any) -> Any:
    return divide(Y, P)


def with_options(Y: Any, P: Any, count: int, word: str, on: bool, steps: Any, **rest: Any) -> dict[str, Any]:
    assert (type(count), count, word, on, steps.tolist()) == (int, 4, "é \"x\"", True, [1, 2.5]) and on is True
    assert sorted(rest) == ["carrier_hz", "frequencies_hz", "min_range_m", "noise_var", "seed", "spacing_m"], rest
    return {"H_hat": divide(Y, P)}


def low_rank(antennas: int, users: int, rank: int) -> Any:
    if not range(rank):
        raise ValueError("no rank")
    return 1e-6 * np.random.randn(antennas, rank) @ np.random.randn(rank, users)
