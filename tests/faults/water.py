"""What the tests of water share. Unless a test says otherwise, 100 kPa settles its 10 m column by 1 m."""

import numpy as np

from tests.verification.cases import (
    SATURATED,
    WATER,
    box,
    clay,
    column,
    elastic,
    piezometer,
    reading,
    region,
    soft_soil,
)

LONG = {"duration": 1e5, "ramp": 1}
DRAINS = {"field": {"polygon": box(0, -10, 1, 0), "spacing": 1.5, "pattern": "square", "diameter": 0.05}}
ON = {"field": {"vacuum": 0}}
SAND = {"materials": {"sand": elastic(1e9, unit_weight=20)}}
BLANKET = SAND | {"regions": {"fill": region("sand", 0, 0, 1, 0.5)}}
SOILS = {
    "permeability": clay(),
    "cv": soft_soil(unit_weight=16, c=2, OCR=1.3, cv="1.5 m2/year"),
    "ck": soft_soil(unit_weight=15, saturated_unit_weight=17, OCR=1.3, void_ratio=2, ck=1, permeability="1e-9 m/s"),
}
FLOODS = {
    "water_level": {"water_level": 3},
    "reservoir": {"conditions": {"surface": {"reservoir": 3}}},
    "head": {"conditions": {"surface": {"head": 3}}},
    "pore_pressure": {"conditions": {"surface": {"pore_pressure": 3 * WATER}}},
    "head and pressure": {"conditions": {"surface": {"head": 3, "pressure": 3 * WATER}}},
    "series": {"conditions": {"surface": {"reservoir": [[0, 0], [1, 3]]}}},
}


def water(level):
    return SATURATED | {"level": level}


def over_aquifer(soil=None, head=1.5, level=-1, sand=None, **tables):
    """The column on 2 m of sand that has its own head."""
    tables = column(soil or clay(), water=water(level), **tables)
    tables["materials"]["aquifer"] = sand or elastic(1e9)
    tables["regions"]["aquifer"] = region("aquifer", 0, -12, 1, -10) | ({} if head is None else {"head": head})
    tables["instruments"] |= {"table": piezometer(0.5, level), "sand": piezometer(0.5, -11)}
    return tables


def pressure(results, name, number=-1):
    return reading(results, name, "pore_pressure", number)


def excess(results, number=-1):
    return np.abs(results.fields(number)["excess_pore_pressure"]).max()


def warned(results, words):
    return any(words in warning for warning in results.warnings)
