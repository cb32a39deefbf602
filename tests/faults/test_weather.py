"""Roots, hysteresis, measured permeability, Barcelona's options and drains, each where it meets another feature."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import remblai
from tests.constitutive.test_hysteresis import DRYING, WETTING, van_genuchten
from tests.verification.cases import (
    LARGE,
    WATER,
    box,
    case_of,
    column,
    consolidate,
    coulomb,
    elastic,
    per_day,
    piezometer,
    reading,
    solve,
    stage,
)
from tests.verification.test_unsaturated import sample, squeezed, volume_strain
from tests.verification.test_weather import LOAM, LOOPING, POROSITY, SEALED

TABLE = {"relative_permeability": [[2, 0.7], [8, 0.05], [40, 1e-4]]}
GRASS = {"x": [0, 1], "depth": 1, "transpiration": "2 mm/day"}
WICKS = {"polygon": box(0, -4, 1, 0), "spacing": 1.5, "pattern": "square", "diameter": 0.06}


def closes(results):
    return max(done.water_balance["error"] for done in results.stages if done.water_balance) < 1e-3


def resumed(folder, tables, *stages):
    """Stopped before the last stage, and taken up again."""
    remblai.run(case_of(tables, *stages[:-1]), folder, report=False)
    results = remblai.run(case_of(tables, *stages), folder, report=False, resume=True)
    assert results.status == "completed"
    return results


def test_a_reservoir_supplies_the_roots_under_it():
    tables = column(elastic(1e5, **LOOPING), 2, water={"level": 0}, roots={"reeds": GRASS})
    results = solve(tables, consolidate([10], conditions={"surface": {"reservoir": 1}}), consolidate([40], 10))
    last = results.stage()
    assert last.uptake == {"reeds": approx({"potential": 0.06, "actual": 0.06})}
    assert last.water_balance["inflow"] == approx(0.06, rel=1e-3)
    assert last.lines["surface"]["discharge"] == approx(-0.002, rel=1e-3)
    assert closes(results)


def test_wilting_roots_draw_only_what_the_soil_holds_and_the_report_says_so(tmp_path):
    soil = elastic(**LOAM | {"permeability": "1e-3 m/s"}, initial_suction=50)
    plants = {"grass": GRASS | {"wilting_suction": 200}, "<oak>": GRASS | {"transpiration": [[999, "0 mm/day"]]}}
    tables = column(soil, 0.1, 0.1, roots=plants)
    results = remblai.run(case_of(tables, stage("seepage", duration=100, ramp=0, conditions=SEALED)), tmp_path)
    held = 0.01 * POROSITY * (van_genuchten(DRYING, 50) - van_genuchten(DRYING, 200))
    assert remblai.open_results(tmp_path).stage().uptake == {
        "grass": approx({"potential": 0.02, "actual": held}, rel=2e-3)
    }
    assert closes(results)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Actual uptake" in page and f">{100 * held / 0.02:.0f}<" in page and "<oak>" not in page


def test_a_failed_stage_counts_the_uptake_up_to_its_failure():
    soil = coulomb(10, 0, **LOAM, initial_suction=20)
    tables = column(soil, 1, 1, roots={"grass": GRASS})
    crushing = {"surface": {"pressure": 60, "flow": "closed"}, "right": {"ux": "free"}}
    results = solve(tables, stage("consolidation", duration=9, conditions=crushing), status="soil_failed")
    last = results.stage()
    assert last.time == approx(3, rel=0.05)
    assert last.uptake["grass"]["actual"] == approx(0.002 * last.time) == -last.water_balance["stored"]


@pytest.mark.parametrize("analysis", [LARGE, {"air": True}])
def test_roots_and_a_scanning_curve_are_resumed(tmp_path, analysis):
    """Roots dry a sealed slice from the main drying curve, and rain then gives half of that water back."""
    soil = elastic(1e7, **LOOPING | {"permeability": "1e-4 m/s"}, initial_suction=10)
    roots = GRASS | {"transpiration": [[0, "2 mm/day"], [10, "0 mm/day"]], "limiting_suction": 1000}
    tables = column(soil, 0.1, 0.1, roots={"grass": roots}, analysis=analysis)
    vent = {"air": "open"} if "air" in analysis else {}
    drying = consolidate([10], conditions={"surface": {"flow": "closed", **vent}})
    results = resumed(tmp_path, tables, drying, consolidate([20], 10, conditions={"surface": {"rain": "1 mm/day"}}))
    driest, wetted = (van_genuchten(DRYING, 10) - water / (0.1 * POROSITY) for water in (0.02, 0.01))
    highest = brentq(lambda s: van_genuchten(DRYING, s) - driest, 1, 1e3)
    emptied = (1 - driest) / (1 - van_genuchten(WETTING, highest))
    suction = brentq(lambda s: 1 - (1 - van_genuchten(WETTING, s)) * emptied - wetted, 1, 1e3)
    assert [reading(results, "middle", "suction", n) for n in (1, 2)] == approx([highest, suction], rel=5e-3)
    assert [done.uptake for done in results.stages[1:]] == [{"grass": approx({"potential": 2e-3, "actual": 2e-3})}, {}]
    assert closes(results)


def test_a_reservoir_that_falls_and_rises_leaves_a_scanning_curve():
    tables = column(elastic(1e5, **LOOPING | {"permeability": "1e-2 m/s"}), 4, 0.5, water={"level": 0})
    pools = [{"right": {"reservoir": level}} | SEALED for level in (-4, -3)]
    results = solve(tables, *(stage("consolidation", duration=100, ramp=1, conditions=pool) for pool in pools))
    heights = np.linspace(0, 4, 401)
    dry = van_genuchten(DRYING, WATER * heights)
    emptied = (1 - dry) / np.maximum(1 - van_genuchten(WETTING, WATER * heights), 1e-12)
    wet = 1 - (1 - van_genuchten(WETTING, WATER * np.maximum(heights - 1, 0))) * emptied
    assert results.stage().water_balance["stored"] == approx(
        0.5 * POROSITY * np.trapezoid(wet - dry, heights), rel=0.02
    )
    assert closes(results)


@pytest.mark.parametrize("analysis", [LARGE, {"air": True}])
def test_a_measured_permeability_follows_the_saturation_on_wetting(analysis):
    """Steady rain at the permeability of 8 kPa on drying settles where the wetting curve has the same saturation."""
    soil = elastic(1e5, **LOAM, **TABLE, hysteresis={"wetting": WETTING, "start": "wetting"})
    tables = column(soil, 5, 0.25, water={"level": -5}, analysis=analysis)
    rain = {"surface": {"rain": "5e-8 m/s"}, "base": {"head": -5}}
    results = solve(tables, consolidate([2000], conditions=rain))
    assert reading(results, "middle", "suction") == approx(8 * DRYING["alpha"] / WETTING["alpha"], rel=0.01)
    assert closes(results)


@pytest.mark.parametrize("analysis", [LARGE, {"air": True}])
def test_barcelona_remembers_its_drying_when_resumed(tmp_path, analysis):
    soil = {"model": "barcelona", "unit_weight": 0, "lambda": 0.2, "kappa": 0.02, "M": 1, "nu": 0.3, "K0": 1, "r": 0.75}
    soil |= {"beta": 0.0125, "reference_stress": 10, "p0_star": 200, "kappa_s": 0.008, "lambda_s": 0.08, "s0": 100}
    tables = sample(soil | LOAM | {"initial_suction": 10, "flow_rule": "non_associated"})
    tables["analysis"] = tables["analysis"] | analysis
    dry, wet = (squeezed("consolidation", 50, suction, duration=10) for suction in (300, 10))
    results = resumed(tmp_path, tables, squeezed("k0", 50), dry, wet, dry)
    assert 2 * volume_strain(results, 1) == approx(0.008 * np.log(200 / 110) + 0.08 * np.log(2), rel=0.02)
    assert volume_strain(results, 3) == approx(volume_strain(results, 1), rel=1e-3)
    assert closes(results)


def test_drains_in_soil_with_a_curve_discharge_into_a_reservoir_in_large_strain():
    soil = elastic(500, **LOAM | {"permeability": [per_day(1e-3), per_day(1e-9)]})
    tables = column(soil, 4, water={"level": 0}, drains={"wicks": WICKS}, analysis=LARGE)
    flooded = {"surface": {"reservoir": 2, "pressure": 50}}
    results = solve(tables, consolidate([1000], conditions=flooded, drains={"wicks": True}))
    settlement, balance = reading(results, "top"), results.stage().water_balance
    assert settlement == approx(-4 * np.expm1(-50 / 500), rel=5e-3)
    assert reading(results, "foot", "pore_pressure") == approx(6 * WATER, abs=0.1)
    assert balance["outflow"] - balance["inflow"] == approx(settlement, rel=2e-3)


def test_folding_drains_and_a_leaking_vacuum_give_back_the_water_in_large_strain(tmp_path):
    worn = {"discharge_capacity": "0.1 m3/day", "folding_strain": 0.2, "vacuum_half_life": 200}
    soil = elastic(500, permeability=[per_day(0.1), per_day(1e-9)])
    tables = column(soil, 4, water={"level": 0}, drains={"wicks": WICKS | worn}, analysis=LARGE)
    pumping = consolidate([200], conditions=SEALED, drains={"wicks": {"vacuum": 60}})
    results = resumed(tmp_path, tables, pumping, consolidate([400], 200))
    # The soil keeps up with the vacuum, so its effective stress has risen by what is left of that.
    settlements = [reading(results, "top", stage=number) for number in (1, 2)]
    lowered = [-4 * np.expm1(-vacuum / 500) for vacuum in (30, 15)]
    assert settlements == approx(lowered, rel=0.08)
    balance = results.stage().water_balance
    assert balance["inflow"] - balance["outflow"] == approx(settlements[0] - settlements[1], rel=2e-3)


@pytest.mark.parametrize(("kind", "alpha", "n", "flow"), [("consolidation", 0.1, 2.5, 1e-6), ("seepage", 0.2, 3, 1e-5)])
def test_sand_dries_to_its_limit_of_suction_without_leaping_over_it(kind, alpha, n, flow):
    curve = {"model": "van_genuchten", "alpha": alpha, "n": n}
    soil = elastic(1e4, void_ratio=1, retention=curve, permeability=f"{flow} m/s", initial_suction=30)
    tables = column(soil, 4, instruments={"crust": piezometer(0, 0)})
    results = solve(tables, stage(kind, duration=300, ramp=0, conditions={"surface": {"evaporation": "3 mm/day"}}))
    assert reading(results, "crust", "suction") == approx(1500)
    assert results.stage().iterations < 4 * results.stage().steps
    assert closes(results)
