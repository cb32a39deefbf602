"""Reads the state at material points."""

from typing import NamedTuple

import numpy as np

from constitutive.soil import Soil
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.grid import Grid
from fem.model.output import Reading
from fem.model.problem import ModelError
from fem.model.state import State
from fem.post.undrained_strength import at_probes
from fem.water.moisture import moisture

_REACH = 1e-3  # m; a point typed to the millimetre may miss a sloping face by this much
_TOGETHER = 48  # probes that are read at once; the water is found at each one's place in each one's element


class _Cluster(NamedTuple):
    """Probes in one soil. Each array has a row for each."""

    soil: Soil
    numbers: np.ndarray
    hosts: np.ndarray
    places: np.ndarray
    levels: np.ndarray
    shapes: np.ndarray  # the weights of the host's nodes
    beside: np.ndarray  # the elements whose stresses are averaged
    fits: np.ndarray  # (probes, stress points of those elements)


def locate(grid: Grid, point: tuple[float, float]) -> dict[int, np.ndarray]:
    """The elements that hold a point, the lowest first, each with the point's place in it."""
    lengths, normals, origins = grid.side_lines
    inside = np.minimum.reduce(normals[0] * (point[0] - origins[0]) + normals[1] * (point[1] - origins[1]))
    bulge = 0.0 if grid.mesh.midsides is None else 0.25 * lengths.max(axis=0)
    found = {int(e): _place_in(grid, int(e), np.array(point)) for e in np.flatnonzero(inside >= -_REACH - bulge)}
    missed = {e: -min(*place, 1 - place.sum()) * lengths[:, e].min() for e, place in found.items()}
    near = [e for e in found if missed[e] <= _REACH]
    return {e: found[e] for e in sorted(near, key=lambda e: (missed[e] > 1e-9, grid.stress_points[e, :, 1].mean()))}


def _place_in(grid: Grid, element: int, point: np.ndarray) -> np.ndarray:
    nodes, place = grid.points[grid.nodes[element]] - point, np.full((1, 2), 1 / 3)
    for _ in range(1 if grid.mesh.midsides is None else 8):
        jacobian = triangle.gradients(grid.order, place)[0] @ nodes
        place = place - triangle.values(grid.order, place) @ nodes @ np.linalg.pinv(jacobian)
    return place[0]


class Probes:
    def __init__(self, active: ActiveModel) -> None:
        grid, order = active.grid, active.grid.order
        self._probes = active.model.probes
        self._places: list[dict[int, np.ndarray]] = []
        self._weights: list[dict[int, tuple[np.ndarray, ...]]] = []
        self._clustered: tuple[ActiveModel | None, bytes, list[_Cluster]] = (None, b"", [])
        for number, probe in enumerate(self._probes):
            places = {e: place[None] for e, place in locate(grid, probe.at).items()}
            if not places:
                x, y = probe.at
                raise ModelError(f"the point ({x:g}, {y:g}) is outside the soil; move it into a region", probe=number)
            self._places.append(places)
            self._weights.append(
                {
                    e: (triangle.values(order, at)[0], triangle.from_stress_points(order, at)[0])
                    for e, at in places.items()
                }
            )

    def follow(
        self, active: ActiveModel, state: State, placing: np.ndarray | None = None, shares: tuple[float, float] = (1, 1)
    ) -> None:
        """Installs the probes that are due. `placing` are the elements of a lift whose share grew as in `shares`."""
        hosted = state.probe_element
        if (hosted >= 0).all() and active.in_place[hosted].all() and not np.isnan(state.probe_datum).any():
            return
        for number, probe in enumerate(self._probes):
            host = state.probe_element[number]
            if host < 0 or not active.in_place[host]:
                hosts = [e for e in self._weights[number] if active.in_place[e]]
                if not hosts:
                    state.probe_datum[number] = np.nan
                host = state.probe_element[number] = hosts[0] if hosts else -1
            if host < 0 or state.time < probe.installed - 1e-9 or not np.isnan(state.probe_datum[number, 0]):
                continue
            early = 0.0
            if placing is not None and host in placing:
                due = float(active.grid.height_share(placing, np.array(probe.at[1])))
                if shares[1] < due - 1e-9:
                    continue
                if due >= shares[0] and shares[1] > shares[0]:
                    early = (shares[1] - due) / (shares[1] - shares[0])
            displacement = active.grid.displacement(state.unknowns) - early * state.last_step
            state.probe_datum[number] = self._weights[number][host][0] @ displacement[active.grid.nodes[host]]

    def read(self, active: ActiveModel, state: State) -> list[Reading | None]:
        found: list[Reading | None] = [None] * len(self._probes)
        for cluster in self._clusters(active, np.where(np.isnan(state.probe_datum[:, 0]), -1, state.probe_element)):
            for number, values in zip(cluster.numbers, _read(active, state, cluster).tolist(), strict=True):
                found[number] = Reading(*values)
        if vanes := [number for number, probe in enumerate(self._probes) if probe.reads_strength and found[number]]:
            hosts, points = state.probe_element[vanes], np.array([self._probes[number].at for number in vanes])
            weights = np.array([self._weights[number][state.probe_element[number]][1] for number in vanes])
            strengths = dict(zip(vanes, at_probes(active, state, hosts, points, weights).tolist(), strict=True))
            found = [own and own._replace(su=strengths.get(number, np.nan)) for number, own in enumerate(found)]
        return found

    def settlement(self, active: ActiveModel, state: State, number: int, unknowns: np.ndarray) -> float:
        """What a probe would read at these unknowns; NaN if it is not in place."""
        if (host := state.probe_element[number]) < 0:
            return np.nan
        uy = self._weights[number][host][0] @ active.grid.displacement(unknowns)[active.grid.nodes[host], 1]
        return float(state.probe_datum[number, 1] - uy)

    def _clusters(self, active: ActiveModel, hosts: np.ndarray) -> list[_Cluster]:
        """Of the probes that have a host. They are kept until the soil in place, or a host, changes."""
        if self._clustered[0] is not active or self._clustered[1] != hosts.tobytes():
            regions, clusters = np.where(hosts >= 0, active.grid.region[hosts], -1), []
            for region, soil in enumerate(active.soils.values()):
                numbers = np.flatnonzero(regions == region)
                for first in range(0, len(numbers), _TOGETHER):
                    some = numbers[first : first + _TOGETHER]
                    clusters.append(self._cluster(active, soil, some, hosts[some]))
            self._clustered = active, hosts.tobytes(), clusters
        return self._clustered[2]

    def _cluster(self, active: ActiveModel, soil: Soil, numbers: np.ndarray, hosts: np.ndarray) -> _Cluster:
        grid, pairs = active.grid, list(zip(numbers.tolist(), hosts.tolist(), strict=True))
        alike = [
            [e for e in self._weights[n] if active.in_place[e] and grid.region[e] == grid.region[host]]
            for n, host in pairs
        ]
        beside = sorted({e for own in alike for e in own})
        fits = np.zeros((len(pairs), len(beside), grid.stress_points.shape[1]))
        for fit, number, own in zip(fits, numbers, alike, strict=True):
            for e in own:
                fit[beside.index(e)] = self._weights[number][e][1] / len(own)
        return _Cluster(
            soil,
            numbers,
            hosts,
            np.vstack([self._places[number][host] for number, host in pairs]),
            np.array([self._probes[number].at[1] for number in numbers]),
            np.array([self._weights[number][host][0] for number, host in pairs]),
            np.array(beside, np.int64),
            fits.reshape(len(pairs), -1),
        )


def _read(active: ActiveModel, state: State, probes: _Cluster) -> np.ndarray:
    """A row for each probe, in the order of `Reading`."""
    grid, out = active.grid, np.full((len(probes.hosts), len(Reading._fields)), np.nan)
    displacement = (probes.shapes[:, None] @ grid.displacement(state.unknowns)[grid.nodes[probes.hosts]])[:, 0]
    water = moisture(active, state, probes.soil, probes.hosts, probes.places)
    out[:, :2] = displacement - state.probe_datum[probes.numbers]
    out[:, 2] = probes.levels + displacement[:, 1] * active.model.large_strain
    out[:, 3], out[:, 4] = water.pore_pressure.diagonal(), water.excess.diagonal()
    out[:, 5:9] = probes.fits @ state.stress[probes.beside].reshape(-1, 4)
    out[:, 9], out[:, 10] = water.acting.diagonal(), water.saturation.diagonal()
    if active.has_works:
        out[:, 11] = water.drawdown.diagonal()
    out[:, 13] = water.air.diagonal()
    return out
