"""The pore air as a third field: Darcy's, Boyle's and Henry's laws at the head nodes (docs/pore-air.md).

The soil's own equations see the water pressure less the air's. This group wraps them, and adds the air's rows and
columns. Amounts of air are volumes at atmospheric pressure. Like the water, the air is stored at the nodes.
"""

import numpy as np

from fem.elements.air_cracks import AirCracks
from fem.elements.continuum import Continuum, Mode
from fem.elements.group import ElementGroup, Residuals, TimeStep
from fem.elements.pore_water import VALUE
from fem.elements.suction import Nodes, restrained
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.boundary import BUILT_IN, Boundary, Flow

AIR_WEIGHT = 0.01181  # kN/m3, at 20 degrees and 101.3 kPa; it turns a conductivity into a mobility
VISCOSITY_RATIO = 55.4  # of water to air, at 20 degrees

_LEAST_PERMEABILITY = 1e-6  # relative, unless a soil gives its own; air that is cut off must still have a pressure
_LEAST_DISSOLVED = 1e-4  # of the water's volume, for the same reason where Henry's coefficient is 0
_LEAST_STORAGE = 1e-5  # per kPa, that of a stiff skeleton: less air than it would displace is no error
_PRESSURE = (0.1, 0.1)  # an error of air pressure is judged by this share of the mean stress, or by so many kPa
_THINNEST = 1e-2  # of a lift: a centimetre or two of fill holds no air under pressure
_ROUNDING = 1e-9  # of the absolute pressure
_MOST_FALL = 0.6  # of the absolute pressure in one iteration, which keeps it above zero


def relative_permeability(wetness: np.ndarray, least: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Corey's, and its slope. `wetness` runs from 0 at the residual saturation to 1 where the air is occluded."""
    S = np.clip(wetness, 0.0, 1.0)
    k = (1 - S) ** 3 * (1 + S)
    slope = -2 * (1 - S) ** 2 * (1 + 2 * S) * ((wetness > 0) & (k > least))
    return np.maximum(k, least), slope


def vents(active: ActiveModel, boundary: Boundary) -> np.ndarray:
    """The head nodes that are open to air: where water can pass freely, unless a line says otherwise."""
    grid, is_open = active.grid, boundary.flow != Flow.CLOSED
    exposed = boundary.drain_faces.copy()
    exposed[boundary.lines["surface"]] = True
    for _, condition, edges in boundary.flow_lines:
        if condition.flux is not None:
            is_open[edges] = exposed[edges]
    for name in sorted(active.conditions, key=lambda name: name not in BUILT_IN):
        if (given := active.conditions[name].air) is not None:
            is_open[boundary.lines[name]] = given == "open"
    chosen, (element, side) = (
        np.zeros(grid.head_count, bool),
        np.nonzero(is_open[grid.edges] & active.unsaturated[:, None]),
    )
    chosen[grid.head_nodes[element[:, None], triangle.side_nodes(grid.order - 1)[side]]] = True
    return chosen


class GivenAir(ElementGroup):
    """The soil of a stage that does not solve for the air: a drained one, or a steady state."""

    def __init__(self, continuum: Continuum, boundary: Boundary, mode: Mode) -> None:
        super().__init__(continuum.dofs, continuum.hosts)
        active = continuum.active
        assert active.model.air is not None
        self._continuum, self._grid, self._air, self._mode = continuum, active.grid, active.model.air, mode
        self._nodes = active.grid.head_nodes[continuum.elements]
        self._aerated = active.unsaturated[continuum.elements, None]
        self._N = continuum.shape.values[:, continuum.shape.nodes :]
        self._first = np.zeros(active.grid.head_count)
        self.free, self.error = np.zeros(active.grid.head_count, bool), 0.0

    def begin_step(self, step: TimeStep) -> None:
        self._continuum.begin_step(step)
        if step.loads.unreleased == 1:
            self._first = self._grid.air(step.unknowns).copy()
        self._left = float(step.loads.unreleased)

    def prepare(self, prescribed: np.ndarray, diagonal: np.ndarray, unit: np.ndarray, stress: float) -> None:
        """Writes the air's part of the step's `prescribed` values, and of the scales of its equations."""
        if self._mode is not Mode.DRAINED:
            self._grid.air(prescribed)[~self.free] = 0.0
        elif not self._continuum.active.holds_pore_pressures:
            self._grid.air(prescribed)[:] = self._left * self._first

    def restrain(self, unknowns: np.ndarray, change: np.ndarray, solved: np.ndarray) -> np.ndarray | None:
        """The change, cut back where it would leap along a retention curve; None to leave that to the water."""
        return None

    def residuals(self, unknowns: np.ndarray) -> Residuals | None:
        self._continuum.air_pressure = ((self._grid.air(unknowns)[self._nodes] * self._aerated) @ self._N.T).ravel()
        return self._continuum.residuals(unknowns)

    def tangents(self, damping: float) -> np.ndarray:
        return self._continuum.tangents(damping)

    def review_tangents(self) -> None:
        self._continuum.review_tangents()

    def commit(self) -> None:
        self._continuum.commit()


class PoreAir(GivenAir):
    """Its own arrays are (elements with a retention curve, head nodes)."""

    def __init__(self, continuum: Continuum, boundary: Boundary, mode: Mode) -> None:
        super().__init__(continuum, boundary, mode)
        grid, active, waters = self._grid, continuum.active, continuum.nodal_waters
        self.dofs = np.hstack([continuum.dofs, self._nodes + grid.first_air])
        rows = np.concatenate([np.arange(water.rows.start, water.rows.stop) for water in waters])
        self._kept = self._aerated[rows, 0]
        self._rows, self._boundary = rows[self._kept], boundary
        self._own, self._lifting, self._shares = self._nodes[self._rows], waters[0].lifting, waters[0].shares
        self.free = grid.heads_of(active.unsaturated)
        self._vents = self._open_edges = vents(active, boundary) & continuum.flows
        self._share_of_node = 1 / np.bincount(self._own.ravel())[self._own]
        self._describe_soils()
        self._volume = self._at_nodes(self._part(continuum.past.first_volume).sum(axis=1)[:, None] * self._shares)
        self._values, self._sizes = np.zeros((2, *self.dofs.shape))
        self._matrices = np.zeros((*self.dofs.shape, self.dofs.shape[1]))
        self._diagonal, self._allowed = np.ones((2, grid.head_count))
        self._measure()

    def begin_step(self, step: TimeStep) -> None:
        super().begin_step(step)
        self._time, self._old = step.scheme.flow_time, self._grid.air(step.unknowns)[self._own]
        self._elevations = self._continuum.active.elevations(step.unknowns)
        self._follow_growth(step.loads.mass)
        kinds, _ = self._boundary.flow_at_nodes()
        flooded = (kinds != Flow.CLOSED) & (self._boundary.at_nodes(step.loads.standing) > self._elevations)
        self._submerged = np.where(kinds == Flow.PORE_PRESSURE, step.loads.pore_pressure > 0, flooded)
        before = self._gathered([water.before for water in self._continuum.nodal_waters])
        self._old_free, self._held = self._free_share(before) * before.pores, before.pores * before.saturation
        self._held *= self._dissolving
        self._before = before
        was, is_now = np.concatenate([water.recounted for water in self._continuum.nodal_waters], axis=1)[:, self._kept]
        more = self._free_share(before._replace(saturation=is_now)) - self._free_share(before._replace(saturation=was))
        self._brought = more * before.pores  # with new fill, at atmospheric pressure

    def prepare(self, prescribed: np.ndarray, diagonal: np.ndarray, unit: np.ndarray, stress: float) -> None:
        super().prepare(prescribed, diagonal, unit, stress)
        # As air is let out, the water pressure leaps with it. A seepage face that is softer than the steepest part of
        # the retention curve would then open and close for ever.
        self._grid.heads(diagonal)[:] += self._at_nodes(self._before.pores) / self._continuum.active.air_entries
        atmosphere, before = self._air.atmosphere, self._before
        stored = self._at_nodes(self._old_free + self._held) / atmosphere + _LEAST_STORAGE * self._volume
        passed = self._time * self._permeability(before)[0][:, None] * np.einsum("eaa->ea", self._conductance)
        self._diagonal = stored + self._at_nodes(passed)
        self._allowed = max(_PRESSURE[0] * stress, _PRESSURE[1]) * stored + _ROUNDING * atmosphere * self._diagonal
        self._grid.air(unit)[self.free] = self._diagonal[self.free] ** -0.5

    def residuals(self, unknowns: np.ndarray) -> Residuals | None:
        atmosphere, air = self._air.atmosphere, self._grid.air(unknowns)
        if air.min() <= -atmosphere or (soil := super().residuals(unknowns)) is None:
            return None
        if self._continuum.shape.large_strain:
            self._measure()
        now = self._now = self._gathered([water.now for water in self._continuum.nodal_waters])
        u_a = self._u_a = air[self._own]
        # Boyle and Henry. Water that comes or goes carries its own dissolved and occluded air.
        free = self._free_share(now) * now.pores
        gained = free - self._old_free + (free * u_a - self._old_free * self._old) / atmosphere
        gained += self._held * (u_a - self._old) / atmosphere - self._brought
        # Darcy. The air's density is in the potential, whose gradient is (1 + u_a / atmosphere) grad u_a.
        potential = u_a + u_a**2 / (2 * atmosphere)
        self._potential = potential - potential[:, :1]
        self._outflow = self._time * np.einsum("eab,eb->ea", self._conductance, self._potential)
        self._relative, self._opening = self._permeability(now)
        passed = self._relative[:, None] * self._outflow
        if self._cracks:
            # Air leaves by a crack only at more than the atmosphere's pressure, and the water's.
            stiffness = self._diagonal[self._own] * self._share_of_node
            passed += self._cracks.leak(np.minimum(u_a, -now.pressure), stiffness)
        balance, gross = self._at_nodes(gained + passed), self._at_nodes(np.abs(gained) + np.abs(passed))

        # A vent is at atmospheric pressure. Under water, air only bubbles out, once it reaches the water's pressure.
        outside = np.zeros(len(air))
        outside[self._own] = np.maximum(now.pressure + u_a, 0.0)
        outside *= self._submerged
        over = self._diagonal * (air - outside)
        self._venting, self._bubbling = self._vents & (~self._submerged | (over >= balance)), outside > 0
        balance = np.where(self._venting, over, balance)
        self.error = float(np.sqrt(np.mean((balance[self.free] / (gross + self._allowed)[self.free]) ** 2)))
        width = soil.values.shape[1]
        self._values[:, :width], self._sizes[:, :width] = soil
        self._values[self._rows, width:] = balance[self._own] * self._share_of_node
        return Residuals(self._values, self._sizes)

    def tangents(self, damping: float) -> np.ndarray:
        soil, shape, now = super().tangents(damping), self._continuum.shape, self._now
        rows, width, identity = self._rows, soil.shape[1], np.eye(len(self._shares))
        u, h, a = slice(0, 2 * shape.nodes), slice(2 * shape.nodes, width), slice(width, None)
        matrices, density = self._matrices, 1 + self._u_a / self._air.atmosphere
        matrices[:, :width, :width] = soil
        growth = self._N.T @ self._spread

        # To the soil, a rise of u_a is a fall of the water pressure that drives no flow, and a pressure of its own.
        squeezing = 1 + np.maximum(now.pressure, 0.0) / (self._air.atmosphere + self._u_a)
        capacity, by_head = now.pores * now.slope, soil[rows, :, h]
        matrices[rows, u, a] = -by_head[:, u] - growth.transpose(0, 2, 1)
        by_air = self._water_conductance() - by_head[:, h]
        matrices[rows, h, a] = by_air - (capacity * (squeezing - 1))[:, :, None] * identity

        # The air's balance, first on the water pressure less the air's.
        filling = -density * capacity / self._occluded * (now.pressure < 0)
        wetting = self._outflow[:, :, None] * self._opening[:, None, :] + filling[:, :, None] * identity
        stored = (self._free_share(now) * now.pores + self._held) / self._air.atmosphere
        own = np.empty((len(rows), len(identity), matrices.shape[2]))
        own[:, :, u], own[:, :, h] = (density * self._free_share(now))[:, :, None] * growth, wetting
        passing = self._time * self._relative[:, None, None]
        own[:, :, a] = passing * self._conductance * density[:, None, :] + stored[:, :, None] * identity - wetting
        if shape.large_strain:
            own[:, :, u] += passing * self._change_of_shape()
        if self._cracks:
            by_excess, by_displacement, by_head = self._cracks.slopes()
            by_excess, flooded = by_excess[:, :, None] * identity, (now.pressure + self._u_a > 0)[:, :, None]
            own[:, :, u] += by_displacement
            own[:, :, h] += by_head - flooded * by_excess
            own[:, :, a] += by_excess - by_head

        element, node = np.nonzero(self._venting[self._own])
        stiffness = (self._diagonal[self._own] * self._share_of_node)[element, node]
        own[element, node] = 0.0
        own[element, node, a.start + node] = stiffness
        own[element, node, h.start + node] = -stiffness * self._bubbling[self._own[element, node]]
        if shape.large_strain:
            own[:, :, shape.nodes : u.stop] -= own[:, :, h] @ self._lifting
        matrices[rows, a] = own
        return matrices

    def restrain(self, unknowns: np.ndarray, change: np.ndarray, solved: np.ndarray) -> np.ndarray:
        """The head is free at the `solved` nodes."""
        grid, change = self._grid, change.copy()
        air, heads, rise = grid.air(unknowns), grid.heads(change), grid.air(change)
        wetting = heads - rise
        rise[:] = np.maximum(rise, -_MOST_FALL * (self._air.atmosphere + air))
        pressure, entry = grid.heads(unknowns) - self._elevations - air, self._continuum.active.air_entries
        heads[solved] = rise[solved] + restrained(wetting[solved], pressure[solved], entry[solved])
        return change

    def _follow_growth(self, mass: np.ndarray) -> None:
        """A lift is meshed whole while its weight grows. Its air has only the thickness placed so far to cross."""
        placed = mass[self._continuum.elements[self._rows]]
        # Fill that weighs next to nothing would otherwise crack and heal at every iteration, under next to no pressure.
        begun, self._vents = self._own[placed < _THINNEST], self._open_edges.copy()
        self._vents[begun] = self._open_edges[begun].any()
        placed = np.clip(placed, _THINNEST, 1.0)
        self._mobility = self._own_mobility.copy()
        self._mobility[..., 1] /= placed[:, None] ** 2
        self._conductance = self._darcy(self._mobility)

    def _describe_soils(self) -> None:
        continuum, water = self._continuum, self._continuum.active.model.water.unit_weight
        # With no value of its own, the air has the water's intrinsic permeability.
        vertical = continuum.pores["permeability"] * VISCOSITY_RATIO / water
        mobility = np.column_stack([vertical * continuum.pores["anisotropy"], vertical])
        occluded, residual, least = np.ones((3, len(continuum.elements), 1))
        tension = np.zeros_like(least)
        for soil, law, _, points, rows in continuum.batches:
            if soil.unsaturated is not None:
                tension[rows] = law.tension_at_failure()
                occluded[rows] = soil.unsaturated.at(np.zeros(1)).saturation
                residual[rows] = soil.unsaturated.retention.residual
                least[rows] = soil.least_air_permeability or _LEAST_PERMEABILITY
                if soil.air_permeability is not None:
                    mobility[points] = np.array(soil.air_permeability) / AIR_WEIGHT
        may_crack = self._mode is Mode.CONSOLIDATING and np.isfinite(tension[self._rows]).any()
        self._cracks = AirCracks(continuum, self._rows, tension[self._rows]) if may_crack else None
        self._mobility = self._own_mobility = self._part(mobility)
        self._occluded, self._residual, self._least = occluded[self._rows], residual[self._rows], least[self._rows]
        self._dissolving = np.maximum(1 / self._occluded - 1 + self._air.henry, _LEAST_DISSOLVED)

    def _measure(self) -> None:
        """What depends only on the elements' shape."""
        at, nodes = self._continuum.at, self._continuum.shape.nodes
        basis, self._dV = self._part(at.basis), self._part(at.volume)
        self._dN, self._dN_u = basis[:, :, :2, nodes:], basis[:, :, :2, :nodes]
        spread = self._dN_u.copy()
        spread[:, :, 0] += basis[:, :, 2, :nodes] * self._part(at.per_radius)[..., None]
        self._spread = spread.reshape(*self._dV.shape, 2 * nodes) * self._dV[..., None]
        self._conductance = self._darcy(self._mobility)

    def _darcy(self, mobility: np.ndarray) -> np.ndarray:
        """The integral of grad N . mobility grad N, for a horizontal and a vertical mobility at each stress point."""
        dN = self._dN.reshape(len(self._rows), -1, len(self._shares))
        return dN.transpose(0, 2, 1) @ (dN * (mobility * self._dV[..., None]).reshape(len(dN), -1, 1))

    def _water_conductance(self) -> np.ndarray:
        past, upward = self._continuum.past, self._time * self._continuum.water.mobility[:, VALUE]
        return self._darcy(self._part(np.column_stack([upward * past.anisotropy, upward]) + past.smoothing[:, None]))

    def _change_of_shape(self) -> np.ndarray:
        """The derivative of conductance @ potential on the displacements, in large strain."""
        gradient = np.einsum("eqia,ea->eqi", self._dN, self._potential)
        flux, weighted = self._mobility * gradient, self._dN * self._dV[..., None, None]
        change = np.einsum("eqia,eqb->eaib", weighted, np.einsum("eqjb,eqj->eqb", self._dN_u, flux))
        across = (weighted * self._mobility[..., None]).transpose(0, 1, 3, 2) @ self._dN_u
        change += np.einsum("eqi,eqab->eaib", gradient, across)
        swelling = np.einsum("eqia,eqi->eaq", self._dN, flux) @ self._spread
        return swelling - change.reshape(swelling.shape)

    def _free_share(self, nodes: Nodes) -> np.ndarray:
        """Of the pores, that which holds air that is neither dissolved nor occluded."""
        return np.maximum(1 - nodes.saturation / self._occluded, 0.0)

    def _permeability(self, nodes: Nodes) -> tuple[np.ndarray, np.ndarray]:
        """Relative: the mean of each element's nodes, and its slopes on their heads."""
        span = self._occluded - self._residual
        values, slopes = relative_permeability((nodes.saturation - self._residual) / span, self._least)
        return values @ self._shares, slopes * nodes.slope / span * self._shares

    def _gathered(self, parts: list[Nodes]) -> Nodes:
        return Nodes(*np.concatenate(parts, axis=1)[:, self._kept])

    def _part(self, at_points: np.ndarray) -> np.ndarray:
        return self._continuum.by_element(at_points)[self._rows]

    def _at_nodes(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._own.ravel(), values.ravel(), self._grid.head_count)


def air_group(continuum: Continuum, boundary: Boundary, mode: Mode) -> GivenAir:
    """It stands in for the continuum among the element groups."""
    is_solved = mode in (Mode.UNDRAINED, Mode.CONSOLIDATING, Mode.SEEPING)
    return (PoreAir if is_solved else GivenAir)(continuum, boundary, mode)
