"""A table that is found by the names in its header."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from remblai.errors import InputError
from remblai.sheets.grid import SEPARATORS, Row, check_size, text_rows
from remblai.sheets.sheet import Heading, Sheet, padded
from remblai.sheets.workbooks import read_workbook
from remblai.text import read_text

# What a spreadsheet leaves of a formula that failed, in any language, or of a value too wide for its column.
_FAILED_CELL = re.compile(r"#(?:[^\W\da-z]|[/0¡¿])+[!?]|#N/?[ABDV]|#{3,}")


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """The table under the first row whose names satisfy `is_header`. `wanted` describes that row, for the error."""
    for separator, name, rows in _candidates(path):
        for position, row in enumerate(rows):
            headings = [Heading.of(cell) for cell in row.cells]
            if is_header([heading.name for heading in headings]):
                body = [r for r in rows[position + 1 :] if not _is_comment(r) and r.cells != row.cells]
                check_size(path, len(body), len(headings))
                body = [padded(str(path), r, len(headings)) for r in body]
                return Sheet(path, separator, *_with_units_row(headings, body), name=name)
    raise InputError(f"{path}: no header row was found; above the values, name the columns {wanted}")


def _candidates(path: Path) -> Iterator[tuple[str, str, list[Row]]]:
    if book := read_workbook(path):
        yield from (("", name, rows) for name, rows in book.pages.items())
    else:
        text = read_text(path).content
        check_size(path, text.count("\n"), 5)
        yield from ((mark, "", list(text_rows(path, text, mark))) for mark in SEPARATORS if mark != "  ")


def _with_units_row(headings: list[Heading], body: list[Row]) -> tuple[list[Heading], list[Row]]:
    """A first row with no number in it gives the units."""
    if not body or any(re.match(r"\W*\d", cell) for cell in body[0].cells):
        return headings, body
    units = [cell.strip("()[]- ") for cell in body[0].cells]
    return [Heading(label, note or unit) for (label, note), unit in zip(headings, units, strict=True)], body[1:]


def _is_comment(row: Row) -> bool:
    """A row of values whose first cell has failed is none: it must be refused, not passed over."""
    has_values = any(character.isdigit() for cell in row.cells[1:] for character in cell)
    return row.cells[0].startswith("#") and not (_FAILED_CELL.fullmatch(row.cells[0]) and has_values)
