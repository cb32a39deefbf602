"""Uplift: the weight of a blanket of soil, over the artesian water pressure under it."""

import weakref

import numpy as np

from fem.elements.pore_water import VALUE
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.boundary import Boundary, Flow
from fem.model.output import Outcome, Uplift
from fem.model.stage import Stage
from fem.post.verticals import Verticals, ground_edges, local_places
from fem.solvers.system import System

LOW = 1.1  # a factor below this gets a warning
_CONTRAST = 10.0  # an aquifer is this much more permeable than its blanket
_AQUIFER = 1e-7 * 86400  # m/day; and at least this permeable
_ARTESIAN = 0.05  # m of head above the ground, or above the water that stands on it
_ALONG = np.array([0.001, 0.5, 0.999])  # where an edge is sampled


class UpliftWatch:
    """Follows the uplift factor through one stage, since a flood may peak and pass within it."""

    def __init__(self, stage: Stage) -> None:
        self._digs = bool(stage.remove)
        self._blankets: _Blankets | None = None
        self._latest: list[Uplift] = []
        self._lowest: Uplift | None = None

    def look(self, system: System) -> None:
        if self._blankets is None or self._blankets.system() is not system:
            self._blankets = _Blankets(system)
        self._latest = self._blankets.factors(system)
        # Soil that is being dug is gone from the mesh, but some of its weight still acts.
        if self._latest and not (self._digs and system.loads.unreleased > 1e-9):
            self._lowest = min(self._lowest or self._latest[0], self._latest[0])

    def at_stop(self, system: System | None) -> list[Uplift]:
        """Of the last converged step; if there was none, of the attempt that failed."""
        if self._blankets is None and system is not None:
            return _Blankets(system).factors(system)
        return self._latest

    def report(self, outcome: Outcome) -> None:
        lowest = outcome.uplift = self._lowest
        if lowest is None or lowest.factor >= LOW or (outcome.failure and outcome.failure.cause == "uplift"):
            return
        when = f" on day {lowest.time:.4g}" if lowest.time else ""
        verdict = "below 1, so the soil lifts" if lowest.factor < 1 else f"which is under {LOW}"
        outcome.warnings.append(
            f"The factor of safety against uplift is {lowest.factor:.3f}{when}, {verdict}: {described(lowest)}."
        )


class Undersides:
    """Verticals from the underside of blankets to the ground: three on each edge, and one under each corner of the
    ground, where a ditch is deepest or a load ends."""

    def __init__(self, active: ActiveModel, boundary: Boundary, above: np.ndarray, side: np.ndarray) -> None:
        """The edges are each that `side` of an element `above`."""
        grid = active.grid
        edges, start = grid.edges[above, side], grid.points[grid.nodes[above, side]]
        vectors, corners = grid.side_vectors[above, side], _corners(boundary)
        shares = (corners - start[:, :1]) / vectors[:, :1]
        under, corner = np.nonzero((shares > _ALONG[0]) & (shares < _ALONG[-1]))
        self.edge = np.concatenate([np.repeat(np.arange(len(edges)), len(_ALONG)), under])  # of each vertical
        along = np.concatenate([np.tile(_ALONG, len(edges)), shares[under, corner]])
        places = start[self.edge] + along[:, None] * vectors[self.edge]
        self.verticals, self.blanket = Verticals(active, boundary, places), above[self.edge]
        wet = boundary.element[edges[self.edge]]  # the element under it; at the base, the blanket's own
        self._wet, self._fit = wet, triangle.from_stress_points(grid.order, local_places(active, wet, places))

    def pressure(self, elements: np.ndarray, pressures: np.ndarray) -> np.ndarray:
        """At the foot of each vertical, from those at the stress points of all the elements in place."""
        row = np.zeros(self.verticals.active.grid.element_count, np.int64)
        row[elements] = np.arange(len(elements))
        return (pressures[row[self._wet]] * self._fit).sum(axis=1)

    def is_artesian(self, pressure_less_pond: np.ndarray) -> np.ndarray:
        water_weight = self.verticals.active.model.water.unit_weight
        return pressure_less_pond > water_weight * (self.verticals.thickness + _ARTESIAN)


def facing_down(active: ActiveModel, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each side of these elements that does so: its element, and its number there."""
    above, side = np.nonzero(elements[:, None] & (active.grid.side_vectors[..., 0] > 1e-6 * active.grid.extent))
    return above, side


class _Blankets:
    """Those that one system has in place, found unasked.

    A blanket lies on a much more permeable soil, or on a line with a prescribed head. Water that stands on it is
    taken off both its weight and the pressure, or deep still water would bring every factor down to 1.
    """

    def __init__(self, system: System) -> None:
        self.system, (above, side) = weakref.ref(system), _undersides(system)  # its factors must not outlive it
        self._under = Undersides(system.active, system.boundary, above, side) if len(above) else None

    def factors(self, system: System) -> list[Uplift]:
        """Under the unknowns that the system last evaluated, wherever the water is artesian; the lowest first."""
        continuum, under = system.continuum, self._under
        if under is None:
            return []
        load, pond = under.verticals.on_ground(system.edge_loads.pressures())
        pressure = under.pressure(continuum.elements, continuum.by_element(continuum.water.pressure[:, VALUE])) - pond
        artesian = np.flatnonzero(under.is_artesian(pressure))
        if not len(artesian):
            return []
        weights = continuum.by_element(continuum.water.weight[:, VALUE] * continuum.past.first_volume).sum(axis=1)
        weight = under.verticals.weight(continuum.elements, weights) + load
        regions = list(system.active.soils)
        return sorted(
            Uplift(
                float(weight[k] / pressure[k]),
                float(system.state.time),
                float(under.verticals.places[k, 0]),
                float(under.verticals.places[k, 1]),
                regions[system.active.grid.region[under.blanket[k]]],
                float(weight[k]),
                float(pressure[k]),
            )
            for k in artesian
        )


def described(uplift: Uplift) -> str:
    return (
        f'the water pressure under region "{uplift.region}" near x = {uplift.x:.1f}, y = {uplift.y:.1f} is '
        f"{uplift.pressure:.1f} kPa, against {uplift.overburden:.1f} kPa of overburden"
    )


def _undersides(system: System) -> tuple[np.ndarray, np.ndarray]:
    """For each edge under a blanket: the element above it, and its side."""
    active, grid, continuum, boundary = system.active, system.active.grid, system.continuum, system.boundary
    permeability = np.full(grid.element_count, np.inf)
    permeability[continuum.elements] = continuum.by_element(continuum.pores["permeability"]).mean(axis=1)
    permeability[~active.coupled] = np.inf
    above, side = facing_down(active, active.in_place)
    edges = grid.edges[above, side]
    below = boundary.element[edges]  # at the base, the same element
    permeable = permeability[below] >= np.maximum(_CONTRAST * permeability[above], _AQUIFER)
    permeable &= active.coupled[above] | active.with_head[below]  # one free-draining soil does not confine another
    kept = (permeable & (grid.region[below] != grid.region[above])) | (boundary.flow[edges] > Flow.OPEN)
    # Where a blanket thins out to nothing, its factor is that of two errors of the mesh.
    on_surface = np.zeros(grid.node_count, bool)
    on_surface[boundary.nodes(boundary.lines["surface"])] = True
    kept &= ~on_surface[boundary.nodes(edges)].any(axis=1)
    return above[kept], side[kept]


def _corners(boundary: Boundary) -> np.ndarray:
    """x on either side of each point at which the ground changes its slope or its load."""
    edges = ground_edges(boundary)
    ends, load = boundary.ends(edges), boundary.pressure[edges]
    order = np.argsort(ends[:, 0, 0])
    (x0, y0), (x1, y1) = ends[order].transpose(1, 2, 0)
    slope, load = (y1 - y0) / (x1 - x0), load[order]
    breaks = (
        ~np.isclose(slope[1:], slope[:-1], atol=1e-6)
        | ~np.isclose(y1[1:], y0[:-1])
        | ~np.isclose(load[1:, 1], load[:-1, 0])
    )
    return np.add.outer(x0[:-1][breaks], (-1e-4, 1e-4)).ravel()
