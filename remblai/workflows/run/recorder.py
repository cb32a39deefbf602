"""Saves one stage as it is solved."""

import time
from typing import TYPE_CHECKING

from fem.model.output import Outcome, Step
from fem.model.stage import Stage
from remblai.io.results import layout
from remblai.io.results.frames import write_frame
from remblai.io.results.summary import Frame, StageResult
from remblai.workflows.run.peaks import peaks_of
from remblai.workflows.run.readings import Gauges
from remblai.workflows.run.reinforcement import sheet_entries
from remblai.workflows.run.store import Store

if TYPE_CHECKING:
    from fem.analysis import Analysis

_PUBLISH_EVERY = 2.0  # seconds; a killed run's summary is at most this old, and its tables are not behind at all


class Recorder:
    """Besides milestones and the end, it saves `between` frames at most, evenly through the stage."""

    def __init__(self, store: Store, analysis: "Analysis", gauges: Gauges, stage: Stage, between: int) -> None:
        self._store, self._analysis, self._gauges = store, analysis, gauges
        self._number = len(store.stages)
        self._parts = 1 if stage.is_initial else between + 1
        self._part_saved = 0
        self._started = self._published = time.perf_counter()
        self.result = StageResult(stage.name, stage.kind, start_time=analysis.time, time=analysis.time)
        self.result.reset_displacements = stage.reset_displacements
        store.stages.append(self.result)
        if store.is_open:
            store.publish()

    def observe(self, step: Step) -> None:
        self._store.open()
        result = self.result
        result.steps += 1
        result.time, result.applied = float(step.time), float(step.applied)
        result.readings = self._gauges.read(self._analysis.readings())
        result.lines = {
            name: {key: float(value) + 0.0 for key, value in total._asdict().items()}
            for name, total in self._analysis.line_totals().items()
        }
        result.reinforcement = sheet_entries(self._analysis.sheets(), result)
        self._append_rows(step)
        part = min(int(step.progress * self._parts + 1e-9), self._parts - 1)
        if step.milestone or part > self._part_saved:
            self._part_saved = max(part, self._part_saved)
            self._save_frame()
        if time.perf_counter() - self._published > _PUBLISH_EVERY:
            self._store.publish()
            self._published = time.perf_counter()

    def finish(self, outcome: Outcome) -> None:
        self._store.open()
        result = self.result
        result.time, result.applied = float(outcome.time), float(outcome.applied)
        if outcome.placed and self.has_last_frame():
            result.frames.pop()  # the datum of a lift is settled only after its last step
        # An initial stage reports no step until it is complete, but its stresses show where it failed.
        if (result.steps or outcome.steps) and not self.has_last_frame():
            self._save_frame()
        result.iterations, result.unknowns = outcome.iterations, outcome.unknowns
        result.message, result.warnings = outcome.message, list(outcome.warnings)
        result.placed = outcome.placed._asdict() if outcome.placed else None
        result.water_balance = outcome.water_balance._asdict() if outcome.water_balance else None
        result.uptake = {name: volumes._asdict() for name, volumes in outcome.uptake.items()}
        result.failure = outcome.failure._asdict() if outcome.failure else None
        result.uplift = outcome.uplift._asdict() if outcome.uplift else None
        result.imbalance = outcome.imbalance
        result.seconds = round(time.perf_counter() - self._started, 3)
        result.status = outcome.status

    def has_last_frame(self) -> bool:
        return bool(self.result.frames) and self.result.frames[-1].step == self.result.steps

    def _append_rows(self, step: Step) -> None:
        result, tables = self.result, self._store.tables
        day = repr(result.time)  # once, and not in every row
        readings = [
            (result.name, day, instrument, quantity, value)
            for instrument, values in result.readings.items()
            for quantity, value in values.items()
        ]
        when = (result.name, result.steps, result.time)
        tables[layout.INSTRUMENTS].append(readings)
        tables[layout.LINES].append((*when, name, *total.values()) for name, total in result.lines.items())
        tables[layout.STEPS].append([(*when, result.applied, float(step.progress), len(readings))])

    def _save_frame(self) -> None:
        result, fields = self.result, self._analysis.fields()
        name = layout.frame_name(self._number, result.steps)
        write_frame(self._store.folder, name, fields)
        result.frames.append(Frame(name, result.steps, result.time, result.applied))
        result.peaks = peaks_of(fields, result.peaks)
