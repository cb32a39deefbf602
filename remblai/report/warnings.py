"""The note's section of warnings."""

from remblai.io.results.warnings import gathered
from remblai.report.blocks import Bullets, Section
from remblai.report.subject import Subject
from remblai.report.wording import in_print


def warnings(subject: Subject) -> Section | None:
    found = [
        f"{run.label}: " * subject.several + in_print(warning)
        for run in subject.runs
        for warning in gathered(run.results.warnings, [stage.name for stage in run.results.stages])
        if not warning.startswith("unconfirmed.")  # they head the note
    ]
    return Section("warnings", "Warnings", [Bullets(found, warns=True)]) if found else None
