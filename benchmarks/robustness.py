"""Runs generated sections with default settings: python -m benchmarks.robustness --count 300

A section passes if it finishes, or if it stops as `soil_failed` where Spencer's method also finds it about to slide.
"""

import argparse
import multiprocessing
import os
import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import remblai
from benchmarks.sections import ALL_FEATURES, Table, section
from fem.analysis import Analysis
from remblai.stability.assess import assess
from remblai.stability.request import Request

# Slices take the flow to be associated, which overrates soil that does not dilate by up to this much.
ABOUT_TO_SLIDE = 1.15


class Verdict(NamedTuple):
    seed: int
    kind: str  # "finished", "collapse confirmed", "collapse not confirmed", "not converged" or "refused"
    seconds: float
    note: str = ""
    water_error: float = 0.0  # the largest of any stage's water balance

    @property
    def passes(self) -> bool:
        return self.kind in ("finished", "collapse confirmed")


def judge(seed: int, tables: Callable[[int], Table] = section) -> Verdict:
    began = time.process_time()
    try:
        prepared = remblai.prepare(remblai.Case(**tables(seed)))
    except remblai.InputError as error:
        return Verdict(seed, "refused", 0.0, str(error))
    analysis = Analysis(prepared.model)
    error = 0.0
    for stage in prepared.stages:
        last = analysis.run_stage(stage)
        error = max(error, last.water_balance.error if last.water_balance else 0.0)
        if last.status != "completed":
            break
    seconds = time.process_time() - began
    if last.status == "completed":
        return Verdict(seed, "finished", seconds, "", error)
    if last.status == "not_converged":
        return Verdict(seed, "not converged", seconds, last.message, error)
    snapshot = analysis.snapshot(within_stage=True)
    factor = assess(snapshot, Request(method="spencer", search="non_circular")).factor
    confirmed = factor is not None and factor <= ABOUT_TO_SLIDE
    note = f"Spencer {factor and round(factor, 2)}. {last.message}"
    return Verdict(seed, "collapse confirmed" if confirmed else "collapse not confirmed", seconds, note, error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first", type=int, default=ALL_FEATURES, help="seed")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    os.environ["REMBLAI_THREADS"] = "1"
    verdicts = []
    with multiprocessing.get_context("spawn").Pool(options.workers) as pool:
        for verdict in pool.imap_unordered(judge, range(options.first, options.first + options.count)):
            water = f"water balance within {verdict.water_error:.0e}"
            print(f"{verdict.seed}: {verdict.kind}, {verdict.seconds:.1f} s, {water}. {verdict.note}", flush=True)
            verdicts.append(verdict)
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(verdict.kind for verdict in verdicts).most_common())
    print(f"{sum(verdict.passes for verdict in verdicts)} of {len(verdicts)} pass: {kinds}")


if __name__ == "__main__":
    main()
