"""`remblai calibrate peat`, timed and back-tested: python benchmarks/calibration.py READINGS [--release TREE]

READINGS is the plate's file to day 301, which is not shipped. With the source tree of an earlier release, that is timed
too. Each side is the whole command with its page, on one worker and one thread, after its solver has been compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parents[1]
FASTER, WITHIN, INSIDE = 5.0, 0.05, 7  # the aims; the last is of the 8 readings after day 197
_ONE_THREAD = dict.fromkeys(("REMBLAI_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_WARM_UP = """
import remblai
remblai.run(remblai.load("peat", ["solver.max_steps=16"]), report=False)  # it stops in the first fill
"""


def command(tree: Path, *arguments: str) -> tuple[float, float]:
    """Seconds of processor time, and the peak of memory in MB."""
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": str(tree)}
    child = subprocess.Popen([sys.executable, *arguments], cwd=tree, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"The command failed in {tree}, so its time means nothing.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def calibrate(tree: Path, readings: Path, out: Path, *options: str) -> tuple[float, float, dict[str, Any]]:
    arguments = ["calibrate", "peat", str(readings), "--instrument", "plate", "--workers", "1", "--out", str(out)]
    return *command(tree, "-m", "remblai", *arguments, *options), json.loads((out / "calibration.json").read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readings", type=Path)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--out", type=Path, help="keep the results in this new folder")
    asked, missed = parser.parse_args(), False
    readings = asked.readings.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        out = (asked.out or Path(scratch)).resolve()
        command(HERE, "-c", _WARM_UP)
        seconds, memory, summary = calibrate(HERE, readings, out / "back-test", "--until", "197")
        (test,) = summary["back_tests"]
        error = test["p50"] / test["measured"] - 1
        missed |= abs(error) > WITHIN or test["inside"] < INSIDE
        print(
            f"From day 197: {error:+.1%} on day 301, and {test['inside']} of {test['readings']} in the band", flush=True
        )
        seconds, memory, summary = calibrate(HERE, readings, out / "fit")
        print(f"To day 301: {seconds:.0f} s and {memory:.0f} MB for {len(summary['forms'])} forms. {summary['how']}")
        if asked.release:
            command(asked.release, "-c", _WARM_UP)
            old_seconds, old_memory, _ = calibrate(asked.release.resolve(), readings, out / "release")
            missed |= old_seconds < FASTER * seconds or memory > old_memory
            print(
                f"The release: {old_seconds:.0f} s and {old_memory:.0f} MB; {old_seconds / seconds:.1f} times as long"
            )
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
