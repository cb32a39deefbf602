"""Statements of water that disagree are named, and no generated section breaks a law of water."""

import pytest

import remblai
from benchmarks import laws_water
from tests.faults.water import BLANKET, DRAINS, FLOODS, ON, SAND, over_aquifer, warned, water
from tests.verification.cases import (
    LARGE,
    SATURATED,
    box,
    case_of,
    clay,
    column,
    elastic,
    line,
    loaded,
    region,
    solve,
    stage,
)


def wide(**tables):
    return column(clay(), size=2, water=water(2), lines={"half": line([0, 0], [1, 0])}, **tables)


@pytest.mark.parametrize(
    ("tables", "change", "words"),
    [
        (wide(), {"conditions": {"half": {"head": 0}}}, "steps from 2.00 m to 0.00 m"),
        (wide(), {"conditions": {"surface": {"head": 5, "pressure": 10}}}, "taken to include"),
        (over_aquifer(head=None, level=0), FLOODS["reservoir"], 'region "aquifer" drains freely and stays'),
        (over_aquifer(), {"remove": ["ground"]}, 'region "aquifer" lies open'),
        (over_aquifer(drains={"field": DRAINS["field"] | {"polygon": box(0, -11, 1, 0)}}), {"drains": ON}, "own"),
        (over_aquifer(elastic()), {}, "both drain freely and touch"),
    ],
    ids=["step", "head and pressure", "buried sand", "outcrop", "drains", "neighbours"],
)
def test_contradiction_is_named(tables, change, words):
    assert warned(remblai.prepare(case_of(tables, stage("drained", **change))), words)


def test_conditions_still_in_force_are_checked():
    tables, place = column(clay(), water=SATURATED, **BLANKET), stage("drained", place=["fill"])
    with pytest.raises(remblai.InputError, match='ponds on region "fill"'):
        remblai.prepare(case_of(tables, stage("drained", **FLOODS["reservoir"]), place))
    rain = stage("drained", conditions={"surface": {"rain": "1 mm/day"}})
    assert warned(remblai.prepare(case_of(tables, rain, place)), "no longer acts")


@pytest.mark.parametrize(
    ("change", "words"),
    [({"heads": {"aquifr": 2}}, 'Did you mean "aquifer"'), ({"conditions": {"base": {"head": 2}}}, "keep one")],
)
def test_bad_heads(change, words):
    with pytest.raises(remblai.InputError, match=words):
        remblai.prepare(case_of(over_aquifer(), stage("drained", **change)))


@pytest.mark.parametrize("seed", [3, 4, 9])
@pytest.mark.parametrize("law", laws_water.LAWS)
def test_laws_on_generated_sections(law, seed):
    assert law(seed) is None


def test_permeability_of_an_aquifer_is_said_to_have_no_effect():
    tables = over_aquifer(sand=elastic(1e9, permeability="1e-4 m/s"))
    assert warned(remblai.prepare(case_of(tables, stage("drained"))), "permeability: has no effect")


def test_sand_fill_that_sinks_under_water_is_no_blanket():
    regions = {"lower": region("sand", 0, 0, 1, 0.2), "upper": region("sand", 0, 0.2, 1, 0.4)}
    tables = column(clay(modulus=300), water=SATURATED, analysis=LARGE, regions=regions, **SAND)
    results = solve(tables, loaded("drained", 40, place=["lower", "upper"]))
    assert results.stage().uplift is None
