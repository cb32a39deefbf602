"""Sheets, interfaces and cut-offs against their closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ellipk, ellipkinc

import remblai
from tests.verification.cases import (
    AXISYMMETRIC,
    LARGE,
    WATER,
    clay,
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

HEADING = "Reinforcement, interfaces and cut-offs"
ORDERS = pytest.mark.parametrize("order", [2, 4])


def strip(order=2, soil=None, **sheet):
    """A sheet through a weightless block, 4 m long."""
    return {
        "mesh": {"size": 1.0, "order": order},
        "materials": {"soil": soil or elastic(unit_weight=0)},
        "regions": {"block": region("soil", 0, -1, 4, 1)},
        "reinforcement": {"grid": {"points": [[0, 0], [4, 0]], "EA": 2000, **sheet}},
    }


def pulled(ux, **keys):
    return stage("drained", conditions={"right": {"ux": ux}, "base": {"ux": "free"}}, **keys)


def sheet(results, quantity="force", number=-1):
    return results.stage(number).reinforcement["grid"][quantity]


@ORDERS
def test_stretched_sheet(verify, order):
    results = solve(strip(order), pulled(0.08), pulled(-0.16), pulled(0.12))
    verify(f"Sheet stretched by 2 %, order {order}: EA x strain, kN/m", 40.0, sheet(results, number=1), 0.02)
    assert sheet(results, "strain", 1) == pytest.approx(0.02)
    assert sheet(results, number=2) == 0  # it is slack
    assert sheet(results, number=3) == pytest.approx(20.0)  # and has taken the slack up


def test_hoop_force(verify):
    """A disc that is stretched evenly has the same force both ways, and its rim is pulled back by that force."""
    tables = strip(soil=elastic(1e-3, unit_weight=0)) | {"analysis": AXISYMMETRIC}
    results = solve(tables, pulled(0.08))
    assert sheet(results, "along")["hoop_force"] == pytest.approx(sheet(results, "along")["force"], rel=1e-3)
    verify(
        "Disc stretched by 2 %: force on its rim, kN", 40 * 8 * np.pi, abs(results.stage(-1).lines["right"]["fx"]), 0.02
    )


def test_creep(verify):
    """A steady pull on a sheet in soil too soft to share it."""
    tables = strip(soil=elastic(1e-3, unit_weight=0), creep=0.2)
    tables["materials"]["clamp"] = elastic(1e6, unit_weight=0)
    tables["regions"]["clamp"] = region("clamp", 4, -1, 5, 1)
    pull = stage("drained", conditions={"right": {"ux": "free", "pressure": -10}, "base": {"ux": "free"}})
    results = solve(tables, pull, stage("drained", duration=999))
    assert sheet(results) == pytest.approx(20, rel=1e-3)
    verify("Sheet creeping for 999 days: strain", 0.01 * (1 + 0.2 * 3), sheet(results, "strain"), 0.005)


def pull_out(soil, order=2, water=None):
    """6 m of sheet under 2 m of soil, pulled by a clamp over its first half metre."""
    tables = {
        "mesh": {"size": 1.0, "order": order},
        "materials": {"soil": soil},
        "regions": {"box": region("soil", 0, -4, 10, 0)},
        "lines": {"clamp": line([2, -2], [2.5, -2])},
        "reinforcement": {"grid": {"points": [[2, -2], [8, -2]], "EA": 5000, "interface": 0.4}},
    }
    results = solve(tables | ({"water": water} if water else {}), stage("drained", conditions={"clamp": {"ux": -0.3}}))
    return abs(results.stage(-1).lines["clamp"]["fx"])


@ORDERS
def test_pull_out(verify, order):
    expected = 2 * 6 * 0.4 * (10 + 2 * 20 * np.tan(np.radians(30)))
    ours = pull_out(coulomb(10, 30, unit_weight=20), order)
    verify(f"Sheet pulled out, order {order}: the strength of two faces, kN/m", expected, ours, 0.02)


@pytest.mark.parametrize("keys", [{}, {"permeability": per_day(1e-3)}])
def test_pull_out_is_on_effective_stress(keys):
    ours = pull_out(coulomb(10, 30, unit_weight=20, **keys), water={"level": 0})
    assert ours == pytest.approx(2 * 6 * 0.4 * (10 + 2 * (20 - WATER) * np.tan(np.radians(30))), rel=0.02)


@pytest.mark.parametrize("depth", [2, 50])
def test_fill_under_water_starts_in_contact_with_its_sheet(depth):
    """Only its buoyant weight strains the ground, and the springs of the interfaces add next to nothing."""
    tables = {
        "mesh": {"size": 1.0},
        "water": {"level": depth},
        "materials": {"soil": elastic(), "fill": coulomb(0.5, 32, unit_weight=20)},
        "regions": {"ground": region("soil", 0, -2, 2, 0), "fill": region("fill", 0, 0, 2, 1)},
        "reinforcement": {"grid": {"points": [[0, 0], [2, 0]], "EA": 2000, "interface": 0.7}},
    }
    results = solve(tables, stage("drained", place=["fill"], install=["grid"]))
    assert -results.fields()["movement"][:, 1].min() == pytest.approx((20 - WATER) * 2 / 1000, rel=0.02)


@ORDERS
def test_sagging_sheet(verify, order):
    """Under a pressure q it is an arc of radius T / q. The soil under it is a jelly that only starts it off."""
    span, q, EA = 4.0, 20.0, 2000.0
    tables = {
        "analysis": LARGE,
        "mesh": {"size": 0.5 * order / 2, "order": order},
        "materials": {"jelly": elastic(0.05, nu=0.0, unit_weight=0)},
        "regions": {"void": region("jelly", 0, -3, span, 0)},
        "reinforcement": {"grid": {"points": [[0, 0], [span, 0]], "EA": EA}},
        "instruments": {"middle": {"kind": "settlement_plate", "at": [span / 2, 0]}},
    }
    held = {"left": {"uy": 0}, "right": {"uy": 0}}
    results = solve(tables, stage("drained", conditions=held | {"surface": {"pressure": q}}))
    angle = brentq(lambda a: EA * (a / np.sin(a) - 1) - q * span / (2 * np.sin(a)), 0.01, 1.5)
    verify(f"Sagging sheet, order {order}: tension, kN/m", q * span / (2 * np.sin(angle)), sheet(results), 0.02)
    verify(f"Sagging sheet, order {order}: sag, m", span / 2 * np.tan(angle / 2), reading(results, "middle"), 0.02)


@pytest.mark.parametrize("on_base", [False, True])
def test_block_sliding_on_an_interface(verify, on_base):
    """A block 4 m by 1 m is pushed along a line, inside the soil or on its base."""
    tables = {
        "mesh": {"size": 0.5},
        "materials": {"soil": coulomb(50, 30, unit_weight=20), "rock": elastic(1e6)},
        "regions": {"block": region("soil", 0, 0, 4, 1)} | ({} if on_base else {"bed": region("rock", 0, -1, 4, 0)}),
        "lines": {"joint": line([0, 0], [4, 0]), "ram": line([0, 0.25], [0, 1])},
    }
    joint = {"interface": 0.1} | ({"ux": 0, "uy": 0} if on_base else {})
    free = {"joint": joint, "left": {"ux": "free"}, "right": {"ux": "free"}}
    results = solve(tables, stage("gravity", conditions=free), stage("drained", conditions={"ram": {"ux": 0.05}}))
    expected = 0.1 * (50 * 4 + 80 * np.tan(np.radians(30)))
    place = "its base" if on_base else "a joint"
    verify(f"Block sliding on {place}: force, kN/m", expected, abs(results.stage(-1).lines["ram"]["fx"]), 0.02)


def sheet_pile(depth, order=2, size=2.0):
    """A layer 10 m thick, with 4 m of head across a pile at x = 0."""
    return {
        "mesh": {"size": size, "order": order, "growth": 0.3},
        "materials": {"sand": elastic(permeability=per_day(1.0), unit_weight=20)},
        "regions": {"layer": region("sand", -35, -10, 35, 0)},
        "lines": {
            "pile": line([0, 0], [0, -depth]),
            "tip": line([0, 0.05 - depth], [0, -depth], size=0.03 * order / 2),
            "up": line([-35, 0], [0, 0]),
            "down": line([0, 0], [35, 0]),
        },
        "instruments": {"up": piezometer(-0.001, -depth / 2), "down": piezometer(0.001, -depth / 2)},
    }


ACROSS_THE_PILE = {"pile": {"flow": "closed"}, "up": {"head": 5.0}, "down": {"head": 1.0}}


def head_on_the_pile(depth, at):
    """Downstream, over that difference. From the conformal map of the half layer onto a rectangle."""
    m = np.sin(np.pi * depth / 20)
    return 0.5 * ellipkinc(np.arcsin(np.sin(np.pi * at / 20) / m), m**2) / ellipk(m**2)


@pytest.mark.parametrize(("depth", "order"), [(5.0, 2), (7.5, 2), (5.0, 4)])
def test_seepage_under_a_sheet_pile(verify, depth, order):
    stages = [stage("seepage", "flow", conditions=ACROSS_THE_PILE)]
    results = remblai.run(remblai.Case(**sheet_pile(depth, order, order), stages=stages), report=False)
    m, name = np.sin(np.pi * depth / 20) ** 2, f"Sheet pile through {depth / 10:.0%} of a layer, order {order}"
    discharge = results.stage(-1).lines["down"]["discharge"]
    verify(f"{name}: discharge, m2/day", 4 * ellipk(1 - m) / (2 * ellipk(m)), discharge, 0.02)
    rise = 4 * head_on_the_pile(depth, depth / 2)
    verify(f"{name}: head lost on its lee face, m", rise, reading(results, "down", "head") - 1, 0.03)
    assert 5 - reading(results, "up", "head") == pytest.approx(rise, rel=0.03)


def test_a_cut_off_closed_later_reaches_the_same_state():
    """By consolidation from the state without it, and back when it is opened."""
    tables = sheet_pile(5.0, size=4.0)
    del tables["lines"]["tip"]
    first = stage("k0", conditions=ACROSS_THE_PILE)
    without = stage("k0", conditions={"up": {"head": 5.0}, "down": {"head": 1.0}})
    closing = stage("consolidation", duration=500, ramp=0, conditions={"pile": {"flow": "closed"}})
    opening = stage("consolidation", duration=500, ramp=0, conditions={"pile": {}})
    at_once, later = solve(tables, first), solve(tables, without, closing, opening)
    for side in ("up", "down"):
        assert reading(later, side, "head", 1) == pytest.approx(reading(at_once, side, "head"), abs=0.01)
        assert reading(later, side, "head", 2) == pytest.approx(reading(later, side, "head", 0), abs=0.01)
    assert reading(at_once, "up", "head") - reading(at_once, "down", "head") > 2


def test_a_liner_halts_drainage(verify):
    """The clay under it keeps all its excess, while that over it drains; a sheet with interfaces lets water through."""
    tables = {
        "water": {"level": 0, "bulk_modulus": np.inf},
        "mesh": {"size": 1.0},
        "materials": {"clay": clay()},
        "regions": {"ground": region("clay", 0, -4, 1, 0)},
        "lines": {"liner": line([0, -2], [1, -2])},
        "reinforcement": {"grid": {"line": "liner", "EA": 100, "interface": 0.5}},
        "instruments": {"over": piezometer(0.5, -1.99), "under": piezometer(0.5, -2.01)},
    }
    load = {"surface": {"pressure": 50}}
    sealed = solve(
        tables, stage("consolidation", duration=100, ramp=0, conditions=load | {"liner": {"flow": "closed"}})
    )
    verify("Excess pore pressure kept under a liner, kPa", 50, reading(sealed, "under", "excess_pore_pressure"), 0.01)
    assert abs(reading(sealed, "over", "excess_pore_pressure")) < 0.1
    leaking = solve(tables, stage("consolidation", duration=100, ramp=0, conditions=load))
    assert abs(reading(leaking, "under", "excess_pore_pressure")) < 0.1
