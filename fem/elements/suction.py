"""The water of unsaturated soil in the elements' equations.

A wetting front is sharper than any mesh. Two things keep it from oscillating or sticking: the pores that
each head node serves have that node's saturation, and an element's relative permeability is the mean of its nodes'
(Celia, Bouloutas and Zarba, 1990).
"""

from typing import NamedTuple

import numpy as np

from constitutive.compiled import kernel
from constitutive.unsaturated.curves import Curves, Unsaturated, wetness
from fem.elements.kinematics import Element, Kinematics
from fem.elements.pore_water import VALUE, Place, PoreWater, store
from fem.elements.scanning import Remembering
from fem.model import triangle
from fem.model.grid import Grid
from fem.model.problem import Air


class Voids(NamedTuple):
    porosity: float
    void_exponent: float
    held_suction: float  # the most that soil which drains freely keeps
    has_table: bool

    @classmethod
    def of(cls, soil: Unsaturated, has_table: bool) -> "Voids":
        held = soil.held_suction(has_table)
        return cls(
            soil.void_ratio / (1 + soil.void_ratio), float(soil.retention.void_exponent()), float(held), has_table
        )


@kernel
def unsaturated(pores: np.ndarray, place: Place, curves: Curves, fabric: Voids, out: PoreWater) -> None:
    """Overwrites what `saturated` gave, but for the permeability."""
    water, moved, porosity = place.water_weight, 1.0 if place.large_strain else 0.0, fabric.porosity
    for i in range(len(pores)):
        soil, ratio = pores[i], place.volume_ratio[i]
        pressure = (place.head[i] if soil.coupled else soil.steady) - water * place.level[i]
        by_head, by_level = soil.coupled, -water
        if not soil.coupled and (pressure < -fabric.held_suction or not fabric.has_table):
            pressure, by_level = -fabric.held_suction, 0.0
        voids = porosity + ratio - 1.0
        factor, opening = 1.0, 0.0
        if fabric.void_exponent > 0.0 and pressure < 0.0:
            factor = (max(voids, 1e-3) / porosity) ** fabric.void_exponent
            opening = pressure * factor * fabric.void_exponent / voids if voids > 1e-3 else 0.0
        first = now = wetness(curves, pressure)
        if factor != 1.0:
            now = wetness(curves, pressure * factor)
        saturation, wetting, closing = now.saturation, now.saturation_slope * factor, now.saturation_slope * opening

        acting = now.chi + pressure * now.chi_slope * factor
        store(
            out.pressure,
            i,
            (now.chi * pressure, acting * by_head, acting * by_level, pressure * now.chi_slope * opening),
        )
        drying = -1.0 if pressure < 0.0 else 0.0
        store(out.suction, i, (drying * pressure, drying * by_head, drying * by_level, 0.0))

        held = soil.mass * (soil.saturated_unit_weight - soil.unit_weight) + moved * water * (ratio - 1.0)
        displaced = (1.0 - soil.mass) * water if soil.steady > water * place.level[i] else 0.0
        weight = soil.mass * soil.unit_weight + saturation * held + displaced
        store(
            out.weight,
            i,
            (weight, held * wetting * by_head, held * wetting * by_level, held * closing + moved * water * saturation),
        )
        if soil.coupled:
            squeezed = soil.storage if pressure > 0.0 else 0.0
            # As if saturated; `NodalWater` takes off the air. Only the void ratio's effect on the curve is left here.
            tighter = saturation - first.saturation
            slope = voids * (wetting - first.saturation_slope) + squeezed
            content = ratio + voids * tighter + squeezed * pressure
            store(out.content, i, (content, slope, -water * slope, 1.0 + tighter + voids * closing))


class Nodes(NamedTuple):
    """What the pore air needs to know of the water. Each is (elements, head nodes)."""

    pressure: np.ndarray  # of the water, less the air's
    pores: np.ndarray  # their volume
    saturation: np.ndarray
    slope: np.ndarray  # of the saturation, on the head


class NodalWater:
    """For elements of one soil. Arrays are (elements, head nodes)."""

    def __init__(
        self,
        soil: Unsaturated | Remembering,
        grid: Grid,
        elements: np.ndarray,
        rows: slice,
        shape: Element,
        volume: np.ndarray,
        water_weight: float,
        air: Air | None = None,
    ) -> None:
        """`rows` are the places of these `elements` in their group."""
        self.rows, self.points = rows, slice(rows.start * len(shape.weights), rows.stop * len(shape.weights))
        self._soil, self._shape, self._count = soil, shape, len(elements)
        self._vertical, self._heads = slice(shape.nodes, 2 * shape.nodes), slice(2 * shape.nodes, None)
        self._dofs, self._atmosphere = grid.dofs[elements], (air or Air()).atmosphere
        self._air_dofs = grid.head_nodes[elements] + grid.first_air if grid.has_air else None
        self._drawn = water_weight * grid.head_points[grid.head_nodes[elements], 1]
        self.lifting = water_weight * triangle.values(grid.order, triangle.nodes(grid.order - 1))
        self.shares = 2 * shape.weights @ shape.values[:, shape.nodes :]
        nodal_volume = volume.reshape(self._count, len(shape.weights)) @ shape.values[:, shape.nodes :]
        if grid.order > 2:  # cubic functions go negative, which a radius could turn into a negative volume
            nodal_volume = nodal_volume.sum(axis=1, keepdims=True) * self.shares
        self._pores = nodal_volume * soil.void_ratio / (1 + soil.void_ratio)
        self._volume = volume.reshape(self._count, len(shape.weights))
        self._old_air, self._air, self._empty, self._capacity, self._opening = np.zeros((5, *self._pores.shape))
        self.now = self.before = Nodes(self._air, self._pores, self._air, self._air)
        # In this step, the water that new fill is taken to have been placed with goes from one saturation to the other.
        self.recounted = self._air, self._air

    def update(self, unknowns: np.ndarray, volume_ratio: np.ndarray, mobility: np.ndarray, sharpness: float) -> None:
        """Scales `mobility` by the relative permeability, which is taken at `sharpness` times the suction."""
        pressure = unknowns[self._dofs[:, self._heads]] - self._drawn
        if self._shape.large_strain:
            pressure -= unknowns[self._dofs[:, self._vertical]] @ self.lifting.T
        if self._air_dofs is None:
            stored = passing = self._soil.at(pressure)
        else:
            air = unknowns[self._air_dofs]
            pressure -= air
            scale = bubble_scale(pressure, air, self._atmosphere)
            passing = self._soil.at(pressure * scale)
            stored = passing._replace(saturation_slope=passing.saturation_slope * scale)
        if sharpness != 1:
            passing = self._soil.at(sharpness * pressure)
        swell = self._volume * (volume_ratio.reshape(self._volume.shape) - 1)
        pores = self._pores + swell @ self._shape.values[:, self._shape.nodes :]
        self._empty, self._capacity = 1 - stored.saturation, pores * stored.saturation_slope
        self._air, self.now = pores * self._empty, Nodes(pressure, pores, stored.saturation, stored.saturation_slope)
        mean = passing.permeability @ self.shares
        self._opening = sharpness * passing.permeability_slope * self.shares / mean[:, None]
        mobility *= np.repeat(mean, len(self._shape.weights))[:, None]

    def gained(self) -> np.ndarray:
        return self._old_air - self._air + self.before.pores * (self.recounted[0] - self.recounted[1])

    def commit(self) -> None:
        self._old_air, self.before = self._air, self.now

    def add_residuals(self, residuals: np.ndarray, sizes: np.ndarray) -> None:
        gained = self.gained()
        residuals[self.rows, self._heads] += gained
        sizes[self.rows, self._heads] += np.abs(gained)

    def add_matrices(self, matrices: np.ndarray, at: Kinematics, flow: np.ndarray) -> None:
        """`flow` is the volume that passes a unit area in the step, at each stress point."""
        matrices = matrices[self.rows]
        passed = np.einsum("pi,pia->pa", flow * -at.volume[:, None], at.basis[:, :2, self._shape.nodes :])
        passed = passed.reshape(self._count, len(self._shape.weights), -1).sum(axis=1)
        block = passed[:, :, None] * self._opening[:, None, :]
        block += self._capacity[:, :, None] * np.eye(len(self.shares))
        matrices[:, self._heads, self._heads] += block
        nodes = self._shape.nodes
        spread = at.basis[:, :2, :nodes] * at.volume[:, None, None]
        spread[:, 0] += at.basis[:, 2, :nodes] * (at.volume * at.per_radius)[:, None]
        growth = self._shape.values[:, nodes:].T @ spread.reshape(*self._volume.shape, 2 * nodes)
        matrices[:, self._heads, : 2 * nodes] -= self._empty[:, :, None] * growth
        if self._shape.large_strain:
            matrices[:, self._heads, self._vertical] -= block @ self.lifting


def bubble_scale(pressure: np.ndarray, air: np.ndarray, atmosphere: float) -> np.ndarray:
    """The factor on the water's `pressure` over the air's: bubbles that were trapped under pressure are stiffer."""
    return np.where(pressure > 0, atmosphere / (atmosphere + air), 1.0)


def darcy_flow(at: Kinematics, water: PoreWater, anisotropy: np.ndarray) -> np.ndarray:
    """(points, 2), in m/day."""
    flow = -water.mobility[:, VALUE, None] * at.driving
    flow[:, 0] *= anisotropy
    return flow


def restrained(change: np.ndarray, pressure: np.ndarray, air_entry: np.ndarray) -> np.ndarray:
    """Limits a change of pore pressure to about what a retention curve's tangent can be trusted over."""
    suction = np.maximum(-pressure, 0.0)
    wettest = np.where(suction > 0.1 * air_entry, 0.75 * suction + air_entry, np.inf)
    return np.clip(change, -np.maximum(pressure, 0.0) - 2 * suction - 2 * air_entry, wettest)
