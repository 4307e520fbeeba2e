"""Where the elements of a mesh touch without sharing their nodes."""

import numpy as np
from scipy.spatial import KDTree

from fefrac.geometry.meshing._delaunay import components


def seam_nodes(points: np.ndarray, boundary: np.ndarray, on_crack: np.ndarray) -> np.ndarray:
    """The nodes of the `boundary` faces that lie on another, but for the crack and its kinks.

    Midside nodes count, so a node that hangs in the middle of an edge is found too.
    """
    nodes = np.unique(boundary)
    gaps = KDTree(points[nodes]).query(points[nodes], k=2)[0][:, 1]
    sizes = np.full(len(points), np.inf)
    np.minimum.at(sizes, boundary, np.ptp(points[boundary], axis=1).max(axis=1)[:, None])
    twins = nodes[gaps <= 1e-4 * sizes[nodes]]
    touching = np.isin(boundary, twins)
    leaders = boundary[np.arange(len(boundary)), touching.argmax(axis=1)]
    pairs = np.column_stack([np.repeat(leaders, touching.sum(axis=1)), boundary[touching]])
    groups = components(pairs, len(points))
    return twins[~np.isin(groups[twins], groups[boundary[on_crack]])]
