"""`remblai evaporation`."""

from pathlib import Path
from typing import Annotated

import typer

from remblai.commands.shared import STOPPED, say, tabulate, warn


def evaporation(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A column of soil: its material, depth and weather.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the tables and the page; by default results/NAME."),
    ] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a value: water_table=3.")
    ] = None,
) -> None:
    """Find the actual evaporation from bare soil, with vapour flow and heat."""
    from remblai.lab.evaporation import PAGE, SURFACE, run_evaporation
    from remblai.lab.evaporation_page import balance_tables

    folder = out or Path("results") / file.stem
    result = run_evaporation(file, folder, overrides)
    for table in balance_tables(result):
        tabulate([table.heads[0][0], table.heads[1][1].replace("²", "2")], table.rows)
    warn(result.warnings)
    if result.message:
        say(result.message, label="error")
    say(f"{'Stopped; all up to there is kept' if result.message else 'Completed'}. Page: {folder / PAGE}")
    say(f"Rain and evaporation: {folder / SURFACE}")
    if result.message:
        raise typer.Exit(STOPPED)
