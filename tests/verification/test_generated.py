"""Generated sections: they run unaided, and how they are written down does not change the answer."""

from functools import cache

import numpy as np
import pytest

import remblai
from benchmarks.robustness import judge
from benchmarks.sections import section

FOOT, PSF = 0.3048, 0.04788025898


@pytest.mark.parametrize("seed", [1, 5, 16, 19, 21, 175])  # 175: a node saturates beside dry stress points
def test_runs_unaided(seed):
    verdict = judge(seed)
    assert verdict.passes, verdict


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2026, 2043, 2066, 2087, 2140, 2213])
def test_runs_unaided_with_weather(seed):
    """In 2043 a slope dries to its limit of suction. In 2140 a stage moves no water. 2213 has a sheet under water."""
    verdict = judge(seed)
    assert verdict.kind == "finished" and verdict.water_error < 1e-3, verdict


def settlement(tables):
    plate = {"plate": {"kind": "settlement_plate", "at": [0, 0]}}
    results = remblai.run(remblai.Case(**tables | {"stages": tables["stages"][:2], "instruments": plate}), report=False)
    assert results.status == "completed"
    return results.stage().readings["plate"]["settlement"]


@cache
def as_generated(seed):
    return settlement(section(seed))


@pytest.mark.parametrize("seed", [8, 26])
def test_order_and_winding_of_regions(seed):
    tables = section(seed)
    regions = {name: region | {"polygon": region["polygon"][::-1]} for name, region in tables["regions"].items()}
    turned = {"regions": dict(reversed(regions.items())), "materials": dict(reversed(tables["materials"].items()))}
    assert settlement(tables | turned) == pytest.approx(as_generated(seed), rel=1e-4)


@pytest.mark.parametrize("seed", [8, 26])
def test_feet_and_pounds(seed):
    tables = section(seed)
    for region in tables["regions"].values():
        region["polygon"] = [
            [f"{value!r} ft" for value in point] for point in (np.array(region["polygon"]) / FOOT).tolist()
        ]
    for soil in tables["materials"].values():
        soil |= {name: f"{soil[name] / PSF!r} psf" for name in ("E", "c", "POP") if name in soil}
        soil["unit_weight"] = f"{soil['unit_weight'] * FOOT / PSF!r} pcf"
    assert settlement(tables) == pytest.approx(as_generated(seed), rel=1e-4)
