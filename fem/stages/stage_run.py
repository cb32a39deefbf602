"""What running any stage involves: its record of steps, and its outcome."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from fem.elements.continuum import Mode
from fem.model.active_model import ActiveModel
from fem.model.loads import Loads
from fem.model.output import LineTotal, Outcome, SheetReading, Step
from fem.model.sheet import Sheet
from fem.model.stage import Stage
from fem.model.state import State
from fem.post.diagnosis import doubts
from fem.post.failure import Stop, explain
from fem.post.probes import Probes
from fem.post.reactions import line_totals
from fem.post.sheets import rupture_warning, ruptures
from fem.post.uplift import UpliftWatch
from fem.post.water_balance import WaterAccount
from fem.solvers.mechanism import stiffness_left
from fem.solvers.stepping import Stopped
from fem.solvers.system import System
from fem.stages.loading import Loading
from fem.water.contradictions import moved_water_table


class StageRun(ABC):
    """`active` and `state` follow the work, and are those of the last converged step when it ends."""

    def __init__(
        self,
        stage: Stage,
        active: ActiveModel,
        state: State,
        probes: Probes,
        observe: Callable[[Step], None] = lambda step: None,
    ) -> None:
        """`observe` is called after every converged step."""
        self.stage, self.active, self.state = stage, active, state
        self.before, self.began, self._probes, self._observe = active, state.copy(), probes, observe
        self.intact = active, self.began  # the last with a gain of strength, and no mechanism
        self._system: System | None = None
        self._stiffness, self._account, self._uplift = 1.0, WaterAccount(), UpliftWatch(stage)
        self._overstressed: list[tuple[Sheet, SheetReading]] = []  # by the initial stress, which ruptures nothing
        self._totals: dict[str, LineTotal] = {}
        self.outcome = Outcome("completed", state.time, 0.0, 0, 0, 0)

    @abstractmethod
    def _solve(self) -> None:
        """Raises `Stopped` if the stage cannot be finished."""

    def run(self) -> Outcome:
        outcome = self.outcome
        try:
            self._solve()
        except Stopped as stop:
            outcome.status, outcome.message, outcome.failure = explain(self._stop(), str(stop))
        self._uplift.report(outcome)
        outcome.time, outcome.water_balance = self.state.time, self._account.total()
        outcome.uptake = self._account.uptake()
        broken = self._overstressed or ruptures(self.active, self.began, self.state)
        outcome.warnings += [rupture_warning(sheet, reading, self.stage.is_initial) for sheet, reading in broken]
        outcome.warnings += doubts(self.active, self.state)
        if any(line.drives_flow for line in self.stage.conditions.values()):
            outcome.warnings += moved_water_table(self.active, self.state.steady)
        return outcome

    @property
    def loads(self) -> Loads | None:
        """Those of the last step that was tried."""
        return self._system.loads if self._system else None

    def line_totals(self) -> dict[str, LineTotal]:
        return dict(self._totals)

    def _enter(self, active: ActiveModel) -> ActiveModel:
        for state in (self.state, self.began):
            state.carry_heads(self.active, active)
        self.active = active
        return active

    def _load(self, stage: Stage, before: ActiveModel) -> Loading:
        return Loading(stage, before, self.began, self.active, self.state, self._count)

    def _use(self, system: System) -> System:
        self._system = system
        self.outcome.unknowns = int(system.free.sum())
        return system

    def _record(self, system: System, loading: Loading, applied: float) -> None:
        self.outcome.steps, self.outcome.applied = self.outcome.steps + 1, applied
        self._stiffness = stiffness_left(system.continuum)
        self._uplift.look(system)
        self._totals = line_totals(system)
        self._account.add(system)
        if system.mode is Mode.DRAINED:
            for name, steady in loading.steady_totals.items():
                self._totals[name] = self._totals[name]._replace(discharge=steady.discharge)

    def _count(self, iterations: int) -> None:
        self.outcome.iterations += iterations

    def _stop(self) -> Stop:
        moment = self.began.time, self.state.time, self.outcome.applied
        uplifts = self._uplift.at_stop(self._system)
        return Stop(self.stage, self.before, self.active, *moment, self._system, self._stiffness, uplifts)
