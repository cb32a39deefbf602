"""The stages after the first: removals and swaps, each lift in turn, and the time that follows."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fem.elements.continuum import Mode
from fem.model.active_model import ActiveModel
from fem.model.output import Outcome, Step
from fem.model.problem import Lift
from fem.model.stage import Stage, Until
from fem.model.state import State
from fem.post.diagnosis import too_thin
from fem.post.early_wetting import EarlyWetting, note_fill
from fem.post.giving_way import GivingWay
from fem.post.pressure_floor import floor_warnings
from fem.post.probes import Probes
from fem.solvers.mechanism import YIELDING, is_mechanism
from fem.solvers.steady import settle
from fem.solvers.steady_flow import SteadyFlow
from fem.solvers.stepping import LoadSegment, Stepper, Stopped
from fem.solvers.system import System
from fem.stages import earthworks
from fem.stages.dissipation import Dissipation
from fem.stages.earthworks import NewFill, Overheight
from fem.stages.following import Following
from fem.stages.loading import Loading
from fem.stages.soil_history import swap_soils
from fem.stages.stage_run import StageRun
from fem.stages.stops import in_load, in_time

# Days to drain, then to rest, as in the oedometer test that gives the slopes of soil that creeps.
_PRIMARY_TIMES = (0.05, 1.0)


class Construction(StageRun):
    def __init__(
        self,
        stage: Stage,
        active: ActiveModel,
        state: State,
        probes: Probes,
        observe: Callable[[Step], None] = lambda step: None,
        overheight: Overheight | None = None,
    ) -> None:
        super().__init__(stage, active, state, probes, observe)
        self._overheight, self._ramp = overheight, stage.duration if stage.ramp is None else stage.ramp
        if not stage.changes_something and stage.duration > 0:
            self._ramp = 0.0
        self.fills: list[NewFill] = []
        self._giving_way, self._early_wetting = GivingWay(), EarlyWetting()

    def run(self) -> Outcome:
        outcome = super().run()
        if self.fills:
            outcome.placed = earthworks.quantities(self.active, self.fills)
        if outcome.status == "completed":
            outcome.warnings += self._giving_way.warnings(self.active)
            outcome.warnings += floor_warnings(self.before, self.began, self.active, self.state)
        if self._system is not None and self._system.mode is Mode.CONSOLIDATING:
            outcome.warnings += too_thin(self._system)
        outcome.warnings += self._early_wetting.warnings()
        return outcome

    def _solve(self) -> None:
        stage, groups = self.stage, self.stage.place or ((),)
        if self.before.keeps_heads and stage.calculation.raises_excess:
            self._take_up_seepage()
        self._begin()
        if stage.calculation.is_seepage and self._ramp == 0 and stage.changes_something:
            self.state.last_time_step = 0.0  # a rigid skeleton has nothing to solve for a sudden change
        elif stage.changes_something or stage.duration == 0:
            for number, lifts in enumerate(groups):
                self._apply(lifts, number / len(groups), (number + 1) / len(groups))
        if stage.duration > self._ramp:
            self._hold()

    def _begin(self) -> None:
        stage, state = self.stage, self.state
        self._enter(self.before.before_placing(stage))
        swap_soils(self.before, self.active, state)
        state.stage_datum = self.active.grid.displacement(state.unknowns).copy()
        if stage.reset_displacements:
            state.datum, state.probe_datum[:] = state.stage_datum.copy(), np.nan
        self._probes.follow(self.active, state)
        if not stage.only_adds_drainage:
            state.peak_excess = 0.0
        if stage.drains or any(condition.flow for condition in stage.conditions.values()):
            state.last_time_step = min(state.last_time_step, 1.0 if stage.drains else 0.0)

    def _take_up_seepage(self) -> None:
        """Lets the skeleton, which a seepage stage held still, come to terms with the pore pressures."""
        loading = self._load(Stage(self.stage.name, "drained"), self.active)
        ends = loading.now(1.0, self.state.mass), loading.target(1.0, self.state.time)
        system = self._use(System(self.active, self.state, loading.boundary, Mode.DRAINED, ends))
        for _ in Stepper(system, LoadSegment(*ends, 0.0, fewest_steps=4), self._count).steps():
            pass
        self._system = None

    def _apply(self, lifts: tuple[Lift, ...], first: float, last: float) -> None:
        """Places one group of lifts, while the stage's other changes go from one share to another."""
        state, mass, fill = self.state, self.state.mass, None
        if lifts:
            new = self.active.grid.elements_of(lifts) & ~self.active.in_place
            self._enter(self.active.with_fill(lifts))
            fill = earthworks.place(self.active, state, new, self._overheight_at(last))
            self.fills.append(fill)
            note_fill(self.active, state, fill.elements)
            mass = np.where(new, 0.0, state.mass)
        loading = self._load(self.stage, self.before)
        duration = self._ramp * (last - first)
        start, end = loading.now(first, mass), loading.target(last, state.time + duration)
        fewest = max(round((4 if duration > 0 else 8) * (last - first)), 2)
        born = self.active.grid.displacement(state.unknowns).copy()
        self._march(loading, LoadSegment(start, end, duration, fewest_steps=fewest), (first, last), fill)
        if fill is not None:
            placed_after = self.active.grid.height_share(fill.elements, self.active.grid.points[fill.nodes, 1])
            moved = (self.active.grid.displacement(state.unknowns) - born)[fill.nodes]
            state.datum[fill.nodes] += placed_after[:, None] * moved
            state.stage_datum[fill.nodes] = state.datum[fill.nodes]
        if duration == 0 and self.stage.changes_something:
            state.last_time_step = 0.0

    def _hold(self) -> None:
        loading = self._load(self.stage, self.before)
        end = loading.target(1.0, self.began.time + self.stage.duration)
        start = loading.now(1.0, self.state.mass)
        self._march(
            loading, LoadSegment(start, end, self.stage.duration - self._ramp, fewest_steps=8), (1.0, 1.0), None
        )

    def _march(self, loading: Loading, segment: LoadSegment, shares: tuple[float, float], fill: NewFill | None) -> None:
        stage, state, holding = self.stage, self.state, shares[0] == 1.0
        system = self._system_for(loading, segment, fill is not None)
        ends_early = holding and stage.until is not None
        dissipation = Dissipation(system, stage.until or Until(), segment.end.final)
        if ends_early:
            dissipation = self._watching_plate(dissipation)
        state.peak_excess = max(state.peak_excess, dissipation.mean(state.unknowns))
        if ends_early and dissipation.remaining(state.unknowns) <= 1:
            segment = LoadSegment(
                segment.start, segment.start, 0.0
            )  # there is no wait, but the stage still gives its readings
            self.outcome.warnings += dissipation.rebound_left(state.unknowns)
        kinks = [time - state.time for time in loading.kinks()] if segment.duration > 0 else []
        if segment.duration > 0:
            stops, asked = in_time(stage, self.began.time, state.time, segment.span, self.active.model.probes, kinks)
        else:
            stops, asked = in_load(stage, *shares)
        if (following := Following(loading, system, (segment.start, segment.end), segment.duration > 0)).is_needed:
            segment = replace(segment, timetable=following, kinks=frozenset(kinks))
        steady_flow = SteadyFlow(system)
        segment = replace(
            segment,
            stops=stops,
            given_steps=stage.steps is not None,
            remaining=dissipation.remaining if ends_early else None,
        )
        reached = 0.0
        for position in Stepper(system, segment, self._count).steps():
            done = position / segment.span
            if system.solves_heads:
                state.final = steady_flow.final(system.loads)
            self._record(system, loading, shares[0] + done * (shares[1] - shares[0]))
            state.peak_excess = max(state.peak_excess, dissipation.mean(state.unknowns))
            if np.array_equal(segment.start.displacement, segment.end.displacement):
                self._giving_way.look(system)
            self._early_wetting.look(system)
            if system.mode is Mode.CONSOLIDATING and not is_mechanism(system.continuum, YIELDING):
                self.intact = self.active, state.copy()
            self._probes.follow(self.active, state, None if fill is None else fill.elements, (reached, done))
            reached = done
            self._observe(
                Step(state.time, self.outcome.applied, self._progress(done, holding), done == 1 or position in asked)
            )
            if self.outcome.steps >= self.active.model.settings.max_steps and done < 1:
                raise Stopped(
                    f"it reached solver.max_steps ({self.outcome.steps}); raise that, or solver.time_tolerance"
                )
        if ends_early and dissipation.remaining(state.unknowns) > 1:
            if math.isinf(stage.duration):
                raise Stopped("its `until` is never met; check that the water has a way out")
            self.outcome.warnings.append("The stage reached the end of its duration before its `until` was met.")

    def _watching_plate(self, dissipation: Dissipation) -> Dissipation:
        """The final primary settlement is that of a drained trial from the present state."""
        if dissipation.until.plate is None:
            return dissipation
        probe = [probe.instrument for probe in self.active.model.probes].index(dissipation.until.plate)
        settlement = partial(self._probes.settlement, self.active, self.state, probe)
        if math.isnan(settlement(self.state.unknowns)):
            raise Stopped("the plate of its `until` is not in place; install it, and place its soil, earlier")
        state = self.state.copy()
        for duration in _PRIMARY_TIMES if dissipation.system.continuum.creeps else (0.0,):
            trial = Construction(Stage(self.stage.name, "drained", duration), self.active, state, self._probes)
            if trial.run().status != "completed":
                raise Stopped("its `until` has no final settlement, as the drained soil does not carry its load")
            self._count(trial.outcome.iterations)
        return replace(dissipation, settlement=settlement, final_settlement=settlement(state.unknowns))

    def _system_for(self, loading: Loading, segment: LoadSegment, has_new_soil: bool) -> System:
        calculation = self.stage.calculation
        mode = Mode.DRAINED if calculation.long_term else Mode.UNDRAINED
        if calculation.flows:
            mode = Mode.SEEPING if calculation.is_seepage else Mode.CONSOLIDATING if segment.duration > 0 else mode
        if self._system is not None and self._system.mode is mode and not has_new_soil:
            return self._system
        return self._use(System(self.active, self.state, loading.boundary, mode, (segment.start, segment.end)))

    def _progress(self, done: float, holding: bool) -> float:
        applying = 1.0 if self.stage.duration <= self._ramp else 0.5 * self.stage.changes_something
        # Time steps grow as a hold goes on, so the root of the time is nearer to the work done.
        return applying + (1 - applying) * done**0.3 if holding else applying * self.outcome.applied

    def _overheight_at(self, share: float) -> Overheight | None:
        whole = self._overheight or np.zeros_like
        return None if self.stage.placement == "thickness" else lambda x: share * whole(x)


class SteadySeepage(Construction):
    def _solve(self) -> None:
        self._begin()
        loading = self._load(self.stage, self.before)
        loads = loading.applied(1.0, self.state.mass, self.state.time)
        mode = Mode.FINAL if self.active.has_works else Mode.STEADY
        loads = loading.at_rest(loads) if self.active.has_works else loads
        system = self._use(System(self.active, self.state, loading.boundary, mode, (loads, loads)))
        settle(system, loads, self._count)
        self.state.final = self.active.grid.heads(self.state.unknowns).copy()
        self.state.steady = loads.steady if self.active.has_works else self.state.final.copy()
        self._record(system, loading, 1.0)
        self._observe(Step(self.state.time, 1.0, 1.0, True))
