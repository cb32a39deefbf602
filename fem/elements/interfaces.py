"""Interfaces: the soil on each face of a line slips on it by Coulomb's law, and may part from it (theory.md, eq. R2).

The line has nodes of its own, which a sheet or a support holds. Each is tied to the node of the soil beside it by a
stiff spring, so the tractions are integrated at the nodes and do not oscillate. Where no interface is in force, as
before a sheet is installed, the springs never give way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.elements.group import ElementGroup, Residuals, TimeStep
from fem.elements.skeleton import Skeleton
from fem.model import triangle

# Times the soil's own modulus over the length of an edge. With 10, a sheet's force is 8 % low on a coarse mesh.
_STIFFNESS = 100.0
_SOFTEST = 0.1  # of the median modulus; soil that stiffens with stress has next to none at the surface
_TRACE_OF_ADHESION = 0.01  # kPa; a sheet on bare sand then follows the ground
_LEAST_STIFFNESS = 1e-8  # of a spring that has given way, in the tangent alone
_FADING = 0.1  # in each iteration, of the secant stiffness that a spring is given when it starts to slip or part
_AT_THE_AXIS = 1e-3  # of its edge's area, for a node that would have none
NEVER = 1e12  # kPa; the strength of soil that does not fail

_SIGNS = np.array([1.0, -1.0])  # of a force on the face, and on the line
_KEY = "interfaces"
_HISTORY = np.dtype([(name, np.float64) for name in ("normal", "shear", "gap")])


class Strength(NamedTuple):
    """The soil's own, at stress points."""

    c: np.ndarray
    tan_phi: np.ndarray
    tension: np.ndarray


class Pressure(NamedTuple):
    """Of the pore water, at stress points."""

    acting: np.ndarray
    by_head: np.ndarray  # its derivative
    steady: np.ndarray  # that of the water which fills a gap


class Interfaces(ElementGroup):
    """Each element is one face of an edge, and arrays are (faces, nodes). Normal stress is total, and compressive."""

    def __init__(
        self,
        soil: Skeleton,
        points: np.ndarray,
        supported: np.ndarray,
        strength: Callable[[np.ndarray], Strength],
        pressure: Callable[[np.ndarray], Pressure],
    ) -> None:
        """`points` are the nodes at no displacement, and `supported` marks the edges that a support holds.

        The two functions are given stress points of the `soil`, which must come first among the groups.
        """
        active, grid, order = soil.active, soil.active.grid, soil.active.grid.order
        self._soil, self._strength, self._pressure = soil, strength, pressure
        elements, sides = np.nonzero(grid.parted[grid.edges])
        self._present = active.in_place[elements]
        elements, sides = elements[self._present], sides[self._present]
        self._edges, local = grid.edges[elements, sides], triangle.side_nodes(order)[sides]
        face = grid.nodes[elements[:, None], local]
        nodes = np.hstack([face, grid.on_line[face]])
        heads = grid.dofs[elements, 2 * soil.shape.nodes : soil.dofs.shape[1]]
        super().__init__(np.hstack([nodes, nodes + grid.node_count, heads]))
        self._elements, self._count, self._points = elements, order + 1, points[face]

        row_of = np.zeros(grid.element_count, np.int64)
        row_of[soil.elements] = np.arange(len(soil.elements))
        self._near = row_of[elements, None] * soil.per_element + np.arange(soil.per_element)
        self._fit = triangle.from_stress_points(order, triangle.nodes(order))[local]
        self._N_h = soil.shape.values[:, soil.shape.nodes :][:, : heads.shape[1]]
        at, weights = triangle.side_quadrature(order)
        along = triangle.side_nodes(order)[0]
        self._weights = weights @ triangle.values(order, at)[:, along]
        self._dN = triangle.gradients(order, triangle.nodes(order)[along])[:, 0, along]

        self._share = active.interface_shares[self._edges, None]
        self._tied = np.isnan(self._share)
        # With nothing on the other side of its line, a sheet lies on this face and is pressed by the loads on it.
        self._bare = ((grid.sharing(active.in_place) == 1) & ~supported)[self._edges, None]
        self._past = soil.state.history(_KEY, np.full((len(self._present), order + 1), np.nan, _HISTORY), self._present)
        self._length = np.hypot(*(self._points[:, -1] - self._points[:, 0]).T)[:, None]
        self._softest = _SOFTEST * np.median(self._moduli(), axis=1, keepdims=True)
        self._measure(soil.state.unknowns)
        self._take_strength()
        self._take_stiffness()

    def begin_step(self, step: TimeStep) -> None:
        self._start = self._apart(step.unknowns)
        self._load = self._bare * (
            step.loads.pressure[self._edges] @ np.linspace((1.0, 0.0), (0.0, 1.0), self._count).T
        )
        self._regime: np.ndarray | None = None
        self._hesitation = np.zeros((2, *self._past.shape))

    def residuals(self, unknowns: np.ndarray) -> Residuals:
        if self._soil.shape.large_strain:
            self._measure(unknowns)
        water, past = self._pressure(self._near), self._past
        p, steady = self._at_nodes(water.acting), np.maximum(self._at_nodes(water.steady), 0.0)
        if np.isnan(past["normal"]).any():
            self._take_soil_stress(p)
        moved = self._apart(unknowns) - self._start
        self._pressing = past["normal"] + self._kn * (np.einsum("fai,fai->fa", moved, self._n) - past["gap"])
        self._dragging = past["shear"] + self._ks * np.einsum("fai,fai->fa", moved, self._s)
        # Excess pore pressure cannot jack a gap open, as the water to fill it would first have to flow there.
        self._normal = np.maximum(self._pressing, np.minimum(p, steady) - self._tension)
        effective = self._normal - p + self._load
        self._limit = self._c + self._tan_phi * np.maximum(effective, 0.0)
        self._shear = np.maximum(np.minimum(self._dragging, self._limit), -self._limit)
        self._rubbing, self._sucked, self._by_head = effective > 0, p < steady, water.by_head
        force = self._area[..., None] * (self._normal[..., None] * self._n + self._shear[..., None] * self._s)
        values = np.zeros(self.dofs.shape)
        values[:, : 4 * self._count] = (force.swapaxes(1, 2)[:, :, None] * _SIGNS[:, None]).reshape(len(force), -1)
        return Residuals(values, np.abs(values))

    def tangents(self, damping: float) -> np.ndarray:
        closed, slipping = self._normal == self._pressing, np.sign(self._dragging - self._shear)
        kept = np.maximum(self._hesitate(np.stack([~closed, slipping])), _LEAST_STIFFNESS)
        kn, ks = (
            self._kn * (np.where(closed, 1, kept[0]) + damping),
            self._ks * (np.where(slipping, kept[1], 1) + damping),
        )
        friction = slipping * self._tan_phi * self._rubbing
        n, s, count = self._n, self._s, self._count
        by_closure = kn[..., None] * n + (friction * closed * self._kn)[..., None] * s
        spring = by_closure[..., None] * n[..., None, :] + (ks[..., None] * s)[..., None] * s[..., None, :]
        # Rows and columns are by axis, then by the face or the line, then by node.
        matrices = np.zeros((*self.dofs.shape, self.dofs.shape[1]))
        block = self._area[..., None, None] * spring
        paired = block[:, :, :, None, :, None] * _SIGNS[:, None, None] * _SIGNS
        place = (np.arange(count)[:, None] + count * np.arange(4))[None]
        rows = np.arange(len(matrices))[:, None, None, None]
        matrices[rows, place[..., None], place[:, :, None]] = paired.reshape(-1, count, 4, 4)
        if self._N_h.size:
            follows = ~closed & self._sucked
            by_p = self._area[..., None] * (follows[..., None] * n + (friction * (follows - 1.0))[..., None] * s)
            p_by_head = (self._fit * self._by_head[:, None]) @ self._N_h
            coupling = np.einsum("fai,k,fah->fikah", by_p, _SIGNS, p_by_head)
            matrices[:, : 4 * count, 4 * count :] = coupling.reshape(len(matrices), 4 * count, -1)
        return matrices

    def furthest_slip(self) -> tuple[int, float]:
        """In the step that was last tried: the element of the soil, and how far."""
        slip = np.nan_to_num(np.abs(self._dragging - self._shear) / self._ks).max(axis=1)
        return int(self._elements[slip.argmax()]), float(slip.max())

    def commit(self) -> None:
        past = self._past
        past["normal"], past["shear"] = self._normal, self._shear
        past["gap"] = (self._normal - self._pressing) / self._kn
        self._soil.state.structures[_KEY][self._present] = past
        self._take_stiffness()
        if (self._suction != self._soil.suction[self._near, 0]).any():
            self._take_strength()

    def _hesitate(self, regime: np.ndarray) -> np.ndarray:
        """The share of its stiffness that a spring which has given way keeps in the tangent.

        With none, one that has only just done so would be thrown far to the other side, and back, for ever.
        """
        changed = regime != (regime if self._regime is None else self._regime)
        pressed = np.abs(self._past["normal"] - self._normal)
        secants = [
            pressed / (pressed + self._normal - self._pressing + 1e-300),
            self._limit / np.maximum(np.abs(self._dragging), self._limit),
        ]
        self._regime, self._hesitation = regime, np.where(changed, secants, _FADING * self._hesitation)
        return self._hesitation

    def _take_soil_stress(self, p: np.ndarray) -> None:
        """A face that is new carries what its soil does."""
        xx, yy, _, xy = (self._at_nodes(part) for part in np.moveaxis(self._soil.stress[self._near], -1, 0))
        (nx, ny), past = np.moveaxis(self._n, -1, 0), self._past
        traction, new = np.stack([xx * nx + xy * ny, xy * nx + yy * ny], axis=-1), np.isnan(past["normal"])
        past["normal"][new] = (((traction * self._n).sum(axis=2) + p) * ~self._bare)[new]
        past["shear"][new], past["gap"][new] = ((traction * self._s).sum(axis=2) * ~self._bare)[new], 0.0
        # Standing water was a load on the face that is now covered. From here on it bears through the interface.
        covering, covered = np.nonzero((self._edges[:, None] == self._edges) & new[:, :1] & ~new[:, 0])
        past["normal"][covered] += past["normal"][covering, ::-1]

    def _moduli(self) -> np.ndarray:
        """(2, faces, 1): the soil's, in compression and in shear."""
        bulk, shear = self._soil.past.bulk[self._near], self._soil.past.shear[self._near]
        return np.array([bulk + 4 / 3 * shear, shear]).mean(axis=2, keepdims=True)

    def _take_stiffness(self) -> None:
        self._kn, self._ks = _STIFFNESS * np.maximum(self._moduli(), self._softest) / self._length

    def _take_strength(self) -> None:
        self._suction = self._soil.suction[self._near, 0]
        c, tan_phi, tension = self._strength(self._near)
        tied = self._tied | (c >= NEVER).any(axis=1, keepdims=True)
        c, tan_phi = np.maximum(self._at_nodes(np.minimum(c, NEVER)), 0.0), tan_phi.mean(axis=1, keepdims=True)
        tension = np.minimum(tension.mean(axis=1, keepdims=True), c / np.maximum(tan_phi, 1e-12))
        self._past["gap"] *= ~tied
        self._c = np.where(tied, NEVER, np.maximum(self._share * c, _TRACE_OF_ADHESION))
        self._tan_phi = np.where(tied, 0.0, self._share * tan_phi)
        self._tension = np.where(tied | self._bare, NEVER, np.maximum(self._share * tension, _TRACE_OF_ADHESION))

    def _at_nodes(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("faq,fq->fa", self._fit, values)

    def _apart(self, unknowns: np.ndarray) -> np.ndarray:
        """(faces, nodes, 2): the soil's displacement less the line's."""
        own = unknowns[self.dofs[:, : 4 * self._count]].reshape(-1, 2, 2, self._count)
        return (own[:, :, 0] - own[:, :, 1]).transpose(0, 2, 1)

    def _measure(self, unknowns: np.ndarray) -> None:
        """`_s` runs anticlockwise round the soil, and `_n` points out of it."""
        shape, points = self._soil.shape, self._points
        if shape.large_strain:
            points = points + unknowns[self.dofs[:, : 4 * self._count]].reshape(-1, 2, 2, self._count)[
                :, :, 0
            ].swapaxes(1, 2)
        run = self._dN @ (points - points[:, :1])
        length = np.hypot(run[..., 0], run[..., 1])
        self._s = run / length[..., None]
        self._n = self._s[..., ::-1] * [1.0, -1.0]
        area = self._weights * length * (2 * np.pi * points[..., 0] if shape.axisymmetric else 1.0)
        self._area = np.maximum(area, _AT_THE_AXIS * area.sum(axis=1, keepdims=True))
