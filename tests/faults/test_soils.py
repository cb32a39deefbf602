"""Soil defaults and histories that once gave a plausible wrong number."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import remblai
from constitutive.law import History, Predecessor
from remblai.case.schema.materials.material import read_material
from remblai.hand import Method, Settlement
from tests.lab.soils import CURVE, lab, step
from tests.stability.test_strengths import ARC, CONFINED, STRIP, safety, strip_on
from tests.verification.cases import (
    LARGE,
    SATURATED,
    WATER,
    at_times,
    case_of,
    column,
    consolidate,
    coulomb,
    loaded,
    reading,
    region,
    soft_soil,
    solve,
    stage,
)

# All have phi = 30, K0_nc = 0.5, nu = 0.2, lambda* = 0.1 and kappa* = 0.02.
SOFT = soft_soil(phi=30, nu=0.2)
CREEP = SOFT | {"model": "soft_soil_creep", "mu_star": 0.004}
CAM_CLAY = {"model": "modified_cam_clay", "unit_weight": 0, "lambda": 0.25, "kappa": 0.05, "void_ratio": 1.5}
CAM_CLAY |= {"M": 1.2, "nu": 0.2}
BARCELONA = CAM_CLAY | CURVE | {"model": "barcelona", "r": 0.75, "beta": 0.01, "reference_stress": 10}
OWN = {"model": "own_cam_clay", "unit_weight": 0, "M": 1.2}
LAWS = {"soft soil": SOFT, "creep": CREEP, "cam clay": CAM_CLAY, "own": OWN}
UNLOADING = 0.2 / (1 - 0.2)


@pytest.fixture(autouse=True)
def own_law():
    remblai.load_laws(Path(__file__).with_name("own_clay.py"))


def floor_warnings(warnings):
    return [text for text in warnings if "pressure_floor" in text]


def test_soil_of_no_strength_is_a_liquid_in_the_laboratory():
    sheared = lab(coulomb(0, 0), {"p": 100}, step("triaxial_drained", axial_strain=0.05))
    assert sheared["q"][-1] == pytest.approx(0, abs=1e-6)
    assert "no strength" in sheared.warnings[0]
    lab(coulomb(0, 0), {"p": 100}, step("triaxial_drained", q=10), status="soil_failed")


@pytest.mark.parametrize("kind", ["k0", "gravity"])
@pytest.mark.parametrize(
    ("law", "history", "horizontal"),
    [
        *((law, {"OCR": 2}, 50 - UNLOADING * 50) for law in LAWS),
        ("soft soil", {"POP": 250}, 150 - UNLOADING * 250),
        ("cam clay", {"preconsolidation": 100}, 50 - UNLOADING * 50),
        ("cam clay", {"preconsolidation": 30}, 25),
        ("cam clay", {"OCR": 30}, 3 * 50),  # passive
        ("soft soil", {"OCR": 30, "c": 5}, 3 * 50 + 2 * 5 * math.sqrt(3)),
        ("soft soil", {"OCR": 2, "nu": 0.4}, 25),  # never below K0_nc
        ("soft soil", {"OCR": 4, "K0": 0.6}, 30),
        ("cam clay", {"OCR": 4, "K0": 1.3, "K0_nc": 0.5}, 65),
    ],
)
def test_K0_rises_with_overconsolidation(kind, law, history, horizontal):
    results = solve(column(LAWS[law] | history, 1), loaded(kind, 50))
    assert reading(results, "cell", "effective_sxx") == pytest.approx(horizontal, rel=2e-3)


@pytest.mark.parametrize("soil", [*LAWS.values(), BARCELONA], ids=[*LAWS, "barcelona"])
def test_a_specimen_starts_where_its_own_unloading_would_leave_it(soil):
    unloaded = lab(soil, {"vertical_stress": 150}, step("oedometer", vertical_stress=50, **timed(soil, 1e-6)))
    started = lab(soil | {"OCR": 3}, {"vertical_stress": 50}, step("oedometer", vertical_stress=60, **timed(soil, 1)))
    assert [started["lateral_stress"][0], unloaded["lateral_stress"][-1]] == pytest.approx([50, 50], rel=2e-3)


def timed(soil, days):
    return {"duration": days} if "mu_star" in soil else {}


def test_overconsolidated_column_against_d_settlement():
    """D-Settlement's results, as the tests of Kratos quote them."""
    soil = {"model": "soft_soil_creep", "unit_weight": 11, "isotache": {"a": 0.05, "b": 0.2, "c": 0.02}, "nu": 0.15}
    soil |= {"K0_nc": 0.5, "c": 0, "phi": 35, "OCR": 1.5}
    first, second = ({"surface": {"pressure": pressure}} for pressure in (20, 25))
    stages = consolidate([0.94, 9.6, 100], conditions=first), consolidate([1e4], 100, conditions=second)
    results = solve(column(soil, 50), *stages)
    ours = at_times(results, "top", "settlement", [0.94, 9.6, 1e4])
    assert [*ours, reading(results, "top", stage=1)] == pytest.approx([0.78, 1.48, 8.01, 3.22], rel=0.03)


@pytest.mark.parametrize(
    ("floor", "warns"), [({}, False), ({"pressure_floor": 1}, True), ({"pressure_floor": 5}, True)]
)
def test_submerged_peat_settles_by_its_law_or_the_warning_makes_up_the_rest(floor, warns):
    peat = soft_soil(unit_weight=10.5, nu=1 / 3, phi=30, OCR=1.5, **floor)

    def strain(depth):
        first = (10.5 - WATER) * depth
        return 0.02 * math.log(1.5) + 0.1 * math.log((first + 30) / (1.5 * first))

    results = solve(column(peat, 4, 0.1, water=SATURATED), loaded("drained", 30))
    found = floor_warnings(results.stage().warnings)
    assert len(found) == warns
    missing = float(re.search(r"about ([\d.]+) m more", found[0])[1]) if warns else 0.0
    assert reading(results, "top") + missing == pytest.approx(quad(strain, 0, 4)[0], rel=0.015)


@pytest.mark.parametrize("soil", [SOFT, CAM_CLAY])
def test_the_floor_in_the_laboratory(soil):
    loading = {"p": 0.5}, step("isotropic", p=8)
    usual, floored = lab(soil, *loading), lab(soil | {"pressure_floor": 2}, *loading)
    assert usual["volumetric_strain"][-1] == pytest.approx(0.1 * math.log(16), rel=1e-3)
    assert not floor_warnings(usual.warnings)
    missing = float(re.search(r"about ([\d.]+)%", floor_warnings(floored.warnings)[0])[1]) / 100
    assert floored["volumetric_strain"][-1] + missing == pytest.approx(0.1 * math.log(16), rel=0.01)


def test_the_hyperbolas_floor_is_named_too():
    sand = {"model": "hyperbolic", "K": 200, "n": 0.5, "c": 0, "phi": 35}
    low, high = (lab(sand, {"p": p}, step("triaxial_drained", q=p)) for p in (2.5, 50))
    missing = float(re.search(r"about ([\d.]+)%", floor_warnings(low.warnings)[0])[1]) / 100
    assert missing == pytest.approx(low["axial_strain"][-1], rel=0.1)  # the floor doubles the modulus
    assert not floor_warnings(high.warnings)


@pytest.mark.parametrize("is_fill", [True, False])
def test_the_floors_warning_counts_barcelonas_suction(is_fill):
    def run(floor):
        soil = BARCELONA | {"unit_weight": 18, "kappa": 0.02, "k": 0.6, "initial_suction": 200, "pressure_floor": floor}
        if is_fill:
            fill = {"regions": {"fill": region("fill", 0, 0, 0.5, 2)}, "materials": {"fill": soil}}
            results = solve(column(coulomb(10, 30), 0.5, 0.5, **fill), stage("drained", place=["fill"]))
        else:
            results = solve(column(soil, 0.25, 0.05), loaded("drained", 50))
        return -results.fields()["movement"][:, 1].min(), floor_warnings(results.stage().warnings)

    (usual, warnings), (lower, _) = run(1), run(0.01)
    assert float(re.search(r"about ([\d.]+) m", warnings[0])[1]) == pytest.approx(lower - usual, rel=0.15)


@pytest.mark.parametrize(("keys", "floor", "warnings"), [({}, 1, 1), ({"pressure_floor": 15}, 15, 0)])
def test_fill_has_a_floor_of_its_own(keys, floor, warnings):
    fill = {"materials": {"fill": SOFT | {"unit_weight": 18, "POP": 100} | keys}}
    tables = column(coulomb(10, 30), 1, regions={"fill": region("fill", 0, 0, 1, 2)}, **fill)
    results = solve(tables, stage("drained", place=["fill"]))
    assert results.prepared.model.soils["fill"].law.pressure_floor == floor
    assert len(floor_warnings(results.stage().warnings)) == warnings


def swapped(first, later, before, after, **tables):
    """The strain under the last load, of a specimen that starts under 20 kPa."""
    swap = stage("drained", materials={"ground": "later"}, reset_displacements=True)
    stages = [loaded("k0", 20), *(loaded("drained", load) for load in before), swap, loaded("drained", after)]
    return reading(solve(column(first, 1, materials={"later": later}, **tables), *stages), "top")


def elastic_strain(vertical, end, past):
    """Of soil that was unloaded from `past` at K0_nc."""
    first, last = (stress + 2 * (0.5 * past - UNLOADING * (past - stress)) for stress in (vertical, end))
    return 0.02 * math.log(last / first)


@pytest.mark.parametrize(
    "later",
    [SOFT | {"POP": 11}, SOFT | {"OCR": 1.2}, SOFT, SOFT | {"phi": 34, "c": 3}, SOFT | {"phi": 27}, CAM_CLAY, OWN],
)
def test_a_swap_keeps_the_preload(later):
    ours = swapped(SOFT | {"POP": 10}, later, [200, 50], 190)
    assert ours == pytest.approx(elastic_strain(50, 190, 200), rel=0.01)


@pytest.mark.parametrize("first", LAWS)
@pytest.mark.parametrize("second", LAWS)
def test_the_preconsolidation_stress_passes_between_laws(first, second):
    old, new = (read_material(soil).law() for soil in (LAWS[first], LAWS[second]))
    level, stress, history = np.zeros(1), np.array([[40.0, 50, 40, 0]]), History(POP=10)
    state = old.initial_state(old.parameters(level), stress, History(preconsolidation=200))
    ours = new.state_after_swap(level, stress, level, history, Predecessor(old, history, state, np.ones(1)))
    assert ours == pytest.approx(new.initial_state(new.parameters(level), stress, History(preconsolidation=200)))


@pytest.mark.parametrize("law", ["soft soil", "cam clay", "own"])
@pytest.mark.parametrize("change", [{"OCR": 1.5015}, {"M": 1.001}])
def test_a_swap_for_nearly_the_same_soil_changes_nothing(law, change):
    soil = {"M": 1.5} | LAWS[law] | {"OCR": 1.5}
    later = soil | ({"M": soil["M"] * change["M"]} if "M" in change else change)
    same, ours = (swapped(soil, other, [100], 150, analysis=LARGE) for other in (soil, later))
    gained = 0.08 * math.log(1.0015) * ("OCR" in change)  # the preconsolidation stress rises as the OCR does
    assert ours == pytest.approx(same - gained, rel=2e-3)


def test_a_swap_leaves_the_rate_of_creep_alone():
    def crept(later):
        swap = consolidate([10], 0.01, materials={"ground": "later"})
        loading = consolidate([0.01], conditions={"surface": {"pressure": 100}})
        tables = column(CREEP | {"POP": 10}, 1, materials={"later": CREEP | later})
        return reading(solve(tables, loaded("k0", 20), loading, swap), "top")

    assert crept({"POP": 10.01, "phi": 30.03}) == pytest.approx(crept({"POP": 10}), rel=1e-3)


@pytest.mark.parametrize(("stated", "past"), [({"preconsolidation": 300}, 300), ({"POP": 250}, 300), ({"OCR": 6}, 300)])
@pytest.mark.parametrize("later", [SOFT, CAM_CLAY])
def test_a_new_soil_gets_the_larger_preconsolidation_that_it_states(later, stated, past):
    ours = swapped(SOFT | {"POP": 10}, later | stated, [100, 50], 0.8 * past)
    assert ours == pytest.approx(elastic_strain(50, 0.8 * past, 100), rel=0.01)


def test_a_users_law_is_sheared_whatever_its_state_is_named():
    law, stress = read_material(OWN).law(), np.array([[50.0, 100, 50, 0]])
    state = law.initial_state(law.parameters(np.zeros(1)), stress, History())
    p, pc = 200 / 3, state[0, 1]
    su = 1.2 * p * (pc / 2 / p) ** 0.8 / math.sqrt(3)
    assert law.strength_when_undrained(np.zeros(1), stress, state, np.zeros(1)) == pytest.approx([su], rel=5e-3)


@pytest.mark.slow
def test_a_users_law_in_an_undrained_check():
    pc = CONFINED * (2 / 3 + (0.5 / 1.2) ** 2 * 1.5)
    own = OWN | {"preconsolidation": CONFINED**2 / pc}  # the ellipse through the isotropic stress
    (found,) = strip_on(own, safety("bishop", undrained=True))
    assert found.factor_of_safety == pytest.approx(ARC * 1.2 * CONFINED * 0.5**0.8 / math.sqrt(3) / STRIP, rel=0.01)


def test_hardening_without_end_adds_no_undrained_strength(tmp_path):
    lesson = (Path(__file__).parents[2] / "docs" / "lessons" / "my_clay.py").read_text(encoding="utf-8")
    (tmp_path / "law.py").write_text(lesson.replace("@numba.njit", ""))
    remblai.load_laws(tmp_path / "law.py")
    law = read_material({"model": "my_clay", "unit_weight": 0, "G": 5000, "K": 5e4, "su": 20, "H": 500}).law()
    su = law.strength_when_undrained(np.zeros(1), np.array([[50.0, 50, 50, 0]]), np.zeros((1, 1)), np.zeros(1))
    assert su == pytest.approx([20])


SHIFT = {"c": 10, "cohesion_shift": True}
ORIGIN = 10 * math.sqrt(3)


def test_both_slopes_are_shifted():
    result = lab(SOFT | SHIFT, {"p": 2, "pc": 30}, step("isotropic", p=200), step("isotropic", p=0))
    loaded_strain = 0.02 * math.log((30 + ORIGIN) / (2 + ORIGIN)) + 0.1 * math.log((200 + ORIGIN) / (30 + ORIGIN))
    strain = result["volumetric_strain"]
    assert (strain.max(), result["pc"][-1]) == pytest.approx((loaded_strain, 200))
    assert strain.max() - strain[-1] == pytest.approx(0.02 * math.log((200 + ORIGIN) / ORIGIN))


def test_shifted_creep():
    result = lab(CREEP | SHIFT, {"p": 20}, step("creep", duration=999))
    assert result["volumetric_strain"][-1] == pytest.approx(0.004 * math.log(1000), rel=1e-3)
    assert result["pc"][-1] + ORIGIN == pytest.approx((20 + ORIGIN) * 1000 ** (0.004 / 0.08), rel=1e-3)


def test_the_shift_leaves_the_strength_alone():
    result = lab(SOFT | SHIFT, {"p": 20, "pc": 400}, step("triaxial_drained", axial_strain=0.2))
    assert result["q"][-1] == pytest.approx(2 * 20 + 2 * 10 * math.sqrt(3))


def test_the_shift_in_elements_by_hand_and_in_cv():
    K0 = (0.5 * (40 + ORIGIN) - ORIGIN) / 40  # keeps the shifted stresses in one ratio
    soil = SOFT | SHIFT | {"unit_weight": WATER, "K0": K0, "K0_nc": 0.5, "cv": "1 m2/day"}
    load = consolidate([0.197, 20], conditions={"surface": {"pressure": 100}}, reset_displacements=True)
    stages = loaded("k0", 40), loaded("drained", 50), load
    tables = column(soil, 1, 0.1, water=SATURATED)
    final, results = 0.1 * math.log((100 + ORIGIN) / (50 + ORIGIN)), solve(tables, *stages)
    # Davis and Raymond: with a constant cv, the strain follows Terzaghi's curve.
    assert at_times(results, "top", "settlement", [0.197, 20]) == pytest.approx([final / 2, final], rel=0.01)
    by_hand = Settlement(case_of(tables, *stages)).final(0.05, 0, Method("one_dimensional"))
    assert by_hand == pytest.approx(0.1 * math.log((100 + ORIGIN) / (40 + ORIGIN)))
    rows = [row for table in results.prepared.inputs for row in table.rows if row.name == "cohesion_shift"]
    assert [row.value for row in rows] == ["true", "17.32"]
