"""A head for each layer."""

import numpy as np
import pytest

from tests.faults.water import (
    SOILS,
    over_aquifer,
    pressure,
    warned,
)
from tests.verification.cases import (
    MODULUS,
    SATURATED,
    WATER,
    at_times,
    clay,
    column,
    consolidate,
    elastic,
    reading,
    region,
    solve,
    stage,
)
from tests.verification.closed_forms import terzaghi_degree

HEADING = "One account of water"


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize("sand", [None, elastic(1e9, permeability="1e-4 m/s")], ids=["free", "permeable"])
def test_artesian_layer_at_rest(verify, soil, sand):
    tables = over_aquifer(SOILS[soil], sand=sand, analysis={"large_strain": soil == "ck"})
    results = solve(tables, stage("consolidation", duration="30 years"), stage("drained"))
    exact = WATER * np.array([0, 4 + 2.5 * 4 / 9, 12.5])
    for number in range(3):
        ours = [pressure(results, name, number) for name in ("table", "middle", "sand")]
        assert ours == pytest.approx(exact, abs=1e-3)
    name = f"Artesian sand under clay with `{soil}`, after 30 years" + (", permeable sand" if sand else "")
    verify(f"{name}: pore pressures, kPa", exact, ours, 1e-5, of=100)
    verify("The same: settlement, m", 0, results.series("top", "settlement")[1], 1e-6, of=1)
    assert not warned(results, "water table")


def test_initial_stress_under_artesian_pressure():
    results = solve(over_aquifer(clay(unit_weight=14, saturated_unit_weight=18, K0=0.5), head=4))
    effective = 14 + 4 * 18 - WATER * (4 + 5 * 4 / 9)
    ours = [reading(results, "cell", name) for name in ("effective_syy", "effective_sxx")]
    assert ours == pytest.approx([effective, effective / 2], rel=1e-4)


@pytest.mark.parametrize("initial", ["k0", "gravity"])
def test_head_on_a_line_under_clay_with_cv(initial):
    tables = over_aquifer(SOILS["cv"], None, sand=elastic(1e9, permeability="1e-4 m/s"))
    results = solve(tables, stage(initial, conditions={"base": {"head": 1.5}}), stage("consolidation", duration=1e4))
    assert abs(reading(results, "top")) < 1e-4
    assert pressure(results, "middle", 1) == pytest.approx(pressure(results, "middle", 0), abs=0.02)
    assert warned(results, "regions.NAME.head")


def test_artesian_flow_is_reported():
    results = solve(over_aquifer(level=0, head=3), stage("consolidation", duration=10))
    fields = results.fields()
    inside = fields.points[:, 1] > -9.9
    assert fields["hydraulic_gradient"][inside] == pytest.approx(0.3)
    assert fields["total_head"][inside] == pytest.approx(-0.3 * fields.points[inside, 1])
    assert results.stage().lines["surface"]["discharge"] == pytest.approx(0.3 * WATER / MODULUS)
    assert results.stage().water_balance["error"] < 1e-6


def test_head_of_a_layer_changed(verify):
    times = np.array([2.0, 5, 25])
    results = solve(over_aquifer(level=0, head=0, mesh={"order": 4}), consolidate(times, heads={"aquifer": -3}))
    exact = 1.5 * WATER * 10 / MODULUS * terzaghi_degree(times / 25)
    verify("Aquifer pumped down 3 m: settlement in time, m", exact, at_times(results, "top", "settlement", times), 0.01)


@pytest.mark.parametrize("kind", ["consolidation", "drained"])
@pytest.mark.parametrize("where", ["layer", "line"])
def test_head_that_follows_a_series(verify, where, kind):
    """Up and down again within one stage, so slowly that the clay keeps up."""
    series, times = [[0, 0], [1e5, 4], [2e5, 0]], [5e4, 1e5, 2e5]
    change = {"heads": {"aquifer": series}} if where == "layer" else {"conditions": {"base": {"head": series}}}
    tables = over_aquifer(level=0, head=0) if where == "layer" else column(clay(), water=SATURATED)
    results = solve(tables, stage(kind, duration=2e5, times=times, **change))
    heave = -at_times(results, "top", "settlement", times)
    verify(f"A series on a {where}, {kind}: heave, m", np.array([1, 2, 0]) * WATER / 100, heave, 0.005, of=0.2)
    assert np.abs(results.series("middle", "excess_pore_pressure")[1]).max() < 0.05


def test_head_of_clay_is_its_steady_state_and_no_drain(verify):
    tables = column(clay(), size=0.5, water=SATURATED)
    tables["regions"] = {"upper": region("soil", 0, -4, 0.5, 0), "lower": region("soil", 0, -10, 0.5, -4, head=-2)}
    results = solve(tables, consolidate([20], conditions={"surface": {"pressure": 100}}))
    assert pressure(results, "foot", 0) == pytest.approx(8 * WATER)
    verify("Clay with its own head: settlement, m", terzaghi_degree(0.2), reading(results, "top"), 0.01)


def test_polyline_head():
    tables = over_aquifer(head=[[0, 1], [1, 3]])
    assert pressure(solve(tables), "sand") == pytest.approx(13 * WATER)
