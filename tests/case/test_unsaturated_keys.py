"""Retention curves, the state of fill, and conditions that follow time."""

import numpy as np
import pytest

import remblai
from constitutive.unsaturated.retention import BrooksCorey, Retention, VanGenuchten
from tests.verification.cases import case_of, column, elastic, stage

CURVE = {"model": "van_genuchten", "alpha": 0.02, "n": 1.5}
SOIL = elastic(retention=CURVE, void_ratio=0.6, permeability="1e-7 m/s")


def case(conditions=None, **keys):
    soil = {name: value for name, value in (SOIL | keys).items() if value is not None}
    tables = column(soil, water={"level": -10}, analysis={"start": "2024-03-01"})
    return case_of(tables, stage("seepage", duration=5, ramp=0, conditions={"surface": conditions or {}}))


def wetness(suction, **keys):
    return case(**keys).materials["soil"].soil("soil").unsaturated.at(-np.array(suction, float))


@pytest.mark.parametrize(
    ("retention", "suction", "saturation"),
    [
        (CURVE | {"residual": 0.2}, 50, 0.2 + 0.8 * 2 ** (-1 / 3)),
        (CURVE | {"alpha": "0.01 1/cm"}, 9.80665, 2 ** (-1 / 3)),
        ({"model": "Brooks-Corey", "air_entry": 10, "lambda": 0.5}, [5, 40], [1, 0.5]),
        ({"model": "gardner", "alpha": "20 1/MPa"}, 50, 1 / np.e),
        ({"model": "fredlund_xing", "a": 30, "n": 2, "m": 1.5}, 30, np.log(np.e + 1) ** -1.5),
        ({"model": "fredlund_xing", "a": 30, "n": 2, "m": 1, "residual_suction": 1500}, 1.1e6, 0),
        ({"model": "gallipoli", "phi": 0.1, "psi": 2, "n": 2, "m": 0.5}, 1 / 0.036, 2**-0.5),
        ({"model": "table", "points": [[100, 0.6], [10, "90 %"], ["1 MPa", 0.3]]}, [0, 10, 100], [1, 0.9, 0.6]),
    ],
)
def test_saturation(retention, suction, saturation):
    assert wetness(suction, retention=retention).saturation == pytest.approx(saturation, abs=1e-5)


def test_mualems_integral_gives_his_closed_forms():
    suction = np.array([20.0, 50, 200])
    curve = VanGenuchten(alpha=0.02, n=2.5)
    assert Retention.relative_permeability(curve, suction) == pytest.approx(curve.relative_permeability(suction), 1e-3)
    steep = BrooksCorey(air_entry=10, lambda_=0.8)
    expected = steep.effective_saturation(suction) ** (2.5 + 2 / 0.8)
    assert Retention.relative_permeability(steep, suction) == pytest.approx(expected, rel=1e-3)


def test_occluded_air_joins_the_retention_curve():
    suction = np.linspace(0, 600, 6001)
    found = wetness(suction, occluded_air={"saturation": 0.95, "air_entry": 100, "entry_saturation": 0.8})
    assert found.saturation[0] == pytest.approx(0.95)
    assert np.diff(found.saturation).min() > -5e-4 and np.diff(found.saturation).max() < 0
    assert np.diff(found.chi * suction).min() > 0 and np.diff(found.chi * suction).max() < 0.101
    assert found.permeability[found.saturation > 0.805] == pytest.approx(1)


def test_water_content_gives_the_suction():
    """Half full: (1 + (alpha s)^1.5)^(-1/3) = 1/2."""
    fill = case(unit_weight=None, dry_density="1500 kg/m3", water_content=0.5 * 0.375 / 1.5).materials["soil"]
    assert fill.soil("soil").unsaturated.initial_suction == pytest.approx(7 ** (2 / 3) / 0.02, rel=1e-4)


BARCELONA = {"model": "barcelona", "E": None, "lambda": 0.1, "kappa": 0.01, "M": 1, "r": 0.7, "beta": 0.01}
BARCELONA |= {"reference_stress": 10}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"water_content": 0.3}, r"water_content: 30 % is more than the \S+ % that saturates"),
        ({"water_content": 18}, 'write "18 %"'),
        ({"water_content": 0.01, "retention": CURVE | {"residual": 0.3}}, "drier than the retention curve"),
        (BARCELONA | {"retention": None}, "retention: missing; barcelona needs a retention curve"),
        (BARCELONA | {"effective_stress": "bishop"}, "count twice"),
        (BARCELONA | {"r": 0.05}, "r: must be above kappa / lambda"),
        ({"retention": None, "effective_stress": "lu"}, "effective_stress needs a retention curve"),
        ({"retention": CURVE | {"n": 0.8}}, "retention.n: must be above 1"),
        ({"retention": CURVE | {"model": "vangenuchten"}}, 'Did you mean "van_genuchten"'),
        ({"retention": {"model": "table", "points": [[10, 90], [100, 60]]}}, "per cent"),
        ({"effective_stress": "taibi_fleureau"}, "effective_stress.grain_size"),
        ({"unit_weight": None, "dry_density": 1.65}, "with its unit"),
        ({"conditions": {"rain": 10}}, "needs its unit"),
        ({"conditions": {"rain": [[2, "1 mm/day"], [1, "2 mm/day"]]}}, "put the rows in order"),
        ({"conditions": {"reservoir": 3, "head": 2}}, "head and reservoir are both given"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(remblai.InputError, match=message):
        case(**keys)


def saved_with(folder, name, text):
    (folder / "series.csv").write_text(text, encoding="utf-8")
    written = remblai.to_toml(case({"pressure": 1})).replace("pressure = 1.0", f'{name} = "series.csv"')
    (folder / "case.toml").write_text(written, encoding="utf-8")
    loaded = remblai.load(folder / "case.toml")
    (folder / "again.toml").write_text(remblai.to_toml(loaded), encoding="utf-8")
    assert remblai.to_toml(remblai.load(folder / "again.toml")) == remblai.to_toml(loaded)
    return remblai.prepare(loaded).stages[1].conditions["surface"]


def test_rain_from_a_file(tmp_path):
    rain = saved_with(tmp_path, "rain", "date;rain (mm/h)\n2024-03-02;0,5\n2024-03-04;0\n").rain
    assert rain.times == (1, 3)
    assert rain.values == pytest.approx((0.012, 0))


def test_rain_from_a_file_needs_its_unit(tmp_path):
    with pytest.raises(remblai.InputError, match=r"rain \(mm/day\)"):
        saved_with(tmp_path, "rain", "day,rain\n1,5\n2,3\n")


def test_weather_gives_penmans_evaporation(tmp_path):
    """At 20 degrees, tables give 23.38 mbar and 145 Pa a degree. The wind is 100 km a day."""
    head = "day,temperature,humidity (%),wind (km/day),net radiation (MJ/m2/day),rain (mm/day)\n"
    condition = saved_with(tmp_path, "weather", head + "0,20,60,100,12.25,0\n1,20,100,0,0,4\n")
    expected = (145 * 5 + 66 * 0.165 * 0.4 * 23.38 * 1.8) / (145 + 66) / 1000
    assert condition.evaporation.values == pytest.approx((expected, 0), rel=2e-3)
    assert condition.rain.values == pytest.approx((0, 0.004))


@pytest.mark.parametrize("heading", ["Rainfall", "precipitation"])
def test_the_weathers_rain_is_not_lost_under_another_name(tmp_path, heading):
    head = f"day,temperature,humidity (%),wind (m/s),net radiation (W/m2),{heading} (mm/day)\n"
    assert saved_with(tmp_path, "weather", head + "0,20,60,2,100,4\n").rain.values == pytest.approx((0.004,))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#VALEUR!", "#NAME?", "########"])
def test_a_failed_formula_is_not_taken_for_a_comment(tmp_path, cell):
    with pytest.raises(remblai.InputError, match="line 3"):
        saved_with(tmp_path, "rain", f"day,rain (mm/day)\n0,1\n{cell},50\n9,0\n")


def test_comments_among_the_rows_are_passed_over(tmp_path):
    text = "day,rain (mm/day)\n0,1\n########\n#3,50\n# Doubtful!,7\n9,0\n"
    assert saved_with(tmp_path, "rain", text).rain.times == (0, 9)
