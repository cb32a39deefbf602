"""A column of bare soil under the weather: its file, and what is found in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from constitutive.unsaturated.evaporation import humidity_in_soil
from fem.water.atmosphere import Ground
from remblai.case.schema.table import Table, key
from remblai.case.schema.timetables import Weather, check_order, read_weather
from remblai.case.schema.values import Date, Duration, Length, Number, days_between
from remblai.errors import InputError, Problem
from remblai.lab.materials import LabMaterial, has_curve

_LONGEST_ROW = 1.0  # days, in the results


class Heat(Table):
    """The thermal conductivity goes from its dry to its saturated value with the root of the saturation."""

    dry_conductivity: Number = key("In W/m per degree.", 0.25, gt=0, lt=10)
    saturated_conductivity: Number = key("In W/m per degree.", 1.5, gt=0, lt=10)
    grain_capacity: Number = key("Heat capacity of the minerals, in MJ/m3 per degree.", 2.0, gt=0, lt=10)


class SoilColumn(Table):
    """A file for `remblai evaporation`."""

    material: LabMaterial = key("`[material]`, with the keys of a case's. It needs `retention` and `permeability`.")
    depth: Length = key("Of the column.", ge=0.01, le=100)
    duration: Duration = key("From day 0.", gt=0, le=36600)
    weather: Annotated[tuple[Weather, ...], BeforeValidator(read_weather)] = key("Rows, or a file, as on a line.")
    start: Date | None = key("The date of day 0, if the weather has dates.", None)
    water_table: Length | None = key("Its depth, which is held. Without it the base is closed.", None, ge=0)
    temperature: Number | None = key("Of the soil at the start; by default the air's.", None, ge=0, le=60)
    heat: Heat = key("`[heat]`", Heat())
    refinement: Number = key("2 halves the cells and the time steps.", 1.0, ge=0.5, le=16)

    def problems(self) -> Iterator[Problem]:
        for name in ("retention",) * (not has_curve(self.material)) + ("permeability",) * (not self.material.permeable):
            yield Problem(("material", name), "missing; the flow of water in the column needs it")
        if self.water_table is None and not self.material.given("initial_suction", "water_content"):
            yield Problem(("water_table",), "missing; give it, or give the material an initial_suction")
        try:
            check_order([row.time for row in self.weather])
        except InputError as error:
            yield from (Problem(("weather", *problem.key), problem.message) for problem in error.problems)
        if not self.weather:
            yield Problem(("weather",), "has no rows; add some")
        elif any(isinstance(row.time, date) for row in self.weather) and self.start is None:
            yield Problem(("start",), "missing; the weather has dates, so give the date of day 0")
        elif (first := self.days()[0]) > 0:
            yield Problem(("weather",), f"starts on day {first:g}; give a row for day 0 or before")

    def days(self) -> list[float]:
        times = (row.time for row in self.weather)
        return [days_between(self.start or time, time) if isinstance(time, date) else time for time in times]

    def ground(self) -> Ground:
        soil, heat = self.material.soil("soil"), self.heat
        assert soil.unsaturated and soil.permeability and soil.permeability.vertical
        conductivity = heat.dry_conductivity, heat.saturated_conductivity
        flow = soil.permeability.vertical
        return Ground(soil.unsaturated, flow, self.depth, self.water_table, conductivity, heat.grain_capacity)

    def spells(self) -> Iterator[tuple[float, float, Weather]]:
        """The start and end of each row of the results, with its weather."""
        ends = np.clip([*self.days(), math.inf], 0.0, self.duration)
        for (first, last), row in zip(pairwise(ends), self.weather, strict=True):
            for start, end in pairwise(np.linspace(first, last, math.ceil((last - first) / _LONGEST_ROW - 1e-9) + 1)):
                yield float(start), float(end), row


@dataclass(frozen=True)
class ColumnHistory:
    """Each row of `surface` holds mean rates from its `day` on. Profiles are (times, depths), from day 0."""

    keys: SoilColumn
    surface: dict[str, np.ndarray]  # by the headings of surface.csv
    times: np.ndarray
    depths: np.ndarray
    suction: np.ndarray
    saturation: np.ndarray
    temperature: np.ndarray
    water_balance: dict[str, float]  # in mm
    energy_balance: dict[str, float]  # in MJ/m2
    warnings: tuple[str, ...] = ()
    message: str = ""  # why it stopped early, if it did

    @property
    def water_content(self) -> np.ndarray:
        """By volume."""
        voids = self.keys.ground().soil.void_ratio
        return self.saturation * voids / (1.0 + voids)

    @property
    def surface_humidity(self) -> np.ndarray:
        """At each of the `times`."""
        return humidity_in_soil(self.suction[:, 0], self.temperature[:, 0])
