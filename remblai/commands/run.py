"""`remblai run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import remblai
from remblai.commands.shared import CHECK_FAILED, STOPPED, CaseArgument, LawOption, SetOption, say, tabulate, warn
from remblai.instruments import INSTRUMENTS

_MOST_INSTRUMENTS = 12


def run(
    case: CaseArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Results folder; by default results/NAME.")] = None,
    overrides: SetOption = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the last unchanged, finished stage.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip the pictures and the page.")] = False,
    laws: LawOption = None,
) -> None:
    """Run a case and write its results and report."""
    from constitutive.compiled import start_without_scipy
    from remblai.io.results.checks import list_checks, verdict_of, verdict_text
    from remblai.io.results.safety import below_one
    from remblai.io.results.settlement import closing_lines
    from remblai.io.results.warnings import gathered

    loaded = remblai.load(case, overrides)

    start_without_scipy()
    folder = out or Path("results") / loaded.name
    results = remblai.run(loaded, folder, resume=resume, report=not no_report, progress=True)
    _show_readings(loaded, results.summary["stages"])
    for line in closing_lines(results.summary):
        say(line)
    _show_safety(results)
    warn(gathered(results.warnings, [stage.name for stage in results.stages]))
    page = folder / "report.html"
    where = f"Report: {page}" if page.is_file() and not no_report else f"Results: {folder}"
    checks = list_checks(loaded, results.stages)
    where = " ".join(filter(None, (below_one(results.stages), verdict_text(checks), where)))
    if results.status == "completed":
        say(f"Completed. {where}")
        if verdict_of(checks) == "fail":
            raise typer.Exit(CHECK_FAILED)
        return
    say(results.message, label="error")
    if results.cut_short:
        say(f"Stopped: {results.status.replace('_', ' ')}. All up to the last converged step is kept. {where}")
    else:
        say(f"A safety stage has no factor; the other stages are complete. {where}")
    raise typer.Exit(STOPPED)


def _show_safety(results: "remblai.Results") -> None:
    from remblai.io.results.safety import checks_of, found_text, quantity_of, remarks

    checks = checks_of(results.stages)
    judged = any("verdict" in check.entry for check in checks)
    for quantity in dict.fromkeys(quantity_of(check.entry) for check in checks):
        rows = []
        for name, number, _, entry in (check for check in checks if quantity_of(check.entry) == quantity):
            stage = results.stages[number]
            verdict = (stage.safety or stage.followed[name]).get("verdict")
            row = [name if stage.safety else f"{name}, minimum in {stage.name}", entry["method"], found_text(entry)]
            rows.append(row + ([f"{entry['required']:g}", verdict] if verdict else []))
        tabulate(("check", "method", quantity, *["required", "verdict"] * judged), rows)
    for check in (check for check in checks if results.stages[check.stage].safety):
        for remark in remarks(check.entry):
            say(f"{check.name}: {remark}")


def _show_readings(case: "remblai.Case", stages: list[dict[str, Any]]) -> None:
    from remblai.case.schema.triggers import dimension_of

    readings = stages[-1]["readings"] if stages else {}
    rows = []
    for name, instrument in case.instruments.items():
        values = readings.get(name, {})
        cells = [
            f"{quantity.replace('_', ' ')} {_rounded(values[quantity], unit)} {unit}"
            for quantity in INSTRUMENTS[instrument.kind].key_readings
            if values.get(quantity) is not None
            for unit in [dimension_of(quantity).unit]
        ]
        if cells:
            rows.append((name, ", ".join(cells)))
    if rows:
        tabulate(("instrument", f"at day {stages[-1]['time']:.6g}"), rows[:_MOST_INSTRUMENTS])
    if len(rows) > _MOST_INSTRUMENTS:
        say(f"and {len(rows) - _MOST_INSTRUMENTS} more in instruments.csv")


def _rounded(value: float, unit: str) -> str:
    return f"{value:z.4f}" if unit == "m" else f"{value:z.1f}"
