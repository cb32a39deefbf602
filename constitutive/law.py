"""What every law takes and gives.

A law is a pure function of its parameters, the old stress and state, and an increment of strain, suction and time.
It is applied to many points in one call, and writes to a `Response` that the caller commits or throws away.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, NamedTuple

import numpy as np

from constitutive.compiled import inner_kernel
from constitutive.tensors import Vector

# For tangents by differences: far above the rounding of a stress, and far below a step's increment.
STRAIN_STEP = 1e-8
SUCTION_STEP = 1e-5  # kPa


class Status(IntEnum):
    NO_SOLUTION = -1
    ELASTIC = 0
    HARDENING = 1
    SHEAR_FAILURE = 2
    TENSION = 3


class ParameterError(ValueError):
    """Parameters that no soil can have. `key` is the one to mend."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Increment(NamedTuple):
    stress: np.ndarray  # (points, 4) effective, at the start
    state: np.ndarray  # (points, at least len(state_names))
    strain: np.ndarray  # (points, 4)
    suction: np.ndarray  # (points, 2) at the start and at the end
    time: float
    natural_strain: bool  # strain is measured on the present volume, not the first


class Response(NamedTuple):
    stress: np.ndarray
    state: np.ndarray
    tangent: np.ndarray  # (points, 5, 4): the change of stress with each strain, then with suction
    status: np.ndarray

    @classmethod
    def blank(cls, points: int, states: int) -> "Response":
        status = np.zeros(points, np.int8)
        return cls(np.zeros((points, 4)), np.zeros((points, states)), np.zeros((points, 5, 4)), status)


@dataclass(frozen=True)
class History:
    """The largest vertical effective stress of the past; at most one of the three is given."""

    POP: float | None = None
    OCR: float | None = None
    preconsolidation: float | np.ndarray | None = None  # or one for each point

    def past_stress(self, vertical: np.ndarray) -> np.ndarray:
        if self.preconsolidation is not None:
            return np.maximum(vertical, self.preconsolidation)
        return np.maximum(vertical, 0.0) * (self.OCR or 1.0) + (self.POP or 0.0)


class Predecessor(NamedTuple):
    """The soil that a swap replaces."""

    law: "Law"
    history: History
    state: np.ndarray
    volume_ratio: np.ndarray  # the present volume over the first; 1 in small strain


class Loaded(NamedTuple):
    """Points before and after some loading."""

    stress: np.ndarray
    state: np.ndarray
    end_stress: np.ndarray
    strain: np.ndarray
    suction: np.ndarray
    end_suction: np.ndarray


class FloorEffect(NamedTuple):
    floor: float
    lower: float  # the floor that it is compared with
    strain: np.ndarray  # the vertical compression that the lower one would add


class Softening(NamedTuple):
    """Undrained strengths of soil that weakens as it is sheared."""

    peak: np.ndarray
    softened: np.ndarray  # at the last of `shear_strains`
    remoulded: np.ndarray


class OedometerLaw(NamedTuple):
    """For the hand methods. A linear soil has a `compliance`, and the others have slopes against ln stress."""

    compliance: float = 0.0
    swelling: float = 0.0
    virgin: float = 0.0
    secular: float = 0.0  # 1 / Koppejan's Cs
    mu_star: float = 0.0  # where the creep was not given as Cs
    origin: float = 0.0  # added to a stress before its logarithm is taken
    power: float = 1.0  # the modulus is stress^power over the slope; with 1, the strain is logarithmic


class CompressionLines(NamedTuple):
    """The normal compression line, e = void_ratio - slope ln(p / pc), and the critical-state line below it."""

    pc: float
    void_ratio: float
    slope: float
    spacing: float  # in void ratio


class Law(ABC):
    """Engineering parameters, and the compiled function that they feed.

    A user's parameter may not bear the name of a method, so no method is named as a parameter might be.
    """

    state_names: ClassVar[tuple[str, ...]] = ()
    tensor_states: ClassVar[tuple[int, ...]] = ()  # the first column of each tensor (xx, yy, zz, xy) in the state
    creeps: ClassVar[bool] = False
    fails_at_critical_state: ClassVar[bool] = False  # on a cone, and not on Mohr-Coulomb's pyramid
    is_hyperbolic: ClassVar[bool] = False  # in shear, so it has next to no stiffness left just below its strength
    hardens_by_stress_alone: ClassVar[bool] = False  # so the largest stress so far gives its yield surface

    @classmethod
    def column_of_pc(cls) -> int | None:
        """Where its state holds the isotropic preconsolidation pressure, which an element test may set."""
        return cls.state_names.index("pc") if "pc" in cls.state_names else None

    @abstractmethod
    def parameters(self, level: np.ndarray) -> np.ndarray:
        """A record for each point, given its height."""

    @abstractmethod
    def update(self, parameters: np.ndarray, increment: Increment, response: Response) -> None: ...

    @abstractmethod
    def rest_ratio(self) -> float:
        """K0 on first loading, where the soil gives none."""

    def rotated_state(self, state: np.ndarray, angle: np.ndarray | float) -> np.ndarray:
        """After the soil has rotated anticlockwise by this angle, as the stress does in eq. 10."""
        rotated, cos2, sin2 = state.copy(), np.cos(2.0 * angle), np.sin(2.0 * angle)
        for first in self.tensor_states:
            xx, yy, _, xy = state[:, first : first + 4].T
            centre, half = (xx + yy) / 2, (xx - yy) / 2
            half, xy = half * cos2 - xy * sin2, half * sin2 + xy * cos2
            rotated[:, first], rotated[:, first + 1], rotated[:, first + 3] = centre + half, centre - half, xy
        return rotated

    def horizontal_at_rest(self, level: np.ndarray, vertical: np.ndarray, history: History) -> np.ndarray:
        """The horizontal effective stress under level ground with this history."""
        return self.rest_ratio() * vertical

    def moduli(self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The elastic bulk and shear moduli in this state."""
        return parameters["bulk"], parameters["shear"]

    def virgin_modulus(
        self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The oedometer modulus on first loading, and the rate at which its logarithm grows with strain."""
        bulk, shear = self.moduli(parameters, stress, state)
        return bulk + 4.0 * shear / 3.0, np.zeros(len(stress))

    def initial_state(
        self, parameters: np.ndarray, stress: np.ndarray, history: History, suction: np.ndarray | float = 0.0
    ) -> np.ndarray:
        return np.zeros((len(stress), 0))

    def stated_past_stress(self, vertical: np.ndarray, history: History) -> np.ndarray:
        """The vertical preconsolidation stress that the inputs give to soil under this stress."""
        return history.past_stress(vertical)

    def remembered_stress(self, level: np.ndarray, state: np.ndarray) -> np.ndarray | None:
        """The vertical stress that would bring soil at rest to this state. None if the law remembers no stress."""
        return None

    def state_after_swap(
        self, level: np.ndarray, stress: np.ndarray, suction: np.ndarray, history: History, old: Predecessor
    ) -> np.ndarray:
        if type(old.law) is type(self):
            return old.state
        fresh = self.initial_state(self.parameters(level), stress, history, suction)
        return self.state_at_volume(fresh, old.volume_ratio)

    def state_at_volume(self, state: np.ndarray, volume_ratio: np.ndarray) -> np.ndarray:
        """An initial state, for soil that has already changed its volume."""
        return state

    def effect_of_floor(self, level: np.ndarray, loaded: Loaded, history: History) -> FloorEffect | None:
        """An estimate of what `pressure_floor` does to this loading. None if the law has no floor."""
        return None

    def strength(self, level: np.ndarray, suction: np.ndarray) -> tuple[np.ndarray, float] | None:
        """Mohr-Coulomb's c at each point, with what the law adds for suction, and phi. None if it never fails."""
        return None

    def dilatancy_at_failure(self) -> float:
        """The dilatancy angle, in degrees."""
        return 0.0

    def tension_at_failure(self) -> float:
        """The tension cut-off; infinite if there is none."""
        return np.inf

    def strength_when_undrained(
        self, level: np.ndarray, stress: np.ndarray, state: np.ndarray, suction: np.ndarray
    ) -> np.ndarray:
        """su in plane strain. Soil that is elastic up to failure keeps the centre of its Mohr circle."""
        if (strength := self.strength(level, suction)) is None:
            return np.full(len(stress), np.inf)
        phi = np.radians(strength[1])
        return strength[0] * np.cos(phi) + stress[:, :2].mean(axis=1) * np.sin(phi)

    def softening_when_undrained(self, stress: np.ndarray, state: np.ndarray) -> Softening | None:
        """None unless its undrained strength is a peak that further shear destroys."""
        return None

    def mobilised(self, level: np.ndarray, stress: np.ndarray, state: np.ndarray, suction: np.ndarray) -> np.ndarray:
        """The deviator over that at failure, here s1 - s3 under the same s3. NaN if it never fails."""
        if (strength := self.strength(level, suction)) is None:
            return np.full(len(stress), np.nan)
        centre, radius = stress[:, :2].mean(axis=1), np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])
        major, minor = np.maximum(centre + radius, stress[:, 2]), np.minimum(centre - radius, stress[:, 2])
        c, phi = strength[0], np.radians(strength[1])
        return (major - minor) / np.maximum(2 * (c * np.cos(phi) + minor * np.sin(phi)) / (1 - np.sin(phi)), 1e-9)

    def deviator_at_failure(self, p: np.ndarray, suction: np.ndarray, side: int = 1, level: float = 0.0) -> np.ndarray:
        """q in triaxial compression, or for a `side` of -1 in extension. NaN if it never fails."""
        if (strength := self.strength(np.full(len(p), level), suction)) is None:
            return np.full(len(p), np.nan)
        c, phi = strength[0], np.radians(strength[1])
        return 6.0 * (p * np.sin(phi) + c * np.cos(phi)) / (3.0 - side * np.sin(phi))

    def meridian_of_yield(self, state: np.ndarray, suction: float, side: int) -> tuple[np.ndarray, np.ndarray] | None:
        """p and |q| along the surface that hardens, at one point and always as many. None if there is none to draw."""
        return None

    def radius_of_yield(self, state: np.ndarray, p: float, suction: float) -> float | None:
        """q of that surface in the deviatoric plane, if its section is a circle."""
        return None

    def corners_of_yield(self, state: np.ndarray, p: float) -> tuple[float, float] | None:
        """Its |q| in triaxial compression and in extension, if its section is a hexagon."""
        return None

    def centre_of_yield(self, state: np.ndarray, p: float) -> np.ndarray:
        """The deviatoric stress at the centre of that circle."""
        return np.zeros(4)

    def lines_of_compression(self, state: np.ndarray, p: float, void_ratio: float) -> CompressionLines | None:
        """Those of a saturated specimen in this state, if they are straight against ln p."""
        return None

    def loading_collapse_curves(self, state: np.ndarray, suction: np.ndarray) -> np.ndarray | None:
        """(states, suctions): the isotropic yield stress, if it follows suction."""
        return None

    def oedometer_law(self, level: float) -> OedometerLaw | None:
        """None if the hand methods cannot take it."""
        return None

    def stand_in(self, level: np.ndarray, overburden: np.ndarray) -> tuple["Law", np.ndarray]:
        """The law and parameters with which the initial stress is found, before the soil has a state."""
        return self, self.parameters(level)

    def stand_in_cohesion(self, history: History) -> float:
        """What its past adds to the stand-in's 2 c cos(phi)."""
        return 0.0

    def make_even(self, parameters: np.ndarray, shear: np.ndarray) -> None:
        """For a stand-in: gives its records this shear modulus, and associated flow."""
        factor = shear / parameters["shear"]
        parameters["bulk"] *= factor
        parameters["shear"] *= factor


def records(count: int, **columns: float | np.ndarray) -> np.ndarray:
    table = np.zeros(count, np.dtype([(name, np.float64) for name in columns], align=True))
    for name, values in columns.items():
        table[name] = values
    return table


def require(holds: bool, key: str, message: str) -> None:
    if not holds:
        raise ParameterError(key, message)


@inner_kernel
def store_stress(response: Response, i: int, stress: Vector, status: int) -> None:
    for k in range(4):
        response.stress[i, k] = stress[k]
    response.status[i] = status


@inner_kernel
def store_tangent(response: Response, i: int, cause: int, change: Vector) -> None:
    for k in range(4):
        response.tangent[i, cause, k] = change[k]
