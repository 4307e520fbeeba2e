"""Element matrices summed into one sparse matrix."""

import numpy as np
from scipy import sparse


class Pattern:
    """Where each entry of each element matrix goes, for `unknowns` (cell, entry) below `size`.

    An unknown numbered `size` is held, and its entries are dropped.
    """

    def __init__(self, unknowns: np.ndarray, size: int) -> None:
        rows, columns = unknowns[:, :, None].astype(np.int64), unknowns[:, None, :]
        keys = np.where((rows < size) & (columns < size), rows * size + columns, size * size)
        pairs, self._slots = np.unique(keys.ravel(), return_inverse=True)
        pairs = pairs[pairs < size * size]
        self.size, self.rows, self.columns = size, pairs // size, pairs % size
        self.starts = np.searchsorted(self.rows, np.arange(size + 1))

    def summed(self, entries: np.ndarray) -> np.ndarray:
        return np.bincount(self._slots, entries.ravel())[: len(self.rows)]

    def matrix(self, values: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((values, self.columns, self.starts), shape=(self.size, self.size))


def plane_unknowns(nodes: np.ndarray) -> np.ndarray:
    """(cell, 2 × node): x and y of each node in turn."""
    return (2 * nodes[..., None] + np.arange(2)).reshape(len(nodes), -1)


def weighted_products(B: np.ndarray, D: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """∫ Bᵀ D B dV of each cell."""
    DB = (D * volumes[..., None, None]) @ B
    return B.reshape(len(B), -1, B.shape[-1]).swapaxes(1, 2) @ DB.reshape(len(B), -1, B.shape[-1])
