"""On a coarse mesh, dry fill draws water from soft clay too early. It once did so with no warning."""

import re

import pytest

from tests.verification.cases import elastic, line, plate, reading, region, solve, stage

CLAY = elastic(2000, permeability="1e-9 m/s")
CURVE = {"model": "van_genuchten", "alpha": 0.02, "n": 1.6}


def placed(size, ground=CLAY, permeability="1e-9 m/s", at_base=None, undrained=False, **keys):
    """The example of docs/unsaturated.md: the ground's settlement, and any warning's error and size, in metres."""
    fill = elastic(2e4, void_ratio=0.6, initial_suction=100, retention=CURVE, permeability=permeability)
    tables = {
        "mesh": {"size": size},
        "water": {"level": 0},
        "materials": {"ground": ground, "silt": fill},
        "regions": {"ground": region("ground", 0, -2, size, 0), "fill": region("silt", 0, 0, size, 4, lifts=2)},
        "lines": {"contact": line([0, 0], [size, 0], size=at_base)} if at_base else {},
        "instruments": {"ground": plate(0, 0)},
    }
    stages = [stage("undrained", place=["fill"])] if undrained else []
    results = solve(tables, *stages, stage("consolidation", duration=100, place=[] if undrained else ["fill"], **keys))
    found = re.search(r'the fill "silt".* (\d+) mm too much.* of ([\d.]+) m', " ".join(results.warnings))
    return reading(results, "ground"), found and (int(found[1]) / 1000, float(found[2]))


@pytest.mark.parametrize("keys", [{}, {"permeability": "1e-11 m/s"}, {"undrained": True}], ids=str)
def test_the_warning_gives_the_error_and_a_size_that_mends_it(keys):
    fine, warning = placed(0.04, **keys)
    assert warning is None
    for size in (2.0, 0.5):
        coarse, (error, advised) = placed(size, **keys)
        assert 0.5 < error / (coarse - fine) < 2
    mended, warning = placed(0.5, at_base=advised, **keys)
    assert warning is None
    assert mended == pytest.approx(fine, rel=0.05, abs=0.002)


@pytest.mark.parametrize(
    ("ground", "keys"),
    [
        (elastic(6e5, permeability="1e-11 m/s"), {}),
        (elastic(2e4, permeability="1e-5 m/s"), {"conditions": {"base": {"flow": "open"}}}),
        (elastic(2000, permeability="1e-7 m/s"), {"conditions": {"base": {"flow": "open"}}}),
        (elastic(2000), {}),
    ],
    ids=["rock", "sand that is fed", "silt that is fed", "ground that drains freely"],
)
def test_there_is_no_warning_where_the_coarse_mesh_is_right(ground, keys):
    coarse, warning = placed(2.0, ground, **keys)
    assert warning is None
    assert coarse == pytest.approx(placed(0.25, ground, **keys)[0], rel=0.02, abs=1e-4)
