"""Conditions that follow time: a reservoir's level, rain, evaporation and the weather, as rows or in a file."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from constitutive.unsaturated.evaporation import penman
from fem.model.problem import Head
from fem.model.series import Series
from remblai.case.schema import units
from remblai.case.schema.table import Table, key
from remblai.case.schema.units import Dimension, convert, factor_of, shown
from remblai.case.schema.values import Flux, Moment, Number, as_list, days_between, moment, read_level
from remblai.errors import InputError, Problem, refusal
from remblai.sheets import Sheet, read_sheet

Rows = tuple[tuple[float | date, float], ...]

_FILE = re.compile(r".*\.(csv|txt|tsv|dat|xlsx)", re.IGNORECASE)
_WEATHER = {"temperature": "degC", "humidity": "%", "wind": "m/s", "net_radiation": "MJ/m2/day", "rain": "mm/day"}
_RAIN = ("rain", "rainfall", "precipitation")  # the column is optional, so another name would go unnoticed
_PLAIN_UNITS = {
    "temperature": dict.fromkeys(("", "c", "°c", "degc"), 1.0),
    "humidity": {"": 1.0, "%": 0.01},
    "net_radiation": {"mj/m2/day": 1.0, "mj/m2/d": 1.0, "w/m2": 0.0864},
}


def names_a_file(value: object) -> bool:
    return isinstance(value, Path) or (isinstance(value, str) and _FILE.fullmatch(value.strip()) is not None)


def _read(dimension: Dimension, columns: tuple[str, ...], value: object) -> float | Rows:
    if names_a_file(value):
        value = _rows_of_file(Path(str(value)), dimension, columns)
    rows = as_list(value)
    if rows is None:
        return _amount(value, dimension)
    if not rows:
        raise InputError("has no rows; add some, or remove it")
    found = []
    for number, row in enumerate(rows):
        pair = as_list(row)
        try:
            if pair is None or len(pair) != 2:
                raise InputError(f"must be a pair [time or date, value], not {shown(row)}")
            found.append((moment(pair[0]), _amount(pair[1], dimension)))
        except InputError as error:
            raise refusal((number,), str(error)) from None
    check_order([time for time, _ in found])
    return tuple(found)


def _amount(value: object, dimension: Dimension) -> float:
    amount = convert(value, dimension)
    if dimension is units.VELOCITY and amount < 0:
        raise InputError(f"must be 0 or more, not {shown(value)}; rain and evaporation each have their own key")
    return amount


def check_order(times: Sequence[float | date]) -> None:
    for number, (earlier, later) in enumerate(pairwise(times), 1):
        if isinstance(earlier, date) and isinstance(later, date):
            gap = days_between(earlier, later)
        elif isinstance(earlier, date) or isinstance(later, date):
            raise refusal((number,), "dates and days are mixed; use one kind throughout")
        else:
            gap = later - earlier
        if gap <= 0:
            raise refusal((number,), f"{later} is not after the row before it, {earlier}; put the rows in order")


def _rows_of_file(path: Path, dimension: Dimension, columns: tuple[str, ...]) -> list[tuple[Any, str]]:
    sheet = _sheet(path, lambda names: any(name in names for name in columns), " or ".join(columns))
    column = next(i for i, heading in enumerate(sheet.headings) if heading.name in columns)
    factor = _factor(sheet, column, partial(factor_of, dimension=dimension), "mm/day" if dimension.needs_unit else "")
    return [(time, f"{number * factor!r} {dimension.unit}") for time, (number,) in _complete_rows(sheet, [column])]


def _sheet(path: Path, has_values: Callable[[list[str]], bool], wanted: str) -> Sheet:
    return read_sheet(
        path, lambda names: bool({"date", "day"} & set(names)) and has_values(names), f"date (or day) and {wanted}"
    )


def _factor(sheet: Sheet, column: int, of_unit: Callable[[str], float], example: str) -> float:
    """With an `example`, the heading must give a unit."""
    name, unit = sheet.headings[column].name, sheet.headings[column].note
    if not unit and example:
        raise InputError(f'{sheet.place}: the heading of {name} needs its unit, as in "{name} ({example})"')
    try:
        return of_unit(unit) if unit else 1.0
    except InputError as error:
        raise InputError(f"{sheet.place}: in the heading of {name}, {error}") from None


def _complete_rows(sheet: Sheet, columns: list[int]) -> Iterator[tuple[Any, list[float]]]:
    names = [heading.name for heading in sheet.headings]
    when = names.index("date" if "date" in names else "day")
    times: Sequence[Any] = sheet.dates(when) if "date" in names else sheet.numbers(when)
    in_days = 1.0 if "date" in names else _factor(sheet, when, partial(factor_of, dimension=units.TIME), "")
    for row, time, *numbers in zip(sheet.rows, times, *map(sheet.numbers, columns), strict=True):
        cells = [time, *numbers]
        if None not in cells:
            yield (time if "date" in names else time * in_days), numbers
        elif any(cell is not None for cell in cells):
            raise sheet.error(row, [when, *columns][cells.index(None)], "is empty; give a value, or remove the row")


def _timetable(dimension: Dimension, *columns: str) -> tuple[Any, ...]:
    def write(value: float | Rows) -> Any:
        if isinstance(value, tuple):
            return [[time, write(amount)] for time, amount in value]
        return f"{value!r} {dimension.unit}" if dimension.needs_unit else value

    schema = WithJsonSchema({"type": ["number", "string", "array"]})
    return BeforeValidator(partial(_read, dimension, columns)), PlainSerializer(write), schema, dimension


Levels = Annotated[float | Rows, *_timetable(units.LENGTH, "level", "reservoir", "head")]
Rain = Annotated[float | Rows, *_timetable(units.VELOCITY, "rain")]
Evaporation = Annotated[float | Rows, *_timetable(units.VELOCITY, "evaporation")]
Transpiration = Annotated[float | Rows, *_timetable(units.VELOCITY, "transpiration")]


class Polyline(tuple[tuple[float, float], ...]):
    """A level along x, where plain rows would be a series in time."""


def _read_head(value: object) -> float | Rows:
    if isinstance(value, Polyline):
        return value
    if not isinstance(value, dict):
        return _read(units.LENGTH, ("level", "reservoir", "head"), value)
    if list(value) != ["polyline"] or as_list(value["polyline"]) is None:
        raise InputError("must be a height, a series [[time, height], ...] or { polyline = [[x, y], ...] }")
    return Polyline(read_level(value["polyline"]))  # type: ignore[arg-type]


def _write_head(value: float | Rows) -> Any:
    rows = [list(row) for row in value] if isinstance(value, tuple) else value
    return {"polyline": rows} if isinstance(value, Polyline) else rows


Heads = Annotated[
    float | Rows,
    PlainValidator(_read_head),
    PlainSerializer(_write_head),
    WithJsonSchema({"type": ["number", "string", "array", "object"]}),
    units.LENGTH,
]


class Weather(Table):
    """One row of `weather`. It holds until the next, and gives Penman's evaporation."""

    _MOST_WIND: ClassVar[float] = 60 * 86400.0

    time: Moment = key("A case time or a date.")
    temperature: Number = key("Of the air, in degrees Celsius.", ge=-40, le=60)
    humidity: Number = key('Relative: 0.7 or `"70 %"`.', ge=0, le=1)
    wind: Flux = key('Speed 2 m above the ground, with a unit: `"2 m/s"`.')
    net_radiation: Number = key("In MJ/m2 a day.", ge=-10, le=40)
    rain: Flux | None = key("With a unit.", None)

    def problems(self) -> Iterator[Problem]:
        if not 0 <= self.wind < self._MOST_WIND:
            yield Problem(("wind",), "must lie between 0 and 60 m/s")
        if (self.rain or 0.0) < 0:
            yield Problem(("rain",), "must be 0 or more")

    def evaporation(self) -> float:
        return penman(self.temperature, self.humidity, self.wind / 86400, self.net_radiation)


def read_weather(value: object) -> object:
    if not names_a_file(value):
        return value
    needed = [name for name in _WEATHER if name != "rain"]
    sheet = _sheet(
        Path(str(value)), lambda names: set(needed) <= {n.replace(" ", "_") for n in names}, ", ".join(needed)
    )
    columns = {
        name: i for i, heading in enumerate(sheet.headings) if (name := heading.name.replace(" ", "_")) in _WEATHER
    }
    if others := [i for i, heading in enumerate(sheet.headings) if heading.name in _RAIN]:
        columns.setdefault("rain", others[0])
    factors = [
        _factor(sheet, i, partial(_weather_unit, name), "" if "" in _PLAIN_UNITS.get(name, ()) else _WEATHER[name])
        for name, i in columns.items()
    ]
    rows = []
    for time, numbers in _complete_rows(sheet, list(columns.values())):
        amounts = {name: number * factor for name, number, factor in zip(columns, numbers, factors, strict=True)}
        rows.append(
            {"time": time} | {name: a if name in _PLAIN_UNITS else f"{a!r} m/day" for name, a in amounts.items()}
        )
    return rows


def _weather_unit(name: str, unit: str) -> float:
    if name not in _PLAIN_UNITS:
        return factor_of(unit, units.VELOCITY)
    if (plain := "".join(unit.lower().replace("²", "2").split())) not in _PLAIN_UNITS[name]:
        raise InputError(f'"{unit}" is not a known unit; use {_WEATHER[name]}')
    return _PLAIN_UNITS[name][plain]


def as_head(value: float | Rows, day: Callable[[float | date], float]) -> Head:
    return tuple(value) if isinstance(value, Polyline) else as_series(value, day)


def as_series(value: float | Rows, day: Callable[[float | date], float]) -> float | Series:
    if not isinstance(value, tuple):
        return value
    return Series(tuple(day(time) for time, _ in value), tuple(amount for _, amount in value))
