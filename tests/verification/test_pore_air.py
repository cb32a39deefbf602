"""The pore air as a third field."""

import numpy as np
import pytest
from scipy.optimize import brentq

import remblai
from benchmarks.air import with_air
from benchmarks.sections import section
from tests.verification.cases import (
    WATER,
    at_times,
    column,
    consolidate,
    coulomb,
    elastic,
    loaded,
    per_day,
    piezometer,
    reading,
    solve,
    stage,
)
from tests.verification.test_unsaturated import construction_of, positive_area

HEADING = "Pore air"
ATMOSPHERE, HENRY, AIR_WEIGHT = 101.3, 0.02, 0.01181
POROSITY, THIN = 0.375, 0.01
SILT = {"model": "van_genuchten", "alpha": 0.02, "n": 1.6}
OCCLUDED = {"saturation": 0.95, "entry_saturation": 0.85, "air_entry": 30}


def fill(modulus, **keys):
    own = {"unit_weight": 0, "void_ratio": 0.6, "retention": SILT, "permeability": per_day(1e-4)}
    return elastic(modulus, **own | keys)


def hilf(strain, saturation, henry=HENRY, atmosphere=ATMOSPHERE):
    return atmosphere * strain / (POROSITY * (1 - saturation + henry * saturation) - strain)


@pytest.mark.parametrize(
    ("name", "keys", "analysis", "kind"),
    [
        ("undrained", {}, {}, "undrained"),
        ("closed edges", {}, {"henry": 0.01, "atmosphere": 80}, "consolidation"),
        ("large strain", {}, {"large_strain": True}, "undrained"),
        ("through occlusion", {"occluded_air": OCCLUDED}, {"atmosphere": 100}, "undrained"),
    ],
)
def test_a_sealed_specimen_follows_hilf(verify, name, keys, analysis, kind):
    tables = column(fill(5000, initial_suction=45, **keys), THIN, THIN, analysis={"air": True} | analysis)
    tables["water"] = {"bulk_modulus": np.inf}
    timing = {"duration": 1} if kind == "consolidation" else {}
    results = solve(
        tables, stage(kind, steps=30, conditions={"surface": {"pressure": 3000, "flow": "closed"}}, **timing)
    )
    air, water, saturation = (results.series("middle", q)[1] for q in ("air_pressure", "pore_pressure", "saturation"))
    strain, free = results.series("top", "settlement")[1] / THIN, saturation < 1
    constants = {key: value for key, value in analysis.items() if key != "large_strain"}
    expected = hilf(strain[free], saturation[0], **constants)
    verify(f"Sealed specimen, {name}: Hilf's air pressure (kPa)", expected[1:], air[free][1:], 0.01)
    assert free.sum() > 5
    # Then all the air is dissolved, and the water takes the rest of the load.
    assert strain[-1] == pytest.approx(POROSITY * (1 - saturation[0]), rel=1e-3)
    assert water[-1] - water[-2] == pytest.approx(100, rel=1e-3)
    assert air[-1] == water[-1]


def test_hilfs_pressure_follows_from_the_load(verify):
    soil = fill(5000, initial_suction=45, effective_stress="net")
    results = solve(column(soil, THIN, THIN, analysis={"air": True}), loaded("undrained", 300))
    first = (1 + (0.02 * 45) ** 1.6) ** (1 / 1.6 - 1)
    strain = brentq(lambda e: 5000 * e + hilf(e, first) - 300, 0, POROSITY * (1 - first))
    verify("Sealed specimen under 300 kPa (kPa)", hilf(strain, first), reading(results, "middle", "air_pressure"), 0.01)


@pytest.mark.parametrize("faster", [1, 100])
def test_consolidation_follows_fredlund_and_hasan(verify, faster):
    """Their two linear equations, by Fourier's series; the load is small, so that the coefficients stay constant."""
    modulus, height, suction, alpha, load, k = 4000.0, 0.1, 100.0, 0.003, 1.0, 1e-4
    S = np.exp(-alpha * suction)  # Gardner's: also the relative permeability, and Bishop's chi
    to_water, to_air = k * S / WATER, faster * k * S / WATER
    conductivity = to_air * AIR_WEIGHT / ((1 - S) ** 2 * (1 - S**2))
    # Strain is (load - u_a - b (u_w - u_a)) / modulus. The rows are the water and the air gained, on u_w and u_a.
    b, wetting = S * (1 - alpha * suction), POROSITY * alpha * S
    storage = np.outer([S, 1 - S], [b, 1 - b]) / modulus + wetting * np.array([[1, -1], [-1, 1]])
    storage[1, 1] += POROSITY * (1 - S + HENRY * S) / ATMOSPHERE
    first = np.linalg.solve(storage, np.array([S, 1 - S]) * load / modulus)
    rates, modes = np.linalg.eig(np.linalg.solve(storage, np.diag([to_water, to_air])))
    times = np.geomspace(0.05 / rates.max(), 1 / rates.min(), 8) * height**2
    M = np.pi * (np.arange(200) + 0.5)
    decay = (
        np.exp(-np.multiply.outer(np.outer(times, rates), M**2) / height**2) * np.linalg.solve(modes, first)[:, None]
    )
    middle, mean = (decay @ shape @ modes.T for shape in (2 / M * np.sin(M / 2), 2 / M**2))

    retention = {"model": "gardner", "alpha": alpha}
    soil = fill(modulus, retention=retention, permeability=per_day(k), air_permeability=per_day(conductivity))
    tables = column(soil, height, height / 20, analysis={"air": True}, water={"level": -suction / WATER - height / 2})
    top = {"pressure": load, "head": -suction / WATER - height / 2}
    results = solve(tables | {"solver": {"step_scale": 0.3}}, consolidate(times, conditions={"surface": top}))
    name = f"Fredlund and Hasan, air {faster} times as mobile as water"
    water, air = (at_times(results, "middle", quantity, times) for quantity in ("pore_pressure", "air_pressure"))
    verify(f"{name}: water pressure (kPa)", middle[:, 0], water + suction, 0.02, of=first[0])
    verify(f"{name}: air pressure (kPa)", middle[:, 1], air, 0.02, of=first[1])
    settlement = height * (load - mean @ [b, 1 - b]) / modulus
    verify(f"{name}: settlement (mm)", 1e3 * settlement, 1e3 * at_times(results, "top", "settlement", times), 0.02)


@pytest.mark.parametrize("keys", [{}, {"occluded_air": OCCLUDED}], ids=["open", "occluded"])
def test_air_that_flows_freely_changes_nothing(verify, keys):
    def run(air):
        soil = fill(3000, unit_weight=19, permeability=per_day(2e-3), **keys)
        soil |= {"air_permeability": "1000 m/s"} if air else {}
        tables = column(soil, 6, 0.5, analysis={"air": air}, water={"level": -4})
        tables["instruments"]["high"] = piezometer(0.25, -1)
        wetting = {"surface": {"pressure": 100, "rain": "1 mm/day"}}
        results = solve(
            tables,
            loaded("consolidation", 100, duration=10, steps=10),
            stage("consolidation", duration=100, steps=20, conditions=wetting),
        )
        pressures = [results.series(name, "pore_pressure")[1] for name in ("high", "middle", "foot")]
        return np.concatenate(pressures), results.series("top", "settlement")[1][1:]

    (pressures, settlement), (with_air, settled) = run(False), run(True)
    name = f"Very large air permeability, {'with' if keys else 'no'} occluded air"
    verify(f"{name}: pore pressure without the field (kPa)", pressures, with_air, 0.005, of=np.abs(pressures).max())
    verify(f"{name}: settlement without the field (m)", settlement, settled, 0.005)


@pytest.mark.parametrize(("cell", "tension"), [(40, 0), (20, 10)])
def test_air_vents_at_the_minor_total_stress(verify, cell, tension):
    """Water is pumped into a triaxial specimen. By Boyle's law alone, its air would go on to over 100 kPa."""
    soil = fill(5000, initial_suction=300, effective_stress="net", permeability=per_day(1))
    soil = coulomb(60, 30, **soil | {"model": "mohr_coulomb", "tensile_strength": tension})
    tables = column(soil, THIN, THIN, analysis={"air": True, "geometry": "axisymmetric"})
    tables["instruments"]["side"] = {"kind": "settlement_plate", "at": [THIN, 0]}
    edges = {"right": {"ux": "free", "pressure": cell}, "base": {"ux": "free"}, "surface": {"pressure": 80}}
    pumped = {"surface": {"pressure": 80, "flux": per_day(0.4 * POROSITY * THIN), "air": "closed"}}
    results = solve(
        tables, stage("undrained", conditions=edges), stage("consolidation", duration=1, ramp=0, conditions=pumped)
    )
    air, limit = results.series("middle", "air_pressure")[1], cell + tension
    # The leak starts at 1 / 1.05 of the limit.
    verify(f"Air vents at {cell} kPa of cell pressure, {tension} of tensile strength (kPa)", limit, air[-1], 0.05)
    assert air.max() < limit and abs(reading(results, "side", "ux")) < 0.01 * THIN


def test_air_crosses_only_the_fill_placed_so_far(verify):
    """A layer raised slowly on a tight base: c u'' = -B (rate of loading), so u grows with the thickness squared."""
    soil = fill(5000, unit_weight=20, initial_suction=100, effective_stress="net", permeability=per_day(1e-9))
    tables = column(soil | {"air_permeability": per_day(1e-3)}, 2, 0.5, analysis={"air": True})
    tables["materials"]["rock"] = elastic(1e6)
    tables["regions"]["rock"] = {"material": "rock", "polygon": [[0, -3], [0.5, -3], [0.5, -2], [0, -2]]}
    tables["regions"]["ground"]["lifts"] = 1
    tables["lines"] = {"contact": {"points": [[0, -2], [0.5, -2]]}}
    tables["instruments"]["low"] = piezometer(0.25, -1.9)
    tables["water"] = {"level": -3}
    tight = {"contact": {"flow": "closed"}, "surface": {"flow": "closed", "air": "open"}}
    results = solve(tables, stage("consolidation", duration=100, times=[50], place=["ground"], conditions=tight))
    half, whole = at_times(results, "low", "air_pressure", [50, 100])
    verify("Air pressure under half a lift, over that under the whole", 0.25, half / whole, 0.02)


def drainage_column(minutes, size=0.02, step_scale=0.5):
    """By time: the water's, then the air's pressure at three heights, and the settlement in mm."""
    soil = {"model": "linear_elastic", "E": 1300, "nu": 0.4, "void_ratio": 0.2975 / 0.7025, "initial_suction": 0.1}
    soil |= {"unit_weight": WATER * (2 - 0.2975), "retention": {"model": "van_genuchten", "alpha": 0.0514, "n": 2.43}}
    soil |= {
        "permeability": f"{4.5e-13 * WATER / 1e-6} m/s",
        "air_permeability": f"{4.5e-13 * AIR_WEIGHT / 1.8e-8} m/s",
    }
    soil["least_air_permeability"] = 1e-4  # an input of OpenGeoSys's own version of this test
    tables = column(soil, 1, size, analysis={"air": True, "henry": 0}, water={"bulk_modulus": np.inf})
    tables["instruments"] |= {f"P{n}": piezometer(size / 2, y - 1) for n, y in enumerate((0.2, 0.5, 0.8))}
    times = np.array(minutes) / 1440
    edges = {"surface": {"flow": "closed", "air": "open"}, "base": {"pore_pressure": -0.1}}
    results = solve(tables | {"solver": {"step_scale": step_scale}}, consolidate(times, conditions=edges))
    pressures = [at_times(results, f"P{n}", q, times) for q in ("pore_pressure", "air_pressure") for n in range(3)]
    return np.column_stack([*pressures, 1e3 * at_times(results, "top", "settlement", times)])


# OpenGeoSys 6.5.9, process TH2M, 200 elements and 588 steps, from benchmarks/liakopoulos.py. With half as many of both,
# no pressure moves by more than 0.02 kPa. By minute, in the columns of `drainage_column`.
OPENGEOSYS = {
    5: [-0.985, -2.490, -4.409, -1.033, -2.600, -4.159, 0.925],
    10: [-1.474, -3.597, -5.869, -1.403, -3.498, -5.348, 1.277],
    20: [-1.730, -4.187, -6.676, -1.581, -3.924, -5.781, 1.465],
    30: [-1.805, -4.368, -6.944, -1.613, -3.997, -5.746, 1.523],
    60: [-1.889, -4.574, -7.263, -1.609, -3.963, -5.293, 1.586],
    120: [-1.949, -4.722, -7.498, -1.541, -3.742, -4.247, 1.626],
}


@pytest.mark.slow
def test_liakopoulos_column_follows_opengeosys(verify):
    peer, ours = np.array(list(OPENGEOSYS.values())), drainage_column(list(OPENGEOSYS))
    name = "Liakopoulos's column, against OpenGeoSys"
    verify(f"{name}: water pressure (kPa)", peer[:, :3].ravel(), ours[:, :3].ravel(), 0.03)
    # Where there is no suction, Remblai reports the water's pressure as the air's.
    verify(f"{name}: air pressure (kPa)", np.maximum(peer[:, 3:6], peer[:, :3]).ravel(), ours[:, 3:6].ravel(), 0.03)
    verify(f"{name}: settlement (mm)", peer[:, 6], ours[:, 6], 0.03)


@pytest.mark.slow
def test_mirgenbach_has_a_curved_critical_zone_under_its_upstream_face():
    grid = remblai.run("mirgenbach", report=False).fields("construction")
    points, factor = (values[grid.points[:, 1] > 0.1] for values in (grid.points, grid["local_safety_factor"]))
    assert (factor < 1.1).any() and points[factor < 1.1, 0].max() < 0  # the worst is all under the upstream face
    x, y = points[factor < 1.2, :2].T
    upstream = x < 15
    assert upstream.mean() > 0.9 and y[~upstream].max(initial=0) < 4  # a sliver lies just above the blanket
    # One band from the upstream toe to under the crest, with no gap as long as an element, sags below its chord.
    x, y = x[upstream], y[upstream]
    assert x.min() < -45 and y.max() > 11 and np.diff(np.sort(x)).max() < 2.75
    assert np.polyfit(x, y, 2)[0] * np.ptp(x) ** 2 / 4 > 2.75


def test_a_slide_in_hyperbolic_fill_stops_the_stage():
    """It once moved by 5 m, and was completed."""
    stopped = construction_of("mirgenbach/wet", **{"mesh.size": 5.5}).stage()
    assert stopped.status == "soil_failed" and "The cause is sliding" in stopped.message
    assert stopped.readings["face"]["ux"] < -1


@pytest.mark.slow
@pytest.mark.parametrize(("water", "warns"), [("23.25 %", False), ("23.45 %", True)])
def test_a_slide_that_only_begins_is_warned_of(water, warns):
    built = construction_of("mirgenbach", **{"mesh.size": 5.5, "materials.clay.water_content": water}).stage()
    assert built.status == "completed"
    assert (built.readings["face"]["ux"] < -1) == warns == any("giving way" in text for text in built.warnings)


@pytest.mark.slow
def test_a_lift_that_is_just_begun_does_not_crack_at_every_iteration():
    """Dry fill on wet ground, which once took 27 times the iterations with its air."""
    cases = (remblai.Case(**tables(1327)) for tables in (section, with_air))
    without, aired = (remblai.run(case.model_copy(update={"stages": case.stages[:2]}), report=False) for case in cases)
    assert aired.status == "completed" and aired.stage().iterations < 2 * without.stage().iterations


@pytest.mark.slow
def test_air_raises_la_gannes_pore_pressures():
    coarse = {"mesh.size": 5, "solver.time_tolerance": 0.01}
    without, with_air = (construction_of(name, **coarse) for name in ("la_ganne", "la_ganne/air"))
    assert positive_area(with_air) > 1.1 * positive_area(without)
