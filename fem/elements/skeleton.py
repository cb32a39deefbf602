"""The soil skeleton as an element group: effective stress at the stress points, and the nodal forces that it gives."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from constitutive.compiled import inner_kernel
from constitutive.law import Increment, Law, Response, Status
from constitutive.soil import Soil
from fem import threads
from fem.elements.biot import Past, Weights, element_matrices, element_residuals
from fem.elements.group import ElementGroup, Residuals, Scheme, TimeStep
from fem.elements.kinematics import Element, Kinematics, Nodal, deform, element, measure, shape_of
from fem.elements.local_soil import local_soil
from fem.elements.pore_water import VALUE, PoreWater
from fem.model.active_model import ActiveModel
from fem.model.state import State

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
LawChoice = Callable[[Soil, ActiveModel, np.ndarray], tuple[Law, np.ndarray]]

_POINTS_PER_SHARE = 900  # fewer are not worth a thread
_FOUR_SHARES = 4000  # elements; a smaller mesh gains nothing from more than two
_POINT_DAMPING = 0.3  # for a point that missed the tangent's forecast by a whole elastic increment; also its decay


def own_law(soil: Soil, active: ActiveModel, elements: np.ndarray) -> tuple[Law, np.ndarray]:
    """The soil's law, and its parameters at the stress points of these elements."""
    law = local_soil(active, soil, elements).law
    return law, law.parameters(active.grid.stress_points[elements, :, 1].ravel())


class Batch(NamedTuple):
    """Stress points of one soil, next to each other in the arrays."""

    soil: Soil  # as it is at these points
    law: Law
    parameters: np.ndarray
    points: slice
    rows: slice  # of its elements


class Share(NamedTuple):
    """One thread's part of the arrays."""

    rows: slice
    points: slice
    batches: list[Batch]
    at: Kinematics
    water: PoreWater
    past: Past
    response: Response
    responses: list[Response]  # by batch


class _Forecast(NamedTuple):
    gained: np.ndarray  # stress, since the start of the step
    strain: np.ndarray
    tangent: np.ndarray


class Skeleton(ElementGroup):
    """Its pores are empty, and it has no weight. Arrays have a row for each stress point of `elements`."""

    def __init__(
        self,
        active: ActiveModel,
        state: State,
        shape: Element,
        laws: LawChoice,
        with_heads: bool = False,
        nodes: np.ndarray | None = None,
    ) -> None:
        """In small strain, `nodes` may give it another shape than the drawn one."""
        self.active, self.state, self.shape, self.per_element = active, state, shape, len(shape.weights)
        count = int(np.clip(active.in_place.sum() * self.per_element // _POINTS_PER_SHARE, 1, 4))
        count = 2 if count == 3 or (count == 4 and active.in_place.sum() < _FOUR_SHARES) else count
        # Each share takes some of every soil, as their costs differ.
        parts = [[(soil, np.array_split(own, count)[k]) for soil, own in active.groups()] for k in range(count)]
        self.elements = np.concatenate([elements for part in parts for _, elements in part])
        self.all_dofs = active.grid.dofs[self.elements]
        super().__init__(self.all_dofs if with_heads else self.all_dofs[:, : 2 * shape.nodes].copy(), self.elements)

        self.stress, self.internal = self.gather(state.stress), self.gather(state.internal)
        self.old_ratio, self.ratio = self.gather(state.volume_ratio), self.gather(state.volume_ratio)
        self.suction, points = np.repeat(self.gather(state.suction)[:, None], 2, axis=1), len(self.stress)
        self.at = shape_of(shape, self.all_dofs, active.grid.points if nodes is None else nodes, state.unknowns)
        self.water, self.response = PoreWater.blank(points), Response.blank(points, self.internal.shape[1])
        self.response.stress[:], self.response.state[:] = self.stress, self.internal
        self.past = Past(self.gather(state.first_volume), *np.zeros((5, points)))
        self.shares: list[Share] = []
        for part in parts:
            self.shares.append(self._share(part, laws))
        self.batches = [batch for share in self.shares for batch in share.batches]
        self.creeps = any(batch.law.creeps for batch in self.batches)

        self._scheme, self._start = Scheme(), state.unknowns
        self._values, self._sizes = np.zeros((2, *self.dofs.shape))
        self._matrices = np.zeros((*self.dofs.shape, self.dofs.shape[1]))
        self._damping = np.zeros(points)
        self._forecast = _Forecast(np.zeros((points, 4)), np.zeros((points, 4)), np.zeros((points, 5, 4)))
        self._refresh_moduli()

    def gather(self, by_element: np.ndarray) -> np.ndarray:
        """From (elements of the mesh, stress points, ...) to a row for each stress point here."""
        return by_element[self.elements].reshape(len(self.elements) * self.per_element, *by_element.shape[2:])

    def by_element(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(len(self.elements), self.per_element, *values.shape[1:])

    def begin_step(self, step: TimeStep) -> None:
        self._scheme, self._start, self._damping[:] = step.scheme, step.unknowns, 0.0

    def residuals(self, unknowns: np.ndarray) -> Residuals | None:
        nodal, time = self._nodal(unknowns), float(self._scheme.flow_time)

        def work(share: Share) -> None:
            self._update(share, nodal)
            out = self._values[share.rows], self._sizes[share.rows]
            element_residuals(self.shape, share.at, share.response.stress, share.water, share.past, time, *out)

        threads.each(work, self.shares)
        if self.at.volume.min() > 0 and self.response.status.min() > Status.NO_SOLUTION.value:
            return Residuals(self._values, self._sizes)
        return None

    def tangents(self, damping: float) -> np.ndarray:
        def work(share: Share) -> None:
            weights = Weights(float(self._scheme.flow_time), damping + self._damping[share.points])
            out = self._matrices[share.rows]
            element_matrices(self.shape, share.at, share.response, share.water, share.past, weights, out)

        threads.each(work, self.shares)
        np.subtract(self.response.stress, self.at.rotated, self._forecast.gained)
        self._forecast.strain[:], self._forecast.tangent[:] = self.at.strain, self.response.tangent
        return self._matrices

    def review_tangents(self) -> None:
        _damp_surprises(self._forecast, self.at.strain, self.at.rotated, self.response, self.past.shear, self._damping)

    def commit(self) -> None:
        state, elements = self.state, self.elements
        self.stress[:], self.internal[:], self.old_ratio[:] = self.response.stress, self.response.state, self.ratio
        self.suction[:, 0] = self.suction[:, 1]
        state.suction[elements] = self.by_element(self.suction[:, 0])
        state.stress[elements], state.internal[elements] = self.by_element(self.stress), self.by_element(self.internal)
        state.past_vertical[elements] = np.maximum(state.past_vertical[elements], self.by_element(self.stress[:, 1]))
        state.volume_ratio[elements] = self.by_element(self.ratio)
        state.strain[elements] += self.by_element(self.at.strain)
        if self.at.strain.any():  # soil that rests on its yield surface is still shown as plastic
            state.status[elements] = self.by_element(self.response.status)
        self._refresh_moduli()

    def _nodal(self, unknowns: np.ndarray) -> Nodal:
        return Nodal(self.active.grid.points, unknowns, unknowns - self._start, unknowns, unknowns)

    def _update(self, share: Share, nodal: Nodal) -> None:
        self._deform(share, nodal)
        self._integrate_stress(share)

    def _deform(self, share: Share, nodal: Nodal) -> None:
        dofs, points, at = self.all_dofs[share.rows], share.points, share.at
        if self.shape.large_strain:
            measure(self.shape, dofs, nodal, at)
        deform(self.shape, dofs, nodal, self.stress[points], at)
        if self.shape.large_strain:
            self.ratio[points] = at.volume / share.past.first_volume
        else:
            self.ratio[points] = self.old_ratio[points] - (at.strain[:, 0] + at.strain[:, 1] + at.strain[:, 2])

    def _integrate_stress(self, share: Share) -> None:
        self.suction[share.points, 1] = share.water.suction[:, VALUE]
        for (_, law, parameters, points, _), response in zip(share.batches, share.responses, strict=True):
            state = self.internal[points]
            if law.tensor_states and self.shape.large_strain:  # eq. 10
                gradient = self.at.gradient[points]
                state = law.rotated_state(state, 2.0 * np.arctan(0.25 * (gradient[:, 2] - gradient[:, 1])))
            arrays = self.at.rotated[points], state, self.at.strain[points], self.suction[points]
            increment = Increment(*arrays, float(self._scheme.time), self.shape.large_strain)
            law.update(parameters, increment, response)

    def _share(self, part: list[tuple[Soil, np.ndarray]], laws: LawChoice) -> Share:
        first = last = self.shares[-1].rows.stop if self.shares else 0
        batches = []
        for soil, elements in part:
            start, last = last, last + len(elements)
            own = slice(start * self.per_element, last * self.per_element)
            law, parameters = laws(soil, self.active, elements)
            batches.append(Batch(local_soil(self.active, soil, elements), law, parameters, own, slice(start, last)))
        points = slice(first * self.per_element, last * self.per_element)
        at, water = part_of(self.at, points), part_of(self.water, points)
        past, response = part_of(self.past, points), part_of(self.response, points)
        responses = [part_of(self.response, batch.points) for batch in batches]
        return Share(slice(first, last), points, batches, at, water, past, response, responses)

    def _refresh_moduli(self) -> None:
        for _, law, parameters, points, _ in self.batches:
            moduli = law.moduli(parameters, self.stress[points], self.internal[points])
            self.past.bulk[points], self.past.shear[points] = moduli


def part_of(arrays: Arrays, points: slice) -> Arrays:
    return type(arrays)(*(array[points] for array in arrays))


@inner_kernel
def _damp_surprises(
    before: _Forecast, strain: np.ndarray, rotated: np.ndarray, after: Response, shear: np.ndarray, damping: np.ndarray
) -> None:
    """Damps each stress point by how far it missed the tangent's forecast, as a share of the elastic change."""
    for i in range(len(damping)):
        missed = strained = 0.0
        for j in range(4):
            miss = after.stress[i, j] - rotated[i, j] - before.gained[i, j]
            for k in range(4):
                miss -= before.tangent[i, k, j] * (strain[i, k] - before.strain[i, k])
            missed, strained = missed + miss**2, strained + (strain[i, j] - before.strain[i, j]) ** 2
        surprise = min(np.sqrt(missed / (strained + 1e-60)) / (2.0 * shear[i]), 1.0)
        damping[i] = _POINT_DAMPING * max(damping[i], surprise)


def volumes(active: ActiveModel, elements: np.ndarray, unknowns: np.ndarray) -> np.ndarray:
    """(elements, stress points), with the nodes moved by these unknowns."""
    shape = element(active.grid.order, active.model.axisymmetric, True)
    return shape_of(shape, active.grid.dofs[elements], active.grid.points, unknowns).volume.reshape(len(elements), -1)
