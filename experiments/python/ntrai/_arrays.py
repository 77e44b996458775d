"""Takes what a user gives or returns as numbers, and names whatever has the wrong shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Matrix = Any  # an Array of two dimensions, or a sparse matrix of SciPy's

FLOAT = np.dtype(np.float64)


def numbers(value: object, name: str) -> Array:
    """NumPy alone would turn None into NaN, and drop an imaginary part."""
    try:
        array = np.asarray(value)
        if array.dtype is FLOAT:
            return array
        if array.dtype.kind in "fiub":
            return array.astype(FLOAT)
        if array.dtype.kind == "O":
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be real numbers in a regular array, not {value!r:.80}")


def vector(value: object, name: str, size: int) -> Array:
    """A row, a column or a plain array of this size."""
    array = numbers(value, name)
    if array.shape == (size,):
        return array
    if array.size != size or max(array.shape, default=1) != size:
        raise InputError(f"{name} has the shape {array.shape}, but must have ({size},)")
    return array.reshape(size)


def matrix(value: Any, name: str, shape: tuple[int, int]) -> Matrix:
    """Dense or sparse. A single row or column may be given as a plain array."""
    if type(value) is np.ndarray:
        value = numbers(value, name)
    elif hasattr(value, "tocoo"):
        if value.dtype.kind not in "fiub":
            raise InputError(f"{name} must be real numbers, not {value.dtype}")
    elif hasattr(value, "matmat") and value.shape == shape:  # a LinearOperator, whose matmat would pass columns
        value = numbers([value.matvec(unit) for unit in np.eye(shape[1])], name).T
    elif not hasattr(value, "matmat"):
        value = numbers(value, name)
    if value.shape == shape:
        return value
    size = shape[0] * shape[1]
    if 1 in shape and np.prod(value.shape) == size and max(value.shape, default=1) == size:
        return value.reshape(shape)
    raise InputError(f"{name} has the shape {value.shape}, but must have {shape}")


def dense(term: Matrix) -> Array:
    return term if isinstance(term, np.ndarray) else np.asarray(term.toarray(), np.float64)
