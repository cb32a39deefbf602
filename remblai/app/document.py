"""An open case. The file is the only truth: every edit is saved at once, and every look starts from the disk."""

import codecs
import hashlib
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import remblai
from remblai.app.editing import Edit, edited
from remblai.app.folder import Folder
from remblai.app.references import with_references
from remblai.case import Case
from remblai.case.reading.source import file_keys, read_source
from remblai.errors import InputError
from remblai.io.results.atomic import PARTIAL, write_bytes
from remblai.text import decode, read_text

_MOST_UNDONE = 200


class Document:
    def __init__(self, folder: Folder, path: Path) -> None:
        self.folder, self.path, self.lock = folder, path, threading.RLock()
        self.undone: list[bytes] = []
        self.earlier: list[bytes] = []
        # The last that could be worked out. They stand in while the case has a mistake.
        self.shapes: list[dict[str, Any]] = []
        self.timeline: list[dict[str, Any]] = []
        self.lines: list[str] = []
        self._content, self._gesture = self._read(), ""
        self._files = [path]

    @property
    def results(self) -> Path:
        """Where `remblai run` would put them, from the case's own folder."""
        name = self.path.parent.name if self.path.stem == "case" else self.path.stem
        return self.folder.inside(self.path.parent / "results" / name)

    def version(self) -> str:
        """It changes with the file, or with any that it extends. A change from outside can be undone like any other."""
        with self.lock:
            if (content := self._read()) != self._content:
                self._remember(content, "")
            stamps = [file.stat().st_mtime_ns for file in self._files[1:] if file.exists()]
            return hashlib.sha256(content + repr(stamps).encode()).hexdigest()[:16]

    def text(self) -> str:
        return read_text(self.path).content

    def tables(self) -> dict[str, Any]:
        """As typed, with all that the case extends. Its files are named from the case's own folder."""
        self._files = self.folder.files_of(self.path)
        tables = read_source(self.path)[0]
        for table, name in file_keys(tables):
            table[name] = Path(os.path.relpath(table[name], self.path.parent.resolve())).as_posix()
        return tables

    def case(self) -> Case:
        self._files = self.folder.files_of(self.path)
        return remblai.load(self.path)

    def edit(self, edits: Sequence[Edit], gesture: str = "") -> None:
        """Edits of one `gesture`, such as the keys typed in one field, are undone together."""
        with self.lock:
            self.version()
            try:
                tables = self.tables()
            except InputError as error:
                if not error.problems[0].key:
                    raise
                tables = {}  # a path that leads outside must be open to mending
            followed = [step for edit in edits for step in with_references(edit, tables)]
            self._save(self._encoded(edited(self.text(), followed, tables)), gesture)

    def rewrite(self, text: str, version: str, gesture: str = "") -> None:
        with self.lock:
            if version != self.version():
                raise InputError("The file was changed by another program while you typed, so your text was not saved.")
            self._save(self._encoded(text), gesture)

    def step(self, back: bool) -> None:
        with self.lock:
            self.version()
            source, other = (self.earlier, self.undone) if back else (self.undone, self.earlier)
            if source:
                write_bytes(self.path, source[-1])
                other.append(self._content)
                self._content, self._gesture = source.pop(), ""

    def _read(self) -> bytes:
        try:
            return self.folder.inside(self.path).read_bytes()
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None

    def _encoded(self, text: str) -> bytes:
        """With the file's own line ends. A code page is only ever a guess, so it is kept: the bytes then stay right."""
        lines = text.replace("\n", "\r\n") if b"\r\n" in self._content.replace(b"\0", b"") else text
        if guessed := decode(self._content).guessed:
            with suppress(UnicodeError):
                if decode(content := lines.encode(guessed)).content == text:
                    return content
            write_bytes(self.folder.unused(self.path.parent, f"{self.path.stem}-before-utf-8", ".txt"), self._content)
        return codecs.BOM_UTF8 * self._content.startswith(codecs.BOM_UTF8) + lines.encode(errors="replace")

    def _save(self, content: bytes, gesture: str) -> None:
        if content != self._content:
            self.folder.inside(self.path.with_name(f".{self.path.name}{PARTIAL}"))
            write_bytes(self.path, content)
            self._remember(content, gesture)

    def _remember(self, content: bytes, gesture: str) -> None:
        if not gesture or gesture != self._gesture:
            self.earlier = [*self.earlier[-_MOST_UNDONE:], self._content]
        self._content, self._gesture, self.undone = content, gesture, []
