"""Runs Remblai from this checkout, on Windows, macOS or Linux, after installing whatever is missing into .venv.

    python3 scripts/launch.py run bricor    any command of `remblai`
    python3 scripts/launch.py test          the tests; what follows goes to pytest
    python3 scripts/launch.py setup         the installation alone

It talks on standard error, and only when there is something to do. Python 3.8 can run it, to find a newer one.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"
ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")

APT_GMSH = "libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libxfixes3 libfontconfig1 libgomp1"
DNF_GMSH = "mesa-libGLU libglvnd-glx libXcursor libXft libXinerama libXrender libXfixes fontconfig libgomp"
# Numba's last wheels for Intel Macs stop at Python 3.13.
IS_SUITABLE = (
    "import platform, sys; intel_mac = (sys.platform, platform.machine()) == ('darwin', 'x86_64'); "
    "sys.exit(sys.version_info < (3, 11) or intel_mac and sys.version_info >= (3, 14))"
)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def system_install(purpose: str, apt: str, dnf: str) -> bool:
    """Installs these packages, or says how to."""
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if shutil.which("apt-get"):
        line = f"sudo apt-get update && sudo apt-get install -y {apt}"
        install = f"env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends {apt}"
        steps = ["apt-get -qq update", install]
    elif shutil.which("dnf"):
        line, steps = f"sudo dnf install -y {dnf}", [f"dnf -q install -y {dnf}"]
    else:
        line, steps = f"your package manager, for what Debian calls: {apt}", []
    if steps and succeeds(*as_root, "true", quiet=True):
        say(f"Installing {purpose}.")
        done = [succeeds(*as_root, *step.split()) for step in steps]
        if done[-1]:  # one dead source fails the update, and should not stop the rest
            return True
    say(f"To install {purpose}, run:\n  {line}")
    return False


def find_python() -> list[str]:
    minors = (13, 12, 11, 14)
    others = [["py", f"-3.{minor}"] if WINDOWS else [f"python3.{minor}"] for minor in minors]
    named = os.environ.get("PYTHON")
    for candidate in [[named]] if named else [[sys.executable], *others, ["python3"], ["python"]]:
        if succeeds(*candidate, "-c", IS_SUITABLE, quiet=True):
            return candidate
    sys.exit(
        "Remblai needs Python 3.11 or later (on an Intel Mac, 3.11 to 3.13) and found none. "
        "Install it, or give its path in the environment variable PYTHON."
    )


def make_venv() -> None:
    base = find_python()
    if sys.platform == "linux" and not succeeds(*base, "-c", "import ensurepip", quiet=True):  # Debian ships it apart
        minor = subprocess.check_output([*base, "-c", "import sys; print(sys.version_info[1])"], text=True).strip()
        if not system_install("Python's venv module", f"python3.{minor}-venv", "python3-pip"):
            sys.exit(1)
    say(f"Making {VENV}")
    if not succeeds(*base, "-m", "venv", "--clear", VENV):
        sys.exit(f"Python could not make {VENV}; its message is above. Mend that and run this again.")


def install_project() -> None:
    say("Installing Remblai and its Python packages; the first time takes a few minutes.")
    pip = (PYTHON, "-P", "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, "--editable", f"{ROOT}[dev]"):
        sys.exit("pip could not install Remblai; its message is above. Mend that and run this again.")


def provide_for_gmsh() -> None:
    """The stamp spares later runs the probe."""
    stamp, probe = VENV / "has-gmsh", (PYTHON, "-P", "-c", "import gmsh")
    if stamp.exists():
        return
    purpose = "Gmsh's system libraries"
    if succeeds(*probe, quiet=True) or (system_install(purpose, APT_GMSH, DNF_GMSH) and succeeds(*probe)):
        stamp.touch()
    else:
        say("Until then, polygons cannot be meshed.")


def holds(stamp: str, content: bytes) -> bool:
    return (VENV / stamp).is_file() and (VENV / stamp).read_bytes() == content


def set_up() -> None:
    place, project = os.fsencode(ROOT) + b"\n", (ROOT / "pyproject.toml").read_bytes()
    if not (holds("made-for", place) and PYTHON.exists()):  # a venv holds absolute paths, so it cannot be moved
        make_venv()
        (VENV / "made-for").write_bytes(place)
    if not holds("installed-pyproject.toml", project):
        install_project()
        (VENV / "installed-pyproject.toml").write_bytes(project)
    if sys.platform == "linux":
        provide_for_gmsh()


def pytest_arguments(given: list[str]) -> list[str]:
    """Two workers, unless they say otherwise. Given no path, pytest would search the caller's folder."""
    words = [word for place, word in enumerate(given) if not place or given[place - 1] not in ("-k", "-m")]
    paths = [] if any(os.path.exists(word.split("::")[0]) for word in words) else [str(ROOT / "tests")]
    return ["-c", str(ROOT / "pyproject.toml"), "-n", "2", *paths, *given]


def main(arguments: list[str]) -> int:
    set_up()
    if arguments == ["setup"]:
        return 0
    module = ["pytest", *pytest_arguments(arguments[1:])] if arguments[:1] == ["test"] else ["remblai", *arguments]
    command = [str(PYTHON), "-P", "-m", *module]
    if not WINDOWS:
        os.execv(PYTHON, command)
    # There, exec would hand the prompt back at once. Ctrl-C reaches the child too, which has results to save.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
