"""Seeded, synthetic embankments and dams of the kind that engineers draw."""

from typing import Any

import numpy as np

from benchmarks.hardening_sections import with_hardening_soil
from benchmarks.section_profiles import with_profiles
from benchmarks.section_weather import with_weather

Table = dict[str, Any]

# From this seed on, sections also draw S-CLAY1, Hardening Soil, profiles and sheets. Tests name some lower seeds.
ALL_FEATURES = 1000
# From this one on, also hysteresis, roots, tables of permeability, Barcelona's options and drains that fold or leak.
WITH_WEATHER = 2000


class Draw:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def between(self, low: float, high: float, digits: int = 2) -> float:
        return round(float(self._random.uniform(low, high)), digits)

    def decades(self, low: float, high: float) -> float:
        return float(f"{10 ** self._random.uniform(np.log10(low), np.log10(high)):.2g}")

    def one_of(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def chance(self, share: float) -> bool:
        return bool(self._random.random() < share)


def section(seed: int) -> Table:
    """The tables of a case. One in four is a dam."""
    draw = Draw(seed)
    case = _dam(draw) if seed % 4 == 3 else _with_site_works(_embankment(draw), draw)
    case = _with_more_laws(case, draw) if seed >= ALL_FEATURES else case
    if seed >= WITH_WEATHER:
        with_weather(case, draw)
    return {"title": f"Synthetic section {seed}"} | case


def _box(left: float, bottom: float, right: float, top: float) -> list[list[float]]:
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def _sand(draw: Draw) -> Table:
    phi = draw.between(30, 38, 0)
    strength = {"c": draw.one_of(0.5, 1, 2, 5), "phi": phi, "psi": draw.one_of(0, phi - 30)}
    weights = {"unit_weight": draw.between(17, 19), "saturated_unit_weight": draw.between(19.5, 21)}
    return {"model": "mohr_coulomb", "E": draw.decades(8e3, 6e4), "nu": 0.3} | strength | weights


def _clay(draw: Draw) -> Table:
    model = draw.one_of("mohr_coulomb", "soft_soil", "soft_soil", "soft_soil_creep", "modified_cam_clay")
    slope, voids, phi = draw.between(0.04, 0.22, 3), draw.between(0.9, 3), draw.between(20, 32, 0)
    soil = {"model": model, "unit_weight": draw.between(11.5, 18), "void_ratio": voids + 8 * slope}
    vertical = draw.decades(2e-10, 5e-8)
    soil |= {"permeability": [f"{vertical * draw.one_of(1, 2, 3):.2g} m/s", f"{vertical} m/s"]}
    soil |= {"ck": voids / 2} if draw.chance(0.4) else {}
    if model == "mohr_coulomb":
        return soil | {"E": draw.decades(800, 8000), "nu": 0.33, "c": draw.between(2, 12), "phi": phi}
    soil |= {"nu": draw.one_of(0.15, 0.2, 0.3), "POP": draw.between(8, 50, 0)}
    swelling = slope * draw.between(0.1, 0.25)
    if model == "modified_cam_clay":
        sine, volume = np.sin(np.radians(phi)), 1 + soil["void_ratio"]
        return soil | {"lambda": slope * volume, "kappa": swelling * volume, "M": float(6 * sine / (3 - sine))}
    soil |= {"lambda_star": slope, "kappa_star": swelling, "c": draw.between(1, 8), "phi": phi}
    return soil | ({"mu_star": slope * draw.between(0.03, 0.07)} if model == "soft_soil_creep" else {})


def _embankment(draw: Draw) -> Table:
    height, crest = draw.between(1.5, 6, 1), draw.between(4, 15, 1)
    toe = round(crest + height * draw.between(2, 3.5), 1)
    levels = np.round(-np.cumsum([0, *(draw.between(1.5, 6) for _ in range(draw.one_of(1, 2, 2, 3)))]), 2).tolist()
    width = toe - 2 * levels[-1] + 8
    materials, regions = {"fill": _sand(draw)}, {}
    for number in range(1, len(levels)):
        name = f"layer {number}"
        materials[name] = _sand(draw) if number > 1 and draw.chance(0.25) else _clay(draw)
        regions[name] = {"material": name, "polygon": _box(0, levels[number], width, levels[number - 1])}
    outline = [[0, 0], [toe, 0], [crest, height], [0, height]]
    regions["fill"] = {"material": "fill", "polygon": outline, "lifts": draw.one_of(1, 2, 3, 5)}
    elements = draw.one_of(150, 150, 300, 300, 800)
    order = 4 if elements == 150 and draw.chance(0.2) else 2
    creeps = any(soil["model"] == "soft_soil_creep" for soil in materials.values())
    kind = draw.one_of("consolidation", "consolidation", "consolidation", "drained", "undrained")
    fill: Table = {
        "name": "fill",
        "kind": kind,
        "place": ["fill"],
        "placement": draw.one_of(*["thickness"] * 3, "level"),
    }
    fill |= {"duration": draw.decades(20, 500)} if kind == "consolidation" or creeps else {}
    case: Table = {
        "materials": materials,
        "regions": regions,
        "lines": {"road": {"points": [[0, height], [crest - 1, height]]}},
    }
    if kind == "consolidation" and draw.chance(0.5):
        zone = _box(0, levels[-1] * draw.one_of(0.7, 1), toe, 0)
        case["drains"] = {
            "field": {"polygon": zone, "spacing": draw.between(1, 2.5), "pattern": "triangle", "diameter": 0.06}
        }
        fill["drains"] = {"field": {"vacuum": draw.one_of(0, 0, 40)}}
    traffic = {"conditions": {"road": {"pressure": draw.between(5, 20, 0)}}, "ramp": draw.one_of(0, 10)}
    return case | {
        "analysis": {"large_strain": draw.chance(0.5), "geometry": draw.one_of(*["plane_strain"] * 9, "axisymmetric")},
        "mesh": {"size": round(float(np.sqrt(2.3 * width * -levels[-1] / elements)), 2), "order": order},
        "water": {"level": draw.one_of(0, 0, -0.5, -1, 0.5)},
        "stages": [
            {"name": "initial", "kind": draw.one_of("k0", "k0", "k0", "gravity")},
            fill,
            {"name": "rest", "kind": "consolidation", "duration": draw.decades(30, 1000)},
            {"name": "service", "kind": "consolidation", "duration": draw.decades(300, 10000)} | traffic,
        ],
    }


def _with_site_works(case: Table, draw: Draw) -> Table:
    for share, add in ((0.3, _crust), (0.35, _aquifer), (0.2, _ditch), (0.2, _swap), (0.25, _membrane), (0.2, _flood)):
        if draw.chance(share):
            add(case, draw)
    return case


def _with_more_laws(case: Table, draw: Draw) -> Table:
    if draw.chance(0.4):
        case["materials"] = {name: _anisotropic(soil, draw) for name, soil in case["materials"].items()}
    if draw.chance(0.35):
        case = with_hardening_soil(case, small_strain=draw.chance(0.4))
    for share, add in (
        ((0.4, with_profiles), (0.3, add_sheet), (0.3, _uneven_traffic)) if "fill" in case["regions"] else ()
    ):
        if draw.chance(share):
            add(case, draw)
    return case


def _anisotropic(soil: Table, draw: Draw) -> Table:
    """S-CLAY1 in place of a soft soil, with its slopes, and bonded in four cases of ten."""
    if "lambda_star" not in soil:
        return soil
    volume = 1 + soil["void_ratio"]
    slopes = {name: soil[f"{name}_star"] * volume for name in ("lambda", "kappa")}
    kept = {name: value for name, value in soil.items() if name not in ("c", "lambda_star", "kappa_star")}
    return kept | {"model": "sclay1"} | slopes | ({"sensitivity": draw.between(2, 10, 1)} if draw.chance(0.4) else {})


def add_sheet(case: Table, draw: Draw) -> None:
    """On the ground under the fill, or just inside the fill; bonded or free to slip."""
    _, (toe, _), (crest, height), _ = case["regions"]["fill"]["polygon"]
    level, stiffness = draw.one_of(0, 0, 0.3), draw.decades(500, 10000)
    end = round(toe - (toe - crest) * level / height - draw.one_of(0, 0.5, 1), 3)
    sheet = {"points": [[0, level], [end, level]], "EA": stiffness, "strength": stiffness / draw.one_of(10, 20)}
    sheet |= {"interface": draw.between(0.6, 1)} if draw.chance(0.75) else {}
    case["reinforcement"] = {"basal": sheet | ({"creep": 0.1} if draw.chance(0.25) else {})}
    case["stages"][1]["install"] = ["basal"]


def _uneven_traffic(case: Table, draw: Draw) -> None:
    for stage in case["stages"]:
        if pressure := stage.get("conditions", {}).get("road", {}).get("pressure"):
            stage["conditions"]["road"] = draw.one_of({"pressure": [pressure, 0]}, {"line_load": 2 * pressure})


def _crust(case: Table, draw: Draw) -> None:
    """The top layer is lighter above the water table, and is given by its cv."""
    soil = case["materials"]["layer 1"]
    soil |= {
        "saturated_unit_weight": soil["unit_weight"] + draw.between(0.5, 2),
        "cv": f"{draw.decades(1, 20)} m2/year",
    }
    del soil["permeability"]
    soil.pop("ck", None)


def _aquifer(case: Table, draw: Draw) -> None:
    """Sand under it all, artesian by up to a third of what would lift the ground, or pumped down."""
    layers = [name for name in case["regions"] if name != "fill"]
    (_, base), (width, _), *_ = case["regions"][layers[-1]]["polygon"]
    if not {"permeability", "cv"} & case["materials"][layers[-1]].keys():
        return
    lightest = min(case["materials"][name]["unit_weight"] for name in layers)
    lifting = -base * (lightest - 9.81) / 9.81
    head = round(case["water"]["level"] + draw.one_of(0.33, 0.2, -0.2) * min(lifting, 6), 2)
    case["materials"]["aquifer"] = _sand(draw) | draw.one_of({}, {"permeability": "1e-4 m/s"})
    case["regions"]["aquifer"] = {"material": "aquifer", "polygon": _box(0, base - 2, width, base), "head": head}
    if draw.chance(0.4):
        case["stages"][-1]["heads"] = {"aquifer": head - draw.between(0.5, 2)}


def _ditch(case: Table, draw: Draw) -> None:
    """Dug beyond the toe, once the fill has rested."""
    outline, depth = case["regions"]["layer 1"]["polygon"], draw.between(0.4, 0.9, 1)
    near = round(case["regions"]["fill"]["polygon"][1][0] + 3, 1)
    bed = [[near + 5, 0], [near + 3, -depth], [near + 2, -depth], [near, 0]]
    case["regions"]["layer 1"]["polygon"] = [*outline[:3], *bed, outline[3]]
    case["regions"]["ditch"] = {"material": "layer 1", "polygon": bed}
    case["stages"].insert(3, {"name": "ditch", "kind": "consolidation", "duration": 10, "remove": ["ditch"]})


def _swap(case: Table, draw: Draw) -> None:
    """The top layer is taken to have become less permeable in service."""
    soil = {name: value for name, value in case["materials"]["layer 1"].items() if name != "cv"}
    case["materials"]["aged"] = soil | {"permeability": f"{draw.decades(1e-10, 1e-9)} m/s"}
    case["stages"][-1]["materials"] = {"layer 1": "aged"}


def _membrane(case: Table, draw: Draw) -> None:
    """A vacuum under the fill, which ends with the rest."""
    fill = case["stages"][1]
    if fill["kind"] == "consolidation":
        case["lines"]["membrane"] = {"points": [[0, 0], [case["regions"]["fill"]["polygon"][2][0], 0]]}
        fill["conditions"] = {"membrane": {"pore_pressure": -draw.between(20, 60, 0)}}
        case["stages"][-1]["conditions"]["membrane"] = {}


def _flood(case: Table, draw: Draw) -> None:
    level = case["water"]["level"] + draw.between(0.5, 1.5, 1)
    case["stages"].append({"name": "flood", "kind": "consolidation", "duration": 20, "ramp": 3, "water_level": level})


def _compacted(draw: Draw) -> Table:
    model = draw.one_of("mohr_coulomb", "modified_cam_clay", "barcelona", "hyperbolic")
    retention = {"model": "van_genuchten", "alpha": draw.decades(0.005, 0.05), "n": draw.between(1.25, 1.8)}
    soil = {"model": model, "dry_density": draw.between(16, 18), "initial_suction": draw.decades(30, 400)}
    soil |= {"retention": retention, "permeability": f"{draw.decades(5e-10, 1e-7)} m/s"}
    soil |= {"occluded_air": {"saturation": 0.96}} if draw.chance(0.4) else {}
    strength = {"c": draw.between(5, 20), "phi": draw.between(26, 34, 0)}
    if model == "mohr_coulomb":
        return soil | strength | {"E": draw.decades(1e4, 5e4), "nu": 0.3} | draw.one_of({}, {"phi_b": 15})
    if model == "hyperbolic":
        return soil | strength | {"K": draw.between(100, 300, 0), "n": 0.45, "phi_b": 14}
    soil |= {"lambda": draw.between(0.05, 0.1, 3), "kappa": 0.01, "M": draw.between(1.1, 1.35), "nu": 0.3}
    soil |= {"preconsolidation": draw.between(150, 400, 0), "pressure_floor": 20}
    return soil | ({"r": 0.7, "beta": 0.01, "reference_stress": 20, "k": 0.6} if model == "barcelona" else {})


def _dam(draw: Draw) -> Table:
    height = draw.between(6, 25, 0)
    heel, toe = round(-3 - height * draw.between(2.8, 3.5), 1), round(3 + height * draw.between(2.3, 3), 1)
    left, right = heel - height, toe + height
    ground = {"model": "mohr_coulomb", "unit_weight": 20, "E": draw.decades(3e4, 3e5), "nu": 0.3, "c": 25, "phi": 32}
    outline = [[heel, 0], [toe, 0], [3, height], [-3, height]]
    drain = {"blanket": {"flow": "seepage"}} if draw.chance(0.7) else {}

    def pool(name: str, share: float, **timing: Any) -> Table:
        level = {"upstream": {"reservoir": round(share * height, 1)}}
        return {"name": name, "kind": "consolidation", "conditions": level} | timing

    return {
        "mesh": {"size": round(height / draw.one_of(3, 4, 6), 2)},
        "water": {"level": 0},
        "materials": {"fill": _compacted(draw), "ground": ground | {"permeability": f"{draw.decades(1e-9, 1e-6)} m/s"}},
        "regions": {
            "ground": {"material": "ground", "polygon": _box(left, -height / 2, right, 0), "size": height / 2},
            "dam": {"material": "fill", "polygon": outline, "lifts": draw.one_of(3, 4, 6)},
        },
        "lines": {
            "upstream": {"points": [[left, 0], [heel, 0], [-3, height]]},
            "blanket": {"points": [[round(toe / 3, 1), 0], [toe, 0]]},
        },
        "stages": [
            {"name": "initial", "kind": "k0"},
            {
                "name": "fill",
                "kind": "consolidation",
                "duration": draw.decades(100, 700),
                "place": ["dam"],
                "conditions": drain,
            },
            pool("impounding", 0.85, duration=draw.decades(60, 400)),
            {"name": "steady", "kind": "seepage"}
            if draw.chance(0.4)
            else {"name": "years", "kind": "consolidation", "duration": 7000},
            pool("drawdown", draw.between(0.3, 0.6), duration=draw.decades(20, 200)),
        ],
    }
