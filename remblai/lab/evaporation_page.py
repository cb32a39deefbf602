"""The pictures and the page of a column of soil under the weather."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from remblai.case.translation.inputs import table_of
from remblai.lab.soil_column import ColumnHistory
from remblai.pictures.panels import Mover, Panel, Stroke
from remblai.pictures.style import CURVES, INK, MUTED, WATER
from remblai.report.document import Block, Caution, Document, Part
from remblai.report.slider import MOMENTS, slider
from remblai.report.subject import Table

_TIME, _DEPTH = "Time (days)", "Depth (m)"
_ACTUAL, _RUNOFF = CURVES[1], CURVES[5]
# Profiles crowd at the start, when the surface changes fastest: each is at this share of the duration.
_PROFILES = {0.0: MUTED, 0.1: CURVES[0], 0.25: CURVES[2], 0.5: CURVES[4], 1.0: CURVES[6]}
_CRUST = 0.05  # m; in a picture of the whole column, a dry crust is thinner than a line
_LEAST_SUCTION = 0.1  # kPa, on a logarithmic axis
_STATE = ("void_ratio", "dry_density", "water_content", "initial_suction")
_USED = (*_STATE, "retention", "hysteresis", "occluded_air", "permeability", "relative_permeability")
_RATES = (
    "The potential evaporation is Penman's, for a wet surface under the same weather. Warm soil that gives back its "
    "heat may evaporate more than that. Rates are means over a row of the weather, and over a day at most. Dew counts "
    "with the rain that enters."
)


def panels_of(column: ColumnHistory) -> list[Panel]:
    """With no moving parts."""
    return [replace(panel, movers=()) for panel in (*_in_time(column), *_profiles(column, np.zeros(1, int)))]


def document_of(column: ColumnHistory, title: str) -> Document:
    moments = np.unique(np.linspace(0, len(column.times) - 1, MOMENTS).round().astype(int))
    captions = [_caption(column, moment) for moment in moments]
    alerts: list[Block] = [Caution(text) for text in (*column.message.splitlines(), *column.warnings)]
    pictures = slider([*_in_time(column, moments), *_profiles(column, moments)], captions, "Time")
    parts = [
        Part("Evaporation and profiles", [*alerts, pictures, _RATES]),
        Part("Balances", balance_tables(column)),
        Part("Inputs", list(_inputs(column))),
    ]
    keys = column.keys
    base = "a closed base" if keys.water_table is None else f"the water table held at a depth of {keys.water_table:g} m"
    lead = f"{keys.depth:g} m of bare soil, with {base}. Day 0 is {keys.start or 'the start'}."
    return Document("Evaporation from a column of soil", title, lead, parts)


def balance_tables(column: ColumnHistory) -> list[Table]:
    tables = []
    for title, unit, balance in (("Water", "mm", column.water_balance), ("Energy", "MJ/m²", column.energy_balance)):
        rows = [[name.replace("_", " "), f"{value:z.1f}"] for name, value in balance.items() if name != "error"]
        rows.append(["out of balance", f"{100 * balance['error']:.3f} %"])
        tables.append(Table([(title, ""), ("over the whole time", unit)], rows))
    return tables


def _in_time(column: ColumnHistory, moments: np.ndarray | None = None) -> list[Panel]:
    times, shown = column.times, slice(-1, None) if moments is None else moments
    rain, actual, potential, runoff = (
        column.surface[f"{name} (mm/day)"] for name in ("rain", "evaporation", "penman", "runoff")
    )

    def steps(rates: np.ndarray, colour: str, label: str) -> Stroke:
        return Stroke(np.repeat(times, 2)[1:-1], np.repeat(rates, 2), colour, label)

    def total(rates: np.ndarray, colour: str, label: str) -> Stroke:
        return Stroke(times, np.append(0.0, np.cumsum(rates * np.diff(times))), colour, label)

    def dot(stroke: Stroke) -> list[Mover]:
        return [Mover(np.column_stack([stroke.x, stroke.y])[shown, None], stroke.colour)]

    rates = [steps(potential, MUTED, "Potential")._replace(style="dashed"), steps(actual, _ACTUAL, "Actual")]
    totals = [total(potential, MUTED, "Potential")._replace(style="dashed"), total(actual, _ACTUAL, "Actual")]
    for values, colour, label in ((rain, WATER, "Rain that enters"), (runoff, _RUNOFF, "Runoff")):
        totals += [total(values, colour, label)] * bool(values.max(initial=0.0) > 1e-3)
    weather = [row for _, _, row in column.keys.spells()][: len(actual)]
    warmth = Stroke(times, column.temperature[:, 0], _ACTUAL, "Surface of the soil")
    humidity = Stroke(times, 100 * column.surface_humidity, _ACTUAL, "Surface of the soil")
    air_warmth = steps(np.array([row.temperature for row in weather]), MUTED, "Air")._replace(style="dashed")
    air_humidity = steps(np.array([100 * row.humidity for row in weather]), MUTED, "Air")._replace(style="dashed")
    return [
        Panel("Rate of evaporation", (_TIME, "Evaporation (mm/day)"), rates, holds=[(0.0, 0.0)]),
        Panel("Total evaporation", (_TIME, "Water since day 0 (mm)"), totals, dot(totals[1])),
        Panel("Humidity at the surface", (_TIME, "Relative humidity (%)"), [air_humidity, humidity], dot(humidity)),
        Panel("Temperature at the surface", (_TIME, "Temperature (°C)"), [air_warmth, warmth], dot(warmth)),
    ]


def _profiles(column: ColumnHistory, moments: np.ndarray) -> list[Panel]:
    times, water = column.times, "Volumetric water content (%)"
    stills = {int(np.abs(times - share * times[-1]).argmin()): colour for share, colour in _PROFILES.items()}

    def panel(title: str, label: str, values: np.ndarray, nodes: int | None = None) -> Panel:
        depths, values = column.depths[:nodes], values[:, :nodes]
        strokes = [Stroke(values[row], depths, colour, f"Day {times[row]:.4g}") for row, colour in stills.items()]
        moving = Mover(np.stack(np.broadcast_arrays(values[moments], depths), axis=-1), INK)
        return Panel(title, (label, _DEPTH), strokes, [moving], downward=True)

    crust = int(np.searchsorted(column.depths, _CRUST)) + 1
    suction = np.where(column.suction >= _LEAST_SUCTION, column.suction, np.nan)
    return [
        panel("Water content", water, 100 * column.water_content),
        *[panel("Water content near the surface", water, 100 * column.water_content, crust)]
        * (column.keys.depth > 2 * _CRUST),
        panel("Temperature", "Temperature (°C)", column.temperature),
        *[replace(panel("Suction", "Suction (kPa)", suction), logarithmic=True)] * bool(np.isfinite(suction).any()),
    ]


def _caption(column: ColumnHistory, row: int) -> str:
    return (
        f"Day {column.times[row]:.4g}, in black. At the surface: suction {max(column.suction[row, 0], 0):,.0f} kPa, "
        f"water content {100 * column.water_content[row, 0]:.1f} %, {column.temperature[row, 0]:z.1f} °C"
    )


def _inputs(column: ColumnHistory) -> Iterator[Table]:
    """Of the material, only what the column uses."""
    keys = column.keys
    own = [row for row in table_of("", keys).rows if not row.name.startswith(("material", "weather"))]
    soil = table_of("", keys.material, keys.material.derived_phases()).rows
    for caption, rows in (("Column", own), ("Material", [row for row in soil if row.name.startswith(_USED)])):
        cells = [[row.name, f"{row.value} {row.unit}".strip(), row.note or row.origin] for row in rows]
        yield Table([("key", ""), ("value", ""), ("from", "")], cells, caption, text_columns=3)
