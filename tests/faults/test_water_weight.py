"""The weight of soil follows the water that it holds."""

import numpy as np
import pytest

from tests.faults.water import (
    pressure,
    water,
)
from tests.verification.cases import (
    LARGE,
    WATER,
    at_times,
    clay,
    column,
    consolidate,
    coulomb,
    line,
    per_day,
    piezometer,
    reading,
    region,
    solve,
    stage,
)

HEADING = "One account of water"


@pytest.mark.parametrize(
    "timing", [{"kind": "undrained"}, {"kind": "consolidation", "duration": 0.1}], ids=["undrained", "quick"]
)
@pytest.mark.parametrize("levels", [(0, -4), (-4, 0)], ids=["down", "up"])
def test_no_flow_no_change_of_weight(verify, timing, levels):
    soil = clay(unit_weight=14, saturated_unit_weight=18, permeability="1e-9 m/s")
    results = solve(column(soil, size=0.5, water=water(levels[0])), stage(water_level=levels[1], **timing))
    before, after = ([reading(results, "cell", "syy", n), pressure(results, "middle", n)] for n in (0, 1))
    name = f"Water level from {levels[0]} to {levels[1]} m, {timing['kind']}: total stress and pore pressure stay, kPa"
    verify(name, before, after, 1e-3)


def test_weight_leaves_at_darcys_rate(verify):
    """With a specific yield of 0.4 and k = 0.004 m/day, the table falls 2 m in 200 days, and no further than 4 m."""
    soil = clay(modulus=1e6, unit_weight=14, saturated_unit_weight=14 + 0.4 * WATER, permeability=per_day(0.004))
    results = solve(column(soil, size=0.25, water=water(0)), consolidate([200, 1000], water_level=-4))
    exact = 70 + 0.4 * WATER * np.array([3, 1])
    verify("A falling water table: total stress, kPa", exact, at_times(results, "cell", "syy", [200, 1000]), 0.005)


def test_crust_pushed_under_water_keeps_its_weight():
    soil = clay(modulus=200, unit_weight=12, saturated_unit_weight=20, permeability="1e-9 m/s")
    tables = {
        "analysis": LARGE,
        "mesh": {"size": 1},
        "water": water(-0.5),
        "materials": {"soil": soil},
        "regions": {"ground": region("soil", 0, -4, 8, 0)},
        "lines": {"strip": line([0, 0], [2, 0])},
        "instruments": {"top": {"kind": "settlement_plate", "at": [0, 0]}},
    }
    results = solve(tables, stage("undrained", conditions={"strip": {"pressure": 25}}))
    assert 0.1 < reading(results, "top") < 0.5
    weight = 8 * (0.5 * 12 + 3.5 * 20)
    assert abs(results.stage().lines["base"]["fy"]) == pytest.approx(weight + 25 * 2, rel=0.004)


@pytest.mark.parametrize("undrained", [False, True])
def test_rapid_drawdown_does_not_depend_on_the_dry_weight(undrained):
    def factor(unit_weight):
        soil = coulomb(25, 25, E=1e5, unit_weight=unit_weight, saturated_unit_weight=20, permeability="1e-9 m/s")
        outline = [[0, -4], [45, -4], [45, 0], [35, 0], [15, 10], [0, 10]]
        tables = {"mesh": {"size": 4}, "water": water(10), "materials": {"soil": soil}}
        tables["regions"] = {"slope": {"material": "soil", "polygon": outline}}
        check = stage("safety", method="bishop", undrained=undrained)
        return solve(tables, stage("gravity"), stage("undrained", water_level=0), check).stage().factor_of_safety

    assert factor(15) == pytest.approx(factor(20), rel=1e-3)


def test_slow_drawdown_leaves_no_pressure_in_the_face():
    """Half way, the face reads the depth of the water on it, and nothing above that water."""
    soil = coulomb(5, 32, E=1e5, unit_weight=20, permeability="1e-6 m/s")
    tables = {"mesh": {"size": 3}, "materials": {"soil": soil}, "water": water(10)}
    tables["regions"] = {
        "slope": {"material": "soil", "polygon": [[0, -4], [55, -4], [55, 0], [45, 0], [15, 10], [0, 10]]}
    }
    tables["instruments"] = {"low": piezometer(39, 2), "high": piezometer(21, 8)}
    full, empty = ({"surface": {"reservoir": level}} for level in (10, 0))
    results = solve(
        tables, stage("gravity", conditions=full), stage("drained", duration=10, times=[5], conditions=empty)
    )
    ours = [at_times(results, name, "pore_pressure", [5])[0] for name in ("low", "high")]
    assert ours == pytest.approx([3 * WATER, 0], abs=0.01)
