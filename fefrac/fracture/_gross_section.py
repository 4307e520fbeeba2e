"""The net section of a specimen under several combinations of tension and bending."""

import numpy as np

from fefrac.geometry._body import Body


def worst_net_stress(
    body: Body, gross: np.ndarray, a: np.ndarray, c: np.ndarray | None = None
) -> np.ndarray:
    """The yield strength in MPa that it needs under the rows tension, bending and pressure."""
    a = np.minimum(a, body.largest_size * (1 - 1e-6)) if c is None else a
    return np.max(
        [body.net_stress(a, pull, bend, press, c) for pull, bend, press in gross.T.tolist()], axis=0
    )
