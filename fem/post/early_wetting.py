"""Warns where a coarse mesh lets dry fill draw water from the ground too early (docs/unsaturated.md).

The pores that a head node serves all have that node's saturation, so the lowest part of the fill is wetted at once,
however slowly water really soaks into it. The ground gives that water by consolidating. The error is estimated on
verticals, from the pressure at the contact at which the fill would really have soaked up what the ground gives.
"""

from typing import NamedTuple

import numpy as np

from constitutive.soil import Soil
from fem.elements.continuum import Mode
from fem.elements.placed_water import still_owed
from fem.elements.pore_water import VALUE
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.state import State
from fem.post.verticals import Verticals
from fem.solvers.system import System

_KEY = "placed_on"  # by element: the day on which fill with a retention curve came; NaN for other soil
_MATTERS = 0.05  # of the ground's compression
_LEAST = 2e-3  # m, about what levelling can tell
_FINER = 0.5 ** np.arange(8)  # the mesh as it is, and those that are tried for the advice
_RISES = np.append(0.0, np.geomspace(0.1, 1e3, 41))  # kPa, of the contact's pressure
_SLICES = 32  # of the range of suction, in the sorptivity


def note_fill(active: ActiveModel, state: State, elements: np.ndarray) -> None:
    if active.unsaturated[elements].any():
        state.structures.setdefault(_KEY, np.full(active.grid.element_count, np.nan))[elements] = state.time


class _Contact:
    """The edges on which one fill lies on the ground, and the ground on the vertical under each."""

    def __init__(self, system: System, soil: Soil, ground: np.ndarray, elements: np.ndarray, sides: np.ndarray) -> None:
        active, grid = system.active, system.active.grid
        self.soil, self.elements, self._system = soil, elements, system
        self._on_side = triangle.side_nodes(grid.order - 1)[sides]
        self._nodes = grid.head_nodes[elements[:, None], self._on_side]
        self._opposite = grid.head_nodes[elements, (sides + 2) % 3]
        ends, vectors = grid.points[grid.side_ends[elements, sides]], grid.side_vectors[elements]
        doubled = np.abs(vectors[:, 0, 0] * vectors[:, 1, 1] - vectors[:, 0, 1] * vectors[:, 1, 0])
        self.heights = doubled / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        self.places = ends.mean(axis=1)
        outlets = grid.head_points[system.drained_nodes & grid.heads_of(ground)]
        self._to_outlet = np.linalg.norm(self.places[:, None] - outlets, axis=2).min(axis=1, initial=np.inf)

        vertical, element, low, high = Verticals(active, system.boundary, self.places).passed
        under = np.flatnonzero(ground[element] & (low + high < 0))
        under = under[np.lexsort((-(low + high)[under], vertical[under]))]
        place = vertical[under], np.arange(len(under)) - np.searchsorted(vertical[under], vertical[under])
        # (edges, layers), from the top down.
        self._thickness = np.zeros((len(elements), place[1].max(initial=0) + 1))
        self._layers = np.full(self._thickness.shape, ground.argmax())
        self._thickness[place], self._layers[place] = (high - low)[under], element[under]

    def compression(self) -> float:
        strain = 1 - self._system.state.volume_ratio[self._layers].mean(axis=2)
        return float(np.abs((self._thickness * strain).sum(axis=1)).max())

    def errors(self) -> np.ndarray:
        """(edges, meshes): by how much the ground has settled too far."""
        state, order = self._system.state, self._system.active.grid.order
        age = np.maximum(state.time - state.structures[_KEY][self.elements], 1e-9)
        settles, gives = self._ground(age)
        wetting, soaked = self._fill(age)
        # A node serves half of a linear element's height, and less of a higher order's: Lobatto's end weight.
        served = self.heights[:, None] * _FINER / (order * (order - 1))
        # That part's water comes on top of what flows on to the next node.
        taken = soaked[:, None] + wetting[:, None] * served[..., None]
        drawn, spared = taken[:, 0, 0], gives[:, None] * _RISES
        rises = [
            [np.interp(water, curve + less, _RISES) for curve in (true, *meshes)]
            for water, less, true, meshes in zip(drawn, spared, soaked, taken, strict=True)
        ]
        return settles[:, None] * (np.array(rises)[:, :1] - np.array(rises)[:, 1:])

    def _ground(self, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far it settles, and how much water it gives, for each kPa that the contact has lost since the placing."""
        continuum = self._system.continuum
        softness, mobility, draining = np.zeros((3, self._system.active.grid.element_count))
        softness[continuum.elements] = continuum.by_element(1 / continuum.virgin_modulus).mean(axis=1)
        mobility[continuum.elements] = continuum.by_element(continuum.water.mobility[:, VALUE]).mean(axis=1)
        volume = self._system.state.first_volume.sum(axis=1)
        for water in continuum.nodal_waters:
            own = continuum.elements[water.rows]
            draining[own] = (water.now.pores * water.now.slope).sum(axis=1) / volume[own]
        storage, mobility = (softness + draining)[self._layers], mobility[self._layers]
        # Terzaghi's early settlement is that of a depth 2 sqrt(cv t / pi); here each layer uses up its own part.
        needed = self._thickness * np.sqrt(storage / mobility)
        left = 2 * np.sqrt(age / np.pi)[:, None] - (needed.cumsum(axis=1) - needed)
        reached = self._thickness * np.clip(left / np.maximum(needed, 1e-30), 0.0, 1.0)
        fed = mobility[:, 0] * age / np.maximum(self._to_outlet, 1e-9)
        return (reached * softness[self._layers]).sum(axis=1), (reached * storage).sum(axis=1) + fed

    def _fill(self, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(edges, rises): the water content that the contact has drawn, and the depth of water that really soaks in."""
        active, state, continuum = self._system.active, self._system.state, self._system.continuum
        grid, curves = active.grid, self.soil.unsaturated
        assert curves is not None
        heads, empty = grid.heads(state.unknowns), active.elevations(state.unknowns)[self._nodes].mean(axis=1)
        if grid.has_air:
            empty = empty + grid.air(state.unknowns)[self._opposite]
        contact = heads[self._nodes].mean(axis=1) - empty
        # The head beyond the first element, so that a front which the mesh has resolved counts for little.
        inner = np.minimum(heads[self._opposite] - empty, contact)
        wetter = inner[:, None] + (contact - inner)[:, None] * np.linspace(0.0, 1.0, _SLICES, endpoint=False)
        pressures = np.hstack([wetter, contact[:, None] + _RISES])
        found = curves.at(pressures)
        porosity = curves.void_ratio / (1 + curves.void_ratio)
        gain = porosity * (found.saturation - found.saturation[:, :1])
        owed = porosity * still_owed(state, self.elements, self._on_side).mean(axis=1, keepdims=True)
        permeability = np.zeros(grid.element_count)
        permeability[continuum.elements] = continuum.by_element(continuum.pores["permeability"]).mean(axis=1)
        mobility = found.permeability * permeability[self.elements, None] / active.model.water.unit_weight

        def integral(values: np.ndarray) -> np.ndarray:
            return (np.diff(pressures) * (values[:, 1:] + values[:, :-1]) / 2).cumsum(axis=1)[:, _SLICES - 1 :]

        # Parlange's sorptivity.
        squared = gain[:, _SLICES:] * integral(mobility) + integral(gain * mobility)
        return np.maximum(gain[:, _SLICES:] - owed, 0.0), np.sqrt(np.maximum(squared, 0.0) * age[:, None])


class _Worst(NamedTuple):
    errors: np.ndarray  # by mesh
    place: np.ndarray
    height: float
    compression: float = 0.0  # of the ground, at the last step


class EarlyWetting:
    def __init__(self) -> None:
        self._system: System | None = None
        self._contacts: list[_Contact] = []
        self._worst: dict[str, _Worst] = {}

    def look(self, system: System) -> None:
        """After a step is committed."""
        if system.mode is not Mode.CONSOLIDATING or _KEY not in system.state.structures:
            return
        if system is not self._system:
            self._system, self._contacts = system, _contacts(system)
        for contact in self._contacts:
            errors = contact.errors()
            edge = errors[:, 0].argmax()
            now = _Worst(errors.max(axis=0), contact.places[edge], float(contact.heights[edge]))
            old = self._worst.get(contact.soil.name, now)
            self._worst[contact.soil.name] = (now if now.errors[0] > old.errors[0] else old)._replace(
                errors=np.maximum(now.errors, old.errors), compression=contact.compression()
            )

    def warnings(self) -> list[str]:
        found = []
        for name, (errors, (x, y), height, compression) in self._worst.items():
            if errors[0] > (allowed := max(_MATTERS * (compression - errors[0]), _LEAST)):
                size = height * max(_FINER[errors < allowed], default=_FINER[-1])
                found.append(
                    f'The elements at the base of the fill "{name}" are too large, so it draws water from the ground '
                    f"too early. Near x = {x:.1f}, y = {y:.1f} the ground settles by an estimated "
                    f"{1e3 * errors[0]:.0f} mm too much, and gains strength too fast, which is unsafe. Draw a line "
                    f"along the base of the fill, and give it a `size` of {size:.1g} m."
                )
        return found


def _contacts(system: System) -> list[_Contact]:
    active, grid = system.active, system.active.grid
    fill = active.unsaturated & np.isfinite(system.state.structures[_KEY])
    ground = active.coupled & ~fill
    shared = grid.heads_of(ground)[grid.head_nodes[:, triangle.side_nodes(grid.order - 1)]].all(axis=2)
    on_ground = shared & (grid.sharing(ground)[grid.edges] > 0) & fill[:, None]
    found = []
    for soil, elements in active.groups():
        rows, sides = np.nonzero(on_ground[elements])
        if len(rows):
            found.append(_Contact(system, soil, ground, elements[rows], sides))
    return found
