"""Takes a system along one load segment of a stage, in steps that it chooses itself."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from constitutive.law import Status
from constitutive.tensors import ISOTROPIC
from fem.elements.group import Scheme
from fem.model.loads import Loads
from fem.model.problem import Settings
from fem.solvers.bdf2 import BDF2, relative_error
from fem.solvers.mechanism import MECHANISM
from fem.solvers.newton import Newton, Trial
from fem.solvers.system import System

_USUAL_TOLERANCE = Settings().time_tolerance
_SMALLEST_STEP = 1e-3  # of the segment, or of the first step if that is less
_MOST_COMPRESSION = 0.1  # in one large-strain step; the midpoint rule is then within 0.1 % of natural strain
# By large strain: the share of its stiffness under which soil slides, and how far it may, over the section's height.
# A slide in soil that hardens up to its strength, or whose air is compressed, keeps a few thousandths.
_SLIDING = {True: (MECHANISM, 0.005), False: (0.01, 0.02)}
_ENDLESS = 1e7  # days
_EULER_TOLERANCE = 5.0  # times the time tolerance; backward Euler would need too many steps to meet it
_MOST_ITERATIONS = {"usual": 60, "rigid": 20, "last chance": 200}  # seepage that is slow to converge never does
_RETRY = 0.3  # of a step that found no solution
_GROWTH = ((15, 2.0), (35, 1.4), (math.inf, 1.0))  # after a step of up to so many iterations, the next may grow by this
_RECOVERY = 8.0  # the growth of a step that a stop cut short
_REJECTED = 0.6  # a step is redone if its error asks for less than this share of it
_LEAST_SHRINK = 0.2  # the error estimate is not trusted further
_SAFETY = 0.9  # on the step that would just meet the time tolerance, as is usual in step control
_LEAST_STEP = 0.03  # of the time so far; yielding makes kinks that no step resolves, and must not stall the segment
_FIRST_STEP = 1 / 8  # of the time to the first result that is asked for
_AFTER_SUDDEN_CHANGE = 1 / 30  # of that again, as consolidation then starts with the root of the time
_FIRST_CREEP = 0.5  # days, for ground that starts to creep with a reference time of one
_RESTING = 1e-9  # of the mean stress; a smaller change of load or head is rounding
_SUDDEN = 1e-3  # of the mean stress; a head at an edge that jumps by more starts a new consolidation
_STILL_WATER = 1e-5  # an error of the water balance over the whole segment, below which nothing flows
_UNTIL_MET = 0.995  # a step may pass the end of a wait by the rest of this


@dataclass(frozen=True)
class LoadSegment:
    """A stretch over which the loads change linearly, or not at all."""

    start: Loads
    end: Loads
    duration: float  # 0: no time passes, and positions along the segment run from 0 to 1
    stops: tuple[float, ...] = ()  # positions at which a step must end
    fewest_steps: int = 1
    given_steps: bool = False  # step from stop to stop, by backward Euler
    remaining: Callable[[np.ndarray], float] | None = None  # at these unknowns; 1 or less ends the segment early
    timetable: Callable[[Loads, float, float, float], Loads] | None = None  # from a step's two times and its share
    kinks: frozenset[float] = frozenset()  # the stops at which a series steps or bends
    slack: float = 1.001  # times the tolerance: a smaller imbalance at the start is not worth a step of its own

    @property
    def span(self) -> float:
        return min(self.duration, _ENDLESS) or 1.0


class Stopped(Exception):
    """No step, however small, could be solved. The system holds the last attempt."""


class _Attempt(NamedTuple):
    trial: Trial | None  # None: try again
    factor: float  # on the step, for the next attempt


class Stepper:
    def __init__(self, system: System, segment: LoadSegment, count: Callable[[int], None]) -> None:
        """`count` is told of the iterations as they are spent."""
        self._system, self._segment, self._count = system, segment, count
        self._settings = system.active.model.settings
        self._loads_at = segment.start.towards(segment.end)
        self._pushed = (segment.start.displacement != segment.end.displacement).any()
        self._newton = Newton(self._settings.tolerance)
        # The second-order scheme would carry a node that has just saturated on past saturation.
        self._second_order = not segment.given_steps and not system.continuum.nodal_waters
        self._history, self.position = BDF2(self._second_order), 0.0
        self._in_time = segment.duration > 0 and (system.flows or system.creeps)
        self._tolerance = self._settings.time_tolerance * self._settings.step_scale**3
        self._fineness = (self._tolerance / _USUAL_TOLERANCE) ** (1 / 3)
        if not self._second_order:
            self._tolerance = _EULER_TOLERANCE * self._settings.time_tolerance * self._settings.step_scale**2
        # These are found as the first step is chosen.
        self._loaded = self._sudden = False
        self._smallest = self._opening = math.inf
        self._excess = np.zeros(system.active.grid.head_count)

    def steps(self) -> Iterator[float]:
        """Commits each converged step, and yields the position reached."""
        system, segment = self._system, self._segment
        resting = self._start()
        longest = math.inf if segment.given_steps else segment.span / segment.fewest_steps * self._settings.step_scale
        step = math.inf if resting else min(self._first_step(), longest)
        self._smallest = _SMALLEST_STEP ** (2 if system.continuum.nodal_waters and self._in_time else 1) * min(
            step, segment.span, *segment.stops[:1]
        )
        began = system.state.time
        # An edge that opens loses its excess over the first step, so that a shorter one is also a gentler one.
        self._opening = min(step, segment.span, *segment.stops[:1])
        self._excess = (
            system.active.grid.heads(system.state.unknowns) - segment.start.prescribed_head
        ) * system.drained_nodes
        for stop in (*segment.stops, segment.span):
            if self.position in segment.kinks and not segment.given_steps:
                self._history, step = BDF2(self._second_order), min(step, (stop - self.position) * self._fineness / 3)
            while self.position < stop:
                left = stop - self.position
                size = left / math.ceil(left / step - 1e-6) if step < left < 3 * step else min(step, left)
                trial, factor = self._rest(size) if resting else self._attempt(size)
                if trial is None:
                    step = size * factor
                    continue
                system.commit(trial)
                self._history.add(size, system.last_change)
                self.position = stop if size == left else self.position + size
                if segment.duration > 0:
                    system.state.advance(began + self.position, None if resting else size)
                yield self.position
                if segment.remaining is not None and segment.remaining(trial.unknowns) <= 1:
                    return
                step = min(size * factor if size > 0.5 * step else min(step, _RECOVERY * size * factor), longest)

    def _start(self) -> bool:
        """Whether nothing will happen on this segment."""
        system, segment, scales = self._system, self._segment, self._system.scales
        scales.begin_segment(min((segment.span, *segment.stops[:1])))
        start = system.start(segment.start)
        if start is None:
            raise Stopped
        system.begin_step(segment.end, Scheme())
        gap, end = system.gap(system.state.unknowns), system.evaluate(system.state.unknowns)
        if end is None:
            raise Stopped
        added = scales.force_size(end.residual - start.residual)
        unbalanced = start.force_error > self._settings.tolerance * segment.slack
        moves = (
            np.abs(gap[system.continuum.all_dofs]).max() > _RESTING * max(scales.stress, 1.0)
            or system.active.grid.displacement(gap).any()
            or system.active.grid.air(gap).any()
        )
        loaded = added > _RESTING * scales.stress or unbalanced
        self._loaded = loaded
        if loaded and not (moves or self._in_time or segment.timetable):
            scales.expect(max(added, scales.force_size(start.residual) * unbalanced))
        if self._in_time:
            system.begin_step(segment.start, Scheme(segment.span, segment.span))
            self._sudden = system.flows and np.abs(system.gap(system.state.unknowns)).max() > _SUDDEN * scales.stress
            system.begin_step(segment.end, Scheme(segment.span, segment.span))
            end = system.evaluate(system.state.unknowns)
            if end is None or end.water_error > _STILL_WATER or system.creeps or segment.timetable:
                return False
            if not loaded and scales.force_size(end.residual - start.residual) > _RESTING * scales.stress:
                return False  # the soil is still wetting or drying
        elif segment.timetable:
            return False
        elif not (loaded or moves):
            return end.water_error <= self._settings.tolerance / 10
        return not (loaded or moves)

    def _first_step(self) -> float:
        system, segment = self._system, self._segment
        if segment.given_steps or not self._in_time:
            return math.inf
        first = min((segment.span, *segment.stops[:1])) * _FIRST_STEP
        if system.creeps and system.state.last_time_step == math.inf:
            first = min(first, _FIRST_CREEP)
        if self._sudden or system.state.last_time_step == 0:
            return min(first * _AFTER_SUDDEN_CHANGE, system.scales.shortest_time() / 2) * self._fineness**1.5
        return min(first * self._fineness**1.5, system.state.last_time_step)

    def _begin(self, size: float) -> None:
        segment = self._segment
        scheme = self._history.scheme(size) if segment.duration > 0 else Scheme()
        share, now = min((self.position + size) / segment.span, 1.0), self._system.state.time
        loads = self._loads_at(share)
        if segment.timetable:
            loads = segment.timetable(loads, now, now + size * (segment.duration > 0), share)
        if (left := 1 - (self.position + size) / self._opening) > 1e-6:
            loads = loads._replace(prescribed_head=loads.prescribed_head + left * self._excess)
        self._system.begin_step(loads, scheme)

    def _rest(self, size: float) -> _Attempt:
        self._begin(size)
        trial = self._system.evaluate(self._system.state.unknowns)
        if trial is None:
            raise Stopped
        return _Attempt(trial, math.inf)

    def _attempt(self, size: float) -> _Attempt:
        system, last_chance = self._system, size <= self._smallest
        self._begin(size)
        ahead = self._history.predictor(size)
        start = system.state.unknowns
        guess = None if ahead is None else system.with_prescribed(start + system.restrained(start, ahead))
        most = _MOST_ITERATIONS["last chance" if last_chance else "rigid" if system.rigid else "usual"]
        trial, iterations = self._newton.solve(system, guess, most)
        self._count(iterations)
        if trial is None:
            if last_chance:
                raise Stopped
            return _Attempt(None, _RETRY)
        factor = next(growth for most, growth in _GROWTH if iterations <= most)
        allowed = min(self._for_accuracy(size, trial), self._for_compression())
        if allowed < _REJECTED and not last_chance:
            return _Attempt(None, max(allowed, _LEAST_SHRINK))
        overshoot = self._overshoot(trial)
        if overshoot < 1 and not last_chance:
            return _Attempt(None, overshoot)
        if self._slides(trial, last_chance):
            return _Attempt(None, _RETRY)
        return _Attempt(trial, min(factor, max(allowed, _REJECTED)))

    def _slides(self, trial: Trial, last_chance: bool) -> bool:
        """Whether a collapse is under way, and the step too long to place it. Stops the segment once it is certain.

        In large strain a collapsing fill sinks and the ground heaves until they balance, so the steps go on converging.
        In small strain, dilation or drainage may hold a slide back just as falsely.
        """
        system, grid = self._system, self._system.active.grid
        stiffness, most = _SLIDING[system.continuum.shape.large_strain]
        slid = np.abs(grid.displacement(trial.unknowns - system.state.unknowns)).max()
        if self._pushed or not system.is_mechanism(stiffness, slid):
            # Small slips that the soil recovers from must not add up to a collapse over a long run.
            system.state.slid = max(system.state.slid - float(slid), 0.0)
            return False
        limit = most * np.ptp(grid.points[:, 1])
        if slid > limit / 2 and not last_chance:
            return True
        system.state.slid += float(slid)
        if system.state.slid > limit:
            raise Stopped
        return False

    def _for_accuracy(self, size: float, trial: Trial) -> float:
        """The factor on this step that would just meet the time tolerance."""
        if self._segment.given_steps or not self._in_time:
            return math.inf
        change = trial.unknowns - self._system.state.unknowns
        error = self._history.error(size, change) if self._history.steps else self._first_error(change)
        if error is None:
            return math.inf
        relative = relative_error(self._system, trial.unknowns, error)
        floor = _LEAST_STEP * self._fineness * self.position / size
        return max(_SAFETY * (self._tolerance / max(relative, 1e-30)) ** (1 / (self._history.order + 1)), floor)

    def _first_error(self, change: np.ndarray) -> np.ndarray | None:
        """A pause takes over the long steps of slow loading. Backward Euler errs by half the share of excess lost."""
        system, state = self._system, self._system.state
        if (
            self._loaded
            or self._sudden
            or not system.flows
            or system.continuum.nodal_waters
            or state.last_time_step == 0
        ):
            return None
        grid, volume = system.active.grid, system.active.grid.heads(system.scales.head_volume)
        lost, excess = (
            volume @ np.abs(part) for part in (grid.heads(change), grid.heads(state.unknowns) - state.final)
        )
        return change * min(lost / excess, 1.0) / 2 if excess > _SUDDEN * system.scales.stress * volume.sum() else None

    def _for_compression(self) -> float:
        continuum = self._system.continuum
        if not continuum.shape.large_strain:
            return math.inf
        compression = continuum.at.strain @ ISOTROPIC * (continuum.response.status < Status.SHEAR_FAILURE.value)
        most = np.abs(continuum.by_element(compression) @ np.ones(continuum.per_element)).max() / continuum.per_element
        return 0.8 * _MOST_COMPRESSION * self._settings.step_scale / max(most, 1e-30)

    def _overshoot(self, trial: Trial) -> float:
        """The share of this step at which the segment's end is met, if it went well past."""
        remaining = self._segment.remaining
        if remaining is None or (after := remaining(trial.unknowns)) > _UNTIL_MET:
            return 1.0
        before = remaining(self._system.state.unknowns)
        return float(
            np.clip(math.log(max(before, 1.0) / 0.998) / math.log(max(before, 1.0) / max(after, 1e-3)), 0.05, 0.99)
        )
