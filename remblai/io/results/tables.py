"""CSV tables that grow a step at a time."""

import codecs
import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from remblai.io.results import layout
from remblai.io.results.atomic import write_bytes

COLUMNS = {
    layout.INSTRUMENTS: ("stage", "time", "instrument", "quantity", "value"),
    layout.LINES: ("stage", "step", "time", "line", "fx", "fy", "discharge"),
    layout.STEPS: ("stage", "step", "time", "applied", "progress", "readings"),
}

Cell = str | int | float

# A spreadsheet runs a cell that starts like a formula; an apostrophe keeps it text.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


@lru_cache(maxsize=4096)
def guard(name: str) -> str:
    return "'" + name if name.startswith(_GUARDED) or name.lstrip().startswith(_GUARDED) else name


def unguard(cell: str) -> str:
    return cell.removeprefix("'")


def mark_for(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark. ASCII goes without, as a script may take it for a letter."""
    return b"" if text.isascii() else codecs.BOM_UTF8


def mark_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return codecs.BOM_UTF8 if file.read(3) == codecs.BOM_UTF8 else b""


def write_table(path: Path, text: str) -> None:
    write_bytes(path, mark_for(text) + text.encode("utf-8"))


class Table:
    """Appends rows, keeping the first `keep` bytes of an earlier run. Sizes leave out the byte-order mark.

    `names` are all those that its rows may hold.
    """

    def __init__(self, path: Path, keep: int = 0, names: Iterable[str] = ()) -> None:
        self._mark, self.size = mark_for("".join(names)), keep
        if keep and mark_of(path) != self._mark:  # a later stage has been renamed
            write_bytes(path, self._mark + path.read_bytes().removeprefix(codecs.BOM_UTF8))
        self._file = path.open("ab", buffering=0)
        self._file.truncate(len(self._mark) + keep if keep else 0)
        if not keep:
            self._file.write(self._mark)
            self.append([COLUMNS[path.name]])

    def append(self, rows: Iterable[Sequence[Cell]]) -> None:
        """All the rows or none: a full disk must not leave half a number."""
        text = io.StringIO()
        csv.writer(text).writerows([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        content = text.getvalue().encode("utf-8")
        written = 0
        try:
            while written < len(content):
                written += os.write(self._file.fileno(), content[written:])
        except BaseException:
            self._file.truncate(len(self._mark) + self.size)
            raise
        self.size += written

    def close(self) -> None:
        self._file.close()


def read_rows(path: Path) -> Iterator[list[str]]:
    """The rows below the header, without one that a kill cut short."""
    if not path.exists():
        return
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.reader(line for line in file if line.endswith(("\n", "\r")))
        width = len(next(rows, ()))
        yield from ([unguard(cell) for cell in row] for row in rows if len(row) == width)
