"""The tables of a whole case."""

import math
import operator
from datetime import date
from functools import reduce
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, Any, Self

import tomli_w
from pydantic import BeforeValidator, GetJsonSchemaHandler, PrivateAttr, SerializeAsAny, TypeAdapter

from remblai.case.schema import materials
from remblai.case.schema.calibration import Calibration
from remblai.case.schema.design import Design
from remblai.case.schema.ground import Borehole, Embankment, Ground
from remblai.case.schema.hand import Hand
from remblai.case.schema.materials.material import MODELS, Material, read_material
from remblai.case.schema.origin import Origin
from remblai.case.schema.parts import Analysis, Drains, Instrument, Line, Mesh, Region, Solver, Water
from remblai.case.schema.reinforcement import Reinforcement
from remblai.case.schema.report import Report
from remblai.case.schema.roots import Roots
from remblai.case.schema.safety import Check
from remblai.case.schema.stages import Stage
from remblai.case.schema.table import Table, key
from remblai.case.schema.unconfirmed import Unconfirmed
from remblai.case.schema.values import Count, days_between
from remblai.text import survives_reading

FORMAT = 1

for _module in iter_modules(materials.__path__):
    import_module(f"{materials.__name__}.{_module.name}")

_BUILT_IN = tuple(MODELS.values())


class _OneOfTheModels:
    """For the JSON schema alone, so that reading a case builds only the models that it uses."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(TypeAdapter(reduce(operator.or_, _BUILT_IN)).core_schema)


AnyMaterial = Annotated[SerializeAsAny[Material], BeforeValidator(read_material), _OneOfTheModels()]


class CaseTables(Table):
    """A section, its soils and the stages of its construction."""

    format: Count = key("The version of this file format.", FORMAT, ge=1, le=FORMAT)
    title: str = key("Heads the report.", "")
    description: str = key("A few sentences for the report.", "")
    report: Report = key("`[report]`", Report())
    analysis: Analysis = key("`[analysis]`", Analysis())
    mesh: Mesh = key("`[mesh]`", Mesh())
    water: Water | None = key("`[water]`", None)
    solver: Solver = key("`[solver]`", Solver())
    materials: dict[str, AnyMaterial] = key("One `[materials.NAME]` table or more.")
    boreholes: dict[str, Borehole] = key("`[boreholes.NAME]` tables.", {})
    ground: Ground | None = key("`[ground]`", None)
    embankment: Embankment | None = key("`[embankment]`", None)
    regions: dict[str, Region] = key("`[regions.NAME]` tables; with no boreholes, one or more.", {})
    lines: dict[str, Line] = key("`[lines.NAME]` tables.", {})
    drains: dict[str, Drains] = key("`[drains.NAME]` tables.", {})
    reinforcement: dict[str, Reinforcement] = key("`[reinforcement.NAME]` tables.", {})
    roots: dict[str, Roots] = key("`[roots.NAME]` tables.", {})
    stages: tuple[Stage, ...] = key("One `[[stages]]` table or more, in order.")
    instruments: dict[str, Instrument] = key("`[instruments.NAME]` tables.", {})
    safety: dict[str, Check] = key("`[safety.NAME]` tables.", {})
    calibration: Calibration | None = key("`[calibration]`", None)
    design: Design | None = key("`[design]`", None)
    hand: Hand | None = key("`[hand]`", None)
    unconfirmed: Unconfirmed = key("`[unconfirmed]`", Unconfirmed())

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def name(self) -> str:
        """That of its file or shipped case."""
        return self._origin.name

    def as_typed(self) -> Self:
        """Without the coordinates that were worked out for it."""
        return self

    def day(self, moment: float | date) -> float:
        """The case time of a date or a case time."""
        if not isinstance(moment, date):
            return moment
        assert self.analysis.start is not None, "a case with dates and no start is refused"
        return days_between(self.analysis.start, moment)


def to_dict(case: CaseTables) -> dict[str, Any]:
    """What was given, in the units of the case. Defaults stay out, so that the report can tell them apart."""
    return {"format": case.format} | case.as_typed().model_dump(by_alias=True, exclude_unset=True, exclude_none=True)


def to_toml(case: CaseTables) -> str:
    """The case with `extends`, overrides, units and fill files resolved. It loads back to an equal case."""
    return "".join(c if survives_reading(c) else f"\\U{ord(c):08x}" for c in tomli_w.dumps(to_dict(case)))


def json_schema() -> dict[str, Any]:
    """For editors. A file may take any top-level key from the one that it extends, so none is required."""
    schema = CaseTables.model_json_schema()
    schema["title"] = "Case"
    names = [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]
    schema["properties"]["extends"] = {"anyOf": names, "description": "Case files that this one builds on."}
    del schema["required"]
    return _standard(schema)


def _standard(node: Any) -> Any:
    """Pydantic leaves its own names for the limits on values that are converted first."""
    limits = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
    if isinstance(node, list):
        return [_standard(item) for item in node]
    if isinstance(node, dict):
        # TOML has no null, and JSON no infinity.
        kept = {name: value for name, value in node.items() if value not in (None, math.inf)}
        return {limits.get(name, name): _standard(value) for name, value in kept.items()}
    return node
