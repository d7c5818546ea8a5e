"""A module that a user's method imports."""

from typing import Any

import numpy as np


def divide(left: Any, right: Any) -> Any:
    return left @ np.linalg.pinv(right)
