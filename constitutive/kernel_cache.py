"""Where kernels' machine code is kept between runs, when it is out of date, and when it is deleted."""

import getpass
import hashlib
import os
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import numba
import platformdirs

_HERE = Path(__file__).resolve()
_PACKAGES = ("constitutive", "fem", "meshes", "remblai")
_NO_MACHINE_CODE = {_HERE, _HERE.with_name("interpreted.py")}  # so an edit to these recompiles nothing
_UNUSED_SECONDS = 30 * 86400
_OPENING = threading.Lock()
# Patterns, as parsing every file would slow every start. A match too many costs only a needless compilation.
_NEVER_RUN = re.compile(r"#.*|^if TYPE_CHECKING:.*\n(?:[ \t].*\n|\n)*", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import\b *(\([^)]*\)|(?:.*\\\n)*.*)", re.MULTILINE)


def keep_between_runs(dispatcher: Any) -> None:
    """Numba notices edits to a kernel's own file only, so its folder is named after all that the file imports."""
    folder, source = _cache_folder(), Path(dispatcher.py_func.__code__.co_filename)
    if folder is not None and source.is_file():
        dispatcher.compile = partial(_compile_first, dispatcher, folder / fingerprint(source))


def is_cached(module: ModuleType) -> bool:
    """Whether this module's kernels can run without being compiled first."""
    if cast(Any, numba.config).DISABLE_JIT:
        return True
    folder = _cache_folder()
    return folder is not None and any((folder / fingerprint(Path(str(module.__file__)))).glob("*/*.nbi"))


@cache
def fingerprint(source: Path) -> str:
    """A digest of this file and of those of the project that it imports, directly or not."""
    found, waiting = set(), [source.resolve()]
    while waiting:
        if (path := waiting.pop()) not in found and path not in _NO_MACHINE_CODE:
            found.add(path)
            waiting += _read(path)[1]
    return hashlib.sha256(os.fsencode(source) + b"".join(_read(path)[0] for path in sorted(found))).hexdigest()[:16]


def prune(folder: Path) -> None:
    """Deletes the caches in this folder that nothing has used for a month. Other checkouts share it."""
    for kept in folder.glob("[0-9a-f]" * 16):
        with suppress(OSError):  # another process may be pruning too
            # Version 0.1 does not mark the folders that it uses, but it reads their files.
            read = [file.stat().st_atime for file in kept.glob("*/*.nbi")]
            if time.time() - max([kept.stat().st_mtime, *read]) > _UNUSED_SECONDS:
                shutil.rmtree(kept)


@cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """A file's digest, and the files that it imports."""
    text = source.read_text(encoding="utf-8", errors="replace")
    return hashlib.sha256(text.encode()).digest(), [path for path in set(_imported(source, text)) if _exists(path)]


def _imported(source: Path, text: str) -> Iterator[Path]:
    """Every file that an import could mean, with the `__init__.py` of each package on the way."""
    root = source.parent
    while _exists(root / "__init__.py") and root != root.parent:
        root = root.parent
    package = source.parent.relative_to(root).parts
    for origin, names in _IMPORT.findall(_NEVER_RUN.sub("", _to_last_import(text))):
        level = len(origin) - len(origin.lstrip("."))
        above = package[: len(package) + 1 - level] if level else ()
        for name in re.findall(r"([\w.*]+)(?:\s+as\s+\w+)?", names):
            parts = [*above, *filter(None, f"{origin}.{name}".split("."))]
            if not parts or parts[0] not in (*package[:1], *_PACKAGES):
                continue
            place = root if parts[0] in package[:1] else _HERE.parents[1]
            for part in parts:
                yield place / f"{part}.py"
                if not _exists(place := place / part):
                    break
                yield place / "__init__.py"


def _to_last_import(text: str) -> str:
    """The patterns are slow, and most of a file comes after that."""
    last = max(text.rfind("import"), 0)
    end = text.find("\n\n", max(text.find(")", last), last))
    return text if end < 0 else text[: end + 1]


_exists = cache(os.path.exists)


def _compile_first(dispatcher: Any, folder: Path, signature: Any) -> Any:
    """Opens a kernel's cache only when it is needed, as opening them all would slow every start."""
    config = cast(Any, numba.config)
    with _OPENING:
        if "compile" in vars(dispatcher):
            try:
                os.utime(folder)  # its last use
            except OSError:
                _prune_once(folder.parent)  # a compilation follows, beside which this takes no time
            users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                dispatcher.enable_caching()
            finally:
                config.CACHE_DIR = users_folder
            del dispatcher.compile
    return dispatcher.compile(signature)


_prune_once = cache(prune)


@cache
def _cache_folder() -> Path | None:
    if (chosen := os.environ.get("NUMBA_CACHE_DIR")) and _writable(Path(chosen) / "remblai"):
        return Path(chosen) / "remblai"
    with suppress(OSError, KeyError, RuntimeError):  # an account with no home
        users = platformdirs.user_cache_path("remblai", appauthor=False, opinion=False)
        if users.is_absolute() and _writable(users):
            return users
    try:
        fallback = Path(tempfile.gettempdir()) / f"remblai-{getpass.getuser()}"
    except (OSError, KeyError):
        return None
    # Cached code is executed, so a folder that someone else made in a shared place is not trusted.
    usable = _writable(fallback) and (sys.platform == "win32" or fallback.lstat().st_uid == os.getuid())
    return fallback if usable else None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
