"""The tables of stages, fill, readings and line forces."""

from collections.abc import Iterator, Sequence
from typing import Any

from fem.model.grid import Grid
from fem.model.pressure_shape import load_text
from fem.model.problem import Head
from fem.model.series import Series
from fem.model.stage import Condition, Stage
from meshes.mesh import Mesh
from remblai.case import Prepared
from remblai.io.results import StageResult
from remblai.io.results.checks import described
from remblai.io.results.safety import factor_text, stage_quantity
from remblai.pictures.style import day_text
from remblai.report.blocks import Note, Styled
from remblai.report.subject import Run, Section, Subject, Table
from remblai.report.wording import NOISE, NONE, QUANTITIES, STATUS, column, date_text, number, per_section
from remblai.stability.request import SafetyStage

Columns = dict[tuple[str, str], list[Any]]  # by name and unit

_CONDITION_UNITS = {"pressure": "kPa", "ux": "m", "uy": "m", "head": "m", "pore_pressure": "kPa", "flux": "m/day"}
_CONDITION_UNITS |= {"reservoir": "m", "rain": "m/day", "evaporation": "m/day", "suction_limit": "kPa"}
_CONDITION_UNITS |= {"interface": "of the strength"}
_LINE_TOTALS = {"fx": "kN", "fy": "kN", "discharge": "m³/day"}
_PEAKS = {"settlement": "Settlement", "ux": "Lateral", "excess_pore_pressure": "Excess pore pressure"}
_STAGES = (
    "Settlement, lateral displacement and excess pore pressure are the largest anywhere in the section at the end of "
    "the stage. A followed factor is that at the end too; the table of checks gives its minimum."
)
_FILL = (
    "Volumes are those of the section that is modelled, so a half section gives half. Extra height is the most by "
    "which the fill is thicker than drawn, to make up for settlement."
)
_WATER = (
    "The water that enters and leaves the consolidating soil in each stage, and what that adds to its pores. For "
    "steady seepage the volumes are those of one day."
)
_ROOTS = (
    "The potential uptake is what the roots would draw from moist soil. The actual uptake is less where the suction "
    "has passed their limit, and is part of the water that leaves in the balance."
)
_LINES = (
    "At the end of each stage. fx and fy are the force that the line's restraint puts on the soil; discharge is the "
    "water leaving through it. Columns that are zero throughout are left out."
)


def stages(subject: Subject) -> Section:
    tables = [_stage_table(run, subject.caption(run)) for run in subject.runs]
    return Section("stages", "Stages", [*tables, Note(_STAGES)])


def fill(subject: Subject) -> Section | None:
    tables = [table for run in subject.runs if (table := _fill_table(run, subject.caption(run)))]
    return Section("fill", "Fill", [*tables, Note(_FILL)]) if tables else None


def water_balance(subject: Subject) -> Section | None:
    tables = [table for run in subject.runs if (table := _water_table(run, subject.caption(run)))]
    roots = [table for run in subject.runs if (table := _uptake_table(run, subject.caption(run)))]
    notes = [Note(_ROOTS)] * bool(roots)
    return Section("water", "Water balance", [*tables, Note(_WATER), *roots, *notes]) if tables or roots else None


def line_forces(subject: Subject) -> Section | None:
    tables = [table for run in subject.runs if (table := _line_table(run, subject.caption(run)))]
    return Section("lines", "Line forces and discharge", [*tables, Note(_LINES)]) if tables else None


def final_readings(subject: Subject) -> list[Table]:
    """One table for each kind of instrument that has a single point."""
    by_kind: dict[str, list[tuple[list[str], dict[str, float]]]] = {}
    names = dict.fromkeys(name for run in subject.runs for name in run.results.instruments)
    for name, run in ((name, run) for name in names for run in subject.runs):
        read = [stage.readings for stage in run.results.stages if stage.steps]
        if read and name in read[-1] and len((instrument := run.results.instruments[name]).points) == 1:
            place = "({:.10g},\N{NO-BREAK SPACE}{:.10g})".format(*instrument.points[0]).replace("-", "\N{MINUS SIGN}")
            by_kind.setdefault(instrument.kind, []).append(([name, place, run.label], read[-1][name]))
    return [_readings_table(kind, entries, subject.several) for kind, entries in by_kind.items()]


def _readings_table(kind: str, entries: list[tuple[list[str], dict[str, float]]], several: bool) -> Table:
    heads = [(kind.replace("_", " ").capitalize(), ""), ("Place", "m"), ("Run", "")][: 2 + several]
    columns: Columns = {head: [words[index] for words, _ in entries] for index, head in enumerate(heads)}
    for quantity, (title, unit) in QUANTITIES.items():
        if any(quantity in values for _, values in entries):
            decimals = 2 if unit == "kPa" or quantity == "head" else 6
            columns[title, unit] = column([values.get(quantity) for _, values in entries], NOISE[unit], decimals)
    return _table(columns, "", len(heads))


def _stage_table(run: Run, caption: str) -> Table:
    """What would widen it goes under another cell: the kind, the date, and what a factor is."""
    results, done = run.results, run.results.stages
    planned = results.prepared.stages
    missing = [NONE] * (len(planned) - len(done))
    columns: Columns = {
        ("Stage", ""): [
            Styled(f"{order}\N{NO-BREAK SPACE} {stage.name}", note=stage.kind) for order, stage in enumerate(planned, 1)
        ],
        ("What changes", ""): ["; ".join(_changes(stage, results.prepared)) or NONE for stage in planned],
    }
    if results.status != "completed":
        columns["Status", ""] = [_status(stage) for stage in done] + ["Not reached"] * len(missing)
    text_columns = len(columns)
    if any(stage.time for stage in done):
        start = results.case.analysis.start
        columns["Ends", "day"] = [*(Styled(day_text(s.time), note=date_text(start, s.time)) for s in done), *missing]
    for quantity, title in _PEAKS.items():
        unit = QUANTITIES[quantity][1]
        values = [stage.peaks.get(quantity, {}).get("value") for stage in done]
        if any(abs(value or 0.0) > NOISE[unit] for value in values):
            columns[title, unit] = column(values) + missing
    if quantities := {stage_quantity(stage) for stage in done if stage.factor_of_safety is not None}:
        mixed = len(quantities) > 1
        factors = [
            NONE if s.factor_of_safety is None else Styled(factor_text(s), note=_brief(stage_quantity(s)) * mixed)
            for s in done
        ]
        columns["Factor" if mixed else quantities.pop().capitalize(), ""] = [*factors, *missing]
    columns["Steps", ""] = [NONE if stage.calculation.is_check else str(stage.steps) for stage in done] + missing
    alerts = {index for index, stage in enumerate(done) if stage.status != "completed"}
    return Table(list(columns), _rows(columns), caption, text_columns, alerts)


def _brief(quantity: str) -> str:
    """Under the heading "Factor"."""
    return " ".join(quantity.replace("factor", "").split())


def _status(stage: StageResult) -> str:
    stopped = stage.status in ("soil_failed", "not_converged") and stage.applied < 1.0
    return STATUS[stage.status] + (f" at {100 * stage.applied:.0f} %" if stopped else "")


def _changes(stage: Stage, prepared: Prepared) -> Iterator[str]:
    if isinstance(stage, SafetyStage):
        yield f"check: {described(stage.request)}"
    if stage.is_initial:
        yield "initial stress"
    if stage.place:
        regions = ", ".join(dict.fromkeys(lift.region for group in stage.place for lift in group))
        yield f"place {regions} to level {_top(stage, prepared.model.mesh):z.6g} m" + (
            f" in {len(stage.place)} lifts" if len(stage.place) > 1 else ""
        )
    if stage.remove:
        yield "remove " + ", ".join(dict.fromkeys(lift.region for lift in stage.remove))
    if stage.install:
        yield "install " + ", ".join(stage.install)
    yield from (f"{region} becomes {soil.name}" for region, soil in stage.soils.items())
    yield from (f"{line}: {_condition(condition)}" for line, condition in stage.conditions.items())
    if stage.water_level is not None:
        yield "new water level" if isinstance(stage.water_level, tuple) else f"water level {stage.water_level:g} m"
    yield from (f"head of {region} {_amount('head', head)}" for region, head in stage.heads.items())
    for name, vacuum in stage.drains.items():
        yield f"drains {name} " + ("off" if vacuum is None else f"on, vacuum {vacuum:g} kPa" if vacuum else "on")
    if stage.reset_displacements:
        yield "displacement reset"


def _top(stage: Stage, mesh: Mesh) -> float:
    """As drawn."""
    placed = Grid(mesh, 2).elements_of(tuple(lift for group in stage.place for lift in group))
    return float(mesh.points[mesh.triangles[placed], 1].max())


def _condition(condition: Condition) -> str:
    given = {key: value for key, value in vars(condition).items() if value != getattr(Condition, key)}
    words = []
    if shape := given.pop("shape", None):
        words.append(f"{'line load' if shape.length else 'pressure'} {load_text(given.pop('pressure'), shape)}")
    words += [f"{key.replace('_', ' ')} {_amount(key, value)}" for key, value in given.items()]
    return ", ".join(words) or "released"


def _amount(key: str, value: str | Head) -> str:
    if isinstance(value, Series):
        return f"{min(value.values):g} to {max(value.values):g} {_CONDITION_UNITS[key]}"
    if isinstance(value, tuple):
        return "along a polyline"
    return value if isinstance(value, str) else f"{value:g} {_CONDITION_UNITS[key]}"


def _fill_table(run: Run, caption: str) -> Table | None:
    placed = {stage.name: stage.placed for stage in run.results.stages if stage.placed}
    if not placed:
        return None
    unit, total = per_section(run.results, "m³"), len(placed) > 1
    columns: Columns = {("Stage", ""): [*placed, *["Total"] * total]}
    for key, title in (("drawn_volume", "Volume as drawn"), ("volume", "Volume placed")):
        volumes = [item[key] for item in placed.values()]
        columns[title, unit] = column(volumes + [sum(volumes)] * total)
    columns["Extra height", "m"] = column([*(item["extra_height"] for item in placed.values()), *[None] * total], 1e-4)
    return _table(columns, caption, 1)


def _water_table(run: Run, caption: str) -> Table | None:
    balances = {stage.name: stage.water_balance for stage in run.results.stages if stage.water_balance}
    columns: Columns = {("Stage", ""): list(balances)}
    for key, title in (("inflow", "In"), ("outflow", "Out"), ("stored", "Stored")):
        columns[title, per_section(run.results, "m³")] = [number(balance[key], 1e-9) for balance in balances.values()]
    columns["Not accounted for", "share"] = [f"{balance['error']:.0e}" for balance in balances.values()]
    return _table(columns, caption, 1) if balances else None


def _uptake_table(run: Run, caption: str) -> Table | None:
    rows = []
    for name in dict.fromkeys(name for stage in run.results.stages for name in stage.uptake):
        own = [(stage.name, stage.uptake[name]) for stage in run.results.stages if name in stage.uptake]
        total = {key: sum(volumes[key] for _, volumes in own) for key in ("potential", "actual")}
        rows += [(name, *row) for row in (*own, *[("Total", total)] * (len(own) > 1))]
    columns: Columns = {("Roots", ""): [row[0] for row in rows], ("Stage", ""): [row[1] for row in rows]}
    for key in ("potential", "actual"):
        columns[f"{key.capitalize()} uptake", per_section(run.results, "m³")] = column([own[key] for *_, own in rows])
    shares = [f"{100 * own['actual'] / own['potential']:.0f}" if own["potential"] else NONE for *_, own in rows]
    return _table(columns | {("Actual over potential", "%"): shares}, caption, 2) if rows else None


def _line_table(run: Run, caption: str) -> Table | None:
    done = [stage for stage in run.results.stages if stage.lines and not stage.calculation.is_check]
    columns: Columns = {("Stage", ""): [stage.name for stage in done]}
    for line in dict.fromkeys(name for stage in done for name in stage.lines):
        for key, unit in _LINE_TOTALS.items():
            values = [stage.lines.get(line, {}).get(key) for stage in done]
            if any(abs(value or 0.0) > 1e-6 * _largest(done, unit) + 1e-12 for value in values):
                columns[f"{line}: {key}", per_section(run.results, unit)] = column(values)
    return _table(columns, caption, 1) if len(columns) > 1 else None


def _largest(done: Sequence[StageResult], unit: str) -> float:
    totals = (total for stage in done for total in stage.lines.values())
    return max(abs(value or 0.0) for total in totals for key, value in total.items() if _LINE_TOTALS[key] == unit)


def _table(columns: Columns, caption: str, text_columns: int) -> Table:
    return Table(list(columns), _rows(columns), caption, text_columns)


def _rows(columns: Columns) -> list[list[str]]:
    return [list(row) for row in zip(*columns.values(), strict=True)]
