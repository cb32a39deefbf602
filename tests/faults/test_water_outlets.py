"""Standing water, drains and vacuum agree on the head at each outlet."""

import numpy as np
import pytest

from tests.faults.water import (
    BLANKET,
    DRAINS,
    FLOODS,
    LONG,
    ON,
    SOILS,
    excess,
    over_aquifer,
    pressure,
    warned,
    water,
)
from tests.verification.cases import (
    LARGE,
    MODULUS,
    SATURATED,
    WATER,
    at_times,
    clay,
    column,
    consolidate,
    coulomb,
    elastic,
    line,
    per_day,
    piezometer,
    reading,
    region,
    solve,
    stage,
)
from tests.verification.closed_forms import hansbo_mu

HEADING = "One account of water"
CELL = 3 / np.sqrt(np.pi)
kinds = pytest.mark.parametrize(
    "timing", [{"kind": "drained"}, {"kind": "consolidation", **LONG}], ids=["drained", "in time"]
)


@pytest.mark.parametrize("drains", [{}, ON], ids=["", "drains"])
@pytest.mark.parametrize("written", FLOODS)
def test_still_flood(written, drains):
    tables = column(clay(), water=SATURATED, drains=DRAINS)
    flood = stage("consolidation", duration=100, ramp=1, **FLOODS[written])
    results = solve(tables, stage("drained", drains=drains), flood, stage("drained"))
    assert np.abs(results.series("top", "settlement")[1]).max() < 1e-4
    assert reading(results, "cell", "effective_syy") == pytest.approx(90 - 5 * WATER, abs=0.01)
    assert pressure(results, "middle") == pytest.approx(8 * WATER)
    assert not warned(results, "From stage")


@kinds
@pytest.mark.parametrize(
    "floor", [{"pore_pressure": 0}, {"head": 0}, {"reservoir": 0}], ids=lambda key: next(iter(key))
)
def test_pumped_pit(verify, floor, timing):
    tables = column(clay(), water=water(2), regions={"top": region("soil", 0, 0, 1, 2)})
    results = solve(tables, stage(remove=["top"], conditions={"surface": floor}, **timing))
    exact = 2 * (18 - WATER) * 10 / MODULUS
    verify(
        f"Pit kept dry by a `{next(iter(floor))}`, {timing['kind']}: heave, m", exact, -reading(results, "top"), 0.002
    )


@kinds
@pytest.mark.parametrize("level", [0, -3, -8, -20])
def test_vacuum_above_the_water_table(verify, level, timing):
    tables = column(clay(), water=water(level), instruments={"membrane": piezometer(0.5, 0)})
    results = solve(tables, stage(conditions={"surface": {"pore_pressure": -70}}, **timing))
    ours = [reading(results, "top"), pressure(results, "membrane")]
    verify(f"Vacuum, water at {level} m, {timing['kind']}: settlement, m; membrane, kPa", [0.7, -70], ours, 0.002)
    assert excess(results) < 0.05


@pytest.mark.parametrize(
    "fill", [elastic(1e9, unit_weight=20), clay(1e6, modulus=1e9, unit_weight=20)], ids=["sand", "clay"]
)
@pytest.mark.parametrize("order", [(0, 1), (1, 0), (2,)], ids=["vacuum first", "fill first", "together"])
def test_vacuum_outlasts_fill(verify, order, fill):
    changes = [{"conditions": {"surface": {"pore_pressure": -70}}}, {"place": ["fill"]}]
    changes.append(changes[0] | changes[1])
    tables = column(clay(), water=SATURATED, materials={"sand": fill}, regions=BLANKET["regions"])
    results = solve(tables, *(stage("consolidation", **LONG, **changes[step]) for step in order))
    assert reading(results, "top") == pytest.approx(0.8, rel=0.002)


def test_sealed_surface_outlasts_fill():
    pumping = stage(
        "consolidation", conditions={"surface": {"flow": "closed"}}, drains={"field": {"vacuum": 70}}, **LONG
    )
    tables = column(clay(), water=SATURATED, drains=DRAINS, **BLANKET)
    results = solve(tables, pumping, stage("consolidation", place=["fill"], **LONG))
    assert reading(results, "top") == pytest.approx(0.8, rel=0.002)


@pytest.mark.parametrize("level", [0, -3])
def test_drains_carry_the_vacuum_of_their_membrane(verify, level):
    times = np.array([0.5, 1.5, 40])
    tables = column(clay(permeability=[per_day(WATER / MODULUS), "1e-9 m/day"]), size=0.25, water=water(level))
    tables["drains"] = DRAINS
    results = solve(tables, consolidate(times, conditions={"surface": {"pore_pressure": -60}}, drains=ON))
    exact = -0.6 * np.expm1(-8 * times / (hansbo_mu(CELL / 0.05, 1, 1) * CELL**2))
    verify(
        f"Drains under a membrane, water at {level} m: m", exact, at_times(results, "top", "settlement", times), 0.03
    )


def test_vacuum_in_steady_seepage():
    tables = column(clay(), water=water(-3))
    results = solve(tables, stage("seepage", conditions={"surface": {"pore_pressure": -70}}), stage("drained"))
    assert reading(results, "top") == pytest.approx(0.7, rel=0.002)


def test_drains_draw_on_artesian_sand(verify):
    """h'' = h / L^2 between the sand and the surface, where L^2 = mu De^2 / 8."""
    tables = over_aquifer(level=0, head=3, mesh={"size": 0.25}, drains=DRAINS)
    tables["instruments"]["low"] = piezometer(0.5, -9)
    results = solve(tables, stage("consolidation", drains=ON, **LONG))
    length = CELL * np.sqrt(hansbo_mu(CELL / 0.05, 1, 1) / 8)
    exact = 3 * np.sinh(9 / length) / np.sinh(10 / length)
    verify("Drains above artesian sand: head 1 m above it, m", exact, reading(results, "low", "head"), 0.02)
    assert excess(results) < 0.01


@pytest.mark.parametrize("soil", ["cv", "ck"])
def test_excess_goes_to_zero(soil):
    tables = over_aquifer(SOILS[soil] | {"POP": 10, "OCR": None}, drains=DRAINS, analysis=LARGE)
    loading = stage("consolidation", drains={"field": {"vacuum": 30}}, conditions={"surface": {"pressure": 50}}, **LONG)
    assert excess(solve(tables, loading)) < 0.01


def test_flood_on_dry_ground_follows_its_series():
    """The river rises over clay that stood 2 m above the water table, and falls again within the stage."""
    tables = column(clay(cv=1e4), water=water(-2), instruments={"shallow": piezometer(0.5, -1)})
    flood = {"surface": {"reservoir": [[0, -2], [10, 3], [20, 3], [30, -2]]}}
    results = solve(tables, stage("consolidation", duration=30, times=[15], conditions=flood))
    assert at_times(results, "shallow", "pore_pressure", [15]) == pytest.approx(4 * WATER, rel=1e-3)
    assert at_times(results, "shallow", "excess_pore_pressure", [15]) == pytest.approx(0, abs=0.01)


def test_flood_through_a_levee_is_no_excess():
    fill = coulomb(10, 30, unit_weight=19, void_ratio=0.7, initial_suction=20, permeability="1e-7 m/s")
    tables = {
        "mesh": {"size": 3},
        "water": water(0),
        "materials": {
            "fill": fill | {"retention": {"model": "van_genuchten", "alpha": 0.08, "n": 1.4}},
            "blanket": elastic(1e4, permeability="1e-6 m/s"),
            "sand": elastic(1e5, permeability="2e-4 m/s"),
        },
        "regions": {
            "sand": region("sand", -10, -8, 40, -3),
            "blanket": region("blanket", -10, -3, 40, 0),
            "levee": {"material": "fill", "polygon": [[0, 0], [20, 0], [11, 3], [9, 3]]},
        },
        "lines": {"river": line([-10, 0], [0, 0], [9, 3])},
        "instruments": {"toe": piezometer(20, -3), "core": piezometer(6, 0.5)},
    }
    river = {"reservoir": [[0, 0], [2, 2], [10, 2], [12, 0]]}
    results = solve(tables, stage("consolidation", duration=10, conditions={"river": river, "left": river}))
    assert pressure(results, "toe") > 4 * WATER
    assert [reading(results, name, "excess_pore_pressure") for name in ("toe", "core")] == pytest.approx(
        [0, 0], abs=0.5
    )
