"""The library wants a matrix's pattern once; a SciPy function may return another at each call."""

from collections.abc import Sequence

import numpy as np

from ._arrays import Array, Indices, Matrix, dense

# Up to this many entries, zeros cost less than finding them does.
_MOST_ALWAYS_DENSE = 2500
# A pattern that has grown this often will go on growing: it is filled at once, if that leaves it small enough.
_MOST_GROWTHS = 3
_MOST_MADE_DENSE = 250_000


class PatternGrew(Exception):
    """A nonzero lay outside a layout, which now includes it. The run must begin again."""


class Layout:
    """The places of a matrix's values, by rows. For a symmetric one, those of its lower triangle."""

    def __init__(self, shape: tuple[int, int], symmetric: bool = False) -> None:
        self.shape = shape
        self._symmetric = symmetric
        self._growths = 0
        self.dense = False
        self._places = self.rows = self.columns = np.empty(0, np.int64)

    def fill(self) -> None:
        """Makes it hold every entry."""
        self._set(np.arange(self.shape[0] * self.shape[1]))
        if self._symmetric:
            self._set(self._places[self.rows >= self.columns])
        self.dense = True

    def fill_if_small(self) -> None:
        if self.shape[0] * self.shape[1] <= _MOST_ALWAYS_DENSE:
            self.fill()

    def include(self, terms: Sequence[Matrix]) -> None:
        """Makes room for the nonzeros of these matrices, and for the zeros that a sparse one stores."""
        if not self.dense:
            self._set(np.union1d(self._places, self._entries(terms)[0]))

    def values(self, terms: Sequence[Matrix]) -> Array:
        """Of the sum of the matrices; for a symmetric layout, of that sum's symmetric part."""
        if self.dense:
            total = dense(terms[0])
            for term in terms[1:]:
                total = total + dense(term)
            return (total + total.T).take(self._places) / 2 if self._symmetric else total.ravel()
        places, values = self._entries(terms)
        places, values = places[values != 0], values[values != 0]
        positions = np.searchsorted(self._places, places)
        if np.array_equal(np.append(self._places, -1)[positions], places):
            return np.asarray(np.bincount(positions, values, self._places.size), np.float64)
        self._growths += 1
        if self._growths >= _MOST_GROWTHS and self.shape[0] * self.shape[1] <= _MOST_MADE_DENSE:
            self.fill()
        self.include(terms)
        raise PatternGrew

    def _set(self, places: Indices) -> None:
        self._places = places
        self.rows, self.columns = np.divmod(places, self.shape[1])

    def _entries(self, terms: Sequence[Matrix]) -> tuple[Indices, Array]:
        from scipy.sparse import coo_array

        parts = [coo_array(term) for term in terms]
        rows = np.concatenate([part.row for part in parts], dtype=np.int64)
        columns = np.concatenate([part.col for part in parts], dtype=np.int64)
        values = np.concatenate([part.data for part in parts], dtype=np.float64)
        if self._symmetric:
            values = np.where(rows == columns, values, values / 2)
            rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
        return rows * self.shape[1] + columns, values
