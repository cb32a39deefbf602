"""Gives a generated section weather, roots, more of unsaturated soil, and drains that wear. All of it is synthetic."""

from typing import Any

Table = dict[str, Any]

_HALF_YEAR = 182.5
_SEASONS = 4  # of rain and evaporation; each costs steps of its own


def with_weather(case: Table, draw: Any) -> None:
    (_embankment if "fill" in case["regions"] else _dam)(case, draw)


def _embankment(case: Table, draw: Any) -> None:
    filling = case["stages"][1]
    has_crust = draw.chance(0.6)
    if has_crust:
        # A vacuum would draw air through soil that has a retention curve, and is refused.
        case["lines"].pop("membrane", None)
        for stage in case["stages"]:
            stage.get("conditions", {}).pop("membrane", None)
        filling |= {"drains": {"field": {"vacuum": 0}}} if "drains" in case else {}
        curve = {"model": "van_genuchten", "alpha": draw.decades(0.003, 0.05), "n": draw.between(1.2, 1.7)}
        measured = _measured({"retention": curve}, draw)
        for name in {"layer 1", "aged"} & case["materials"].keys():
            case["materials"][name] = _fit_for_a_curve(case["materials"][name]) | measured
        if draw.chance(0.7):
            near = case["regions"]["fill"]["polygon"][1][0] + draw.between(0, 2, 1)
            _plant(case, draw, near, deepest=-case["regions"]["layer 1"]["polygon"][0][1])
    if "drains" in case and draw.chance(0.7):
        capacity = f"{draw.decades(5, 200)} m3/year"
        case["drains"]["field"] |= {"discharge_capacity": capacity, "folding_strain": draw.between(0.05, 0.4)}
    if "drains" in case and not has_crust:
        filling["drains"] = {"field": {"vacuum": draw.between(30, 70, 0)}}
        case["drains"]["field"]["vacuum_half_life"] = draw.decades(20, 700)


def _fit_for_a_curve(soil: Table) -> Table:
    """Soil with a retention curve takes no cv and no profile of weight, and a second weight makes the first dry."""
    weight = soil.get("saturated_unit_weight", soil["unit_weight"])
    if isinstance(weight, dict):
        ((_, weight), _), *_ = weight.values()
    kept = {name: value for name, value in soil.items() if name not in ("saturated_unit_weight", "cv")}
    return {"permeability": "5e-9 m/s"} | kept | {"unit_weight": weight}


def _dam(case: Table, draw: Any) -> None:
    soil = case["materials"]["fill"]
    if "occluded_air" not in soil:
        soil |= _measured(soil, draw)
    if soil["model"] == "barcelona":
        soil |= {"flow_rule": "non_associated"} if draw.chance(0.7) else {}
        if draw.chance(0.7):
            past = round(soil["initial_suction"] * draw.between(1, 1.5))
            soil |= {"kappa_s": 0.005, "lambda_s": draw.between(0.015, 0.04, 3), "s0": past}
    if draw.chance(0.6):
        _plant(case, draw, draw.between(3, 10, 1), deepest=3.0)


def _measured(soil: Table, draw: Any) -> Table:
    """With a main wetting curve, a table of permeability, both or neither."""
    curve, more = soil["retention"], {}
    if draw.chance(0.6):
        wetting = curve | {"alpha": curve["alpha"] * draw.between(1.5, 3)}
        more["hysteresis"] = {"wetting": wetting, "start": draw.one_of("drying", "wetting")}
    if draw.chance(0.5):
        entry, fall = 1 / curve["alpha"], draw.between(1.5, 3.5)
        rows = [[0.1, 0.8], [1, 0.1], [10, 10 ** (-1 - fall)], [50, 10 ** (-1 - 1.7 * fall)]]
        more["relative_permeability"] = [[float(f"{entry * s:.3g}"), float(f"{k:.2g}")] for s, k in rows]
    return soil | more


def _plant(case: Table, draw: Any, near: float, deepest: float) -> None:
    """Roots, which live through a few summers and winters after the last stage."""
    start = sum(stage.get("duration", 0) for stage in case["stages"])

    def by_season(summer: float, winter: float) -> list[list[Any]]:
        return [[start + n * _HALF_YEAR, f"{(summer, winter)[n % 2]} mm/day"] for n in range(_SEASONS)]

    rate = draw.between(0.5, 3, 1)
    roots = {"x": [near, near + draw.between(3, 8, 1)], "depth": draw.between(0.5, deepest, 1)}
    roots |= {"transpiration": draw.one_of(by_season(rate, 0), by_season(rate, 0), f"{rate / 10:g} mm/day")}
    case["roots"] = {"tree": roots | {"distribution": draw.one_of("linear", "uniform")}}
    climate = {"rain": by_season(0.5, draw.between(1.5, 4, 1)), "evaporation": by_season(draw.between(1, 2.5, 1), 0.3)}
    seasons = {"name": "seasons", "kind": "consolidation", "duration": _SEASONS * _HALF_YEAR}
    case["stages"].append(seasons | ({"conditions": {"surface": climate}} if draw.chance(0.6) else {}))
