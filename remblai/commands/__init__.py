"""The `remblai` command. Each subcommand imports what it needs when it runs, so that help is quick."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from remblai.commands import (
    browser_app,
    calibrate,
    cases,
    check,
    compare,
    design,
    evaporation,
    exchange,
    fit,
    forecast,
    hand,
    lab,
    new,
    readings,
    report,
    run,
    schema,
    study,
    sweep,
    view,
)
from remblai.commands.shared import BAD_INPUT, LawOption, say
from remblai.errors import InputError
from remblai.shadowing import shadowing
from remblai.version import __version__

MOST_PROBLEMS = 20  # shown at once

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    run.run,
    check.check,
    new.new,
    cases.cases,
    report.report,
    view.view,
    readings.readings,
    compare.compare,
    forecast.forecast,
    calibrate.calibrate,
    sweep.sweep,
    design.design,
    lab.lab,
    evaporation.evaporation,
    fit.fit,
    hand.hand,
    study.study,
    schema.schema,
):
    app.command()(command)
app.command("app")(browser_app.open_app)
app.command("import")(exchange.import_files)
app.command()(exchange.export)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"remblai {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
    laws: LawOption = None,
) -> None:
    """Finite elements for embankments and earth dams.

    Exit status: 0 done; 2 bad input; 3 the soil failed or a stage did not converge; 4 a requirement is not met.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name may hold letters that the console lacks
    gc.set_threshold(1_000_000)  # imports make objects by the hundred thousand, and hardly any garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the solver's cores
    atexit.register(gc.freeze)  # nor need they be searched for garbage on the way out
    try:
        app(args=arguments, prog_name="remblai")
    except InputError as error:
        for problem in error.problems[:MOST_PROBLEMS]:
            say(str(problem), label="error")
        if len(error.problems) > MOST_PROBLEMS:
            say(f"and {len(error.problems) - MOST_PROBLEMS} more", label="error")
        sys.exit(BAD_INPUT)
    except ImportError:
        if not (hidden := shadowing()):
            raise
        say(hidden, label="error")
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else str(error), label="error")
        sys.exit(BAD_INPUT if error.filename else 1)
