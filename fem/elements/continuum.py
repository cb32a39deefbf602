"""The soil in place as an element group: its skeleton, with the water in its pores (theory.md, eqs. 6 and 7)."""

from enum import Enum, auto

import numpy as np

from fem.elements.group import Residuals, TimeStep
from fem.elements.held_water import HeldWater
from fem.elements.kinematics import Element, Nodal, interpolate_heads
from fem.elements.placed_water import PlacedWater
from fem.elements.pore_water import VALUE, Place, saturated
from fem.elements.pores import describe_pores
from fem.elements.scanning import scannings
from fem.elements.skeleton import Batch, LawChoice, Share, Skeleton, own_law, part_of
from fem.elements.suction import NodalWater, Voids, darcy_flow, unsaturated
from fem.elements.unsaturated_drains import open_to_air
from fem.model.active_model import ActiveModel
from fem.model.state import State


class Mode(Enum):
    """Which of Biot's equations are solved."""

    DRAINED = auto()  # the heads are prescribed
    UNDRAINED = auto()  # no water flows
    CONSOLIDATING = auto()
    SEEPING = auto()  # the skeleton is rigid, as in the next two
    STEADY = auto()  # with its seepage faces found
    FINAL = auto()  # the steady state that consolidation leads to, its open edges at the steady head


class Continuum(Skeleton):
    def __init__(
        self, active: ActiveModel, state: State, shape: Element, mode: Mode, laws: LawChoice = own_law
    ) -> None:
        self.rigid = mode in (Mode.SEEPING, Mode.STEADY, Mode.FINAL)
        self.solves_heads = mode is not Mode.DRAINED and bool(active.coupled.any())
        self.flows = self.solves_heads and mode is not Mode.UNDRAINED
        super().__init__(active, state, shape, laws, self.solves_heads)
        self.pores = self.gather(describe_pores(active))
        self.past.anisotropy[:] = self.pores["anisotropy"]
        self.virgin_modulus = np.zeros(len(self.stress))
        self.air_pressure: np.ndarray | None = None  # at the stress points; `pore_air` sets it, if it is a field
        self.stored = 0.0  # the water gained in the last step
        self._scanning = scannings(self)
        # The search for a steady state passes through suctions that the soil never had.
        self._remembering = [] if mode in (Mode.STEADY, Mode.FINAL) else list(self._scanning.values())
        self._lumped = {batch.rows.start: water for batch in self.batches if (water := self._lump(batch))}
        self.nodal_waters = list(self._lumped.values())
        storing = self.nodal_waters if mode not in (Mode.STEADY, Mode.FINAL) else []
        self._placed = PlacedWater(active, state, self.elements, storing)
        self._table = HeldWater(active, self.gather(active.grid.stress_points)[:, 1], self.gather(state.submergence))
        self._content = self._older_content = np.zeros(len(self.stress))
        self._sustained, self._artesian = np.zeros((2, active.grid.head_count))
        self._remembered, self._sharpness = np.zeros(active.grid.size), 1.0
        self._refresh_permeability()

    @property
    def sharpness(self) -> float:
        """Times the suction at which the relative permeability is taken: below 1 while a steady state is approached."""
        return self._sharpness

    def sharpen(self, sharpness: float) -> None:
        self._sharpness = sharpness

    def at_points(self, heads: np.ndarray) -> np.ndarray:
        return self._interpolated(heads[self.active.grid.head_nodes[self.elements]])

    def begin_step(self, step: TimeStep) -> None:
        super().begin_step(step)
        self._placed.begin_step(step)
        pores, loads, memory = self.pores, step.loads, step.scheme.memory
        pores["mass"] = np.repeat(loads.mass[self.elements], self.per_element)
        free_draining = self._interpolated(loads.piezometric[self.elements])
        pores["steady"] = np.where(pores["coupled"] > 0, self.at_points(loads.steady), free_draining)
        time = np.inf if loads.long_term else step.scheme.time if self.flows else 0.0
        pores["driest"], pores["wettest"] = self._table.reach(pores, time)
        self.past.content[:] = self._content + memory * (self._content - self._older_content)
        self._sustained, self._artesian = loads.sustained(self.active.has_seepage), loads.artesian
        self._remembered = memory * step.last_change

    def set_drain_heads(self, level: np.ndarray, above: np.ndarray) -> None:
        """`above` the drawn water `level`, by element of the mesh."""
        self.pores["drain_head"] = self.at_points(level) + np.repeat(above[self.elements], self.per_element)

    def set_smoothing(self, conductance: np.ndarray) -> None:
        self.past.smoothing[:] = conductance

    def residuals(self, unknowns: np.ndarray) -> Residuals | None:
        if (found := super().residuals(unknowns)) is not None:
            for water in self.nodal_waters:
                water.add_residuals(self._values, self._sizes)
        return found

    def tangents(self, damping: float) -> np.ndarray:
        matrices = super().tangents(damping)
        for water in self.nodal_waters:
            at, points = part_of(self.at, water.points), water.points
            flow = darcy_flow(at, part_of(self.water, points), self.past.anisotropy[points])
            water.add_matrices(matrices, at, self._scheme.flow_time * flow)
        return matrices

    def take_water_as_start(self) -> None:
        """That of the unknowns last evaluated."""
        self._content = self._older_content = self.water.content[:, VALUE].copy()
        for water in self.nodal_waters:
            water.commit()
        for scanning in self._remembering:
            scanning.commit()

    def commit(self) -> None:
        for scanning in self._remembering:
            scanning.commit()
        self._older_content, self._content = self._content, self.water.content[:, VALUE].copy()
        self.stored = float((self._content - self._older_content) @ self.past.first_volume)
        for water in self.nodal_waters:
            self.stored += water.gained().sum()
            water.commit()
        self._placed.commit()
        self.state.submergence[self.elements] = self.by_element(self._table.commit(self.pores, self.at.level))
        self._commit_flow()
        super().commit()
        self._refresh_permeability()

    def _commit_flow(self) -> None:
        """With the natural artesian flow, which the equations leave out. A drained stage keeps that of its seepage."""
        if not self.solves_heads and (self.active.has_seepage or not self._artesian.any()):
            return
        gradient = self.at.driving * self.flows
        if self._artesian.any() and (self.flows or not self.active.has_seepage):
            artesian = np.repeat(self._artesian[self.active.grid.head_nodes[self.elements]], self.per_element, axis=0)
            gradient += np.einsum("pia,pa->pi", self.at.basis[:, :2, self.shape.nodes :], artesian)
        flow = darcy_flow(self.at._replace(driving=gradient), self.water, self.past.anisotropy)
        self.state.flow[self.elements] = self.by_element(flow)

    def _interpolated(self, heads: np.ndarray) -> np.ndarray:
        return (heads @ self.shape.values[:, self.shape.nodes :].T).ravel()

    def _nodal(self, unknowns: np.ndarray) -> Nodal:
        change, driving = unknowns - self._start, unknowns.copy()
        self.active.grid.heads(driving)[:] -= self._sustained
        return Nodal(self.active.grid.points, unknowns, change, driving, change - self._remembered)

    def _update(self, share: Share, nodal: Nodal) -> None:
        self._deform(share, nodal)
        interpolate_heads(self.shape, self.all_dofs[share.rows], nodal, share.at)
        self._wet(share, nodal)
        if not self.rigid:
            self._integrate_stress(share)

    def _wet(self, share: Share, nodal: Nodal) -> None:
        weight, points = float(self.active.model.water.unit_weight), share.points
        place = Place(share.at.head, share.at.level, self.ratio[points], weight, self.shape.large_strain)
        saturated(self.pores[points], place, share.water)
        for soil, _, _, own, rows in share.batches:
            if soil.unsaturated is not None and rows.stop > rows.start:
                water, voids = part_of(self.water, own), Voids.of(soil.unsaturated, self.active.has_table(soil))
                place = place._replace(head=self.at.head[own], level=self.at.level[own], volume_ratio=self.ratio[own])
                if self.air_pressure is not None:
                    place = place._replace(head=place.head - self.air_pressure[own])
                unsaturated(self.pores[own], place, soil.unsaturated.curves, voids, water)
                if self.air_pressure is not None:
                    water.pressure[:, VALUE] += self.air_pressure[own]
                if rows.start in self._scanning:
                    self._scanning[rows.start].correct(self.pores[own], place, water)
                if self.active.drains:
                    open_to_air(self.pores[own], place, water.sink)
                if rows.start in self._lumped:
                    self._lumped[rows.start].update(nodal.unknowns, self.ratio[own], water.mobility, self._sharpness)

    def _lump(self, batch: Batch) -> NodalWater | None:
        soil, elements = batch.soil.unsaturated, self.elements[batch.rows]
        if soil is None or not self.solves_heads or not self.active.coupled[elements].any():
            return None
        volume, water = self.past.first_volume[batch.points], self.active.model.water.unit_weight
        curve = self._scanning[batch.rows.start].nodes if soil.hysteresis else soil
        return NodalWater(
            curve, self.active.grid, elements, batch.rows, self.shape, volume, water, self.active.model.air
        )

    def _refresh_permeability(self) -> None:
        for soil, law, parameters, points, _ in self.batches:
            modulus, stiffening = law.virgin_modulus(parameters, self.stress[points], self.internal[points])
            self.virgin_modulus[points] = modulus
            if soil.permeability is not None and soil.permeability.cv is not None:
                # cv = k M / unit weight of water stays as given: k falls within the step as M rises.
                pores, ratio = self.pores[points], self.old_ratio[points]
                pores["permeability"] = soil.permeability.cv * self.active.model.water.unit_weight / modulus
                pores["tested_volume"] = ratio
                pores["opening"] = stiffening / ratio if self.shape.large_strain else stiffening
