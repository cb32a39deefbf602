"""The outline of the ground in which roots lie, for drawings."""

from itertools import pairwise

import numpy as np


def root_zone(sides: np.ndarray, span: tuple[float, float], depth: float) -> np.ndarray:
    """Its corners: along the surface from the left, then back. There are none where there is no ground.

    `sides` are the (segments, 2, 2) that go round the soil in place. Others inside it do no harm.
    """
    sides = sides[sides[:, 0, 0] != sides[:, 1, 0]]
    (x, y), (run, rise) = sides[:, 0].T, (sides[:, 1] - sides[:, 0]).T
    surface, tips = [], []
    for ends in pairwise(np.unique(np.clip(sides[..., 0], *span))):
        crossed = np.abs((np.mean(ends) - x) / run - 0.5) <= 0.5
        if crossed.any():
            for end in ends:
                levels = (y + (end - x) * rise / run)[crossed]
                surface.append((end, levels.max()))
                tips.append((end, max(levels.max() - depth, levels.min())))
    return np.reshape(surface + tips[::-1], (-1, 2))
