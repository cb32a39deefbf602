"""Case files as plain tables, with what they extend merged in."""

import re
import tomllib
from pathlib import Path
from typing import Any

from remblai.case.schema.conditions import SEEPING
from remblai.case.schema.origin import Origin, key_lines
from remblai.case.schema.timetables import names_a_file
from remblai.case.schema.values import spelling
from remblai.errors import InputError, Key, Problem
from remblai.text import read_text

_CURLY_QUOTES = "\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb"
_HINTS = (
    (f"[{_CURLY_QUOTES}]", 'Replace the curly quotes by straight ones: "'),
    (r"[=\[,]\s*[\u2013\u2014]\s*\d", "Replace the dash by a minus sign: -"),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write a decimal point, not a comma."),
    (r"=\s*\d+[/.]\d+[/.]\d+", "Write a date as year-month-day: 2024-03-01."),
    (r"=\s*-?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side: 0.5, 5.0."),
    (r"=\s*-?[\d.]+(e[-+]?\d+)?\s*(?!e[-+]?\d)[a-z°%]", 'Put a value with a unit in quotes: "20 MPa".'),
    (r"=\s*(?-i:True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r'=\s*"[^"]*\\', "Write paths with / in place of \\."),
    (r"=\s*(?!true|false|inf)[a-z]", 'Put text in quotes: "clay".'),
    (r"^[^=#]*[^\x00-\x7f][^=#]*(=|\]\s*$)", 'Put a name with accents or spaces in quotes: [regions."couche é"].'),
)


def read_source(path: Path) -> tuple[dict[str, Any], Origin]:
    origin = Origin(name=path.resolve().parent.name if path.stem == "case" else path.stem, file=str(path))
    data: dict[str, Any] = {}
    for file, table, lines in _layers(path, (), set(), origin):
        _merge(data, table, (), origin)
        origin.places |= {key: f"{file}, line {line}" for key, line in lines.items()}
    return data, origin


def resolve_files(data: dict[str, Any], folder: Path) -> None:
    """Make the paths of the files that a case names absolute."""
    for table, name in file_keys(data):
        table[name] = str((folder / str(table[name]).replace("\\", "/")).resolve())


def file_keys(data: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Each key that names a mesh, fill, weather or pore pressure file, with its table."""
    stages = data.get("stages")
    holders = [(data.get("mesh"), "file"), *((s, "history") for s in (stages if isinstance(stages, list) else ()))]
    lines = [s.get("conditions") for s, _ in holders[1:] if isinstance(s, dict)]
    tables = [
        line for by_line in lines if isinstance(by_line, dict) for line in by_line.values() if isinstance(line, dict)
    ]
    holders += [(line, name) for line in tables for name in SEEPING if names_a_file(line.get(name))]
    plants = roots.values() if isinstance(roots := data.get("roots"), dict) else ()
    holders += [
        (own, "transpiration") for own in plants if isinstance(own, dict) and names_a_file(own.get("transpiration"))
    ]
    holders += [(stage, "pore_pressures") for stage in (stages if isinstance(stages, list) else ())]
    return [(own, name) for own, name in holders if isinstance(own, dict) and isinstance(own.get(name), str | Path)]


def _layers(
    path: Path, children: tuple[Path, ...], seen: set[Path], origin: Origin
) -> list[tuple[Path, dict[str, Any], dict[Key, int]]]:
    """The file after all that it extends. A base shared by two parents counts once, or it would undo the first."""
    text, guessed = read_text(path)
    if guessed:
        origin.warnings.append(f"{path.name} was read as {guessed}. If its names look wrong, save it as UTF-8.")
    table, lines = _parse(text, path), key_lines(text)
    resolve_files(table, path.parent)
    place = f"{path}, line {lines.get(('extends',), 1)}"
    bases = table.pop("extends", [])
    layers = []
    if not table and not bases:
        raise InputError(f"{path}: is empty. `remblai new` copies a case to start from.")
    for base in bases if isinstance(bases, list) else [bases]:
        file = path.parent / str(base).replace("\\", "/")
        message = ""
        if not isinstance(base, str):
            message = "must be a file name in quotes, or a list of them"
        elif not file.is_file():
            message = f"there is no file {file}; give its path from this file's folder"
        elif file.resolve() in (*children, path.resolve()):
            message = f"{base} leads back to this file; a case cannot extend itself, so remove one link"
        if message:
            raise InputError(problems=[Problem(("extends",), message, place)])
        if file.resolve() not in seen:
            seen.add(file.resolve())
            layers += _layers(file, (*children, path.resolve()), seen, origin)
    return [*layers, (path, table, lines)]


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if found is None:
            raise InputError(f"{path}: not valid TOML: {error}. Is a bracket or quote left open?") from None
        line = text.split("\n")[int(found[2]) - 1].strip()
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line, re.IGNORECASE)), "")
        if not hint and not line.isascii():
            hint = "Is the file saved as UTF-8?"
        if re.search("overwrite|twice", found[1]):
            hint = "This key or table is given twice; remove one."
        message = f"{path}, line {found[2]}: not valid TOML: {found[1]}. {hint}".strip()
        raise InputError(f"{message}\n    {line[:120]}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: holds a value too long or too deeply nested to read. Is it a case file?") from None


def _merge(base: dict[str, Any], new: dict[str, Any], key: Key, origin: Origin) -> None:
    for name, value in new.items():
        old = base.get(name)
        if isinstance(old, dict) and isinstance(value, dict):
            models = [spelling(table["model"]) for table in (old, value) if "model" in table]
            if len(models) < 2 or models[0] == models[1]:
                _merge(old, value, (*key, name), origin)
                continue
        origin.forget((*key, name))
        base[name] = value
