"""Verticals from given places up to the ground: the soil that they pass through, and what stands on them."""

from functools import cached_property

import numpy as np

from fem.elements.edge_loads import EdgePressures
from fem.elements.skeleton import volumes
from fem.model.active_model import ActiveModel
from fem.model.boundary import Boundary

_HAIR = 1e-7 * np.pi  # m to the side, so that no vertical runs through a corner


def ground_edges(boundary: Boundary) -> np.ndarray:
    """The outer edges that face upward. Each runs from right to left."""
    edges = np.flatnonzero(boundary.outer)
    return edges[boundary.vectors(edges)[:, 0] < -1e-9 * boundary.grid.extent]


class Verticals:
    """On the section as drawn: a column of soil keeps its weight as it settles."""

    def __init__(self, active: ActiveModel, boundary: Boundary, places: np.ndarray) -> None:
        self.active, self.boundary, self.places = active, boundary, places
        edges = ground_edges(boundary)
        ends = boundary.ends(edges)
        share, height = _crossings(places[:, None], ends[:, 0], ends[:, 1] - ends[:, 0])
        height = np.where(height > 0, height, np.inf)
        first, each = height.argmin(axis=1), np.arange(len(places))
        self.ground = edges[first]  # the first outer edge that each meets
        self.share = share[each, first]  # how far along that edge
        self.thickness = height[each, first]  # infinite if there is no ground above

    @property
    def tops(self) -> np.ndarray:
        return np.column_stack([self.places[:, 0], self.places[:, 1] + self.thickness])

    def on_ground(self, edges: EdgePressures) -> tuple[np.ndarray, np.ndarray]:
        """The pressure that is applied at the top of each, and that of standing water."""
        ends = np.zeros((2, self.active.grid.node_count, 2))
        starts = self.boundary.nodes(self.ground)[:, [0, -1]]
        onward = np.full(self.active.grid.node_count, -1)
        onward[starts[:, 0]] = starts[:, 1]
        own = onward[edges.nodes[:, 0]] == edges.nodes[:, 1]
        ends[:, edges.nodes[own, 0]] = (edges.total - edges.water)[own], edges.water[own]
        load, pond = (ends[:, starts[:, 0]] * np.column_stack([1 - self.share, self.share])).sum(axis=2)
        return load, np.maximum(pond, 0.0)

    def weight(self, elements: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """On unit area at the foot of each, from the weights of these elements, which are all those in place."""
        by_element = np.zeros(self.active.grid.element_count)
        by_element[elements] = weights
        vertical, element, _, _ = self.passed
        return np.bincount(vertical, self._shares * by_element[element], len(self.places))

    def through(self, elements: np.ndarray) -> np.ndarray:
        """The thickness of the marked elements on the whole line of each, above and below its foot."""
        vertical, element, low, high = self.passed
        return np.bincount(vertical, np.nan_to_num(high - low) * elements[element], len(self.places))

    def hosts(self) -> np.ndarray:
        """The element in place at the foot of each; -1 if there is none."""
        vertical, element, low, high = self.passed
        hosts, holds = np.full(len(self.places), -1), (low <= 1e-9) & (high > 0)
        hosts[vertical[holds]] = element[holds]
        return hosts

    @cached_property
    def passed(self) -> tuple[np.ndarray, ...]:
        """For each vertical and element that its whole line cuts: the heights of the cut over its foot."""
        grid, elements = self.active.grid, np.flatnonzero(self.active.in_place)
        corners, order = grid.points[grid.nodes[elements, :3]], np.argsort(self.places[:, 0])
        x = self.places[order, 0] + _HAIR
        first, last = (
            np.searchsorted(x, corners[..., 0].min(axis=1), "right"),
            np.searchsorted(x, corners[..., 0].max(axis=1)),
        )
        counts = np.maximum(last - first, 0)
        row = np.repeat(np.arange(len(elements)), counts)
        vertical = order[np.arange(len(row)) + np.repeat(first + counts - counts.cumsum(), counts)]
        height = _crossings(self.places[vertical, None], corners[row], grid.side_vectors[elements[row]])[1]
        return vertical, elements[row], np.fmin.reduce(height, axis=1), np.fmax.reduce(height, axis=1)

    @cached_property
    def _shares(self) -> np.ndarray:
        """Of the weight of each element that a vertical passes, which bears on unit area at its foot."""
        active, (vertical, element, low, high) = self.active, self.passed
        volume = np.ones(active.grid.element_count)
        volume[active.in_place] = volumes(active, np.flatnonzero(active.in_place), np.zeros(active.grid.size)).sum(1)
        lengths = np.nan_to_num(np.diff(np.clip([low, high], 0.0, self.thickness[vertical]), axis=0)[0])
        return lengths / volume[element]


def local_places(active: ActiveModel, elements: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Where each place lies in its element, whose sides are taken as straight."""
    corners = active.grid.points[active.grid.nodes[elements, :3]]
    axes = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    return np.linalg.solve(axes, (places - corners[:, 0])[..., None])[..., 0]


def _crossings(places: np.ndarray, starts: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far along each edge the vertical meets it, and how high above the place; else NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (places[..., 0] + _HAIR - starts[..., 0]) / vectors[..., 0]
    share = np.where((share > 0) & (share < 1), share, np.nan)
    return share, starts[..., 1] + share * vectors[..., 1] - places[..., 1]
