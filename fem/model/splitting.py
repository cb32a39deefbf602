"""Gives the soil on either side of a line nodes of its own, so that displacement or head may jump across it."""

import numpy as np

from meshes.components import components


def fans(
    numbers: np.ndarray, edges: np.ndarray, sides: np.ndarray, chosen: np.ndarray, joining: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The places in `numbers` (elements, nodes) that hold a `chosen` node, and for each the first place of its fan.

    A fan is the elements round a node that reach each other across `joining` edges. The tip of a line has one fan, so
    the soil stays whole there. `edges` is (elements, 3), and `sides` lists the nodes of each side of an element.
    """
    places = np.flatnonzero(chosen[numbers])
    element, local = np.divmod(places, numbers.shape[1])
    row, side = np.nonzero((sides == local[:, None, None]).any(axis=2) & joining[edges[element]])
    crossing = np.unique(edges[element[row], side] * len(chosen) + numbers.flat[places[row]], return_inverse=True)[1]
    labels = components(len(places) + len(row), row, len(places) + crossing)[: len(places)]
    _, first, fan = np.unique(labels, return_index=True, return_inverse=True)
    return places, places[first[fan]]


def renumbered(numbers: np.ndarray, places: np.ndarray, leaders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With a new node for each fan but a node's first; and for every node, the one that it was split from."""
    count, distinct = numbers.max() + 1, np.unique(leaders)
    added = np.delete(distinct, np.unique(numbers.flat[distinct], return_index=True)[1])
    split = numbers.copy()
    split.flat[added] = count + np.arange(len(added))
    split.flat[places] = split.flat[leaders]
    return split, np.concatenate([np.arange(count), numbers.flat[added]])
