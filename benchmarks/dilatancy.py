"""The flow rules of strength reduction against Spencer's method: python -m benchmarks.dilatancy

The slopes are seeded and synthetic, and none was used to choose the lag of `dilatancy = "limited"`.
"""

import argparse

import numpy as np

import remblai
from benchmarks.sections import Draw, Table
from fem.analysis import Analysis
from remblai.stability.assess import assess
from remblai.stability.request import Request

RULES = ("associated", "limited", "own", "davis")


def slope(seed: int, size: float) -> Table:
    """10 m high. Half have a weaker foundation, and half a water table."""
    draw = Draw(seed)
    toe = round(12 + 10 * draw.between(1.2, 3), 1)
    soil = {"model": "mohr_coulomb", "unit_weight": 19, "E": 5e4, "nu": 0.3}
    upper = soil | {"c": draw.between(4, 25, 0), "phi": draw.between(18, 38, 0)}
    lower = soil | {"c": draw.between(4, 20, 0), "phi": draw.between(15, 25, 0)} if draw.chance(0.5) else upper
    water = {"water": {"level": [[0, 5], [toe, 0], [toe + 10, 0]]}} if draw.chance(0.5) else {}
    return water | {
        "mesh": {"size": size},
        "materials": {"upper": upper, "lower": lower},
        "regions": {
            "slope": {"material": "upper", "polygon": [[0, 0], [toe, 0], [12, 10], [0, 10]]},
            "ground": {"material": "lower", "polygon": [[0, -4], [toe + 10, -4], [toe + 10, 0], [0, 0]]},
        },
        "stages": [{"name": "initial", "kind": "gravity"}, {"name": "check", "kind": "safety", "method": "spencer"}],
    }


def departures(seed: int, size: float) -> list[float]:
    """Of each rule from the minimum by Spencer's method, as shares."""
    prepared = remblai.prepare(remblai.Case(**slope(seed, size)))
    analysis = Analysis(prepared.model)
    analysis.run_stage(prepared.stages[0])
    snapshot = analysis.snapshot()
    spencer = assess(snapshot, Request(method="spencer", search="non_circular")).factor or np.nan
    found = [assess(snapshot, Request(dilatancy=rule)).factor or np.nan for rule in RULES]  # type: ignore[arg-type]
    print(f"{seed}: Spencer {spencer:.3f}; " + ", ".join(f"{r} {f:.3f}" for r, f in zip(RULES, found, strict=True)))
    return [factor / spencer - 1 for factor in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=12)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--size", type=float, default=1.0, help="of the elements, in m")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    table = 100 * np.array([departures(seed, options.size) for seed in seeds])
    for rule, column in zip(RULES, table.T, strict=True):
        print(f"{rule}: mean {column.mean():+.1f} %, from {column.min():+.1f} to {column.max():+.1f} %")


if __name__ == "__main__":
    main()
