"""All that the page shows of a case: its values, its mistakes, its drawing and its stages."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

import remblai
from fem.model.series import Series
from meshes.geometry.checks import check
from meshes.mesh import MeshError
from remblai.app.document import Document
from remblai.app.plain import Json
from remblai.app.shapes import embankment_lines, named, shapes_of
from remblai.case import Case
from remblai.case.checking.checks import RESERVED_LINES
from remblai.case.schema.timetables import Polyline, Rows
from remblai.case.staging.lifts import ActiveModel, Extent, drawn_extents
from remblai.case.staging.planning import Plan, plan
from remblai.case.translation import meshing
from remblai.errors import InputError, Problem, dotted
from remblai.pictures.style import soil_colours

_NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"
_check_once = lru_cache(maxsize=1)(check)  # most edits leave the drawing alone
_SANDY = 28.0  # degrees; as in the report's pictures


def review(document: Document) -> Json:
    """Quick enough for every key that is typed, so nothing is meshed."""
    with document.lock:
        document.version()
        tables: Json | None = None
        case, problems = None, []
        try:
            tables = document.tables()
            case = remblai.load(document.path)
            document.timeline = timeline(case)
            check_drawing(case)
        except InputError as error:
            problems = list(error.problems)
        if tables is not None:
            document.shapes = shapes_of(tables, case, document.shapes)
            document.lines = embankment_lines(case) if case else document.lines
            if not isinstance(stages := tables.get("stages"), list) or len(stages) != len(document.timeline):
                document.timeline = []
        return {
            "file": document.folder.name_of(document.path),
            "results": document.folder.name_of(document.results),
            "version": document.version(),
            "text": document.text(),
            "tables": tables,
            "problems": list(placed(problems, document)),
            "shapes": document.shapes,
            "colours": colours(tables or {}),
            "timeline": document.timeline,
            "builtInLines": [*RESERVED_LINES, *document.lines],
            "canUndo": bool(document.earlier),
            "canRedo": bool(document.undone),
        }


def full_check(document: Document, with_mesh: bool) -> Json:
    """What `remblai check` finds."""
    version = document.version()
    try:
        prepared = remblai.prepare(document.case())
    except InputError as error:
        return {"version": version, "problems": list(placed(error.problems, document)), "warnings": []}
    mesh = prepared.model.mesh
    found = {"version": version, "problems": [], "elements": len(mesh.triangles)}
    found["warnings"] = [document.folder.shortened(warning) for warning in prepared.warnings]
    found["supports"] = [f"{support.line}: {support.text}" for support in prepared.supports]
    if with_mesh:
        edges = np.unique(np.sort(mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
        found["mesh"] = mesh.points[edges].round(4)
    return found


def placed(problems: Iterable[Problem], document: Document) -> Iterator[Json]:
    """The mesher's messages have no key, but give the names and the places that the drawing marks."""
    for problem in problems:
        message = document.folder.shortened(problem.message)
        line = re.search(rf"{re.escape(document.path.name)}, line (\d+)", f"{problem.place} {message}")
        yield {
            "key": problem.key,
            "dotted": dotted(problem.key),
            "message": message,
            "line": line and int(line[1]),
            "names": [] if problem.key else re.findall(r"""['"]([^'"]+)['"]""", message),
            "marks": [(float(x), float(y)) for x, y in re.findall(rf"\({_NUMBER}, {_NUMBER}\)", message)],
        }


def colours(tables: Json) -> dict[str, str]:
    def is_sandy(keys: Json) -> bool:
        phi = keys.get("phi", _SANDY)
        return not {"cv", "permeability"} & keys.keys() and isinstance(phi, int | float) and phi >= _SANDY

    return soil_colours({name: is_sandy(keys) for name, keys in named(tables, "materials").items()})


def timeline(case: Case) -> list[Json]:
    """For each stage of the case, its days, and what is in place at its end."""
    with case.origin.naming():
        file = case.mesh.file
        extents = meshing.mesh_extents(meshing.read_mesh(case, Path(file))) if file else drawn_extents(case)
        return list(_stages(case, extents, plan(case, extents)))


def check_drawing(case: Case) -> None:
    """Gaps, overlaps and crossed edges."""
    if not case.mesh.file:
        try:
            _check_once(meshing.section_of(case, plan(case, drawn_extents(case)).cuts))
        except MeshError as error:
            raise InputError(str(error)) from None


def _highest(head: float | Rows) -> float | Rows:
    """A series in time is drawn at its peak."""
    return max(level for _, level in head) if isinstance(head, tuple) and not isinstance(head, Polyline) else head


def _is_felled(transpiration: float | Series, day: float) -> bool:
    """Whether its series draws nothing from this day on."""
    if not isinstance(transpiration, Series):
        return False
    return not any(transpiration.rate(max(time, day)) for time in transpiration.times)


def _stages(case: Case, extents: dict[str, Extent], planned: Plan) -> Iterator[Json]:
    active, day, is_open = ActiveModel(case, extents, planned.cuts), 0.0, False
    plants, known = [roots.for_solver(name, case.day) for name, roots in case.roots.items()], 0.0
    installed_later = {name for stage in case.stages for name in stage.install}
    state: Json = {
        "materials": {},
        "conditions": {},
        "drains": {},
        "heads": {name: region.head for name, region in case.regions.items() if region.head is not None},
        "sheets": [name for name in case.reinforcement if name not in installed_later],
        "water": None,
    }
    for index, stage in enumerate(case.stages):
        start = None if is_open else day
        known = known if start is None else start
        for piece in (piece for piece, source in zip(planned.stages, planned.sources, strict=True) if source == index):
            active.present.difference_update(piece.remove)
            active.present.update(lift for group in piece.place for lift in group)
            day, is_open = day + piece.duration, is_open or piece.until is not None
        conditions = {line: own.model_dump(exclude_none=True) for line, own in stage.conditions.items()}
        state = {
            "materials": state["materials"] | stage.materials,
            "conditions": state["conditions"] | conditions,
            "drains": state["drains"] | {name: switch is not False for name, switch in stage.drains.items()},
            "heads": state["heads"] | {name: _highest(head) for name, head in stage.heads.items()},
            "sheets": [*state["sheets"], *stage.install],
            "roots": [roots.name for roots in plants if not _is_felled(roots.transpiration, known)],
            "water": state["water"] if stage.water_level is None else stage.water_level,
        }
        tops = {lift.region: top for lift, top in active.tops.items() if lift in active.present}
        days = {"start": start, "end": None if is_open else day}
        yield state | days | {"tops": tops, "cuts": planned.cuts, "loads": stage.model_dump(include={"loads"})["loads"]}
