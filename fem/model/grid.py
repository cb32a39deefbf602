"""The nodes, edges and unknowns of the whole mesh, whether or not its soil is in place.

The vector of unknowns holds every ux, then every uy, then every head. A head is kept as a pressure: the pore
pressure plus the unit weight of water times the height. Still water is then exact on any deformed shape. If the pore
air is a field, its pressure at every head node comes last.

Along an interface, each face has its own nodes, and the line between them has a third set. Along a line that may be
closed to flow, every element has spare head nodes, which it uses while the line is closed.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from fem.model import triangle
from fem.model.problem import Lift
from fem.model.splitting import fans, renumbered
from meshes.mesh import Mesh


class Grid:
    def __init__(
        self,
        mesh: Mesh,
        order: int,
        slipping: Sequence[str | np.ndarray] = (),
        barriers: Sequence[str] = (),
        has_air: bool = False,
    ) -> None:
        """The soil may slip along the `slipping` lines, each a name or the ends of its edges."""
        self.mesh, self.order = mesh, order
        self.element_count = len(mesh.triangles)
        self.side_ends = np.stack([mesh.triangles, np.roll(mesh.triangles, -1, axis=1)], axis=-1).astype(np.int64)
        self._edge_keys, inverse = np.unique(self._keys(self.side_ends), return_inverse=True)
        self.edges = inverse.reshape(-1, 3)  # of each element's sides
        self.edge_count = len(self._edge_keys)
        self.nodes, self.head_nodes = self._number(order), self._number(order - 1)
        self.points = self._coordinates(self.nodes, order)
        self.head_points = self._coordinates(self.head_nodes, order - 1)
        self.extent = float(np.ptp(self.points, axis=0).max())
        self._whole_nodes, self._whole_heads = self.nodes, self.head_nodes
        self._part(self._marked(slipping))
        self._spare(self._marked(barriers) & (self.sharing(np.ones(self.element_count, bool)) == 2))
        self.node_count, self.head_count = len(self.points), len(self.head_points)
        self.has_air, self.first_air = has_air, 2 * self.node_count + self.head_count
        self.size = self.first_air + has_air * self.head_count
        self.dofs = self._dofs()
        self.region = np.zeros(self.element_count, np.int64)
        for number, elements in enumerate(mesh.regions.values()):
            self.region[elements] = number
        self.stress_points = triangle.values(order, triangle.quadrature(order)[0]) @ self.points[self.nodes]

    def staged(self, in_place: np.ndarray, coupled: np.ndarray, closed: np.ndarray) -> "Grid":
        """With the head free to jump across those of the `closed` edges that lie inside `coupled` soil."""
        if not self.is_split:
            return self
        staged, wet = copy(self), self.sharing(coupled)
        staged._twins, staged.head_nodes, staged._cut = self.twins(in_place), self._whole_heads, None
        if (cut := closed & self._barriers & (wet == 2)).any():
            sides = triangle.side_nodes(self.order - 1)
            chosen = self._along(cut, self._whole_heads, sides)
            places, leaders = fans(self._whole_heads, self.edges, sides, chosen, ~closed & (wet > 0))
            staged.head_nodes = self._whole_heads.copy()
            staged.head_nodes.flat[places] = self._own_heads.flat[leaders]
            staged._cut = cut, ~closed & (wet > 0)
        staged.dofs = staged._dofs()
        return staged

    def nodes_by_side(self) -> tuple[np.ndarray, np.ndarray]:
        """`nodes`, but with other numbers on the two sides of a closed line; and the node that each stands for."""
        if self._cut is None:
            return self.nodes, np.arange(self.node_count)
        sides, (cut, joining) = triangle.side_nodes(self.order), self._cut
        return renumbered(
            self.nodes, *fans(self.nodes, self.edges, sides, self._along(cut, self.nodes, sides), joining)
        )

    @property
    def is_split(self) -> bool:
        return bool(self.parted.any() or self._barriers.any())

    def twins(self, elements: np.ndarray) -> np.ndarray:
        """For each node, one in the same place that belongs to these elements, if there is any."""
        own, first = np.flatnonzero(self.nodes_of(elements)), np.arange(self.node_count)
        first[self._whole[own]] = own
        return first[self._whole]

    def line_nodes(self, elements: np.ndarray) -> np.ndarray:
        """The nodes of the lines between faces that these elements touch."""
        chosen, (element, side) = (
            np.zeros(self.node_count, bool),
            np.nonzero(self.parted[self.edges] & elements[:, None]),
        )
        chosen[self.on_line[self.nodes[element[:, None], triangle.side_nodes(self.order)[side]]]] = True
        return chosen

    def to_line_nodes(self, by_unknown: np.ndarray) -> np.ndarray:
        """Gives those nodes, which belong to no triangle, the larger of their faces' values."""
        faces = np.flatnonzero(self.on_line != np.arange(self.node_count))
        np.maximum.at(self.displacement(by_unknown), self.on_line[faces], self.displacement(by_unknown)[faces])
        return by_unknown

    def edges_between(self, ends: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._edge_keys, self._keys(ends.astype(np.int64)))

    def displacement(self, unknowns: np.ndarray) -> np.ndarray:
        """A (nodes, 2) view of a vector of unknowns."""
        return unknowns[: 2 * self.node_count].reshape(2, -1).T

    def heads(self, unknowns: np.ndarray) -> np.ndarray:
        return unknowns[2 * self.node_count : self.first_air]

    def air(self, unknowns: np.ndarray) -> np.ndarray:
        """Its pressure over the atmosphere's, by head node; empty if it is not a field."""
        return unknowns[self.first_air :]

    def at_head_nodes(self, nodal: np.ndarray) -> np.ndarray:
        if self.order == 2:
            return nodal[self._twins[self._whole_head]]
        values, N = np.zeros(self.head_count), triangle.values(self.order, triangle.nodes(self.order - 1))
        values[self._whole_heads] = nodal[self._twins[self._whole_nodes]] @ N.T
        return values[self._whole_head]

    def elements_of(self, lifts: tuple[Lift, ...]) -> np.ndarray:
        chosen = np.zeros(self.element_count, bool)
        for lift in lifts:
            whole = lift.index is None
            chosen[self.mesh.regions[lift.region] if whole else self.mesh.lifts[lift.region][lift.index or 0]] = True
        return chosen

    def nodes_of(self, elements: np.ndarray) -> np.ndarray:
        return np.bincount(self.nodes[elements].ravel(), minlength=self.node_count) > 0

    def heads_of(self, elements: np.ndarray) -> np.ndarray:
        return np.bincount(self.head_nodes[elements].ravel(), minlength=self.head_count) > 0

    def height_share(self, elements: np.ndarray, level: np.ndarray) -> np.ndarray:
        """How far up a lift these drawn levels are. A point is taken to be placed when that share of its lift is."""
        levels = self.points[self.nodes[elements], 1]
        return np.clip((level - levels.min()) / np.ptp(levels), 0.0, 1.0)

    def sharing(self, elements: np.ndarray) -> np.ndarray:
        """For each edge, how many of these elements have it."""
        return np.bincount(self.edges[elements].ravel(), minlength=self.edge_count)

    @cached_property
    def side_lines(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(3, elements): each side's length; and by axis, its inward unit normal and its start."""
        run, rise = self.side_vectors.T.copy()
        lengths = np.hypot(run, rise)
        return lengths, np.stack([-rise, run]) / lengths, self.points[self.nodes[:, :3]].T.copy()

    @cached_property
    def side_vectors(self) -> np.ndarray:
        """(elements, 3, 2): each side as drawn, from its start to its end."""
        return self.mesh.points[self.side_ends[..., 1]] - self.mesh.points[self.side_ends[..., 0]]

    @cached_property
    def lines(self) -> dict[str, np.ndarray]:
        """The edges of `left`, `right`, `base` and the named lines."""
        lines = self._frame()
        for name, ends in self.mesh.lines.items():
            lines[name] = self.edges_between(ends)
        return lines

    def _frame(self) -> dict[str, np.ndarray]:
        outer = self.sharing(np.ones(self.element_count, bool))[self.edges] == 1
        ends, edges = self.side_ends[outer], self.edges[outer]
        x, y = self.mesh.points.T
        # Exact, but for rounding: `meshes.geometry.snapping` has made plumb what was meant to be.
        leftmost, rightmost = x < x.min() + 1e-7 * self.extent, x > x.max() - 1e-7 * self.extent
        # The base runs anticlockwise from the foot of one side to the foot of the other, so it may slope or step.
        onward = {start: (end, edge) for (start, end), edge in zip(ends.tolist(), edges.tolist(), strict=True)}
        base, vertex = [], int(np.where(leftmost, y, np.inf).argmin())
        while not rightmost[vertex] and vertex in onward:
            vertex, edge = onward.pop(vertex)
            base.append(edge)
        left, right = edges[leftmost[ends].all(axis=1)], edges[rightmost[ends].all(axis=1)]
        return {"left": left, "right": right, "base": np.array(base, np.int64)}

    def _dofs(self) -> np.ndarray:
        return np.hstack([self.nodes, self.nodes + self.node_count, self.head_nodes + 2 * self.node_count])

    def _marked(self, lines: Sequence[str | np.ndarray]) -> np.ndarray:
        marked = np.zeros(self.edge_count, bool)
        for line in lines:
            marked[self.lines[line] if isinstance(line, str) else self.edges_between(line)] = True
        return marked

    def _along(self, edges: np.ndarray, numbers: np.ndarray, sides: np.ndarray) -> np.ndarray:
        chosen, (element, side) = np.zeros(numbers.max() + 1, bool), np.nonzero(edges[self.edges])
        chosen[numbers[element[:, None], sides[side]]] = True
        return chosen

    def _part(self, edges: np.ndarray) -> None:
        """`on_line` is then the line's node in the place of each node, or that node itself where there is none."""
        self.parted = edges
        self._whole = self.on_line = np.arange(len(self.points))
        if edges.any():
            sides = triangle.side_nodes(self.order)
            chosen = self._along(edges, self.nodes, sides)
            self.nodes, whole = renumbered(self.nodes, *fans(self.nodes, self.edges, sides, chosen, ~edges))
            self._whole = np.concatenate([whole, np.flatnonzero(chosen)])
            self.on_line = np.where(chosen, len(whole) + np.cumsum(chosen) - 1, self.on_line)[self._whole]
            self.points = self.points[self._whole]
        self._twins = self._whole

    def _spare(self, edges: np.ndarray) -> None:
        self._barriers = edges
        self._cut: tuple[np.ndarray, np.ndarray] | None = None  # the edges that are closed, and those that pass water
        places = np.flatnonzero(
            self._along(edges, self.head_nodes, triangle.side_nodes(self.order - 1))[self.head_nodes]
        )
        self._own_heads, self._whole_head = renumbered(self.head_nodes, places, places)
        self.head_points = self.head_points[self._whole_head]

    def _keys(self, ends: np.ndarray) -> np.ndarray:
        return ends.min(axis=-1) * len(self.mesh.points) + ends.max(axis=-1)

    def _number(self, order: int) -> np.ndarray:
        along, inside = np.arange(order - 1), (order - 1) * (order - 2) // 2
        forward = self.side_ends[..., :1] < self.side_ends[..., 1:]
        on_sides = len(self.mesh.points) + self.edges[..., None] * (order - 1) + np.where(forward, along, along[::-1])
        first_inside = len(self.mesh.points) + self.edge_count * (order - 1)
        within = first_inside + np.arange(self.element_count * inside).reshape(self.element_count, inside)
        return np.hstack([self.mesh.triangles, on_sides.reshape(self.element_count, -1), within]).astype(np.int64)

    def _coordinates(self, numbers: np.ndarray, order: int) -> np.ndarray:
        corners = self.mesh.points[self.mesh.triangles]
        midsides = corners + self.side_vectors / 2 if self.mesh.midsides is None else self.mesh.midsides
        offsets = np.concatenate([corners, midsides], axis=1) - corners[:, :1]
        points = np.zeros((numbers.max() + 1, 2))
        points[numbers] = corners[:, :1] + triangle.values(2, triangle.nodes(order)) @ offsets
        points[: len(self.mesh.points)] = self.mesh.points
        return points
