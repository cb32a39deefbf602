"""Fill once took the saturation of the soil that it was placed on, at the nodes that they share."""

import pytest

from tests.verification.cases import elastic, piezometer, plate, reading, region, solve, stage

RIGID, POROSITY = 1e8, 0.375
CURVE = {"model": "van_genuchten", "alpha": 0.02, "n": 1.6}


def fill(suction, **keys):
    own = {"void_ratio": 0.6, "retention": CURVE, "permeability": "1e-9 m/s", "effective_stress": "net"}
    return elastic(RIGID, initial_suction=suction, **own | keys)


def saturation(suction):
    return (1 + (0.02 * suction) ** 1.6) ** (1 / 1.6 - 1)


def section(ground, lower, upper=None, size=1.0, order=2, **analysis):
    """Two layers of fill, each 1 m thick, on 2 m of saturated ground that water cannot enter from below."""
    return {
        "mesh": {"size": size, "order": order},
        "water": {"level": 0},
        "analysis": analysis,
        "materials": {"ground": ground, "lower": lower, "upper": upper or lower},
        "regions": {
            "ground": region("ground", 0, -2, size, 0),
            "lower": region("lower", 0, 0, size, 1),
            "upper": region("upper", 0, 1, size, 2),
        },
        "instruments": {"base": piezometer(0, 0), "middle": piezometer(0, 1), "ground": plate(0, 0)},
    }


ROCK = elastic(RIGID, permeability="1e-14 m/s")
PLACE = {"place": ["lower", "upper"]}


@pytest.mark.parametrize("keys", [{}, {"size": 0.5}, {"order": 4}, {"air": True}, {"large_strain": True}], ids=str)
def test_fill_on_tight_rock_keeps_its_suction(keys):
    results = solve(section(ROCK, fill(100), **keys), stage("consolidation", duration=1, **PLACE))
    assert reading(results, "base", "pore_pressure") == pytest.approx(-100, rel=0.02)


def test_the_air_comes_with_the_fill():
    sealed = stage("consolidation", duration=1, conditions={"surface": {"air": "closed"}}, **PLACE)
    results = solve(section(ROCK, fill(100), air=True), sealed)
    assert reading(results, "middle", "air_pressure") == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("lifts", [[["lower", "upper"]], [["lower"], ["upper"]]], ids=["together", "in turn"])
def test_two_fills_share_the_water_that_they_were_placed_with(lifts):
    quick = {"permeability": "1e-5 m/s"}
    tables = section(ROCK, fill(200, **quick), fill(40, **quick))
    placing = [stage("consolidation", duration=1, place=names) for names in lifts]
    results = solve(tables, *placing, stage("consolidation", duration=1000))
    mean = (saturation(200) + saturation(40)) / 2
    assert saturation(-reading(results, "middle", "pore_pressure")) == pytest.approx(mean, abs=0.002)


@pytest.mark.parametrize("kind", ["consolidation", "undrained"])
def test_the_water_that_wets_the_fill_comes_out_of_the_clay(kind):
    tables = section(elastic(2000, permeability="1e-7 m/s"), fill(100, permeability="1e-5 m/s"))
    placing = stage(kind, **PLACE | ({"duration": 1} if kind == "consolidation" else {}))
    results = solve(tables, placing, stage("consolidation", duration=1000))
    gained = 2 * POROSITY * (saturation(-reading(results, "middle", "pore_pressure")) - saturation(100))
    assert reading(results, "ground") == pytest.approx(gained, rel=0.02)
    if kind == "undrained":
        assert reading(results, "ground", stage=1) < 0.02 * gained
