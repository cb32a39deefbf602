"""What an element test gives."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from constitutive.driver import specimen as at
from constitutive.driver.specimen import Point, Specimen
from constitutive.law import Law, Loaded
from constitutive.return_mapping.cam_clay_family import FLOOR_MATTERS
from constitutive.tensors import invariants
from remblai.case.schema.materials.material import Material
from remblai.case.schema.materials.moisture import WATER
from remblai.errors import InputError, Problem, suggest
from remblai.lab.materials import grain_gravity, has_curve
from remblai.lab.schema import LabTest

if TYPE_CHECKING:
    pass

# The void ratio says more than the first, and the memory of small strains takes forty columns.
_HIDDEN_STATES = re.compile(r"specific_volume|brick_\d+_[xyz]{2}")


@dataclass(frozen=True, eq=False)
class LabCurves:
    """One material along the test. `curves["q"]` is a column of lab.csv."""

    name: str
    material: Material = field(repr=False)
    law: Law = field(repr=False)
    columns: dict[str, np.ndarray] = field(repr=False)
    progress: np.ndarray = field(repr=False)  # legs done; the same for all the materials of a test
    stress: np.ndarray = field(repr=False)  # (points, 4), with the state and suction as the law has them
    state: np.ndarray = field(repr=False)
    suction: np.ndarray = field(repr=False)
    status: str
    message: str

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self.columns:
            raise InputError(f'{self.name} has no column "{column}". {suggest(column, self.columns)}')
        return self.columns[column]

    def floor_cautions(self) -> Iterator[Problem]:
        count, vertical = len(self.stress), self["axial_strain"]
        strain = np.outer(vertical, (0.0, 1.0, 0.0, 0.0))
        first = [0] * count
        loaded = Loaded(self.stress[first], self.state[first], self.stress, strain, self.suction[first], self.suction)
        if (effect := self.law.effect_of_floor(np.zeros(count), loaded, self.material.history())) is None:
            return
        lost, largest = (
            np.abs(effect.strain).max(),
            max(np.abs(vertical).max(), np.abs(self["volumetric_strain"]).max()),
        )
        if lost > max(FLOOR_MATTERS * largest, 1e-5):
            size = f"{effect.lower:g} kPa would change the strain by about {lost:.2%}, beside {largest:.2%} here"
            mend = "Lower it, or keep the specimen's stress above it"
            yield Problem(("pressure_floor",), f"is {effect.floor:g} kPa and governs the stiffness: {size}. {mend}")


@dataclass(frozen=True, eq=False)
class LabData:
    """`result["q"]` is a column for a lone material, and `result.materials[name]["q"]` for any."""

    test: LabTest = field(repr=False)
    materials: dict[str, LabCurves]

    def __getitem__(self, column: str) -> np.ndarray:
        if len(self.materials) > 1:
            raise InputError(f'The test has several materials; write result.materials[name]["{column}"].')
        return next(iter(self.materials.values()))[column]

    @property
    def status(self) -> str:
        """`completed`, or `soil_failed` or `not_converged` if any material stopped early."""
        return next((curves.status for curves in self.materials.values() if curves.message), "completed")

    @property
    def message(self) -> str:
        return "\n".join(curves.message for curves in self.materials.values() if curves.message)

    @property
    def warnings(self) -> list[str]:
        test = self.test
        found = [
            problem._replace(key=(*test.key_of(name), *problem.key))
            for name, material in test.soils.items()
            for problem in (*material.cautions(), *self.materials[name].floor_cautions())
            if problem.key != ("void_ratio",) or has_curve(material)
        ]
        return [*test.origin.warnings, *(str(p._replace(place=test.origin.place(p.key))) for p in found)]


def signed_q(stress: np.ndarray) -> np.ndarray:
    """Negative in triaxial extension."""
    extended = (stress[:, 1] < (stress[:, 0] + stress[:, 2]) / 2) & (np.abs(stress[:, 3]) < 1e-9)
    return np.where(extended, -1.0, 1.0) * invariants(stress)[1]


def columns_of(
    material: Material, specimen: Specimen, points: Sequence[Point], time: np.ndarray, step: np.ndarray
) -> dict[str, np.ndarray]:
    measures = np.array([point.measures for point in points])
    strain, voids = measures @ at.VOLUME_STRAIN, material.voids() or np.nan
    volume = np.exp(-strain) if specimen.large_strain else 1.0 - strain
    columns = {
        "p": measures @ at.P,
        "q": signed_q(np.array([point.stress for point in points])),
        "axial_strain": measures @ at.VERTICAL_STRAIN,
        "volumetric_strain": strain,
        "void_ratio": (1.0 + voids) * volume - 1.0,
        "pore_pressure": measures @ at.PORE_PRESSURE,
        "suction": 0.0 - measures @ at.PORE_PRESSURE,
        "time": time,
        "step": step,
        "lateral_strain": measures @ at.LATERAL_STRAIN,
        "shear_strain": measures @ at.SHEAR_STRAIN,
        "vertical_stress": measures @ at.VERTICAL,
        "lateral_stress": measures @ at.LATERAL,
        "shear_stress": measures @ at.SHEAR_STRESS,
        "total_p": measures @ at.TOTAL_P,
        "total_vertical_stress": measures @ at.TOTAL_VERTICAL,
    }
    if specimen.unsaturated is not None:
        gravity, voids_now = grain_gravity(material), (1.0 + specimen.void_ratio) * volume - 1.0
        columns["saturation"] = np.array([point.saturation for point in points])
        columns["water_content"] = columns["saturation"] * voids_now / gravity
        columns["dry_density"] = gravity * WATER / (1.0 + voids_now)
    states = zip(specimen.law.state_names, np.array([point.state for point in points]).T, strict=False)
    return columns | {
        name: values for name, values in states if not (name in columns or _HIDDEN_STATES.fullmatch(name))
    }
