"""The equations of one step of a stage: their residual, its size, and a Newton correction.

There is one system for every analysis. Drained is it with the heads prescribed, undrained with no flow, and seepage
with the skeleton rigid.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from fem.elements.continuum import Continuum, Mode
from fem.elements.drain_wear import DrainWear
from fem.elements.drains import DrainOutlets
from fem.elements.edge_loads import EdgeLoads
from fem.elements.group import Scheme, TimeStep
from fem.elements.inclusions import Inclusions
from fem.elements.kinematics import element
from fem.elements.roots import uptakes
from fem.elements.seepage_faces import Bounds, SeepageFaces
from fem.elements.skeleton import LawChoice, own_law
from fem.elements.suction import restrained
from fem.model.active_model import ActiveModel
from fem.model.boundary import Boundary, Flow
from fem.model.loads import Loads
from fem.model.state import State
from fem.solvers.assembly import Assembler
from fem.solvers.mechanism import is_mechanism
from fem.solvers.newton import Trial
from fem.solvers.scales import Scales

if TYPE_CHECKING:
    from fem.elements.pore_air import GivenAir

# Of the share of the residual that Newton's last iteration left: a linear solve need not be much better than that.
_FORCING = 0.1


class System:
    def __init__(
        self,
        active: ActiveModel,
        state: State,
        boundary: Boundary,
        mode: Mode,
        ends: tuple[Loads, Loads],
        laws: LawChoice = own_law,
    ) -> None:
        """`ends` are the loads between which it will be used. Other `laws` are for the initial stress."""
        grid, model = active.grid, active.model
        self.active, self.state, self.boundary, self.mode = active, state, boundary, mode
        shape = element(model.order, model.axisymmetric, model.large_strain and laws is own_law)
        self.continuum = continuum = Continuum(active, state, shape, mode, laws)
        self.rigid, self.solves_heads, self.flows = continuum.rigid, continuum.solves_heads, continuum.flows
        loaded = np.any([np.column_stack([end.pressure, end.flux]).any(axis=1) for end in ends], axis=0)
        self.edge_loads = EdgeLoads(boundary, loaded | (boundary.flow == Flow.SEEPAGE), shape, model.water.unit_weight)

        kinds, self._suction_limit = boundary.flow_at_nodes()
        self._membrane = (kinds == Flow.PORE_PRESSURE) & (self._suction_limit < 0) & np.isinf(active.air_entries)
        kinds = kinds * self.flows
        self._may_dry = np.isfinite(active.air_entries) & self.solves_heads
        self._pressure_given, self.drained_nodes = kinds == Flow.PORE_PRESSURE, kinds != Flow.CLOSED
        finds_table = self._may_dry | (active.has_seepage and mode in (Mode.SEEPING, Mode.STEADY))
        bounded = self._pressure_given | (kinds == Flow.SEEPAGE) | ((kinds == Flow.OPEN) & finds_table)
        self._seepage_faces = SeepageFaces(grid, continuum.elements, bounded, shape, model.water.unit_weight)
        self._drain_outlets = DrainOutlets(active, boundary)
        self._drain_wear = DrainWear(active, continuum)

        self.free, self.fixed = np.zeros(grid.size, bool), boundary.supports()[0]
        if not self.rigid:
            grid.displacement(self.free)[:] = active.nodes[:, None] & ~self.fixed
        if self.solves_heads:
            grid.heads(self.free)[:] = grid.heads_of(active.coupled) & (bounded | ~self.drained_nodes)
        self.structures = [group for kind in model.structures if (group := kind.group(active, state, shape))]
        self.uptakes = uptakes(active, state) if self.flows and mode in (Mode.CONSOLIDATING, Mode.SEEPING) else []
        self.structures += self.uptakes
        self.inclusions: Inclusions | None = None
        if not self.rigid and (active.sheets or active.line_nodes.any()):
            self.inclusions = Inclusions(continuum, boundary, ends[0].mass > 0)
            self.structures += self.inclusions.groups
        self.creeps = continuum.creeps or (self.inclusions is not None and self.inclusions.creeps)
        faces = [self._seepage_faces] * bool(bounded.any())
        self.scales = Scales(continuum, self.free)  # before the air's unknowns are freed, as it judges its own
        self._air: GivenAir | None = None
        if grid.has_air and active.unsaturated.any():
            from fem.elements.pore_air import air_group

            self._air = air_group(continuum, boundary, mode)
            grid.air(self.free)[:] = self._air.free
        self._assembler = Assembler(
            grid, [self._air or continuum, self.edge_loads, *self.structures, *faces], self.free
        )

        # Of the present step.
        self.loads, self.scheme, self.prescribed = ends[0], Scheme(), state.unknowns
        self._elevations, self._pinned = active.elevations(state.unknowns), self._pressure_given
        self._imbalance, self.last_change, self.supplied = np.zeros((3, grid.size))
        self.reactions = np.zeros(grid.size)  # this and `supplied` are those of the last step that was committed
        self._corrected = self._contraction = 0.0  # the merit before the last correction, and the share that it left

    @property
    def flow_time(self) -> float:
        return self.scheme.flow_time

    @property
    def may_cycle(self) -> bool:
        return bool(self.continuum.nodal_waters)

    def is_mechanism(self, stiffness: float, slid: float) -> bool:
        """Whether the step last tried, which went so far, was soil sliding with no sheet to catch it."""
        return is_mechanism(self.continuum, stiffness) and not (self.inclusions and self.inclusions.catch(slid))

    def start(self, loads: Loads) -> Trial | None:
        """Takes the present state as the start. Whatever is out of balance in it is released with `unreleased`."""
        self._imbalance, self.last_change = np.zeros((2, self.active.grid.size))
        self.begin_step(loads, Scheme())
        trial = self.evaluate(self.state.unknowns)
        if trial is not None:
            self.continuum.take_water_as_start()
            if self.inclusions and self.inclusions.interfaces:
                self.inclusions.interfaces.commit()  # so that a snapshot has the tractions that its residual has
            self._imbalance = np.where(self.scales.forces, trial.residual, 0.0)
        return trial

    def begin_step(self, loads: Loads, scheme: Scheme) -> None:
        continuum, grid, unknowns = self.continuum, self.active.grid, self.state.unknowns
        self._corrected = 0.0
        self.loads, self.scheme = loads, scheme if self.flows else Scheme(scheme.time)
        self.prescribed, self._elevations = unknowns.copy(), self.active.elevations(unknowns)
        if not self.rigid:
            grid.displacement(self.prescribed)[self.fixed] = loads.displacement[self.fixed]
        grid.heads(self.prescribed)[:] = loads.prescribed_head
        for group in self._assembler.groups:
            group.begin_step(TimeStep(loads, self.scheme, unknowns, self.last_change))
        if self.active.drains:
            self._drain_wear.fold()
            leaked = self._drain_wear.leaked(loads, self.state.time + scheme.time)
            continuum.set_drain_heads(loads.level, self._drain_outlets.heads(leaked, self.prescribed_heads(loads)))
        self.scales.begin_step(self.flow_time)
        if self.flows and not self.rigid:
            continuum.set_smoothing(self.scales.smoothing(self.drained_nodes, self.flow_time))
        elif continuum.nodal_waters and not self.flows:
            air = grid.air(unknowns) if self._air else 0.0
            continuum.set_smoothing(self.scales.sharing(grid.heads(unknowns) - self._elevations - air))
        if self._air:
            self._air.prepare(self.prescribed, self.scales.diagonal, self.scales.unit, self.scales.stress)
        self._seepage_faces.set_bounds(self._bounds(loads), self.scales.diagonal)

    def prescribed_heads(self, loads: Loads) -> np.ndarray:
        """Where a pore pressure is given. A vacuum adds to the steady suction that soil above the water table hides."""
        hidden = self._membrane * np.maximum(self._elevations - loads.steady, 0.0)
        return self._elevations - hidden + loads.pore_pressure

    def _bounds(self, loads: Loads) -> Bounds:
        standing = self.boundary.at_nodes(loads.standing)
        flooded = self.drained_nodes & ~self._pressure_given & (standing >= self._elevations)
        self._pinned = self._pressure_given | flooded
        above_table = self._pressure_given & self._membrane & (loads.steady < self._elevations)
        upper = np.where(flooded, standing, self._pressure_given * loads.pore_pressure + above_table * loads.steady)
        slack = np.where(self._pinned, np.inf, self.flow_time * self.edge_loads.evaporation)
        return Bounds(np.where(self._pinned, upper, -self._suction_limit), upper, slack, flooded | above_table)

    def evaluate(self, unknowns: np.ndarray) -> Trial | None:
        with np.errstate(all="ignore"):
            if (assembled := self._assembler.residual(unknowns)) is None:
                return None
            reactions, sizes = assembled
            reactions -= self.loads.unreleased * self._imbalance
            self.active.grid.heads(reactions)[:] -= self.flow_time * (self.edge_loads.inflow + self.loads.recharge)
            residual = self._assembler.constrained(reactions, unknowns)
            scaled = residual * self.scales.unit
            merit = math.sqrt(scaled @ scaled)
            errors = self.scales.errors(residual, sizes, unknowns)
            if self._air:
                errors = errors[0], max(errors[1], self._air.error)
        if not math.isfinite(merit):
            return None
        if self._corrected:
            self._corrected, self._contraction = 0.0, merit / self._corrected
        return Trial(unknowns, residual, reactions, *errors, merit)

    def first_trial(self, damping: float) -> Trial | None:
        unknowns, grid = self.state.unknowns.copy(), self.active.grid
        if not self.solves_heads:  # the matrix then has no columns through which they could act
            grid.heads(unknowns)[:], grid.air(unknowns)[:] = grid.heads(self.prescribed), grid.air(self.prescribed)
        start = self.evaluate(unknowns)
        correction = None if start is None else self.correction(start, damping)
        return None if correction is None else self.evaluate(self.with_prescribed(unknowns + correction))

    def correction(self, trial: Trial, damping: float | None) -> np.ndarray | None:
        """It also brings the prescribed values to where they belong."""
        if damping is not None:
            self._assembler.linearise(damping)
        gap = self.gap(trial.unknowns)
        # A gap's own forces would dwarf the residual, and water that is lumped at nodes must balance in its sum.
        exact = damping is None or self.may_cycle or gap.any()
        enough, self._corrected = (0.0, 0.0) if exact else (_FORCING * self._contraction, trial.merit)
        correction = self._assembler.solve(trial.residual, self.scales.unit, gap, enough)
        return None if correction is None else self.restrained(trial.unknowns, correction)

    def work(self, correction: np.ndarray, residual: np.ndarray) -> float:
        """That of the forces alone, unless the skeleton is rigid."""
        return float((correction if self.rigid else correction * self.scales.forces) @ residual)

    def review_tangents(self) -> None:
        self._assembler.review_tangents()

    def restrained(self, unknowns: np.ndarray, change: np.ndarray) -> np.ndarray:
        """The change, cut back at the nodes where it would leap along a retention curve."""
        grid = self.active.grid
        nodes = self._may_dry & ~self._pinned & grid.heads(self.free)
        if self._air and (with_air := self._air.restrain(unknowns, change, nodes)) is not None:
            return with_air
        if nodes.any():
            pressure, change = (grid.heads(unknowns) - self._elevations)[nodes], change.copy()
            entry = self.active.air_entries[nodes] / self.continuum.sharpness
            grid.heads(change)[nodes] = restrained(grid.heads(change)[nodes], pressure, entry)
        return change

    def gap(self, unknowns: np.ndarray) -> np.ndarray:
        return np.where(self.free, 0.0, self.prescribed - unknowns)

    def with_prescribed(self, unknowns: np.ndarray) -> np.ndarray:
        return np.where(self.free, unknowns, self.prescribed)

    def commit(self, trial: Trial) -> None:
        """Accepts the trial last evaluated."""
        state = self.state
        self.last_change, self.reactions, self.supplied = (
            trial.unknowns - state.unknowns,
            trial.reactions,
            trial.supplied,
        )
        state.unknowns, state.last_step = trial.unknowns.copy(), self.active.grid.displacement(self.last_change).copy()
        state.take_water(self.loads)
        self._assembler.commit()
