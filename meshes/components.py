"""The connected components of a graph. SciPy's would add a tenth of a second of imports to every run."""

import numpy as np


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A label for each of `count` vertices, of which `first` is linked to `second`. Labels count up from vertex 0's."""
    root = np.arange(count)
    while (apart := root[first] != root[second]).any():
        low, high = np.sort([root[first[apart]], root[second[apart]]], axis=0)
        np.minimum.at(root, high, low)
        while ((above := root[root]) != root).any():
            root = above
    return np.unique(root, return_inverse=True)[1]
