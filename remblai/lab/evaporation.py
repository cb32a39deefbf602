"""A column of bare soil under the weather: its run, its files, and the surface condition that it gives a section."""

import csv
import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from constitutive.unsaturated.evaporation import humidity_in_soil
from fem.water.atmosphere import Air, Column, Exchange, NoSolution
from remblai.case.reading.overrides import Overrides, apply_overrides
from remblai.case.reading.source import read_source
from remblai.case.schema.timetables import names_a_file
from remblai.errors import InputError
from remblai.io.results.tables import write_table
from remblai.lab.soil_column import ColumnHistory, SoilColumn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SURFACE, PROFILES, PAGE = "surface.csv", "profiles.csv", "evaporation.html"
# How each table begins, by which Remblai knows its own.
_STARTS = {SURFACE: "day,rain (mm/day),evaporation (mm/day),penman", PROFILES: "day,depth (m),suction (kPa),saturation"}


class Evaporation(ColumnHistory):
    def figure(self) -> "Figure":
        """The pictures of the page."""
        from remblai.lab.evaporation_page import panels_of
        from remblai.pictures.panels import draw_panels

        return draw_panels(panels_of(self))

    def write(self, folder: Path) -> Path:
        """Writes surface.csv, which a line's `rain` and `evaporation` can name, profiles.csv and the page."""
        from remblai.lab.evaporation_page import document_of

        check_folder(folder)
        folder.mkdir(parents=True, exist_ok=True)
        day, depth = np.meshgrid(self.times, self.depths, indexing="ij")
        profiles = {"day": day, "depth (m)": depth, "suction (kPa)": self.suction, "saturation": self.saturation}
        profiles |= {"temperature (degC)": self.temperature, "volumetric water content": self.water_content}
        for name, table in ((SURFACE, self.surface), (PROFILES, profiles)):
            text, rows = io.StringIO(), zip(*(column.ravel() for column in table.values()), strict=True)
            csv.writer(text).writerows([table, *((f"{value:.9g}" for value in row) for row in rows)])
            write_table(folder / name, text.getvalue())
        document_of(self, folder.resolve().name).write(folder / PAGE)
        return folder / SURFACE


def check_folder(folder: Path) -> None:
    """Refuses one in which a file of someone else's would be replaced."""
    from remblai.report.document import check_page

    check_page(folder / PAGE)
    for name, start in _STARTS.items():
        if (path := folder / name).exists() and not (path.is_file() and path.read_bytes().startswith(start.encode())):
            raise InputError(f"{path} exists, and Remblai did not write it. Give another folder.")


def run_evaporation(
    column: Mapping[str, Any] | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    overrides: Overrides | None = None,
) -> Evaporation:
    """Follow a column of soil through the weather, from a file or its tables. Bad input raises `InputError`."""
    keys = _load(column, overrides)
    if out is not None:
        check_folder(Path(out))
    result = _run(keys)
    if out is not None:
        result.write(Path(out))
    return result


def _load(column: Mapping[str, Any] | str | os.PathLike[str], overrides: Overrides | None) -> SoilColumn:
    if isinstance(column, Mapping):
        if overrides:
            raise InputError("overrides are for a file; change the tables themselves")
        return SoilColumn.read(column)
    if not (path := Path(column)).is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    data, origin = read_source(path)
    if names_a_file(data.get("weather")):
        data["weather"] = str(path.parent / data["weather"].replace("\\", "/"))
    apply_overrides(data, overrides or (), origin)
    with origin.naming():
        return SoilColumn.read(data)


def _run(keys: SoilColumn) -> Evaporation:
    spells = list(keys.spells())
    first = spells[0][2].temperature if keys.temperature is None else keys.temperature
    column = Column(keys.ground(), first, keys.refinement)
    times, profiles, water = [0.0], [(*column.unknowns.T, column.saturation)], column.water
    sums, message = [], ""
    for start, end, row in spells:
        try:
            weather = Air(row.temperature, row.humidity, row.wind / 86400, row.net_radiation, row.rain or 0.0)
            sums.append(column.advance(end - start, weather))
        except NoSolution:
            message = f"No solution was found after day {start:g}. Check the retention curve, or raise `refinement`."
            break
        times.append(end)
        profiles.append((*column.unknowns.T, column.saturation))
    table = np.reshape(sums, (-1, len(Exchange._fields)))
    total, rates = Exchange(*table.sum(axis=0)), Exchange(*(table.T / np.diff(times)))
    pressure, temperature, saturation = np.swapaxes(profiles, 0, 1)
    potential = np.array([row.evaporation() for _, _, row in spells[: len(sums)]])
    surface = {
        "day": np.array(times[:-1]),
        # What enters the soil, with the dew, so that neither rate is negative.
        "rain (mm/day)": 1e3 * (np.maximum(rates.rain - rates.runoff, 0.0) + np.maximum(-rates.evaporation, 0.0)),
        "evaporation (mm/day)": 1e3 * np.maximum(rates.evaporation, 0.0),
        "penman (mm/day)": 1e3 * potential,
        "runoff (mm/day)": 1e3 * np.maximum(rates.runoff, 0.0),
        "final humidity": humidity_in_soil(-pressure[1:, 0], temperature[1:, 0]),
    }
    lost = {"runoff": total.runoff, "evaporation": total.evaporation, "drainage": total.drainage}
    spent = {"sensible_heat": total.sensible_heat, "latent_heat": total.latent_heat, "stored": total.stored_heat}
    balances = (
        _balance({"rain": total.rain, **lost, "stored": column.water - water}, 1e3),
        _balance({"net_radiation": total.net_radiation, **spent}, 1.0),
    )
    frost = ("The soil falls below 0 degrees, but its water is not allowed to freeze.",) * bool(temperature.min() < 0)
    fields = -pressure, saturation, temperature
    return Evaporation(keys, surface, np.array(times), column.depths, *fields, *balances, frost, message)


def _balance(terms: dict[str, float], factor: float) -> dict[str, float]:
    """The first term is the sum of the others. The error is a share of the largest."""
    given, *taken = terms.values()
    error = abs(given - sum(taken)) / max(*map(abs, terms.values()), 1e-9)
    return {name: factor * float(value) for name, value in terms.items()} | {"error": float(error)}
