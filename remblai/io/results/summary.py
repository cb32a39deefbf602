"""What summary.json holds."""

import dataclasses
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from remblai.errors import InputError
from remblai.io.results import layout
from remblai.io.results.atomic import write_text

if TYPE_CHECKING:
    from fem.model.calculations import Calculation

Status = Literal["completed", "soil_failed", "not_converged", "running", "interrupted"]


@dataclass(frozen=True)
class Frame:
    """Fields saved at one step. `file` is relative to the results folder."""

    file: str
    step: int
    time: float
    applied: float


@dataclass
class StageResult:
    """One stage, at its last converged step."""

    name: str
    kind: str
    status: Status = "running"
    start_time: float = 0.0
    time: float = 0.0
    applied: float = 0.0
    steps: int = 0
    iterations: int = 0
    unknowns: int = 0
    seconds: float = 0.0
    reset_displacements: bool = False
    readings: dict[str, dict[str, float]] = field(default_factory=dict)
    lines: dict[str, dict[str, float]] = field(default_factory=dict)
    factor_of_safety: float | None = None
    safety: dict[str, Any] | None = None  # what a safety stage found
    followed: dict[str, dict[str, Any]] = field(default_factory=dict)  # by [safety.NAME] table
    placed: dict[str, float] | None = None
    water_balance: dict[str, float] | None = None
    imbalance: float | None = None
    peaks: dict[str, dict[str, float]] = field(default_factory=dict)
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    failure: dict[str, Any] | None = None  # its cause, time, load and place, if the soil failed
    uplift: dict[str, Any] | None = None  # the lowest factor against uplift, if there is artesian water
    reinforcement: dict[str, dict[str, Any]] = field(default_factory=dict)  # by sheet in place
    uptake: dict[str, dict[str, float]] = field(default_factory=dict)  # by roots: the potential and actual volumes

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "StageResult":
        # Keys that a later release adds within this format are passed over.
        stage = cls(**{item.name: entry[item.name] for item in dataclasses.fields(cls) if item.name in entry})
        stage.frames = [Frame(f["file"], f["step"], f["time"], f["applied"]) for f in entry.get("frames", [])]
        return stage

    @property
    def verdict(self) -> Literal["pass", "fail"] | None:
        """Of its own check, or of all those that are followed through it; None if none has a `required`."""
        verdicts = {own.get("verdict") for own in (self.safety or {}, *self.followed.values())}
        return "fail" if "fail" in verdicts else "pass" if "pass" in verdicts else None

    @property
    def calculation(self) -> "Calculation":
        from fem.model.calculations import CALCULATIONS  # late, so that results open without the solver

        return CALCULATIONS[self.kind]


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    indent = None if summary.get("status") == "running" else 1  # indenting is slow, and this one is soon replaced
    write_text(folder / layout.SUMMARY, json.dumps(_plain(summary), indent=indent, allow_nan=False) + "\n")


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / layout.SUMMARY
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the folder that `remblai run CASE --out DIR` wrote.")
    if not path.is_file():
        raise InputError(
            f"{folder} is not a results folder: it has no {layout.SUMMARY}. "
            "Give the folder that `remblai run CASE --out DIR` wrote."
        )
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the case again into an empty folder.") from error
    if not isinstance(summary, dict) or summary.get("program") != layout.PROGRAM:
        raise InputError(f"{folder} is not a results folder: Remblai did not write its {layout.SUMMARY}.")
    if summary.get("format") != layout.FORMAT:
        raise InputError(
            f"{folder} holds results in format {summary.get('format')}, from a newer Remblai; "
            f"this one reads format {layout.FORMAT}. Upgrade Remblai."
        )
    return summary


def _plain(value: Any) -> Any:
    """As JSON takes it; JSON has no NaN or infinity."""
    if type(value) is float and math.isfinite(value):  # most are, and a run writes them all again at every stage
        return value
    if isinstance(value, StageResult) and value.verdict:
        value = vars(value) | {"verdict": value.verdict}
    if isinstance(value, StageResult | Frame):
        value = vars(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "item"):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
