"""The net section of a specimen under several combinations of tension and bending."""

import numpy as np

from fefrac.geometry._body import Body


def worst_net_stress(
    body: Body, gross: np.ndarray, a: np.ndarray, c: np.ndarray | None = None
) -> np.ndarray:
    """The yield strength in MPa that it needs, for the `gross` rows of tension and bending."""
    a = np.minimum(a, body.largest_size * (1 - 1e-6)) if c is None else a
    return np.max([body.net_stress(a, pull, bend, c) for pull, bend in gross.T.tolist()], axis=0)
