"""Type aliases for arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

Numbers: TypeAlias = Any
"""A float or an array of them. Functions that take this broadcast as NumPy does."""
