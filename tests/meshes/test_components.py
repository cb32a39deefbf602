"""Connected components against SciPy's."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from meshes.components import components


@pytest.mark.parametrize("links", [0, 30, 100, 400])
def test_the_labels_are_scipys(links):
    first, second = np.random.default_rng(links).integers(200, size=(2, links))
    expected = connected_components(coo_array((np.ones(links), (first, second)), (200, 200)), directed=False)[1]
    assert components(200, first, second).tolist() == expected.tolist()
