"""Runs generated dams without the pore air and with it: python -m benchmarks.air --count 100

A dam passes as in `benchmarks.robustness`. Times are CPU seconds, and are compared where both runs finish.
"""

import argparse
import os
import sys
from collections import Counter

import numpy as np

from benchmarks.robustness import Verdict, judge
from benchmarks.sections import ALL_FEATURES, Draw, Table, section


def with_air(seed: int) -> Table:
    """Half keep the default air permeability. The others have from a tenth to a thousand times that."""
    case, draw = section(seed), Draw(seed + 1)
    case["analysis"] = case.get("analysis", {}) | {"air": True}
    if draw.chance(0.5):
        fill = case["materials"]["fill"]
        fill["air_permeability"] = f"{0.067 * float(fill['permeability'].split()[0]) * draw.decades(0.1, 1e3):.2g} m/s"
    return case


def summary(verdicts: list[Verdict], pairs: list[tuple[Verdict, Verdict]]) -> list[str]:
    """The table of docs/pore-air.md. `pairs` are the dams that finish both without the air and with it."""
    kinds, passed = Counter(verdict.kind for verdict in verdicts), sum(verdict.passes for verdict in verdicts)
    rows: dict[str, object] = {
        "dams": len(verdicts),
        "finish": kinds["finished"],
        "stop at a collapse that Spencer's method confirms": kinds["collapse confirmed"],
        "stop otherwise": len(verdicts) - passed,
        "converge unaided": f"{100 * passed / len(verdicts):.1f} %",
    }
    if pairs:
        without, aired = np.array([(plain.seconds, own.seconds) for plain, own in pairs]).T
        ratios = aired / without
        rows |= {
            "timed with and without the air": len(pairs),
            "ratio of the times, in total": f"{aired.sum() / without.sum():.2f}",
            "at the median": f"{np.median(ratios):.2f}",
            "at worst": f"{ratios.max():.2f} (seed {pairs[ratios.argmax()][0].seed})",
            "dams with a ratio over 3": int((ratios > 3).sum()),
        }
    heading = [f"| seeds {verdicts[0].seed} to {verdicts[-1].seed} | |", "|---|---|"]
    return heading + [f"| {name} | {value} |" for name, value in rows.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=ALL_FEATURES, help="seed")
    parser.add_argument(
        "--timed", type=int, default=sys.maxsize, help="so many are also run without air; all by default"
    )
    options = parser.parse_args()
    os.environ["REMBLAI_THREADS"] = "1"
    seeds = [seed for seed in range(options.first, options.first + 4 * options.count) if seed % 4 == 3]
    if options.timed:
        judge(seeds[0], with_air)  # loads the kernels
    verdicts, pairs = [], []
    for number, seed in enumerate(seeds):
        aired = judge(seed, with_air)
        verdicts.append(aired)
        print(f"{seed}: {aired.kind}, {aired.seconds:.1f} s. {aired.note}", flush=True)
        if number < options.timed:
            plain = judge(seed)
            print(f"{seed} without air: {plain.kind}, {plain.seconds:.1f} s", flush=True)
            pairs += [(plain, aired)] * (plain.kind == aired.kind == "finished")
    print(*summary(verdicts, pairs), sep="\n")


if __name__ == "__main__":
    main()
